//! Input sets, and MX, which mixes one.

use super::{Bit, Recipe};
use crate::Cause;
use crate::simd::{self, BLOCK, Block, Kernels};
use crate::table::Table;

/// Cells are never cleared, so one that is not rewritten for a bit keeps its old value.
pub(in crate::fx) struct InputSet {
    /// With room after the `blocks` that mixers read, for inputs that were not counted.
    cells: Table<Block>,
    blocks: usize,
    pub(in crate::fx) cursor: usize,
}

impl InputSet {
    pub(in crate::fx) fn new(counted: u32, most: u32) -> Result<Self, Cause> {
        let blocks = |inputs: u32| (inputs as usize).div_ceil(BLOCK);
        Ok(Self { cells: Table::zeroed(blocks(counted.max(most)) as u64, 0)?, blocks: blocks(counted), cursor: 0 })
    }

    #[inline]
    pub(in crate::fx) fn append(&mut self, count: usize) -> &mut [i16] {
        self.cursor += count;
        &mut self.cells.as_flattened_mut()[self.cursor - count..self.cursor]
    }

    #[inline(always)]
    pub(in crate::fx) fn extend<const N: usize>(&mut self, inputs: impl ExactSizeIterator<Item = [i16; N]>) {
        for (cells, inputs) in self.append(N * inputs.len()).as_chunks_mut().0.iter_mut().zip(inputs) {
            *cells = inputs;
        }
    }

    /// The cells from the cursor on.
    #[inline]
    pub(super) fn room(&mut self) -> &mut [i16] {
        &mut self.cells.as_flattened_mut()[self.cursor..]
    }

    #[inline]
    fn inputs(&self) -> &[Block] {
        &self.cells[..self.blocks]
    }
}

pub(in crate::fx) struct Mx {
    weights: Table<Block>,
    blocks: usize,
    contexts: u32,
    /// The first block of the selected context.
    selected: usize,
    probability: i32,
    set: usize,
    scale: i32,
    dead_zone: i32,
    rate: i32,
    kernels: Kernels,
}

impl Mx {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let set = recipe.component.read_set.unwrap_or(0) as usize;
        let blocks = (recipe.plan.sets[set] as usize).div_ceil(BLOCK);
        Ok(Self {
            weights: Table::zeroed(blocks as u64 * recipe.size("contexts"), recipe.bytes / 64)?,
            blocks,
            contexts: recipe.get("contexts") as u32,
            selected: 0,
            probability: 2048,
            set,
            scale: recipe.get("scale"),
            dead_zone: recipe.get("dead-zone"),
            rate: recipe.get("rate"),
            kernels: Kernels::best(),
        })
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, context: i32) -> Result<(), Cause> {
        if context as u32 >= self.contexts {
            return Err(self.outside(context));
        }
        let selected = context as usize * self.blocks;
        if std::mem::replace(&mut self.selected, selected) != selected {
            (0..self.blocks).step_by(2).for_each(|block| simd::prefetch(&self.weights, selected + block));
        }
        Ok(())
    }

    #[cold]
    fn outside(&self, context: i32) -> Cause {
        Cause::error(format!("context {context} is outside this mixer, which has 0 to {}", self.contexts - 1))
    }

    #[inline]
    pub(in crate::fx) fn predict(&mut self, sets: &[InputSet], bit: &Bit) -> i32 {
        let dot = self.kernels.dot(sets[self.set].inputs(), &self.weights[self.selected..][..self.blocks]);
        self.probability = bit.curves.squash(dot.wrapping_mul(self.scale) >> 11);
        self.probability
    }

    #[inline(always)]
    pub(in crate::fx) fn train(&mut self, sets: &[InputSet], y: i32) {
        let error = (((y << 12) - self.probability) * self.rate / 4).clamp(i16::MIN.into(), i16::MAX.into());
        if error.abs() > self.dead_zone {
            let weights = &mut self.weights[self.selected..][..self.blocks];
            self.kernels.train(sets[self.set].inputs(), weights, error as i16);
        }
    }
}
