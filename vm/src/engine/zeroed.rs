//! Large zeroed tables whose untouched pages take no memory.
//!
//! Windows still counts a whole table against its commit limit, so budgets go by the tables' whole sizes.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::slice;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::Cause;

const PAGE: u64 = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// A huge page costs about as much to clear as one in ten of its small pages do to fault in.
const HUGE_PAGE_PAYOFF: u64 = 10;

pub(crate) struct Table<T> {
    map: MmapMut,
    length: usize,
    cell: PhantomData<T>,
}

impl<T: Pod> Table<T> {
    /// `touches` is a guess at how many scattered places of the table the run will use.
    pub(crate) fn zeroed(length: u64, touches: u64) -> Result<Self, Cause> {
        let pages = length.saturating_mul(size_of::<T>() as u64) / PAGE;
        Self::paged(length, touches.saturating_mul(HUGE_PAGE_PAYOFF) >= pages)
    }

    pub(crate) fn paged(length: u64, wants_huge_pages: bool) -> Result<Self, Cause> {
        const { assert!(align_of::<T>() as u64 <= PAGE) };
        let bytes = length.saturating_mul(size_of::<T>() as u64);
        let refused = || Cause::OutOfMemory(bytes);
        let size = usize::try_from(bytes).map_err(|_| refused())?.max(1);
        // The rest stays in small pages, so that a table never takes more than its size.
        let in_huge_pages = if wants_huge_pages { size - size % HUGE_PAGE } else { 0 };
        // Linux aligns a mapping for huge pages only if its size is a multiple of theirs.
        let mapped = if in_huge_pages > 0 { size.next_multiple_of(HUGE_PAGE) } else { size };
        let map = MmapMut::map_anon(mapped).map_err(|_| refused())?;
        #[cfg(target_os = "linux")]
        if in_huge_pages > 0 {
            _ = map.advise_range(memmap2::Advice::HugePage, 0, in_huge_pages);
        }
        Ok(Self { map, length: length as usize, cell: PhantomData })
    }

    /// Faults a small table in at once, if `touches` will reach most of it anyway. One by one, a page
    /// that is read before it is written takes two faults.
    pub(crate) fn warmed(self, touches: u64) -> Self {
        #[cfg(target_os = "linux")]
        if self.map.len() < HUGE_PAGE && touches >= self.map.len() as u64 / PAGE {
            _ = self.map.advise(memmap2::Advice::PopulateWrite);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = touches;
        self
    }
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the map starts at a page and holds `length` cells, and any bytes are a `Pod`. The checks of
        // a safe cast would be made on every look-up.
        unsafe { slice::from_raw_parts(self.map.as_ptr().cast(), self.length) }
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe { slice::from_raw_parts_mut(self.map.as_mut_ptr().cast(), self.length) }
    }
}
