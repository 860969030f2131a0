//! APM1 and APM2, which refine a prediction by interpolating along a learnt curve.

use super::{Bit, NotAProbability, Recipe, Slots, probability};
use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::curves::CURVES;
use crate::languages::fx::simd;

const POINTS: usize = 33;

pub(in crate::languages::fx) struct Apm1 {
    /// Each less its entry in `start`.
    cells: Table<u16>,
    start: [u16; POINTS],
    mask: u32,
    rate: u32,
    source: u8,
    /// The row and the first of the two points that the last prediction used.
    used: (usize, usize),
}

impl Apm1 {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let contexts = recipe.size("contexts");
        Ok(Self {
            cells: Table::zeroed(contexts * POINTS as u64, recipe.direct_touches())?.warmed(recipe.bytes),
            start: std::array::from_fn(|point| 16 * CURVES.squash(128 * (point as i32 - 16)) as u16),
            mask: contexts as u32 - 1,
            rate: recipe.get("rate") as u32,
            source: recipe.get("source") as u8,
            used: (0, 0),
        })
    }

    #[inline]
    fn row(&self, context: i32) -> usize {
        (context as u32 & self.mask) as usize * POINTS
    }

    #[inline]
    pub(in crate::languages::fx) fn prefetch(&self, context: i32) {
        simd::prefetch(&self.cells, self.row(context));
        simd::prefetch(&self.cells, self.row(context) + POINTS - 1);
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn predict(
        &mut self,
        context: i32,
        slots: &Slots,
        bit: &Bit,
    ) -> Result<i32, NotAProbability> {
        let (next_row, cells) = (self.row(context), &mut *self.cells);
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
    mask: u32,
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
        Ok(Self {
            // With one step, the last row reads a neighbour that has no weight.
            cells: Table::zeroed(contexts * steps as u64 + 1, recipe.direct_touches())?.warmed(recipe.bytes),
            start,
            mask: contexts as u32 - 1,
            steps: steps as u32,
            source: recipe.get("source") as u8,
            chosen: (0, 0),
        })
    }

    #[inline]
    pub(in crate::languages::fx) fn prefetch(&self, context: i32) {
        let row = ((context as u32 & self.mask) * self.steps) as usize;
        simd::prefetch(&self.cells, row);
        simd::prefetch(&self.cells, row + self.steps as usize - 1);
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
        let first = (*context as u32 & self.mask) * self.steps + point;
        *context = first as i32;
        let nearer = weight >> 11;
        self.chosen = ((first + nearer) as usize, (point + nearer) as u8);
        let at = |n: u32| cells[(first + n) as usize].wrapping_add(self.start[(point + n) as usize & 255]) >> 13;
        Ok(((at(0) * (4096 - weight) + at(1) * weight) >> 19) as i32)
    }
}
