//! Runs a program in one of the languages that print.

use analysis::program::{self, Failure, RunContext, Runner};
use analysis::{Db, File};
use vm::{Console, Screen};

use super::{Details, Kind, Outcome, Settings, Transcript, folder};
use crate::{Result, Sample};

/// A trace that is kept, rather than shown as it comes, ends here.
const MAX_TRACED_LINES: usize = 10_000;

/// What the program prints and traces goes to `screen`, or without one into the outcome.
pub(super) fn run(
    db: &dyn Db,
    file: File,
    runner: Runner,
    sample: Option<&Sample>,
    settings: &Settings,
    screen: Option<&mut dyn Screen>,
) -> Result<Outcome> {
    let (sample, options) = (sample.map(Sample::bytes).transpose()?.unwrap_or_default(), &settings.options);
    let (mut buffer, was_shown) =
        (Buffer { printed: Vec::new(), trace: settings.trace.then(Vec::new) }, screen.is_some());
    let console = match screen {
        Some(screen) => Console::new(screen, options.limits),
        None => Console::new(&mut buffer, options.limits),
    };
    // A debugger replays the run to go back, and each replay must find the same files.
    let open = if options.debugger.is_some() { folder::open_unchanging } else { folder::open };
    let context = RunContext { options, console, sample: &sample, folders: Some(open) };
    let ending = program::run(db, file, runner, context);
    let mut transcript = Transcript { printed: buffer.printed, ..Transcript::default() };
    match ending {
        Ok(()) => {}
        Err(Failure::Rejected(findings)) => return Err(Kind::Program.rejected(findings)),
        Err(Failure::Stopped(stop)) => transcript.add_stop(stop, None, None),
    }
    Ok(Outcome::new(Details::Program { trace: buffer.trace, was_shown }, sample.len() as u64, transcript))
}

struct Buffer {
    printed: Vec<u8>,
    trace: Option<Vec<String>>,
}

impl Screen for Buffer {
    fn print(&mut self, bytes: &[u8]) {
        self.printed.extend_from_slice(bytes);
    }

    fn is_tracing(&self) -> bool {
        self.trace.as_ref().is_some_and(|lines| lines.len() <= MAX_TRACED_LINES)
    }

    fn trace(&mut self, line: &str) {
        let Some(lines) = &mut self.trace else { return };
        lines.push(if lines.len() < MAX_TRACED_LINES { line } else { "the rest of the trace is left out" }.to_owned());
    }
}
