//! Puts files together again from their streams and a block table, as extracting an archive does.

use std::io::{self, Write};

use super::archive::TableEntry;
use super::split::{MAX_DEPTH, MAX_STREAMS};
use super::stage::{Part, Stage};
use super::{Block, Buffer, DataType, ProjectError, Scratch, Treatment, transform};
use crate::fx::{Entry, Script};
use crate::{Cause, Options};

/// How the blocks of one type are restored.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    /// It is `None` if the blocks are in their stream as they were in the file.
    pub decoder: Option<&'a Script>,
    /// It is `None` if the decoder's input is made of the blocks that follow, as for a recursive type.
    pub stream: Option<usize>,
}

impl<'a> Recipe<'a> {
    /// One for each type. An archive holds only the decoders that some block needs.
    pub fn list(types: &[DataType<'a>], blocks: &[Block]) -> Vec<Self> {
        let mut recipes = Vec::from_iter(types.iter().map(|it| Self { decoder: None, stream: Some(it.stream) }));
        for block in blocks.iter().filter(|block| matches!(block.treatment, Treatment::Transformed { .. })) {
            let DataType { number, transform, stream, .. } = types[block.data_type];
            let decoder = transform.map(|[_, decoder]| decoder);
            recipes[block.data_type] = Self { decoder, stream: (number >= 0).then_some(stream) };
        }
        recipes
    }
}

/// The decoders are loaded afresh, so one that relies on its encoder's round trip is found out.
pub struct Restorer<'a> {
    recipes: &'a [Recipe<'a>],
    table: std::slice::Iter<'a, TableEntry>,
    streams: [&'a Buffer; MAX_STREAMS],
    /// How much of each stream has been taken.
    taken: [u64; MAX_STREAMS],
    decoders: Vec<Option<Stage>>,
    options: &'a Options,
    scratch: Option<Scratch>,
    has_bad_nesting: bool,
    last_decoded: Option<usize>,
}

impl<'a> Restorer<'a> {
    /// Each type that `table` names must have a recipe.
    pub fn new(
        recipes: &'a [Recipe<'a>],
        table: &'a [TableEntry],
        streams: [&'a Buffer; MAX_STREAMS],
        options: &'a Options,
        scratch: Option<Scratch>,
    ) -> Self {
        Self {
            recipes,
            table: table.iter(),
            streams,
            taken: [0; MAX_STREAMS],
            decoders: recipes.iter().map(|_| None).collect(),
            options,
            scratch,
            has_bad_nesting: false,
            last_decoded: None,
        }
    }

    /// Writes the next blocks until they make up `size` bytes. Tells whether they made up exactly that, and whether
    /// the blocks within each recursive one did.
    pub fn restore_file(&mut self, size: u64, out: &mut dyn Write) -> Result<bool, ProjectError> {
        self.last_decoded = None;
        Ok(self.restore_level(size, 0, None, out)? == size && !self.has_bad_nesting)
    }

    /// Whether every block has been used.
    pub fn is_finished(&self) -> bool {
        self.table.len() == 0
    }

    /// The type whose decoder has run last, if any has run for the latest file.
    pub fn last_decoded(&self) -> Option<usize> {
        self.last_decoded
    }

    fn restore_level(
        &mut self,
        size: u64,
        depth: u32,
        origin: Option<u64>,
        out: &mut dyn Write,
    ) -> Result<u64, ProjectError> {
        let mut restored = 0;
        while restored < size
            && let Some(entry) = self.table.next()
        {
            let Recipe { decoder, stream } = self.recipes[usize::from(entry.data_type)];
            restored += match (decoder, stream) {
                (Some(script), _) => {
                    let mut decoded = self.decode(script, stream, entry, depth, origin.unwrap_or(restored))?;
                    decoded.for_each_chunk(0..u64::MAX, |chunk| out.write_all(chunk))?
                }
                (None, Some(stream)) => self.take(stream, entry.length, out)?,
                (None, None) => 0,
            };
        }
        Ok(restored)
    }

    fn decode(
        &mut self,
        script: &Script,
        stream: Option<usize>,
        entry: &TableEntry,
        depth: u32,
        origin: u64,
    ) -> Result<Buffer, ProjectError> {
        let (data_type, mut encoded) = (usize::from(entry.data_type), Buffer::new(self.scratch));
        let length = match stream {
            Some(stream) => self.take(stream, entry.length, &mut encoded)?,
            None if depth < MAX_DEPTH => self.restore_level(entry.length, depth + 1, Some(origin), &mut encoded)?,
            None => 0,
        };
        self.has_bad_nesting |= length != entry.length;
        self.last_decoded = Some(data_type);
        let decoder = match &mut self.decoders[data_type] {
            Some(decoder) => decoder,
            empty => empty.insert(Stage::load(script, Part { data_type, entry: Entry::Decode }, self.options)?),
        };
        if self.options.cancel.is_cancelled() {
            return Err(decoder.fault(Cause::Cancelled, origin).into());
        }
        let decoded = transform::decode(decoder, encoded, length, entry.info, origin, self.scratch)?;
        // Nobody reads what a decoder prints here, so it must not add up to the limit.
        decoder.take_log();
        Ok(decoded.output)
    }

    /// Copies the next bytes of a stream, and tells how many there were.
    fn take(&mut self, stream: usize, length: u64, out: &mut dyn Write) -> io::Result<u64> {
        let (buffer, start) = (self.streams[stream], self.taken[stream]);
        let length = length.min(buffer.len() - start);
        self.taken[stream] += length;
        buffer.copy_range_to(start..start + length, out)
    }
}
