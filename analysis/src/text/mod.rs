//! Source text: its encoding, its lines, and small helpers for putting things into words.

mod lines;
mod source;

use syntax::{TextRange, TextSize};

pub use self::lines::{ColumnUnit, LineIndex, Position};
pub use self::source::Source;

/// `1 lane`, `2 lanes`.
pub fn count<N: std::fmt::Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// A user's text as Markdown that shows it as it is, so that it cannot hold a link or an image.
pub(crate) fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\n' => escaped.push_str("  \n"),
            _ if character.is_control() => escaped.push(' '),
            _ if "\\`*_[]<>#|~&!$".contains(character) => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// The first row is the head. Cells are padded, since some editors show a table as it is written.
pub(crate) fn markdown_table(mut rows: Vec<Vec<String>>) -> String {
    let last = rows[0].len() - 1;
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().filter(|_| column < last);
    let widths: Vec<_> = (0..=last).map(|column| width(column).unwrap_or(3)).collect();
    rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    let line = |row: &Vec<String>| {
        String::from_iter(row.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:width$} ")))
    };
    rows.iter().map(|row| line(row) + "|\n").collect()
}

pub(crate) fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// The line that holds `offset`, without its line end.
pub(crate) fn line_at(text: &str, offset: TextSize) -> TextRange {
    let (before, after) = text.split_at(offset.into());
    range(before.rfind('\n').map_or(0, |at| at + 1), before.len() + after.find(['\r', '\n']).unwrap_or(after.len()))
}

/// The line end that new lines in this text should have.
pub fn line_end(text: &str) -> &'static str {
    if text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')) { "\r\n" } else { "\n" }
}

pub(crate) fn indentation_at(text: &str, offset: TextSize) -> &str {
    let line = &text[line_at(text, offset)];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
