//! Takes the user's commands, and decides at each moment whether the run stops. It lasts through all replays.

use std::sync::mpsc::Receiver;

use super::breakpoints::ActiveBreakpoints;
use super::goal::{Call, Goal, Leeway, Step, StepKind, Way};
use super::history::{KEPT_CALLS, Time};
use super::{Breakpoints, Motion, Snapshot, StopReason};

/// After a stop or a hit, at least so many calls are followed, which takes less time than loading a model again.
const MIN_FOLLOWED_CALLS: u64 = 4096;

pub(super) enum Command {
    Resume(Motion),
    Pause,
    SetBreakpoints(Breakpoints),
    Inspect(Box<dyn FnOnce(&Snapshot) + Send>),
}

pub(super) struct Control {
    commands: Receiver<Command>,
    goal: Goal,
    pub(super) breakpoints: ActiveBreakpoints,
    /// The first call in which breakpoints may be left to probes.
    first_probed_call: u64,
    /// How many programs this attempt has loaded.
    loads: usize,
    /// Whether the latest call has been followed step by step.
    pub(super) is_following: bool,
    /// Whether this attempt has been given up, for the goal to be reached in the next.
    must_replay: bool,
    has_shown_fault: bool,
}

/// What a run does at a moment.
pub(super) enum Verdict {
    GoOn,
    Stop(StopReason),
    GiveUp,
}

impl From<Option<StopReason>> for Verdict {
    fn from(reason: Option<StopReason>) -> Self {
        reason.map_or(Self::GoOn, Self::Stop)
    }
}

/// Which way a stopped run moves, once the user has spoken.
pub(super) enum Departure {
    Forward,
    /// Without a step, it goes back to a breakpoint.
    Back(Option<Step>),
    GiveUp,
}

impl Control {
    pub(super) fn new(commands: Receiver<Command>) -> Self {
        Self {
            commands,
            goal: Goal::Breakpoint,
            breakpoints: ActiveBreakpoints::default(),
            first_probed_call: MIN_FOLLOWED_CALLS,
            loads: 0,
            is_following: false,
            must_replay: false,
            has_shown_fault: false,
        }
    }

    pub(super) fn wait_for_start(&mut self) -> bool {
        let Some(motion) = self.wait(None) else { return false };
        self.goal = match motion {
            Motion::Continue => Goal::Breakpoint,
            Motion::GoTo(offset) => Goal::Offset(offset),
            _ => Goal::Time(Time::default(), StopReason::Entry),
        };
        true
    }

    /// The attempt that has ended has begun so many `calls`.
    pub(super) fn prepare_replay(&mut self, fault: Option<String>, calls: u64) -> bool {
        if !self.must_replay {
            // A search can end with the run, if it started from a warning or a fault.
            self.conclude_search();
        }
        let is_unseen = !self.must_replay && !self.has_shown_fault && !matches!(self.goal, Goal::Fault { .. });
        if let (Some(message), Some(call)) = (fault, calls.checked_sub(1))
            && is_unseen
            && self.breakpoints.set.stops_on_fault
        {
            self.replay(Goal::Fault { call, message });
        }
        (self.loads, self.has_shown_fault) = (0, false);
        std::mem::take(&mut self.must_replay)
    }

    /// Gives the number of a program that has just been loaded.
    pub(super) fn begin_load(&mut self) -> usize {
        self.breakpoints.forget_values();
        self.loads += 1;
        self.loads - 1
    }

    pub(super) fn choose_way(&mut self, call: &Call) -> (Way, Leeway) {
        if std::mem::take(&mut self.breakpoints.has_been_hit) {
            self.expect_stop_after(call.number);
        }
        if matches!(self.goal, Goal::Tripped { call: tripped } if call.number >= tripped) {
            self.goal = Goal::Breakpoint;
        }
        // A probe cannot see a value change and change back.
        let can_probe = call.number >= self.first_probed_call && self.breakpoints.set.data.is_empty();
        match self.goal.leeway(call, self.breakpoints.are_any()) {
            leeway if leeway.covers(call) => (Way::Free, leeway),
            _ if can_probe && call.is_brief && matches!(self.goal, Goal::Breakpoint) => (Way::Probed, Leeway::ALL),
            _ => (Way::Followed, Leeway::NONE),
        }
    }

    /// A probe that trips costs a replay of all the calls so far. So where a stop is likely to come soon, a share
    /// of that many is followed first. The replays of a whole run then take only a few times as long as the run.
    fn expect_stop_after(&mut self, call: u64) {
        self.first_probed_call = call + MIN_FOLLOWED_CALLS + call / 4;
    }

    /// Asks for a replay that follows a call in which a probe has tripped.
    #[cold]
    pub(super) fn come_back_to(&mut self, call: u64) {
        self.expect_stop_after(call);
        self.replay(Goal::Tripped { call });
    }

    /// Takes the commands that have come while the run was going on, up to about this call.
    pub(super) fn poll(&mut self, call: u64) {
        while let Ok(command) = self.commands.try_recv() {
            match command {
                // After full speed, nothing is known of the last bits, so a few more bytes are followed first.
                Command::Pause if !self.is_following => self.goal = Goal::Pause { call: call + KEPT_CALLS },
                Command::Pause => self.goal = Goal::Pause { call: 0 },
                Command::SetBreakpoints(breakpoints) => {
                    self.breakpoints.replace(breakpoints);
                    self.expect_stop_after(call);
                }
                Command::Resume(_) | Command::Inspect(_) => {}
            }
        }
    }

    /// Serves the user until they resume. Gives `None` if they have left.
    fn wait(&mut self, snapshot: Option<&Snapshot>) -> Option<Motion> {
        loop {
            match self.commands.recv().ok()? {
                Command::Resume(motion) => return Some(motion),
                Command::SetBreakpoints(breakpoints) => self.breakpoints.replace(breakpoints),
                Command::Inspect(look) => snapshot.map_or((), look),
                Command::Pause => {}
            }
        }
    }

    /// Waits at a stop, and takes the next goal from the user.
    pub(super) fn depart(&mut self, snapshot: &Snapshot) -> Departure {
        let Some(motion) = self.wait(Some(snapshot)) else { return Departure::GiveUp };
        // From here on, changes count against the values of this moment.
        self.breakpoints.forget_values();
        self.breakpoints.change(snapshot, false);
        self.expect_stop_after(snapshot.moment.time.call);
        let step = |kind| Step::new(kind, snapshot.moment);
        self.goal = match motion {
            Motion::Continue => Goal::Breakpoint,
            Motion::StepIn => Goal::Step(step(StepKind::In)),
            Motion::StepOver => Goal::Step(step(StepKind::Over)),
            Motion::StepOut => Goal::Step(step(StepKind::Out)),
            Motion::StepBack => return Departure::Back(Some(step(StepKind::Over))),
            Motion::ReverseContinue => return Departure::Back(None),
            Motion::GoTo(offset) if snapshot.has_reached(offset) => {
                self.replay(Goal::Offset(offset));
                return Departure::GiveUp;
            }
            Motion::GoTo(offset) => Goal::Offset(offset),
        };
        Departure::Forward
    }

    /// Judges a moment that the run has come to, going forward.
    #[inline]
    pub(super) fn judge(&mut self, snapshot: &Snapshot, log: &dyn Fn(String)) -> Verdict {
        let time = snapshot.moment.time;
        match &mut self.goal {
            Goal::Breakpoint | Goal::Step(_) => {
                let (change, hit) = (self.breakpoints.change(snapshot, false), self.breakpoints.hit(snapshot, log));
                let has_stepped = matches!(self.goal, Goal::Step(step) if step.ends_at(snapshot.moment));
                change.or(hit).or(has_stepped.then_some(StopReason::Step)).into()
            }
            Goal::Pause { call } => (time.call >= *call).then_some(StopReason::Pause).into(),
            Goal::Offset(offset) => snapshot.has_reached(*offset).then_some(StopReason::Offset).into(),
            Goal::Time(wanted, reason) => (time >= *wanted).then(|| reason.clone()).into(),
            Goal::Fault { .. } | Goal::Tripped { .. } => Verdict::GoOn,
            Goal::Search { until, step, previous, found } => {
                // Going back, one stops before the statement that makes a change.
                if let Some(reason) = step.is_none().then(|| self.breakpoints.change(snapshot, false)).flatten() {
                    *found = Some((*previous, reason));
                }
                if time >= *until {
                    self.conclude_search();
                    return Verdict::GiveUp;
                }
                if let Some(reason) = backward_stop(&self.breakpoints, *step, snapshot) {
                    *found = Some((time, reason));
                }
                *previous = time;
                Verdict::GoOn
            }
        }
    }

    /// Judges a moment of the history, going back.
    pub(super) fn judge_backward(&mut self, step: Option<Step>, snapshot: &Snapshot) -> Option<StopReason> {
        let change = step.is_none().then(|| self.breakpoints.change(snapshot, true)).flatten();
        change.or_else(|| backward_stop(&self.breakpoints, step, snapshot))
    }

    /// Asks for a replay, to go on with a search back that has come to the start of the history.
    pub(super) fn search_before(&mut self, until: Time, step: Option<Step>) {
        self.replay(Goal::Search { until, step, previous: Time::default(), found: None });
    }

    /// Asks for a replay to what a search has found, or else to the start.
    fn conclude_search(&mut self) {
        if let Goal::Search { found, .. } = &mut self.goal {
            let (time, reason) = found.take().unwrap_or((Time::default(), StopReason::Entry));
            self.replay(Goal::Time(time, reason));
        }
    }

    fn replay(&mut self, goal: Goal) {
        (self.goal, self.must_replay) = (goal, true);
    }

    /// Whether a warning stops the run. On the way to a known place, it does not.
    pub(super) fn stops_on_warning(&self) -> bool {
        self.breakpoints.set.stops_on_warning && matches!(self.goal, Goal::Breakpoint | Goal::Step(_))
    }

    /// Whether a fault that has just happened stops the run.
    pub(super) fn stops_on_fault(&mut self) -> bool {
        self.has_shown_fault = true;
        self.breakpoints.set.stops_on_fault && !matches!(self.goal, Goal::Search { .. })
    }

    /// The fault that comes just after this call, if the run is being replayed to show that.
    pub(super) fn fault_after(&self, call: u64) -> Option<String> {
        match &self.goal {
            Goal::Fault { call: last, message } if *last == call => Some(message.clone()),
            _ => None,
        }
    }
}

fn backward_stop(breakpoints: &ActiveBreakpoints, step: Option<Step>, snapshot: &Snapshot) -> Option<StopReason> {
    match step {
        Some(step) => step.ends_at(snapshot.moment).then_some(StopReason::Step),
        None => breakpoints.hit_backward(snapshot),
    }
}
