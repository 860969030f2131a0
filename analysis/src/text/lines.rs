//! Offsets to lines and columns, and back.
//!
//! The protocol ends a line at LF, CRLF or a lone CR. The `line-index` crate ignores the last.

use syntax::TextSize;

use super::Source;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Character,
}

impl ColumnUnit {
    fn of(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Character => 1,
        }
    }
}

/// A line and a column, which both count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LineIndex {
    source: Source,
    starts: Vec<usize>,
    is_ascii: bool,
}

impl LineIndex {
    pub fn new(source: &Source) -> Self {
        let bytes = source.text().as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let starts = [source.mark_length()].into_iter().chain(ends.map(|at| at + 1));
        Self { source: source.clone(), starts: starts.collect(), is_ascii: bytes.is_ascii() }
    }

    pub fn line(&self, offset: TextSize) -> u32 {
        self.starts.partition_point(|&start| start <= offset.into()).saturating_sub(1) as u32
    }

    pub fn position(&self, offset: TextSize, unit: ColumnUnit) -> Position {
        let line = self.line(offset);
        let before = self.source.text().get(self.starts[line as usize]..offset.into()).unwrap_or_default();
        let column = if self.is_ascii { before.len() as u32 } else { before.chars().map(|it| unit.of(it)).sum() };
        Position { line, column }
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> TextSize {
        let text = self.source.text();
        let Some(&start) = self.starts.get(position.line as usize) else { return TextSize::of(text) };
        let mut column = 0;
        let mut characters = text[start..].char_indices();
        let found = characters.find(|&(_, character)| {
            column += unit.of(character);
            column > position.column || matches!(character, '\r' | '\n')
        });
        TextSize::new(found.map_or(text.len(), |(at, _)| start + at) as u32)
    }
}
