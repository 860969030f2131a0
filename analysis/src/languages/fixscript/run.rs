//! Runs a program, on a fresh machine.

use syntax::TextRange;
use vm::fixscript::{Call, Ending, Machine};
use vm::{Cause, Limit};

use super::check;
use super::load::{Loader, Script};
use crate::call_stack::{self, Frame};
use crate::diagnostics::codes::UNDEFINED_NAME;
use crate::diagnostics::{self, Diagnostic, Finding};
use crate::program::{Failure, RunContext};
use crate::{Db, File, Location};

/// A longer trace is shown by its two ends.
const MAX_FRAMES_SHOWN: usize = 40;

pub fn run(db: &dyn Db, file: File, RunContext { options, console, .. }: RunContext) -> Result<(), Failure> {
    let (mut loader, mut machine) = (Loader::new(db, file, options, Some(console)), Machine::default());
    let start = Location { file, range: TextRange::default() };
    machine.allow(Limit::ProcessorSteps, Limit::ProcessorMib, options);
    let script = loader.load(&mut machine, file);
    if options.cancel.is_cancelled() {
        return Err(Failure::Stopped(call_stack::stop(Cause::Cancelled, [], start)));
    } else if !script.is_sound() {
        return Err(Failure::Rejected(findings(db, &script)));
    }
    let Some(main) = script.items.as_ref().and_then(|items| items.function("main", 0)) else {
        let diagnostic = Diagnostic::new(&UNDEFINED_NAME, TextRange::default(), "there is no `function main()` to run");
        return Err(Failure::Rejected(vec![Finding { file, diagnostic }]));
    };
    machine.allow(Limit::ProgramSteps, Limit::MemoryMib, options);
    machine.run(main, &mut loader).map_err(|failure| {
        let cause = match failure.ending {
            Ending::Stopped(cause) => cause,
            Ending::Uncaught { message, trace } => Cause::Error(with_trace(message, trace)),
        };
        let frame = |Call { function, script, site }| {
            Some(Frame { function: Some(function.to_string()), location: loader.locate(script, site)? })
        };
        Failure::Stopped(call_stack::stop(cause, failure.calls.into_iter().filter_map(frame), start))
    })
}

fn findings(db: &dyn Db, script: &Script) -> Vec<Finding> {
    let of_one = |faulty: &Script| {
        let file = db.file(&faulty.path);
        let errors = diagnostics::arrange(db, file, check::errors(db, file, faulty));
        errors.into_iter().map(move |diagnostic| Finding { file, diagnostic })
    };
    script.scripts_with_errors().into_iter().flat_map(of_one).collect()
}

/// The trace is the error's own, as the script could read it.
fn with_trace(message: String, trace: Vec<String>) -> String {
    let mut lines = Vec::from_iter(trace.iter().map(|frame| format!("\nin {frame}")));
    if lines.len() > MAX_FRAMES_SHOWN {
        let hidden = MAX_FRAMES_SHOWN / 2..lines.len() - MAX_FRAMES_SHOWN / 2;
        lines.splice(hidden.clone(), [format!("\n… {} more", hidden.len())]);
    }
    message + &lines.concat()
}
