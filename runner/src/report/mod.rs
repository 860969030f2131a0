//! The report: one HTML page that shows where a model's bits go.
//!
//! A run leaves a [`Trace`] of each stream. That is boiled down to [`content`] of a bounded size,
//! which the code in `report-page` draws.

mod blocks;
mod content;
mod curve;
mod heat;
mod model;
mod page;
mod trace;

use analysis::{Db, File};
use anyhow::{Result, bail};

use self::content::{Content, Side};
pub use self::trace::{Recorder, Trace};
use crate::display;
use crate::run::{Outcome, Progress, Rejection, Sample, Settings, Target};

pub struct Report<'a> {
    file: File,
    target: &'a Target,
    /// The script that it is compared with.
    rival: Option<(File, Target)>,
}

pub struct Reported {
    /// The script's own. A fault of its rival is added to it.
    pub outcome: Outcome,
    /// `None` after a fault.
    pub page: Option<String>,
    pub rival_size: Option<u64>,
}

impl<'a> Report<'a> {
    /// The outer error is for scripts of the wrong kind, and the inner for a rival with errors.
    pub fn prepare(
        db: &dyn Db,
        file: File,
        target: &'a Target,
        rival: Option<File>,
    ) -> Result<Result<Self, Rejection>> {
        let name = |file: File| display::path(file.path(db));
        let kind = match target {
            Target::Model(_) => "model",
            Target::Project(_) => "project",
            _ => bail!("a report is of a model or a project, and `{}` is neither", name(file)),
        };
        let Some(rival) = rival else { return Ok(Ok(Self { file, target, rival: None })) };
        match Target::compile(db, rival)? {
            Ok(other) if std::mem::discriminant(&other) != std::mem::discriminant(target) => {
                bail!("a {kind} is compared with another {kind}, and `{}` is not one", name(rival))
            }
            other => Ok(other.map(|other| Self { file, target, rival: Some((rival, other)) })),
        }
    }

    pub fn run(&self, db: &dyn Db, sample: &Sample, settings: &Settings, progress: &Progress) -> Result<Reported> {
        let settings = Settings { traces: true, ..settings.clone() };
        let later = if self.rival.is_some() { sample.length } else { 0 };
        let mut outcome = progress.with_more_to_come(later, || self.target.run(sample, &settings, progress))?;
        let mut rival = None;
        if let (Some((file, target)), None) = (&self.rival, &outcome.transcript.error) {
            let theirs = target.run(sample, &Settings { verify: false, output: None, ..settings.clone() }, progress)?;
            outcome.transcript.error.clone_from(&theirs.transcript.error);
            rival = Some((*file, target, theirs));
        }
        if outcome.transcript.error.is_some() {
            return Ok(Reported { outcome, page: None, rival_size: None });
        }
        let own = Side { file: self.file, target: self.target, outcome: &outcome };
        let rival = rival.as_ref().map(|(file, target, outcome)| Side { file: *file, target, outcome });
        let page = page::render(&Content::of(db, own, rival, sample, &settings)?);
        Ok(Reported { page: Some(page), rival_size: rival.and_then(|it| it.outcome.size()), outcome })
    }
}
