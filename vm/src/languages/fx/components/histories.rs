//! DS and DHS: lanes that each follow one bit-history state in a shared table.

use super::adaptive::StateMap;
use super::{Bit, Recipe, share_in_use};
use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::hash_table::{Demand, LINE, Lines, Open, Region};

#[derive(Clone)]
struct Lane {
    /// Where its state is stored.
    offset: usize,
    /// Where its state is in a DHS table as the script counts, which packing does not change.
    position: u32,
    map: StateMap,
}

pub(in crate::languages::fx) struct Lanes {
    lanes: Vec<Lane>,
    /// Apart from the lanes, to be copied in one piece.
    probabilities: Vec<i32>,
    /// The lane that the next `vmx` drives.
    cursor: usize,
    limit: i32,
    next: [[u8; 2]; 256],
}

impl Lanes {
    fn new(recipe: &Recipe, (position, offset): (u32, usize), limit: i32) -> Self {
        let (lane, count) = (Lane { offset, position, map: StateMap::new(recipe) }, recipe.component.lanes() as usize);
        let next = std::array::from_fn(|state| recipe.states.next.map(|next| next[state]));
        Self { lanes: vec![lane; count], probabilities: vec![0; count], cursor: 0, limit, next }
    }

    /// Teaches the state of the cursor's lane the last bit, and moves the lane to the position and
    /// offset that `go` gives. Says whether the state there has seen anything.
    #[inline(always)]
    fn step<T: AsMut<[u8]>>(&mut self, mut table: T, bit: &Bit, go: impl FnOnce(&mut T) -> (u32, usize)) -> i32 {
        let (cursor, count) = (self.cursor, self.lanes.len());
        let lane = &mut self.lanes[cursor];
        let old = &mut table.as_mut()[lane.offset];
        *old = self.next[usize::from(*old)][bit.y as usize & 1];
        (lane.position, lane.offset) = go(&mut table);
        let state = table.as_mut()[lane.offset];
        self.probabilities[cursor] = lane.map.look_up(state, self.limit, bit);
        self.cursor = if cursor + 1 == count { 0 } else { cursor + 1 };
        i32::from(state != 0)
    }

    pub(in crate::languages::fx) fn cursor(&self) -> usize {
        self.cursor
    }

    /// Slots are filled from the cursor's lane on.
    #[inline(always)]
    pub(in crate::languages::fx) fn in_slot_order(&self) -> [&[i32]; 2] {
        let (before, after) = self.probabilities.split_at(self.cursor);
        [after, before]
    }

    #[inline]
    pub(in crate::languages::fx) fn fill(&self, slots: &mut [i32]) {
        let [after, before] = self.in_slot_order();
        slots[..after.len()].copy_from_slice(after);
        if !before.is_empty() {
            slots[after.len()..][..before.len()].copy_from_slice(before);
        }
    }

    #[inline]
    pub(in crate::languages::fx) fn probabilities(&self) -> impl ExactSizeIterator<Item = i32> {
        self.probabilities.iter().copied()
    }
}

pub(in crate::languages::fx) struct Ds {
    table: Table<u8>,
    pub(in crate::languages::fx) lanes: Lanes,
}

impl Ds {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let table = Table::zeroed(1 << recipe.get("bits"), recipe.bytes * u64::from(recipe.component.lanes()))?;
        Ok(Self { table, lanes: Lanes::new(recipe, (0, 0), recipe.get("limit")) })
    }

    #[inline]
    pub(in crate::languages::fx) fn drive(&mut self, context: i32, bit: &Bit) {
        self.lanes.step(&mut *self.table, bit, |table| (0, context as usize & (table.len() - 1)));
    }

    pub(in crate::languages::fx) fn fill(&self) -> f32 {
        share_in_use(self.table.len() as u64, |position| (self.table[position] != 0).into())
    }
}

pub(in crate::languages::fx) struct Dhs {
    store: Lines,
    buckets: Buckets,
    lanes: Lanes,
    /// Searches that are put off, to wait for their buckets together: each one's context, and the bit before it.
    pending: Vec<(i32, i32)>,
}

#[derive(Clone, Copy)]
struct Buckets {
    region: Region,
    /// The table's last position.
    last: u32,
    bits: u32,
}

impl Dhs {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let (bits, lanes) = (recipe.get("bucket-bits") as u32, recipe.component.lanes());
        let size = 1u64 << (bits + recipe.get("table-bits") as u32);
        let (touches, may_pack) = (2 * recipe.bytes * u64::from(lanes), bits <= LINE.ilog2());
        let (mut store, regions) = Lines::new(&[Demand { lines: size.div_ceil(LINE as u64), touches, may_pack }])?;
        let buckets = Buckets { region: regions[0], last: (size - 1) as u32, bits };
        let pending = Vec::with_capacity(lanes as usize);
        let lanes = Lanes::new(recipe, (1, buckets.offset_of(1, &mut store.open())), 1023);
        Ok(Self { store, buckets, lanes, pending })
    }

    pub(in crate::languages::fx) fn fill(&mut self) -> f32 {
        let (Buckets { region, last, bits }, store) = (self.buckets, self.store.open());
        share_in_use(u64::from(last >> bits) + 1, |bucket| {
            let first_state = (bucket << bits) + 1;
            store
                .used_line(region, (first_state / LINE) as u32)
                .is_some_and(|line| line[first_state % LINE] != 0)
                .into()
        })
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn prefetch_entry(&mut self, context: i32) {
        self.store.open().prefetch_entry(self.buckets.region, self.buckets.line_of(context));
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn prefetch_bucket(&mut self, context: i32) {
        self.store.open().prefetch_line(self.buckets.region, self.buckets.line_of(context));
    }

    /// The lanes, after any searches that were put off.
    #[inline(always)]
    pub(in crate::languages::fx) fn settled(&mut self) -> &Lanes {
        if !self.pending.is_empty() {
            self.settle();
        }
        &self.lanes
    }

    #[inline(never)]
    fn settle(&mut self) {
        let (buckets, store, bit) = (self.buckets, self.store.open(), Bit::default());
        let lines = || self.pending.iter().map(|&(context, _)| buckets.line_of(context));
        lines().for_each(|line| store.prefetch_entry(buckets.region, line));
        lines().for_each(|line| store.prefetch_line(buckets.region, line));
        for &(context, y) in &self.pending {
            buckets.search(&mut self.lanes, self.store.open(), context, &Bit { y, ..bit });
        }
        self.pending.clear();
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn find(&mut self, context: i32, bit: &Bit) -> i32 {
        self.settled();
        self.buckets.search(&mut self.lanes, self.store.open(), context, bit)
    }

    /// As [`Self::find`], for a script that ignores the result.
    #[inline]
    pub(in crate::languages::fx) fn find_later(&mut self, context: i32, bit: &Bit) {
        if self.pending.len() == self.pending.capacity() {
            return self.settle_and_find_later(context, bit);
        }
        self.pending.push((context, bit.y));
    }

    /// Apart, so that the common case needs no frame.
    #[cold]
    #[inline(never)]
    fn settle_and_find_later(&mut self, context: i32, bit: &Bit) {
        self.settle();
        self.pending.push((context, bit.y));
    }

    /// `None` if the step would take the lane outside the table.
    #[inline(always)]
    pub(in crate::languages::fx) fn advance(&mut self, distance: i32, bit: &Bit) -> Option<i32> {
        if let Some(result) = self.advance_in_line(distance, bit) {
            return Some(result);
        }
        self.advance_far(distance, bit)
    }

    #[inline(always)]
    fn advance_in_line(&mut self, distance: i32, bit: &Bit) -> Option<i32> {
        let lane = &self.lanes.lanes[self.lanes.cursor];
        let (position, offset) =
            (lane.position.wrapping_add(distance as u32), lane.offset.wrapping_add_signed(distance as isize));
        let is_near =
            self.pending.is_empty() && position ^ lane.position < LINE as u32 && position <= self.buckets.last;
        is_near.then(|| self.lanes.step(self.store.open(), bit, |_| (position, offset)))
    }

    #[inline(never)]
    fn advance_far(&mut self, distance: i32, bit: &Bit) -> Option<i32> {
        self.settled();
        let position = self.lanes.lanes[self.lanes.cursor].position.wrapping_add(distance as u32);
        if position > self.buckets.last {
            return None;
        }
        Some(self.lanes.step(self.store.open(), bit, |store| (position, self.buckets.offset_of(position, store))))
    }
}

impl Buckets {
    /// The line where the search for a context starts, before it is masked.
    #[inline(always)]
    fn line_of(self, context: i32) -> u32 {
        (hash_of(context) << self.bits) / LINE as u32
    }

    /// Moves the cursor's lane to the first state in the context's bucket.
    #[inline(always)]
    fn search(self, lanes: &mut Lanes, store: Open, context: i32, bit: &Bit) -> i32 {
        let (hash, count) = (hash_of(context), lanes.lanes.len() as u32);
        let (home, check) = ((hash << self.bits) & self.last, (hash >> 24) as u8 ^ lanes.cursor as u8);
        lanes.step(
            store,
            bit,
            #[inline(always)]
            |store| {
                let mut found = (home, self.offset_of(home, store));
                if !is_open_to(check, found.1, store) {
                    found = self.search_on(found, count, check, store);
                }
                store.bytes()[found.1] = check;
                (found.0 + 1, found.1 + 1)
            },
        )
    }

    /// Tries one bucket for each lane, and then empties the poorest.
    #[inline(never)]
    fn search_on(self, home: (u32, usize), count: u32, check: u8, store: &mut Open) -> (u32, usize) {
        let mut poorest = home;
        for position in (1..count).map(|n| home.0 ^ n << self.bits) {
            let offset = self.offset_of(position, store);
            if is_open_to(check, offset, store) {
                return (position, offset);
            }
            if store.bytes()[offset + 1] < store.bytes()[poorest.1 + 1] {
                poorest = (position, offset);
            }
        }
        store.bytes()[poorest.1..][..1 << self.bits].fill(0);
        poorest
    }

    #[inline(always)]
    fn offset_of(self, position: u32, store: &mut Open) -> usize {
        LINE * store.place(self.region, position / LINE as u32) + position as usize % LINE
    }
}

/// Whether a bucket has this check or is unused. One branch, since both are about as likely.
#[inline(always)]
fn is_open_to(check: u8, bucket: usize, store: &mut Open) -> bool {
    let [its_check, state] = [0, 1].map(|at| store.bytes()[bucket + at]);
    (its_check ^ check).min(state) == 0
}

#[inline(always)]
fn hash_of(context: i32) -> u32 {
    (context as u32).wrapping_mul(123_456_791).rotate_left(16).wrapping_mul(234_567_891)
}
