//! Running a program in one of the languages that print, rather than compress.

use std::path::Path;

use vm::{Cause, Console, Options, Storage};

use crate::diagnostics::{self, Finding};
use crate::{Db, File, Location};

/// More errors than this help nobody, and take long to draw.
const MAX_ERRORS: usize = 500;

/// All that a program can reach.
pub struct RunContext<'a> {
    pub options: &'a Options,
    pub console: Console<'a>,
    /// The sample is empty if none is given.
    pub sample: &'a [u8],
    /// `None` where no real folder may be touched.
    pub folders: Option<FolderOpener>,
}

/// Gives a program the files below a folder that its settings name.
pub type FolderOpener = fn(&Path) -> Box<dyn Storage>;

#[derive(Debug)]
pub enum Failure {
    /// The errors that keep it from starting.
    Rejected(Vec<Finding>),
    Stopped(Stop),
}

#[derive(Debug)]
pub struct Stop {
    pub cause: Cause,
    pub location: Location,
    /// The place and the calls that led there, each with the function that it is in.
    pub stack: Vec<(String, Location)>,
}

/// How a language runs a file. Each language that prints exports one, named `run`.
pub type Runner = fn(&dyn Db, File, RunContext) -> Result<(), Failure>;

/// Runs a file with its language's `runner`, unless no language would read it.
pub fn run(db: &dyn Db, file: File, runner: Runner, context: RunContext) -> Result<(), Failure> {
    match diagnostics::refusal(db, file) {
        Some(diagnostic) => Err(Failure::Rejected(vec![Finding { file, diagnostic }])),
        None => runner(db, file, context).map_err(|mut failure| {
            if let Failure::Rejected(findings) = &mut failure {
                let own = findings.iter_mut().filter(|finding| finding.file == file);
                diagnostics::other_language::suggest(db, file, own.map(|finding| &mut finding.diagnostic));
            }
            failure
        }),
    }
}

/// Fails with those of `findings` that keep a program from running, if there are any.
pub(crate) fn reject_errors<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Result<(), Vec<Finding>> {
    let errors = Vec::from_iter(findings.into_iter().filter(|it| it.diagnostic.is_fatal()).take(MAX_ERRORS).cloned());
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
