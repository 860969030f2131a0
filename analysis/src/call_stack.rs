//! The calls that led to a fault, as a user sees them.

use vm::ir::Site;
use vm::{Cause, Fault};

use crate::Location;
use crate::program::Stop;

/// A longer stack loses its outermost calls. Runaway recursion would otherwise show thousands.
pub(crate) const MAX_FRAMES: usize = 32;

/// A place in a call stack.
pub(crate) struct Frame {
    /// The function that the place is in, or `None` for a declaration.
    pub(crate) function: Option<String>,
    pub(crate) location: Location,
}

/// Describes a fault whose `frames` come innermost first. One without any is put at `fallback`.
pub(crate) fn stop(cause: Cause, frames: impl IntoIterator<Item = Frame>, fallback: Location) -> Stop {
    let mut frames = frames.into_iter().take(MAX_FRAMES).peekable();
    let location = frames.peek().map_or(fallback, |innermost| innermost.location);
    let stack = frames.filter_map(|Frame { function, location }| Some((function?, location))).collect();
    Stop { cause, location, stack }
}

/// Describes a fault of a machine that names its own functions. Sites that have no source are left out.
pub(crate) fn stop_of_fault(fault: Fault, locate: impl Fn(Site) -> Option<Location>, fallback: Location) -> Stop {
    let frame = |vm::Frame { function, site }| Some(Frame { function, location: locate(site)? });
    stop(fault.cause, fault.stack.into_iter().filter_map(frame), fallback)
}
