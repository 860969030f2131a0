//! What a run gives, before it is put into words or JSON.

use std::time::Duration;

use analysis::Location;
use analysis::diagnostics::Finding;
use analysis::languages::fx::Program;
use vm::fx::{Block, Difference, Refusal};
use vm::{Cause, Engine, Fault, Log};

use crate::report::Trace;

pub struct Outcome {
    pub details: Details,
    pub input_bytes: u64,
    pub transcript: Transcript,
    pub time: Duration,
}

/// After a fault, the figures say how far the run got.
pub enum Details {
    Model(Coded),
    Detector(Blocks),
    Transform(Transformed),
    Project(Archived),
    Program { trace: Option<Vec<String>> },
}

/// A model's work on a stream.
#[derive(Default)]
pub struct Coded {
    pub input_bytes: u64,
    pub compressed_bytes: u64,
    pub crc32: u32,
    /// Its arrays and tables.
    pub memory: u64,
    pub engine: Engine,
    /// Whether decoding has given the input back, if that was tried.
    pub is_verified: Option<bool>,
    /// If the settings ask for one.
    pub trace: Option<Trace>,
}

pub struct Blocks {
    pub list: Vec<Block>,
    /// The project's number for each type.
    pub type_numbers: Vec<i32>,
}

#[derive(Default)]
pub struct Transformed {
    pub output_bytes: u64,
    pub crc32: u32,
    pub refusal: Option<Refusal>,
    pub difference: Option<Difference>,
}

pub struct Archived {
    pub blocks: Blocks,
    pub streams: Vec<Stream>,
    /// Where what an archive gives back differs from the sample.
    pub difference: Option<Difference>,
    pub is_verified: Option<bool>,
}

pub struct Stream {
    pub number: usize,
    pub model: analysis::File,
    pub coded: Coded,
}

/// What the scripts had to say, and what went wrong in them.
#[derive(Default)]
pub struct Transcript {
    pub printed: Vec<u8>,
    pub warnings: Vec<Problem>,
    pub error: Option<Problem>,
    pub is_cancelled: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub location: Location,
    pub message: String,
    pub sample_offset: Option<u64>,
    /// The place and the calls that led there, each with the function that it is in.
    pub stack: Vec<(String, Location)>,
}

impl Problem {
    pub(super) fn new(location: Location, message: impl Into<String>, sample_offset: Option<u64>) -> Self {
        Self { location, message: message.into(), sample_offset, stack: Vec::new() }
    }

    pub fn of_finding(Finding { file, diagnostic }: &Finding) -> Self {
        Self::new(Location { file: *file, range: diagnostic.range }, &diagnostic.message, None)
    }

    /// With the place in the sample.
    pub fn sentence(&self) -> String {
        let place =
            self.sample_offset.map(|offset| format!(" (at byte {} of the sample)", crate::display::grouped(offset)));
        format!("{}{}", self.message, place.unwrap_or_default())
    }
}

impl Transcript {
    pub(super) fn add_log(&mut self, program: &Program, log: Log) {
        let warnings = log.warnings.into_iter();
        let warnings = warnings.map(|it| Problem::new(program.locate(Some(it.site)), it.message, it.sample_offset));
        self.append(Self { printed: log.printed, warnings: warnings.collect(), ..Self::default() });
    }

    pub(super) fn add_fault(&mut self, program: &Program, fault: &Fault) {
        let location = program.locate(fault.stack.first().map(|frame| frame.site));
        let stack = fault.stack.iter().filter_map(|it| Some((it.function.clone()?, program.locate(Some(it.site)))));
        self.is_cancelled |= fault.cause == Cause::Cancelled;
        self.fail(Problem {
            stack: stack.collect(),
            ..Problem::new(location, fault.cause.to_string(), fault.sample_offset)
        });
    }

    /// The first error is the one that counts.
    pub(super) fn fail(&mut self, problem: Problem) {
        self.error.get_or_insert(problem);
    }

    pub(super) fn append(&mut self, later: Self) {
        self.printed.extend(later.printed);
        for warning in later.warnings {
            if self.warnings.iter().all(|known| known.location != warning.location) {
                self.warnings.push(warning);
            }
        }
        self.error = self.error.take().or(later.error);
        self.is_cancelled |= later.is_cancelled;
    }
}

impl Outcome {
    pub(super) fn new(details: Details, input_bytes: u64, transcript: Transcript) -> Self {
        Self { details, input_bytes, transcript, time: Duration::ZERO }
    }

    /// The size that an author tries to bring down, if the run got to its end.
    pub fn size(&self) -> Option<u64> {
        match &self.details {
            _ if self.transcript.error.is_some() => None,
            Details::Model(coded) => Some(coded.compressed_bytes),
            Details::Detector(_) | Details::Program { .. } => None,
            Details::Transform(transformed) => Some(transformed.output_bytes),
            Details::Project(archived) => Some(archived.compressed_bytes()),
        }
    }

    pub fn is_success(&self) -> bool {
        self.transcript.error.is_none()
            && match &self.details {
                Details::Model(_) | Details::Detector(_) | Details::Program { .. } => true,
                Details::Transform(it) => it.difference.is_none() && it.refusal.is_none(),
                Details::Project(it) => it.difference.is_none(),
            }
    }
}

impl Archived {
    pub fn compressed_bytes(&self) -> u64 {
        self.streams.iter().map(|stream| stream.coded.compressed_bytes).sum()
    }
}

pub fn bits_per_byte(compressed_bytes: u64, input_bytes: u64) -> f64 {
    if input_bytes == 0 { 0.0 } else { 8.0 * compressed_bytes as f64 / input_bytes as f64 }
}
