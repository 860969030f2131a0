//! Where the user wants the run to stop next.

use std::cmp::Ordering;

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
        position.is_some_and(|position| position >= self.position_in(load))
    }

    /// The first position of a load that has come this far.
    fn position_in(self, load: usize) -> u64 {
        match self.load.map(|wanted| load.cmp(&wanted)) {
            Some(Ordering::Less) => u64::MAX,
            Some(Ordering::Equal) | None => self.position,
            Some(Ordering::Greater) => 0,
        }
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
    /// A replay up to the call in which a probe has tripped. From there on, the goal is a breakpoint again.
    Tripped {
        call: u64,
    },
}

impl Goal {
    /// The calls from this one on that cannot hold the goal, nor come just before it.
    pub(super) fn leeway(&self, call: &Call, has_breakpoints: bool) -> Leeway {
        let before = |call: u64| Leeway { before_call: call, is_for_any_call: true, ..Leeway::ALL };
        match *self {
            Self::Breakpoint | Self::Search { step: None, .. } if has_breakpoints => Leeway::NONE,
            Self::Breakpoint => Leeway::ALL,
            Self::Step(_) | Self::Pause { .. } => Leeway::NONE,
            Self::Offset(offset) => {
                Leeway { before_position: offset.position_in(call.load).saturating_sub(FOLLOWED_BYTES), ..Leeway::ALL }
            }
            Self::Time(Time { call, .. }, _) | Self::Fault { call, .. } | Self::Tripped { call } => {
                before(call.saturating_sub(KEPT_CALLS))
            }
            Self::Search { until, .. } => before(until.call.saturating_sub(1)),
        }
    }
}

/// How a call of an entry point is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Free,
    Probed,
    Followed,
}

/// A stretch of one program's calls that need not be followed.
#[derive(Clone, Copy)]
pub(super) struct Leeway {
    before_call: u64,
    before_position: u64,
    /// A call that is not brief cannot be paused at full speed, so only a replay takes it that way.
    is_for_any_call: bool,
}

impl Leeway {
    pub(super) const ALL: Self = Self { before_call: u64::MAX, before_position: u64::MAX, is_for_any_call: false };
    pub(super) const NONE: Self = Self { before_call: 0, ..Self::ALL };

    #[inline]
    pub(super) fn covers(&self, call: &Call) -> bool {
        call.number < self.before_call
            && call.position.is_none_or(|position| position < self.before_position)
            && (call.is_brief || self.is_for_any_call)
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
