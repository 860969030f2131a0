//! Input sets, and MX, which mixes one.

use std::{array, slice};

use super::Recipe;
use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::curves::Curves;
use crate::languages::fx::simd::{self, BLOCK, Block, Kernels};
use crate::languages::fx::{Component, Plan};

/// Cells are never cleared, so one that is not rewritten for a bit keeps its old value.
pub(in crate::languages::fx) struct InputSet {
    /// With room after the `blocks` that mixers read, for inputs that were not counted.
    cells: Table<Block>,
    blocks: usize,
    pub(in crate::languages::fx) cursor: usize,
}

impl InputSet {
    pub(in crate::languages::fx) fn new(counted: u32, max: u32) -> Result<Self, Cause> {
        let blocks = |inputs: u32| (inputs as usize).div_ceil(BLOCK);
        Ok(Self { cells: Table::zeroed(blocks(counted.max(max)) as u64, 0)?, blocks: blocks(counted), cursor: 0 })
    }

    #[inline]
    pub(in crate::languages::fx) fn append(&mut self, count: usize) -> &mut [i16] {
        self.cursor += count;
        self.latest(count)
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn extend(&mut self, inputs: impl ExactSizeIterator<Item = i32>) {
        for (cell, input) in self.append(inputs.len()).iter_mut().zip(inputs) {
            *cell = input as i16;
        }
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn cells(&self) -> &[i16] {
        self.cells.as_flattened()
    }

    /// The last so many cells that were appended.
    #[inline]
    pub(in crate::languages::fx) fn latest(&mut self, count: usize) -> &mut [i16] {
        &mut self.cells.as_flattened_mut()[self.cursor - count..self.cursor]
    }

    /// The cells from the cursor on.
    #[inline]
    pub(super) fn room(&mut self) -> &mut [i16] {
        &mut self.cells.as_flattened_mut()[self.cursor..]
    }

    /// `BLOCKS` is their number, so that loops over them unroll, or else 0.
    #[inline(always)]
    fn inputs<const BLOCKS: usize>(&self) -> &[Block] {
        &self.cells[..if BLOCKS == 0 { self.blocks } else { BLOCKS }]
    }
}

/// Rows of up to so many blocks have their loops unrolled.
const MAX_SHORT_ROW: usize = 16;

/// How many blocks a row of weights takes. A long one starts at a cache line, so that no load spans two.
#[inline(always)]
fn stride(blocks: usize) -> usize {
    if blocks > MAX_SHORT_ROW { blocks.next_multiple_of(2) } else { blocks }
}

pub(in crate::languages::fx) struct Mx {
    weights: Table<Block>,
    /// The context that made the last prediction.
    context: u32,
    probability: i32,
    scale: i32,
    dead_zone: i32,
    rate: i32,
}

impl Mx {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let blocks = Self::blocks(recipe.component, recipe.plan);
        Ok(Self {
            weights: Table::zeroed(stride(blocks) as u64 * recipe.size("contexts"), recipe.bytes / 64)?,
            context: 0,
            probability: 2048,
            scale: recipe.get("scale"),
            dead_zone: recipe.get("dead-zone"),
            rate: recipe.get("rate"),
        })
    }

    /// The length of its inputs.
    pub(in crate::languages::fx) fn blocks(component: &Component, plan: &Plan) -> usize {
        component.read_set.map_or(0, |set| plan.sets[set as usize] as usize).div_ceil(BLOCK)
    }

    /// The context that made the last prediction, and its weights.
    pub(in crate::languages::fx) fn selected(&self, blocks: usize) -> (u32, &[Block]) {
        (self.context, &self.weights[self.context as usize * stride(blocks)..][..blocks])
    }

    #[inline(always)]
    fn row(&mut self, blocks: usize) -> &mut [Block] {
        let first = self.context as usize * stride(blocks);
        &mut self.weights[first..first + blocks]
    }

    #[inline(always)]
    fn prefetch(&self, context: i32, blocks: usize) {
        if context as u32 != self.context {
            (0..blocks.div_ceil(2))
                .for_each(|line| simd::prefetch(&self.weights, context as usize * stride(blocks) + 2 * line));
        }
    }

    /// The weights to train and their error, unless that is within the dead zone.
    #[inline(always)]
    fn lesson(&mut self, y: i32, blocks: usize) -> Option<(&mut [Block], i16)> {
        let error = (((y << 12) - self.probability) * self.rate / 4).clamp(i16::MIN.into(), i16::MAX.into());
        if error.abs() > self.dead_zone { Some((self.row(blocks), error as i16)) } else { None }
    }

    /// Trains mixers of one set, and asks for the weights of their next `contexts`. `BLOCKS` is as for the inputs.
    #[inline(always)]
    pub(in crate::languages::fx) fn train_all<const BLOCKS: usize>(
        mixers: &mut [Self],
        contexts: &[i32],
        set: &InputSet,
        y: i32,
        kernels: Kernels,
    ) {
        let (inputs, mut waiting) = (set.inputs::<BLOCKS>(), None);
        for (mixer, &context) in mixers.iter_mut().zip(contexts) {
            mixer.prefetch(context, inputs.len());
            let Some(lesson) = mixer.lesson(y, inputs.len()) else { continue };
            // Long rows go in pairs, which share the work on the inputs.
            match waiting.take() {
                _ if BLOCKS > 0 => kernels.for_short_rows().train(inputs, [lesson]),
                Some(first) => kernels.train(inputs, [first, lesson]),
                None => waiting = Some(lesson),
            }
        }
        if let Some(last) = waiting {
            kernels.train(inputs, [last]);
        }
    }

    /// Has mixers of one set fill a slot each.
    #[inline(always)]
    pub(in crate::languages::fx) fn predict_all<const BLOCKS: usize>(
        mixers: &mut [Self],
        contexts: &[i32],
        set: &InputSet,
        slots: &mut [i32],
        curves: &Curves,
        kernels: Kernels,
    ) {
        let (inputs, mut done) = (set.inputs::<BLOCKS>(), 0);
        let kernels = if BLOCKS == 0 { kernels } else { kernels.for_short_rows() };
        if BLOCKS == 0 {
            for group in mixers.as_chunks_mut::<4>().0 {
                Self::predict(group, &contexts[done..], inputs, &mut slots[done..], curves, kernels);
                done += 4;
            }
        }
        for ((mixer, context), slot) in mixers[done..].iter_mut().zip(&contexts[done..]).zip(&mut slots[done..]) {
            Self::predict(
                array::from_mut(mixer),
                slice::from_ref(context),
                inputs,
                slice::from_mut(slot),
                curves,
                kernels,
            );
        }
    }

    #[inline(always)]
    fn predict<const COUNT: usize>(
        mixers: &mut [Self; COUNT],
        contexts: &[i32],
        inputs: &[Block],
        slots: &mut [i32],
        curves: &Curves,
        kernels: Kernels,
    ) {
        let mut rows = [&[][..]; COUNT];
        for (at, (mixer, row)) in mixers.iter_mut().zip(&mut rows).enumerate() {
            mixer.context = contexts[at] as u32;
            *row = mixer.row(inputs.len());
        }
        let dots = kernels.dot(inputs, rows);
        for (at, mixer) in mixers.iter_mut().enumerate() {
            mixer.probability = curves.squash(dots[at].wrapping_mul(mixer.scale) >> 11);
            slots[at] = mixer.probability;
        }
    }
}
