//! `column`: the place within a line, and the byte above it.

use super::ContextView;

const ROW_CELLS: usize = 2048;

#[derive(Clone, Copy)]
struct Row {
    cells: [u8; ROW_CELLS],
    length: usize,
    first: u8,
}

pub(in crate::languages::fx) struct Column {
    limit: usize,
    largest_first: u8,
    newline: u8,
    rows: [Row; 4],
    current: usize,
}

impl Column {
    pub(super) fn new(limit: i32, largest_first: u8, newline: u8) -> Self {
        let rows = [Row { cells: [0; ROW_CELLS], length: 0, first: 0 }; 4];
        Self { limit: limit.max(1) as usize, largest_first, newline, rows, current: 0 }
    }

    pub(super) fn view(&self) -> ContextView {
        let row = |age: usize| &self.rows[(self.current + 4 - age) % 4];
        ContextView::Column(std::array::from_fn(|age| row(age).cells[..row(age).length].to_vec()))
    }

    pub(super) fn feed(&mut self, byte: u8) -> i32 {
        let row = &mut self.rows[self.current];
        row.cells[row.length] = byte;
        row.length = (row.length + 1) % ROW_CELLS;
        if byte == self.newline {
            self.current = (self.current + 1) % 4;
            // The other cells keep what they held four rows ago.
            let row = &mut self.rows[self.current];
            (row.length, row.first, row.cells[0]) = (0, 0, 0);
        }
        let row = &mut self.rows[self.current];
        let width = self.limit.min(row.length + 1);
        let is_fresh = byte != self.newline && width == 2;
        if is_fresh {
            row.first = byte.min(self.largest_first);
        }
        let (first, above) = (row.first, self.rows[(self.current + 3) % 4].cells[width - 1]);
        i32::from(first) + ((width as i32) << 8) + (i32::from(above) << 16) + (i32::from(is_fresh) << 24)
    }
}
