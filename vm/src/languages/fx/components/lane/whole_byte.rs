//! A lane on a byte that is known in advance.
//!
//! The byte's eight steps are those from `bpos` 1 to 7, and then `bpos` 0 with the next context. The lane first
//! finds all their states in the table, and then turns them into inputs, which concerns no other lane.

use std::hint::select_unpredictable;

use super::{INPUTS, Lane, Mode, RUN, UNSET, inputs, pack};
use crate::languages::fx::components::{Bit, bucket};
use crate::languages::fx::curves::Curves;
use crate::languages::fx::hash_table::{LINE, Open};
use crate::languages::fx::simd;

pub(in crate::languages::fx::components) const STEPS: usize = 8;

/// What follows from a byte alone, worked out once for all lanes.
pub(in crate::languages::fx::components) struct KnownByte {
    byte: u8,
    /// The bit that leads to each step.
    y: [u8; STEPS],
    /// What a cell moves towards at each step.
    goals: [u32; STEPS],
    /// Which state of its row each step uses.
    nodes: [usize; STEPS],
    prefixes: [u32; 3],
}

impl KnownByte {
    #[inline(always)]
    pub(in crate::languages::fx::components) fn new(byte: u8) -> Self {
        let y = [7, 6, 5, 4, 3, 2, 1, 0].map(|shift| byte >> shift & 1);
        let nodes = [1 + y[0], 0, 1 + y[2], 3 + 2 * y[2] + y[3], 0, 1 + y[5], 3 + 2 * y[5] + y[6], 0].map(usize::from);
        Self { byte, y, goals: y.map(|y| u32::from(y) << 19), nodes, prefixes: prefixes(byte) }
    }
}

/// A byte's three buckets are found by adding these to the context's hash: its bits so far, behind a leading 1.
#[inline(always)]
fn prefixes(byte: u8) -> [u32; 3] {
    [8, 6, 3].map(|shift| (256 + u32::from(byte)) >> shift)
}

/// What a lane has found in the table at each step. Zeros give the inputs of a lane that is skipped.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub(in crate::languages::fx::components) struct Found {
    runs: [i16; STEPS],
    states: [u8; STEPS],
}

impl Lane {
    /// Starts loading what [`Self::prefetch_buckets`] reads. The second bucket's entry is next to the first's.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn prefetch_entries(&self, store: &Open, hash: u32, byte: u8) {
        let [first, _, last] = prefixes(byte);
        store.prefetch_entry(self.region, hash.wrapping_add(first));
        store.prefetch_entry(self.region, hash.wrapping_add(last));
    }

    #[inline(always)]
    pub(in crate::languages::fx::components) fn prefetch_buckets(&self, store: &Open, hash: u32, byte: u8) {
        for prefix in prefixes(byte) {
            store.prefetch_line(self.region, hash.wrapping_add(prefix));
        }
    }

    /// The three buckets that it may use for the current byte.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn buckets(&self, known: &KnownByte) -> [u32; 3] {
        known.prefixes.map(|prefix| self.region.line_of(self.hash.wrapping_add(prefix)))
    }

    /// Takes one of the first seven steps.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn find_one(&mut self, store: &mut Open, bit: &Bit, found: &mut Found) {
        let step = bit.bpos as usize - 1;
        (found.states[step], found.runs[step]) = self.find(store, bit);
    }

    /// Takes the first seven steps. That is right only if its [`Self::buckets`] differ, and no other lane uses them.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn find_seven(
        &mut self,
        store: &mut Open,
        known: &KnownByte,
        found: &mut Found,
    ) {
        let next = &self.constants.next;
        let learn = |state: u8, step: usize| next[usize::from(known.y[step] & 1)][usize::from(state)];
        // The remainders change nothing, and spare the bounds checks.
        let (bucket, row) = (&mut store.lines[self.base / LINE], self.base % LINE);
        bucket[row] = learn(bucket[row], 0);
        let state = &mut bucket[(row + known.nodes[0]) % LINE];
        found.states[0] = *state;
        *state = learn(*state, 1);
        let [count, run_byte] = [bucket[(row + RUN) % LINE], bucket[(row + RUN + 1) % LINE]];
        // A context that is new has no states past its first row, and no run.
        if count == 0 {
            self.state = UNSET;
            return;
        }
        found.runs = simd::runs(known.byte, run_byte, self.constants.run_strength[usize::from(count)]);

        macro_rules! take_row {
            ($prefix:expr, $($step:literal)*) => {{
                let line = store.place(self.region, self.hash.wrapping_add($prefix));
                let bucket = &mut store.lines[line];
                let row = bucket::row(bucket, self.check);
                $(
                    let state = &mut bucket[(row + known.nodes[$step]) % LINE];
                    found.states[$step] = *state;
                    // The last state learns its bit only if the lane is live for the next byte.
                    if $step < 6 {
                        *state = learn(*state, $step + 1);
                    }
                )*
                LINE * line + row
            }};
        }
        _ = take_row!(known.prefixes[1], 1 2 3);
        self.base = take_row!(known.prefixes[2], 4 5 6);
        self.state = self.base + known.nodes[6];
    }

    /// Takes the last step, with the `hash` of its next context.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn find_last(
        &mut self,
        store: &mut Open,
        known: &KnownByte,
        (mode, hash): (Mode, u32),
        found: &mut Found,
    ) {
        self.mode = mode;
        if mode == Mode::Live {
            self.learn(store, known.y[7].into());
            self.start_byte(store, hash, known.byte);
            let (bucket, row) = (&store.lines[self.base / LINE], self.base % LINE);
            let strength = self.constants.run_strength[usize::from(bucket[(row + RUN) % LINE])];
            found.states[7] = bucket[row];
            found.runs[7] = select_unpredictable(bucket[(row + RUN + 1) % LINE] >= 128, strength, -strength);
        }
    }

    /// Does for all the steps what [`Self::predict`] does, without a branch. `put` gets each step's inputs.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn predict_all(
        &mut self,
        found: &Found,
        known: &KnownByte,
        curves: &Curves,
        mut put: impl FnMut(usize, [i16; INPUTS]),
    ) {
        let (constants, mut current) = (&*self.constants, usize::from(self.current));
        macro_rules! predict {
            ($($step:literal)*) => {
                let probabilities = [$({
                    // No input comes from cell 0, so it takes the training that a state of 0 must not give.
                    let state = usize::from(found.states[$step]);
                    let cell = &mut self.cells[select_unpredictable(state != 0, current, state) % 256];
                    *cell = cell.wrapping_add(known.goals[$step]).wrapping_sub(*cell >> 13);
                    current = select_unpredictable(state != 0, state, current);
                    (self.cells[state] >> 20) as i32
                }),*];
                let states = found.states.as_chunks().0[[$($step),*][0] / 4];
                let scaled = self.gains.scale_seen(probabilities.map(|p| [curves.stretch(p) as i16, p as i16]), states);
                $(put($step, inputs(scaled[$step % 4], constants.by_state[usize::from(found.states[$step])] | pack([0, 0, 0, found.runs[$step]])));)*
            };
        }
        predict!(0 1 2 3);
        predict!(4 5 6 7);
        self.current = current as u8;
    }
}
