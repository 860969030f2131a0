//! The values of literals.

use std::ops::Range;

use super::SyntaxKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Unclosed,
    BadEscape,
    NotUtf8,
    /// A character literal holds one character, or up to four below 256.
    BadCharacterCount,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub flaw: Flaw,
    /// The token ends where this does.
    pub at: Range<usize>,
}

/// Reads the literal that `bytes` start with, hands over its characters, and gives its length.
pub fn scan(bytes: &[u8], mut take: impl FnMut(char)) -> Result<usize, Fault> {
    let (quote, mut at, mut count, mut widest) = (bytes[0], 1, 0, '\0');
    loop {
        let (character, length) = match bytes.get(at) {
            None | Some(b'\r' | b'\n' | 0) => return Err(Fault { flaw: Flaw::Unclosed, at: 0..at }),
            Some(&byte) if byte == quote => break,
            Some(b'\\') => {
                escape(&bytes[at..]).map_err(|length| Fault { flaw: Flaw::BadEscape, at: at..at + length })?
            }
            Some(_) => character(&bytes[at..]).ok_or(Fault { flaw: Flaw::NotUtf8, at: at..at + 1 })?,
        };
        take(character);
        (at, count, widest) = (at + length, count + 1, widest.max(character));
    }
    match quote == b'"' || count == 1 || ((2..=4).contains(&count) && widest <= '\u{ff}') {
        true => Ok(at + 1),
        false => Err(Fault { flaw: Flaw::BadCharacterCount, at: 0..at + 1 }),
    }
}

fn character(bytes: &[u8]) -> Option<(char, usize)> {
    let character = bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next()?;
    Some((character, character.len_utf8()))
}

/// Gives the length that was read, whether it succeeds or not.
fn escape(bytes: &[u8]) -> Result<(char, usize), usize> {
    let number = |digits: Range<usize>| {
        let digit = |value: u32, &byte| Some(value << 4 | char::from(byte).to_digit(16)?);
        bytes.get(digits.clone()).and_then(|it| it.iter().try_fold(0, digit)).ok_or(2_usize).map(|it| (it, digits.end))
    };
    let (code, length) = match *bytes.get(1).ok_or(1_usize)? {
        b'r' => return Ok(('\r', 2)),
        b'n' => return Ok(('\n', 2)),
        b't' => return Ok(('\t', 2)),
        byte @ (b'\\' | b'\'' | b'"') => return Ok((byte.into(), 2)),
        b'u' => number(2..6)?,
        b'U' => number(2..8).ok().filter(|&(code, _)| char::from_u32(code).is_some()).ok_or(2_usize)?,
        byte if !byte.is_ascii_graphic() => return Err(1),
        _ => number(1..3)?,
    };
    char::from_u32(code).map(|character| (character, length)).ok_or(length)
}

/// The characters between the quotes, if `bytes` are one literal and no more.
pub fn text(bytes: &[u8]) -> Option<String> {
    let mut text = String::new();
    let is_quoted = matches!(bytes.first(), Some(b'"' | b'\''));
    (is_quoted && scan(bytes, |character| text.push(character)) == Ok(bytes.len())).then_some(text)
}

/// The value of a number or a character literal. `None` if it does not fit in 32 bits.
pub fn integer(kind: SyntaxKind, spelling: &str, is_negative: bool) -> Option<i32> {
    let magnitude = match kind {
        SyntaxKind::Number => spelling.parse::<i64>().ok()?,
        SyntaxKind::HexNumber if is_negative => u32::from_str_radix(&spelling[2..], 16).ok()?.into(),
        SyntaxKind::HexNumber => u32::from_str_radix(&spelling[2..], 16).ok()?.cast_signed().into(),
        _ => {
            return Some(text(spelling.as_bytes())?.chars().rfold(0, |value, character| value << 8 | character as i32));
        }
    };
    i32::try_from(if is_negative { -magnitude } else { magnitude }).ok()
}

/// It is read as a double first, as in the reference.
pub fn float(spelling: &str, is_negative: bool) -> f32 {
    let magnitude = spelling.parse::<f64>().unwrap_or_default() as f32;
    if is_negative { -magnitude } else { magnitude }
}

/// Splits `name#2`. A name alone has no arity, and a huge arity stays huge.
pub fn function_reference(spelling: &str) -> (&str, Option<usize>) {
    spelling.split_once('#').map_or((spelling, None), |(name, arity)| (name, Some(arity.parse().unwrap_or(usize::MAX))))
}
