//! Values as text.

use std::fmt::Write;

use super::heap::{Array, Cells, Object};
use super::machine::Machine;
use super::numbers;
use super::value::{Outcome, Value};

/// The reference prints `(recursion limit reached)` at this depth.
const MAX_NESTING: usize = 50;

impl Machine {
    /// Writes a value as `log` and concatenation do: a string gives its own characters.
    pub(super) fn write_plainly(&mut self, out: &mut String, value: Value) -> Outcome<()> {
        match self.heap.as_array(value).filter(|it| it.is_text()) {
            Some(text) => {
                self.heap.afford(out.len() + text.len())?;
                push_characters(out, text);
                Ok(())
            }
            None => Printer { machine: self, out, has_newlines: false, enclosing: Vec::new() }.value(value),
        }
    }

    pub(super) fn plain_text(&mut self, value: Value) -> Outcome<String> {
        let mut text = String::new();
        self.write_plainly(&mut text, value)?;
        Ok(text)
    }

    /// Writes a value as `to_string` does.
    pub(super) fn describe(&mut self, value: Value, has_newlines: bool) -> Outcome<String> {
        let mut text = String::new();
        Printer { machine: self, out: &mut text, has_newlines, enclosing: Vec::new() }.value(value)?;
        Ok(text)
    }
}

fn push_characters(out: &mut String, text: &Array) {
    match &text.cells {
        Cells::Bytes(bytes) if bytes.is_ascii() => out.push_str(str::from_utf8(bytes).unwrap_or_default()),
        _ => out.extend(text.chars()),
    }
}

/// Writes a string in quotes, as it would stand in a script.
pub(super) fn quote(out: &mut String, text: &Array, escapes_apostrophes: bool) {
    out.push('"');
    for character in text.chars() {
        match character {
            '\r' => out.push_str("\\r"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\\' | '"' => out.extend(['\\', character]),
            '\'' if escapes_apostrophes => out.push_str("\\'"),
            ..' ' => _ = write!(out, "\\{:02X}", character as u32),
            _ => out.push(character),
        }
    }
    out.push('"');
}

struct Printer<'a> {
    machine: &'a mut Machine,
    out: &'a mut String,
    has_newlines: bool,
    enclosing: Vec<Value>,
}

impl Printer<'_> {
    fn value(&mut self, value: Value) -> Outcome<()> {
        let out = &mut *self.out;
        match self.machine.heap.object(value) {
            _ if self.enclosing.len() >= MAX_NESTING => out.push_str("(recursion limit reached)"),
            _ if value.is_int() => _ = write!(out, "{}", value.int()),
            _ if value.is_float() => out.push_str(&numbers::format_float(value.float())),
            Object::Array(text) if text.is_text() => quote(out, text, false),
            Object::Array(array) => return self.container(value, Vec::from_iter(array.iter()), false),
            Object::Hash(hash) => {
                return self.container(value, hash.iter().flat_map(|it| [it.key, it.value]).collect(), true);
            }
            Object::Weak(weak, _) if weak.target.is_true() => {
                _ = write!(out, "(weak reference to #{})", weak.target.bits())
            }
            Object::Weak(..) => out.push_str("(empty weak reference)"),
            Object::Free => _ = write!(out, "<{}>", self.machine.full_name(value.function_index())),
        }
        Ok(())
    }

    /// A hash has keys and values in turn.
    fn container(&mut self, container: Value, items: Vec<Value>, is_hash: bool) -> Outcome<()> {
        let (noun, opener, closer, padding) = if is_hash { ("hash", '{', '}', " ") } else { ("array", '[', ']', "") };
        if let Some(outward) = self.enclosing.iter().rev().position(|&it| it == container) {
            _ = write!(self.out, "({noun} reference -{})", outward + 1);
            return Ok(());
        }
        self.out.push(opener);
        self.enclosing.push(container);
        for (position, &item) in items.iter().enumerate() {
            match position {
                0 => self.gap(padding),
                _ if is_hash && position % 2 == 1 => self.out.push_str(": "),
                _ => {
                    self.out.push(',');
                    self.gap(" ");
                }
            }
            let start = self.out.len();
            self.value(item)?;
            self.machine.heap.work(self.out.len() - start)?;
            self.machine.heap.afford(self.out.len())?;
        }
        self.enclosing.pop();
        if !items.is_empty() {
            self.gap(padding);
        }
        self.out.push(closer);
        Ok(())
    }

    fn gap(&mut self, on_one_line: &str) {
        match self.has_newlines {
            true => _ = write!(self.out, "\n{:1$}", "", 2 * self.enclosing.len()),
            false => self.out.push_str(on_one_line),
        }
    }
}
