//! A project's blocks, and where each has ended up.

use std::cmp::Reverse;
use std::ops::Range;

use serde::Serialize;
use vm::fx::{MAX_STREAMS, Treatment};

use super::heat::Frame;
use super::traces::{Pair, Traces};
use crate::Result;
use crate::run::{Blocks, treatment};

/// Of more blocks than this, the longest are kept.
const MAX_BLOCKS: usize = 1000;

#[derive(Serialize)]
pub(super) struct Block {
    depth: u32,
    /// The name of its type's detector.
    r#type: String,
    /// It counts within the buffer that was split.
    start: usize,
    length: usize,
    info: i32,
    /// What the project has done with it, in words.
    treatment: String,
    is_transformed: bool,
    /// `None` if it was split further, or if nothing is left of it.
    place: Option<StreamRange>,
}

#[derive(Serialize)]
struct StreamRange {
    stream: usize,
    #[serde(flatten)]
    range: Range<usize>,
    bits: Pair<f64>,
}

impl Block {
    pub(super) fn list(blocks: &Blocks) -> Vec<Self> {
        let mut ends = [0; MAX_STREAMS];
        let place = |block: &vm::fx::Block| {
            let (stream, length) = match block.treatment {
                Treatment::Plain { stream } | Treatment::Refused { stream, .. } => (stream, block.range.len()),
                Treatment::Transformed { stream, length, .. } => (stream?, length),
            };
            ends[stream] += length;
            (length > 0).then(|| StreamRange { stream, range: ends[stream] - length..ends[stream], bits: [0.0; 2] })
        };
        let mut placed = Vec::from_iter(blocks.list.iter().map(place).zip(&blocks.list).enumerate());
        placed.sort_by_key(|(_, (_, block))| Reverse(block.range.len()));
        placed.truncate(MAX_BLOCKS);
        placed.sort_by_key(|(position, _)| *position);
        let describe = |(_, (place, it)): (_, (_, &vm::fx::Block))| Self {
            depth: it.depth,
            r#type: blocks.types[it.data_type].name().to_owned(),
            start: it.range.start,
            length: it.range.len(),
            info: it.info,
            treatment: treatment(&it.treatment),
            is_transformed: matches!(it.treatment, Treatment::Transformed { .. }),
            place,
        };
        placed.into_iter().map(describe).collect()
    }

    /// Does nothing to a block of another stream.
    pub(super) fn price(&mut self, stream: usize, traces: Traces) -> Result<()> {
        if let Some(place) = self.place.as_mut().filter(|it| it.stream == stream) {
            place.bits = traces.cost_of(place.range.clone())?;
        }
        Ok(())
    }

    /// Only the first `length` bytes of the stream may have been compressed.
    pub(super) fn frame_in(&self, stream: usize, length: usize) -> Option<Frame> {
        let range = &self.place.as_ref().filter(|place| place.stream == stream)?.range;
        Frame::of(range.start..range.end.min(length), self.info)
    }
}
