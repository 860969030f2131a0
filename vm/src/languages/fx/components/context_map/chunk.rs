//! CMs on a chunk whose bytes and contexts are known.
//!
//! Every bucket is then asked for well before it is read, and a lane can take a byte's bits in one go.

use super::ContextMaps;
use crate::languages::fx::components::Bit;
use crate::languages::fx::components::lane::{self, INPUTS, Lane, Mode, UNSEEN};
use crate::languages::fx::hash_table::Open;

/// A bucket is asked for at least so many lanes before it is read.
const PREFETCH_LANES: usize = 12;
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

#[derive(Clone, Copy)]
struct Upcoming {
    context: u32,
    hash: u32,
    mode: Mode,
}

impl ContextMaps {
    /// Fills a row of `inputs` for each bit, in which every lane has a fixed place. `None` if a map gets more
    /// contexts than it has lanes.
    #[inline(always)]
    pub(in crate::languages::fx) fn run_chunk(
        &mut self,
        contexts: impl Iterator<Item = GivenContext>,
        bytes: &[u8],
        bit: &mut Bit,
        inputs: &mut [i16],
    ) -> Option<()> {
        let (upcoming, lanes) = (self.lay_out(contexts, bytes.len())?, self.lanes.len());
        if lanes == 0 {
            return Some(());
        }
        let (distance, mut claims) = (PREFETCH_LANES.div_ceil(lanes), Claims { owners: [0; CLAIMS], round: 0 });
        let mut store = self.store.open();
        for (at, rows) in inputs.as_chunks_mut::<INPUTS>().0.chunks_exact_mut(8 * lanes).enumerate() {
            // The contexts that come after a byte are for the next one.
            let later =
                |ahead: usize| Some((&upcoming[(at + ahead).min(bytes.len()) * lanes..], *bytes.get(at + ahead + 1)?));
            if let Some((contexts, byte)) = later(2 * distance) {
                for (lane, context) in self.lanes.iter().zip(contexts) {
                    lane.prefetch_entries(&store, context.hash, byte);
                }
            }
            if let Some((contexts, byte)) = later(distance) {
                for (lane, context) in self.lanes.iter().zip(contexts) {
                    lane.prefetch_buckets(&store, context.hash, byte);
                }
            }

            for map in &self.maps {
                let members = &mut self.lanes[map.lanes.clone()];
                let clashing = claims.clashing(members, bytes[at]);
                finish_byte(
                    members,
                    clashing,
                    &mut store,
                    bytes[at],
                    bit,
                    Rows { cells: &mut rows[map.lanes.start..], lanes },
                );
            }

            *bit = Bit { y: i32::from(bytes[at] & 1), c0: 1, bpos: 0, c4: bit.c4 << 8 | u32::from(bytes[at]), ..*bit };
            let bit = Bit { bpos: 0, c0: 1, ..*bit };
            for ((lane, next), inputs) in self.lanes.iter_mut().zip(&upcoming[at * lanes..]).zip(&mut rows[7 * lanes..])
            {
                lane.take_context(next.mode, next.context);
                if next.mode == Mode::Live {
                    lane.step(&mut store, &bit, inputs);
                } else {
                    *inputs = UNSEEN;
                }
            }
        }
        Some(())
    }

    /// Gives what each lane gets after each byte.
    #[inline(always)]
    fn lay_out(&mut self, contexts: impl Iterator<Item = GivenContext>, bytes: usize) -> Option<Vec<Upcoming>> {
        let mut upcoming = vec![Upcoming { context: 0, hash: 0, mode: Mode::Idle }; bytes * self.lanes.len()];
        let mut current = usize::MAX;
        for GivenContext { byte, map, context } in contexts {
            if std::mem::replace(&mut current, byte) != byte {
                self.maps.iter_mut().for_each(|map| map.live = 0);
            }
            let map = &mut self.maps[map];
            if map.live == map.lanes.len() {
                return None;
            }
            let (mode, context) =
                (if context.is_some() { Mode::Live } else { Mode::Skipped }, context.unwrap_or(0) as u32);
            let hash = lane::spread(context, map.live as u32);
            upcoming[byte * self.lanes.len() + map.lanes.start + map.live] = Upcoming { context, hash, mode };
            map.live += 1;
        }
        Some(upcoming)
    }
}

/// The inputs for the bits of one byte, from a map's first lane on.
struct Rows<'a> {
    cells: &'a mut [[i16; INPUTS]],
    /// How far the rows are apart.
    lanes: usize,
}

/// Takes the lanes of one map from `bpos` 1 to 7.
#[inline(always)]
fn finish_byte(members: &mut [Lane], clashing: u64, store: &mut Open, byte: u8, bit: &Bit, rows: Rows) {
    for (number, lane) in members.iter_mut().enumerate().filter(|(number, _)| clashing >> number & 1 == 0) {
        let mut put = |step: usize, inputs| rows.cells[step * rows.lanes + number] = inputs;
        if lane.mode == Mode::Live {
            lane.finish_byte(store, byte, bit.curves, put);
        } else {
            (0..7).for_each(|step| put(step, UNSEEN));
        }
    }
    if clashing != 0 {
        finish_in_order(members, clashing, store, byte, bit, rows);
    }
}

/// Lanes that meet in a bucket see each other's changes, so they must move bit by bit, as in the plain loop.
#[inline(never)]
fn finish_in_order(members: &mut [Lane], clashing: u64, store: &mut Open, byte: u8, bit: &Bit, rows: Rows) {
    for bpos in 1..8 {
        let c0 = (256 + u32::from(byte)) >> (8 - bpos);
        let (bit, row) =
            (Bit { y: c0 as i32 & 1, c0, bpos, ..*bit }, &mut rows.cells[(bpos as usize - 1) * rows.lanes..]);
        let mut left = clashing;
        while left != 0 {
            let number = left.trailing_zeros() as usize;
            members[number].step(store, &bit, &mut row[number]);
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
    fn clashing(&mut self, members: &[Lane], byte: u8) -> u64 {
        self.round = self.round.wrapping_add(ROUND);
        if self.round == 0 {
            // An old claim must not pass for one of this round, as its lane may not be live.
            (self.owners, self.round) = ([0; CLAIMS], ROUND);
        }
        let mut clashing = 0;
        for (number, lane) in (0..).zip(members).filter(|(_, lane)| lane.mode == Mode::Live) {
            for bucket in lane.buckets(byte) {
                let owner =
                    std::mem::replace(&mut self.owners[bucket as usize % CLAIMS], self.round | number) ^ self.round;
                if owner < ROUND {
                    clashing |= 1 << owner | 1 << number;
                }
            }
        }
        clashing
    }
}
