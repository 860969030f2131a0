//! Reads one part or payload of an archive. None carries its length, so the next starts wherever this one stops.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::rc::Rc;

use super::{ArchiveError, Damage, Section};
use crate::fx::{Buffer, Decompressor, Model, Script};
use crate::{Fault, Log, Options};

/// After so many decoded bytes, a reader looks whether its input has run out, and shows progress.
pub(super) const CHUNK_BYTES: usize = 4096;

/// A place in the archive. Clones share it, so that it can be watched while a decoder takes bytes from it.
#[derive(Clone)]
pub(super) struct Cursor<'a>(Rc<RefCell<CursorState<'a>>>);

struct CursorState<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    offset: u64,
    /// Once this is set, the cursor gives no more bytes.
    has_ended: bool,
    io_error: Option<io::Error>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(archive: &'a Buffer, range: Range<u64>) -> Self {
        let (offset, input) = (range.start, BufReader::new(Box::new(archive.reader(range)) as Box<dyn Read>));
        Self(Rc::new(RefCell::new(CursorState { input, offset, has_ended: false, io_error: None })))
    }

    pub(super) fn offset(&self) -> u64 {
        self.0.borrow().offset
    }

    /// Fills as much of `bytes` as there is input for, and tells whether that was all of it.
    fn fill(&self, mut bytes: &mut [u8]) -> bool {
        let state = &mut *self.0.borrow_mut();
        while !bytes.is_empty() && !state.has_ended {
            let available = state.input.fill_buf().map_err(|error| state.io_error = Some(error)).unwrap_or_default();
            let count = available.len().min(bytes.len());
            bytes[..count].copy_from_slice(&available[..count]);
            bytes = &mut bytes[count..];
            state.input.consume(count);
            (state.offset, state.has_ended) = (state.offset + count as u64, count == 0);
        }
        bytes.is_empty()
    }

    fn next_byte(&self) -> Option<u8> {
        let mut byte = [0];
        self.fill(&mut byte).then_some(byte[0])
    }

    /// Fails if a byte was asked for that is not there.
    fn check(&self, section: Section) -> Result<(), ArchiveError> {
        let mut state = self.0.borrow_mut();
        match state.io_error.take() {
            Some(error) => Err(error.into()),
            None if state.has_ended => Err(ArchiveError::Damaged(section, Damage::CutShort)),
            None => Ok(()),
        }
    }
}

pub(super) struct PartReader<'a> {
    cursor: Cursor<'a>,
    section: Section,
    /// It is `None` for plain bytes.
    decoder: Option<(Model, Decompressor<'a>)>,
}

impl<'a> PartReader<'a> {
    pub(super) fn plain(cursor: &Cursor<'a>, section: Section) -> Self {
        Self { cursor: cursor.clone(), section, decoder: None }
    }

    /// `length` is a guess at how many bytes will be decoded, and affects only speed.
    pub(super) fn coded(
        cursor: &Cursor<'a>,
        section: Section,
        model: &Script,
        length: u64,
        options: &Options,
    ) -> Result<Self, ArchiveError> {
        let model = Model::load(model, options, length, &mut Log::default());
        let model = model.map_err(|fault| ArchiveError::Fault(section, fault))?;
        let input = cursor.clone();
        let decompressor = Decompressor::new(std::iter::from_fn(move || input.next_byte()));
        Ok(Self { cursor: cursor.clone(), section, decoder: Some((model, decompressor)) })
    }

    pub(super) fn start_block(&mut self, info: i32) -> Result<(), ArchiveError> {
        let result = self.decoder.as_mut().map_or(Ok(()), |(model, _)| model.start_block(info, 0));
        self.settle(result)
    }

    pub(super) fn fill(&mut self, bytes: &mut [u8]) -> Result<(), ArchiveError> {
        let result = match &mut self.decoder {
            Some((model, decompressor)) => {
                // Nobody reads what a model prints here, so it must not add up to the limit.
                model.take_log();
                decompressor.decompress(model, bytes)
            }
            None => {
                self.cursor.fill(bytes);
                Ok(())
            }
        };
        self.settle(result)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], ArchiveError> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    /// Reads a length and then that many bytes. The text grows only as the archive supplies them.
    pub(super) fn text(&mut self, max_length: usize) -> Result<Vec<u8>, ArchiveError> {
        let length = u32::from_be_bytes(self.array()?) as usize;
        if length > max_length {
            return Err(self
                .section
                .invalid(format!("claims a text of {length} bytes, and the limit is {max_length}")));
        }
        let mut text = Vec::new();
        while text.len() < length {
            let start = text.len();
            text.resize(length.min(start + CHUNK_BYTES), 0);
            self.fill(&mut text[start..])?;
        }
        Ok(text)
    }

    /// Checks that the part ends as an encoder ends one, and gives the offset of what follows.
    pub(super) fn finish(self) -> Result<u64, ArchiveError> {
        self.cursor.check(self.section)?;
        match self.decoder.is_none_or(|(_, decompressor)| decompressor.is_at_end()) {
            true => Ok(self.cursor.offset()),
            false => Err(ArchiveError::Damaged(self.section, Damage::WrongEnding)),
        }
    }

    /// A model that has run out of input decodes nonsense, so that comes before any fault.
    fn settle(&self, result: Result<(), Box<Fault>>) -> Result<(), ArchiveError> {
        self.cursor.check(self.section)?;
        // Which file a byte belongs to is known only once all streams are decoded.
        result.map_err(|fault| ArchiveError::Fault(self.section, Box::new(Fault { sample_offset: None, ..*fault })))
    }
}
