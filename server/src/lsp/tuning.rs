//! Tuning from the editor. The result is an edit, which the user can look at first or undo.

use std::num::NonZeroU32;
use std::time::Duration;

use analysis::TextEdit;
use runner::tune::{Request, Selection, Tuned, Tuner};
use runner::{Error, Progress, Result};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc;
use tower_lsp_server::ls_types::request::ApplyWorkspaceEdit;
use tower_lsp_server::ls_types::{ApplyWorkspaceEditParams, ApplyWorkspaceEditResponse, Position, Uri};
use vm::Cancel;

use super::runs::Shown;
use super::session::Session;
use super::task::Task;

/// The percentage that the lens holds out. A fifth is enough to show a loss, and leaves most for the search.
pub(super) const LENS_HOLD_OUT: u32 = 20;

/// The part of a command's argument that only `fxlab.tune` reads.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct TuneArgument {
    runs: Option<NonZeroU32>,
    /// In seconds.
    time: Option<f64>,
    hold_out: f64,
    seed: u64,
    only: Vec<String>,
    also: Vec<String>,
    /// Limits the search to what this position's line creates or drives.
    position: Option<Position>,
    /// Whether the edit is only part of the answer, for the client to show and apply.
    pub(super) preview: bool,
}

pub(super) struct Search {
    task: Task,
    result: Result<Tuned>,
}

impl Task {
    pub(super) fn tune(self, request: Request, cancel: Cancel, progress: &Progress) -> Result<Search> {
        let (samples, settings) = (self.open_samples()?, self.settings(cancel));
        let request = &Request { cluster: self.cluster.clone(), ..request };
        let on_gain = &|sizes| self.note.set(format!("best so far {sizes}"));
        let tune =
            |target| Tuner { db: &self.db, target: &target, settings, request, on_gain }.tune(&samples, progress);
        match self.compile().and_then(tune) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => Ok(Search { task: self, result }),
        }
    }
}

impl Session {
    pub(super) fn tuning_request(&self, uri: &Uri, argument: &TuneArgument) -> jsonrpc::Result<Request> {
        let duration = |seconds| Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero());
        let time = argument.time.map(|seconds| duration(seconds).ok_or("`time` is a number of seconds above 0"));
        let time = time.transpose().map_err(jsonrpc::Error::invalid_params)?;
        if !(0.0..100.0).contains(&argument.hold_out) {
            return Err(jsonrpc::Error::invalid_params("`holdOut` is a percentage below 100"));
        }
        let at = argument.position.map(|position| self.view(self.file(uri)).offset(position));
        let selection = Selection { only: argument.only.clone(), also: argument.also.clone(), at };
        Ok(Request {
            runs: argument.runs.map(u32::from),
            time,
            hold_out: argument.hold_out,
            seed: argument.seed,
            selection,
            ..Request::default()
        })
    }

    /// Gives the JSON of `fxlab tune`. A preview adds the `edit`, the `text` that it leads to, and a `summary`.
    pub(super) fn apply(&mut self, Search { task, result }: Search, is_preview: bool) -> Result<Value> {
        let tuned = match result {
            Ok(tuned) => tuned,
            Err(error) => return self.record_failure(task, error),
        };
        self.reread();
        let (file, edits, mut json) = (self.file(&task.uri), tuned.edits(), tuned.json(&task.db, task.file));
        let edit = self.view(file).workspace_edit(&edits).filter(|_| is_preview || self.client.apply_edit);
        if let Some(reason) = tuned.why_unchanged() {
            self.conclude_tuning(task, &tuned, true, &format!("; {reason}"));
            return Ok(json);
        }
        match edit {
            _ if file.text(&self.db) != task.file.text(&task.db) => {
                self.list_only(task, &tuned, "the model has been edited meanwhile");
            }
            None => self.list_only(task, &tuned, "this editor takes no edits"),
            Some(edit) if is_preview => {
                let text = TextEdit::apply(&edits, file.text(&self.db));
                (json["edit"], json["text"], json["summary"]) =
                    (json!(edit), text.into(), summary(&task, &tuned).into());
                self.conclude_tuning(task, &tuned, true, "");
            }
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
        let details = tuned.table() + &String::from_iter(tuned.remarks().into_iter().map(|line| line + "\n"));
        let shown = Shown::text(success, summary(&task, tuned) + remark, details);
        self.conclude(task, shown);
    }
}

fn summary(task: &Task, tuned: &Tuned) -> String {
    let held_out = tuned.held_out.filter(|_| tuned.changes().next().is_some());
    let held_out = held_out.map(|sizes| format!("; held out, {sizes}")).unwrap_or_default();
    let cause = tuned.cluster_error.as_ref().map(|message| format!(", since {message}")).unwrap_or_default();
    task.introduce(&format!("tuned, {}{cause}{held_out}", tuned.summary()))
}
