//! What each context is worth, for the editor and for its next report.

use std::sync::Arc;

use runner::report::WorthSection;
use runner::worth::Worth;
use runner::{Error, Progress, Result};
use serde_json::Value;
use vm::Cancel;

use super::runs::Shown;
use super::session::Session;
use super::task::{Subject, Task};

pub(super) struct Weighed {
    task: Task,
    result: Result<Worth>,
}

/// The last figures for a script.
pub(super) struct Figures {
    /// What they are true of.
    pub(super) subject: Subject,
    pub(super) section: WorthSection,
}

impl Task {
    pub(super) fn weigh(self, is_exact: bool, cancel: Cancel, progress: &Progress) -> Result<Weighed> {
        let (samples, settings) = (self.open_samples()?, self.settings(cancel));
        match self
            .compile()
            .and_then(|target| Worth::measure(&self.db, &target, &samples, &settings, is_exact, progress))
        {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => Ok(Weighed { task: self, result }),
        }
    }
}

impl Session {
    /// Gives the JSON of `fxlab worth`.
    pub(super) fn record_worth(&mut self, Weighed { task, result }: Weighed) -> Result<Value> {
        let worth = match result {
            Ok(worth) => worth,
            Err(error) => return self.record_failure(task, error),
        };
        let (db, script) = (&task.db, self.file(&task.uri));
        let (json, summary) = (worth.json(db), task.introduce(&worth.summary()));
        let figures = Figures { subject: task.subject(), section: WorthSection::of(db, &worth) };
        self.history.of(script).figures = Some(Arc::new(figures));
        let details = worth.tables(db);
        self.conclude(task, Shown::text(true, summary, details));
        Ok(json)
    }
}
