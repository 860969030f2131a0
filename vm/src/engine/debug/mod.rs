//! Runs a program under a debugger, and changes no result.
//!
//! Each call of an entry point goes one of three ways. If nothing can stop in it, the usual engine takes it at full
//! speed. If a stop is likely, `stepper` walks the IR itself, so every function keeps its frame and its locals. In
//! between, compiled code with `probes` finds out whether there is one.
//!
//! A place where the run can stop is a *moment*. The stepper keeps the latest moments with what has changed between
//! them, so a short way back is only an undo. Runs are deterministic, so a longer way back is a replay: the run is
//! given up, and whoever started it starts it again when [`Debugger::must_run_again`] says so.

mod attachment;
mod breakpoints;
mod control;
mod evaluate;
mod goal;
mod history;
mod inspect;
mod listing;
mod probes;
mod snapshot;
mod stepper;
mod watch;

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

pub(crate) use self::attachment::Attachment;
pub use self::breakpoints::{Breakpoint, Breakpoints, DataBreakpoint, HitCondition, LogPart};
use self::control::{Command, Control};
pub use self::goal::{Motion, Offset, StopReason};
pub(crate) use self::inspect::{Effect, HostView, Inspect};
pub use self::listing::stops;
pub(crate) use self::probes::Probes;
pub use self::snapshot::Snapshot;
pub use self::watch::Expression;
use crate::engine::ir::Program;

/// A program to debug. A run may load others too, and those go at full speed.
pub struct Debuggee {
    pub program: Program,
    /// For each site, a number that is the same for all the sites of one line.
    pub lines: Vec<u32>,
}

#[derive(Debug)]
pub enum Event {
    Stopped(StopReason),
    /// What the program has printed. A replay does not print it again.
    Printed(Vec<u8>),
    /// A breakpoint's message.
    Logged(String),
}

/// The run's end of a debugging session. It goes into [`Options`](crate::Options).
#[derive(Clone)]
pub struct Debugger(Arc<Shared>);

struct Shared {
    debuggees: Vec<Debuggee>,
    /// Only the run's thread takes this.
    control: Mutex<Control>,
    /// How many calls of entry points have begun, in this attempt at the run. It is outside `control`, since taking
    /// that for each bit would double the time of a small model.
    calls: AtomicU64,
    /// The program's output goes here, also while `control` is taken.
    output: Mutex<Output>,
    has_commands: Arc<AtomicBool>,
}

struct Output {
    on_event: Box<dyn Fn(Event) + Send>,
    /// How many bytes this attempt at the run has printed.
    printed: usize,
    /// The most that any attempt has printed.
    shown: usize,
}

/// The user's end of a debugging session. Once it is dropped, a stopped run is cancelled.
pub struct Remote {
    commands: mpsc::Sender<Command>,
    has_commands: Arc<AtomicBool>,
}

impl Debugger {
    pub fn new(debuggees: Vec<Debuggee>, on_event: impl Fn(Event) + Send + 'static) -> (Self, Remote) {
        let ((sender, receiver), has_commands) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let output = Mutex::new(Output { on_event: Box::new(on_event), printed: 0, shown: 0 });
        let shared = Shared {
            debuggees,
            control: Mutex::new(Control::new(receiver)),
            calls: AtomicU64::new(0),
            output,
            has_commands: has_commands.clone(),
        };
        (Self(Arc::new(shared)), Remote { commands: sender, has_commands })
    }

    /// Waits until the user starts the run. Returns false if they leave instead.
    pub fn wait_for_start(&self) -> bool {
        self.0.control().wait_for_start()
    }

    /// Asked after each attempt at the run, with the `fault` if a debugged program has ended in one. Another attempt
    /// is needed to go back, or to show a fault that has happened at full speed.
    pub fn must_run_again(&self, fault: Option<String>) -> bool {
        self.0.output().printed = 0;
        self.0.control().prepare_replay(fault, self.0.calls.swap(0, Ordering::Relaxed))
    }

    /// For a program that prints to a console of its own.
    pub fn print(&self, bytes: &[u8]) {
        let mut output = self.0.output();
        let already_shown = output.shown.saturating_sub(output.printed);
        output.printed += bytes.len();
        output.shown = output.shown.max(output.printed);
        if let Some(new) = bytes.get(already_shown..).filter(|new| !new.is_empty()) {
            (output.on_event)(Event::Printed(new.to_vec()));
        }
    }
}

impl fmt::Debug for Debugger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Debugger")
    }
}

impl Shared {
    fn control(&self) -> MutexGuard<'_, Control> {
        self.control.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn output(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn emit(&self, event: Event) {
        (self.output().on_event)(event);
    }

    /// Gives the call's number. Only the run's thread counts, so this needs no atomic addition.
    #[inline]
    fn begin_call(&self) -> u64 {
        let number = self.calls.load(Ordering::Relaxed);
        self.calls.store(number + 1, Ordering::Relaxed);
        number
    }

    #[inline]
    fn has_commands(&self) -> bool {
        self.has_commands.load(Ordering::Relaxed)
    }

    /// Whether a command has come since this was last asked.
    #[inline]
    fn take_commands(&self) -> bool {
        self.has_commands() && self.has_commands.swap(false, Ordering::Acquire)
    }
}

impl Remote {
    /// Starts the run, or lets a stopped one go on.
    pub fn resume(&self, motion: Motion) {
        self.send(Command::Resume(motion));
    }

    pub fn pause(&self) {
        self.send(Command::Pause);
    }

    pub fn set_breakpoints(&self, breakpoints: Breakpoints) {
        self.send(Command::SetBreakpoints(breakpoints));
    }

    /// Looks at the stopped run, on its own thread. Gives `None` unless it is stopped.
    pub fn inspect<T: Send + 'static>(&self, look: impl FnOnce(&Snapshot) -> T + Send + 'static) -> Option<T> {
        let (sender, result) = mpsc::channel();
        self.send(Command::Inspect(Box::new(move |snapshot| _ = sender.send(look(snapshot)))));
        result.recv().ok()
    }

    fn send(&self, command: Command) {
        // A run that has ended needs no commands.
        _ = self.commands.send(command);
        self.has_commands.store(true, Ordering::Release);
    }
}
