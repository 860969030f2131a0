//! Splits a sample into blocks and sorts them into streams, as fxv does before it compresses.

use std::ops::Range;
use std::sync::Arc;

use super::detection::{DEFAULT_TYPE, Detector, Scanner, Stretch};
use super::stage::{Part, PartFault, Stage};
use super::transform::{Difference, Job, Refusal, RoundTrip, Transform};
use crate::languages::fx::{Entry, Script};
use crate::{Cause, Log, Options};

pub const MOST_STREAMS: usize = 16;
/// A buffer at this depth is not split again.
const DEEPEST: u32 = 5;
/// A sound split makes no block in two scans in a row at most. Detectors keep state, so allow more.
const MOST_IDLE_SCANS: u32 = 64;

/// The first of a list is the default type.
pub struct DataType<'a> {
    /// Below 0 for a recursive type.
    pub number: i32,
    pub detector: Option<&'a Script>,
    /// The encoder and the decoder.
    pub transform: Option<[&'a Script; 2]>,
    /// Below [`MOST_STREAMS`]. A recursive type with a transform does not use it.
    pub stream: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Split {
    /// A parent comes before its children.
    pub blocks: Vec<Block>,
    pub streams: [Stream; MOST_STREAMS],
}

#[derive(Debug, Clone)]
pub struct Block {
    pub depth: u32,
    /// The position of its type in the list.
    pub data_type: usize,
    /// Within the buffer that was being split.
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

#[derive(Debug, Clone, Default)]
pub struct Stream {
    pub bytes: Vec<u8>,
    pub pieces: Vec<Piece>,
}

/// What a model sees as one block.
#[derive(Debug, Clone)]
pub struct Piece {
    pub length: usize,
    pub info: i32,
    pub sample_offset: u64,
}

/// Sees each round trip, with the position of its type and the length of its block.
pub type TransformWatcher<'a> = &'a mut dyn FnMut(usize, usize, &RoundTrip);

pub struct Splitter<'a> {
    types: &'a [DataType<'a>],
    scanner: Scanner,
    /// By type.
    transforms: Vec<Option<Transform>>,
    /// As far as it has got, also after a fault.
    pub split: Split,
}

/// A buffer to split.
#[derive(Clone, Copy)]
struct Level<'a> {
    buffer: &'a Arc<Vec<u8>>,
    depth: u32,
    origin: Option<u64>,
}

impl<'a> Splitter<'a> {
    pub fn load(types: &'a [DataType<'a>], options: &Options) -> Result<Self, PartFault> {
        let (mut detectors, mut transforms) = (Vec::new(), Vec::new());
        for (data_type, it) in types.iter().enumerate() {
            if let Some(script) = it.detector {
                let stage = Stage::load(script, Part { data_type, entry: Entry::Detect }, options)?;
                detectors.push(Detector::new(stage, data_type, it.number < 0));
            }
            let transform =
                it.transform.map(|[encoder, decoder]| Transform::load(encoder, decoder, data_type, options));
            transforms.push(transform.transpose()?);
        }
        let scanner = Scanner::new(detectors, options.cancel.clone());
        Ok(Self { types, scanner, transforms, split: Split::default() })
    }

    pub fn take_logs(&mut self) -> Vec<(Part, Log)> {
        let detectors = self.scanner.detectors.iter_mut().map(|it| it.stage.take_log());
        detectors.chain(self.transforms.iter_mut().flatten().flat_map(Transform::take_logs)).collect()
    }

    /// The sample must be shorter than 2 GiB.
    pub fn run(&mut self, sample: &Arc<Vec<u8>>, watch: TransformWatcher) -> Result<(), PartFault> {
        self.split_level(Level { buffer: sample, depth: 0, origin: None }, watch)
    }

    fn split_level(&mut self, level: Level, watch: TransformWatcher) -> Result<(), PartFault> {
        let length = level.buffer.len() as i64;
        let mut stretch =
            Stretch { buffer: level.buffer, from: 0, left: length, current: DEFAULT_TYPE, origin: level.origin };
        let (mut begin, mut idle_scans) = (0, 0);
        while stretch.left != 0 {
            let boundary = self.scanner.scan(&stretch)?;
            let mut end = boundary.end;
            if end > length {
                (end, stretch.current) = (begin + 1, DEFAULT_TYPE);
            }
            idle_scans = if end > begin { 0 } else { idle_scans + 1 };
            let problem = if end < 0 {
                Some(format!("detection puts the end of a block at {end}, before the start of the data"))
            } else if end - begin > stretch.left || end > length {
                let (size, left) = (end - begin, stretch.left);
                Some(format!("detection gives a block of {size} bytes where {left} are left, so fxv never finishes"))
            } else {
                let message = "detection gives empty blocks over and over, so fxv never finishes";
                (idle_scans > MOST_IDLE_SCANS).then(|| message.to_owned())
            };
            if let Some(message) = problem {
                return Err(self.scanner.blame(message, level.origin.unwrap_or(begin as u64)));
            }
            stretch.from = begin;
            if end > begin {
                stretch.left -= end - begin;
                stretch.from =
                    self.emit(level, stretch.current, begin as usize..end as usize, boundary.info, watch)? as i64;
            }
            (stretch.current, begin) = (boundary.next, end);
        }
        Ok(())
    }

    /// Deals with a block, and gives the offset at which the next scan starts.
    fn emit(
        &mut self,
        level: Level,
        data_type: usize,
        range: Range<usize>,
        info: i32,
        watch: TransformWatcher,
    ) -> Result<usize, PartFault> {
        let (kind, default_stream) = (&self.types[data_type], self.types[DEFAULT_TYPE].stream);
        let offset = level.origin.unwrap_or(range.start as u64);
        let raw = &level.buffer[range.clone()];
        let split = &mut self.split;
        let mut record = |treatment| {
            split.blocks.push(Block { depth: level.depth, data_type, range: range.clone(), info, treatment })
        };
        let Some(transform) = &mut self.transforms[data_type] else {
            record(Treatment::Plain { stream: kind.stream });
            split.streams[kind.stream].add(raw, info, offset);
            return Ok(range.end);
        };
        let (argument, is_recursive) = (if info == -1 { range.start as i32 } else { info }, kind.number < 0);
        let job =
            Job { buffer: level.buffer.clone(), block: range.clone(), argument, is_recursive, origin: level.origin };
        let trip = transform.round_trip(&job)?;
        watch(data_type, range.len(), &trip);
        if let Some(refusal) = trip.refusal {
            record(Treatment::Refused { stream: default_stream, refusal });
            split.streams[default_stream].add(raw, 0, offset);
            return Ok(range.end);
        }
        if is_recursive && info > 0 {
            let message = format!("a block of a recursive type has info {info}; above 0, that corrupts fxv's streams");
            return Err(transform.encoder().fault(Cause::Error(message), offset));
        }
        let destination = match is_recursive {
            false => Some((kind.stream, argument)),
            true => (level.depth + 1 == DEEPEST).then_some((default_stream, 0)),
        };
        let (stream, length) = (destination.map(|it| it.0), trip.encoded.len());
        record(Treatment::Transformed { stream, length, argument, loss: trip.difference });
        match destination {
            Some((stream, info)) => split.streams[stream].add(&trip.encoded, info, offset),
            None => self.split_level(
                Level { buffer: &Arc::new(trip.encoded), depth: level.depth + 1, origin: Some(offset) },
                watch,
            )?,
        }
        Ok(level.buffer.len().min(range.start + trip.claimed.max(0) as usize))
    }
}

impl Stream {
    fn add(&mut self, bytes: &[u8], info: i32, sample_offset: u64) {
        self.bytes.extend(bytes);
        self.pieces.push(Piece { length: bytes.len(), info, sample_offset });
    }
}
