//! Takes a stream through a model. Data passes in chunks, so memory does not grow with the sample.

use std::io::{self, BufReader, Read, Seek, Write};

use analysis::languages::fx::Program;
use anyhow::{Context, Result};
use vm::fx::{Compressor, Decompressor, Model, Observer, Piece};
use vm::{Fault, Log};

use super::outcome::{Coded, Details, Outcome, Problem, Transcript};
use super::{Progress, Sample, Settings};
use crate::disk::Replacement;
use crate::report::Recorder;

/// Small enough for the slowest model to show progress.
const CHUNK: usize = 4096;
const NO_SCRATCH_FILE: &str = "cannot keep the payload in a temporary file";

pub(super) fn run(program: &Program, sample: &Sample, settings: &Settings, progress: &Progress) -> Result<Outcome> {
    progress.expect(sample.length << u8::from(settings.verify));
    observe(program, sample, settings, progress, &mut ())
}

/// The bytes that a model's arrays and tables will take.
pub fn memory_of(program: &Program, settings: &Settings) -> u64 {
    program.script.plan(&settings.options).map_or(0, |plan| plan.memory()) + program.script.array_memory()
}

/// Leaves it to the caller to tell `progress` how much to expect.
pub fn observe(
    program: &Program,
    sample: &Sample,
    settings: &Settings,
    progress: &Progress,
    observer: &mut dyn Observer,
) -> Result<Outcome> {
    let pieces = [Piece { length: sample.length as usize, info: settings.info.unwrap_or(-1), sample_offset: 0 }];
    let mut output = settings.output.as_deref().map(Replacement::start).transpose()?;
    let job = Job { program, pieces: &pieces, settings, progress };
    let open = || Ok(BufReader::with_capacity(16 * CHUNK, sample.reader()?));
    let (coded, transcript) = job.run(open, output.as_mut(), observer).map_err(|error| match error.downcast_ref() {
        Some(InputError(error)) => sample.unreadable(error),
        None => error,
    })?;
    output.filter(|_| transcript.error.is_none()).map_or(Ok(()), Replacement::finish)?;
    Ok(Outcome::new(Details::Model(coded), sample.length, transcript))
}

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) program: &'a Program,
    pub(super) pieces: &'a [Piece],
    pub(super) settings: &'a Settings,
    pub(super) progress: &'a Progress,
}

#[derive(Debug)]
struct InputError(io::Error);

impl std::fmt::Display for InputError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Why a pass ends early.
enum Stop {
    Fault(Box<Fault>),
    /// The decoder differs from the input, at this offset in the sample.
    Differs(u64),
    File(anyhow::Error),
}

impl From<Box<Fault>> for Stop {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

impl Job<'_> {
    fn length(self) -> u64 {
        self.pieces.iter().map(|piece| piece.length as u64).sum()
    }

    pub(super) fn announce(self) {
        self.progress.expect(self.length() << u8::from(self.settings.verify));
    }

    /// `open` gives the stream's bytes, anew for each pass. A trace takes the place of `observer`.
    pub(super) fn run<R: Read>(
        self,
        open: impl Fn() -> Result<R>,
        output: Option<&mut Replacement>,
        observer: &mut dyn Observer,
    ) -> Result<(Coded, Transcript)> {
        if !self.settings.traces {
            return self.run_observed(open, output, observer);
        }
        let mut recorder = Recorder::new()?;
        let (coded, transcript) = self.run_observed(open, output, &mut recorder)?;
        Ok((Coded { trace: Some(recorder.finish()?), ..coded }, transcript))
    }

    fn run_observed<R: Read>(
        self,
        open: impl Fn() -> Result<R>,
        mut output: Option<&mut Replacement>,
        observer: &mut dyn Observer,
    ) -> Result<(Coded, Transcript)> {
        let (mut coded, mut transcript) =
            (Coded { input_bytes: self.length(), ..Coded::default() }, Transcript::default());
        let mut kept = self.settings.verify.then(tempfile::tempfile).transpose().context(NO_SCRATCH_FILE)?;
        let mut hasher = crc32fast::Hasher::new();
        let mut emit = |bytes: &[u8]| {
            hasher.update(bytes);
            coded.compressed_bytes += bytes.len() as u64;
            kept.iter_mut().try_for_each(|file| file.write_all(bytes)).context(NO_SCRATCH_FILE)?;
            output.iter_mut().try_for_each(|file| file.write(bytes))
        };
        let mut log = Log::default();
        let input = open()?;
        let mut ending = self.load(&mut log).and_then(|mut model| {
            (coded.memory, coded.engine) = (model.memory(), model.engine());
            let ending = self.compress(&mut model, input, &mut emit, observer);
            log = model.take_log();
            ending
        });
        coded.crc32 = hasher.finalize();
        transcript.add_log(self.program, log);
        if let (Ok(()), Some(mut payload)) = (&ending, kept) {
            payload.rewind().context(NO_SCRATCH_FILE)?;
            ending = self.verify(open()?, BufReader::new(payload).bytes().map_while(Result::ok));
            coded.is_verified = Some(ending.is_ok());
        }
        match ending {
            Ok(()) => {}
            Err(Stop::File(error)) => return Err(error),
            Err(Stop::Fault(fault)) => transcript.add_fault(self.program, &fault),
            Err(Stop::Differs(offset)) => {
                transcript.fail(Problem::new(
                    self.program.locate(None),
                    "decoding does not give the input back",
                    Some(offset),
                ));
            }
        }
        Ok((coded, transcript))
    }

    fn load(self, log: &mut Log) -> Result<Model, Stop> {
        Ok(Model::load(&self.program.script, &self.settings.options, self.length(), log)?)
    }

    fn compress(
        self,
        model: &mut Model,
        input: impl Read,
        emit: &mut impl FnMut(&[u8]) -> Result<()>,
        observer: &mut dyn Observer,
    ) -> Result<(), Stop> {
        let (mut compressor, mut payload) = (Compressor::default(), Vec::new());
        self.for_each_chunk(model, input, |model, chunk, _| {
            compressor.compress(model, chunk, &mut payload, observer)?;
            if payload.len() >= 16 * CHUNK {
                emit(&std::mem::take(&mut payload)).map_err(Stop::File)?;
            }
            Ok(())
        })?;
        compressor.finish(&mut payload);
        emit(&payload).map_err(Stop::File)
    }

    /// Decodes with a fresh model, which sees the input only to compare with it.
    fn verify(self, input: impl Read, payload: impl Iterator<Item = u8>) -> Result<(), Stop> {
        let (mut decompressor, mut decoded) = (Decompressor::new(payload), [0; CHUNK]);
        self.for_each_chunk(&mut self.load(&mut Log::default())?, input, |model, chunk, offset| {
            decompressor.decompress(model, &mut decoded[..chunk.len()])?;
            chunk
                .iter()
                .zip(decoded)
                .position(|(a, b)| *a != b)
                .map_or(Ok(()), |at| Err(Stop::Differs(offset + at as u64)))
        })
    }

    fn for_each_chunk(
        self,
        model: &mut Model,
        mut input: impl Read,
        mut work: impl FnMut(&mut Model, &[u8], u64) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut buffer = [0; CHUNK];
        for piece in self.pieces {
            model.start_block(piece.info, piece.sample_offset)?;
            for start in (0..piece.length).step_by(CHUNK) {
                let chunk = &mut buffer[..CHUNK.min(piece.length - start)];
                input.read_exact(chunk).map_err(|error| Stop::File(anyhow::Error::msg(InputError(error))))?;
                work(model, chunk, piece.sample_offset + start as u64)?;
                self.progress.advance(chunk.len() as u64);
            }
        }
        Ok(())
    }
}
