//! The thread that runs the script, as often as the debugger needs it replayed.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use analysis::Database;
use analysis::diagnostics::Severity;
use vm::Screen;
use vm::debug::{self, Debugger};

use super::Event;
use crate::error::invalid;
use crate::run::{Outcome, Problem, Settings, Target};
use crate::{Progress, Result, Samples, Stream};

pub(super) struct RunThread {
    pub(super) db: Database,
    pub(super) target: Target,
    pub(super) samples: Samples,
    /// A model's streams are made once, so that a replay does not split the sample again.
    pub(super) streams: Option<Vec<Stream>>,
    pub(super) settings: Settings,
    pub(super) debugger: Debugger,
}

impl RunThread {
    pub(super) fn run(self, on_event: &dyn Fn(Event)) {
        if !self.debugger.wait_for_start() {
            return;
        }
        // The client would otherwise wait for ever.
        let ending = catch_unwind(AssertUnwindSafe(|| self.run_to_the_end()));
        on_event(match ending.unwrap_or_else(|_| Err(invalid!("fxlab has stopped on a bug of its own"))) {
            Ok(outcome) => Event::Ended { text: self.describe(&outcome), is_success: outcome.is_success() },
            Err(error) => Event::Ended { text: format!("{}\n", error.with_findings(&self.db)), is_success: false },
        });
    }

    fn run_to_the_end(&self) -> Result<Outcome> {
        loop {
            let outcome = self.attempt()?;
            // A project's other scripts are not being debugged, so there is nothing to show of their faults.
            let is_own = |fault: &&Problem| {
                self.target.project().is_none() || self.target.scripts().contains(&fault.location.file)
            };
            let fault = outcome.transcript.error.as_ref().filter(is_own).filter(|_| !outcome.transcript.is_cancelled);
            if !self.debugger.must_run_again(fault.map(|fault| fault.message.clone())) {
                return Ok(outcome);
            }
            tracing::debug!("replaying the run");
        }
    }

    fn attempt(&self) -> Result<Outcome> {
        let (settings, progress) = (&self.settings, &Progress::default());
        if let Some(streams) = &self.streams {
            return self.target.run_on_streams(streams, settings, progress);
        }
        let mut screen = DebuggerScreen { debugger: &self.debugger, is_tracing: settings.trace };
        Ok(self.target.run(&self.db, &self.samples, settings, progress, Some(&mut screen))?.list.remove(0).outcome)
    }

    fn describe(&self, outcome: &Outcome) -> String {
        let warnings = outcome.transcript.warnings.iter().map(|warning| warning.line(&self.db, Severity::Warning));
        let fault = outcome.transcript.error.iter().map(|fault| fault.line(&self.db, Severity::Error));
        let text: String = warnings.chain(fault).collect();
        match text + &outcome.text(&self.db) {
            text if text.is_empty() => "the program has ended\n".to_owned(),
            text => text,
        }
    }
}

/// Passes the debugger's events on, with printed bytes as text.
pub(super) fn forwarder(on_event: Arc<impl Fn(Event) + Send + Sync + 'static>) -> impl Fn(debug::Event) + Send {
    // A character may be printed one byte at a time.
    let unfinished = Mutex::new(Vec::new());
    move |event| match event {
        debug::Event::Stopped(reason) => on_event(Event::Stopped(reason)),
        debug::Event::Logged(message) => on_event(Event::Logged(message)),
        debug::Event::Printed(bytes) => {
            let mut unfinished = unfinished.lock().unwrap_or_else(PoisonError::into_inner);
            unfinished.extend(bytes);
            let whole = match std::str::from_utf8(&unfinished) {
                Err(error) if error.error_len().is_none() => error.valid_up_to(),
                _ => unfinished.len(),
            };
            on_event(Event::Printed(String::from_utf8_lossy(unfinished.drain(..whole).as_slice()).into_owned()));
        }
    }
}

struct DebuggerScreen<'a> {
    debugger: &'a Debugger,
    is_tracing: bool,
}

impl Screen for DebuggerScreen<'_> {
    fn print(&mut self, bytes: &[u8]) {
        self.debugger.print(bytes);
    }

    fn is_tracing(&self) -> bool {
        self.is_tracing
    }

    fn trace(&mut self, line: &str) {
        self.debugger.print(format!("{line}\n").as_bytes());
    }
}
