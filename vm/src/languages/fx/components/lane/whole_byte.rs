//! A lane on a byte that is known in advance.

use std::hint::select_unpredictable;

use super::{INPUTS, Lane, Mode, RUN, UNSEEN, UNSET};
use crate::languages::fx::components::bucket::ROWS;
use crate::languages::fx::curves::Curves;
use crate::languages::fx::hash_table::Open;

/// The steps from `bpos` 1 to 7, and one more to fill a vector.
const STEPS: usize = 8;

impl Lane {
    /// As [`Self::set_context`], when the bucket has been asked for already.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn take_context(&mut self, mode: Mode, context: u32) {
        (self.mode, self.hash) = (mode, context);
    }

    /// The three buckets that it may use for the current byte.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn buckets(&self, byte: u8) -> [u32; 3] {
        hashes(self.hash, byte).map(|hash| self.region.line_of(hash))
    }

    /// Starts loading what [`Self::prefetch_buckets`] reads. The second bucket's entry is next to the first's.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn prefetch_entries(&self, store: &Open, hash: u32, byte: u8) {
        let [first, _, last] = hashes(hash, byte);
        store.prefetch_entry(self.region, first);
        store.prefetch_entry(self.region, last);
    }

    #[inline(always)]
    pub(in crate::languages::fx::components) fn prefetch_buckets(&self, store: &Open, hash: u32, byte: u8) {
        for hash in hashes(hash, byte) {
            store.prefetch_line(self.region, hash);
        }
    }

    /// Does what [`Self::step`] does from `bpos` 1 to 7, provided that nothing else uses its
    /// [`Self::buckets`] meanwhile. `put` gets the inputs for each of those steps, counted from 0.
    #[inline(always)]
    pub(in crate::languages::fx::components) fn finish_byte(
        &mut self,
        store: &mut Open,
        byte: u8,
        curves: &Curves,
        mut put: impl FnMut(usize, [i16; INPUTS]),
    ) {
        // The bit that leads to a step.
        let y = |step: usize| usize::from(byte >> (7 - step) & 1);
        let mut states = [0; STEPS];
        let (row, next) = (row_at(store, self.base), &self.constants.next);
        row[0] = next[y(0)][usize::from(row[0])];
        states[0] = row[1 + y(0)];
        row[1 + y(0)] = next[y(1)][usize::from(states[0])];
        let [count, run_byte] = [row[RUN], row[RUN + 1]];
        if count == 0 {
            let mut inputs = UNSEEN;
            self.predict(states[0], 0, y(0) as i32, curves, &mut inputs);
            put(0, inputs);
            (1..7).for_each(|step| put(step, UNSEEN));
            self.state = UNSET;
            return;
        }

        for first in [1, 4] {
            self.base = self.row(store, (256 + u32::from(byte)) >> (7 - first));
            let (row, next) = (row_at(store, self.base), &self.constants.next);
            let nodes = [0, 1 + y(first + 1), 3 + 2 * y(first + 1) + y(first + 2)];
            for (step, node) in (first..).zip(nodes) {
                states[step] = row[node];
                // The last state learns its bit only if the lane is live for the next byte.
                if step < 6 {
                    row[node] = next[y(step + 1)][usize::from(states[step])];
                }
            }
            self.state = self.base + nodes[2];
        }

        // This is `look_up` without a branch. A state of 0 trains nothing, and 2048 gives inputs of 0.
        let (mut pairs, mut current) = ([[0; 2]; STEPS], usize::from(self.current));
        for (step, pair) in pairs.iter_mut().enumerate().take(7) {
            let state = usize::from(states[step]);
            let cell = &mut self.cells[current % 256];
            let change = ((y(step) as u32) << 19).wrapping_sub(*cell >> 13);
            *cell = cell.wrapping_add(select_unpredictable(state != 0, change, 0));
            current = select_unpredictable(state != 0, state, current);
            let p = select_unpredictable(state != 0, (self.cells[state] >> 20) as i32, 2048);
            *pair = [curves.stretch(p) as i16, (p - 2048) as i16];
        }
        self.current = current as u8;

        let halves = pairs.as_chunks::<4>().0;
        let scaled = [self.gains.scale(halves[0]), self.gains.scale(halves[1])];
        let runs = runs(byte, run_byte, self.constants.run_strength[usize::from(count)]);
        for step in 0..7 {
            let [stretched, linear] = scaled[step / 4][step % 4];
            let [third, fourth] = self.constants.certainty[usize::from(states[step])];
            put(step, [stretched, linear, third, fourth, UNSEEN[4] * i16::from(states[step] == 0), runs[step]]);
        }
    }
}

/// A byte's buckets are found by adding its bits so far, behind a leading 1, to the context's hash.
#[inline(always)]
fn hashes(hash: u32, byte: u8) -> [u32; 3] {
    [8, 6, 3].map(|shift| hash.wrapping_add((256 + u32::from(byte)) >> shift))
}

#[inline(always)]
fn row_at<'a>(store: &'a mut Open, offset: usize) -> &'a mut [u8] {
    &mut store.bytes()[offset..][..ROWS]
}

/// `Bit::run` for each step, in a form that the compiler vectorises.
#[inline(always)]
fn runs(byte: u8, run_byte: u8, strength: i16) -> [i16; STEPS] {
    const KNOWN_BITS: [i16; STEPS] = [0x80, 0xc0, 0xe0, 0xf0, 0xf8, 0xfc, 0xfe, 0xff];
    const NEXT_BIT: [i16; STEPS] = [0x40, 0x20, 0x10, 8, 4, 2, 1, 0];
    let mut runs = [0; STEPS];
    for step in 0..STEPS {
        let signed = if i16::from(run_byte) & NEXT_BIT[step] == 0 { -strength } else { strength };
        runs[step] = if i16::from(byte ^ run_byte) & KNOWN_BITS[step] == 0 { signed } else { 0 };
    }
    runs
}
