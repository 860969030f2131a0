//! Makes all of an archive but the payloads of its streams.

use super::header::stream_mask;
use super::read::USUAL_PART_BYTES;
use super::table::END_MARK;
use super::{Coding, FileEntry, Header, ModelSource, TableEntry};
use crate::fx::{Compressor, Model};
use crate::{Fault, Log, Options};

/// What an archive says, apart from its payloads.
pub struct Contents<'a> {
    pub files: &'a [FileEntry],
    pub project: &'a [u8],
    /// Each type has an entry, which is empty if no block went through its transform.
    pub decoders: Vec<Vec<u8>>,
    /// Each stream of the project has an entry, which is its length before compression.
    pub stream_lengths: Vec<u64>,
    /// Each stream with data has an entry, unless the archive is stored.
    pub models: Vec<ModelSource>,
    pub table: &'a [TableEntry],
}

/// The coded parts of an archive. It is [`Self::head`], then each stream's model and payload, and then the tail.
pub struct Frame {
    header: Header,
    catalog: Vec<u8>,
    /// What comes before the payload of each stream with data.
    pub stream_heads: Vec<Vec<u8>>,
    pub tail: Vec<u8>,
}

impl Contents<'_> {
    /// The text that lists the files.
    pub fn file_list(&self) -> Vec<u8> {
        let line = |file: &FileEntry| [format!("{}\t", file.size).as_bytes(), &file.name, b"\n"].concat();
        self.files.iter().flat_map(line).chain([0]).collect()
    }

    fn streams_with_data(&self) -> impl Iterator<Item = (usize, u64)> {
        self.stream_lengths.iter().copied().enumerate().filter(|&(_, length)| length > 0)
    }
}

impl Frame {
    /// `boot_model` is the source of the script in `coding`.
    pub fn new(contents: &Contents, boot_model: &str, coding: Coding, options: &Options) -> Result<Self, Box<Fault>> {
        let encode = |bytes: &[u8]| encode_part(bytes, coding, options);
        let (mut list, mut scripts, mut table) = (vec![0], Vec::new(), Vec::new());
        push_text(&mut list, &contents.file_list());
        push_text(&mut scripts, contents.project);
        contents.decoders.iter().for_each(|decoder| push_text(&mut scripts, decoder));
        contents.table.iter().for_each(|entry| entry.write(&mut table));
        table.push(END_MARK);

        let mut stream_heads = vec![Vec::new(); contents.streams_with_data().count()];
        for (head, model) in stream_heads.iter_mut().zip(&contents.models) {
            *head = match model {
                ModelSource::Beside(path) => [&[0], &path[..], &[0]].concat(),
                ModelSource::Inside(source) => {
                    let mut text = Vec::new();
                    push_text(&mut text, source);
                    [vec![1], encode(&text)?].concat()
                }
            };
        }
        let (mut tail, stream_count) = (encode(&table)?, contents.stream_lengths.len() as u8);
        let header = Header {
            is_compressed: matches!(coding, Coding::Compressed(_)),
            stream_count,
            boot_model: boot_model.into(),
            table_offset: 0,
            table_length: table.len() as u32,
            table_coded_length: tail.len() as u32,
            stream_mask: stream_mask(stream_count, contents.streams_with_data().map(|(number, _)| number)),
        };
        tail.extend(contents.streams_with_data().flat_map(|(_, length)| length.to_be_bytes()));
        Ok(Self { header, catalog: [encode(&list)?, encode(&scripts)?].concat(), stream_heads, tail })
    }

    /// How many bytes the archive has besides its payloads.
    pub fn overhead(&self) -> u64 {
        self.header.len() + self.catalog.len() as u64 + self.heads_length() + self.tail.len() as u64
    }

    /// What comes before the first stream, in an archive whose payloads have so many bytes in all.
    pub fn head(&self, payload_bytes: u64) -> Vec<u8> {
        let table_offset = self.overhead() - self.tail.len() as u64 + payload_bytes;
        [&Header { table_offset, ..self.header.clone() }.to_bytes()[..], &self.catalog].concat()
    }

    fn heads_length(&self) -> u64 {
        self.stream_heads.iter().map(|head| head.len() as u64).sum()
    }
}

pub(super) fn push_text(bytes: &mut Vec<u8>, text: &[u8]) {
    bytes.extend((text.len() as u32).to_be_bytes());
    bytes.extend(text);
}

/// fxv calls a boot model's `block` only now and then, so it must do nothing, and is never called here.
pub(super) fn encode_part(bytes: &[u8], coding: Coding, options: &Options) -> Result<Vec<u8>, Box<Fault>> {
    let Coding::Compressed(boot) = coding else { return Ok(bytes.to_vec()) };
    let mut model = Model::load(boot, options, USUAL_PART_BYTES, &mut Log::default())?;
    let (mut compressor, mut payload) = (Compressor::default(), Vec::new());
    compressor.compress(&mut model, bytes, &mut payload, &mut ())?;
    compressor.finish(&mut payload);
    Ok(payload)
}
