//! What numbers, characters and strings stand for.

use super::Problem;
use super::lexer::{closer_of, quoted_length};

/// It wraps to 32 bits.
pub(super) fn number(text: &str) -> Result<i32, Problem> {
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text),
    };
    let add = |sum: u32, digit: char| Some(sum.wrapping_mul(radix).wrapping_add(digit.to_digit(radix)?));
    let value = digits.chars().filter(|&it| it != '\'').try_fold(0, add).filter(|_| !digits.is_empty());
    let problem = || if text.contains('.') { Problem::Fraction } else { Problem::BadNumber };
    value.map(|value| value as i32).ok_or_else(problem)
}

pub(super) fn character(text: &str) -> Result<i32, Problem> {
    let body = body(text)?;
    match (body.chars().next(), &unescape(body.as_bytes())?[..]) {
        (_, &[code]) => Ok(code as i32),
        (Some(only), _) if only.len_utf8() == body.len() => Ok(only as i32),
        _ => Err(Problem::BadCharacter),
    }
}

/// Whether a string takes a byte for each character, rather than a cell.
pub fn is_packed(literal: &[u8]) -> bool {
    opener(literal).ends_with('"')
}

/// The codes of a string's characters, without a terminator. A mistake in it has been reported.
pub fn string(literal: &[u8]) -> Vec<u32> {
    let opener = opener(literal);
    let body = &literal[opener.len()..];
    let body = body.strip_suffix(closer_of(opener).as_bytes()).unwrap_or(body);
    if opener.starts_with('\\') {
        body.iter().map(|&it| it.into()).collect()
    } else {
        unescape(body).unwrap_or_default()
    }
}

pub(super) fn check_string(text: &str) -> Result<(), Problem> {
    let body = body(text)?;
    if text.starts_with('\\') || !body.contains('\\') {
        return Ok(());
    }
    let fits = unescape(body.as_bytes())?.iter().all(|&code| code < 256) || !is_packed(text.as_bytes());
    if fits { Ok(()) } else { Err(Problem::WideEscape) }
}

fn opener(literal: &[u8]) -> &'static str {
    ["\\\"", "\\''", "\\``", "\"", "''", "``", "`"]
        .into_iter()
        .find(|it| literal.starts_with(it.as_bytes()))
        .unwrap_or("'")
}

fn body(text: &str) -> Result<&str, Problem> {
    let (opener, rest) = text.split_at(opener(text.as_bytes()).len());
    let length = quoted_length(opener, rest).map_err(|_| Problem::UnclosedLiteral)?;
    Ok(&rest[..length - closer_of(opener).len()])
}

fn unescape(mut rest: &[u8]) -> Result<Vec<u32>, Problem> {
    let mut codes = Vec::with_capacity(rest.len() + 1);
    while let Some(&byte) = rest.split_off_first() {
        if byte != b'\\' {
            codes.push(byte.into());
        } else if rest.first().is_some_and(u8::is_ascii_digit) {
            codes.push(digits(&mut rest, 10));
        } else {
            match rest.split_off_first().copied().unwrap_or(b'\\') {
                b'x' => codes.push(digits(&mut rest, 16)),
                b'\r' | b'\n' => rest = rest.trim_ascii_start(),
                letter => {
                    let at = b"abefnrtv\\'\"%".iter().position(|&it| it == letter).ok_or(Problem::UnknownEscape)?;
                    codes.push(b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"%"[at].into());
                }
            }
        }
    }
    Ok(codes)
}

/// A `;` may close them.
fn digits(rest: &mut &[u8], radix: u32) -> u32 {
    let mut value = 0u32;
    while let Some(digit) = rest.first().and_then(|&it| char::from(it).to_digit(radix)) {
        (value, *rest) = (value.wrapping_mul(radix).wrapping_add(digit), &rest[1..]);
    }
    *rest = rest.strip_prefix(b";").unwrap_or(rest);
    value
}
