//! A script that is ready to run, alone or in its project.

use std::sync::Arc;
use std::time::Instant;

use analysis::diagnostics::Finding;
use analysis::languages::fx::pxv::{self, Project};
use analysis::languages::fx::{Program, Role};
use analysis::program::Runner;
use analysis::{Db, File};
use vm::Screen;

use super::project::Placement;
use super::{Outcome, Run, Runs, Settings, model, program, project, transform};
use crate::error::invalid;
use crate::languages::{Execution, execution_of};
use crate::{Error, Progress, Rejection, Result, Sample, Samples, Stream, display};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Model,
    Detector,
    Transform,
    Project,
    Program,
}

impl Kind {
    pub fn of(db: &dyn Db, file: File) -> Result<Self> {
        Ok(match (execution_of(db, file)?, Role::of(db, file)) {
            (Execution::Program(_), _) => Self::Program,
            (Execution::Project, _) => Self::Project,
            (Execution::Script, Role::Model) => Self::Model,
            (Execution::Script, Role::Detector) => Self::Detector,
            (Execution::Script, Role::Encoder | Role::Decoder) => Self::Transform,
        })
    }

    /// The word for it in messages, and the `kind` of the JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Detector => "detector",
            Self::Transform => "transform",
            Self::Project => "project",
            Self::Program => "program",
        }
    }

    pub fn needs_sample(self) -> bool {
        self != Self::Program
    }

    /// Whether a run can say what it does to a simulated device.
    pub fn has_trace(self) -> bool {
        self == Self::Program
    }

    pub(crate) fn rejected(self, findings: Vec<Finding>) -> Error {
        Error::Rejected(Rejection { kind: self, findings })
    }
}

pub struct Target {
    pub file: File,
    code: Code,
}

enum Code {
    Model(Program, Option<Placement>),
    Detector(Placement),
    /// The encoder and the decoder.
    Transform(Box<[Program; 2]>),
    TransformInProject(Placement),
    Project(Project),
    Program(Runner),
}

impl Target {
    /// With a `project`, the script will get what that project gives it, instead of the samples themselves.
    pub fn compile(db: &dyn Db, file: File, project: Option<File>) -> Result<Self> {
        let kind = Kind::of(db, file)?;
        let rejected = |findings| kind.rejected(findings);
        let placement = project.map(|project| place(db, file, kind, project)).transpose()?;
        let code = match (execution_of(db, file)?, kind, placement) {
            (Execution::Program(runner), ..) => Code::Program(runner),
            (Execution::Project, ..) => Code::Project(Project::compile(db, file).map_err(rejected)?),
            (_, Kind::Detector, Some(placement)) => Code::Detector(placement),
            (_, Kind::Detector, None) => {
                Code::Detector(Placement::around(Program::compile(db, file).map_err(rejected)?))
            }
            (_, Kind::Transform, Some(placement)) => Code::TransformInProject(placement),
            (_, Kind::Transform, None) => Code::Transform(transform::compile(db, file)?),
            (.., placement) => Code::Model(Program::compile_model(db, file, project).map_err(rejected)?, placement),
        };
        Ok(Self { file, code })
    }

    /// Compiles another script to compare this one with. A model takes this one's place in its project.
    pub fn compile_alternative(&self, db: &dyn Db, file: File) -> Result<Self> {
        let kind = self.kind();
        if Kind::of(db, file)? != kind {
            let (kind, name) = (kind.name(), display::path(file.path(db)));
            return Err(invalid!("a {kind} is compared with another {kind}, and `{name}` is not one"));
        }
        let Code::Model(_, placement) = &self.code else { return Self::compile(db, file, self.project()) };
        let program = Program::compile_model(db, file, self.project()).map_err(|findings| kind.rejected(findings))?;
        Ok(Self { file, code: Code::Model(program, placement.clone()) })
    }

    pub fn kind(&self) -> Kind {
        match self.code {
            Code::Model(..) => Kind::Model,
            Code::Detector(_) => Kind::Detector,
            Code::Transform(_) | Code::TransformInProject(_) => Kind::Transform,
            Code::Project(_) => Kind::Project,
            Code::Program(_) => Kind::Program,
        }
    }

    /// The project that it runs in.
    pub fn project(&self) -> Option<File> {
        self.placement()?.file
    }

    /// For a script that runs alone, a project that names it and may give it other data.
    pub fn unused_project(&self, db: &dyn Db) -> Option<File> {
        let is_alone = matches!(self.kind(), Kind::Model | Kind::Transform) && self.project().is_none();
        is_alone.then(|| pxv::projects_naming(db, self.file).first().copied()).flatten()
    }

    /// Whether both give the same result on any sample, as they differ only in comments and layout.
    /// A program is compiled as it runs, so that is never known of it.
    pub fn has_same_code(&self, other: &Self) -> bool {
        let has_same_scripts = match (&self.code, &other.code) {
            (Code::Model(own, _), Code::Model(theirs, _)) => own.script == theirs.script,
            (Code::Transform(own), Code::Transform(theirs)) => {
                own.iter().zip(theirs.iter()).all(|(own, theirs)| own.script == theirs.script)
            }
            (Code::Project(own), Code::Project(theirs)) => own.splits_like(theirs) && own.has_models_of(theirs),
            (Code::Detector(_), Code::Detector(_)) | (Code::TransformInProject(_), Code::TransformInProject(_)) => true,
            _ => false,
        };
        has_same_scripts
            && match (self.placement(), other.placement()) {
                (Some(own), Some(theirs)) => {
                    own.positions == theirs.positions && own.project.splits_like(&theirs.project)
                }
                (own, theirs) => own.is_none() && theirs.is_none(),
            }
    }

    /// Runs it on each sample in turn. A program's output goes to `screen` as it comes, if there is one.
    /// Otherwise all that is printed is kept in the outcome.
    pub fn run(
        &self,
        db: &dyn Db,
        samples: &Samples,
        settings: &Settings,
        progress: &Progress,
        screen: Option<&mut dyn Screen>,
    ) -> Result<Runs> {
        settings.check(self, samples)?;
        if let Code::Program(runner) = self.code {
            let sample = samples.list.first().map(|sample| sample.first(settings.first));
            let outcome = timed(|| program::run(db, self.file, runner, sample.as_ref(), settings, screen))?;
            return Ok(Runs { list: vec![Run { sample, outcome, baseline_size: None }], is_table: false });
        }
        samples.require(db, self.file)?;
        let (mut list, mut bytes_to_come) = (Vec::new(), samples.length());
        for sample in &samples.list {
            bytes_to_come -= sample.length;
            let run = || timed(|| self.run_on(db, sample, settings, progress));
            let outcome = progress.with_more_to_come(bytes_to_come, run)?;
            tracing::info!(sample = %sample.path.display(), time = ?outcome.time, "{}", outcome.summary());
            list.push(Run { sample: Some(sample.clone()), outcome, baseline_size: None });
        }
        Ok(Runs { list, is_table: samples.is_table })
    }

    fn run_on(&self, db: &dyn Db, whole: &Sample, settings: &Settings, progress: &Progress) -> Result<Outcome> {
        let sample = &whole.first(settings.first);
        match &self.code {
            Code::Model(program, None) => {
                model::run(program, &[Stream::of_sample(sample, settings.info)], settings, progress)
            }
            Code::Model(program, Some(placement)) => {
                project::run_model(db, program, placement, whole, settings, progress)
            }
            Code::Detector(placement) => project::run_detector(db, placement, sample, settings),
            Code::Transform(halves) => transform::run(halves, sample, settings),
            Code::TransformInProject(placement) => project::run_transform(db, placement, sample, settings),
            Code::Project(project) => project::run(db, project, sample, settings, progress),
            Code::Program(_) => unreachable!("a program runs once, with or without a sample"),
        }
    }

    /// The streams that a model would get from these samples, for work that makes many passes over them.
    pub(crate) fn streams(&self, db: &dyn Db, samples: &Samples, settings: &Settings) -> Result<Vec<Stream>> {
        settings.check(self, samples)?;
        samples.require(db, self.file)?;
        let Some(placement) = self.placement() else {
            let stream = |sample: &Sample| Stream::of_sample(&sample.first(settings.first), settings.info);
            return Ok(samples.list.iter().map(stream).collect());
        };
        project::streams(db, placement, samples, settings)
    }

    /// Runs a model on streams that [`Self::streams`] has given.
    pub(crate) fn run_on_streams(
        &self,
        streams: &[Stream],
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Outcome> {
        let Code::Model(program, _) = &self.code else { return Err(invalid!("only a model has streams")) };
        timed(|| model::run(program, streams, settings, progress))
    }

    /// The files that it consists of, which for a transform are both halves.
    pub(crate) fn scripts(&self) -> Vec<File> {
        let halves = match &self.code {
            Code::Transform(halves) => Some(&**halves),
            Code::TransformInProject(Placement { project, positions, .. }) => {
                project.types[positions[0]].transform.as_ref()
            }
            _ => None,
        };
        halves.map_or(vec![self.file], |halves| halves.iter().map(|half| half.file).collect())
    }

    /// The detector of each type that it runs beside.
    pub(crate) fn detectors(&self) -> Vec<Option<File>> {
        let types = self.placement().into_iter().flat_map(|placement| &placement.project.types);
        types.map(|data_type| data_type.detector.as_ref().map(|detector| detector.file)).collect()
    }

    /// The model that compresses a stream. A lone model compresses any.
    pub(crate) fn model(&self, stream: usize) -> Option<&Program> {
        match &self.code {
            Code::Model(program, _) => Some(program),
            Code::Project(project) => project.models.get(stream)?.as_ref().ok(),
            _ => None,
        }
    }

    fn placement(&self) -> Option<&Placement> {
        match &self.code {
            Code::Model(_, placement) => placement.as_ref(),
            Code::Detector(placement) | Code::TransformInProject(placement) => Some(placement),
            Code::Transform(_) | Code::Project(_) | Code::Program(_) => None,
        }
    }
}

/// Finds a script in a project.
fn place(db: &dyn Db, script: File, kind: Kind, file: File) -> Result<Placement> {
    let name = |file: File| display::path(file.path(db));
    if matches!(kind, Kind::Project | Kind::Program) {
        return Err(invalid!("`--project` is for a model, a detector or a transform"));
    }
    if Kind::of(db, file)? != Kind::Project {
        return Err(invalid!("`{}` is not a project; `--project` takes a .pxv file", name(file)));
    }
    let project = Project::compile(db, file).map_err(|findings| Kind::Project.rejected(findings))?;
    let is_script = |other: File| other == script || db.real_path(other.path(db)) == db.real_path(script.path(db));
    let is_named = |program: &Program| is_script(program.file);
    let types = || project.types.iter();
    let matches: Vec<bool> = match kind {
        Kind::Model => project.model_files.iter().copied().map(is_script).collect(),
        Kind::Detector => types().map(|data_type| data_type.detector.iter().any(is_named)).collect(),
        _ => types().map(|data_type| data_type.transform.iter().flatten().any(is_named)).collect(),
    };
    let positions = Vec::from_iter((0..matches.len()).filter(|&position| matches[position]));
    if positions.is_empty() {
        return Err(invalid!("`{}` does not name `{}` as a {}", name(file), name(script), kind.name()));
    }
    Ok(Placement { file: Some(file), project: Arc::new(project), positions })
}

fn timed(run: impl FnOnce() -> Result<Outcome>) -> Result<Outcome> {
    let start = Instant::now();
    run().map(|outcome| Outcome { time: start.elapsed(), ..outcome })
}
