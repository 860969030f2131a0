//! Hash tables of cache lines, which take memory only for the lines in use.
//!
//! A hash scatters its touches, so even a short sample reaches every page of a large table, and the
//! system spends longer clearing those pages than the model spends on the sample. Such a table is
//! *packed*: its lines lie side by side in the order of their first use, and a directory says where
//! each one is. A table that will fill up anyway lies flat, and saves the look-up.

use crate::Cause;
use crate::engine::zeroed::Table;
use crate::languages::fx::simd;

pub(crate) const LINE: usize = 64;
pub(crate) type Line = [u8; LINE];

/// Fewer than fill a huge page are not worth one.
const MANY_LINES: u64 = 1 << 15;

/// One table's share of a [`Lines`].
#[derive(Clone, Copy)]
pub(crate) struct Region {
    /// Its first entry in the directory if it is packed, and else its first line.
    first: u32,
    mask: u32,
    is_packed: bool,
}

pub(crate) struct Demand {
    pub(crate) lines: u64,
    /// A guess at how many of them the run will use. It affects only speed and memory.
    pub(crate) touches: u64,
    /// Packing parts the lines, so whatever is read as one piece must lie within a line.
    pub(crate) may_pack: bool,
}

impl Demand {
    fn is_sparse(&self) -> bool {
        self.touches < self.lines
    }
}

/// Several tables, in one place. Line 0 belongs to none, so its bytes can serve as scratch.
pub(crate) struct Lines {
    lines: Table<Line>,
    /// 0 for a line that is not in use.
    directory: Table<u32>,
    used: u32,
}

/// A borrow of [`Lines`] that a loop can keep in registers.
pub(crate) struct Open<'a> {
    pub(crate) lines: &'a mut [Line],
    directory: &'a mut [u32],
    used: &'a mut u32,
}

impl Lines {
    pub(crate) fn new(demands: &[Demand]) -> Result<(Self, Vec<Region>), Cause> {
        let total = 1 + demands.iter().map(|demand| demand.lines).sum::<u64>();
        if total > u32::MAX.into() {
            return Err(Cause::error("the hash tables need more than 256 GiB"));
        }
        let (mut used, mut entries, mut packed_touches) = (1, 0, 0);
        let regions = demands.iter().map(|demand| {
            let is_packed = demand.may_pack && demand.is_sparse();
            let next = if is_packed { &mut entries } else { &mut used };
            let region = Region { first: *next, mask: (demand.lines as u32).saturating_sub(1), is_packed };
            *next += demand.lines as u32;
            packed_touches += if is_packed { demand.touches } else { 0 };
            region
        });
        let regions = regions.collect();
        let is_dense = demands.iter().all(|demand| demand.may_pack || !demand.is_sparse());
        let lines = Table::paged(total, is_dense && u64::from(used) + packed_touches > MANY_LINES)?;
        let directory = Table::zeroed(entries.into(), packed_touches)?.warmed(packed_touches);
        Ok((Self { lines, directory, used }, regions))
    }

    #[inline(always)]
    pub(crate) fn open(&mut self) -> Open<'_> {
        Open { lines: &mut self.lines, directory: &mut self.directory, used: &mut self.used }
    }
}

impl Region {
    pub(crate) fn lines(self) -> u64 {
        u64::from(self.mask) + 1
    }

    /// Which of its lines a hash names.
    #[inline(always)]
    pub(crate) fn line_of(self, hash: u32) -> u32 {
        hash & self.mask
    }

    #[inline(always)]
    fn entry(self, hash: u32) -> usize {
        (self.first + self.line_of(hash)) as usize
    }
}

impl AsMut<[u8]> for Open<'_> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [u8] {
        self.bytes()
    }
}

impl Open<'_> {
    #[inline(always)]
    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        self.lines.as_flattened_mut()
    }

    /// Where the line for `hash` is. It stays there.
    #[inline(always)]
    pub(crate) fn place(&mut self, region: Region, hash: u32) -> usize {
        if !region.is_packed {
            return region.entry(hash);
        }
        let entry = &mut self.directory[region.entry(hash)];
        // A line that is new holds no row either, so this guess also settles the caller's next one.
        if *entry == 0 {
            std::hint::cold_path();
            *entry = *self.used;
            *self.used += 1;
            simd::prefetch(self.lines, *self.used as usize + 8);
        }
        *entry as usize
    }

    /// As [`Self::place`], but line 0 for a line that is not in use.
    #[inline(always)]
    pub(crate) fn peek(&self, region: Region, hash: u32) -> usize {
        if region.is_packed { self.directory[region.entry(hash)] as usize } else { region.entry(hash) }
    }

    pub(crate) fn used_line(&self, region: Region, hash: u32) -> Option<&Line> {
        Some(self.peek(region, hash)).filter(|&line| line != 0).map(|line| &self.lines[line])
    }

    /// Starts loading what [`Self::place`] reads first: the directory's entry, or else the line.
    #[inline(always)]
    pub(crate) fn prefetch_early(&self, region: Region, hash: u32) {
        if region.is_packed {
            simd::prefetch(self.directory, region.entry(hash));
        } else {
            simd::prefetch(self.lines, region.entry(hash));
        }
    }

    /// Starts loading the directory's entry, if there is one.
    #[inline(always)]
    pub(crate) fn prefetch_entry(&self, region: Region, hash: u32) {
        simd::prefetch(self.directory, if region.is_packed { region.entry(hash) } else { 0 });
    }

    #[inline(always)]
    pub(crate) fn prefetch_line(&self, region: Region, hash: u32) {
        simd::prefetch(self.lines, self.peek(region, hash));
    }
}

#[test]
fn packed_and_flat_tables_keep_their_lines_apart() {
    let demands = [0, 99, 0, 99].map(|touches| Demand { lines: 8, touches, may_pack: true });
    let (mut lines, regions) = Lines::new(&demands).unwrap();
    let mut open = lines.open();
    assert_eq!(open.peek(regions[0], 3), 0);
    let mut places = |hashes: std::ops::Range<u32>| -> Vec<_> {
        let pairs = hashes.flat_map(|hash| regions.iter().map(move |&region| (region, hash)));
        pairs.map(|(region, hash)| open.place(region, hash)).collect()
    };
    let mut first = places(0..8);
    assert_eq!(places(8..16), first);
    first.sort_unstable();
    assert_eq!(first, Vec::from_iter(1..=32));
}
