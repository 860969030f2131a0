//! Large zeroed tables whose untouched pages cost nothing.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::{Cause, Size};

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
        let bytes = length.saturating_mul(size_of::<T>() as u64);
        let refused = || Cause::error(format!("the system refuses to allocate {}", Size(bytes)));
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
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[..self.length * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[..self.length * size_of::<T>()])
    }
}
