//! One context of a CM.
//!
//! A byte's eight bits use three rows of seven states, found at `bpos` 0, 2 and 5. The first row
//! needs only three states, and keeps the context's run in the rest.

mod whole_byte;

use std::hint::select_unpredictable;
use std::sync::Arc;

pub(super) use self::whole_byte::{Found, KnownByte, STEPS};
use super::bucket::{self, FIRST_ROW, ROWS};
use super::{Bit, Recipe};
use crate::languages::fx::curves::{CURVES, clamp};
use crate::languages::fx::hash_table::{LINE, Open, Region};
use crate::languages::fx::simd;

/// Where a run's count and byte are within the first row of a byte.
const RUN: usize = 3;
/// A byte of the scratch line, where a lane without a state may write.
const UNSET: usize = 0;

pub(in crate::languages::fx) const INPUTS: usize = 6;
pub(in crate::languages::fx) const UNSEEN: [i16; INPUTS] = [0, 0, 0, 0, 64, 0];

/// Whether a lane that gives these inputs has found a state other than 0.
#[inline(always)]
pub(in crate::languages::fx) fn has_seen(inputs: &[i16; INPUTS]) -> bool {
    inputs[4] == 0
}

/// The hash for a context that the script has given to the lane with this index.
#[inline(always)]
pub(super) fn spread(context: u32, index: u32) -> u32 {
    let mixed = context.wrapping_mul(987_654_323).wrapping_add(index).rotate_left(16);
    mixed.wrapping_mul(123_456_791).wrapping_add(index)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Idle,
    Skipped,
    Live,
}

/// What a lane only reads. Lanes with the same parameters share it, so that it stays in the cache.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Constants {
    /// The inputs from the third on, without a run, as [`pack`] gives them.
    by_state: [u64; 256],
    /// By bit, and then by state.
    next: [[u8; 256]; 2],
    /// By the count of a run.
    run_strength: [i16; 256],
}

impl Constants {
    pub(super) fn new(recipe: &Recipe) -> Self {
        let [g3, g4, run_gain] = ["g3", "g4", "run-gain"].map(|field| recipe.get(field));
        let table = recipe.states;
        let certainty = |state: usize| {
            let prior = table.prior(state, 12) as i32;
            let extreme = match table.counts[state] {
                [1..=255, 0] => 4095,
                [0, 1..=255] => 0,
                _ => return [0; 2],
            };
            [scaled(g4, prior - extreme), if state < 8 { 0 } else { scaled(g3, CURVES.stretch(prior)) }]
        };
        let by_state = |state: usize| {
            let ([third, fourth], fifth) = (certainty(state), if state == 0 { UNSEEN[4] } else { 0 });
            pack([third, fourth, fifth, 0])
        };
        Self {
            by_state: std::array::from_fn(by_state),
            next: table.next,
            run_strength: std::array::from_fn(|count| {
                let log = i32::from(CURVES.ilog[count]);
                clamp(if count % 2 == 1 { 4 * log } else { 2 * log * run_gain }) as i16
            }),
        }
    }
}

/// `base`, `state` and `run` are offsets into the store. They stay valid when a row is taken over.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Lane {
    base: usize,
    state: usize,
    run: usize,
    region: Region,
    index: u32,
    hash: u32,
    /// For the first two inputs.
    gains: simd::Gains,
    check: u16,
    pub(super) mode: Mode,
    current: u8,
    pub(super) is_first_fed: bool,
    /// How many lanes found a state at the last bit, from the first of those that feed a set in a row to this one.
    pub(super) hits: u32,
    constants: Arc<Constants>,
    /// What it has learnt that each state predicts.
    cells: [u32; 256],
}

impl Lane {
    pub(super) fn new(recipe: &Recipe, constants: Arc<Constants>, region: Region, store: &mut Open) -> Self {
        let [g1, g2] = ["g1", "g2"].map(|field| recipe.get(field));
        let base = LINE * store.place(region, 0) + FIRST_ROW;
        Self {
            base,
            state: base,
            run: base + RUN,
            region,
            index: 0,
            hash: 0,
            gains: simd::Gains::new([g1 as u8, if g2 < 8 { 0 } else { g2 as u8 }]),
            check: 0,
            mode: Mode::Idle,
            is_first_fed: false,
            hits: 0,
            current: 0,
            constants,
            cells: recipe.states.first_cells(),
        }
    }

    pub(super) fn numbered(&self, index: u32) -> Self {
        Self { index, ..self.clone() }
    }

    #[inline]
    pub(super) fn set_context(&mut self, context: Option<i32>, store: &Open) {
        let Some(context) = context else { return self.mode = Mode::Skipped };
        (self.mode, self.hash) = (Mode::Live, context as u32);
        store.prefetch_early(self.region, self.spread().0.wrapping_add(1));
    }

    #[inline(always)]
    pub(super) fn prefetch_first_bucket(&self, store: &Open) {
        let hash = self.spread().0;
        store.prefetch_line(self.region, hash.wrapping_add(1));
        store.prefetch_entry(self.region, hash.wrapping_add(7));
    }

    /// For a context that comes for the second time, whose later rows are about to be made.
    #[inline(always)]
    pub(super) fn prefetch_replay(&self, store: &Open) {
        let (hash, check) = self.spread();
        let bucket = &store.lines[store.peek(self.region, hash.wrapping_add(1))];
        let run = bucket::likely_row(bucket, check) + RUN;
        let [count, byte] = [0, 1].map(|at| u32::from(bucket[(run + at) % LINE]));
        for shift in [6, 3] {
            let prefix = select_unpredictable(count == 2, (256 + byte) >> shift, 1);
            store.prefetch_early(self.region, hash.wrapping_add(prefix));
        }
    }

    /// Learns the last bit, gives the inputs for the next, and says whether it has found a state other than 0.
    #[inline(always)]
    pub(super) fn step(&mut self, store: &mut Open, bit: &Bit, inputs: &mut [i16; INPUTS]) -> bool {
        let (state, run) = self.find(store, bit);
        self.predict(state, run, bit, inputs)
    }

    /// The part of a step that uses the table. Gives the next state, and the input from the run.
    #[inline(always)]
    fn find(&mut self, store: &mut Open, bit: &Bit) -> (u8, i16) {
        self.learn(store, bit.y);
        // A context that is new has no states past its first row, and no run.
        if bit.bpos > 1 && self.is_new(store) {
            self.state = UNSET;
            return (0, 0);
        }
        self.find_state(store, bit);
        // Finding a row may have taken over the one that held the run, so this is read after.
        let [count, byte] = self.read_run(store);
        (store.bytes()[self.state], bit.run(byte, self.constants.run_strength[usize::from(count)].into()) as i16)
    }

    #[inline(always)]
    fn learn(&self, store: &mut Open, y: i32) {
        let state = &mut store.bytes()[self.state];
        *state = self.constants.next[y as usize & 1][usize::from(*state)];
    }

    #[inline(always)]
    fn predict(&mut self, state: u8, run: i16, bit: &Bit, given: &mut [i16; INPUTS]) -> bool {
        if state == 0 {
            *given = [0, 0, 0, 0, UNSEEN[4], run];
            return false;
        }
        let p = self.look_up(state, bit.y);
        let scaled = self.gains.scale([bit.curves.stretch(p) as i16, (p - 2048) as i16]);
        *given = inputs(scaled, self.constants.by_state[usize::from(state)] | pack([0, 0, 0, run]));
        true
    }

    #[inline(always)]
    fn find_state(&mut self, store: &mut Open, bit: &Bit) {
        match bit.bpos {
            0 => self.start_byte(store, spread(self.hash, self.index), bit.c4 as u8),
            2 | 5 => {
                self.base = self.row(store, bit.c0);
                self.state = self.base;
            }
            1 | 3 | 6 => self.state = self.base + 1 + (bit.c0 as usize & 1),
            _ => self.state = self.base + 3 + (bit.c0 as usize & 3),
        }
        // The next row is in one of four buckets, and then of two. A context that is new needs none.
        let is_new = bit.bpos == 1 && self.is_new(store);
        let ahead = |prefix: u32| self.hash.wrapping_add(select_unpredictable(is_new, 1, prefix));
        match bit.bpos {
            3 => store.prefetch_entry(self.region, ahead(4 * bit.c0 + 2)),
            1 | 4 => [0, 1].into_iter().for_each(|y| store.prefetch_line(self.region, ahead(2 * bit.c0 + y))),
            _ => {}
        }
    }

    #[inline(always)]
    fn is_new(&self, store: &mut Open) -> bool {
        store.bytes()[self.run] == 0
    }

    #[inline(always)]
    fn read_run(&self, store: &mut Open) -> [u8; 2] {
        let bytes = store.bytes();
        [bytes[self.run], bytes[self.run + 1]]
    }

    /// The offset of the row for the bits of the byte in `prefix`.
    #[inline(always)]
    fn row(&self, store: &mut Open, prefix: u32) -> usize {
        let line = store.place(self.region, self.hash.wrapping_add(prefix));
        LINE * line + bucket::row(&mut store.lines[line], self.check)
    }

    /// The last state that was not 0 learns only now, from the last bit.
    #[inline(always)]
    fn look_up(&mut self, state: u8, y: i32) -> i32 {
        let cell = &mut self.cells[usize::from(std::mem::replace(&mut self.current, state))];
        *cell = cell.wrapping_add(((y << 19) as u32).wrapping_sub(*cell >> 13));
        (self.cells[usize::from(state)] >> 20) as i32
    }

    /// The hash and the check for the context that the script has given.
    #[inline(always)]
    fn spread(&self) -> (u32, u16) {
        let hash = spread(self.hash, self.index);
        (hash, self.check_of(hash))
    }

    #[inline(always)]
    fn check_of(&self, hash: u32) -> u16 {
        (hash >> 16) as u16 ^ self.index as u16
    }

    #[inline(always)]
    fn start_byte(&mut self, store: &mut Open, hash: u32, last: u8) {
        (self.hash, self.check) = (hash, self.check_of(hash));
        self.base = self.row(store, 1);
        self.state = self.base;
        if store.bytes()[self.base + RUN] == 2 {
            self.replay(store);
        }
        let run = &mut store.bytes()[self.run..self.run + 2];
        let longer = run[0] + 2 * u8::from(run[0] < 254);
        run[0] = select_unpredictable((run[0] != 0) & (run[1] != last), 1, longer);
        run[1] = last;
        self.run = self.base + RUN;
    }

    /// A context's first byte is kept only as a run. Its later rows are made when it comes again.
    #[inline(always)]
    fn replay(&self, store: &mut Open) {
        let byte = 256 + u32::from(store.bytes()[self.base + RUN + 1]);
        for (prefix, bits) in [(byte >> 6, (byte >> 3) as u8 & 7), (byte >> 3, byte as u8 & 7)] {
            let start = self.row(store, prefix);
            let states = &mut store.bytes()[start..start + ROWS];
            states[0] = 1 + (bits >> 2);
            states[1 + usize::from(bits >> 2)] = 1 + (bits >> 1 & 1);
            states[3 + usize::from(bits >> 1)] = 1 + (bits & 1);
        }
        store.bytes()[self.base + 6] = 0;
    }
}

/// Puts the first two inputs and the `rest` together, in a form that takes only two stores.
#[inline(always)]
fn inputs(first: [i16; 2], rest: u64) -> [i16; INPUTS] {
    let mut inputs = [0; INPUTS];
    inputs[..2].copy_from_slice(&first);
    inputs[2..].copy_from_slice(&bytemuck::cast::<u64, [i16; 4]>(rest));
    inputs
}

/// Four inputs as one number, which is how they lie in memory.
#[inline(always)]
fn pack(inputs: [i16; 4]) -> u64 {
    bytemuck::cast(inputs)
}

fn scaled(gain: i32, x: i32) -> i16 {
    clamp(gain * x / 128) as i16
}
