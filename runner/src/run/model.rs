//! Takes streams through a model. Data passes in chunks, so memory does not grow with the sample.

use std::io::{BufReader, Read, Seek, Write};

use analysis::languages::fx::Program;
use vm::fx::{Compressor, Decompressor, Model, Observer};
use vm::{Fault, Log};

use super::trace::{self, Recorder};
use super::{Coded, Details, Outcome, Problem, Settings, Transcript};
use crate::disk::Replacement;
use crate::{Error, Progress, Result, Stream};

/// Small enough for the slowest model to show progress.
const CHUNK_BYTES: usize = 4096;
/// The payload is handed on once it has grown to this.
const PAYLOAD_BYTES: usize = 1 << 16;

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
        let mut log = Log::default();
        let mut ending = self.load(&mut log).and_then(|mut model| {
            (coded.memory, coded.engine) = (model.memory(), model.engine());
            let ending = self.compress(&mut model, &mut emit, observer);
            log = model.take_log();
            ending
        });
        coded.crc32 = hasher.finalize();
        transcript.add_log(self.program, log);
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

    fn load(&self, log: &mut Log) -> Result<Model, Stop> {
        Ok(Model::load(&self.program.script, &self.settings.options, self.stream.length(), log)?)
    }

    fn compress(&self, model: &mut Model, emit: PayloadSink, observer: &mut dyn Observer) -> Result<(), Stop> {
        let (mut compressor, mut payload) = (Compressor::default(), Vec::new());
        self.for_each_chunk(model, |model, chunk, _| {
            compressor.compress(model, chunk, &mut payload, observer)?;
            if payload.len() >= PAYLOAD_BYTES {
                emit(&std::mem::take(&mut payload))?;
            }
            Ok(())
        })?;
        compressor.finish(&mut payload);
        Ok(emit(&payload)?)
    }

    /// Decodes with a fresh model, which sees the input only to compare with it.
    fn verify(&self, payload: impl Iterator<Item = u8>) -> Result<(), Stop> {
        let (mut decompressor, mut decoded) = (Decompressor::new(payload), [0; CHUNK_BYTES]);
        self.for_each_chunk(&mut self.load(&mut Log::default())?, |model, chunk, offset| {
            decompressor.decompress(model, &mut decoded[..chunk.len()])?;
            let difference = chunk.iter().zip(decoded).position(|(original, decoded)| *original != decoded);
            difference.map_or(Ok(()), |at| Err(Stop::Differs(offset + at as u64)))
        })
    }

    fn for_each_chunk(
        &self,
        model: &mut Model,
        mut work: impl FnMut(&mut Model, &[u8], u64) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (mut input, mut buffer) = (self.stream.open()?, [0; CHUNK_BYTES]);
        for piece in &self.stream.pieces {
            model.start_block(piece.info, piece.sample_offset)?;
            for start in (0..piece.length).step_by(CHUNK_BYTES) {
                let chunk = &mut buffer[..CHUNK_BYTES.min(piece.length - start)];
                input.read_exact(chunk).map_err(|error| self.stream.unreadable(error))?;
                work(model, chunk, piece.sample_offset + start as u64)?;
                self.progress.advance(chunk.len() as u64);
            }
        }
        Ok(())
    }
}
