//! An encoder with its decoder, and the round trip by which fxv decides whether to trust them.

use std::ops::Range;
use std::sync::Arc;

use super::stage::{Part, PartFault, Stage};
use super::tape::Tape;
use crate::languages::fx::{Entry, Script};
use crate::{Log, Options};

/// One call does a whole block, so its step limit grows with the block.
const STEPS_PER_BYTE: u64 = 1000;
/// How many bytes of each side a [`Difference`] keeps, before and after the offset.
const EXCERPT: usize = 8;

pub struct Transform {
    encoder: Stage,
    decoder: Stage,
}

pub struct RoundTrip {
    pub encoded: Vec<u8>,
    /// What `decode` returned, which should be how many bytes it wrote.
    pub claimed: i32,
    /// Why fxv would store the block raw instead.
    pub refusal: Option<Refusal>,
    /// Where the decoder's output is not the block. fxv overlooks some of these.
    pub difference: Option<Difference>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    Differs(Difference),
    /// The encoder left its write position so many bytes before the end of what it wrote.
    WroteBeyond(usize),
    /// The decoder of a recursive type left so many bytes unread.
    LeftUnread(usize),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Difference {
    pub offset: usize,
    /// The offset at which both excerpts start. One that ends at `offset` has run out of bytes.
    pub excerpt_start: usize,
    pub original: Vec<u8>,
    pub decoded: Vec<u8>,
}

impl Difference {
    pub fn between(original: &[u8], decoded: &[u8]) -> Option<Self> {
        let length = original.len().max(decoded.len());
        Self::within(0..length, original, decoded)
    }

    fn within(offsets: Range<usize>, original: &[u8], decoded: &[u8]) -> Option<Self> {
        let end = offsets.end.min(original.len().max(decoded.len()));
        let offset = (offsets.start..end).find(|&offset| original.get(offset) != decoded.get(offset))?;
        let excerpt_start = offset.saturating_sub(EXCERPT);
        let excerpt = |bytes: &[u8]| bytes.iter().take(offset + EXCERPT).skip(excerpt_start).copied().collect();
        Some(Self { offset, excerpt_start, original: excerpt(original), decoded: excerpt(decoded) })
    }
}

/// A block to transform.
pub struct Job {
    /// The encoder can read on past the block's end.
    pub buffer: Arc<Vec<u8>>,
    pub block: Range<usize>,
    pub argument: i32,
    pub is_recursive: bool,
    /// If the buffer is not the sample itself, where in the sample it comes from.
    pub origin: Option<u64>,
}

impl Transform {
    pub fn load(encoder: &Script, decoder: &Script, data_type: usize, options: &Options) -> Result<Self, PartFault> {
        let load = |script, entry| Stage::load(script, Part { data_type, entry }, options);
        Ok(Self { encoder: load(encoder, Entry::Encode)?, decoder: load(decoder, Entry::Decode)? })
    }

    pub fn take_logs(&mut self) -> [(Part, Log); 2] {
        [self.encoder.take_log(), self.decoder.take_log()]
    }

    pub fn round_trip(&mut self, job: &Job) -> Result<RoundTrip, PartFault> {
        let tape = Tape::new(job.buffer.clone(), Some(job.block.start), job.origin);
        let (_, written) = run(&mut self.encoder, tape, job.argument, job.block.len())?;
        let (output, length) = (Arc::new(written.output), written.write_at);
        let origin = job.origin.unwrap_or(job.block.start as u64);
        let (claimed, decoded) = decode(&mut self.decoder, output.clone(), length, job.argument, origin)?;

        // fxv compares as many bytes as the decoder claims, and takes offset 0 to mean no difference.
        let from_block = job.buffer.get(job.block.start..).unwrap_or_default();
        let seen = Difference::within(1..claimed.max(0) as usize, from_block, &decoded.output);
        let (beyond, unread) = (output.len() - length, output.len() - decoded.read_at);
        let refusal = match seen {
            Some(difference) => Some(Refusal::Differs(difference)),
            None if job.is_recursive => (unread > 0).then_some(Refusal::LeftUnread(unread)),
            None => (beyond > 0).then_some(Refusal::WroteBeyond(beyond)),
        };
        let difference = Difference::between(&from_block[..job.block.len().min(from_block.len())], &decoded.output);
        drop(decoded);
        let mut encoded = Arc::unwrap_or_clone(output);
        encoded.truncate(length);
        Ok(RoundTrip { encoded, claimed, refusal, difference })
    }

    pub(super) fn encoder(&self) -> &Stage {
        &self.encoder
    }
}

/// Only as many bytes as the decoder says that it wrote count as its output.
pub(super) fn decode(
    decoder: &mut Stage,
    input: Arc<Vec<u8>>,
    length: usize,
    argument: i32,
    origin: u64,
) -> Result<(i32, Tape), PartFault> {
    let (claimed, mut tape) = run(decoder, Tape::new(input, None, Some(origin)), argument, length)?;
    tape.output.truncate(claimed.max(0) as usize);
    Ok((claimed, tape))
}

fn run(stage: &mut Stage, tape: Tape, argument: i32, length: usize) -> Result<(i32, Tape), PartFault> {
    stage.host().tape = Some(tape);
    let result = stage.call(argument, length as i32, STEPS_PER_BYTE * length as u64)?;
    Ok((result, stage.host().tape.take().expect("no built-in takes the tape away")))
}
