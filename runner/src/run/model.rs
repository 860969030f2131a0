//! Takes streams through a model. Data passes in chunks, so memory does not grow with the sample.

use std::io::{self, BufReader, Read, Seek, Write};

use analysis::languages::fx::Program;
use vm::fx::{Compression, Decompressor, Model, Observer, Pace, StreamError, StreamSource};
use vm::{Fault, Log};

use super::trace::{self, Recorder};
use super::{Coded, Details, Outcome, Problem, Settings, Transcript};
use crate::disk::Replacement;
use crate::{Error, Progress, Result, Stream};

/// Small enough for the slowest model to show progress.
const CHUNK_BYTES: usize = 4096;

/// Each stream gets a freshly loaded model, as in a project.
pub(super) fn run(program: &Program, streams: &[Stream], settings: &Settings, progress: &Progress) -> Result<Outcome> {
    let mut output = settings.outputs.result.as_deref().map(Replacement::start).transpose()?;
    let costs_file = settings.outputs.costs.as_deref().map(Replacement::start).transpose()?;
    save_streams(streams, settings)?;
    let jobs = Vec::from_iter(streams.iter().map(|stream| Job { program, stream, settings, progress }));
    jobs.iter().for_each(Job::announce);
    let (mut coded, mut transcript) = (Vec::new(), Transcript::default());
    for job in jobs {
        let mut write = |bytes: &[u8]| output.iter_mut().try_for_each(|file| file.write(bytes));
        let (result, said) = job.run_and_trace(&mut write)?;
        coded.push(result);
        transcript.append(said);
    }
    if transcript.error.is_none() {
        output.map_or(Ok(()), Replacement::finish)?;
        costs_file.map_or(Ok(()), |file| trace::write_csv(&coded, file))?;
    }
    Ok(Outcome::new(Details::Model(coded), streams.iter().map(Stream::length).sum(), transcript))
}

/// Writes the streams one after another, if the settings ask for that.
pub(super) fn save_streams(streams: &[Stream], settings: &Settings) -> Result<()> {
    let Some(path) = &settings.outputs.stream else { return Ok(()) };
    let mut file = Replacement::start(path)?;
    streams.iter().try_for_each(|stream| stream.copy_to(|bytes| file.write(bytes)))?;
    file.finish()
}

/// The bytes that a model's arrays and tables will take. It runs `main` to find out.
pub(crate) fn memory_of(program: &Program, settings: &Settings) -> u64 {
    program.script.plan(&settings.options).map_or(0, |plan| plan.memory()) + program.script.array_memory()
}

/// The stream as the vm reads it. [`fault_of`] gets the runner's errors back out.
pub(crate) fn source_of(stream: &Stream) -> StreamSource<'_> {
    StreamSource::new(&stream.pieces, || stream.open().map_err(io::Error::other))
}

/// Tells a fault of the script, which is part of an outcome, from a failure to read or write.
pub(crate) fn fault_of(error: StreamError, stream: &Stream) -> Result<Box<Fault>> {
    match error {
        StreamError::Fault(fault) => Ok(fault),
        StreamError::Read(error) | StreamError::Write(error) => {
            Err(error.downcast().unwrap_or_else(|error| stream.unreadable(error)))
        }
    }
}

/// One stream through one model.
pub(crate) struct Job<'a> {
    pub(crate) program: &'a Program,
    pub(crate) stream: &'a Stream,
    pub(crate) settings: &'a Settings,
    pub(crate) progress: &'a Progress,
}

/// Takes the payload as it comes.
pub(crate) type PayloadSink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Why a pass ends early.
enum Stop {
    Fault(Box<Fault>),
    /// The decoder differs from the input, at this offset in the sample.
    Differs(u64),
    Error(Error),
}

impl From<Box<Fault>> for Stop {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Job<'_> {
    /// Tells the progress how much work this will be.
    pub(crate) fn announce(&self) {
        let passes = if self.settings.verify { 2 } else { 1 };
        self.progress.expect(passes * self.stream.length());
    }

    /// Records the cost of each byte, if the settings need those.
    pub(super) fn run_and_trace(&self, payload: PayloadSink) -> Result<(Coded, Transcript)> {
        if !self.settings.keeps_costs() {
            return self.run(payload, &mut ());
        }
        let mut recorder = Recorder::new()?;
        let (coded, transcript) = self.run(payload, &mut recorder)?;
        Ok((Coded { trace: Some(recorder.finish()?), ..coded }, transcript))
    }

    pub(crate) fn run(&self, payload: PayloadSink, observer: &mut dyn Observer) -> Result<(Coded, Transcript)> {
        let (mut coded, mut transcript) = (Coded::new(self.stream), Transcript::default());
        let mut kept = self.settings.verify.then(tempfile::tempfile).transpose().map_err(Error::TemporaryFile)?;
        let mut hasher = crc32fast::Hasher::new();
        let mut emit = |bytes: &[u8]| {
            hasher.update(bytes);
            coded.compressed_bytes += bytes.len() as u64;
            kept.iter_mut().try_for_each(|file| file.write_all(bytes)).map_err(Error::TemporaryFile)?;
            payload(bytes)
        };
        let (script, options, source) = (&self.program.script, &self.settings.options, source_of(self.stream));
        let compressed = Compression { script, options, source: &source, pace: Pace::Best }.run(
            &mut |bytes| emit(bytes).map_err(io::Error::other),
            observer,
            &mut |bytes| self.progress.advance(bytes),
        );
        (coded.memory, coded.engine, coded.crc32) = (compressed.memory, compressed.engine, hasher.finalize());
        transcript.add_log(self.program, compressed.log);
        let mut ending =
            compressed.ending.map_err(|error| fault_of(error, self.stream).map_or_else(Stop::Error, Stop::Fault));
        if let (Ok(()), Some(mut payload)) = (&ending, kept) {
            payload.rewind().map_err(Error::TemporaryFile)?;
            ending = self.verify(BufReader::new(payload).bytes().map_while(Result::ok));
            coded.is_verified = Some(ending.is_ok());
        }
        match ending {
            Ok(()) => {}
            Err(Stop::Error(error)) => return Err(error),
            Err(Stop::Fault(fault)) => transcript.add_fault(self.program, &fault),
            Err(Stop::Differs(offset)) => {
                let message = "decoding does not give the input back";
                transcript.fail(Problem::new(self.program.locate(None), message, Some(offset)));
            }
        }
        Ok((coded, transcript))
    }

    /// Decodes with a fresh model, which sees the input only to compare with it.
    fn verify(&self, payload: impl Iterator<Item = u8>) -> Result<(), Stop> {
        let (mut decompressor, mut decoded) = (Decompressor::new(payload), [0; CHUNK_BYTES]);
        let mut model =
            Model::load(&self.program.script, &self.settings.options, self.stream.length(), &mut Log::default())?;
        let (mut input, mut buffer) = (self.stream.open()?, [0; CHUNK_BYTES]);
        for piece in &self.stream.pieces {
            model.start_block(piece.info, piece.sample_offset)?;
            for start in (0..piece.length).step_by(CHUNK_BYTES) {
                let chunk = &mut buffer[..CHUNK_BYTES.min(piece.length - start)];
                input.read_exact(chunk).map_err(|error| self.stream.unreadable(error))?;
                decompressor.decompress(&mut model, &mut decoded[..chunk.len()])?;
                if let Some(at) = chunk.iter().zip(decoded).position(|(original, decoded)| *original != decoded) {
                    return Err(Stop::Differs(piece.sample_offset + (start + at) as u64));
                }
                self.progress.advance(chunk.len() as u64);
            }
        }
        Ok(())
    }
}
