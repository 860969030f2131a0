//! UAS, whose context is the last few bits, wherever in a byte they fall.

use super::{Bit, Recipe};
use crate::Cause;
use crate::engine::zeroed::Table;

pub(in crate::languages::fx) struct Uas {
    /// Each xor [`Self::START`].
    cells: Table<u8>,
    mask: u32,
    rate: u32,
    history: u32,
    current: usize,
    was_open: bool,
    is_open: bool,
}

impl Uas {
    const START: u8 = 128;

    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let cells = Table::zeroed(1 << recipe.get("bits"), recipe.bytes)?;
        let (mask, rate) = (recipe.get("mask") as u32, recipe.get("rate") as u32);
        Ok(Self { cells, mask, rate, history: 0, current: 0, was_open: false, is_open: false })
    }

    #[inline]
    pub(in crate::languages::fx) fn drive(&mut self, gate: i32) {
        self.was_open = std::mem::replace(&mut self.is_open, gate & 15 > 6);
    }

    #[inline]
    pub(in crate::languages::fx) fn predict(&mut self, bit: &Bit) -> i32 {
        self.history = (self.history << 1 | bit.y as u32) & self.mask;
        if self.was_open {
            let cell = i32::from(self.cells[self.current] ^ Self::START);
            self.cells[self.current] = (cell + (256 * bit.y - cell + 16).wrapping_shr(self.rate)) as u8 ^ Self::START;
        }
        if !self.is_open {
            return 2048;
        }
        self.current = self.history as usize;
        bit.curves.squash(16 * i32::from(self.cells[self.current] ^ Self::START) - 2048)
    }
}
