//! Splits source into tokens. It works on bytes, and ends a malformed token exactly where the
//! reference does, because processors build their own syntax out of such tokens.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::SyntaxKind::{self, *};
use super::literal;

/// The longest symbol is `>>>=`.
const MAX_SYMBOL_LENGTH: usize = 4;

/// Every byte belongs to exactly one token.
pub fn lex(bytes: &[u8]) -> impl Iterator<Item = (SyntaxKind, Range<usize>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, (kind, length)) = (end, first_token(&bytes[end..]));
        end += length;
        (kind != End).then_some((kind, start..end))
    })
}

pub fn tokenize(text: &str) -> Vec<(SyntaxKind, TextRange)> {
    let size = |offset: usize| TextSize::new(offset as u32);
    lex(text.as_bytes()).map(|(kind, span)| (kind, TextRange::new(size(span.start), size(span.end)))).collect()
}

/// Whether `text` can name a variable or a function.
pub fn is_name(text: &str) -> bool {
    first_token(text.as_bytes()) == (Ident, text.len())
}

/// The kind and the length of the token that `bytes` start with.
pub fn first_token(bytes: &[u8]) -> (SyntaxKind, usize) {
    match bytes {
        [] => (End, 0),
        [b' ' | b'\t' | b'\r' | b'\n', ..] => (Whitespace, run(bytes, 0, is_space)),
        [b'/', b'/', ..] => (Comment, run(bytes, 2, |byte| !matches!(byte, b'\r' | b'\n'))),
        [b'/', b'*', rest @ ..] => {
            (Comment, rest.windows(2).position(|it| it == b"*/").map_or(bytes.len(), |at| at + 4))
        }
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(bytes),
        [b'0', b'x', ..] => match run(bytes, 2, |byte| byte.is_ascii_hexdigit()) {
            2 => (Unknown, 2),
            length => (HexNumber, length),
        },
        [b'0'..=b'9', ..] => number(bytes),
        [quote @ (b'"' | b'\''), ..] => match literal::scan(bytes, |_| {}) {
            Ok(length) => (if *quote == b'"' { StringLiteral } else { CharLiteral }, length),
            Err(fault) => (Unknown, fault.at.end),
        },
        [first, ..] if first.is_ascii_graphic() => symbol(bytes),
        _ => (Unknown, run(bytes, 1, |byte| !byte.is_ascii_graphic() && !is_space(byte))),
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

/// Where the bytes from `start` on stop being `wanted`.
fn run(bytes: &[u8], start: usize, wanted: impl Fn(u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| wanted(byte)).count()
}

fn digits(bytes: &[u8], start: usize) -> usize {
    run(bytes, start, |byte| byte.is_ascii_digit())
}

fn spelled(bytes: &[u8]) -> Option<SyntaxKind> {
    SyntaxKind::spelled(str::from_utf8(bytes).ok()?)
}

fn word(bytes: &[u8]) -> (SyntaxKind, usize) {
    let end = run(bytes, 1, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match (spelled(&bytes[..end]), &bytes[end..]) {
        (Some(keyword), _) => (keyword, end),
        (None, [b'#', b'0'..=b'9', ..]) => (FuncRef, digits(bytes, end + 1)),
        (None, _) => (Ident, end),
    }
}

fn number(bytes: &[u8]) -> (SyntaxKind, usize) {
    let digits_from = |start| match digits(bytes, start) {
        end if end == start => (Unknown, end),
        end => (FloatNumber, end),
    };
    let whole = digits(bytes, 0);
    let (kind, end) = match bytes[whole..] {
        [b'.', b'.', ..] => (Number, whole),
        [b'.', ..] => digits_from(whole + 1),
        _ => (Number, whole),
    };
    match bytes[end..] {
        _ if kind == Unknown => (kind, end),
        [b'e' | b'E', b'+' | b'-', ..] => digits_from(end + 2),
        [b'e' | b'E', ..] => digits_from(end + 1),
        _ => (kind, end),
    }
}

/// Every beginning of a symbol is a symbol too.
fn symbol(bytes: &[u8]) -> (SyntaxKind, usize) {
    let beginnings =
        (1..=bytes.len().min(MAX_SYMBOL_LENGTH)).map_while(|length| Some((spelled(&bytes[..length])?, length)));
    beginnings.last().unwrap_or((Unknown, 1))
}
