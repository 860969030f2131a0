//! The components' arithmetic, bit for bit as in fxv.
//!
//! A large table whose cells start at something other than 0 stores each cell's difference from
//! that start, so that it need not be filled, and its untouched pages cost nothing.

mod adaptive;
mod apm;
mod bucket;
mod context_map;
mod histories;
mod lane;
mod mixer;
mod run_map;
mod simple;
mod trees;
mod unaligned;

pub(super) use self::adaptive::Smc;
pub(super) use self::apm::{Apm1, Apm2, may_be_packed};
pub(super) use self::context_map::{ContextMaps, GivenContext};
pub(super) use self::histories::{Dhs, Ds};
pub(super) use self::lane::{INPUTS as LANE_INPUTS, UNSEEN, has_seen};
pub(super) use self::mixer::{InputSet, Mx};
pub(super) use self::run_map::Rcm;
pub(super) use self::simple::{Avg, ErrorClass, Lmx, Mm};
pub(super) use self::trees::{Cell, Trees};
pub(super) use self::unaligned::Uas;
use super::curves::{CURVES, Curves};
use super::states::StateTable;
use super::{Component, Plan};

/// Where the coder is.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    /// The bit just coded.
    pub(super) y: i32,
    /// The bits of the current byte, behind a leading 1.
    pub(super) c0: u32,
    /// How many of those there are.
    pub(super) bpos: u32,
    /// The last four whole bytes.
    pub(super) c4: u32,
    pub(super) curves: &'static Curves,
}

impl Default for Bit {
    fn default() -> Self {
        Self { y: 0, c0: 1, bpos: 0, c4: 0, curves: &CURVES }
    }
}

impl Bit {
    /// For any bit but the last of a byte.
    #[inline(always)]
    pub(super) fn go_on(&mut self, y: i32, bpos: u32) {
        (self.y, self.c0, self.bpos) = (y, 2 * self.c0 + y as u32, bpos);
    }

    #[inline(always)]
    pub(super) fn end_byte(&mut self, y: i32) {
        (self.y, self.c0, self.bpos, self.c4) = (y, 1, 0, self.c4 << 8 | (2 * self.c0 + y as u32) & 255);
    }

    /// `strength`, signed by the next bit of `byte`, or 0 if the current byte is not turning into it.
    #[inline]
    fn run(&self, byte: u8, strength: i32) -> i32 {
        let so_far = (256 + u32::from(byte)) >> (7 - self.bpos);
        let sign = (so_far as i32 & 1) * 2 - 1;
        strength * sign * i32::from(so_far >> 1 == self.c0)
    }
}

/// Predictions of a 1 bit, out of 4096. A `u8` indexes them without a bounds check.
pub(super) type Slots = [i32; 256];

/// A slot that holds something outside `0..4096`, where a probability is needed.
pub(super) struct NotAProbability(pub(super) u32);

impl From<NotAProbability> for u32 {
    fn from(fault: NotAProbability) -> Self {
        fault.0
    }
}

#[inline]
pub(super) fn probability(slots: &Slots, slot: u8) -> Result<i32, NotAProbability> {
    Some(slots[usize::from(slot)]).filter(|p| (0..4096).contains(p)).ok_or(NotAProbability(slot.into()))
}

/// The share of a table's `entries` that is in use. A large table is judged by an even sample of them.
fn share_in_use(entries: u64, share_of: impl FnMut(usize) -> f32) -> f32 {
    const SAMPLES: u64 = 1 << 14;
    // An odd stride does not fall in step with the low bits of a direct context.
    let sampled = (0..entries as usize).step_by((entries / SAMPLES) as usize | 1);
    let count = sampled.len();
    sampled.map(share_of).sum::<f32>() / count.max(1) as f32
}

/// What a component is built from.
pub(super) struct Recipe<'a> {
    pub(super) component: &'a Component,
    pub(super) plan: &'a Plan,
    /// The table that its `states` field names, or else the built-in one.
    pub(super) states: &'a StateTable,
    /// The length of the stream, as a guess at how much of a table will be touched.
    pub(super) bytes: u64,
}

impl Recipe<'_> {
    fn get(&self, field: &str) -> i32 {
        self.component.get(field)
    }

    /// A guess at how many pages of a table that contexts index directly will be touched. It is low,
    /// as such contexts are few, or lie close together.
    fn direct_touches(&self) -> u64 {
        self.bytes / 2048
    }

    fn size(&self, field: &str) -> u64 {
        self.get(field).max(0) as u64
    }
}
