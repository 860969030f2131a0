//! CM. Most of the time of a large model is spent here.
//!
//! Most maps have only a few lanes, so a model's maps share one list of lanes and one store of
//! buckets, and a single loop serves all that feed a set in a row.

mod chunk;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(in crate::languages::fx) use self::chunk::GivenContext;
use super::lane::{Constants, INPUTS, Lane, Mode, UNSEEN};
use super::{Bit, InputSet, Recipe, bucket, share_in_use};
use crate::Cause;
use crate::languages::fx::hash_table::{Demand, LINE, Lines, Region};

struct Map {
    lanes: Range<usize>,
    live: usize,
    /// A bit for each lane that is skipped, whatever the script says.
    muted: u64,
    region: Region,
}

pub(in crate::languages::fx) struct ContextMaps {
    store: Lines,
    maps: Vec<Map>,
    lanes: Vec<Lane>,
}

impl ContextMaps {
    pub(in crate::languages::fx) fn new(recipes: &[&Recipe]) -> Result<Self, Cause> {
        let demand = |recipe: &&Recipe| Demand {
            lines: recipe.size("memory") * 4096 / LINE as u64,
            touches: recipe.bytes * u64::from(recipe.component.lanes()),
            may_pack: true,
        };
        let (mut store, regions) = Lines::new(&Vec::from_iter(recipes.iter().map(demand)))?;
        let (mut maps, mut lanes) = (Vec::new(), Vec::new());
        let mut known = FxHashSet::default();
        for (recipe, region) in recipes.iter().zip(regions) {
            let constants = Arc::new(Constants::new(recipe));
            let constants = known.get(&constants).cloned().unwrap_or(constants);
            known.insert(Arc::clone(&constants));
            let (first, lane) = (lanes.len(), Lane::new(recipe, constants, region, &mut store.open()));
            lanes.extend((0..recipe.component.lanes()).map(|index| lane.numbered(index)));
            maps.push(Map { lanes: first..lanes.len(), live: 0, muted: 0, region });
        }
        Ok(Self { store, maps, lanes })
    }

    pub(in crate::languages::fx) fn len(&self) -> usize {
        self.maps.len()
    }

    pub(in crate::languages::fx) fn mute(&mut self, map: usize, lanes: u64) {
        self.maps[map].muted |= lanes;
    }

    pub(in crate::languages::fx) fn next_lane(&self, map: usize) -> Option<usize> {
        self.maps.get(map).map(|map| map.live)
    }

    pub(in crate::languages::fx) fn fill(&mut self, map: usize) -> f32 {
        let (region, store) = (self.maps[map].region, self.store.open());
        share_in_use(region.lines(), |line| store.used_line(region, line as u32).map_or(0.0, bucket::fill))
    }

    /// How many lanes of a map found a state other than 0 at this bit.
    #[inline]
    pub(in crate::languages::fx) fn hits(&self, map: usize) -> i32 {
        let Range { start, end } = self.maps[map].lanes;
        if start == end {
            return 0;
        }
        let before = if self.lanes[start].is_first_fed { 0 } else { self.lanes[start - 1].hits };
        (self.lanes[end - 1].hits - before) as i32
    }

    /// Makes a map's next lane live, with a context or to be skipped.
    #[inline]
    pub(in crate::languages::fx) fn set_context(&mut self, index: usize, context: Option<i32>) -> Result<(), Cause> {
        let map = &mut self.maps[index];
        if map.live == map.lanes.len() {
            return Err(too_many_lanes(index, map.live));
        }
        let context = context.filter(|_| map.muted >> map.live & 1 == 0);
        self.lanes[map.lanes.start + map.live].set_context(context, &self.store.open());
        map.live += 1;
        Ok(())
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn feed(&mut self, maps: Range<usize>, set: &mut InputSet, bit: &Bit) {
        let lanes = self.maps[maps.start].lanes.start..self.maps[maps.end - 1].lanes.end;
        if let Some(first) = self.lanes[lanes.clone()].first_mut() {
            first.is_first_fed = true;
        }
        // One loop for each way of finding the state keeps the choice out of the loop.
        match bit.bpos {
            0 => {
                self.look_ahead(lanes.clone());
                self.feed_at::<0>(lanes, set, bit);
            }
            1 => self.feed_at::<1>(lanes, set, bit),
            2 => self.feed_at::<2>(lanes, set, bit),
            3 => self.feed_at::<3>(lanes, set, bit),
            4 => self.feed_at::<4>(lanes, set, bit),
            5 => self.feed_at::<5>(lanes, set, bit),
            6 => self.feed_at::<6>(lanes, set, bit),
            _ => {
                self.feed_at::<7>(lanes, set, bit);
                self.maps[maps].iter_mut().for_each(|map| map.live = 0);
            }
        }
    }

    /// Each pass asks for what the next one reads, so that the lanes wait for memory together.
    #[inline(never)]
    fn look_ahead(&mut self, lanes: Range<usize>) {
        let store = self.store.open();
        let live = || self.lanes[lanes.clone()].iter().filter(|lane| lane.mode == Mode::Live);
        live().for_each(|lane| lane.prefetch_first_bucket(&store));
        live().for_each(|lane| lane.prefetch_replay(&store));
    }

    /// The lanes of a map share its table, so they move in order.
    #[inline(never)]
    fn feed_at<const BPOS: u32>(&mut self, lanes: Range<usize>, set: &mut InputSet, bit: &Bit) {
        let (bit, mut store) = (Bit { bpos: BPOS, ..*bit }, self.store.open());
        let (room, mut count, mut hits) = (set.room().as_chunks_mut::<INPUTS>().0, 0, 0);
        for lane in &mut self.lanes[lanes] {
            if lane.mode == Mode::Live {
                hits += u32::from(lane.step(&mut store, &bit, &mut room[count]));
                count += 1;
            } else if lane.mode == Mode::Skipped {
                room[count] = UNSEEN;
                count += 1;
            }
            lane.hits = hits;
            if BPOS == 7 {
                lane.mode = Mode::Idle;
            }
        }
        set.cursor += INPUTS * count;
    }
}

#[cold]
fn too_many_lanes(index: usize, lanes: usize) -> Cause {
    let unit = if lanes == 1 { "lane" } else { "lanes" };
    Cause::error(format!("CM {index} has {lanes} {unit}, and each has its context for this byte"))
}
