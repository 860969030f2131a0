//! Splits a sample into blocks and sorts them into streams, as fxv does before it compresses.

use std::io::{self, Write};
use std::ops::Range;

use super::detection::{DEFAULT_TYPE, Detector, ScanRange, Scanner};
use super::stage::{Part, PartFault, Stage};
use super::transform::{Job, Refusal, RoundTrip, Transform};
use super::{Buffer, Difference, ProjectError, Scratch};
use crate::fx::{Entry, Script};
use crate::{Cause, Log, Options};

pub const MAX_STREAMS: usize = 16;
/// fxv does not split a buffer at this depth again.
pub(super) const MAX_DEPTH: u32 = 5;
/// A sound split makes no block in two scans in a row at most. Detectors keep state, so allow more.
const MAX_IDLE_SCANS: u32 = 64;

/// The first of a list is the default type.
pub struct DataType<'a> {
    /// It is below 0 for a recursive type.
    pub number: i32,
    pub detector: Option<&'a Script>,
    /// The encoder and the decoder.
    pub transform: Option<[&'a Script; 2]>,
    /// It is below [`MAX_STREAMS`]. A recursive type with a transform does not use it.
    pub stream: usize,
}

#[derive(Default)]
pub struct Split {
    /// A parent comes before its children.
    pub blocks: Vec<Block>,
    pub streams: [Stream; MAX_STREAMS],
    /// Where a [lossless](Splitter::lossless) split has departed from fxv's.
    pub repairs: Vec<Repair>,
}

#[derive(Debug, Clone)]
pub struct Block {
    pub depth: u32,
    /// The position of its type in the list.
    pub data_type: usize,
    /// Its place within the buffer that was being split.
    pub range: Range<usize>,
    pub info: i32,
    pub treatment: Treatment,
}

#[derive(Debug, Clone)]
pub enum Treatment {
    /// It has joined a stream as it is.
    Plain { stream: usize },
    /// Its transform has failed, and it has joined the default stream as it is.
    Refused { stream: usize, refusal: Refusal },
    /// Its encoded form has joined a stream, or, if there is none, was split into its children.
    Transformed { stream: Option<usize>, length: usize, argument: i32, loss: Option<Difference> },
}

#[derive(Default)]
pub struct Stream {
    pub bytes: Buffer,
    pub pieces: Vec<Piece>,
}

/// What a model sees as one block.
#[derive(Debug, Clone)]
pub struct Piece {
    pub length: usize,
    pub info: i32,
    pub sample_offset: u64,
}

/// A block that was stored plainly, because fxv's treatment of it would not restore.
#[derive(Debug, Clone, Copy)]
pub struct Repair {
    /// The position of the type whose script is at fault.
    pub data_type: usize,
    pub sample_offset: u64,
    pub reason: RepairReason,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RepairReason {
    /// The transform loses data in a way that fxv overlooks.
    LossyTransform,
    /// The caller has ruled the transform out.
    DistrustedTransform,
    /// A block of a recursive type has an `info` above 0, which corrupts fxv's streams.
    RecursiveInfo,
    /// The block starts within the one before it, so fxv repeats bytes or never finishes.
    Overlap,
    /// Detection makes no progress, so the rest of the buffer is one block.
    EndlessSplit,
}

/// Sees each round trip, with the position of its type and the length of its block. Its error ends the split.
pub type TransformWatcher<'a> = &'a mut dyn FnMut(usize, usize, &RoundTrip<Buffer>) -> io::Result<()>;

pub struct Splitter<'a> {
    types: &'a [DataType<'a>],
    scanner: Scanner,
    /// Each type has an entry.
    transforms: Vec<Option<Transform>>,
    scratch: Option<Scratch>,
    /// For a lossless split, the types whose transforms are not to be used. It is `None` for fxv's split.
    distrusted: Option<&'a [usize]>,
    /// What has been split so far, also after a fault.
    pub split: Split,
}

/// A buffer to split.
struct Level<'a> {
    buffer: &'a mut Buffer,
    watch: TransformWatcher<'a>,
    depth: u32,
    origin: Option<u64>,
}

impl Level<'_> {
    fn sample_offset(&self, offset: usize) -> u64 {
        self.origin.unwrap_or(offset as u64)
    }
}

impl<'a> Splitter<'a> {
    /// With `scratch`, streams and transformed blocks take little memory however long they are.
    pub fn load(types: &'a [DataType<'a>], options: &Options, scratch: Option<Scratch>) -> Result<Self, PartFault> {
        let (mut detectors, mut transforms) = (Vec::new(), Vec::new());
        for (data_type, DataType { number, detector, transform, .. }) in types.iter().enumerate() {
            if let Some(script) = detector {
                let stage = Stage::load(script, Part { data_type, entry: Entry::Detect }, options)?;
                detectors.push(Detector::new(stage, data_type, *number < 0));
            }
            let transform = transform.map(|[encoder, decoder]| Transform::load(encoder, decoder, data_type, options));
            transforms.push(transform.transpose()?);
        }
        let scanner = Scanner::new(detectors, options.cancel.clone());
        let streams = std::array::from_fn(|_| Stream { bytes: Buffer::new(scratch), pieces: Vec::new() });
        let split = Split { streams, ..Split::default() };
        Ok(Self { types, scanner, transforms, scratch, distrusted: None, split })
    }

    /// Stores a block plainly wherever fxv would lose data or never finish, and where its type is `distrusted`.
    /// All other blocks are as fxv makes them.
    #[must_use]
    pub fn lossless(self, distrusted: &'a [usize]) -> Self {
        Self { distrusted: Some(distrusted), ..self }
    }

    pub fn take_logs(&mut self) -> Vec<(Part, Log)> {
        let detectors = self.scanner.detectors.iter_mut().map(|detector| detector.stage.take_log());
        detectors.chain(self.transforms.iter_mut().flatten().flat_map(Transform::take_logs)).collect()
    }

    /// Adds the blocks of a sample, which must be shorter than 2 GiB. `advance` is told of the bytes that are done.
    pub fn run(
        &mut self,
        sample: &mut Buffer,
        watch: TransformWatcher,
        advance: &dyn Fn(u64),
    ) -> Result<(), ProjectError> {
        let (length, mut done) = (sample.len(), 0);
        let mut reached = |offset: u64| {
            advance(offset.saturating_sub(done));
            done = done.max(offset);
        };
        self.split_level(Level { buffer: sample, watch, depth: 0, origin: None }, &mut reached)?;
        reached(length);
        Ok(())
    }

    fn split_level(&mut self, mut level: Level, reached: &mut dyn FnMut(u64)) -> Result<(), ProjectError> {
        let (length, is_lossless) = (level.buffer.len() as i64, self.distrusted.is_some());
        let mut range = ScanRange { from: 0, left: length, current: DEFAULT_TYPE, origin: level.origin };
        let (mut begin, mut idle_scans) = (0, 0);
        while range.left != 0 {
            let boundary = self.scanner.scan(level.buffer, &range, reached)?;
            let (mut end, mut next) = (boundary.end, boundary.next);
            if end > length {
                (end, range.current) = (begin + 1, DEFAULT_TYPE);
            } else if end < begin && is_lossless {
                (end, next) = (begin, DEFAULT_TYPE);
                if idle_scans == 0 {
                    self.note_repair(self.scanner.responsible_type(), &level, begin as usize, RepairReason::Overlap);
                }
            }
            idle_scans = if end > begin { 0 } else { idle_scans + 1 };
            let problem = if end < 0 {
                Some(format!("detection puts the end of a block at {end}, before the start of the data"))
            } else if end - begin > range.left || end > length {
                let (size, left) = (end - begin, range.left);
                Some(format!("detection gives a block of {size} bytes where {left} are left, so fxv never finishes"))
            } else {
                let message = "detection gives empty blocks over and over, so fxv never finishes";
                (idle_scans > MAX_IDLE_SCANS).then(|| message.to_owned())
            };
            match problem {
                Some(_) if is_lossless => {
                    self.scanner.forget_pending();
                    let (culprit, rest) = (self.scanner.responsible_type(), begin as usize..length as usize);
                    return self.repair(&mut level, culprit, rest, RepairReason::EndlessSplit).map(drop);
                }
                Some(message) => return Err(self.scanner.blame(message, level.sample_offset(begin as usize)).into()),
                None => {}
            }
            range.from = begin;
            if end > begin {
                range.left -= end - begin;
                range.from = self.emit(&mut level, range.current, begin as usize..end as usize, boundary.info)? as i64;
            }
            (range.current, begin) = (next, end);
        }
        Ok(())
    }

    /// Deals with a block, and gives the offset at which the next scan starts.
    fn emit(
        &mut self,
        level: &mut Level,
        data_type: usize,
        range: Range<usize>,
        info: i32,
    ) -> Result<usize, ProjectError> {
        let (kind, default_stream) = (&self.types[data_type], self.types[DEFAULT_TYPE].stream);
        let (depth, offset, is_lossless) = (level.depth, level.sample_offset(range.start), self.distrusted.is_some());
        let block = |treatment| Block { depth, data_type, range: range.clone(), info, treatment };
        let Some(transform) = &mut self.transforms[data_type] else {
            self.split.blocks.push(block(Treatment::Plain { stream: kind.stream }));
            self.split.streams[kind.stream].add(level.buffer, range.clone(), info, offset)?;
            return Ok(range.end);
        };
        if self.distrusted.is_some_and(|types| types.contains(&data_type)) {
            return self.repair(level, data_type, range, RepairReason::DistrustedTransform);
        }
        let (argument, is_recursive) = (if info == -1 { range.start as i32 } else { info }, kind.number < 0);
        let job =
            Job { buffer: &mut *level.buffer, block: range.clone(), argument, is_recursive, origin: level.origin };
        let mut trip = transform.buffered_round_trip(job, self.scratch)?;
        (level.watch)(data_type, range.len(), &trip)?;
        if let Some(refusal) = trip.refusal {
            self.split.blocks.push(block(Treatment::Refused { stream: default_stream, refusal }));
            self.split.streams[default_stream].add(level.buffer, range.clone(), 0, offset)?;
            return Ok(range.end);
        }
        if is_recursive && info > 0 {
            if is_lossless {
                return self.repair(level, data_type, range, RepairReason::RecursiveInfo);
            }
            let message = format!("a block of a recursive type has info {info}; above 0, that corrupts fxv's streams");
            return Err(transform.encoder().fault(Cause::Error(message), offset).into());
        }
        if is_lossless && !trip.is_exact {
            return self.repair(level, data_type, range, RepairReason::LossyTransform);
        }
        let (stream, stream_info) = match is_recursive {
            false => (Some(kind.stream), argument),
            true => ((depth + 1 == MAX_DEPTH).then_some(default_stream), 0),
        };
        let length = trip.encoded.len() as usize;
        self.split.blocks.push(block(Treatment::Transformed { stream, length, argument, loss: trip.difference }));
        match stream {
            Some(stream) => self.split.streams[stream].add(&mut trip.encoded, 0..length, stream_info, offset)?,
            None => {
                let inner =
                    Level { buffer: &mut trip.encoded, watch: level.watch, depth: depth + 1, origin: Some(offset) };
                self.split_level(inner, &mut |_| {})?;
            }
        }
        Ok((level.buffer.len() as usize).min(range.start + trip.claimed.max(0) as usize))
    }

    /// Stores a block as fxv stores one whose transform it refuses, and gives its end.
    fn repair(
        &mut self,
        level: &mut Level,
        culprit: usize,
        range: Range<usize>,
        reason: RepairReason,
    ) -> Result<usize, ProjectError> {
        self.note_repair(culprit, level, range.start, reason);
        let (stream, offset, end) = (self.types[DEFAULT_TYPE].stream, level.sample_offset(range.start), range.end);
        self.split.streams[stream].add(level.buffer, range.clone(), 0, offset)?;
        let treatment = Treatment::Plain { stream };
        self.split.blocks.push(Block { depth: level.depth, data_type: DEFAULT_TYPE, range, info: 0, treatment });
        Ok(end)
    }

    fn note_repair(&mut self, data_type: usize, level: &Level, offset: usize, reason: RepairReason) {
        self.split.repairs.push(Repair { data_type, sample_offset: level.sample_offset(offset), reason });
    }
}

impl Stream {
    fn add(&mut self, source: &mut Buffer, range: Range<usize>, info: i32, sample_offset: u64) -> io::Result<()> {
        source.for_each_chunk(range.start as u64..range.end as u64, |chunk| self.bytes.write_all(chunk))?;
        // fxv does not call a model's `block` for a block that its transform has left empty.
        self.pieces.extend((!range.is_empty()).then(|| Piece { length: range.len(), info, sample_offset }));
        Ok(())
    }
}
