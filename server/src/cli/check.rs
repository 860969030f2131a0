//! `fxlab check`.

use std::path::PathBuf;

use analysis::diagnostics::{self, Diagnostic, Severity};
use analysis::text::count;
use analysis::{Db, File, Location};
use anyhow::Result;
use clap::Args;
use runner::SourceRange;
use serde_json::{Value, json};

use super::scripts::{Scripts, with_parts};
use super::{Status, draw, terminal};

#[derive(Args)]
pub(super) struct Check {
    /// A project is checked with its scripts, and `-` is standard input
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// Print the diagnostics as one JSON list
    #[arg(long)]
    json: bool,
}

pub(super) fn check(arguments: &Check, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database_for(&arguments.paths);
    let (files, status) = scripts.gather(&mut db, &arguments.paths);
    let files = with_parts(&db, &files);
    let found = files.iter().flat_map(|&file| diagnostics::of(&db, file).iter().map(move |it| (file, it)));
    let found: Vec<_> = found.filter(|(_, diagnostic)| !diagnostic.code.is_decoration()).collect();
    let tally = |severity| found.iter().filter(|(_, diagnostic)| diagnostic.severity == severity).count();
    let [errors, warnings, hints] = [Severity::Error, Severity::Warning, Severity::Hint].map(tally);
    if arguments.json {
        terminal::print_json(&found.iter().map(|&(file, diagnostic)| json(&db, file, diagnostic)).collect())?;
    } else if status == Status::Success || !files.is_empty() {
        found
            .iter()
            .try_for_each(|&(file, diagnostic)| terminal::print_styled(&draw::diagnostic(&db, file, diagnostic)))?;
        let tallies =
            [(errors, "error"), (warnings, "warning"), (hints, "hint")].into_iter().filter(|&(number, _)| number > 0);
        let verdict = match Vec::from_iter(tallies.map(|(number, noun)| count(number, noun))).join(", ") {
            _ if files.is_empty() => "there was nothing to check".into(),
            none if none.is_empty() => "no problems".into(),
            some => format!("{some}; `fxlab explain CODE` says more"),
        };
        terminal::print(&format!("checked {}: {verdict}\n", count(files.len(), "file")))?;
    }
    Ok(status.max(Status::fault_if(errors > 0 || (arguments.deny_warnings && warnings > 0))))
}

fn json(db: &dyn Db, file: File, diagnostic: &Diagnostic) -> Value {
    let mut object = json!(SourceRange::of(db, Location { file, range: diagnostic.range }));
    object["severity"] = diagnostic.severity.name().into();
    object["code"] = diagnostic.code.name.into();
    object["message"] = diagnostic.message.as_str().into();
    object
}
