//! APM1 and APM2, which refine a prediction by interpolating along a learnt curve.

use std::hint::select_unpredictable;

use bytemuck::Pod;

use super::{Bit, NotAProbability, Recipe, Slots, probability};
use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::curves::CURVES;
use crate::languages::fx::{Component, simd};

const POINTS: usize = 33;
/// A smaller table takes little memory and few entries of the TLB, however it is touched.
const MIN_PACKED_BYTES: u64 = 4 << 20;
/// A guess at the bytes of the stream for each page that gets touched. Hashes are usual as contexts here.
const BYTES_PER_TOUCH: u64 = 256;

/// Where each context's curve is. A hashed context reaches every page of a flat table even on a short stream, so a
/// large table that the stream will not fill keeps its curves in the order of their first use.
struct Rows {
    mask: u32,
    /// Each context's row plus 1, or 0 if it has none yet. `None` for a flat table.
    directory: Option<Table<u32>>,
    used: u32,
}

pub(in crate::languages::fx) fn may_be_packed(apm: &Component) -> bool {
    apm.memory >= MIN_PACKED_BYTES
}

impl Rows {
    /// Also gives a table of so many cells. Context 0 has row 0 either way.
    fn new<T: Pod>(recipe: &Recipe, cells: u64) -> Result<(Self, Table<T>), Cause> {
        let (contexts, bytes) = (recipe.size("contexts"), recipe.bytes);
        let mut rows = Self { mask: contexts as u32 - 1, directory: None, used: 0 };
        if !may_be_packed(recipe.component) || contexts < bytes {
            return Ok((rows, Table::zeroed(cells, bytes / BYTES_PER_TOUCH)?.warmed(bytes)));
        }
        rows.directory = Some(Table::zeroed(contexts, bytes / BYTES_PER_TOUCH)?.warmed(bytes));
        rows.place(0);
        Ok((rows, Table::paged(cells, bytes * recipe.component.memory / contexts > MIN_PACKED_BYTES / 2)?))
    }

    /// Starts loading the context's curve of `length` cells. If its row is not known yet, a first call only asks
    /// for that, and one that `is_last` waits for it.
    #[inline(always)]
    fn prefetch<T>(&mut self, cells: &[T], length: usize, context: i32, is_last: bool) {
        match &self.directory {
            Some(directory) if !is_last => simd::prefetch(directory, (context as u32 & self.mask) as usize),
            None if is_last => {}
            _ => {
                let first = self.place(context) * length;
                simd::prefetch(cells, first);
                simd::prefetch(cells, first + length - 1);
            }
        }
    }

    #[inline(always)]
    fn place(&mut self, context: i32) -> usize {
        let context = (context as u32 & self.mask) as usize;
        let Some(directory) = &mut self.directory else { return context };
        let (entry, used) = (&mut directory[context], self.used);
        self.used += u32::from(*entry == 0);
        *entry = select_unpredictable(*entry == 0, used + 1, *entry);
        *entry as usize - 1
    }
}

pub(in crate::languages::fx) struct Apm1 {
    /// Each less its entry in `start`.
    cells: Table<u16>,
    start: [u16; POINTS],
    rows: Rows,
    rate: u32,
    source: u8,
    /// The row and the first of the two points that the last prediction used.
    used: (usize, usize),
}

impl Apm1 {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let (rows, cells) = Rows::new(recipe, recipe.size("contexts") * POINTS as u64)?;
        Ok(Self {
            cells,
            start: std::array::from_fn(|point| 16 * CURVES.squash(128 * (point as i32 - 16)) as u16),
            rows,
            rate: recipe.get("rate") as u32,
            source: recipe.get("source") as u8,
            used: (0, 0),
        })
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn prefetch(&mut self, context: i32, is_last: bool) {
        self.rows.prefetch(&self.cells, POINTS, context, is_last);
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn predict(
        &mut self,
        context: i32,
        slots: &Slots,
        bit: &Bit,
    ) -> Result<i32, NotAProbability> {
        let (next_row, cells) = (self.rows.place(context) * POINTS, &mut *self.cells);
        let goal = (bit.y << 16).wrapping_add(bit.y.wrapping_shl(self.rate)).wrapping_sub(2 * bit.y);
        // `first` is never the last point. The remainders say so, which spares the bounds checks.
        let (row, first) = self.used;
        for (cell, start) in cells[row + first..][..2].iter_mut().zip(&self.start[first % (POINTS - 1)..]) {
            let change = goal.wrapping_sub(cell.wrapping_add(*start).into()).wrapping_shr(self.rate);
            *cell = cell.wrapping_add(change as u16);
        }
        let stretched = bit.curves.stretch(probability(slots, self.source)?);
        let (first, weight) = (((stretched + 2048) as usize >> 7) % (POINTS - 1), stretched & 127);
        self.used = (next_row, first);
        let points = &cells[next_row + first..][..2];
        let at = |n: usize| i32::from(points[n].wrapping_add(self.start[first + n]));
        Ok((at(0) * (128 - weight) + at(1) * weight) >> 11)
    }
}

pub(in crate::languages::fx) struct Apm2 {
    /// Each less its entry in `start`.
    cells: Table<u32>,
    start: [u32; 256],
    rows: Rows,
    steps: u32,
    source: u8,
    /// The cell to train, and its point on the curve.
    chosen: (usize, u8),
}

impl Apm2 {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let (contexts, steps) = (recipe.size("contexts"), recipe.get("steps"));
        let start = std::array::from_fn(|point| {
            let p = CURVES.squash((2 * (point as i32 % steps) + 1) * 4096 / (2 * steps) - 2048);
            ((p as u32) << 20).wrapping_add(recipe.get("first-count") as u32)
        });
        // With one step, the last row reads a neighbour that has no weight.
        let (rows, cells) = Rows::new(recipe, contexts * steps as u64 + 1)?;
        Ok(Self { cells, start, rows, steps: steps as u32, source: recipe.get("source") as u8, chosen: (0, 0) })
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn prefetch(&mut self, context: i32, is_last: bool) {
        self.rows.prefetch(&self.cells, self.steps as usize, context, is_last);
    }

    /// Overwrites `context` with a cell's index, which is used if no `vmx` follows.
    #[inline(always)]
    pub(in crate::languages::fx) fn predict(
        &mut self,
        context: &mut i32,
        slots: &Slots,
        bit: &Bit,
    ) -> Result<i32, NotAProbability> {
        let cells = &mut *self.cells;
        let (index, point) = self.chosen;
        let cell = cells[index].wrapping_add(self.start[usize::from(point)]);
        let change = (((bit.y << 22) - (cell >> 10) as i32) >> 3).wrapping_mul(bit.curves.recip(cell)) & !1023;
        cells[index] = cells[index].wrapping_add(u32::from(cell & 1023 < 255)).wrapping_add(change as u32);

        let along = (bit.curves.stretch(probability(slots, self.source)?) + 2048) as u32 * (self.steps - 1);
        let (point, weight) = (along >> 12, along & 4095);
        let first = self.rows.place(*context) as u32 * self.steps + point;
        *context = ((*context as u32 & self.rows.mask) * self.steps + point) as i32;
        let nearer = weight >> 11;
        self.chosen = ((first + nearer) as usize, (point + nearer) as u8);
        let at = |n: u32| cells[(first + n) as usize].wrapping_add(self.start[(point + n) as usize & 255]) >> 13;
        Ok(((at(0) * (4096 - weight) + at(1) * weight) >> 19) as i32)
    }
}
