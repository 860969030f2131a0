//! What a run gives, before it is put into words or JSON.

use std::time::Duration;

use analysis::Location;
use analysis::diagnostics::Finding;
use analysis::fx::Program;
use vm::fx::{Block, Difference, Refusal};
use vm::{Cause, Engine, Fault, Log};

use crate::report::Trace;

pub(crate) struct Outcome {
    pub(crate) details: Details,
    pub(crate) input_bytes: u64,
    pub(crate) transcript: Transcript,
    pub(crate) time: Duration,
}

/// After a fault, the figures say how far the run got.
pub(crate) enum Details {
    Model(Coded),
    Detector(Blocks),
    Transform(Transformed),
    Project(Archived),
    Program { trace: Option<Vec<String>> },
}

/// A model's work on a stream.
#[derive(Default)]
pub(crate) struct Coded {
    pub(crate) input_bytes: u64,
    pub(crate) compressed_bytes: u64,
    pub(crate) crc32: u32,
    /// Its arrays and tables.
    pub(crate) memory: u64,
    pub(crate) engine: Engine,
    /// Whether decoding has given the input back, if that was tried.
    pub(crate) is_verified: Option<bool>,
    /// If the settings ask for one.
    pub(crate) trace: Option<Trace>,
}

pub(crate) struct Blocks {
    pub(crate) list: Vec<Block>,
    /// The project's number for each type.
    pub(crate) type_numbers: Vec<i32>,
}

#[derive(Default)]
pub(crate) struct Transformed {
    pub(crate) output_bytes: u64,
    pub(crate) crc32: u32,
    pub(crate) refusal: Option<Refusal>,
    pub(crate) difference: Option<Difference>,
}

pub(crate) struct Archived {
    pub(crate) blocks: Blocks,
    pub(crate) streams: Vec<Stream>,
    /// Where what an archive gives back differs from the sample.
    pub(crate) difference: Option<Difference>,
    pub(crate) is_verified: Option<bool>,
}

pub(crate) struct Stream {
    pub(crate) number: usize,
    pub(crate) model: analysis::File,
    pub(crate) coded: Coded,
}

/// What the scripts had to say, and what went wrong in them.
#[derive(Default)]
pub(crate) struct Transcript {
    pub(crate) printed: Vec<u8>,
    pub(crate) warnings: Vec<Problem>,
    pub(crate) error: Option<Problem>,
    pub(crate) is_cancelled: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) location: Location,
    pub(crate) message: String,
    pub(crate) sample_offset: Option<u64>,
    /// The place and the calls that led there, each with the function that it is in.
    pub(crate) stack: Vec<(String, Location)>,
}

impl Problem {
    pub(super) fn new(location: Location, message: impl Into<String>, sample_offset: Option<u64>) -> Self {
        Self { location, message: message.into(), sample_offset, stack: Vec::new() }
    }

    pub(crate) fn of_finding(Finding { file, diagnostic }: &Finding) -> Self {
        Self::new(Location { file: *file, range: diagnostic.range }, &diagnostic.message, None)
    }

    /// With the place in the sample.
    pub(crate) fn sentence(&self) -> String {
        let place =
            self.sample_offset.map(|offset| format!(" (at byte {} of the sample)", crate::words::grouped(offset)));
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
    pub(crate) fn size(&self) -> Option<u64> {
        match &self.details {
            _ if self.transcript.error.is_some() => None,
            Details::Model(coded) => Some(coded.compressed_bytes),
            Details::Detector(_) | Details::Program { .. } => None,
            Details::Transform(transformed) => Some(transformed.output_bytes),
            Details::Project(archived) => Some(archived.compressed_bytes()),
        }
    }

    pub(crate) fn is_success(&self) -> bool {
        self.transcript.error.is_none()
            && match &self.details {
                Details::Model(_) | Details::Detector(_) | Details::Program { .. } => true,
                Details::Transform(it) => it.difference.is_none() && it.refusal.is_none(),
                Details::Project(it) => it.difference.is_none(),
            }
    }
}

impl Archived {
    pub(crate) fn compressed_bytes(&self) -> u64 {
        self.streams.iter().map(|stream| stream.coded.compressed_bytes).sum()
    }
}

pub(crate) fn bits_per_byte(compressed_bytes: u64, input_bytes: u64) -> f64 {
    if input_bytes == 0 { 0.0 } else { 8.0 * compressed_bytes as f64 / input_bytes as f64 }
}
