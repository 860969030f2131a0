//! RCM.

use super::{Bit, Recipe, share_in_use};
use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::curves::clamp;
use crate::languages::fx::simd;

/// A little-endian check, a count and a byte.
type Entry = [u8; 4];
const COUNT: usize = 2;
const GROUP: usize = 8;

pub(in crate::languages::fx) struct Rcm {
    entries: Table<Entry>,
    /// The table byte that holds the current count. The byte of the run follows it.
    current: usize,
    /// A context whose look-up is put off until its group has arrived in the cache.
    pending: Option<u32>,
    gain: i32,
}

impl Rcm {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Result<Self, Cause> {
        let entries = Table::zeroed(recipe.size("memory").max(1) * 1024, recipe.bytes)?;
        Ok(Self { entries, current: 1, pending: None, gain: recipe.get("gain") })
    }

    #[inline]
    pub(in crate::languages::fx) fn drive(&mut self, context: i32, bit: &Bit) {
        let [count, byte] = self.run();
        let last = bit.c4 as u8;
        let run = [if count == 0 || byte != last { 1 } else { count.saturating_add(1) }, last];
        self.entries.as_flattened_mut()[self.current..][..2].copy_from_slice(&run);
        self.pending = Some(context as u32);
        self.prefetch(context);
    }

    #[inline]
    pub(in crate::languages::fx) fn prefetch(&self, context: i32) {
        simd::prefetch(&self.entries, self.group(context as u32));
    }

    pub(in crate::languages::fx) fn fill(&self) -> f32 {
        share_in_use(self.entries.len() as u64, |entry| (self.entries[entry][COUNT] != 0).into())
    }

    #[inline]
    pub(in crate::languages::fx) fn input(&mut self, bit: &Bit) -> i32 {
        let [count, byte] = self.run();
        bit.run(byte, clamp(i32::from(bit.curves.ilog[usize::from(count)]) * self.gain))
    }

    fn group(&self, context: u32) -> usize {
        (context as usize * GROUP) & (self.entries.len() - 1)
    }

    #[inline]
    fn run(&mut self) -> [u8; 2] {
        if let Some(context) = self.pending.take() {
            self.look_up(context);
        }
        let bytes = self.entries.as_flattened();
        [bytes[self.current], bytes[self.current + 1]]
    }

    /// Moves the context's entry to the front of its group.
    fn look_up(&mut self, context: u32) {
        let first = self.group(context);
        let group = &mut self.entries[first..][..GROUP];
        let check = ((context >> 16 ^ context) as u16).to_le_bytes();
        let found = group.iter().position(|entry| entry[COUNT] == 0 || entry[..COUNT] == check);
        let index = found.unwrap_or_else(|| {
            let dropped = if group[7][COUNT] > group[6][COUNT] { 6 } else { 7 };
            group[dropped] = [0; 4];
            dropped
        });
        group[index][..COUNT].copy_from_slice(&check);
        group[..=index].rotate_right(1);
        self.current = 4 * first + COUNT;
    }
}
