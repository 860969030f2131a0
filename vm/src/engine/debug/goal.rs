//! Where the user wants the run to stop next.

use super::history::{KEPT_CALLS, Moment, Time};

/// The run is followed from this many bytes before an offset, so that it can be shown how the byte before was coded.
const FOLLOWED_BYTES: u64 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Continue,
    /// At the start of a run, this stops at its first statement.
    StepIn,
    StepOver,
    StepOut,
    StepBack,
    ReverseContinue,
    /// Goes forward or back, and ignores the breakpoints on the way.
    GoTo(Offset),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Offset {
    /// Which time the program is loaded, counted from 0, where each load has an input of its own.
    pub load: Option<usize>,
    pub position: u64,
}

impl Offset {
    /// Whether a program at `position` in its `load` has come this far.
    pub(super) fn is_reached(self, load: usize, position: Option<u64>) -> bool {
        position.is_some_and(|position| (load, position) >= (self.load.unwrap_or(load), self.position))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StopReason {
    Entry,
    Step,
    Pause,
    Offset,
    /// The number is the breakpoint's id.
    Breakpoint(u32),
    /// A watched value has changed, as the text says.
    Change(String),
    /// A breakpoint's condition cannot be evaluated, as the text says.
    BadCondition(String),
    Fault(String),
    Warning(String),
}

pub(super) enum Goal {
    Breakpoint,
    Step(Step),
    /// Stops in this call or a later one.
    Pause {
        call: u64,
    },
    Offset(Offset),
    /// A replay up to a moment that is known.
    Time(Time, StopReason),
    /// A replay that finds the last stop before `until`. Without a `step`, that is a breakpoint.
    Search {
        until: Time,
        step: Option<Step>,
        previous: Time,
        found: Option<(Time, StopReason)>,
    },
    /// A replay up to the call in which, or after which, the run has faulted.
    Fault {
        call: u64,
        message: String,
    },
}

impl Goal {
    /// Whether a call has to be followed step by step, since the goal may lie in it or just after it.
    pub(super) fn follows(&self, call: &Call, has_breakpoints: bool) -> bool {
        match *self {
            Self::Breakpoint => has_breakpoints || !call.is_brief,
            Self::Step(_) | Self::Pause { .. } => true,
            Self::Offset(offset) => {
                !call.is_brief || offset.is_reached(call.load, call.position.map(|position| position + FOLLOWED_BYTES))
            }
            Self::Time(Time { call: last, .. }, _) | Self::Fault { call: last, .. } => call.number + KEPT_CALLS >= last,
            Self::Search { until, step, .. } => call.number + 1 >= until.call || (step.is_none() && has_breakpoints),
        }
    }
}

/// A call of an entry point that is about to begin.
pub(super) struct Call {
    pub(super) number: u64,
    pub(super) load: usize,
    pub(super) position: Option<u64>,
    pub(super) is_brief: bool,
}

/// A step, forward or back, from a frame.
#[derive(Clone, Copy)]
pub(super) struct Step {
    kind: StepKind,
    entered: Time,
    depth: u32,
}

#[derive(Clone, Copy)]
pub(super) enum StepKind {
    In,
    Over,
    Out,
}

impl Step {
    pub(super) fn new(kind: StepKind, from: &Moment) -> Self {
        Self { kind, entered: from.frame.entered, depth: from.frame.depth }
    }

    pub(super) fn ends_at(self, Moment { frame, starts_line, time, .. }: &Moment) -> bool {
        let has_left = match time.call == self.entered.call {
            true => frame.depth < self.depth,
            false => frame.depth == 1 && *starts_line,
        };
        match self.kind {
            StepKind::In => has_left || *starts_line,
            StepKind::Over => has_left || (*starts_line && (frame.entered, frame.depth) == (self.entered, self.depth)),
            StepKind::Out => has_left,
        }
    }
}
