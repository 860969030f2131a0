//! SCM, SM and UAS: tables of plain probabilities, indexed directly.

use std::hint::select_unpredictable;

use super::{Bit, Recipe};
use crate::table::Table;
use crate::{Cause, simd};

/// Follows the bits of a symbol down the binary tree of cells that a context owns.
struct Walk {
    mask: u32,
    tree_size: usize,
    base: usize,
    /// The bits of the symbol so far, behind a leading 1.
    path: usize,
    current: usize,
}

impl Walk {
    fn new(recipe: &Recipe, symbol_bits: u32) -> Self {
        let tree_size = (1 << symbol_bits) - 1;
        Self { mask: (1 << recipe.get("bits")) - 1, tree_size, base: 0, path: tree_size, current: 0 }
    }

    fn cells(&self) -> u64 {
        (u64::from(self.mask) + 1) * self.tree_size as u64
    }

    /// Goes to a leaf, from which the next step leads to the root.
    #[inline]
    fn restart(&mut self, context: i32) {
        (self.base, self.path) = ((context as u32 & self.mask) as usize * self.tree_size, self.tree_size);
    }

    #[inline]
    fn step<T>(&mut self, bit: &Bit, cells: &[T]) {
        let child = 2 * self.path + bit.y as usize;
        self.path = select_unpredictable(child > self.tree_size, 1, child);
        self.current = self.base + self.path - 1;
        simd::prefetch(cells, self.current);
    }
}

pub(in crate::fx) struct Scm {
    /// Each xor [`Self::START`].
    cells: Table<u16>,
    walk: Walk,
}

impl Scm {
    const START: u16 = 0x7fff;

    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let walk = Walk::new(recipe, 8);
        Ok(Self { cells: Table::zeroed(walk.cells(), recipe.direct_touches())?, walk })
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, context: i32) {
        self.walk.restart(context);
    }

    #[inline]
    pub(in crate::fx) fn learn(&mut self, bit: &Bit) {
        let cells = &mut *self.cells;
        let cell = i32::from(cells[self.walk.current] ^ Self::START);
        cells[self.walk.current] = (cell + (((bit.y << 16) - cell + 64) >> 7)) as u16 ^ Self::START;
        self.walk.step(bit, cells);
    }

    #[inline]
    pub(in crate::fx) fn inputs(&self, bit: &Bit) -> [i16; 2] {
        let p = i32::from(self.cells[self.walk.current] ^ Self::START) >> 4;
        [bit.curves.stretch(p) / 4, (p - 2048) / 8].map(|input| input as i16)
    }
}

pub(in crate::fx) struct Sm {
    /// Each xor [`Self::START`].
    cells: Table<u32>,
    walk: Walk,
    gain: i32,
}

impl Sm {
    const START: u32 = 0x7ff << 20;

    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let walk = Walk::new(recipe, recipe.get("symbol-bits") as u32);
        Ok(Self { cells: Table::zeroed(walk.cells(), recipe.direct_touches())?, walk, gain: recipe.get("gain") })
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, context: i32) {
        self.walk.restart(context);
    }

    #[inline]
    pub(in crate::fx) fn learn(&mut self, bit: &Bit) {
        let cells = &mut *self.cells;
        let cell = cells[self.walk.current] ^ Self::START;
        let change = ((bit.y << 19) - (cell >> 13) as i32).wrapping_mul(bit.curves.recip(cell)) & !1023;
        cells[self.walk.current] =
            cell.wrapping_add(u32::from(cell & 1023 < 1023)).wrapping_add(change as u32) ^ Self::START;
        self.walk.step(bit, cells);
    }

    #[inline]
    pub(in crate::fx) fn inputs(&self, bit: &Bit) -> [i16; 2] {
        let p = ((self.cells[self.walk.current] ^ Self::START) >> 20) as i32;
        [bit.curves.stretch(p) * self.gain / 32, (p - 2048) * self.gain / 64].map(|input| input as i16)
    }
}

pub(in crate::fx) struct Uas {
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

    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let cells = Table::zeroed(1 << recipe.get("bits"), recipe.bytes)?;
        let (mask, rate) = (recipe.get("mask") as u32, recipe.get("rate") as u32);
        Ok(Self { cells, mask, rate, history: 0, current: 0, was_open: false, is_open: false })
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, gate: i32) {
        self.was_open = std::mem::replace(&mut self.is_open, gate & 15 > 6);
    }

    #[inline]
    pub(in crate::fx) fn predict(&mut self, bit: &Bit) -> i32 {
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
