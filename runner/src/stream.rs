//! What a model is given: bytes, in pieces that each have an `info`.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use vm::fx::{Buffer, Piece};

use crate::{Error, Result, Sample};

/// What a model's `block` gets when nothing is known of the data, as in fxv.
const NO_INFO: i32 = -1;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Debug, Clone)]
pub struct Stream {
    /// Its number in the project, or 0 without one.
    pub number: usize,
    pub(crate) pieces: Vec<Piece>,
    source: Source,
    /// Where it starts within the source.
    start: u64,
}

#[derive(Debug, Clone)]
enum Source {
    Sample(Sample),
    Buffer(Arc<Buffer>),
}

impl Stream {
    /// The whole sample as one piece.
    pub(crate) fn of_sample(sample: &Sample, info: Option<i32>) -> Self {
        let info = info.or(sample.info).unwrap_or(NO_INFO);
        let pieces = vec![Piece { length: sample.length as usize, info, sample_offset: 0 }];
        Self { number: 0, pieces, source: Source::Sample(sample.clone()), start: 0 }
    }

    pub(crate) fn of_buffer(number: usize, pieces: Vec<Piece>, bytes: Arc<Buffer>) -> Self {
        Self { number, pieces, source: Source::Buffer(bytes), start: 0 }
    }

    pub(crate) fn of_bytes(bytes: Vec<u8>) -> Self {
        let pieces = vec![Piece { length: bytes.len(), info: NO_INFO, sample_offset: 0 }];
        Self::of_buffer(0, pieces, Arc::new(bytes.into()))
    }

    pub fn length(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.length as u64).sum()
    }

    /// The bytes in `range`. A piece that is cut keeps its `info`.
    pub(crate) fn slice(&self, range: Range<u64>) -> Self {
        let (mut pieces, mut start) = (Vec::new(), 0);
        for piece in &self.pieces {
            let end = start + piece.length as u64;
            let kept = start.max(range.start)..end.min(range.end);
            // An empty piece still calls `block`, which may change what follows.
            if !kept.is_empty() || (start == end && (range.start..=range.end).contains(&start)) {
                let sample_offset = piece.sample_offset + (kept.start - start);
                pieces.push(Piece { length: (kept.end - kept.start) as usize, info: piece.info, sample_offset });
            }
            start = end;
        }
        Self { number: self.number, pieces, source: self.source.clone(), start: self.start + range.start }
    }

    /// Reads its bytes from the start.
    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send + '_>> {
        Ok(match &self.source {
            Source::Sample(sample) => {
                let mut file = sample.reader()?;
                file.seek(SeekFrom::Start(self.start)).map_err(|error| self.unreadable(error))?;
                Box::new(BufReader::with_capacity(BUFFER_BYTES, file.take(self.length())))
            }
            Source::Buffer(bytes) => {
                Box::new(BufReader::with_capacity(BUFFER_BYTES, bytes.reader(self.start..self.start + self.length())))
            }
        })
    }

    /// Hands all its bytes to `write`, a buffer at a time.
    pub(crate) fn copy_to(&self, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (mut reader, mut buffer) = (self.open()?, vec![0; BUFFER_BYTES]);
        loop {
            match reader.read(&mut buffer).map_err(|error| self.unreadable(error))? {
                0 => return Ok(()),
                length => write(&buffer[..length])?,
            }
        }
    }

    pub(crate) fn unreadable(&self, error: io::Error) -> Error {
        match &self.source {
            Source::Sample(sample) => sample.unreadable(&error),
            Source::Buffer(_) => crate::buffer::error(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_cuts_pieces_and_keeps_their_info() {
        let piece = |length, info, sample_offset| Piece { length, info, sample_offset };
        let pieces = vec![piece(3, 7, 100), piece(2, 8, 200), piece(3, 9, 300)];
        let slice = Stream::of_buffer(0, pieces, Arc::new(b"abcdefgh".to_vec().into())).slice(1..8).slice(0..5);
        let pieces = Vec::from_iter(slice.pieces.iter().map(|piece| (piece.length, piece.info, piece.sample_offset)));
        assert_eq!(pieces, [(2, 7, 101), (2, 8, 200), (1, 9, 300)]);
        assert_eq!(io::read_to_string(slice.open().unwrap()).unwrap(), "bcdef");
    }
}
