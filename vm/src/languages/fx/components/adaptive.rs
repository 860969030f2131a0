//! The adaptive map, and SMC, which is one on its own.

use super::{Bit, Recipe};
use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::simd;

/// A cell holds a probability in its high 22 bits and a count in the low 10.
#[inline]
fn trained(cell: u32, limit: i32, bit: &Bit) -> u32 {
    let error = (bit.y << 20) - (cell >> 12) as i32;
    let change = error.wrapping_mul(bit.curves.recip(cell)).wrapping_add(512) & !1023;
    cell.wrapping_add(u32::from(((cell & 1023) as i32) < limit)).wrapping_add(change as u32)
}

/// Learns what each bit-history state predicts.
#[derive(Clone)]
pub(super) struct StateMap {
    cells: [u32; 256],
    current: u8,
}

impl StateMap {
    pub(super) fn new(recipe: &Recipe) -> Self {
        Self { cells: recipe.states.first_cells(), current: 0 }
    }

    #[inline]
    pub(super) fn look_up(&mut self, state: u8, limit: i32, bit: &Bit) -> i32 {
        let cell = &mut self.cells[usize::from(self.current)];
        *cell = trained(*cell, limit, bit);
        self.current = state;
        (self.cells[usize::from(state)] >> 20) as i32
    }
}

const HALF: u32 = 1 << 31;

pub(in crate::languages::fx) struct Smc {
    /// Each less [`HALF`].
    cells: Table<u32>,
    mask: u32,
    current: usize,
    limit: i32,
}

impl Smc {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let contexts = recipe.size("contexts");
        let mut cells = Table::zeroed(contexts, recipe.direct_touches())?;
        if contexts == 256 {
            cells.copy_from_slice(&recipe.states.first_cells().map(|cell| cell ^ HALF));
        }
        Ok(Self { cells, mask: contexts as u32 - 1, current: 0, limit: recipe.get("limit") })
    }

    #[inline]
    pub(in crate::languages::fx) fn drive(&mut self, context: i32, bit: &Bit) {
        let cells = &mut *self.cells;
        cells[self.current] = trained(cells[self.current] ^ HALF, self.limit, bit) ^ HALF;
        self.current = (context as u32 & self.mask) as usize;
        simd::prefetch(cells, self.current);
    }

    #[inline]
    pub(in crate::languages::fx) fn input(&self, bit: &Bit) -> i32 {
        bit.curves.stretch(self.probability())
    }

    #[inline]
    pub(in crate::languages::fx) fn probability(&self) -> i32 {
        ((self.cells[self.current] ^ HALF) >> 20) as i32
    }
}
