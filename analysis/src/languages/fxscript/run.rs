//! Runs a script, and finds the place of a fault in the source.

use super::load::{self, Script};
use super::sections;
use crate::program::{self, Failure, Stop, Surroundings};
use crate::{Db, File, Location, paths};

const MAX_FRAMES: usize = 32;

pub(super) fn run(db: &dyn Db, file: File, mut surroundings: Surroundings) -> Result<(), Failure> {
    let script = load::script(db, file);
    program::reject_errors(&script.findings)?;
    let outcome = script.program.run(surroundings.options, &mut surroundings.console);
    outcome.map_err(|fault| Failure::Stopped(stop(db, file, script, *fault)))
}

/// The stack holds the calls of macros as well as those of subroutines.
fn stop(db: &dyn Db, root: File, script: &Script, fault: vm::Fault) -> Stop {
    let spans = fault.stack.iter().map(|frame| script.spans[frame.site.0 as usize]);
    let places = spans.flat_map(|span| [span.location].into_iter().chain(script.calls_around(span)));
    let name = |Location { file, range }| match sections::around(db, file, range.start()) {
        Some(section) => file.text(db)[section.name].to_owned(),
        None => paths::file_name(file.path(db)),
    };
    let stack = Vec::from_iter(places.take(MAX_FRAMES).map(|place| (name(place), place)));
    let location = stack.first().map_or(Location { file: root, range: Default::default() }, |frame| frame.1);
    Stop { cause: fault.cause, location, stack }
}
