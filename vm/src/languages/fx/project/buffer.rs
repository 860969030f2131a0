//! Bytes that may be too many for memory. One window of them is at hand, and the rest are in a backing store.

use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;
use std::sync::Arc;

/// Most blocks fit in one window and so never reach a file, while a window for each stream is still only a few MiB.
const WINDOW_BYTES: u64 = if cfg!(test) { 16 } else { 256 << 10 };

/// Where a buffer keeps what is outside its window. The runner supplies files.
pub trait Backing: Send + Sync {
    /// Fills all of `bytes`, or fails.
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()>;
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;
}

/// Makes an empty backing store, for a buffer that has outgrown its window.
pub type Scratch = fn() -> io::Result<Box<dyn Backing>>;

/// The default is empty, and stays in memory however much it grows.
#[derive(Default)]
pub struct Buffer {
    length: u64,
    window: Vec<u8>,
    window_start: u64,
    /// Whether the window has bytes that the backing store lacks.
    is_dirty: bool,
    backing: Option<Box<dyn Backing>>,
    scratch: Option<Scratch>,
}

impl Buffer {
    /// An empty buffer. Without `scratch` it stays in memory.
    pub fn new(scratch: Option<Scratch>) -> Self {
        Self { scratch, ..Self::default() }
    }

    /// A buffer for reading the first `length` bytes of `backing`.
    pub fn over(backing: Box<dyn Backing>, length: u64) -> Self {
        Self { length, backing: Some(backing), ..Self::default() }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Reads a range without moving the window, so threads can share the buffer. It ends early if the buffer does.
    pub fn reader(&self, range: Range<u64>) -> impl Read + Send + '_ {
        RangeReader { buffer: self, range }
    }

    /// Copies all the bytes, without moving the window.
    pub fn copy_to(&self, out: &mut dyn Write) -> io::Result<()> {
        self.copy_range_to(0..self.length, out).map(drop)
    }

    /// Tells how much of the range exists.
    pub(super) fn copy_range_to(&self, range: Range<u64>, out: &mut dyn Write) -> io::Result<u64> {
        let capacity = (range.end - range.start).clamp(1, WINDOW_BYTES) as usize;
        io::copy(&mut io::BufReader::with_capacity(capacity, self.reader(range)), out)
    }

    /// Some of the bytes from `offset` on. It is empty only at the end.
    #[inline]
    pub(super) fn chunk(&mut self, offset: u64) -> io::Result<&[u8]> {
        if offset >= self.length {
            return Ok(&[]);
        }
        if !self.window_range().contains(&offset) {
            self.move_window(offset)?;
        }
        Ok(&self.window[(offset - self.window_start) as usize..])
    }

    /// Hands over a range piece by piece, and tells how much of it exists.
    #[inline]
    pub(super) fn for_each_chunk(
        &mut self,
        range: Range<u64>,
        mut take: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<u64> {
        let (mut offset, end) = (range.start, range.end.min(self.length));
        while offset < end {
            let chunk = self.chunk(offset)?;
            let length = (end - offset).min(chunk.len() as u64);
            take(&chunk[..length as usize])?;
            offset += length;
        }
        Ok(offset - range.start)
    }

    /// `offset` must not lie beyond the end.
    #[inline]
    pub(super) fn write_at(&mut self, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            if offset.wrapping_sub(self.window_start) >= self.capacity() {
                self.move_window(offset)?;
            }
            let start = offset - self.window_start;
            let (now, later) = bytes.split_at((self.capacity() - start).min(bytes.len() as u64) as usize);
            let (replacing, appending) = now.split_at(now.len().min(self.window.len() - start as usize));
            self.window[start as usize..][..replacing.len()].copy_from_slice(replacing);
            self.window.extend_from_slice(appending);
            (offset, bytes) = (offset + now.len() as u64, later);
            (self.length, self.is_dirty) = (self.length.max(offset), true);
        }
        Ok(())
    }

    pub(super) fn truncate(&mut self, length: u64) -> io::Result<()> {
        if length < self.window_start {
            self.move_window(length)?;
        }
        self.length = self.length.min(length);
        self.window.truncate((self.length - self.window_start).min(self.window.len() as u64) as usize);
        Ok(())
    }

    /// The bytes of a buffer that was made to stay in memory.
    pub(super) fn into_vec(self) -> Vec<u8> {
        debug_assert!(self.backing.is_none());
        self.window
    }

    fn capacity(&self) -> u64 {
        if self.backing.is_some() || self.scratch.is_some() { WINDOW_BYTES } else { u64::MAX }
    }

    fn window_range(&self) -> Range<u64> {
        self.window_start..self.window_start + self.window.len() as u64
    }

    #[cold]
    fn move_window(&mut self, offset: u64) -> io::Result<()> {
        let backing = match (&mut self.backing, self.scratch) {
            (Some(backing), _) => backing,
            (empty, Some(scratch)) => empty.insert(scratch()?),
            (None, None) => unreachable!("a buffer in memory has all its bytes in the window"),
        };
        if self.is_dirty {
            backing.write_at(self.window_start, &self.window)?;
        }
        (self.window_start, self.is_dirty) = (offset - offset % WINDOW_BYTES, false);
        self.window.resize((self.length - self.window_start).min(WINDOW_BYTES) as usize, 0);
        backing.read_at(self.window_start, &mut self.window)
    }
}

impl std::fmt::Debug for Buffer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Buffer").field("length", &self.length).finish_non_exhaustive()
    }
}

impl From<Vec<u8>> for Buffer {
    fn from(bytes: Vec<u8>) -> Self {
        Self { length: bytes.len() as u64, window: bytes, ..Self::default() }
    }
}

impl From<Arc<Vec<u8>>> for Buffer {
    fn from(bytes: Arc<Vec<u8>>) -> Self {
        let length = bytes.len() as u64;
        Self::over(Box::new(bytes), length)
    }
}

/// Shared bytes can be read, but not written.
impl Backing for Arc<Vec<u8>> {
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.get(offset as usize..).unwrap_or_default().read_exact(bytes)
    }

    fn write_at(&self, _: u64, _: &[u8]) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

/// A write appends to the buffer.
impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_at(self.length, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct RangeReader<'a> {
    buffer: &'a Buffer,
    /// What is still to be read.
    range: Range<u64>,
}

impl Read for RangeReader<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (start, window) = (self.range.start, self.buffer.window_range());
        // One call reads from the window or from the backing store, never from both.
        let edge = [window.start, window.end].into_iter().find(|&edge| edge > start).unwrap_or(self.buffer.length);
        let count = edge.min(self.range.end).saturating_sub(start).min(bytes.len() as u64) as usize;
        match &self.buffer.backing {
            _ if count == 0 => {}
            Some(backing) if !window.contains(&start) => backing.read_at(start, &mut bytes[..count])?,
            _ => bytes[..count].copy_from_slice(&self.buffer.window[(start - window.start) as usize..][..count]),
        }
        self.range.start += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    impl Backing for Mutex<Vec<u8>> {
        fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
            (&self.lock().unwrap()[offset as usize..]).read_exact(bytes)
        }

        fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
            write_into(&mut self.lock().unwrap(), offset as usize, bytes);
            Ok(())
        }
    }

    fn write_into(target: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
        target.resize(target.len().max(offset + bytes.len()), 0);
        target[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_buffer_behaves_as_a_vector(
            steps in prop::collection::vec((0..6, 0..200usize, prop::collection::vec(any::<u8>(), 0..40)), 0..40),
        ) {
            let mut buffer = Buffer::new(Some(|| Ok(Box::new(Mutex::new(Vec::new())))));
            let mut expected = Vec::new();
            for (action, offset, bytes) in steps {
                let offset = offset.min(expected.len());
                match action {
                    0 => {
                        buffer.truncate(offset as u64).unwrap();
                        expected.truncate(offset);
                    }
                    1 => {
                        let mut seen = Vec::new();
                        buffer.for_each_chunk(offset as u64..u64::MAX, |chunk| seen.write_all(chunk)).unwrap();
                        prop_assert_eq!(&seen, &expected[offset..]);
                    }
                    _ => {
                        buffer.write_at(offset as u64, &bytes).unwrap();
                        write_into(&mut expected, offset, &bytes);
                    }
                }
                let mut seen = Vec::new();
                buffer.reader(0..u64::MAX).read_to_end(&mut seen).unwrap();
                prop_assert_eq!(&seen, &expected);
                prop_assert!(buffer.window.len() as u64 <= WINDOW_BYTES);
            }
        }
    }
}
