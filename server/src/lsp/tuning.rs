//! Tuning from the editor. The result is an edit, which the user can undo.

use runner::run::{Progress, Settings};
use runner::tune::{Obstacle, Tuned, Tuner};
use runner::{display, threads};
use serde_json::Value;
use tower_lsp_server::ls_types::ApplyWorkspaceEditParams;
use tower_lsp_server::ls_types::request::ApplyWorkspaceEdit;
use vm::{Cancel, Engine};

use super::runs::{Ran, Task};
use super::session::Session;

pub(super) enum Search {
    Ended(Task, Tuned),
    /// The model does not run as it is.
    Failed(Ran),
}

impl Task {
    pub(super) fn tune(self, runs: u32, cancel: Cancel, progress: &Progress) -> anyhow::Result<Search> {
        let (db, file, samples) = (&self.db, self.file, [self.open_sample()?]);
        let settings = Settings::new(db, file, Engine::Jit, cancel);
        let tuner = Tuner { db, file, samples: &samples, settings, runs, seed: 0, jobs: threads::cores(), only: &[] };
        Ok(match tuner.tune(progress)? {
            Ok(tuned) => Search::Ended(self, tuned),
            Err(Obstacle::Rejected(rejection)) => Search::Failed(Ran::new(self, samples[0].length, Err(rejection))),
            Err(Obstacle::Faulted(outcome)) => Search::Failed(Ran::new(self, samples[0].length, Ok(*outcome))),
        })
    }
}

impl Session {
    /// Gives the JSON of `fxlab tune`.
    pub(super) fn apply(&mut self, search: Search) -> Value {
        let (task, tuned) = match search {
            Search::Ended(task, tuned) => (task, tuned),
            Search::Failed(ran) => return self.record(ran),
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
        let summary = display::escape_controls(&task.about_sample(format!("tuned, {}{remark}", tuned.summary())));
        self.conclude(task, obstacle.is_none() || edits.is_empty(), summary, tuned.table());
        json
    }
}
