//! Reads the parts of an archive, and trusts none of them.

use std::io::Write;

use super::header::stream_mask;
use super::payload::{CHUNK_BYTES, Cursor, PartReader};
use super::table::{END_MARK, ENTRY_BYTES};
use super::{
    ArchiveError, Coding, Damage, FileEntry, Header, MAX_BLOCKS, MAX_LIST_BYTES, MAX_SCRIPT_BYTES, ModelSource,
    Outline, Section, TableEntry,
};
use crate::Options;
use crate::fx::{Buffer, MAX_STREAMS, Script};

type Result<T> = std::result::Result<T, ArchiveError>;

/// A path comes from a line of a project, and fxv reads no longer line.
const MAX_PATH_BYTES: usize = 254;
/// A guess at the length of a coded part.
pub(super) const USUAL_PART_BYTES: u64 = 8 << 10;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub archive: &'a Buffer,
    pub header: &'a Header,
    pub coding: Coding<'a>,
    pub options: &'a Options,
}

/// The file list and the scripts that come before the streams.
pub struct Catalog {
    pub files: Vec<FileEntry>,
    pub project: Vec<u8>,
    pub outline: Outline,
    /// Each type has an entry, which is `None` if no block went through its transform.
    pub decoders: Vec<Option<Vec<u8>>>,
    /// Where the first stream with data starts.
    pub end: u64,
}

/// The block table and the stream sizes that come after the streams.
pub struct Directory {
    pub table: Vec<TableEntry>,
    /// For each type, the stream that its blocks are in. A recursive type with a decoder has none.
    pub type_streams: Vec<Option<usize>>,
    /// Each stream's length before compression.
    pub stream_lengths: [u64; MAX_STREAMS],
    /// Where the last stream must end.
    pub start: u64,
}

/// What comes before a stream's payload.
#[derive(Debug, Clone)]
pub struct StreamHead {
    pub number: usize,
    pub start: u64,
    /// It is `None` in a stored archive.
    pub model: Option<ModelSource>,
    pub payload_start: u64,
}

impl Directory {
    /// The numbers of the streams with data, in the order that the archive has them.
    pub fn streams(&self) -> impl Iterator<Item = usize> + '_ {
        (0..MAX_STREAMS).filter(|&number| self.stream_lengths[number] > 0)
    }

    /// The blocks that a stream's model is told of, which the empty ones are not.
    fn blocks_in(&self, stream: usize) -> impl Iterator<Item = &TableEntry> {
        self.table
            .iter()
            .filter(move |entry| entry.length > 0 && self.type_streams[usize::from(entry.data_type)] == Some(stream))
    }
}

impl<'a> Reader<'a> {
    /// `outline` reads the text of the project file. Only that tells how many decoders follow it.
    pub fn catalog(self, outline: impl FnOnce(&[u8]) -> Outline) -> Result<Catalog> {
        let cursor = self.cursor(self.header.len());
        let mut part = self.part(&cursor, Section::FileList)?;
        let ([mark], list) = (part.array()?, part.text(MAX_LIST_BYTES)?);
        let cursor = self.cursor(part.finish()?);
        let files = parse_file_list(&list).filter(|_| mark == 0);
        let files = files.ok_or_else(|| Section::FileList.invalid("is not a list of sizes and names"))?;

        let mut part = self.part(&cursor, Section::Scripts)?;
        let project = part.text(MAX_SCRIPT_BYTES)?;
        let outline = outline(&project);
        if outline.types.len() > usize::from(END_MARK) {
            return Err(Section::Scripts.invalid(format!("has more than {END_MARK} types")));
        }
        let mut decoder = || part.text(MAX_SCRIPT_BYTES).map(|text| Some(text).filter(|text| !text.is_empty()));
        let decoders = outline.types.iter().map(|_| decoder()).collect::<Result<_>>()?;
        let end = part.finish()?;
        let (declared, counted) = (outline.models.len(), self.header.stream_count);
        if declared != usize::from(counted) {
            return Err(Section::Header.invalid(format!("counts {counted} streams, but the project has {declared}")));
        }
        Ok(Catalog { files, project, outline, decoders, end })
    }

    pub fn directory(self, catalog: &Catalog) -> Result<Directory> {
        let (table, end) = self.table()?;
        let types = catalog.outline.types.iter().zip(&catalog.decoders);
        let type_streams = Vec::from_iter(types.clone().map(|(it, decoder)| match decoder {
            Some(_) if it.number < 0 => None,
            _ => it.stream,
        }));
        let mut stream_lengths = [0u64; MAX_STREAMS];
        for entry in &table {
            let position = usize::from(entry.data_type);
            let is_split_again = || catalog.decoders[position].is_some() && catalog.outline.types[position].number < 0;
            match type_streams.get(position) {
                Some(&Some(stream)) => stream_lengths[stream] = stream_lengths[stream].saturating_add(entry.length),
                Some(None) if is_split_again() => {}
                _ => return Err(Section::BlockTable.invalid("names a type that the project does not define")),
            }
            if catalog.decoders[position].is_some() && entry.length > i32::MAX as u64 {
                return Err(Section::BlockTable.invalid("has a block that is too long for a decoder"));
            }
        }
        let directory = Directory { table, type_streams, stream_lengths, start: self.header.table_offset };
        if stream_mask(self.header.stream_count, directory.streams()) != self.header.stream_mask {
            return Err(Section::Header.invalid("disagrees with the block table on which streams have data"));
        }
        let cursor = Cursor::new(self.archive, end..self.archive.len());
        let mut sizes = PartReader::plain(&cursor, Section::BlockTable);
        for number in directory.streams() {
            if u64::from_be_bytes(sizes.array()?) != stream_lengths[number] {
                return Err(Section::BlockTable.invalid(format!("disagrees with the size of stream {number}")));
            }
        }
        Ok(directory)
    }

    /// Gives the entries, and the offset of what follows them.
    fn table(self) -> Result<(Vec<TableEntry>, u64)> {
        let Header { table_offset, table_length, table_coded_length, .. } = *self.header;
        let count = table_length as usize / ENTRY_BYTES;
        if table_length as usize % ENTRY_BYTES != 1 || count > MAX_BLOCKS {
            return Err(Section::Header.invalid(format!("claims a block table of {table_length} bytes")));
        }
        let end = table_offset.saturating_add(table_coded_length.into());
        let cursor = Cursor::new(self.archive, table_offset..end);
        let mut part = self.part(&cursor, Section::BlockTable)?;
        // The list grows only as the archive supplies entries.
        let table = (0..count).map(|_| part.array().map(TableEntry::parse)).collect::<Result<_>>()?;
        if part.array()? != [END_MARK] || part.finish()? != end {
            return Err(ArchiveError::Damaged(Section::BlockTable, Damage::WrongEnding));
        }
        Ok((table, end))
    }

    /// Reads the model of the stream that starts at `start`.
    pub fn stream_head(self, number: usize, start: u64) -> Result<StreamHead> {
        let (cursor, section) = (self.cursor(start), Section::Model(number));
        if let Coding::Stored = self.coding {
            return Ok(StreamHead { number, start, model: None, payload_start: start });
        }
        let mut plain = PartReader::plain(&cursor, section);
        let model = match plain.array()? {
            [0] => {
                let mut path = Vec::new();
                while let [byte @ 1..=255] = plain.array()? {
                    path.push(byte);
                    if path.len() > MAX_PATH_BYTES {
                        return Err(section.invalid("has a path without an end"));
                    }
                }
                ModelSource::Beside(path)
            }
            [1] => {
                let mut part = self.part(&cursor, section)?;
                let source = part.text(MAX_SCRIPT_BYTES)?;
                part.finish()?;
                ModelSource::Inside(source)
            }
            _ => return Err(section.invalid("is neither a text nor a path")),
        };
        Ok(StreamHead { number, start, model: Some(model), payload_start: cursor.offset() })
    }

    /// Decodes a stream into `out`, and gives the offset of what follows it. A stored stream has no `model`.
    pub fn decode_stream(
        self,
        directory: &Directory,
        head: &StreamHead,
        model: Option<&Script>,
        out: &mut dyn Write,
    ) -> Result<u64> {
        let (cursor, section) = (self.cursor(head.payload_start), Section::Stream(head.number));
        // A short archive cannot make the model prepare for a long stream. A byte seldom codes more than a hundred.
        let length = directory.stream_lengths[head.number].min(self.archive.len().saturating_mul(100));
        let mut part = match model {
            Some(model) => PartReader::coded(&cursor, section, model, length, self.options)?,
            None => PartReader::plain(&cursor, section),
        };
        let mut buffer = [0; CHUNK_BYTES];
        for block in directory.blocks_in(head.number) {
            part.start_block(block.info)?;
            for done in (0..block.length).step_by(CHUNK_BYTES) {
                let chunk = &mut buffer[..(block.length - done).min(CHUNK_BYTES as u64) as usize];
                part.fill(chunk)?;
                out.write_all(chunk)?;
            }
        }
        part.finish()
    }

    /// A cursor that stops where the block table starts.
    pub(super) fn cursor(self, start: u64) -> Cursor<'a> {
        Cursor::new(self.archive, start..self.header.table_offset)
    }

    pub(super) fn part(self, cursor: &Cursor<'a>, section: Section) -> Result<PartReader<'a>> {
        match self.coding {
            Coding::Stored => Ok(PartReader::plain(cursor, section)),
            Coding::Compressed(boot) => PartReader::coded(cursor, section, boot, USUAL_PART_BYTES, self.options),
        }
    }
}

fn parse_file_list(list: &[u8]) -> Option<Vec<FileEntry>> {
    let entry = |line: &[u8]| {
        let line = line.strip_suffix(b"\n")?;
        let tab = line.iter().position(|&byte| byte == b'\t')?;
        Some(FileEntry { size: str::from_utf8(&line[..tab]).ok()?.parse().ok()?, name: line[tab + 1..].to_vec() })
    };
    list.strip_suffix(&[0])?.split_inclusive(|&byte| byte == b'\n').map(entry).collect()
}
