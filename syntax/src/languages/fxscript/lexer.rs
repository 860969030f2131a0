//! Splits FXScript into tokens. Every character belongs to exactly one.

use logos::{Lexer, Logos};
use rowan::{TextRange, TextSize};

use super::SyntaxKind::{self, *};

const EXPECT: &str = "--- EXPECT ---";
const BLANKS: [char; 2] = [' ', '\t'];

#[derive(Default)]
struct Tokens {
    list: Vec<(SyntaxKind, TextRange)>,
    end: TextSize,
}

/// A test, which is a `.fxt` file, ends at its expectations.
pub fn tokenize(text: &str, is_test: bool) -> Vec<(SyntaxKind, TextRange)> {
    let (mark, rest) = text.split_at(if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 });
    let script = rest.split_inclusive('\n').take_while(|line| !is_test || line.trim_end() != EXPECT);
    let (script, expectations) = rest.split_at(script.map(str::len).sum());

    let mut tokens = Tokens::default();
    tokens.push(ByteOrderMark, mark);
    for (kind, span) in SyntaxKind::lexer(script).spanned() {
        match kind.unwrap_or(Bad) {
            Directive => tokens.push_directive(&script[span]),
            kind => tokens.push(kind, &script[span]),
        }
    }
    tokens.push(Expectations, expectations);
    join_lines(&mut tokens.list);
    tokens.list
}

pub fn is_name(text: &str) -> bool {
    matches!(tokenize(text, false)[..], [(Name, _)])
}

/// A string may span lines. One that never closes ends with its line, to spare the code below.
pub(super) fn string(lexer: &mut Lexer<SyntaxKind>) -> bool {
    let rest = lexer.remainder();
    let closed = rest.find('"').map(|end| end + 1);
    lexer.bump(closed.or_else(|| rest.find(['\r', '\n'])).unwrap_or(rest.len()));
    closed.is_some()
}

impl Tokens {
    fn push(&mut self, kind: SyntaxKind, text: &str) {
        if !text.is_empty() {
            self.list.push((kind, TextRange::at(self.end, TextSize::of(text))));
            self.end += TextSize::of(text);
        }
    }

    fn push_directive(&mut self, line: &str) {
        let (word, rest) = line.split_at(line.find(' ').unwrap_or(line.len()));
        let comment = rest.match_indices('#').map(|(at, _)| at).find(|&at| rest[..at].ends_with(BLANKS));
        let (padded, comment) = rest.split_at(comment.unwrap_or(rest.len()));
        let (before, rest) = padded.split_at(padded.len() - padded.trim_start_matches(BLANKS).len());
        let (text, after) = rest.split_at(rest.trim_end_matches(BLANKS).len());
        let parts =
            [(Directive, word), (Whitespace, before), (DirectiveText, text), (Whitespace, after), (Comment, comment)];
        parts.into_iter().for_each(|(kind, part)| self.push(kind, part));
    }
}

/// Makes a blank of the line end after each `\`, or else a bad token of the `\`.
fn join_lines(tokens: &mut [(SyntaxKind, TextRange)]) {
    for at in 0..tokens.len() {
        if let [join @ (Join, _), rest @ ..] = &mut tokens[at..] {
            match rest.iter_mut().find(|(kind, _)| !matches!(kind, Whitespace | Comment | SlashComment)) {
                Some((kind @ Newline, _)) => *kind = Whitespace,
                _ => join.0 = Bad,
            }
        }
    }
}
