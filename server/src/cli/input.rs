//! What `run`, `tune` and `worth` have in common: choosing the data, and showing why a script does not run.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use analysis::diagnostics::{self, Severity};
use analysis::{Database, Db, File, config};
use anyhow::Result;
use clap::Args;
use runner::run::{Outcome, Settings, rejection_json};
use runner::{Error, Portion, Sample, Samples, disk};
use vm::Cancel;

use super::{Status, draw, stdin, terminal};
use crate::log;

#[derive(Args)]
#[command(next_help_heading = "Choosing the data")]
pub(super) struct Data {
    /// Give the script what this project would give it from each sample
    #[arg(long, value_name = "FILE.pxv")]
    project: Option<PathBuf>,
    /// Use only the first N bytes, or N%, of each sample; for a model in a project, of its stream
    #[arg(long, value_name = "N")]
    first: Option<Portion>,
    /// What a lone model's `block` gets [default: -1], or a lone transform [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    info: Option<i32>,
    /// How many threads to use in all [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Data {
    pub(super) fn project(&self, db: &dyn Db) -> Option<File> {
        self.project.as_deref().map(|path| db.file(&disk::absolute(path)))
    }

    pub(super) fn settings(&self, db: &dyn Db, script: File, cancel: Cancel) -> Settings {
        let mut settings = Settings { info: self.info, first: self.first, ..Settings::new(db, script, cancel) };
        settings.options.threads = self.jobs.map_or(settings.options.threads, usize::from);
        settings
    }
}

/// The named samples, or else those that the settings give the script.
pub(super) fn samples(db: &dyn Db, script: File, named: &[PathBuf]) -> runner::Result<Samples> {
    let open = |path: &Path| match stdin::is_named_by(path) {
        true => Sample::copy_of(Path::new(stdin::NAME), std::io::stdin().lock()),
        false => Sample::open(path),
    };
    Samples::choose(db, script, named, open)
}

/// A limit with a typing mistake would otherwise be ignored without a word.
pub(super) fn warn_of_settings(db: &dyn Db, script: File) {
    if let Some(file) = config::file_for(db, script) {
        diagnostics::of(db, file).iter().for_each(|found| terminal::warn_styled(&draw::diagnostic(db, file, found)));
    }
}

/// Shows an error that is the script's fault as a result, and passes any other on.
pub(super) fn blame_script(db: &Database, error: anyhow::Error, samples: &Samples, is_json: bool) -> Result<Status> {
    match error.downcast_ref() {
        Some(Error::Rejected(rejection)) if is_json => {
            terminal::print_json(&rejection_json(db, rejection, samples.length()))?;
        }
        Some(Error::Rejected(rejection)) => {
            for finding in &rejection.findings {
                terminal::warn_styled(&draw::diagnostic(db, finding.file, &finding.diagnostic));
            }
            log::message(&error);
        }
        Some(Error::Faulted(outcome)) if is_json => terminal::print_json(&outcome.json(db))?,
        Some(Error::Faulted(outcome)) => print_transcript(db, outcome)?,
        _ => return Err(error),
    }
    Ok(Status::ScriptAtFault)
}

/// Shows what the scripts have printed, and their warnings and faults.
pub(super) fn print_transcript(db: &dyn Db, Outcome { transcript, .. }: &Outcome) -> Result<()> {
    let printed = String::from_utf8_lossy(&transcript.printed);
    terminal::print(&format!("{printed}{}", if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" }))?;
    let warnings = transcript.warnings.iter().map(|warning| (Severity::Warning, warning));
    for (severity, problem) in warnings.chain(transcript.error.iter().map(|error| (Severity::Error, error))) {
        terminal::warn_styled(&draw::problem(db, severity, problem));
    }
    Ok(())
}
