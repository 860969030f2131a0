//! What a run gives, before it is put into words or JSON.

use std::path::PathBuf;
use std::time::Duration;

use analysis::diagnostics::{Finding, Severity};
use analysis::languages::fx::Program;
use analysis::program::Stop;
use analysis::{Db, Location};
use vm::fx::{Block, Difference, Entry, Refusal};
use vm::{Cause, Engine, Fault, Log};

use super::trace::Trace;
use super::{Kind, text};
use crate::{SourceRange, Stream, display};

#[derive(Debug)]
pub struct Outcome {
    pub(crate) details: Details,
    /// What the script was given: the sample, or its own part of that in a project.
    pub input_bytes: u64,
    /// It is `None` unless a script has run in its project.
    pub(crate) routing: Option<Routing>,
    pub transcript: Transcript,
    pub time: Duration,
}

/// After a fault, the figures say how far the run got.
#[derive(Debug)]
pub(crate) enum Details {
    /// A project can give one model several streams, or none.
    Model(Vec<Coded>),
    Detector {
        blocks: Blocks,
        /// How many of the blocks this detector has found.
        detected: usize,
    },
    Transform(Transformed),
    Project(Archived),
    Program {
        trace: Option<Vec<String>>,
        /// Whether a screen has had the output, which leaves nothing to show.
        was_shown: bool,
    },
}

/// What a project has done with a sample, around the script that was run in it.
#[derive(Debug)]
pub(crate) struct Routing {
    pub(crate) project: PathBuf,
    pub(crate) sample_bytes: u64,
    pub(crate) blocks: Blocks,
    pub(crate) streams: Vec<StreamSize>,
}

/// A stream that has got data.
#[derive(Debug)]
pub(crate) struct StreamSize {
    pub(crate) number: usize,
    /// The file name of its model.
    pub(crate) model: String,
    pub(crate) bytes: u64,
}

/// A model's work on a stream.
#[derive(Debug)]
pub(crate) struct Coded {
    pub(crate) stream: Stream,
    pub(crate) compressed_bytes: u64,
    pub(crate) crc32: u32,
    /// The bytes of the model's arrays and tables.
    pub(crate) memory: u64,
    pub(crate) engine: Engine,
    /// Whether decoding has given the input back, if that was tried.
    pub(crate) is_verified: Option<bool>,
    /// The cost of each byte, if the settings need those.
    pub(crate) trace: Option<Trace>,
}

#[derive(Debug)]
pub(crate) struct Blocks {
    pub(crate) list: Vec<Block>,
    /// In the project's order, which is how a block names its type.
    pub(crate) types: Vec<TypeName>,
}

#[derive(Debug)]
pub(crate) struct TypeName {
    pub(crate) number: i32,
    /// The file name of its detector. The default type has none.
    pub(crate) detector: Option<String>,
}

/// Of several blocks, the refusal and the difference are the first that came up.
#[derive(Debug, Default)]
pub(crate) struct Transformed {
    pub(crate) output_bytes: u64,
    pub(crate) crc32: u32,
    pub(crate) refusal: Option<Refusal>,
    pub(crate) difference: Option<Difference>,
}

#[derive(Debug)]
pub(crate) struct Archived {
    pub(crate) blocks: Blocks,
    pub(crate) streams: Vec<StreamSize>,
    /// It is `None` if the sample was only split.
    pub(crate) coded: Option<Vec<Coded>>,
    /// Where what an archive gives back differs from the sample.
    pub(crate) difference: Option<Difference>,
    pub(crate) is_verified: Option<bool>,
    /// The size of the whole archive, if that was asked for.
    pub(crate) archive_bytes: Option<u64>,
}

/// What the scripts had to say, and what went wrong in them.
#[derive(Debug, Default)]
pub struct Transcript {
    pub printed: Vec<u8>,
    pub warnings: Vec<Problem>,
    /// The transforms that lose data, which does not end a run. Each is placed at its encoder, and
    /// related to its decoder.
    pub losses: Vec<Problem>,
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
    /// Another place that helps to understand it, with what to say there.
    pub related: Option<(String, Location)>,
}

impl Problem {
    pub(crate) fn new(location: Location, message: impl Into<String>, sample_offset: Option<u64>) -> Self {
        Self { location, message: message.into(), sample_offset, stack: Vec::new(), related: None }
    }

    pub fn of_finding(Finding { file, diagnostic }: &Finding) -> Self {
        Self::new(Location { file: *file, range: diagnostic.range }, &diagnostic.message, None)
    }

    /// The message, with the place in the sample.
    pub fn sentence(&self) -> String {
        match self.sample_offset {
            Some(offset) => format!("{} (at byte {} of the sample)", self.message, display::grouped(offset)),
            None => self.message.clone(),
        }
    }

    /// The problem as a compiler prints one, with its place, its severity and a line feed.
    pub fn line(&self, db: &dyn Db, severity: Severity) -> String {
        format!("{}: {}: {}\n", SourceRange::of(db, self.location), severity.name(), self.sentence())
    }
}

impl Transcript {
    pub(crate) fn add_log(&mut self, program: &Program, log: Log) {
        let problem = |warning: vm::Warning| {
            Problem::new(program.locate(Some(warning.site)), warning.message, warning.sample_offset)
        };
        let warnings = log.warnings.into_iter().map(problem).collect();
        self.append(Self { printed: log.printed, warnings, ..Self::default() });
    }

    pub(crate) fn add_fault(&mut self, program: &Program, fault: &Fault) {
        self.add_stop(program.stop_of(fault), fault.sample_offset, program.related_to(fault));
    }

    pub(super) fn add_stop(&mut self, stop: Stop, sample_offset: Option<u64>, related: Option<(String, Location)>) {
        self.is_cancelled |= stop.cause == Cause::Cancelled;
        self.fail(Problem {
            stack: stop.stack,
            related,
            ..Problem::new(stop.location, stop.cause.to_string(), sample_offset)
        });
    }

    /// Notes that fxv accepts a block which this transform does not give back. Each transform is blamed once.
    pub(super) fn add_loss(&mut self, [encoder, decoder]: &[Program; 2], loss: &Difference, offset: Option<u64>) {
        let location = encoder.locate_entry(Entry::Encode);
        if self.losses.iter().all(|known| known.location != location) {
            let message = format!("this transform loses data. {}", text::overlooked(loss).trim_end_matches('.'));
            let related = Some(("the decoder".to_owned(), decoder.locate_entry(Entry::Decode)));
            self.losses.push(Problem { related, ..Problem::new(location, message, offset) });
        }
    }

    /// The first error is the one that counts.
    pub(crate) fn fail(&mut self, problem: Problem) {
        self.error.get_or_insert(problem);
    }

    pub(crate) fn append(&mut self, later: Self) {
        self.printed.extend(later.printed);
        for warning in later.warnings {
            if self.warnings.iter().all(|known| known.location != warning.location) {
                self.warnings.push(warning);
            }
        }
        self.losses.extend(later.losses);
        self.error = self.error.take().or(later.error);
        self.is_cancelled |= later.is_cancelled;
    }
}

impl Outcome {
    pub(crate) fn new(details: Details, input_bytes: u64, transcript: Transcript) -> Self {
        Self { details, input_bytes, routing: None, transcript, time: Duration::ZERO }
    }

    pub fn kind(&self) -> Kind {
        match self.details {
            Details::Model(_) => Kind::Model,
            Details::Detector { .. } => Kind::Detector,
            Details::Transform(_) => Kind::Transform,
            Details::Project(_) => Kind::Project,
            Details::Program { .. } => Kind::Program,
        }
    }

    /// The size that an author tries to bring down, if the run got to its end.
    pub fn size(&self) -> Option<u64> {
        match &self.details {
            _ if self.transcript.error.is_some() => None,
            Details::Model(coded) => Some(Coded::total(coded)),
            Details::Detector { .. } | Details::Program { .. } => None,
            Details::Transform(transformed) => Some(transformed.output_bytes),
            Details::Project(archived) => archived.coded.as_deref().map(Coded::total),
        }
    }

    pub fn is_success(&self) -> bool {
        self.transcript.error.is_none()
            && match &self.details {
                Details::Model(_) | Details::Detector { .. } | Details::Program { .. } => true,
                Details::Transform(transformed) => transformed.difference.is_none() && transformed.refusal.is_none(),
                Details::Project(archived) => archived.difference.is_none(),
            }
    }

    /// Whether the script's project has sent it nothing of the sample.
    pub fn is_idle(&self) -> bool {
        self.routing.is_some() && self.input_bytes == 0 && self.transcript.error.is_none()
    }

    /// The work of each model that has run.
    pub(crate) fn coded(&self) -> &[Coded] {
        match &self.details {
            Details::Model(coded) => coded,
            Details::Project(archived) => archived.coded.as_deref().unwrap_or_default(),
            _ => &[],
        }
    }
}

impl Coded {
    pub(super) fn new(stream: &Stream) -> Self {
        Self {
            stream: stream.clone(),
            compressed_bytes: 0,
            crc32: 0,
            memory: 0,
            engine: Engine::default(),
            is_verified: None,
            trace: None,
        }
    }

    /// The size of all their payloads.
    pub(super) fn total(all: &[Self]) -> u64 {
        all.iter().map(|coded| coded.compressed_bytes).sum()
    }

    /// The checksum of their payloads, one after another.
    pub(super) fn joint_crc32(all: &[Self]) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for coded in all {
            hasher.combine(&crc32fast::Hasher::new_with_initial_len(coded.crc32, coded.compressed_bytes));
        }
        hasher.finalize()
    }

    /// Whether decoding has given all of them back, if that was tried.
    pub(super) fn are_verified(all: &[Self]) -> Option<bool> {
        all.iter().filter_map(|coded| coded.is_verified).reduce(|all, one| all && one)
    }
}

impl TypeName {
    /// Authors know a type by its detector, and rarely by its number.
    pub(crate) fn name(&self) -> &str {
        self.detector.as_deref().unwrap_or("default")
    }
}

pub(super) fn bits_per_byte(compressed_bytes: u64, input_bytes: u64) -> f64 {
    if input_bytes == 0 { 0.0 } else { 8.0 * compressed_bytes as f64 / input_bytes as f64 }
}
