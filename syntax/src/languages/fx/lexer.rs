//! Splits FX source into tokens. Every character belongs to exactly one.

use logos::{Lexer, Logos};
use rowan::{TextRange, TextSize};

use super::SyntaxKind;

pub fn tokenize(text: &str) -> Vec<(SyntaxKind, TextRange)> {
    let mut tokens: Vec<(SyntaxKind, TextRange)> = Vec::with_capacity(text.len() / 2);
    for (kind, span) in SyntaxKind::lexer(text).spanned() {
        let range = TextRange::new(TextSize::new(span.start as u32), TextSize::new(span.end as u32));
        match (kind, tokens.last_mut()) {
            (Ok(kind), _) => tokens.push((kind, range)),
            (Err(()), Some((SyntaxKind::Skipped, run))) => *run = run.cover(range),
            (Err(()), _) => tokens.push((SyntaxKind::Skipped, range)),
        }
    }
    tokens
}

/// Whether `text` can name a variable or function.
pub fn is_name(text: &str) -> bool {
    matches!(tokenize(text)[..], [(SyntaxKind::Ident, _)])
}

/// Only LF ends a comment. The CR of a CRLF is left to the white space that follows.
pub(super) fn line_comment(lexer: &mut Lexer<SyntaxKind>) {
    let rest = lexer.remainder();
    let line = &rest[..rest.find(['\n', '\0']).unwrap_or(rest.len())];
    lexer.bump(line.trim_end_matches('\r').len());
}

pub(super) fn block_comment(lexer: &mut Lexer<SyntaxKind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

pub(super) fn rest(lexer: &mut Lexer<SyntaxKind>) {
    lexer.bump(lexer.remainder().len());
}

/// A literal may span lines. One that never closes ends with its line, to spare the code below.
pub(super) fn quoted(lexer: &mut Lexer<SyntaxKind>) {
    let quote = lexer.slice().as_bytes()[0];
    let rest = lexer.remainder();
    let length = closing_quote(rest, quote).map(|end| end + 1);
    lexer.bump(length.unwrap_or_else(|| rest.find(['\r', '\n', '\0']).unwrap_or(rest.len())));
}

pub(super) fn closing_quote(body: &str, quote: u8) -> Option<usize> {
    let mut escaped = false;
    for (index, byte) in body.bytes().take_while(|&byte| byte != 0).enumerate() {
        if byte == quote && !escaped {
            return Some(index);
        }
        escaped = byte == b'\\' && !escaped;
    }
    None
}
