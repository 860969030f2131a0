//! DS and DHS: lanes that each follow one bit-history state in a shared table.

use super::adaptive::StateMap;
use super::{Bit, Recipe};
use crate::Cause;
use crate::lines::{Demand, LINE, Lines, Open, Region};
use crate::table::Table;

#[derive(Clone)]
struct Lane {
    /// Where its state is stored.
    offset: usize,
    /// Where its state is in a DHS table as the script counts, which packing does not change.
    position: u32,
    probability: i32,
    map: StateMap,
}

pub(in crate::fx) struct Lanes {
    lanes: Vec<Lane>,
    /// The lane that the next `vmx` drives.
    cursor: usize,
    limit: i32,
    next: [[u8; 256]; 2],
}

impl Lanes {
    fn new(recipe: &Recipe, (position, offset): (u32, usize), limit: i32) -> Self {
        let lane = Lane { offset, position, probability: 0, map: StateMap::new(recipe) };
        Self { lanes: vec![lane; recipe.component.lanes() as usize], cursor: 0, limit, next: recipe.states.next }
    }

    /// Teaches the state of the cursor's lane the last bit.
    #[inline(always)]
    fn leave(&self, table: &mut [u8], bit: &Bit) {
        let state = &mut table[self.lanes[self.cursor].offset];
        *state = self.next[bit.y as usize & 1][usize::from(*state)];
    }

    /// Moves the cursor's lane, and says whether the state where it lands has seen anything.
    #[inline(always)]
    fn arrive(&mut self, table: &[u8], (position, offset): (u32, usize), bit: &Bit) -> i32 {
        let (lane, state) = (&mut self.lanes[self.cursor], table[offset]);
        (lane.position, lane.offset) = (position, offset);
        lane.probability = lane.map.look_up(state, self.limit, bit);
        self.cursor = if self.cursor + 1 == self.lanes.len() { 0 } else { self.cursor + 1 };
        i32::from(state != 0)
    }

    /// Slots are filled from the cursor's lane on.
    #[inline]
    pub(in crate::fx) fn fill(&self, slots: &mut [i32]) {
        let (before, after) = self.lanes.split_at(self.cursor);
        for (slot, lane) in slots.iter_mut().zip(after.iter().chain(before)) {
            *slot = lane.probability;
        }
    }

    #[inline]
    pub(in crate::fx) fn probabilities(&self) -> impl ExactSizeIterator<Item = i32> {
        self.lanes.iter().map(|lane| lane.probability)
    }
}

pub(in crate::fx) struct Ds {
    table: Table<u8>,
    pub(in crate::fx) lanes: Lanes,
}

impl Ds {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let table = Table::zeroed(1 << recipe.get("bits"), recipe.bytes * u64::from(recipe.component.lanes()))?;
        Ok(Self { table, lanes: Lanes::new(recipe, (0, 0), recipe.get("limit")) })
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, context: i32, bit: &Bit) {
        let table = &mut *self.table;
        self.lanes.leave(table, bit);
        self.lanes.arrive(table, (0, context as usize & (table.len() - 1)), bit);
    }
}

pub(in crate::fx) struct Dhs {
    store: Lines,
    region: Region,
    size: u64,
    bucket_bits: u32,
    lanes: Lanes,
    /// Searches that are put off, to wait for their buckets together: each one's hash, and the bit before it.
    pending: Vec<(u32, i32)>,
}

impl Dhs {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let bucket_bits = recipe.get("bucket-bits") as u32;
        let size = 1u64 << (bucket_bits + recipe.get("table-bits") as u32);
        let (touches, may_pack) = (2 * recipe.bytes * u64::from(recipe.component.lanes()), bucket_bits <= LINE.ilog2());
        let (mut store, regions) = Lines::new(&[Demand { lines: size.div_ceil(LINE as u64), touches, may_pack }])?;
        let lanes = Lanes::new(recipe, (1, offset_of(1, regions[0], &mut store.open())), 1023);
        Ok(Self { store, region: regions[0], size, bucket_bits, lanes, pending: Vec::new() })
    }

    /// The lanes, after any searches that were put off.
    #[inline(always)]
    pub(in crate::fx) fn settled(&mut self) -> &Lanes {
        if !self.pending.is_empty() {
            self.settle();
        }
        &self.lanes
    }

    fn settle(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        let (store, bit) = (self.store.open(), Bit::default());
        let lines = || pending.iter().map(|&(hash, _)| (hash << self.bucket_bits) / LINE as u32);
        lines().for_each(|line| store.prefetch_entry(self.region, line));
        lines().for_each(|line| store.prefetch_line(self.region, line));
        pending.drain(..).for_each(|(hash, y)| _ = self.search(hash, &Bit { y, ..bit }));
        self.pending = pending;
    }

    #[inline]
    pub(in crate::fx) fn find(&mut self, context: i32, bit: &Bit) -> i32 {
        self.settled();
        self.search(hash_of(context), bit)
    }

    /// As [`Self::find`], for a script that ignores the result.
    #[inline]
    pub(in crate::fx) fn find_later(&mut self, context: i32, bit: &Bit) {
        if self.pending.len() == self.lanes.lanes.len() {
            self.settle();
        }
        self.pending.push((hash_of(context), bit.y));
    }

    #[inline(always)]
    fn search(&mut self, hash: u32, bit: &Bit) -> i32 {
        let (mut store, region, bits) = (self.store.open(), self.region, self.bucket_bits);
        self.lanes.leave(store.bytes(), bit);
        let check = (hash >> 24) as u8 ^ self.lanes.cursor as u8;
        let home = hash & ((self.size >> bits) - 1) as u32;
        let (position, offset) = 'found: {
            let mut poorest = (u32::MAX, 0, 0);
            for n in 0..self.lanes.lanes.len() as u32 {
                let position = (home ^ n) << bits;
                let offset = offset_of(position, region, &mut store);
                let [its_check, state] = [0, 1].map(|at| store.bytes()[offset + at]);
                // One branch, since a bucket is about as likely to be new as to be known.
                if (its_check ^ check).min(state) == 0 {
                    break 'found (position, offset);
                }
                if u32::from(state) < poorest.0 {
                    poorest = (state.into(), position, offset);
                }
            }
            let (_, position, offset) = poorest;
            store.bytes()[offset..][..1 << bits].fill(0);
            (position, offset)
        };
        store.bytes()[offset] = check;
        self.lanes.arrive(store.bytes(), (position + 1, offset + 1), bit)
    }

    #[inline]
    pub(in crate::fx) fn advance(&mut self, distance: i32, bit: &Bit) -> Result<i32, Cause> {
        self.settled();
        let (lane, mut store) = (&self.lanes.lanes[self.lanes.cursor], self.store.open());
        let position = lane.position.wrapping_add(distance as u32);
        let offset = if u64::from(position) >= self.size {
            return Err(outside(distance));
        } else if position ^ lane.position < LINE as u32 {
            lane.offset.wrapping_add_signed(distance as isize)
        } else {
            offset_of(position, self.region, &mut store)
        };
        self.lanes.leave(store.bytes(), bit);
        Ok(self.lanes.arrive(store.bytes(), (position, offset), bit))
    }
}

#[inline(always)]
fn hash_of(context: i32) -> u32 {
    (context as u32).wrapping_mul(123_456_791).rotate_left(16).wrapping_mul(234_567_891)
}

#[inline(always)]
fn offset_of(position: u32, region: Region, store: &mut Open) -> usize {
    LINE * store.place(region, position / LINE as u32) + position as usize % LINE
}

#[cold]
fn outside(distance: i32) -> Cause {
    Cause::error(format!("a step of {distance} takes this DHS lane outside its table"))
}
