//! Some languages share an extension, so a file's language may be a guess. This tells the user when it looks wrong.

use rustc_hash::FxHashSet;

use super::Diagnostic;
use super::codes::SYNTAX_ERROR;
use crate::language::Language;
use crate::{Db, File};

/// Fewer lines with syntax errors are ordinary mistakes, however short the file.
const MIN_BROKEN_LINES: usize = 3;

/// If a file fails badly in its guessed language, makes the first error name the other language of its extension.
pub(crate) fn suggest<'a>(db: &dyn Db, file: File, diagnostics: impl IntoIterator<Item = &'a mut Diagnostic>) {
    let mut errors = Vec::from_iter(diagnostics.into_iter().filter(|diagnostic| diagnostic.is_fatal()));
    let Some(guessed) = Language::guessed(db, file).filter(|_| !errors.is_empty()) else { return };
    let mut others = db.languages().iter().filter(|&other| other != guessed && other.has_extension_of(file.path(db)));
    let Some(other) = others.next() else { return };
    let lines_with = |is_counted: fn(&Diagnostic) -> bool| {
        let counted = errors.iter().filter(|error| is_counted(error));
        FxHashSet::from_iter(counted.map(|error| file.lines(db).line(error.range.start()))).len()
    };
    let (failing, broken) = (lines_with(|_| true), lines_with(|error| error.code == &SYNTAX_ERROR));
    let half = file.text(db).lines().filter(|line| !line.trim().is_empty()).count().div_ceil(2);
    let is_hopeless = broken >= half.max(MIN_BROKEN_LINES);
    let is_doubtful = is_hopeless || ((broken > 0 || failing >= half) && other.support().parses(db, file));
    if let Some(first) = errors.iter_mut().min_by_key(|error| error.range.start()).filter(|_| is_doubtful) {
        let (guessed, other) = (guessed.id(), other.id());
        first.message += &format!(
            " (this file was taken for {guessed}; if it is {other}, pass `--language {other}`, or put \
            `language = \"{other}\"` in fxlab.toml)"
        );
    }
}
