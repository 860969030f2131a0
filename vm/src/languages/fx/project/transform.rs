//! An encoder with its decoder, and the round trip by which fxv decides whether to trust them.

use std::ops::Range;
use std::sync::Arc;

use super::difference::Slice;
use super::stage::{Part, PartFault, Stage};
use super::tape::Tape;
use super::{Buffer, Difference, ProjectError, Scratch};
use crate::fx::{Entry, Script};
use crate::{Log, Options};

/// One call does a whole block, so its step limit grows with the block.
const STEPS_PER_BYTE: u64 = 1000;

pub struct Transform {
    encoder: Stage,
    decoder: Stage,
}

pub struct RoundTrip<Bytes = Vec<u8>> {
    pub encoded: Bytes,
    /// What `decode` returned, which should be how many bytes it wrote.
    pub claimed: i32,
    /// Why fxv would store the block raw instead.
    pub refusal: Option<Refusal>,
    /// Where the decoder's output is not the block. fxv overlooks some of these.
    pub difference: Option<Difference>,
    /// Whether the decoder gave the block and no more, counted it right, and had no input that an archive would lack.
    pub is_exact: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    Differs(Difference),
    /// The encoder left its write position so many bytes before the end of what it wrote.
    WroteBeyond(usize),
    /// The decoder of a recursive type left so many bytes unread.
    LeftUnread(usize),
}

/// A block to transform.
pub struct Job<Bytes = Arc<Vec<u8>>> {
    /// The encoder can read on past the block's end.
    pub buffer: Bytes,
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

    /// Does the whole round trip in memory.
    pub fn round_trip(&mut self, job: &Job) -> Result<RoundTrip, PartFault> {
        let Job { ref buffer, ref block, argument, is_recursive, origin } = *job;
        let job = Job { buffer: &mut buffer.clone().into(), block: block.clone(), argument, is_recursive, origin };
        match self.buffered_round_trip(job, None) {
            Ok(RoundTrip { encoded, claimed, refusal, difference, is_exact }) => {
                Ok(RoundTrip { encoded: encoded.into_vec(), claimed, refusal, difference, is_exact })
            }
            Err(ProjectError::Script(fault)) => Err(fault),
            Err(ProjectError::Io(error)) => unreachable!("buffers in memory do not fail: {error}"),
        }
    }

    pub(super) fn buffered_round_trip(
        &mut self,
        job: Job<&mut Buffer>,
        scratch: Option<Scratch>,
    ) -> Result<RoundTrip<Buffer>, ProjectError> {
        let Job { buffer, block, argument, is_recursive, origin } = job;
        let block = block.start as u64..block.end as u64;
        let mut tape = Tape::new(std::mem::take(buffer), Buffer::new(scratch), Some(block.start), origin);
        let result;
        (tape, result) = run(&mut self.encoder, tape, argument, block.end - block.start);
        *buffer = tape.input;
        result?;
        let (length, origin) = (tape.write_at, origin.unwrap_or(block.start));
        let decoded = decode(&mut self.decoder, tape.output, length, argument, origin, scratch)?;
        let Decoded { input: mut encoded, output, claimed, written, unread } = decoded;

        // fxv compares as many bytes as the decoder claims, and takes offset 0 to mean no difference.
        let from_block = Slice::of(buffer, block.start..u64::MAX);
        let seen = Difference::within(1..claimed.max(0) as u64, from_block, Slice::whole(&output))?;
        let beyond = encoded.len() - length;
        let refusal = match seen {
            Some(difference) => Some(Refusal::Differs(difference)),
            None if is_recursive => (unread > 0).then_some(Refusal::LeftUnread(unread as usize)),
            None => (beyond > 0).then_some(Refusal::WroteBeyond(beyond as usize)),
        };
        let difference = Difference::within(0..u64::MAX, Slice::of(buffer, block), Slice::whole(&output))?;
        let is_exact = difference.is_none() && u64::try_from(claimed) == Ok(written) && beyond == 0;
        encoded.truncate(length)?;
        Ok(RoundTrip { encoded, claimed, refusal, difference, is_exact })
    }

    pub(super) fn encoder(&self) -> &Stage {
        &self.encoder
    }
}

/// What one call of a decoder has done.
pub(super) struct Decoded {
    input: Buffer,
    /// It has only as many bytes as the decoder says that it wrote.
    pub(super) output: Buffer,
    claimed: i32,
    written: u64,
    unread: u64,
}

pub(super) fn decode(
    decoder: &mut Stage,
    input: Buffer,
    length: u64,
    argument: i32,
    origin: u64,
    scratch: Option<Scratch>,
) -> Result<Decoded, ProjectError> {
    let (tape, result) = run(decoder, Tape::new(input, Buffer::new(scratch), None, Some(origin)), argument, length);
    let Tape { input, mut output, read_at, .. } = tape;
    let (claimed, written, unread) = (result?, output.len(), input.len() - read_at);
    output.truncate(claimed.max(0) as u64)?;
    Ok(Decoded { input, output, claimed, written, unread })
}

/// The tape comes back even after a fault, since its input is the caller's.
fn run(stage: &mut Stage, tape: Tape, argument: i32, length: u64) -> (Tape, Result<i32, ProjectError>) {
    stage.host().tape = Some(tape);
    let result = stage.call(argument, length as i32, STEPS_PER_BYTE * length);
    let mut tape = stage.host().tape.take().expect("no built-in takes the tape away");
    let result = result.map_err(|fault| tape.io_error.take().map_or(ProjectError::Script(fault), ProjectError::Io));
    (tape, result)
}
