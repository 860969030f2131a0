//! Runs a model, a detector, a transform or a project on a sample, or a program. The command line
//! and the language server share all of this, so they cannot disagree.

mod folder;
mod json;
mod model;
mod outcome;
pub mod program;
mod project;
mod sample;
mod text;
mod transform;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use analysis::diagnostics::Finding;
use analysis::language::Language;
use analysis::languages::fx::pxv::Project;
use analysis::languages::fx::{Program, Role};
use analysis::{Db, File, config};
use anyhow::{Result, anyhow, bail};
use vm::{Cancel, Engine, Options};

pub use self::json::{Place, failed_to_compile};
pub use self::model::{memory_of, observe as observe_model};
pub use self::outcome::{Blocks, Coded, Details, Outcome, Problem, bits_per_byte};
pub use self::sample::Sample;
pub use self::text::treatment;
use crate::display;

pub enum Target {
    Model(Program),
    Detector(Project),
    /// The encoder and the decoder.
    Transform(Box<[Program; 2]>),
    Project(Project),
}

/// The errors that keep a script from running.
pub struct Rejection {
    pub kind: &'static str,
    pub findings: Vec<Finding>,
}

#[derive(Clone)]
pub struct Settings {
    pub options: Options,
    /// For a lone model's `block`, or a lone transform.
    pub info: Option<i32>,
    pub verify: bool,
    pub output: Option<PathBuf>,
    /// Whether to keep the cost of each byte, for a report.
    pub traces: bool,
}

impl Settings {
    pub fn new(db: &dyn Db, file: File, engine: Engine, cancel: Cancel) -> Self {
        let options = Options { engine, limits: config::of(db, file).limits, cancel, ..Options::default() };
        Self { options, info: None, verify: false, output: None, traces: false }
    }
}

/// How far some work has got, for another thread to show.
#[derive(Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    pub fn expect(&self, amount: u64) {
        self.total.fetch_add(amount, Relaxed);
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }

    /// Keeps room for work that will announce itself only after `first`.
    pub fn with_more_to_come<T>(&self, amount: u64, first: impl FnOnce() -> T) -> T {
        self.expect(amount);
        let result = first();
        self.total.fetch_sub(amount, Relaxed);
        result
    }

    /// What is done, and of how much.
    pub fn read(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }
}

impl Target {
    /// The outer error is for a file that cannot be read, or is in no language.
    pub fn compile(db: &dyn Db, file: File) -> Result<Result<Self, Rejection>> {
        let language = language_of(db, file)?;
        let (kind, target) = match Role::of(db, file) {
            _ if language == analysis::languages::fx::pxv::LANGUAGE => {
                ("project", Project::compile(db, file).map(Self::Project))
            }
            _ if language != analysis::languages::fx::LANGUAGE => {
                bail!("this is only for FX, and `{}` is not", display::path(file.path(db)))
            }
            Role::Model => ("model", Program::compile(db, file).map(Self::Model)),
            Role::Detector => ("detector", Program::compile(db, file).map(Project::around).map(Self::Detector)),
            role => ("transform", Self::transform(db, file, role)?),
        };
        Ok(target.map_err(|findings| Rejection { kind, findings }))
    }

    fn transform(db: &dyn Db, file: File, role: Role) -> Result<Result<Self, Vec<Finding>>> {
        let other = Program::other_half(db, file);
        let other = other.ok_or_else(|| anyhow!("save the script first, beside the other half of its transform"))?;
        if let Err(reason) = other.content(db) {
            bail!("a round trip needs `{}` too, but {reason}", display::path(other.path(db)));
        }
        let halves = if role == Role::Encoder { [file, other] } else { [other, file] };
        Ok(match halves.map(|half| Program::compile(db, half)) {
            [Ok(encoder), Ok(decoder)] => Ok(Self::Transform(Box::new([encoder, decoder]))),
            halves => Err(halves.into_iter().filter_map(Result::err).flatten().collect()),
        })
    }

    /// An error is a file that cannot be read or written. A script's fault is part of the outcome.
    pub fn run(&self, sample: &Sample, settings: &Settings, progress: &Progress) -> Result<Outcome> {
        let start = Instant::now();
        let mut outcome = match self {
            Self::Model(program) => model::run(program, sample, settings, progress),
            Self::Detector(project) => project::detect(project, sample, settings),
            Self::Transform(halves) => transform::run(halves, sample, settings),
            Self::Project(project) => project::run(project, sample, settings, progress),
        }?;
        outcome.time = start.elapsed();
        Ok(outcome)
    }
}

/// For a file that the user has named.
pub fn language_of(db: &dyn Db, file: File) -> Result<Language> {
    let name = display::path(file.path(db));
    if let Err(reason) = file.content(db) {
        bail!("cannot read `{name}`: {reason}");
    }
    Language::of(db, file).ok_or_else(|| {
        let extensions = analysis::languages::ALL.extensions().into_iter().map(|it| format!(".{it}"));
        anyhow!(
            "`{name}` has none of the extensions {}; `--language` says what it is",
            Vec::from_iter(extensions).join(", ")
        )
    })
}
