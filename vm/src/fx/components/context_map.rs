//! CM. Most of the time of a large model is spent here.
//!
//! A byte's eight bits use three rows of seven states, found at `bpos` 0, 2 and 5. The first row
//! needs only three states, and keeps the context's run in the rest.

use std::hint::select_unpredictable;

use super::{Bit, InputSet, Recipe};
use crate::fx::curves::{CURVES, clamp};
use crate::table::Table;
use crate::{Cause, simd};

/// Seven 16-bit checks, the two most recent rows in one byte, and seven rows of seven bytes.
type Bucket = [u8; 64];
const ROWS: usize = 7;
const RECENT: usize = 2 * ROWS;
const FIRST_ROW: usize = RECENT + 1;
/// Where a run's count and byte are within the first row of a byte.
const RUN: usize = 3;
/// Offset 0 holds a check, so it is never a state's.
const UNSET: usize = 0;

const INPUTS: usize = 6;
const UNSEEN: [i16; INPUTS] = [0, 0, 0, 0, 64, 0];

/// `base`, `state` and `run` are offsets into the table. They stay valid when a row is taken over.
#[derive(Clone)]
struct Lane {
    hash: u32,
    check: u16,
    is_skipped: bool,
    current: u8,
    base: usize,
    state: usize,
    run: usize,
    /// What it has learnt that each state predicts.
    cells: [u32; 256],
}

pub(in crate::fx) struct Cm {
    buckets: Table<Bucket>,
    lanes: Vec<Lane>,
    live: usize,
    /// How many lanes found a state other than 0 at this bit.
    pub(in crate::fx) hits: i32,
    next: [[u8; 256]; 2],
    /// For the first two inputs.
    gains: [u8; 2],
    /// The next three, by state. The last cell is padding.
    certainty: [[i16; 4]; 256],
    /// By the count of a run.
    run_strength: [i16; 256],
}

impl Cm {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let lanes = recipe.component.lanes();
        let lane = Lane {
            hash: 0,
            check: 0,
            is_skipped: false,
            current: 0,
            base: FIRST_ROW,
            state: FIRST_ROW,
            run: FIRST_ROW + RUN,
            cells: recipe.states.first_cells(),
        };
        let [g1, g2, g3, g4, run_gain] = ["g1", "g2", "g3", "g4", "run-gain"].map(|field| recipe.get(field));
        let certainty = std::array::from_fn(|state| {
            let prior = recipe.states.prior(state, 12) as i32;
            let extreme = match recipe.states.counts[state] {
                _ if state == 0 => return [0, 0, UNSEEN[4], 0],
                [1..=255, 0] => 4095,
                [0, 1..=255] => 0,
                _ => return [0; 4],
            };
            [scaled(g4, prior - extreme), if state < 8 { 0 } else { scaled(g3, CURVES.stretch(prior)) }, 0, 0]
        });
        let run_strength = std::array::from_fn(|count| {
            let log = i32::from(CURVES.ilog[count]);
            clamp(if count % 2 == 1 { 4 * log } else { 2 * log * run_gain }) as i16
        });
        Ok(Self {
            buckets: Table::zeroed(recipe.size("memory") * 64, recipe.bytes * u64::from(lanes))?,
            lanes: vec![lane; lanes as usize],
            live: 0,
            hits: 0,
            next: recipe.states.next,
            gains: [g1 as u8, if g2 < 8 { 0 } else { g2 as u8 }],
            certainty,
            run_strength,
        })
    }

    /// Makes the next lane live, with a context or to be skipped.
    #[inline]
    pub(in crate::fx) fn enliven(&mut self, context: Option<i32>) -> Result<(), Cause> {
        let Some(lane) = self.lanes.get_mut(self.live) else { return Err(self.too_many_lanes()) };
        lane.is_skipped = context.is_none();
        if let Some(context) = context {
            lane.hash = context as u32;
            prefetch(&self.buckets, spread(lane.hash, self.live).wrapping_add(1));
        }
        self.live += 1;
        Ok(())
    }

    #[cold]
    fn too_many_lanes(&self) -> Cause {
        Cause::error(format!("this CM has {} lanes, and all have their context for this byte", self.lanes.len()))
    }

    /// Most maps have only a few lanes, so all that feed one set in a row share a call.
    #[inline]
    pub(in crate::fx) fn feed_all(maps: &mut [Self], set: &mut InputSet, bit: &Bit) {
        let inputs = set.append(INPUTS * maps.iter().map(|map| map.live).sum::<usize>()).as_chunks_mut().0;
        // One loop for each way of finding the state keeps the choice out of the loop.
        match bit.bpos {
            0 => {
                maps.iter().for_each(Self::prefetch_replays);
                Self::feed_all_at::<0>(maps, inputs, bit);
            }
            1 => Self::feed_all_at::<1>(maps, inputs, bit),
            2 | 5 => Self::feed_all_at::<2>(maps, inputs, bit),
            3 | 6 => Self::feed_all_at::<3>(maps, inputs, bit),
            4 => Self::feed_all_at::<4>(maps, inputs, bit),
            _ => {
                Self::feed_all_at::<7>(maps, inputs, bit);
                maps.iter_mut().for_each(|map| map.live = 0);
            }
        }
    }

    #[inline(never)]
    fn feed_all_at<const BPOS: u32>(maps: &mut [Self], mut inputs: &mut [[i16; INPUTS]], bit: &Bit) {
        let bit = Bit { bpos: if matches!(BPOS, 2 | 3) { bit.bpos } else { BPOS }, ..*bit };
        for map in maps {
            let own = inputs.split_off_mut(..map.live).unwrap_or_default();
            map.feed::<BPOS>(own, &bit);
        }
    }

    /// Looks ahead for contexts that come for the second time, whose later rows are about to be made.
    fn prefetch_replays(&self) {
        let buckets = &*self.buckets;
        for (index, lane) in self.lanes[..self.live].iter().enumerate().filter(|it| !it.1.is_skipped) {
            let hash = spread(lane.hash, index);
            let bucket = &buckets[hash.wrapping_add(1) as usize & (buckets.len() - 1)];
            let row = (rows_with(bucket, check_of(hash, index)) | 1 << (ROWS - 1)).trailing_zeros() as usize;
            let [count, byte] = [0, 1].map(|at| u32::from(bucket[(FIRST_ROW + ROWS * row + RUN + at) & 63]));
            for shift in [6, 3] {
                prefetch(buckets, hash.wrapping_add(select_unpredictable(count == 2, (256 + byte) >> shift, 1)));
            }
        }
    }

    /// The lanes share the table, so they move in order. What they predict then needs no branch.
    #[inline(always)]
    fn feed<const BPOS: u32>(&mut self, inputs: &mut [[i16; INPUTS]], bit: &Bit) {
        let (buckets, next) = (&mut *self.buckets, &self.next[bit.y as usize & 1]);
        let mut hits = 0;
        for (index, (lane, inputs)) in self.lanes.iter_mut().zip(inputs).enumerate() {
            if lane.is_skipped {
                *inputs = UNSEEN;
                continue;
            }
            let old = &mut buckets.as_flattened_mut()[lane.state];
            *old = select_unpredictable(lane.state != UNSET, next[usize::from(*old)], *old);
            let [count, byte] = lane.find_state::<BPOS>(index, buckets, bit);
            let state = select_unpredictable(lane.state != UNSET, buckets.as_flattened()[lane.state], 0);
            hits += i32::from(state != 0);
            let p = lane.look_up(state, bit);
            let [stretched, linear] = simd::scale([bit.curves.stretch(p) as i16, (p - 2048) as i16], self.gains);
            let [third, fourth, fifth, _] = self.certainty[usize::from(state)];
            let run = bit.run(byte, self.run_strength[usize::from(count)].into()) as i16;
            *inputs = [stretched, linear, third, fourth, fifth, run];
        }
        self.hits = hits;
    }
}

impl Lane {
    /// Gives the count and the byte of its run.
    #[inline(always)]
    fn find_state<const BPOS: u32>(&mut self, index: usize, buckets: &mut [Bucket], bit: &Bit) -> [u8; 2] {
        let run = self.read_run(buckets);
        let is_new = run[0] == 0;
        let within_row = |node: usize| select_unpredictable(BPOS > 1 && is_new, UNSET, self.base + node);
        match BPOS {
            0 => self.start_byte(index, buckets, bit.c4 as u8),
            2 if is_new => self.state = UNSET,
            2 => {
                self.base = row(buckets, self.hash.wrapping_add(bit.c0), self.check);
                self.state = self.base;
            }
            1 | 3 => self.state = within_row(1 + (bit.c0 as usize & 1)),
            _ => self.state = within_row(3 + (bit.c0 as usize & 3)),
        }
        // The next bit needs one of two buckets, unless the context is new.
        if BPOS == 1 || BPOS == 4 {
            let first = self.hash.wrapping_add(select_unpredictable(is_new, 1, 2 * bit.c0));
            prefetch(buckets, first);
            prefetch(buckets, first.wrapping_add(u32::from(!is_new)));
        }
        // Finding a row may have taken over the one that held the run.
        if BPOS == 0 || BPOS == 2 { self.read_run(buckets) } else { run }
    }

    #[inline(always)]
    fn read_run(&self, buckets: &[Bucket]) -> [u8; 2] {
        let bucket = &buckets[self.run / size_of::<Bucket>()];
        [0, 1].map(|at| bucket[(self.run + at) % size_of::<Bucket>()])
    }

    /// State 0 teaches nothing, and predicts one half.
    #[inline(always)]
    fn look_up(&mut self, state: u8, bit: &Bit) -> i32 {
        let (cell, is_seen) = (&mut self.cells[usize::from(self.current)], state != 0);
        let change = ((bit.y << 19) as u32).wrapping_sub(*cell >> 13);
        *cell = cell.wrapping_add(select_unpredictable(is_seen, change, 0));
        self.current = select_unpredictable(is_seen, state, self.current);
        select_unpredictable(is_seen, self.cells[usize::from(state)] >> 20, 2048) as i32
    }

    #[inline(always)]
    fn start_byte(&mut self, index: usize, buckets: &mut [Bucket], last: u8) {
        self.hash = spread(self.hash, index);
        self.check = check_of(self.hash, index);
        self.base = row(buckets, self.hash.wrapping_add(1), self.check);
        self.state = self.base;
        if buckets.as_flattened()[self.base + RUN] == 2 {
            self.replay(buckets);
        }
        let run = &mut buckets.as_flattened_mut()[self.run..self.run + 2];
        let longer = run[0] + 2 * u8::from(run[0] < 254);
        run[0] = select_unpredictable((run[0] != 0) & (run[1] != last), 1, longer);
        run[1] = last;
        self.run = self.base + RUN;
    }

    /// A context's first byte is kept only as a run. Its later rows are made when it comes again.
    fn replay(&self, buckets: &mut [Bucket]) {
        let byte = 256 + u32::from(buckets.as_flattened()[self.base + RUN + 1]);
        for (prefix, bits) in [(byte >> 6, (byte >> 3) as u8 & 7), (byte >> 3, byte as u8 & 7)] {
            let start = row(buckets, self.hash.wrapping_add(prefix), self.check);
            let states = &mut buckets.as_flattened_mut()[start..start + ROWS];
            states[0] = 1 + (bits >> 2);
            states[1 + usize::from(bits >> 2)] = 1 + (bits >> 1 & 1);
            states[3 + usize::from(bits >> 1)] = 1 + (bits & 1);
        }
        buckets.as_flattened_mut()[self.base + 6] = 0;
    }
}

fn scaled(gain: i32, x: i32) -> i16 {
    clamp(gain * x / 128) as i16
}

#[inline(always)]
fn spread(hash: u32, lane: usize) -> u32 {
    let mixed = hash.wrapping_mul(987_654_323).wrapping_add(lane as u32).rotate_left(16);
    mixed.wrapping_mul(123_456_791).wrapping_add(lane as u32)
}

#[inline(always)]
fn check_of(hash: u32, lane: usize) -> u16 {
    (hash >> 16) as u16 ^ lane as u16
}

/// A bit for each row that has the check.
#[inline(always)]
fn rows_with(bucket: &Bucket, check: u16) -> u32 {
    simd::matches(bucket.as_chunks().0[0], check) & ((1 << ROWS) - 1)
}

#[inline(always)]
fn prefetch(buckets: &[Bucket], hash: u32) {
    simd::prefetch(buckets, hash as usize & buckets.len().wrapping_sub(1));
}

/// The offset of the row with this check, which takes the place of the least used if it is new.
#[inline(always)]
fn row(buckets: &mut [Bucket], hash: u32, check: u16) -> usize {
    let index = hash as usize & buckets.len().wrapping_sub(1);
    let bucket = &mut buckets[index];
    let recent = bucket[RECENT];
    let (last, before_last) = (usize::from(recent & 15), usize::from(recent >> 4));
    let matches = rows_with(bucket, check);
    let row = if matches != 0 {
        let (is_last, first) = (matches >> last & 1 != 0, matches.trailing_zeros() as u8);
        bucket[RECENT] = select_unpredictable(is_last, recent, recent << 4 | first);
        usize::from(bucket[RECENT] & 15)
    } else {
        let is_protected = |row: usize| (1 << last | 1 << before_last) >> row & 1;
        let rank = |row: usize| is_protected(row) << 11 | usize::from(bucket[FIRST_ROW + ROWS * row]) << 3 | row;
        let row = (1..ROWS).map(rank).fold(rank(0), usize::min) & 7;
        bucket[FIRST_ROW + ROWS * row..][..ROWS].fill(0);
        bucket[2 * row..][..2].copy_from_slice(&check.to_le_bytes());
        bucket[RECENT] = 0xf0 | row as u8;
        row
    };
    size_of::<Bucket>() * index + FIRST_ROW + ROWS * row
}
