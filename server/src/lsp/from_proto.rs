//! From the protocol's types to those of `analysis`.

use analysis::text::{self, ColumnUnit, LineIndex, Source};
use analysis::{TextRange, TextSize};
use tower_lsp_server::ls_types::{Position, Range, TextDocumentContentChangeEvent};

pub(super) use super::uri::to_path as path;

pub(super) fn offset(lines: &LineIndex, position: Position, unit: ColumnUnit) -> TextSize {
    lines.offset(text::Position { line: position.line, column: position.character }, unit)
}

pub(super) fn range(lines: &LineIndex, range: Range, unit: ColumnUnit) -> TextRange {
    TextRange::empty(offset(lines, range.start, unit)).cover_offset(offset(lines, range.end, unit))
}

pub(super) fn apply_changes(source: &Source, changes: Vec<TextDocumentContentChangeEvent>, unit: ColumnUnit) -> String {
    let mut text = source.text().to_owned();
    let (mut lines, mut first_stale_line) = (None, 0);
    for change in changes {
        let Some(changed) = change.range else {
            (text, first_stale_line) = (change.text, 0);
            continue;
        };
        // Editors send a batch from the bottom up, so one index usually serves all of it.
        if changed.start.line.max(changed.end.line) >= first_stale_line {
            lines = None;
        }
        let lines = lines.get_or_insert_with(|| LineIndex::new(&source.with_text(&text)));
        let replaced = range(lines, changed, unit);
        first_stale_line = lines.line(replaced.start());
        text.replace_range(std::ops::Range::<usize>::from(replaced), &change.text);
    }
    text
}
