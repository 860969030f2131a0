//! Tuning from the editor. The result is an edit, which the user can undo.

use runner::tune::{Tuned, Tuner};
use runner::{Error, Progress, Result};
use serde_json::Value;
use tower_lsp_server::jsonrpc;
use tower_lsp_server::ls_types::request::ApplyWorkspaceEdit;
use tower_lsp_server::ls_types::{ApplyWorkspaceEditParams, ApplyWorkspaceEditResponse};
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
        let edit = self.view(file).workspace_edit(&edits).filter(|_| self.client.apply_edit);
        match edit {
            _ if edits.is_empty() => self.conclude_tuning(task, &tuned, true, "; no better values were found"),
            _ if file.text(&self.db) != task.file.text(&task.db) => {
                self.list_only(task, &tuned, "the model has been edited meanwhile");
            }
            None => self.list_only(task, &tuned, "this editor takes no edits"),
            Some(edit) => {
                let (params, worker) =
                    (ApplyWorkspaceEditParams { label: Some("Tune".into()), edit }, self.worker.clone());
                self.outbox.request_then::<ApplyWorkspaceEdit>(params, move |answer| {
                    worker.tell(move |session| session.end_edit(task, &tuned, answer));
                });
            }
        }
        Ok(json)
    }

    fn end_edit(&mut self, task: Task, tuned: &Tuned, answer: jsonrpc::Result<ApplyWorkspaceEditResponse>) {
        let cause = match answer {
            Ok(response) if response.applied => return self.conclude_tuning(task, tuned, true, ""),
            Ok(response) => response.failure_reason,
            Err(error) => Some(error.message.into_owned()),
        };
        let cause = cause.map(|cause| format!(" ({cause})")).unwrap_or_default();
        self.list_only(task, tuned, &format!("the editor has rejected the edit{cause}"));
    }

    fn list_only(&mut self, task: Task, tuned: &Tuned, reason: &str) {
        self.conclude_tuning(task, tuned, false, &format!("; not applied: {reason}, so the values are only listed"));
    }

    fn conclude_tuning(&mut self, task: Task, tuned: &Tuned, success: bool, remark: &str) {
        let summary = task.introduce(&format!("tuned, {}{remark}", tuned.summary()));
        self.conclude(task, Shown::text(success, summary, tuned.table()));
    }
}
