//! A script's memory as the device's functions see it. Byte 0 of a cell is its most significant.

use std::ops::Range;

use crate::Cause;

pub(super) struct Cells<'a>(&'a mut [[u8; 4]]);

pub(super) fn bad_address() -> Cause {
    Cause::error("this reaches outside the script's memory (run-time error 5)")
}

impl<'a> Cells<'a> {
    pub(super) fn new(memory: &'a mut [u8]) -> Self {
        Self(memory.as_chunks_mut().0)
    }

    fn range(&self, address: i32, cells: usize) -> Result<Range<usize>, Cause> {
        let start = usize::try_from(address).map_err(|_| bad_address())?;
        Some(start..start + cells).filter(|it| it.end <= self.0.len()).ok_or_else(bad_address)
    }

    pub(super) fn slice(&mut self, address: i32, cells: usize) -> Result<&mut [[u8; 4]], Cause> {
        let range = self.range(address, cells)?;
        Ok(&mut self.0[range])
    }

    pub(super) fn get(&self, address: i32) -> Result<i32, Cause> {
        Ok(i32::from_le_bytes(self.0[self.range(address, 1)?.start]))
    }

    pub(super) fn set(&mut self, address: i32, value: i32) -> Result<(), Cause> {
        self.slice(address, 1).map(|cell| cell[0] = value.to_le_bytes())
    }

    pub(super) fn copy(&mut self, target: i32, source: i32, cells: usize) -> Result<(), Cause> {
        let (target, source) = (self.range(target, cells)?, self.range(source, cells)?);
        self.0.copy_within(source, target.start);
        Ok(())
    }

    pub(super) fn are_equal(&self, left: i32, right: i32, cells: usize) -> Result<bool, Cause> {
        Ok(self.0[self.range(left, cells)?] == self.0[self.range(right, cells)?])
    }

    pub(super) fn bytes(&self, address: i32, size: i32) -> Result<Vec<u8>, Cause> {
        let cells = &self.0[self.range(address, amount(size).div_ceil(4))?];
        Ok(unpack(cells).take(amount(size)).collect())
    }

    pub(super) fn set_bytes(&mut self, address: i32, bytes: &[u8]) -> Result<(), Cause> {
        let memory = self.slice(address, bytes.len().div_ceil(4))?.as_flattened_mut();
        bytes.iter().enumerate().for_each(|(index, &byte)| memory[index ^ 3] = byte);
        Ok(())
    }

    pub(super) fn is_packed(&self, address: i32) -> Result<bool, Cause> {
        Ok(self.get(address)? as u32 > 0x00ff_ffff)
    }

    /// Reads a string, packed or not, without its terminator.
    pub(super) fn string(&self, address: i32) -> Result<Vec<u8>, Cause> {
        let rest = &self.0[self.range(address, 1)?.start..];
        if self.is_packed(address)? {
            return Ok(unpack(rest).take_while(|&byte| byte != 0).collect());
        }
        // A cell that is no character is a packed string that was emptied by `text{0} = 0`.
        Ok(rest.iter().map_while(|&cell| u8::try_from(u32::from_le_bytes(cell)).ok().filter(|&it| it != 0)).collect())
    }

    /// Packs as much of `text` as fits `size` bytes along with its terminator, and gives that length.
    pub(super) fn set_string(&mut self, address: i32, text: &[u8], size: usize) -> Result<i32, Cause> {
        let Some(room) = size.checked_sub(1) else { return Ok(0) };
        let text = &text[..text.len().min(room)];
        let mut padded = text.to_vec();
        padded.resize((text.len() + 1).next_multiple_of(4).min(size), 0);
        self.set_bytes(address, &padded).map(|()| text.len() as i32)
    }
}

fn unpack(cells: &[[u8; 4]]) -> impl Iterator<Item = u8> {
    cells.iter().flat_map(|&cell| cell.into_iter().rev())
}

/// A size or a time that a script gives. A negative one counts as 0.
pub(super) fn amount(value: i32) -> usize {
    value.max(0) as usize
}
