//! Writes an archive.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use analysis::{Db, File, paths};
use vm::fx::Buffer;
use vm::fx::archive::FileEntry;

use super::split::{SplitFiles, Splitting};
use super::{Error, Failure, Input, Method, Result, Sources, Warning, Watched, portability};
use crate::disk::Replacement;
use crate::run::model::Job;
use crate::run::project::side_by_side;
use crate::run::{Coded, Details, Run, Settings, Transcript};
use crate::{Progress, Stream, buffer};

pub struct Packer<'a> {
    pub sources: &'a Sources<'a>,
    pub method: Method,
    pub settings: &'a Settings,
}

pub struct Packed {
    pub archive_bytes: u64,
    pub streams: Vec<PackedStream>,
    /// What the scripts had to say.
    pub transcript: Transcript,
    /// Where blocks were stored plainly, and what would keep fxv from extracting the archive.
    pub warnings: Vec<Warning>,
}

pub struct PackedStream {
    pub number: usize,
    /// A stored stream has none.
    pub model: Option<File>,
    pub input_bytes: u64,
    pub compressed_bytes: u64,
    /// The bytes of its model's arrays and tables.
    pub memory: u64,
    payload: Arc<Buffer>,
}

impl Packer<'_> {
    /// Nothing is at `output`, or what was there stays, until the archive is whole.
    pub fn pack(&self, inputs: &[Input], output: &Path, progress: &Progress) -> Result<Packed> {
        let (sources, options) = (self.sources, &self.settings.options);
        let mut archive = Replacement::start(output)?;
        let to_compress = if self.method == Method::Store { 0 } else { inputs.iter().map(|input| input.size).sum() };
        let split_files =
            progress.with_more_to_come(to_compress, || Splitting { sources, inputs, options }.run(progress));
        let SplitFiles { split, mut transcript, mut warnings } = split_files?;

        let lengths = split.streams.iter().take(sources.project.models.len()).map(|stream| stream.bytes.len());
        let files = Vec::from_iter(inputs.iter().map(Input::entry));
        let frame = sources.frame(&files, &split.blocks, lengths.collect(), self.method, options)?;
        let streams = self.compress(split.streams, &mut transcript, progress)?;

        let payload_bytes = streams.iter().map(|stream| stream.compressed_bytes).sum();
        let mut out = Watched { inner: &mut archive, progress: &Progress::default(), cancel: &options.cancel };
        out.write_all(&frame.head(payload_bytes))?;
        for (stream, head) in streams.iter().zip(&frame.stream_heads) {
            out.write_all(head)?;
            stream.payload.copy_to(&mut out)?;
        }
        out.write_all(&frame.tail)?;
        archive.finish()?;
        warnings.extend(portability::warnings(sources, inputs, &split.blocks, &streams));
        Ok(Packed { archive_bytes: frame.overhead() + payload_bytes, streams, transcript, warnings })
    }

    fn compress(
        &self,
        all: impl IntoIterator<Item = vm::fx::Stream>,
        transcript: &mut Transcript,
        progress: &Progress,
    ) -> Result<Vec<PackedStream>> {
        let (mut streams, mut stored) = (Vec::new(), Vec::new());
        for (number, stream) in all.into_iter().enumerate().filter(|(_, stream)| !stream.bytes.is_empty()) {
            let (length, payload) = (stream.bytes.len(), Arc::new(stream.bytes));
            streams.push(Stream::of_buffer(number, stream.pieces, payload.clone()));
            stored.push(PackedStream {
                number,
                model: None,
                input_bytes: length,
                compressed_bytes: length,
                memory: 0,
                payload,
            });
        }
        if self.method == Method::Store {
            return Ok(stored);
        }
        let pairs = streams.iter().map(|stream| Ok((self.sources.model(stream.number)?, stream)));
        let results = side_by_side(&pairs.collect::<Result<Vec<_>>>()?, self.settings, progress, compress_stream);
        let (packed, transcripts): (Vec<_>, Vec<_>) = results.into_iter().collect::<Result<_>>()?;
        transcripts.into_iter().for_each(|said| transcript.append(said));
        Ok(packed)
    }
}

/// The transcript has what the model had to say.
fn compress_stream(job: &Job) -> Result<(PackedStream, Transcript)> {
    let (number, mut payload) = (job.stream.number, buffer::temporary());
    let (coded, transcript) = job.run(&mut |bytes| payload.write_all(bytes).map_err(buffer::error), &mut ())?;
    if transcript.is_cancelled {
        return Err(Error::Cancelled);
    }
    if let Some(problem) = transcript.error {
        let message = format!("the model of stream {number} stops, so nothing is packed");
        return Err(Failure { message, problem: Some(problem), ..Failure::default() }.into());
    }
    let packed = PackedStream {
        number,
        model: Some(job.program.file),
        input_bytes: job.stream.length(),
        compressed_bytes: payload.len(),
        memory: coded.memory,
        payload: Arc::new(payload),
    };
    Ok((packed, transcript))
}

/// Adds to a run of a project the size of the archive that would hold its sample. A run that has failed gets none.
pub fn add_size(db: &dyn Db, project: File, run: &mut Run, settings: &Settings) -> Result<()> {
    let is_success = run.outcome.is_success();
    let (Some(sample), Details::Project(archived)) = (&run.sample, &mut run.outcome.details) else { return Ok(()) };
    let Some(coded) = archived.coded.as_deref().filter(|_| is_success) else { return Ok(()) };
    let sources = Sources::compile(db, project)?;
    let file = FileEntry { name: paths::file_name(&sample.path).into_bytes(), size: run.outcome.input_bytes };
    let mut lengths = vec![0; sources.project.models.len()];
    coded.iter().for_each(|Coded { stream, .. }| lengths[stream.number] = stream.length());
    let frame = sources.frame(&[file], &archived.blocks.list, lengths, Method::Compress, &settings.options)?;
    archived.archive_bytes = Some(frame.overhead() + coded.iter().map(|coded| coded.compressed_bytes).sum::<u64>());
    Ok(())
}
