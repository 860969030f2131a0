//! The parser's problems, in words.

use syntax::standard_fx::words::{self, is_blank, spaced, squeeze};
use syntax::standard_fx::{Problem, SyntaxKind};
use syntax::{MAX_DEPTH, SyntaxError, TextEdit, TextRange, TextSize};

use super::Checker;
use crate::diagnostics::{Diagnostic, codes};
use crate::languages::standard_fx::parse;
use crate::suggest;

const MAX_QUOTE_LENGTH: usize = 30;
pub(super) const NO_COMMENTS: &str = "a definition's note, as in `name(note): …`, is the only kind of comment";

impl Checker<'_> {
    pub(super) fn syntax_errors(&mut self) {
        let parse = parse(self.db, self.file);
        let is_comment = |&(kind, range): &(SyntaxKind, TextRange)| match kind {
            SyntaxKind::Operator => ["//", "/*"].iter().any(|it| self.text[range].starts_with(it)),
            _ => &self.text[range] == "#" && kind == SyntaxKind::Unknown,
        };
        let lines = self.file.lines(self.db);
        let comments = Vec::from_iter(parse.tokens().filter(is_comment).map(|(_, range)| lines.line(range.start())));
        for error in parse.errors() {
            let diagnostic = self.sink.0.push_mut(describe(error, self.text));
            if comments.binary_search(&lines.line(error.range.start())).is_ok() {
                diagnostic.message += &format!("; {NO_COMMENTS}");
            }
        }
    }
}

fn describe(&SyntaxError { range, problem }: &SyntaxError<Problem>, text: &str) -> Diagnostic {
    let shown = String::from_iter(spaced(&text[range]).chars().take(MAX_QUOTE_LENGTH));
    let message = match problem {
        Problem::Expected(wanted) if range.is_empty() => format!("expected {wanted}"),
        Problem::Expected(_) if shown == "!" => "`!` is no operator; negation is `-`, and inequality `/=`".into(),
        Problem::Expected(wanted) => format!("expected {wanted}, but found `{}`", visible(&shown)),
        Problem::MissingSemicolon => "a `;` is missing before this".into(),
        Problem::MissingNote => "a definition needs a note in parentheses, even an empty one".into(),
        Problem::NoDefinition => {
            "expected `:` after the note; a call stands in a definition, as in `main(): …`, or is the whole file".into()
        }
        Problem::UnclosedNote => "this note is never closed; parentheses within a note must be paired".into(),
        Problem::UnclosedQuote => {
            format!("this `{0}` is never closed; within the text, write it as `{0}{0}`", &shown[..1])
        }
        Problem::BadName if shown.is_ascii() => format!("`{shown}` is not a name, as names cannot hold digits"),
        Problem::BadName => format!("`{shown}` is not a name; use ASCII letters and `_`"),
        Problem::ReservedWord if words::STANDARD_TYPES.contains(&squeeze(&shown).as_str()) => {
            format!("the type `{shown}` can stand only in the head of an operator's definition")
        }
        Problem::ReservedWord => format!("`{shown}` is not a name, as names cannot start with `_`"),
        Problem::Empty(whole, part) => format!("{whole} needs at least one {part}"),
        Problem::TrailingComma => "a comma cannot follow the last item".into(),
        Problem::UnguardedClause => "a result without a guard must be the whole body; a default is `_true: …`".into(),
        Problem::TooDeep => format!("this is nested more than {MAX_DEPTH} deep"),
    };
    let mut diagnostic = Diagnostic::new(&codes::SYNTAX_ERROR, range, message);
    let previous_end = || TextSize::of(text[..range.start().into()].trim_end_matches(is_blank));
    match problem {
        Problem::MissingSemicolon => diagnostic.offer("Add `;`", [TextEdit::insert(previous_end(), ";")]),
        Problem::MissingNote => diagnostic.offer("Add an empty note", [TextEdit::insert(range.end(), "()")]),
        Problem::TrailingComma => diagnostic.offer("Remove the comma", [TextEdit::delete(range)]),
        Problem::UnguardedClause => diagnostic.offer("Add `_true:`", [TextEdit::insert(range.start(), "_true: ")]),
        Problem::ReservedWord => diagnostic
            .suggest(suggest::nearest(&squeeze(&shown), words::CONSTANTS.into_iter().chain(words::STANDARD_TYPES))),
        _ => &mut diagnostic,
    };
    diagnostic
}

/// A character that cannot be seen is named by its number.
fn visible(text: &str) -> String {
    match text.parse::<char>() {
        Ok(it) if it.is_whitespace() || it.is_control() || it == '\u{feff}' => format!("U+{:04X}", u32::from(it)),
        _ => text.to_owned(),
    }
}
