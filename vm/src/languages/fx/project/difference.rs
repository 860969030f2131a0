//! Where decoded bytes first differ from the original.

use std::io::{self, Read};
use std::ops::Range;

use super::Buffer;

/// How many bytes of each side a [`Difference`] keeps, before and after the offset.
const EXCERPT_BYTES: u64 = 8;
const CHUNK_BYTES: u64 = 64 << 10;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Difference {
    pub offset: usize,
    /// The offset at which both excerpts start. One that ends at `offset` has run out of bytes.
    pub excerpt_start: usize,
    pub original: Vec<u8>,
    pub decoded: Vec<u8>,
}

impl Difference {
    pub fn between(original: &Buffer, decoded: &Buffer) -> io::Result<Option<Self>> {
        Self::within(0..u64::MAX, Slice::whole(original), Slice::whole(decoded))
    }

    pub(super) fn within(offsets: Range<u64>, original: Slice, decoded: Slice) -> io::Result<Option<Self>> {
        let end = offsets.end.min(original.length.max(decoded.length));
        for start in (offsets.start..end).step_by(CHUNK_BYTES as usize) {
            let chunk = start..end.min(start + CHUNK_BYTES);
            let (left, right) = (original.read(chunk.clone())?, decoded.read(chunk)?);
            if left != right {
                let offset = start + left.iter().zip(&right).take_while(|(left, right)| left == right).count() as u64;
                let excerpt = offset.saturating_sub(EXCERPT_BYTES)..offset + EXCERPT_BYTES;
                return Ok(Some(Self {
                    offset: offset as usize,
                    excerpt_start: excerpt.start as usize,
                    original: original.read(excerpt.clone())?,
                    decoded: decoded.read(excerpt)?,
                }));
            }
        }
        Ok(None)
    }
}

/// A part of a buffer.
#[derive(Clone, Copy)]
pub(super) struct Slice<'a> {
    buffer: &'a Buffer,
    start: u64,
    length: u64,
}

impl<'a> Slice<'a> {
    /// It ends early if the buffer does.
    pub(super) fn of(buffer: &'a Buffer, range: Range<u64>) -> Self {
        Self { buffer, start: range.start, length: range.end.min(buffer.len()).saturating_sub(range.start) }
    }

    pub(super) fn whole(buffer: &'a Buffer) -> Self {
        Self::of(buffer, 0..buffer.len())
    }

    fn read(self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; range.end.min(self.length).saturating_sub(range.start) as usize];
        self.buffer.reader(self.start + range.start..u64::MAX).read_exact(&mut bytes)?;
        Ok(bytes)
    }
}
