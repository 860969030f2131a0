//! `table`: where the cell above the current one starts.

use super::ContextView;

const MAX_ROW_LENGTH: usize = 32;

#[derive(Default)]
pub(in crate::languages::fx) struct Table {
    is_active: bool,
    /// The positions at which each of the last four rows' cells start.
    rows: [Vec<i32>; 4],
    current: usize,
    cell_count: usize,
    context: i32,
}

/// For each (value, mask) pair of an `int` array, whether it matches.
fn matches(value: i32, array: &[u8]) -> impl Iterator<Item = bool> {
    let pairs = array.as_chunks::<4>().0.as_chunks::<2>().0.iter().map(|pair| pair.map(i32::from_le_bytes));
    pairs.map(move |[wanted, mask]| value & mask == wanted)
}

impl Table {
    pub(super) fn view(&self) -> ContextView {
        let rows = std::array::from_fn(|age| self.rows[(self.current + 4 - age) % 4].clone());
        ContextView::Table { is_active: self.is_active, rows }
    }

    pub(super) fn feed(&mut self, value: i32, position: i32, marks: &[u8], cells: &[u8]) -> i32 {
        let mut marks = matches(value, marks);
        let [is_start, is_end, is_new_row] = std::array::from_fn(|_| marks.next() == Some(true));
        if is_start && !self.is_active {
            self.is_active = true;
        } else if is_end {
            (self.is_active, self.context) = (false, 0);
            self.rows.iter_mut().for_each(Vec::clear);
        }
        if self.is_active && is_new_row {
            self.current = (self.current + 1) % 4;
            self.rows[self.current].clear();
            self.rows[self.current].push(position);
            self.cell_count = 0;
        }
        if self.is_active && matches(value, cells).any(|is_separator| is_separator) {
            let row = &mut self.rows[self.current];
            row.push(position);
            row.truncate(row.len() % MAX_ROW_LENGTH);
            let above = &self.rows[(self.current + 3) % 4];
            self.context = above.get(self.cell_count).or(above.last()).copied().unwrap_or(self.context);
            self.cell_count += 1;
        }
        self.context
    }
}
