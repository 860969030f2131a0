//! DS and DHS: lanes that each follow one bit-history state in a shared table.

use super::adaptive::StateMap;
use super::{Bit, Recipe};
use crate::Cause;
use crate::table::Table;

#[derive(Clone)]
struct Lane {
    position: usize,
    probability: i32,
    map: StateMap,
}

pub(in crate::fx) struct Lanes {
    table: Table<u8>,
    lanes: Vec<Lane>,
    /// The lane that the next `vmx` drives.
    cursor: usize,
    limit: i32,
    next: [[u8; 256]; 2],
}

impl Lanes {
    fn new(recipe: &Recipe, table_bits: i32, position: usize, limit: i32) -> Result<Self, Cause> {
        let count = recipe.component.lanes();
        Ok(Self {
            table: Table::zeroed(1 << table_bits, recipe.bytes * u64::from(count))?,
            lanes: vec![Lane { position, probability: 0, map: StateMap::new(recipe) }; count as usize],
            cursor: 0,
            limit,
            next: recipe.states.next,
        })
    }

    /// Teaches the cursor's lane the last bit, moves it, and gives the state where it lands.
    #[inline]
    fn step(&mut self, bit: &Bit, destination: impl FnOnce(&mut [u8]) -> usize) -> u8 {
        let (table, lane) = (&mut *self.table, &mut self.lanes[self.cursor]);
        table[lane.position] = self.next[bit.y as usize & 1][usize::from(table[lane.position])];
        lane.position = destination(table);
        let state = table[lane.position];
        lane.probability = lane.map.look_up(state, self.limit, bit);
        self.cursor = if self.cursor + 1 == self.lanes.len() { 0 } else { self.cursor + 1 };
        state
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
    pub(in crate::fx) fn probabilities(&self) -> impl Iterator<Item = i32> {
        self.lanes.iter().map(|lane| lane.probability)
    }
}

pub(in crate::fx) struct Ds(pub(in crate::fx) Lanes);

impl Ds {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        Lanes::new(recipe, recipe.get("bits"), 0, recipe.get("limit")).map(Self)
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, context: i32, bit: &Bit) {
        self.0.step(bit, |table| context as usize & (table.len() - 1));
    }
}

pub(in crate::fx) struct Dhs {
    pub(in crate::fx) lanes: Lanes,
    bucket_bits: u32,
}

impl Dhs {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let bucket_bits = recipe.get("bucket-bits");
        let lanes = Lanes::new(recipe, bucket_bits + recipe.get("table-bits"), 1, 1023)?;
        Ok(Self { lanes, bucket_bits: bucket_bits as u32 })
    }

    #[inline]
    pub(in crate::fx) fn find(&mut self, context: i32, bit: &Bit) -> i32 {
        let hash = (context as u32).wrapping_mul(123_456_791).rotate_left(16).wrapping_mul(234_567_891);
        let check = (hash >> 24) as u8 ^ self.lanes.cursor as u8;
        let (bits, tries) = (self.bucket_bits, self.lanes.lanes.len());
        let state = self.lanes.step(bit, |table| {
            let home = hash as usize & ((table.len() >> bits) - 1);
            let buckets = || (0..tries).map(|n| (home ^ n) << bits);
            let bucket = buckets().find(|&at| table[at] == check || table[at + 1] == 0).unwrap_or_else(|| {
                let poorest = buckets().min_by_key(|&at| table[at + 1]).unwrap_or(0);
                table[poorest..][..1 << bits].fill(0);
                poorest
            });
            table[bucket] = check;
            bucket + 1
        });
        i32::from(state != 0)
    }

    #[inline]
    pub(in crate::fx) fn advance(&mut self, distance: i32, bit: &Bit) -> Result<i32, Cause> {
        let position = (self.lanes.lanes[self.lanes.cursor].position as u32).wrapping_add(distance as u32) as usize;
        if position >= self.lanes.table.len() {
            return Err(Cause::error(format!("a step of {distance} takes this DHS lane outside its table")));
        }
        Ok(i32::from(self.lanes.step(bit, |_| position) != 0))
    }
}
