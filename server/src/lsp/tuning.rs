//! Tuning from the editor. The result is an edit, which the user can undo.

use runner::tune::{Tuned, Tuner};
use runner::{Error, Progress, Result};
use serde_json::Value;
use tower_lsp_server::ls_types::ApplyWorkspaceEditParams;
use tower_lsp_server::ls_types::request::ApplyWorkspaceEdit;
use vm::Cancel;

use super::runs::Shown;
use super::session::Session;
use super::task::Task;

pub(super) struct Search {
    task: Task,
    result: Result<Tuned>,
}

impl Task {
    pub(super) fn tune(self, runs: u32, cancel: Cancel, progress: &Progress) -> Result<Search> {
        let (samples, settings) = (self.open_samples()?, self.settings(cancel));
        let tune = |target| {
            Tuner { db: &self.db, target: &target, settings, runs, seed: 0, only: &[] }.tune(&samples, progress)
        };
        match self.compile().and_then(tune) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => Ok(Search { task: self, result }),
        }
    }
}

impl Session {
    /// Gives the JSON of `fxlab tune`.
    pub(super) fn apply(&mut self, Search { task, result }: Search) -> Result<Value> {
        let tuned = match result {
            Ok(tuned) => tuned,
            Err(error) => return self.record_failure(task, error),
        };
        self.reread();
        let (file, edits, json) = (self.file(&task.uri), tuned.edits(), tuned.json(&task.db, task.file));
        let obstacle = if edits.is_empty() {
            Some("no better values were found")
        } else if file.text(&self.db) != task.file.text(&task.db) {
            Some("the model has been edited meanwhile, so the values are only listed")
        } else {
            (!self.client.apply_edit).then_some("this editor takes no edits, so the values are only listed")
        };
        if let Some(edit) = obstacle.is_none().then(|| self.view(file).workspace_edit(&edits)).flatten() {
            self.outbox.request::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: Some("Tune".into()), edit });
        }
        let remark = obstacle.map(|reason| format!("; {reason}")).unwrap_or_default();
        let summary = task.introduce(&format!("tuned, {}{remark}", tuned.summary()));
        self.conclude(task, Shown::text(obstacle.is_none() || edits.is_empty(), summary, tuned.table()));
        Ok(json)
    }
}
