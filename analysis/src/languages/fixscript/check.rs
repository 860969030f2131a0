//! A file's diagnostics: those of its written text, and those of compiling it.

use rustc_hash::FxHashSet;
use syntax::fixscript::{Problem, SyntaxKind, ast, is_name};
use syntax::{AstNode, TextEdit, TextRange, TextSize};

use super::load::{self, Script};
use super::lower::NO_FUNCTION;
use super::{lints, roots, syntax_errors};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::{BROKEN_PART, SYNTAX_ERROR};
use crate::languages::fixscript::LANGUAGE;
use crate::text::line_end;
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
        .iter_mut()
        .filter(|error| error.message.starts_with(NO_FUNCTION))
        .for_each(|error| _ = offer_prototype(db, file, error));
    errors
}

/// Offers to declare an unknown function as the host's, at the end of the file.
fn offer_prototype(db: &dyn Db, file: File, error: &mut Diagnostic) -> Option<()> {
    let (root, text) = (super::parse(db, file).root(), file.text(db));
    let token = root.token_at_offset(error.range.start()).find(|token| token.text_range() == error.range)?;
    let callee = token.parent().filter(|path| path.kind() == SyntaxKind::Path && path.text_range() == error.range)?;
    let (name, arguments) = (token.text(), ast::CallExpr::cast(callee.parent()?)?.arguments());
    // A processor may have made another call of it than the one that is written.
    error.message.contains(&format!("`{name}#{}`", arguments.len())).then_some(())?;
    let mut parameters = Vec::new();
    for (position, argument) in (1..).zip(&arguments) {
        let written = text[argument.range()].to_owned();
        let is_variable = is_name(&written)
            && !written.contains(char::is_uppercase)
            && !["null", "true", "false", "this"].contains(&&*written);
        parameters.push(if is_variable && !parameters.contains(&written) {
            written
        } else {
            format!("value{position}")
        });
    }
    // Without a type, `classes` takes a prototype to give nothing.
    let result = if roots::dialect(db, file).has_classes { ": Dynamic" } else { "" };
    let (newline, parameters) = (line_end(text), parameters.join(", "));
    let gap = if text.ends_with('\n') { "" } else { newline };
    let edit =
        TextEdit::insert(TextSize::of(text), format!("{gap}{newline}function {name}({parameters}){result};{newline}"));
    error.offer_too(format!("Declare `{name}#{}` as a function of the host", arguments.len()), None, edit);
    Some(())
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
