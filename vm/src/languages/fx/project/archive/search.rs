//! Finds where the streams start, without decoding them.
//!
//! The format gives no offsets: a stream starts where the payload before it ends. But a stream starts with its model,
//! and that can be recognised. So streams can be decoded side by side, and each one's end then confirms the next guess.

use std::io::Read;

use super::write::encode_part;
use super::{ArchiveError, Catalog, Coding, Directory, ModelSource, Reader, Section, StreamHead};
use crate::{Cause, Engine, Options};

/// A longer model is not recognised. Upstream's longest has a quarter of this.
const MAX_SOURCE_BYTES: u32 = 256 << 10;
/// So many bytes of a candidate must look like text before the rest is decoded.
const PREVIEW_BYTES: usize = 32;
/// The search gives up after one false candidate in so many bytes, which only a forged archive has.
const BYTES_PER_CANDIDATE: u64 = 4096;
/// What a candidate costs if it is decoded to its end, in candidates that fail the preview.
const FULL_DECODE_COST: u64 = 64;
const CHUNK_BYTES: usize = 64 << 10;
/// What is needed to judge a place: a byte, the longest path, and a zero.
const LOOKAHEAD_BYTES: usize = 256;

impl Reader<'_> {
    /// The heads of the first streams with data, and usually of all. Only the first is certain to be right.
    pub fn find_streams(self, catalog: &Catalog, directory: &Directory) -> Result<Vec<StreamHead>, ArchiveError> {
        let mut heads: Vec<StreamHead> = Vec::new();
        let mut search =
            Search { reader: self, budget: 4 * FULL_DECODE_COST + self.archive.len() / BYTES_PER_CANDIDATE };
        for number in directory.streams() {
            let head = match heads.last() {
                None => Some(self.stream_head(number, catalog.end)?),
                Some(StreamHead { model: None, payload_start, number: last, .. }) => {
                    Some(self.stream_head(number, payload_start.saturating_add(directory.stream_lengths[*last]))?)
                }
                Some(StreamHead { model: Some(ModelSource::Inside(_)), payload_start, .. }) => {
                    search.find_source(number, *payload_start)?
                }
                Some(StreamHead { model: Some(ModelSource::Beside(_)), payload_start, .. }) => {
                    let mark = [&[0], &catalog.outline.models[number][..], &[0]].concat();
                    search.find(number, *payload_start, |bytes| bytes.starts_with(&mark), |_| Ok(true))?
                }
            };
            let Some(head) = head else { break };
            heads.push(head);
        }
        Ok(heads)
    }
}

struct Search<'a> {
    reader: Reader<'a>,
    /// How many more false candidates it will look at.
    budget: u64,
}

impl Search<'_> {
    fn find_source(&mut self, number: usize, from: u64) -> Result<Option<StreamHead>, ArchiveError> {
        // Most candidates are dropped after a few bytes, sooner than the JIT would pay off.
        let options = Options { engine: Engine::Interpreter, ..self.reader.options.clone() };
        let (reader, section) = (Reader { options: &options, ..self.reader }, Section::Model(number));
        let Coding::Compressed(_) = reader.coding else { return Ok(None) };
        // The coder keeps the order of texts, but reverses it. So any text of a lesser length codes to more than this.
        let lowest = encode_part(&MAX_SOURCE_BYTES.to_be_bytes(), reader.coding, &options);
        let lowest = lowest.map_err(|fault| ArchiveError::Fault(section, fault))?;
        let is_candidate = |bytes: &[u8]| matches!(bytes, [1, coded @ ..] if coded >= &lowest[..]);
        self.find(number, from, is_candidate, |start| {
            let cursor = reader.cursor(start + 1);
            let mut part = reader.part(&cursor, section)?;
            let (length, preview) = (u32::from_be_bytes(part.array()?), part.array::<PREVIEW_BYTES>()?);
            let is_text = preview.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
            Ok(is_text && (PREVIEW_BYTES as u32..=MAX_SOURCE_BYTES).contains(&length))
        })
    }

    /// The first place from `from` on that passes both tests and has a stream's head.
    fn find(
        &mut self,
        number: usize,
        from: u64,
        is_candidate: impl Fn(&[u8]) -> bool,
        passes_preview: impl Fn(u64) -> Result<bool, ArchiveError>,
    ) -> Result<Option<StreamHead>, ArchiveError> {
        let (Reader { archive, header, .. }, mut bytes) = (self.reader, Vec::new());
        for chunk_start in (from..header.table_offset.min(archive.len())).step_by(CHUNK_BYTES) {
            bytes.clear();
            archive
                .reader(chunk_start..chunk_start + (CHUNK_BYTES + LOOKAHEAD_BYTES) as u64)
                .read_to_end(&mut bytes)?;
            for offset in (0..bytes.len().min(CHUNK_BYTES)).filter(|&offset| is_candidate(&bytes[offset..])) {
                let (start, mut cost) = (chunk_start + offset as u64, 1);
                if unless_damaged(passes_preview(start))? == Some(true) {
                    match unless_damaged(self.reader.stream_head(number, start))? {
                        Some(head) => return Ok(Some(head)),
                        None => cost = FULL_DECODE_COST,
                    }
                }
                let Some(budget) = self.budget.checked_sub(cost) else { return Ok(None) };
                self.budget = budget;
            }
        }
        Ok(None)
    }
}

/// A false candidate looks like damage, which is no reason to stop searching.
fn unless_damaged<T>(result: Result<T, ArchiveError>) -> Result<Option<T>, ArchiveError> {
    match result {
        Err(ArchiveError::Damaged(..)) => Ok(None),
        Err(ArchiveError::Fault(_, fault)) if fault.cause != Cause::Cancelled => Ok(None),
        result => result.map(Some),
    }
}
