//! Puts a sample together again from its streams, as extracting an archive does.

use std::iter::Peekable;
use std::sync::Arc;

use super::split::{Block, DataType, MOST_STREAMS, Treatment};
use super::stage::{Part, PartFault, Stage};
use super::transform;
use crate::Options;
use crate::languages::fx::Entry;

/// The decoders are loaded afresh, so one that leans on its encoder's round trip is found out.
pub fn restore(
    types: &[DataType],
    blocks: &[Block],
    streams: [&[u8]; MOST_STREAMS],
    options: &Options,
) -> Result<Vec<u8>, PartFault> {
    let decoders = types.iter().map(|_| None).collect();
    Restorer { types, blocks: blocks.iter().peekable(), streams, decoders, options }.level(0, None)
}

struct Restorer<'a> {
    types: &'a [DataType<'a>],
    blocks: Peekable<std::slice::Iter<'a, Block>>,
    /// What is left of each.
    streams: [&'a [u8]; MOST_STREAMS],
    decoders: Vec<Option<Stage>>,
    options: &'a Options,
}

impl<'a> Restorer<'a> {
    fn level(&mut self, depth: u32, origin: Option<u64>) -> Result<Vec<u8>, PartFault> {
        let mut restored = Vec::new();
        while let Some(block) = self.blocks.next_if(|block| block.depth == depth) {
            let origin = origin.unwrap_or(block.range.start as u64);
            match block.treatment {
                Treatment::Plain { stream } | Treatment::Refused { stream, .. } => {
                    restored.extend(self.take(stream, block.range.len()));
                }
                Treatment::Transformed { stream, length, argument, .. } => {
                    let encoded = match stream {
                        Some(stream) => self.take(stream, length).to_vec(),
                        None => self.level(depth + 1, Some(origin))?,
                    };
                    let decoder = self.decoder(block.data_type)?;
                    restored.extend(transform::decode(decoder, Arc::new(encoded), length, argument, origin)?.1.output);
                }
            }
        }
        Ok(restored)
    }

    fn take(&mut self, stream: usize, length: usize) -> &'a [u8] {
        self.streams[stream].split_off(..length).unwrap_or_default()
    }

    fn decoder(&mut self, data_type: usize) -> Result<&mut Stage, PartFault> {
        let [_, script] = self.types[data_type].transform.expect("only a type with a transform transforms");
        match &mut self.decoders[data_type] {
            Some(decoder) => Ok(decoder),
            empty => Ok(empty.insert(Stage::load(script, Part { data_type, entry: Entry::Decode }, self.options)?)),
        }
    }
}
