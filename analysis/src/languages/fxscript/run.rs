//! Runs a script, and finds the place of a fault in the source.

use super::load::{self, Script};
use super::sections;
use crate::call_stack::{self, Frame, MAX_FRAMES};
use crate::program::{self, Failure, RunContext, Stop};
use crate::{Db, File, Location, paths};

pub fn run(db: &dyn Db, file: File, mut context: RunContext) -> Result<(), Failure> {
    let script = load::script(db, file);
    program::reject_errors(&script.findings).map_err(Failure::Rejected)?;
    let outcome = script.program.run(context.options, &mut context.console, MAX_FRAMES);
    outcome.map_err(|fault| Failure::Stopped(stop(db, file, script, *fault)))
}

/// The stack holds the calls of macros as well as those of subroutines.
fn stop(db: &dyn Db, root: File, script: &Script, fault: vm::Fault) -> Stop {
    let spans = fault.stack.iter().filter_map(|frame| script.sites.get(frame.site));
    let places = spans.flat_map(|span| [span.location].into_iter().chain(script.calls_around(span)));
    let name = |Location { file, range }| match sections::around(db, file, range.start()) {
        Some(section) => file.text(db)[section.name].to_owned(),
        None => paths::file_name(file.path(db)),
    };
    let frames = places.map(|location| Frame { function: Some(name(location)), location });
    call_stack::stop(fault.cause, frames, Location { file: root, range: Default::default() })
}
