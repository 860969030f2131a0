//! The block table, which says how the streams make up the files.

use crate::fx::project::detection::DEFAULT_TYPE;
use crate::fx::{Block, DataType, Treatment};

pub(super) const ENTRY_BYTES: usize = 13;
/// It follows the last entry, and so no type has this position.
pub(super) const END_MARK: u8 = 0xff;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TableEntry {
    /// The position of the block's type in the project.
    pub data_type: u8,
    /// The block's length after its transform.
    pub length: u64,
    pub info: i32,
}

impl TableEntry {
    /// The table that fxv writes for these blocks.
    pub fn list(blocks: &[Block], types: &[DataType]) -> Vec<Self> {
        let mut table = Vec::with_capacity(blocks.len());
        let mut push = |data_type: usize, length: usize, info| {
            table.push(Self { data_type: data_type as u8, length: length as u64, info });
        };
        for block in blocks {
            match block.treatment {
                Treatment::Plain { .. } => push(block.data_type, block.range.len(), block.info),
                Treatment::Refused { .. } => push(DEFAULT_TYPE, block.range.len(), 0),
                Treatment::Transformed { stream, length, argument, .. } => {
                    push(block.data_type, length, argument);
                    // At the deepest level, a recursive block has its encoded form as its only child.
                    if types[block.data_type].number < 0 && stream.is_some() && length > 0 {
                        push(DEFAULT_TYPE, length, 0);
                    }
                }
            }
        }
        table
    }

    pub(super) fn write(self, bytes: &mut Vec<u8>) {
        bytes.push(self.data_type);
        bytes.extend(self.length.to_be_bytes());
        bytes.extend(self.info.to_be_bytes());
    }

    pub(super) fn parse([data_type, length @ .., a, b, c, d]: [u8; ENTRY_BYTES]) -> Self {
        Self { data_type, length: u64::from_be_bytes(length), info: i32::from_be_bytes([a, b, c, d]) }
    }
}
