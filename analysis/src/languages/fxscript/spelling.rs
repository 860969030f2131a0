//! Warns of what fxlab reads as it is meant, and the Go runtime does not.

use syntax::fxscript::SyntaxKind::{self, *};
use syntax::{TextEdit, TextRange, TextSize};

use super::{codes, parse};
use crate::diagnostics::{Diagnostic, Sink};
use crate::text::{self, line_at};
use crate::{Db, File};

pub(super) fn lint(db: &dyn Db, file: File, is_root: bool) -> Vec<Diagnostic> {
    let (text, tokens, mut sink) = (file.text(db), Vec::from_iter(parse(db, file).tokens()), Sink::default());
    for (at, &(kind, range)) in tokens.iter().enumerate() {
        match kind {
            SlashComment => {
                sink.report(&codes::SLASH_COMMENT, range, "the Go runtime refuses `//`; a comment starts with `#`")
                    .offer("Write `#`", [TextEdit::replace(TextRange::at(range.start(), 2.into()), "#")]);
            }
            ByteOrderMark => {
                let message = "the Go runtime refuses a byte-order mark; save the file without it";
                sink.report(&codes::FILE_FORM, TextRange::empty(range.end()), message);
            }
            Directive if matches!(&text[range], "@include" | "@def") => directive(text, &tokens[at..], &mut sink),
            _ => {}
        }
    }
    let has_return =
        |&&(kind, range): &&(SyntaxKind, TextRange)| matches!(kind, Newline | Whitespace) && text[range].contains('\r');
    if let Some((_, first)) = tokens.iter().find(has_return) {
        let message = "the Go runtime refuses carriage returns; save the file with LF line ends";
        sink.report(&codes::FILE_FORM, TextRange::empty(first.start()), message);
    }
    if is_root && tokens.last().is_some_and(|(last, _)| !matches!(last, Newline | Expectations | ByteOrderMark)) {
        let end = TextSize::of(text);
        sink.report(&codes::FILE_FORM, TextRange::empty(end), "the Go runtime crashes unless the last line is ended")
            .offer("End the line", [TextEdit::insert(end, text::line_end(text))]);
    }
    sink.0
}

/// `tokens` start with the directive's word.
fn directive(text: &str, tokens: &[(SyntaxKind, TextRange)], sink: &mut Sink) {
    let line = || tokens.iter().take_while(|(kind, _)| *kind != Newline);
    let part = |wanted| line().find(|(kind, _)| *kind == wanted).map(|&(_, range)| &text[range]);
    let (word, Some(written)) = (tokens[0].1, part(DirectiveText)) else { return };
    let unquoted = written.strip_prefix('"').and_then(|it| it.strip_suffix('"')).filter(|_| &text[word] == "@include");
    let rest = TextRange::new(word.end(), line_at(text, word.end()).end());
    let plain = format!(" {}", unquoted.unwrap_or(written));
    if text[rest] != plain {
        let comment = part(Comment).map(|comment| {
            let indentation = text::indentation_at(text, word.start());
            TextEdit::insert(word.start(), format!("{comment}{}{indentation}", text::line_end(text)))
        });
        let message = format!("the Go runtime takes all of `{}`, as it stands", &text[rest][1..]);
        sink.report(&codes::DIRECTIVE_SPELLING, word.cover(rest), message).offer(
            format!("Write `{}{plain}`", &text[word]),
            comment.into_iter().chain([TextEdit::replace(rest, plain)]),
        );
    }
}
