//! Formatting, and the functions of `#include <string>`.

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

pub(super) fn compare(cells: &Cells, texts: [i32; 2], ignores_case: bool, length: i32) -> Result<i32, Cause> {
    let [left, right] = texts.map(|address| {
        let mut text = cells.string(address)?;
        text.truncate(amount(length));
        Ok::<_, Cause>(if ignores_case { text.to_ascii_uppercase() } else { text })
    });
    Ok(left?.cmp(&right?) as i32)
}

/// The result is packed if the target is, or if that is empty and the source is.
pub(super) fn append(cells: &mut Cells, target: i32, source: i32, max_cells: i32) -> Result<i32, Cause> {
    let head = cells.string(target)?;
    let is_packed = cells.is_packed(if head.is_empty() { source } else { target })?;
    let text = [head, cells.string(source)?].concat();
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
