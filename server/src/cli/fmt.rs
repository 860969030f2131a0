//! `fxlab fmt`.

use analysis::diagnostics;
use analysis::ide::Document;
use analysis::{Db, File, TextEdit};
use anyhow::Result;
use runner::{disk, display};

use super::arguments::{Fmt, Scripts};
use super::{Status, draw, terminal};

pub(super) fn format(arguments: &Fmt, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let (files, status) = scripts.gather(&mut db, &arguments.paths);
    let sources = files.into_iter().filter(|file| !analysis::config::is_config(file.path(&db)));
    let statuses =
        sources.map(|file| format_file(&db, file, arguments.check).unwrap_or_else(|it| terminal::complain(&it)));
    Ok(statuses.fold(status, Status::max))
}

fn format_file(db: &dyn Db, file: File, only_reports: bool) -> Result<Status> {
    let (source, name) = (file.source(db), display::path(file.path(db)));
    let Some(edits) = Document::new(db, file).and_then(|document| document.format(None)) else {
        let errors = diagnostics::of(db, file).iter().filter(|it| it.is_fatal());
        errors.take(3).for_each(|error| terminal::warn_styled(&draw::diagnostic(db, file, error)));
        crate::log::message(format_args!("`{name}` has errors, so it is left as it is"));
        return Ok(Status::ScriptAtFault);
    };
    let Some(first) = edits.first() else { return Ok(Status::Success) };
    if only_reports {
        terminal::print(&format!("{name}:{}: not formatted\n", file.lines(db).line(first.range.start()) + 1))?;
        return Ok(Status::ScriptAtFault);
    }
    let formatted = TextEdit::apply(&edits, source.text());
    disk::rewrite(file.path(db), &source.encode(source.text()), &source.encode(&formatted))?;
    terminal::print(&format!("formatted {name}\n"))?;
    Ok(Status::Success)
}
