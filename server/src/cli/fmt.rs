//! `fxlab fmt`.

use std::path::PathBuf;

use analysis::ide::Document;
use analysis::{Db, File, TextEdit, config, diagnostics};
use anyhow::Result;
use clap::Args;
use runner::{disk, display};

use super::{Scripts, Status, draw, stdin, terminal};
use crate::log;

/// A few errors show why a file is not formatted, and `check` has the rest.
const MAX_ERRORS_SHOWN: usize = 3;

#[derive(Args)]
pub(super) struct Fmt {
    /// `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    check: bool,
    /// As --check, and print what would change
    #[arg(long)]
    diff: bool,
}

pub(super) fn format(arguments: &Fmt, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database_for(&arguments.paths);
    let dash = arguments.paths.iter().find(|path| stdin::is_named_by(path));
    let piped = dash.map(|path| scripts.named_file(&mut db, path));
    let (files, status) = scripts.gather(&mut db, &arguments.paths);
    let sources = files.into_iter().filter(|file| !config::is_config(file.path(&db)));
    let statuses = sources.map(|file| {
        format_file(&db, file, arguments, Some(file) == piped).unwrap_or_else(|error| terminal::complain(&error))
    });
    Ok(statuses.fold(status, Status::max))
}

fn format_file(db: &dyn Db, file: File, arguments: &Fmt, is_piped: bool) -> Result<Status> {
    let (source, name) = (file.source(db), display::path(file.path(db)));
    let Some(edits) = Document::new(db, file).and_then(|document| document.format(None)) else {
        let errors = diagnostics::of(db, file).iter().filter(|found| found.is_fatal());
        errors.take(MAX_ERRORS_SHOWN).for_each(|error| terminal::warn_styled(&draw::diagnostic(db, file, error)));
        log::message(format_args!("`{name}` has errors, so it is left as it is"));
        return Ok(Status::ScriptAtFault);
    };
    let formatted = TextEdit::apply(&edits, source.text());
    let only_reports = arguments.check || arguments.diff;
    match edits.first() {
        _ if is_piped && !only_reports => terminal::print_bytes(&source.encode(&formatted))?,
        None => {}
        Some(_) if arguments.diff => terminal::print(&draw::diff(db, file, &formatted))?,
        Some(first) if arguments.check => {
            terminal::print(&format!("{name}:{}: not formatted\n", file.lines(db).line(first.range.start()) + 1))?;
        }
        Some(_) => {
            disk::rewrite(file.path(db), &source.encode(source.text()), &source.encode(&formatted))?;
            terminal::print(&format!("formatted {name}\n"))?;
        }
    }
    Ok(Status::fault_if(only_reports && !edits.is_empty()))
}
