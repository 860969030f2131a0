//! C's `printf`, interpreted here so that a script's format never reaches a C library.

use crate::Cause;
use crate::engine::memory::Memory;

/// The largest width or precision.
const WIDEST: usize = 4096;

struct Conversion<'f> {
    flags: &'f [u8],
    width: Option<Amount>,
    precision: Option<Amount>,
    bits: u32,
    letter: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Amount {
    Given(usize),
    /// A `*`.
    FromValue,
}

enum Piece<'f> {
    Text(&'f [u8]),
    /// Starts with `%`, but is printed as it is.
    Unknown(&'f [u8]),
    Conversion(Conversion<'f>),
}

/// How many 32-bit values a format takes, or why it cannot be used.
pub fn values_taken(format: &[u8]) -> Result<usize, String> {
    let count = |piece: &Piece| match piece {
        Piece::Text(_) | Piece::Unknown(_) => 0,
        Piece::Conversion(it) => {
            let stars = [it.width, it.precision].into_iter().filter(|&it| it == Some(Amount::FromValue));
            stars.count() + it.bits.div_ceil(32) as usize
        }
    };
    Ok(parse(format)?.iter().map(count).sum())
}

/// The conversion's letter for each value that a format takes. Unlike [`values_taken`], it refuses
/// a `%` that starts no conversion.
pub fn letters(format: &[u8]) -> Result<Vec<u8>, String> {
    let mut letters = Vec::new();
    for piece in parse(format)? {
        match piece {
            Piece::Text(_) => {}
            Piece::Unknown(text) => return Err(format!("`{}` is not a conversion", String::from_utf8_lossy(text))),
            Piece::Conversion(it) => {
                let stars = [it.width, it.precision].into_iter().filter(|&it| it == Some(Amount::FromValue));
                letters.extend(stars.map(|_| b'd').chain(vec![it.letter; it.bits.div_ceil(32) as usize]));
            }
        }
    }
    Ok(letters)
}

/// What a format's conversions take, in turn. Values that are not given count as 0.
pub(crate) trait Values {
    fn number(&mut self) -> i32;
    fn text(&mut self) -> Result<Vec<u8>, Cause>;
}

/// Numbers, of which some are pointers to C strings.
struct CValues<'a>(std::slice::Iter<'a, i32>, &'a Memory);

impl Values for CValues<'_> {
    fn number(&mut self) -> i32 {
        self.0.next().copied().unwrap_or(0)
    }

    fn text(&mut self) -> Result<Vec<u8>, Cause> {
        match self.number() {
            0 => Ok(b"(null)".to_vec()),
            pointer => self.1.string(pointer).map(<[u8]>::to_vec),
        }
    }
}

/// Appends the formatted text.
pub(crate) fn format(format: &[u8], values: &[i32], memory: &Memory, out: &mut Vec<u8>) -> Result<(), Cause> {
    format_with(format, &mut CValues(values.iter(), memory), out)
}

pub(crate) fn format_with(format: &[u8], values: &mut impl Values, out: &mut Vec<u8>) -> Result<(), Cause> {
    for piece in parse(format).map_err(Cause::Error)? {
        match piece {
            Piece::Text(text) | Piece::Unknown(text) => out.extend(text),
            Piece::Conversion(conversion) => convert(&conversion, values, out)?,
        }
    }
    Ok(())
}

fn parse(mut rest: &[u8]) -> Result<Vec<Piece<'_>>, String> {
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        pieces.push(Piece::Text(take_while(&mut rest, |byte| byte != b'%')));
        let start = rest;
        if rest.split_off_first().is_none() {
            break;
        }
        let flags = take_while(&mut rest, |byte| b"-+ #0".contains(&byte));
        let width = amount(&mut rest)?;
        let precision = if take(&mut rest, b".") { amount(&mut rest)?.or(Some(Amount::Given(0))) } else { None };
        let lengths: [(&[u8], u32); 7] =
            [(b"hh", 8), (b"h", 16), (b"ll", 64), (b"I64", 64), (b"I32", 32), (b"l", 32), (b"z", 32)];
        let bits = lengths.into_iter().find(|(prefix, _)| take(&mut rest, prefix)).map_or(32, |(_, bits)| bits);
        pieces.push(match rest.split_off_first().copied() {
            Some(b'%') => Piece::Text(b"%"),
            Some(b'n') => return Err("`%n` writes to memory, and is refused".into()),
            Some(letter) if b"aAeEfFgG".contains(&letter) => {
                return Err(format!("`%{}` takes a floating-point number, and there are none", char::from(letter)));
            }
            Some(letter) if b"diuoxXcsp".contains(&letter) => {
                Piece::Conversion(Conversion { flags, width, precision, bits, letter })
            }
            _ => Piece::Unknown(&start[..start.len() - rest.len()]),
        });
    }
    Ok(pieces)
}

fn take_while<'f>(rest: &mut &'f [u8], keep: impl Fn(u8) -> bool) -> &'f [u8] {
    let (taken, left) = rest.split_at(rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len()));
    *rest = left;
    taken
}

fn take(rest: &mut &[u8], prefix: &[u8]) -> bool {
    rest.strip_prefix(prefix).map(|left| *rest = left).is_some()
}

fn amount(rest: &mut &[u8]) -> Result<Option<Amount>, String> {
    if take(rest, b"*") {
        return Ok(Some(Amount::FromValue));
    }
    let digits = take_while(rest, |byte| byte.is_ascii_digit());
    let value = digits.iter().fold(0usize, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()));
    if digits.is_empty() { Ok(None) } else { within_limit(value).map(|value| Some(Amount::Given(value))) }
}

fn within_limit(amount: usize) -> Result<usize, String> {
    if amount <= WIDEST { Ok(amount) } else { Err(format!("a width or precision can be {WIDEST} at most")) }
}

fn convert(it: &Conversion, values: &mut impl Values, out: &mut Vec<u8>) -> Result<(), Cause> {
    let mut resolve = |amount| match amount {
        Amount::Given(amount) => amount as i32,
        Amount::FromValue => values.number(),
    };
    let width = it.width.map_or(0, &mut resolve);
    let precision = it.precision.map(resolve).and_then(|precision| usize::try_from(precision).ok());
    let is_left_aligned = it.flags.contains(&b'-') || width < 0;
    let width = within_limit(width.unsigned_abs() as usize).map_err(Cause::Error)?;
    let string = if it.letter == b's' { values.text()? } else { Vec::new() };
    let mut value = if it.letter == b's' { 0 } else { u64::from(values.number() as u32) };
    if it.bits == 64 {
        value |= u64::from(values.number() as u32) << 32;
    }
    let text = match it.letter {
        b'c' => vec![value as u8],
        b's' => string[..precision.unwrap_or(usize::MAX).min(string.len())].to_vec(),
        b'p' => format!("{value:08x}").into_bytes(),
        _ => {
            let precision = precision.map(within_limit).transpose().map_err(Cause::Error)?;
            let is_zero_padded = it.flags.contains(&b'0') && !is_left_aligned && precision.is_none();
            integer(it, value, precision.unwrap_or(1), if is_zero_padded { width } else { 0 }).into_bytes()
        }
    };
    let padding = vec![b' '; width.saturating_sub(text.len())];
    out.extend(if is_left_aligned { [text, padding] } else { [padding, text] }.concat());
    Ok(())
}

fn integer(it: &Conversion, value: u64, least_digits: usize, least_length: usize) -> String {
    let unused = 64 - it.bits;
    let (signed, unsigned) = ((value << unused) as i64 >> unused, value << unused >> unused);
    let has = |flag| it.flags.contains(&flag);
    let is_marked = has(b'#') && unsigned != 0;
    let (prefix, digits) = match it.letter {
        b'u' => ("", unsigned.to_string()),
        b'o' => ("", format!("{}{unsigned:o}", if is_marked { "0" } else { "" })),
        b'x' => (if is_marked { "0x" } else { "" }, format!("{unsigned:x}")),
        b'X' => (if is_marked { "0X" } else { "" }, format!("{unsigned:X}")),
        _ if signed < 0 => ("-", signed.unsigned_abs().to_string()),
        _ if has(b'+') => ("+", signed.to_string()),
        _ => (if has(b' ') { " " } else { "" }, signed.to_string()),
    };
    let digits = if unsigned == 0 && !(it.letter == b'o' && has(b'#')) { "" } else { &digits };
    format!("{prefix}{digits:0>0$}", least_digits.max(least_length.saturating_sub(prefix.len())))
}
