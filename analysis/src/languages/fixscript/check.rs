//! A file's diagnostics: those of its written text, and those of compiling it.

use rustc_hash::FxHashSet;
use syntax::TextRange;
use syntax::fixscript::Problem;

use super::load::{self, Script};
use super::{lints, roots, syntax_errors};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::{BROKEN_PART, SYNTAX_ERROR};
use crate::languages::fixscript::LANGUAGE;
use crate::{Db, File, Location, graph};

/// What needs no processor.
pub(super) fn written(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut found = syntax_errors_of(db, file);
    found.extend(lints::all(db, file));
    found
}

/// The syntax errors of the written text. With a processor that fxlab does not know, few of them are certain.
fn syntax_errors_of(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let (parse, is_open) = (super::parse(db, file), roots::dialect(db, file).is_open);
    let is_sure = parse
        .errors()
        .iter()
        .map(|it| !is_open || matches!(it.problem, Problem::Unclosed(_) | Problem::OutOfOrder(..)));
    syntax_errors::all(parse).into_iter().zip(is_sure).filter_map(|(error, is_sure)| is_sure.then_some(error)).collect()
}

pub(super) fn all(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let script = load::check(db, file);
    let mut found = errors(db, file, &script);
    found.extend(script.broken_imports.iter().filter_map(|(import, range)| hidden_error(db, file, import, *range)));
    found.extend(lints::all(db, file));
    found
}

/// Processors have the last word on what is valid. Where they stumble, the parser's account is the more exact.
pub(super) fn errors(db: &dyn Db, file: File, script: &Script) -> Vec<Diagnostic> {
    let mut errors = script.errors.clone();
    let has_processing_failed = script.items.is_none() || errors.iter().any(|it| it.code == &SYNTAX_ERROR);
    if has_processing_failed && roots::dialect(db, file).is_extended {
        let (exact, lines) = (syntax_errors_of(db, file), file.lines(db));
        let line = |error: &Diagnostic| lines.line(error.range.start());
        let explained = FxHashSet::from_iter(exact.iter().flat_map(|it| [line(it), line(it) + 1]));
        errors.retain(|error| !explained.contains(&line(error)));
        errors.extend(exact);
    }
    // Generated code can have one mistake many times over.
    let mut seen = FxHashSet::default();
    errors.retain(|error| seen.insert((error.range, error.message.clone())));
    errors
}

/// An import is checked as a file of its own too. This is for an error that it does not show then.
fn hidden_error(db: &dyn Db, file: File, import: &Script, range: TextRange) -> Option<Diagnostic> {
    let is_shown = |part: File| {
        let is_part = graph::with_parts(db, [file], LANGUAGE).contains(&part);
        is_part && (roots::of(db, part) == roots::of(db, file) || !load::check(db, part).errors.is_empty())
    };
    let faulty = import.scripts_with_errors().into_iter().find(|it| !is_shown(db.file(&it.path)))?;
    let error = faulty.errors.first()?;
    let message = format!("in this program, `{}` has an error: {}", faulty.name, error.message);
    let mut broken = Diagnostic::new(&BROKEN_PART, range, message);
    broken.relate_in(Location { file: db.file(&faulty.path), range: error.range }, "the error is here");
    Some(broken)
}
