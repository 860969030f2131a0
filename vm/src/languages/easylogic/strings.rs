//! Formatting, and the functions of `#include <string>`.

use super::Function;
use super::cells::{Cells, amount};
use crate::Cause;
use crate::engine::printf::{self, Values};

/// The arguments of `Diagnostics` after its format.
struct Arguments<'a> {
    pairs: std::slice::Iter<'a, [i32; 2]>,
    cells: &'a Cells<'a>,
}

impl Values for Arguments<'_> {
    fn number(&mut self) -> i32 {
        match self.pairs.next() {
            None => 0,
            Some(&[0, value]) => value,
            Some(&[_, address]) => self.cells.get(address).unwrap_or(0),
        }
    }

    fn text(&mut self) -> Result<Vec<u8>, Cause> {
        match self.pairs.next() {
            None => Ok(b"0".to_vec()),
            Some(&[0, value]) => Cells::new(&mut value.to_le_bytes()).string(0),
            Some(&[_, address]) => self.cells.string(address),
        }
    }
}

/// A format that C would not take is given back as it is, since the checker has warned of it.
pub(super) fn format<'a>(cells: &'a Cells<'a>, format: i32, values: &'a [i32]) -> Result<Vec<u8>, Cause> {
    let (format, mut line) = (cells.string(format)?, Vec::new());
    if printf::values_taken(&format).is_err() {
        return Ok(format);
    }
    printf::format_with(&format, &mut Arguments { pairs: values.as_chunks().0.iter(), cells }, &mut line)?;
    Ok(line)
}

pub(super) fn hex(bytes: &[u8]) -> String {
    Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02X}"))).join(" ")
}

/// Performs a function of `#include <string>`. Gives `None` for any other.
pub(super) fn compute(function: Function, args: &[i32], cells: &mut Cells) -> Result<Option<i32>, Cause> {
    use Function::*;
    Ok(Some(match (function, args) {
        (Strlen, &[text]) => cells.string(text)?.len() as i32,
        (IsPacked, &[text]) => cells.is_packed(text)?.into(),
        (Strcmp, &[a, b, ignores_case, length]) => compare(cells, [a, b], ignores_case != 0, length)?,
        (Strequal, &[a, b, ignores_case, length]) => (compare(cells, [a, b], ignores_case != 0, length)? == 0).into(),
        (Strfind, &[text, wanted, ignores_case, from]) => {
            find(&cells.string(text)?, &cells.string(wanted)?, ignores_case != 0, amount(from))
                .map_or(-1, |at| at as i32)
        }
        (Strcopy | Strpack | Strunpack, &[target, source, max_cells]) => {
            let is_packed = function == Strpack || (function == Strcopy && cells.is_packed(source)?);
            store(cells, target, &cells.string(source)?, is_packed, max_cells)?
        }
        (Strcat, &[target, source, max_cells]) => {
            let old_length = cells.string(target)?.len();
            (insert(cells, target, source, old_length, max_cells)? - old_length as i32).max(0)
        }
        (Strins, &[target, source, index, max_cells]) => {
            insert(cells, target, source, usize::try_from(index).unwrap_or(usize::MAX), max_cells).map(|_| 1)?
        }
        (Strmid, &[target, source, start, end, max_cells]) => {
            let text = cells.string(source)?;
            let part = text.get(amount(start)..amount(end).min(text.len())).unwrap_or_default();
            store(cells, target, part, cells.is_packed(source)?, max_cells)?
        }
        (Strdel, &[target, start, end]) => {
            let mut text = cells.string(target)?;
            let removed = amount(start)..amount(end).min(text.len());
            if removed.is_empty() {
                return Ok(Some(0));
            }
            text.drain(removed);
            store(cells, target, &text, cells.is_packed(target)?, 0).map(|_| 1)?
        }
        (Strval, &[text, from]) => leading_number(cells.string(text)?.get(amount(from)..).unwrap_or_default()),
        (Valstr, &[target, value, packs]) => store(cells, target, value.to_string().as_bytes(), packs != 0, 0)?,
        (Strformat, &[target, max_cells, packs, pattern, ref values @ ..]) => {
            let text = format(cells, pattern, values)?;
            store(cells, target, &text, packs != 0, max_cells).map(|_| 1)?
        }
        (Memcpy, &[target, source, offset, size, max_cells]) => {
            let end = amount(offset) + amount(size);
            if offset < 0 || size < 0 || end > 4 * amount(max_cells) {
                return Ok(Some(0));
            }
            // Pawn copies raw memory, which is little-endian here as on the device.
            let bytes = cells.slice(source, amount(size).div_ceil(4))?.as_flattened()[..amount(size)].to_vec();
            cells.slice(target, end.div_ceil(4))?.as_flattened_mut()[amount(offset)..end].copy_from_slice(&bytes);
            1
        }
        (Uuencode, &[target, source, size, max_cells]) => {
            let line = if size <= SIX_BITS.into() { uuencode(&cells.bytes(source, size)?) } else { Vec::new() };
            store(cells, target, &line, true, max_cells)?
        }
        (Uudecode, &[target, source, max_cells]) => {
            let bytes = uudecode(&cells.string(source)?);
            let room = if max_cells > 0 { 4 * amount(max_cells) } else { bytes.len() };
            cells.set_bytes(target, &bytes[..bytes.len().min(room)]).map(|()| bytes.len() as i32)?
        }
        _ => return Ok(None),
    }))
}

fn find(text: &[u8], wanted: &[u8], ignores_case: bool, from: usize) -> Option<usize> {
    // The search of `str` takes linear time, whatever a script gives it. Each byte becomes one character.
    let as_text = |bytes: &[u8]| {
        String::from_iter(
            bytes.iter().map(|byte| char::from(if ignores_case { byte.to_ascii_uppercase() } else { *byte })),
        )
    };
    let rest = as_text(text.get(from..).filter(|_| !wanted.is_empty())?);
    Some(from + rest[..rest.find(&as_text(wanted))?].chars().count())
}

/// The decimal number after any spaces and control characters. It wraps to 32 bits.
fn leading_number(text: &[u8]) -> i32 {
    let (sign, digits) = match &text[text.iter().take_while(|&&byte| byte <= b' ').count()..] {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let digits = digits.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0_i32, |sum, digit| sum.wrapping_mul(10).wrapping_add(sign * i32::from(digit - b'0')))
}

/// Uuencoding writes six bits as a character, and the length of a line's data as one too.
const SIX_BITS: u8 = 0x3f;

fn uuencode(bytes: &[u8]) -> Vec<u8> {
    let character = |bits: u8| if bits & SIX_BITS == 0 { b'`' } else { b' ' + (bits & SIX_BITS) };
    let mut line = vec![character(bytes.len() as u8)];
    for three in bytes.chunks(3) {
        let bits = (0..3).fold(0, |bits, at| bits << 8 | u32::from(three.get(at).copied().unwrap_or(0)));
        line.extend([18, 12, 6, 0].map(|shift| character((bits >> shift) as u8)));
    }
    line.push(b'\n');
    line
}

fn uudecode(line: &[u8]) -> Vec<u8> {
    let bits_at = |at: usize| line.get(at).map_or(0, |character| character.wrapping_sub(b' ') & SIX_BITS);
    let three = |group: usize| {
        let [_, bytes @ ..] = (1..=4).fold(0, |bits, at| bits << 6 | u32::from(bits_at(4 * group + at))).to_be_bytes();
        bytes
    };
    (0..).flat_map(three).take(bits_at(0).into()).collect()
}

fn compare(cells: &Cells, texts: [i32; 2], ignores_case: bool, length: i32) -> Result<i32, Cause> {
    let [left, right] = texts.map(|address| {
        let mut text = cells.string(address)?;
        text.truncate(amount(length));
        Ok::<_, Cause>(if ignores_case { text.to_ascii_uppercase() } else { text })
    });
    Ok(left?.cmp(&right?) as i32)
}

/// Gives the new length. The result is packed if the target is, or if that is empty and the source is.
fn insert(cells: &mut Cells, target: i32, source: i32, at: usize, max_cells: i32) -> Result<i32, Cause> {
    let old = cells.string(target)?;
    let outside = || Cause::error(format!("the index is outside the string, which has {} characters", old.len()));
    let (head, tail) = old.split_at_checked(at).ok_or_else(outside)?;
    let is_packed = cells.is_packed(if old.is_empty() { source } else { target })?;
    let text = [head, &cells.string(source)?, tail].concat();
    store(cells, target, &text, is_packed, max_cells)
}

/// Gives the length that was stored.
pub(super) fn store(cells: &mut Cells, at: i32, text: &[u8], is_packed: bool, max_cells: i32) -> Result<i32, Cause> {
    // The size of an array parameter is unknown, and comes as 0.
    let max_cells = if max_cells > 0 { amount(max_cells) } else { text.len() + 1 };
    if is_packed {
        return cells.set_string(at, text, 4 * max_cells);
    }
    let text = &text[..text.len().min(max_cells - 1)];
    for (cell, &byte) in cells.slice(at, text.len() + 1)?.iter_mut().zip(text.iter().chain(&[0])) {
        *cell = [byte, 0, 0, 0];
    }
    Ok(text.len() as i32)
}
