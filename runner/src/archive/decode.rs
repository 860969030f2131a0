//! Decodes an archive's streams, side by side where their starts can be guessed.

use std::cmp::Reverse;

use analysis::languages::fx::Role;
use vm::Limit;
use vm::fx::archive::{ArchiveError, Damage, Directory, ModelSource, Reader, Section, StreamHead};
use vm::fx::{Buffer, Context};

use super::open::{Archive, explain, model_name};
use super::sandbox::Compiled;
use super::{Error, Result, Watched, names};
use crate::Progress;
use crate::buffer;
use crate::threads::Pool;

pub(super) struct DecodedStream {
    pub(super) head: StreamHead,
    pub(super) bytes: Buffer,
}

/// A stream that is ready to be decoded.
struct Job {
    head: StreamHead,
    /// A stored stream has none.
    model: Option<Compiled>,
}

/// A stream's bytes, and the offset at which its payload ends.
type Decoding = std::result::Result<(Buffer, u64), ArchiveError>;

impl Archive<'_> {
    /// Gives the streams with data, in order, once each has been checked to end where the next one starts.
    pub(super) fn decode_streams(&self, progress: &Progress) -> Result<Vec<DecodedStream>> {
        let (reader, directory) = (self.container.reader(), &self.directory);
        progress.expect(directory.stream_lengths.iter().fold(0, |sum, &length| length.saturating_add(sum)));
        let mut early = self.decode_guesses(progress)?;
        let (mut streams, mut offset) = (Vec::new(), self.catalog.end);
        for number in directory.streams() {
            let guessed = early.iter().position(|(job, _)| (job.head.number, job.head.start) == (number, offset));
            let (job, decoding) = match guessed {
                Some(position) => early.swap_remove(position),
                None => {
                    let head = reader.stream_head(number, offset).map_err(|error| self.container.explain(error))?;
                    let job = self.prepare(head)?;
                    let decoding = job.run(reader, directory, progress);
                    (job, decoding)
                }
            };
            let bytes;
            (bytes, offset) = decoding.map_err(|error| self.explain_stream(error, &job))?;
            if directory.streams().last() == Some(number) && offset != directory.start {
                let error = ArchiveError::Damaged(Section::Stream(number), Damage::WrongEnding);
                return Err(self.explain_stream(error, &job));
            }
            streams.push(DecodedStream { head: job.head, bytes });
        }
        Ok(streams)
    }

    /// Decodes the streams whose starts can be guessed. A wrong guess only wastes time.
    fn decode_guesses(&self, progress: &Progress) -> Result<Vec<(Job, Decoding)>> {
        let (reader, directory, options) = (self.container.reader(), &self.directory, &self.container.options);
        let mut jobs = Vec::new();
        for head in self.guess_heads()? {
            let job = self.prepare(head)?;
            let memory = job.model.as_ref().map_or(0, |model| model.memory(options));
            jobs.push((job, memory));
        }
        tracing::debug!(found = jobs.len(), streams = directory.streams().count(), "guessed the starts of streams");
        // The longest starts first, so that the short ones fill in beside it.
        jobs.sort_by_key(|(job, _)| Reverse(directory.stream_lengths[job.head.number]));
        Ok(Pool { threads: options.threads, memory: options.limits.bytes(Limit::MemoryMib) }.map(jobs, |job| {
            let decoding = job.run(reader, directory, progress);
            (job, decoding)
        }))
    }

    fn prepare(&self, head: StreamHead) -> Result<Job> {
        let sandbox = self.container.sandbox;
        let file = match &head.model {
            None => None,
            Some(ModelSource::Inside(text)) => Some(sandbox.add(&model_name(head.number), text)),
            Some(ModelSource::Beside(path)) => Some(sandbox.find(&names::decode(path))?),
        };
        let noun = Section::Model(head.number).to_string();
        Ok(Job { head, model: file.map(|file| sandbox.compile(file, Role::Model, &noun)).transpose()? })
    }

    /// Besides damage, a stream fails when its model does not behave as it did in packing.
    fn explain_stream(&self, error: ArchiveError, job: &Job) -> Error {
        let error = explain(self.container.sandbox, error, job.model.as_ref());
        let Some(model) = &job.model else { return error };
        let has = |wanted: fn(&Context) -> bool| model.program.script.contexts.iter().any(wanted);
        let causes = [
            (
                matches!(job.head.model, Some(ModelSource::Beside(_))),
                "The model is not in the archive, and the one that was found may differ from the one that packed it.",
            ),
            (
                has(|context| matches!(context, Context::Dictionary { .. })),
                "The model's dictionary may differ from the one that packed the archive.",
            ),
            (
                has(|context| matches!(context, Context::Column { .. })),
                "The model has a `column`. Unless `main` fills it, fxv packs with stray memory in it, and then nothing \
                can extract the archive.",
            ),
            (
                true,
                "`fxv -j` may have packed it. That engine runs some code differently, which `fxlab check` reports as \
                `jit-` findings, and then only `fxv -j` can extract the archive.",
            ),
        ];
        error.with_notes(causes.into_iter().filter_map(|(applies, cause)| applies.then_some(cause)))
    }
}

impl Job {
    fn run(&self, reader: Reader, directory: &Directory, progress: &Progress) -> Decoding {
        let mut out = Watched { inner: buffer::temporary(), progress, cancel: &reader.options.cancel };
        let model = self.model.as_ref().map(|model| &model.program.script);
        let end = reader.decode_stream(directory, &self.head, model, &mut out)?;
        Ok((out.inner, end))
    }
}
