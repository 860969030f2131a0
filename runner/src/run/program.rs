//! Runs a program in one of the languages that print.

use std::time::Instant;

use analysis::program::{self, Failure, Surroundings};
use analysis::{Db, File};
use anyhow::{Context, Result};
use vm::{Cause, Console, Options, Screen};

use super::outcome::{Details, Outcome, Problem, Transcript};
use super::{Rejection, Sample, folder};

/// A trace that is kept, rather than shown as it comes, ends here.
const MOST_TRACED_LINES: usize = 10_000;

/// What the program prints and traces goes to `screen` alone, and is not in the outcome.
pub fn run(
    db: &dyn Db,
    file: File,
    sample: Option<&Sample>,
    options: &Options,
    screen: &mut dyn Screen,
) -> Result<Result<Outcome, Rejection>> {
    let (sample, start) = (sample.map(Sample::bytes).transpose()?.unwrap_or_default(), Instant::now());
    let console = Console::new(screen, options.limits);
    let surroundings = Surroundings { options, console, sample: &sample, folders: Some(folder::open) };
    let mut transcript = Transcript::default();
    match program::run(db, file, surroundings).context("the file is not a program")? {
        Ok(()) => {}
        Err(Failure::Rejected(findings)) => return Ok(Err(Rejection { kind: "program", findings })),
        Err(Failure::Stopped(stop)) => {
            transcript.is_cancelled = stop.cause == Cause::Cancelled;
            transcript.fail(Problem { stack: stop.stack, ..Problem::new(stop.location, stop.cause.to_string(), None) });
        }
    }
    let outcome = Outcome::new(Details::Program { trace: None }, sample.len() as u64, transcript);
    Ok(Ok(Outcome { time: start.elapsed(), ..outcome }))
}

/// As [`run`], with what the program prints and traces kept in the outcome.
pub fn run_and_keep(
    db: &dyn Db,
    file: File,
    sample: Option<&Sample>,
    options: &Options,
    traces: bool,
) -> Result<Result<Outcome, Rejection>> {
    let mut kept = Kept { printed: Vec::new(), trace: traces.then(Vec::new) };
    Ok(run(db, file, sample, options, &mut kept)?.map(|outcome| Outcome {
        details: Details::Program { trace: kept.trace },
        transcript: Transcript { printed: kept.printed, ..outcome.transcript },
        ..outcome
    }))
}

struct Kept {
    printed: Vec<u8>,
    trace: Option<Vec<String>>,
}

impl Screen for Kept {
    fn print(&mut self, bytes: &[u8]) {
        self.printed.extend_from_slice(bytes);
    }

    fn is_tracing(&self) -> bool {
        self.trace.as_ref().is_some_and(|lines| lines.len() <= MOST_TRACED_LINES)
    }

    fn trace(&mut self, line: &str) {
        let Some(lines) = &mut self.trace else { return };
        lines.push(if lines.len() < MOST_TRACED_LINES { line } else { "the rest of the trace is left out" }.to_owned());
    }
}
