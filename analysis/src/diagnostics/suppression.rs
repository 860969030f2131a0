//! `fxlab: allow(code, …)` in a comment silences lints on its line, or on the next if it stands alone.

use rustc_hash::FxHashSet;
use syntax::TokenClass;

use super::{Diagnostic, codes};
use crate::language::Language;
use crate::text::line_at;
use crate::{Db, File};

const MARKER: &str = "fxlab: allow(";

pub(super) fn apply(db: &dyn Db, file: File, language: Language, found: &mut Vec<Diagnostic>) {
    let text = file.text(db);
    if !text.contains(MARKER) {
        return;
    }
    let lines = file.lines(db);
    let mut allowed = FxHashSet::default();
    for (_, range) in language.support().tokens(db, file).into_iter().filter(|&(class, _)| class == TokenClass::Comment)
    {
        let Some((_, rest)) = text[range].split_once(MARKER) else { continue };
        let stands_alone = text[line_at(text, range.start())].trim() == text[range].trim();
        let line = lines.line(range.start()) + u32::from(stands_alone);
        let subject = language.support().subject_of_comment(db, file, range);
        let covered = subject.map_or(line..=line, |it| lines.line(it.start())..=lines.line(it.end()));
        for name in rest.split(')').next().unwrap_or_default().split(',').map(str::trim) {
            match db.languages().code(name) {
                Ok(code) => allowed.extend(covered.clone().map(|line| (line, code.name))),
                Err(message) => found.push(Diagnostic::new(&codes::UNKNOWN_SETTING, range, message)),
            }
        }
    }
    found.retain(|diagnostic| {
        diagnostic.is_fatal() || !allowed.contains(&(lines.line(diagnostic.range.start()), diagnostic.code.name))
    });
}
