//! CMs on a chunk whose bytes and contexts are known.
//!
//! Every bucket is then asked for well before it is read, and a lane can take a byte's bits in one go.

use super::ContextMaps;
use crate::languages::fx::components::Bit;
use crate::languages::fx::components::lane::{self, Found, INPUTS, KnownByte, Lane, Mode, STEPS};
use crate::languages::fx::curves::CURVES;
use crate::languages::fx::hash_table::Open;

/// A bucket is asked for at least so many lanes before it is read.
const PREFETCH_LANES: usize = 48;
/// Buckets whose numbers agree below this count as one. That makes a few lanes take the slow way for nothing.
const CLAIMS: usize = 4096;
/// A claim holds a lane's number in its low bits, and the number of its round above them.
const ROUND: u16 = 64;

/// One `vmx`, at the end of a byte.
pub(in crate::languages::fx) struct GivenContext {
    pub(in crate::languages::fx) byte: usize,
    pub(in crate::languages::fx) map: usize,
    /// `None` skips the lane.
    pub(in crate::languages::fx) context: Option<i32>,
}

impl ContextMaps {
    /// Fills a row of `inputs` for each bit, in which every lane has a fixed place. `None` if a map gets more
    /// contexts than it has lanes.
    #[inline(always)]
    pub(in crate::languages::fx) fn run_chunk(
        &mut self,
        contexts: impl Iterator<Item = GivenContext>,
        bytes: &[u8],
        inputs: &mut [i16],
    ) -> Option<()> {
        let (upcoming, count) = (self.lay_out(contexts, bytes.len())?, self.lanes.len());
        if count == 0 {
            return Some(());
        }
        let (distance, mut claims) = (PREFETCH_LANES.div_ceil(count), Claims { owners: [0; CLAIMS], round: 0 });
        let (lanes, store, curves) = (&mut self.lanes[..count], &mut self.store.open(), &*CURVES);
        let found = &mut vec![Found::default(); count][..count];
        // The contexts that come after a byte are for the next one.
        let after = |at: usize| bytes.get(at + 1).map(|&byte| (&upcoming[at * count..], byte));
        let (mut entries_asked, mut buckets_asked) = (0, 0);
        for (at, rows) in inputs.as_chunks_mut::<INPUTS>().0.chunks_exact_mut(STEPS * count).enumerate() {
            // Each loop takes one turn, except at the chunk's first byte, where it has to get ahead.
            while let Some((contexts, byte)) = after(entries_asked).filter(|_| entries_asked <= at + 2 * distance) {
                lanes.iter().zip(contexts).for_each(|(lane, &(_, hash))| lane.prefetch_entries(store, hash, byte));
                entries_asked += 1;
            }
            while let Some((contexts, byte)) = after(buckets_asked).filter(|_| buckets_asked <= at + distance) {
                lanes.iter().zip(contexts).for_each(|(lane, &(_, hash))| lane.prefetch_buckets(store, hash, byte));
                buckets_asked += 1;
            }

            let known = KnownByte::new(bytes[at]);
            found.fill(Found::default());
            for map in &self.maps {
                let (members, found) = (&mut lanes[map.lanes.clone()], &mut found[map.lanes.clone()]);
                // The buckets of one lane differ, unless the table's size leaves gaps in its mask.
                let may_clash = members.len() > 1 || !map.region.lines().is_power_of_two();
                let clashing = if may_clash { claims.clashing(members, &known) } else { 0 };
                for (number, (lane, found)) in members.iter_mut().zip(&mut *found).enumerate() {
                    if lane.mode == Mode::Live && clashing >> number & 1 == 0 {
                        lane.find_seven(store, &known, found);
                    }
                }
                if clashing != 0 {
                    find_in_order(members, clashing, store, bytes[at], found);
                }
            }
            for ((lane, &next), found) in lanes.iter_mut().zip(&upcoming[at * count..]).zip(&mut *found) {
                lane.find_last(store, &known, next, found);
            }

            let mut rows = rows.chunks_exact_mut(count);
            let rows: [_; STEPS] = std::array::from_fn(|_| &mut rows.next().unwrap_or_default()[..count]);
            for number in 0..count {
                lanes[number].predict_all(&found[number], &known, curves, |step, inputs| rows[step][number] = inputs);
            }
        }
        Some(())
    }

    /// Gives each lane's mode and hash after each byte.
    #[inline(always)]
    fn lay_out(&mut self, contexts: impl Iterator<Item = GivenContext>, bytes: usize) -> Option<Vec<(Mode, u32)>> {
        let (mut upcoming, mut current) = (vec![(Mode::Idle, 0); bytes * self.lanes.len()], usize::MAX);
        for GivenContext { byte, map, context } in contexts {
            if std::mem::replace(&mut current, byte) != byte {
                self.maps.iter_mut().for_each(|map| map.live = 0);
            }
            let map = &mut self.maps[map];
            let lane = Some(map.lanes.start + map.live).filter(|&lane| lane < map.lanes.end)?;
            upcoming[byte * self.lanes.len() + lane] = context
                .map_or((Mode::Skipped, 0), |context| (Mode::Live, lane::spread(context as u32, map.live as u32)));
            map.live += 1;
        }
        Some(upcoming)
    }
}

/// Lanes that meet in a bucket see each other's changes, so they must move bit by bit, as in the plain loop.
#[inline(never)]
fn find_in_order(members: &mut [Lane], clashing: u64, store: &mut Open, byte: u8, found: &mut [Found]) {
    let start = Bit::default();
    for bpos in 1..8 {
        let c0 = (256 + u32::from(byte)) >> (8 - bpos);
        let (bit, mut left) = (Bit { y: c0 as i32 & 1, c0, bpos, ..start }, clashing);
        while left != 0 {
            let number = left.trailing_zeros() as usize;
            members[number].find_one(store, &bit, &mut found[number]);
            left &= left - 1;
        }
    }
}

/// Finds the lanes of a map that use one bucket within a byte.
struct Claims {
    owners: [u16; CLAIMS],
    round: u16,
}

impl Claims {
    /// Gives a bit for each such lane, and perhaps for other live ones.
    #[inline(always)]
    fn clashing(&mut self, members: &[Lane], known: &KnownByte) -> u64 {
        self.round = self.round.wrapping_add(ROUND);
        if self.round == 0 {
            // An old claim must not pass for one of this round, as its lane may not be live.
            (self.owners, self.round) = ([0; CLAIMS], ROUND);
        }
        let (round, mut clashing) = (self.round, 0);
        for (number, lane) in members.iter().enumerate() {
            if lane.mode != Mode::Live {
                continue;
            }
            for bucket in lane.buckets(known) {
                let owner =
                    std::mem::replace(&mut self.owners[bucket as usize % CLAIMS], round | number as u16) ^ round;
                if owner < ROUND {
                    std::hint::cold_path();
                    clashing |= 1 << owner | 1 << number;
                }
            }
        }
        clashing
    }
}
