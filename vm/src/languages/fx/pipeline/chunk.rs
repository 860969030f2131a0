//! A stream, cut into chunks.

use std::io::{self, Read};
use std::ops::Range;

use crate::languages::fx::Piece;
use crate::languages::fx::spec::Kind;

/// Small enough for the slowest model to show progress, and for a step's number to fit in a [`Drive`].
pub(super) const MAX_CHUNK_BYTES: usize = 4096;

/// The bytes that a model is to see, which a run may have to read more than once.
pub struct StreamSource<'a> {
    pieces: &'a [Piece],
    open: Box<dyn Fn() -> io::Result<Box<dyn Read + Send + 'a>> + 'a>,
}

impl<'a> StreamSource<'a> {
    /// `open` gives the bytes of all the pieces, from the start. Only one of its readers is in use at a time.
    pub fn new<R: Read + Send + 'a>(pieces: &'a [Piece], open: impl Fn() -> io::Result<R> + 'a) -> Self {
        Self { pieces, open: Box::new(move || Ok(Box::new(open()?))) }
    }

    pub(in crate::languages::fx) fn len(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.length as u64).sum()
    }

    /// An empty piece takes a chunk too, as the model's `block` is called for it.
    pub(super) fn chunks(&self, chunk_bytes: usize) -> usize {
        self.pieces.iter().map(|piece| piece.length.div_ceil(chunk_bytes).max(1)).sum()
    }

    pub(super) fn reader(&self, chunk_bytes: usize) -> io::Result<ChunkReader<'_>> {
        Ok(ChunkReader { input: (self.open)()?, pieces: self.pieces, done: 0, chunk_bytes })
    }
}

/// A stretch of one piece. Each of its bits is a *step*.
#[derive(Default)]
pub(in crate::languages::fx) struct Chunk {
    /// The piece that starts with this chunk.
    pub(in crate::languages::fx) starts: Option<Piece>,
    pub(in crate::languages::fx) bytes: Vec<u8>,
    /// In the order of the calls.
    pub(super) drives: Vec<Drive>,
    /// The same, by the bank that they are for.
    pub(super) sorted: Vec<Vec<Drive>>,
}

/// Which bank each component is in.
pub(super) struct Routes {
    /// By [`Drive::component`]. One that does not exist gets a number past the last.
    banks: Vec<u16>,
    count: usize,
}

impl Routes {
    /// Takes the kind and the indexes of each bank.
    pub(super) fn new(members: impl Iterator<Item = (Kind, Range<usize>)>) -> Self {
        let mut routes = Self { banks: vec![u16::MAX; Kind::ALL.len() << 8], count: 0 };
        for (kind, indexes) in members {
            routes.banks[(kind as usize) << 8..][indexes].fill(routes.count as u16);
            routes.count += 1;
        }
        routes
    }

    pub(super) fn sort(&self, chunk: &mut Chunk) {
        chunk.sorted.resize_with(self.count, Vec::new);
        chunk.sorted.iter_mut().for_each(Vec::clear);
        for run in chunk.drives.chunk_by(|a, b| self.banks[a.component()] == self.banks[b.component()]) {
            if let Some(sorted) = chunk.sorted.get_mut(usize::from(self.banks[run[0].component()])) {
                sorted.extend_from_slice(run);
            }
        }
    }
}

/// One call of `vmx`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Drive {
    /// All of these but the value, so that two drives compare in one instruction.
    key: u32,
    pub(super) value: i32,
}

impl Drive {
    const SECOND: u32 = 1 << 7;

    #[inline(always)]
    pub(super) fn new(step: u16, kind: Kind, is_second: bool, index: u8, value: i32) -> Self {
        let selector = kind as u32 | if is_second { Self::SECOND } else { 0 };
        Self { key: u32::from(step) << 16 | selector << 8 | u32::from(index), value }
    }

    #[inline(always)]
    pub(super) fn step(self) -> usize {
        (self.key >> 16) as usize
    }

    #[inline(always)]
    pub(super) fn is_of(self, kind: Kind) -> bool {
        self.key >> 8 & (Self::SECOND - 1) == kind as u32
    }

    /// Its kind times 256, plus its index.
    #[inline(always)]
    fn component(self) -> usize {
        (self.key % (Self::SECOND << 8)) as usize
    }

    #[inline(always)]
    pub(super) fn is_second(self) -> bool {
        self.key >> 8 & Self::SECOND != 0
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        usize::from(self.key as u8)
    }
}

pub(super) struct ChunkReader<'a> {
    input: Box<dyn Read + Send + 'a>,
    /// Those that are not finished.
    pieces: &'a [Piece],
    /// How much of the first has been read.
    done: usize,
    chunk_bytes: usize,
}

impl ChunkReader<'_> {
    /// Makes `chunk` the next one, without drives.
    pub(super) fn read(&mut self, chunk: &mut Chunk) -> io::Result<()> {
        let piece = &self.pieces[0];
        chunk.starts = (self.done == 0).then(|| piece.clone());
        chunk.drives.clear();
        chunk.bytes.resize(self.chunk_bytes.min(piece.length - self.done), 0);
        self.done += chunk.bytes.len();
        if self.done == piece.length {
            (self.pieces, self.done) = (&self.pieces[1..], 0);
        }
        self.input.read_exact(&mut chunk.bytes)
    }
}
