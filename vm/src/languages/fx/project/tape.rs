//! What `read` and `write` work on.

use std::io::{self, Write};
use std::ops::Range;

use super::Buffer;
use crate::engine::ir::{ArrayId, Site};
use crate::engine::runtime::World;
use crate::languages::fx::inspection::TapePositions;
use crate::{Cause, Limit};

const TO_START: i32 = -1;
const TO_END: i32 = -2;

pub(crate) struct Tape {
    pub(super) input: Buffer,
    /// Where the block starts, for an encoder. A decoder has no such place to go back to.
    block_start: Option<u64>,
    pub(super) read_at: u64,
    pub(super) output: Buffer,
    pub(super) write_at: u64,
    /// If the input is not the sample itself, where in the sample it comes from.
    origin: Option<u64>,
    /// What has stopped the script through no fault of its own.
    pub(super) io_error: Option<io::Error>,
}

impl Tape {
    pub(super) fn new(input: Buffer, output: Buffer, block_start: Option<u64>, origin: Option<u64>) -> Self {
        Self { input, block_start, read_at: block_start.unwrap_or(0), output, write_at: 0, origin, io_error: None }
    }

    pub(crate) fn sample_offset(&self) -> u64 {
        self.origin.unwrap_or(self.read_at.saturating_sub(1).max(self.block_start.unwrap_or(0)))
    }

    /// Where in the sample the next `read` starts.
    pub(crate) fn next_offset(&self) -> u64 {
        self.origin.unwrap_or(self.read_at)
    }

    pub(crate) fn positions(&self) -> TapePositions {
        TapePositions { read: self.read_at, write: self.write_at }
    }

    pub(crate) fn read(&mut self, pointer: i32, count: i32, site: Site, world: &mut World) -> Result<i32, Cause> {
        let stray = || Cause::error("in a decoder, `read(…, -1)` seeks to a stray offset");
        let (count, position) = match count {
            TO_START => (0, self.block_start.ok_or_else(stray)?),
            TO_END => (0, self.input.len()),
            ..=0 => return Ok(-1),
            _ => {
                let count = self.input.len().saturating_sub(self.read_at).min(count as u64);
                let (array, within, part) = self.overlap(pointer, count as usize, site, world, "dropped")?;
                let mut cells = &mut world.memory.array_mut(array)[within];
                let wanted = self.read_at + part.start as u64..self.read_at + part.end as u64;
                self.input.for_each_chunk(wanted, |chunk| cells.write_all(chunk)).map_err(|error| self.fail(error))?;
                (count, self.read_at + count)
            }
        };
        self.read_at = position;
        Ok(count as i32)
    }

    pub(crate) fn write(&mut self, pointer: i32, count: i32, site: Site, world: &mut World) -> Result<i32, Cause> {
        match count {
            TO_START => self.write_at = 0,
            TO_END => self.write_at = self.output.len(),
            ..=0 => return Ok(0),
            _ => {
                if self.write_at + count as u64 > world.limits.bytes(Limit::OutputMib).min(i32::MAX as u64) {
                    return Err(Cause::past(Limit::OutputMib, &world.limits));
                }
                let (array, within, part) = self.overlap(pointer, count as usize, site, world, "written as 0")?;
                self.put_zeros(part.start)?;
                self.put(&world.memory.array(array)[within])?;
                self.put_zeros(count as usize - part.end)?;
            }
        }
        Ok(if count == TO_END { self.write_at as i32 } else { count })
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.output.write_at(self.write_at, bytes).map_err(|error| self.fail(error))?;
        self.write_at += bytes.len() as u64;
        Ok(())
    }

    fn put_zeros(&mut self, count: usize) -> Result<(), Cause> {
        static ZEROS: [u8; 4096] = [0; _];
        (0..count).step_by(ZEROS.len()).try_for_each(|done| self.put(&ZEROS[..ZEROS.len().min(count - done)]))
    }

    #[cold]
    fn fail(&mut self, error: io::Error) -> Cause {
        Cause::error(self.io_error.insert(error).to_string())
    }

    /// The part of `count` bytes at `pointer` that lies in its array, as a range of the array and
    /// as a range of those bytes. Warns if that is not all of them.
    fn overlap(
        &self,
        pointer: i32,
        count: usize,
        site: Site,
        world: &mut World,
        fate: &str,
    ) -> Result<(ArrayId, Range<usize>, Range<usize>), Cause> {
        let (array, start) = world.memory.locate(pointer)?;
        let length = i64::from(world.memory.extent(array).length);
        let within = start.clamp(0, length) as usize..(start + count as i64).clamp(0, length) as usize;
        if within.len() < count {
            world.warn(site, Some(self.sample_offset()), |memory| {
                let name = memory.name(array);
                format!("{count} bytes from byte {start} do not fit `{name}`, which has {length}; the rest are {fate}")
            });
        }
        let skipped = (-start).clamp(0, count as i64) as usize;
        Ok((array, within.clone(), skipped..skipped + within.len()))
    }
}
