//! What `read` and `write` work on.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::ir::{ArrayId, Site};
use crate::engine::runtime::World;
use crate::{Cause, Limit};

const TO_START: i32 = -1;
const TO_END: i32 = -2;

pub(crate) struct Tape {
    input: Arc<Vec<u8>>,
    /// Where the block starts, for an encoder. A decoder has no such place to go back to.
    block_start: Option<usize>,
    pub(crate) read_at: usize,
    pub(crate) output: Vec<u8>,
    pub(crate) write_at: usize,
    /// If the input is not the sample itself, where in the sample it comes from.
    origin: Option<u64>,
}

impl Tape {
    pub(crate) fn new(input: Arc<Vec<u8>>, block_start: Option<usize>, origin: Option<u64>) -> Self {
        Self { input, block_start, read_at: block_start.unwrap_or(0), output: Vec::new(), write_at: 0, origin }
    }

    pub(crate) fn sample_offset(&self) -> u64 {
        self.origin.unwrap_or(self.read_at.saturating_sub(1).max(self.block_start.unwrap_or(0)) as u64)
    }

    pub(crate) fn read(&mut self, pointer: i32, count: i32, site: Site, world: &mut World) -> Result<i32, Cause> {
        let stray = || Cause::error("in a decoder, `read(…, -1)` seeks to a stray offset");
        let (count, position) = match count {
            TO_START => (0, self.block_start.ok_or_else(stray)?),
            TO_END => (0, self.input.len()),
            ..=0 => return Ok(-1),
            _ => {
                let rest = self.input.get(self.read_at..).unwrap_or_default();
                let bytes = &rest[..rest.len().min(count as usize)];
                let (array, within, part) = self.overlap(pointer, bytes.len(), site, world, "dropped")?;
                world.memory.array_mut(array)[within].copy_from_slice(&bytes[part]);
                (bytes.len(), self.read_at + bytes.len())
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
                let end = self.write_at + count as usize;
                if end as u64 > world.limits.bytes(Limit::OutputMib).min(i32::MAX as u64) {
                    return Err(Cause::past(Limit::OutputMib, &world.limits));
                }
                let (array, within, part) = self.overlap(pointer, count as usize, site, world, "written as 0")?;
                self.output.resize(end.max(self.output.len()), 0);
                let room = &mut self.output[self.write_at..end];
                room.fill(0);
                room[part].copy_from_slice(&world.memory.array(array)[within]);
                self.write_at = end;
            }
        }
        Ok(if count == TO_END { self.write_at as i32 } else { count })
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
