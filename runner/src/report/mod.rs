//! The report: one HTML page that shows where a model's bits go.
//!
//! A run leaves a trace of each stream. That is boiled down to [`content`] of a bounded size,
//! which the code in `report-page` draws.

mod blocks;
mod content;
mod curve;
mod heat;
mod model;
mod page;
mod traces;
mod worth;

use analysis::{Db, paths};
use vm::Options;

use self::content::Content;
pub use self::worth::WorthSection;
use crate::Result;
use crate::run::{Run, Runs, Target};

/// A script, and a run of it that was made with [`Settings::report`](crate::run::Settings::report).
pub struct Side<'a> {
    db: &'a dyn Db,
    /// What the page calls it.
    pub name: String,
    /// What its contexts are worth on the same data, if that has been measured.
    pub worth: Option<WorthSection>,
    target: &'a Target,
    run: &'a Run,
}

impl<'a> Side<'a> {
    pub fn new(db: &'a dyn Db, target: &'a Target, runs: &'a Runs) -> Self {
        Self { db, name: paths::file_name(target.file.path(db)), worth: None, target, run: &runs.list[0] }
    }
}

/// Gives the page, which compares with the `baseline` if there is one. After a fault there is none.
pub fn render(own: &Side, baseline: Option<&Side>, options: &Options) -> Result<Option<String>> {
    if [own].into_iter().chain(baseline).any(|side| side.run.outcome.transcript.error.is_some()) {
        return Ok(None);
    }
    Ok(Some(page::render(&Content::of(own, baseline, options)?)))
}
