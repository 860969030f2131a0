//! The server's commands. Each works on a thread of its own, with progress and cancellation.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use runner::run::Progress;
use runner::{threads, tune};
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::oneshot;
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use vm::Cancel;

use super::outbox::Outbox;
use super::requests::refusal;
use super::runs::Task;
use super::session::Session;
use super::worker::{self, Worker};

pub(super) const RUN: &str = "fxlab.run";
pub(super) const REPORT: &str = "fxlab.report";
pub(super) const TUNE: &str = "fxlab.tune";
const EXPAND: &str = "fxlab.expand";
pub(super) const NAMES: [&str; 4] = [RUN, REPORT, TUNE, EXPAND];

const TICK: Duration = Duration::from_millis(200);

#[derive(Deserialize)]
pub(super) struct Argument {
    pub(super) uri: Uri,
    /// A path or a URI.
    pub(super) sample: Option<String>,
    /// Likewise, the script that a report compares with.
    pub(super) compare: Option<String>,
    /// Whether a program's run says what it does to its simulated device.
    #[serde(default)]
    pub(super) trace: bool,
    /// The tuner's budget.
    runs: Option<NonZeroU32>,
}

pub(super) struct Commands {
    client: Client,
    outbox: Outbox,
    session: Worker<Session>,
    running: Arc<Running>,
    next_token: AtomicU64,
}

#[derive(Default)]
struct Running(Mutex<Vec<(ProgressToken, Cancel)>>);

impl Running {
    fn list(&self) -> MutexGuard<'_, Vec<(ProgressToken, Cancel)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A request that is cancelled is dropped, and this stops its work.
struct Guard {
    running: Arc<Running>,
    token: ProgressToken,
    cancel: Cancel,
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.cancel.cancel();
        self.running.list().retain(|it| it.0 != self.token);
    }
}

impl Commands {
    pub(super) fn new(client: Client, outbox: Outbox, session: Worker<Session>) -> Self {
        Self { client, outbox, session, running: Arc::default(), next_token: AtomicU64::new(0) }
    }

    pub(super) fn cancel(&self, token: &ProgressToken) {
        self.running.list().iter().filter(|it| it.0 == *token).for_each(|it| it.1.cancel());
    }

    pub(super) fn cancel_all(&self) {
        self.running.list().iter().for_each(|it| it.1.cancel());
    }

    pub(super) async fn execute(&self, params: ExecuteCommandParams) -> Result<Value> {
        if !NAMES.contains(&params.command.as_str()) {
            return Err(Error::invalid_params(format!("fxlab has no command `{}`", params.command)));
        }
        let argument = serde_json::from_value::<Argument>(params.arguments.into_iter().next().unwrap_or_default());
        let argument = argument
            .map_err(|it| Error::invalid_params(format!("the argument is {{\"uri\": …, \"sample\": …}}: {it}")))?;
        let token = params.work_done_progress_params.work_done_token;
        if params.command == EXPAND {
            let task = self.session.ask(move |session| session.task(argument.uri)).await?;
            return self.work("Expanding", task, token, |task, cancel, _| task.expand(cancel)).await;
        }
        let runs = argument.runs.map_or(tune::DEFAULT_RUNS, u32::from);
        let task = self.session.ask(move |session| session.prepare(&argument)).await??;
        let result = if params.command == TUNE {
            let search = self
                .work("Tuning", task, token, move |task, cancel, progress| task.tune(runs, cancel, progress))
                .await?;
            self.session.ask(|session| session.apply(search)).await
        } else {
            let work = if params.command == REPORT { Task::report } else { Task::run };
            let ran = self.work("Running", task, token, work).await?;
            if ran.is_cancelled() {
                return Err(Error::request_cancelled());
            }
            self.session.ask(|session| session.record(ran)).await
        };
        self.outbox.flush().await;
        result
    }

    async fn work<T: Send + 'static>(
        &self,
        verb: &str,
        task: Task,
        given_token: Option<ProgressToken>,
        work: impl FnOnce(Task, Cancel, &Progress) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        let own_token = || ProgressToken::String(format!("fxlab/{}", self.next_token.fetch_add(1, Ordering::Relaxed)));
        let (token, cancel) = (given_token.clone().unwrap_or_else(own_token), Cancel::default());
        self.running.list().push((token.clone(), cancel.clone()));
        let guard = Guard { running: self.running.clone(), token: token.clone(), cancel: cancel.clone() };
        let progress = Arc::new(Progress::default());
        let (_working, ended) = oneshot::channel();
        if given_token.is_some() || task.shows_progress {
            let (title, is_new) = (format!("{verb} {}", task.title()), given_token.is_none());
            tokio::spawn(show_progress(self.client.clone(), token, is_new, title, progress.clone(), ended));
        }
        let (sender, result) = oneshot::channel();
        threads::spawn(move || _ = sender.send(work(task, cancel, &progress)));
        let result = result.await.map_err(|_| worker::bug())?;
        result.map_err(|error| {
            if guard.cancel.is_cancelled() { Error::request_cancelled() } else { refusal(format!("{error:#}")) }
        })
    }
}

/// A task of its own, since it waits for the client, which no handler may do.
async fn show_progress(
    client: Client,
    token: ProgressToken,
    is_new: bool,
    title: String,
    progress: Arc<Progress>,
    mut ended: oneshot::Receiver<()>,
) {
    if is_new && client.create_work_done_progress(token.clone()).await.is_err() {
        return;
    }
    let bar = client.progress(token, title).with_percentage(0).with_cancel_button().begin().await;
    while tokio::time::timeout(TICK, &mut ended).await.is_err() {
        let (done, total) = progress.read();
        let percentage = (100 * done / total.max(1)).min(100) as u32;
        bar.report_with_message(format!("{percentage}%"), percentage, None).await;
    }
    bar.finish().await;
}
