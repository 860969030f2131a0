//! The start of an archive, which is never coded.

use super::payload::{Cursor, PartReader};
use super::{ArchiveError, MAX_SCRIPT_BYTES, Section};
use crate::fx::{Buffer, MAX_STREAMS};

pub const SIGNATURE: [u8; 4] = *b"fxv\0";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    /// It is false at level 0, where the data is only stored.
    pub is_compressed: bool,
    /// How many streams the project declares.
    pub(super) stream_count: u8,
    pub boot_model: Vec<u8>,
    pub(super) table_offset: u64,
    pub(super) table_length: u32,
    pub(super) table_coded_length: u32,
    pub(super) stream_mask: u16,
}

impl Header {
    pub fn read(archive: &Buffer) -> Result<Self, ArchiveError> {
        let cursor = Cursor::new(archive, 0..archive.len());
        let mut part = PartReader::plain(&cursor, Section::Header);
        match part.array() {
            Ok(SIGNATURE) => {}
            Err(ArchiveError::Io(error)) => return Err(error.into()),
            _ => return Err(ArchiveError::NotAnArchive),
        }
        let [level, stream_count] = part.array()?;
        // fxv ignores the high bits.
        let level = level & 0xf;
        if level > 1 {
            return Err(Section::Header.invalid(format!("names level {level}, but fxv has only 0 and 1")));
        }
        if usize::from(stream_count) > MAX_STREAMS {
            return Err(Section::Header.invalid(format!("counts {stream_count} streams, but fxv has {MAX_STREAMS}")));
        }
        Ok(Self {
            is_compressed: level == 1,
            stream_count,
            boot_model: part.text(MAX_SCRIPT_BYTES)?,
            table_offset: u64::from_be_bytes(part.array()?),
            table_length: u32::from_be_bytes(part.array()?),
            table_coded_length: u32::from_be_bytes(part.array()?),
            stream_mask: u16::from_be_bytes(part.array()?),
        })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::from(SIGNATURE);
        bytes.extend([u8::from(self.is_compressed), self.stream_count]);
        super::write::push_text(&mut bytes, &self.boot_model);
        bytes.extend(self.table_offset.to_be_bytes());
        bytes.extend(self.table_length.to_be_bytes());
        bytes.extend(self.table_coded_length.to_be_bytes());
        bytes.extend(self.stream_mask.to_be_bytes());
        bytes
    }

    pub(super) fn len(&self) -> u64 {
        self.to_bytes().len() as u64
    }
}

/// The mask for the streams that have data. Of 16 streams, the first has no bit in it.
pub(super) fn stream_mask(stream_count: u8, numbers: impl Iterator<Item = usize>) -> u16 {
    numbers.fold(0u32, |mask, number| mask | 1 << (usize::from(stream_count) - number)) as u16
}
