//! A program's arrays, and the addresses by which scripts know them.
//!
//! Each array has pages of the address space to itself, with a margin on both sides. So a pointer
//! names its array even when it has strayed a little, and no index can reach another array. The
//! bytes themselves are packed.

use crate::engine::ir::{Array, ArrayId, Width};
use crate::engine::zeroed::Table;
use crate::{Cause, Fault, Limit, Limits};

const PAGE: u64 = 4096;
const MARGIN: u64 = PAGE / 2;
/// Small numbers are not addresses.
const FIRST_ADDRESS: u64 = 0x10_0000;
const CACHE_LINE: u64 = 64;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) address: i32,
    /// Where its bytes start in [`Memory::bytes`].
    pub(crate) offset: u32,
    pub(crate) length: u32,
}

pub(crate) struct Memory {
    pub(crate) bytes: Table<u8>,
    extents: Vec<Extent>,
    /// The array of each page from `FIRST_ADDRESS` on.
    owners: Vec<ArrayId>,
    names: Vec<String>,
}

impl Memory {
    pub(crate) fn new(arrays: &[Array], limits: &Limits, touches: u64) -> Result<Self, Box<Fault>> {
        let (mut extents, mut owners, mut size) = (Vec::new(), Vec::new(), 0);
        for (id, array) in arrays.iter().enumerate() {
            let address = FIRST_ADDRESS + owners.len() as u64 * PAGE + MARGIN;
            if address + array.bytes + PAGE > i32::MAX as u64 {
                let cause = Cause::error("the arrays need more than the 2 GiB that 32-bit addresses reach");
                return Err(Fault::at(array.site, cause, None));
            }
            if size + array.bytes > limits.bytes(Limit::MemoryMib) {
                return Err(Fault::at(array.site, Cause::past(Limit::MemoryMib, limits), None));
            }
            extents.push(Extent { address: address as i32, offset: size as u32, length: array.bytes as u32 });
            let pages = (array.bytes + 2 * MARGIN).div_ceil(PAGE);
            owners.resize(owners.len() + pages as usize, ArrayId(id as u32));
            size += array.bytes.next_multiple_of(CACHE_LINE);
        }
        // A script's large arrays are often buffers that fill from one end, so few of their pages count.
        let mut bytes = Table::zeroed(size, touches / 64).map_err(Fault::unplaced)?;
        for (array, extent) in arrays.iter().zip(&extents) {
            bytes[extent.offset as usize..][..array.data.len()].copy_from_slice(&array.data);
        }
        Ok(Self { bytes, extents, owners, names: arrays.iter().map(|array| array.name.clone()).collect() })
    }

    pub(crate) fn extent(&self, array: ArrayId) -> Extent {
        self.extents[array.0 as usize]
    }

    pub(crate) fn try_extent(&self, array: ArrayId) -> Option<Extent> {
        self.extents.get(array.0 as usize).copied()
    }

    /// Where `pointer[index]` is in [`Self::bytes`], if it is within the pointer's array.
    pub(crate) fn cell(&self, pointer: i32, index: i32, width: Width) -> Option<usize> {
        let (array, start) = self.locate(pointer).ok()?;
        let (extent, size) = (self.extent(array), i64::from(width.bytes()));
        let at = start + i64::from(index) * size;
        (at >= 0 && at + size <= extent.length.into()).then(|| extent.offset as usize + at as usize)
    }

    /// `pointer[index]`, if it is within the pointer's array.
    pub(crate) fn peek(&self, pointer: i32, index: i32, width: Width) -> Option<i32> {
        Some(read(&self.bytes, self.cell(pointer, index, width)?, width))
    }

    /// The name of the array that a pointer is in, and how many bytes of it lie from there on.
    pub(crate) fn array_at(&self, pointer: i32) -> Option<(&str, u32)> {
        let (array, start) = self.locate(pointer).ok()?;
        Some((self.name(array), self.extent(array).length.checked_sub(start.try_into().ok()?)?))
    }

    pub(crate) fn name(&self, array: ArrayId) -> &str {
        &self.names[array.0 as usize]
    }

    pub(crate) fn array(&self, array: ArrayId) -> &[u8] {
        let Extent { offset, length, .. } = self.extent(array);
        &self.bytes[offset as usize..][..length as usize]
    }

    pub(crate) fn array_mut(&mut self, array: ArrayId) -> &mut [u8] {
        let Extent { offset, length, .. } = self.extent(array);
        &mut self.bytes[offset as usize..][..length as usize]
    }

    /// The array that `pointer` is in or near, and how many bytes after its start.
    pub(crate) fn locate(&self, pointer: i32) -> Result<(ArrayId, i64), Cause> {
        let page = u64::from(pointer as u32).checked_sub(FIRST_ADDRESS).map(|address| address / PAGE);
        match page.and_then(|page| self.owners.get(page as usize)) {
            Some(&array) => Ok((array, i64::from(pointer - self.extent(array).address))),
            None => Err(Cause::error(format!("{pointer} is used as a pointer, but is not in any array"))),
        }
    }

    /// The bytes from `pointer` up to a NUL or the end of its array.
    pub(crate) fn string(&self, pointer: i32) -> Result<&[u8], Cause> {
        let (array, start) = self.locate(pointer)?;
        let rest = usize::try_from(start).ok().and_then(|start| self.array(array).get(start..));
        Ok(until_nul(rest.unwrap_or_default()))
    }
}

pub(crate) fn until_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

#[inline]
pub(crate) fn read(bytes: &[u8], at: usize, width: Width) -> i32 {
    let mut word = [0; 4];
    word[..width as usize].copy_from_slice(&bytes[at..at + width as usize]);
    i32::from_le_bytes(word)
}

#[inline]
pub(crate) fn write(bytes: &mut [u8], at: usize, width: Width, value: i32) {
    bytes[at..at + width as usize].copy_from_slice(&value.to_le_bytes()[..width as usize]);
}
