//! The server's commands. Each works on a thread of its own, with progress and cancellation.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use runner::{Portion, Progress, threads};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::oneshot;
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use vm::Cancel;

use super::baseline::BaselineKind;
use super::outbox::Outbox;
use super::requests::refusal;
use super::session::Session;
use super::task::{Note, Task};
use super::tuning::TuneArgument;
use super::worker::{self, Worker};

pub(super) const RUN: &str = "fxlab.run";
pub(super) const REPORT: &str = "fxlab.report";
pub(super) const TUNE: &str = "fxlab.tune";
pub(super) const WORTH: &str = "fxlab.worth";
pub(super) const DEBUG: &str = "fxlab.debug";
const EXPAND: &str = "fxlab.expand";
pub(super) const BASELINE: &str = "fxlab.baseline";
pub(super) const NAMES: [&str; 7] = [RUN, REPORT, TUNE, WORTH, DEBUG, EXPAND, BASELINE];

const TICK: Duration = Duration::from_millis(200);
/// The time left is shown once work has gone on for this long. An earlier guess would be wild.
const TIME_TO_GUESS: Duration = Duration::from_secs(2);

/// Files are named by a path or a URI.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Argument {
    pub(super) uri: Uri,
    sample: Option<OneOf<String, Vec<String>>>,
    pub(super) project: Option<String>,
    pub(super) info: Option<i32>,
    pub(super) first: Option<Portion>,
    /// The script that a report compares with.
    pub(super) compare: Option<String>,
    #[serde(default)]
    pub(super) compare_baseline: bool,
    /// Whether a program's run says what it does to its simulated device.
    #[serde(default)]
    pub(super) trace: bool,
    /// Whether a run cancels the script's older runs.
    #[serde(default)]
    replace: bool,
    /// Whether a report also measures what each context is worth.
    #[serde(default)]
    pub(super) worth: bool,
    /// Whether each figure of `fxlab.worth` gets a run of its own.
    #[serde(default)]
    exact: bool,
    #[serde(flatten)]
    tuning: TuneArgument,
    baseline: Option<BaselineKind>,
}

impl Argument {
    pub(super) fn samples(&self) -> impl Iterator<Item = &str> {
        let written = match &self.sample {
            None => &[],
            Some(OneOf::Left(one)) => std::slice::from_ref(one),
            Some(OneOf::Right(several)) => &several[..],
        };
        written.iter().map(String::as_str).filter(|sample| !sample.is_empty())
    }
}

pub(super) struct Commands {
    client: Client,
    outbox: Outbox,
    session: Worker<Session>,
    running: Arc<Running>,
    next_token: AtomicU64,
}

#[derive(Default)]
struct Running(Mutex<Vec<Work>>);

struct Work {
    token: ProgressToken,
    command: &'static str,
    script: PathBuf,
    cancel: Cancel,
}

impl Running {
    fn list(&self) -> MutexGuard<'_, Vec<Work>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cancel(&self, is_meant: impl Fn(&Work) -> bool) {
        self.list().iter().filter(|work| is_meant(work)).for_each(|work| work.cancel.cancel());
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
        self.running.list().retain(|work| work.token != self.token);
    }
}

impl Commands {
    pub(super) fn new(client: Client, outbox: Outbox, session: Worker<Session>) -> Self {
        Self { client, outbox, session, running: Arc::default(), next_token: AtomicU64::new(0) }
    }

    pub(super) fn cancel(&self, token: &ProgressToken) {
        self.running.cancel(|work| work.token == *token);
    }

    pub(super) fn cancel_all(&self) {
        self.running.cancel(|_| true);
    }

    pub(super) async fn execute(&self, params: ExecuteCommandParams) -> Result<Value> {
        let command = NAMES.into_iter().find(|name| *name == params.command);
        let command =
            command.ok_or_else(|| Error::invalid_params(format!("fxlab has no command `{}`", params.command)))?;
        let argument = serde_json::from_value::<Argument>(params.arguments.into_iter().next().unwrap_or_default());
        let argument = argument.map_err(|error| {
            Error::invalid_params(format!("the argument is {{\"uri\": …, \"sample\": …}}: {error}"))
        })?;
        let token = params.work_done_progress_params.work_done_token;
        let result = match command {
            BASELINE => self.choose_baseline(argument).await,
            EXPAND => {
                let task = self.session.ask(move |session| session.task(argument.uri)).await?;
                self.work(command, task, token, |task, cancel, _| task.expand(cancel)).await
            }
            DEBUG => self.session.ask(move |session| Ok(session.prepare(&argument)?.launch_configuration())).await?,
            TUNE => self.tune(argument, token).await,
            WORTH => self.weigh(argument, token).await,
            _ => self.run(command, argument, token).await,
        };
        self.outbox.flush().await;
        result
    }

    async fn choose_baseline(&self, argument: Argument) -> Result<Value> {
        let kind =
            argument.baseline.ok_or_else(|| Error::invalid_params("`baseline` is last, pinned, saved or head"))?;
        let choose = move |session: &mut Session| {
            let script = session.file(&argument.uri);
            session.history.of(script).choose_baseline(kind)
        };
        self.session.ask(choose).await?.map_err(refusal)?;
        Ok(json!({ "baseline": kind.name() }))
    }

    async fn run(&self, command: &'static str, argument: Argument, token: Option<ProgressToken>) -> Result<Value> {
        let replaces = argument.replace;
        let task = self.session.ask(move |session| session.prepare(&argument)).await??;
        if replaces {
            let script = task.file.path(&task.db).to_owned();
            self.running.cancel(|work| work.command == command && work.script == script);
        }
        let finished =
            self.work(command, task, token, if command == REPORT { Task::report } else { Task::run }).await?;
        self.session.ask(|session| session.record(finished)).await
    }

    async fn tune(&self, argument: Argument, token: Option<ProgressToken>) -> Result<Value> {
        let is_preview = argument.tuning.preview;
        let prepare = move |session: &mut Session| {
            Result::Ok((session.tuning_request(&argument.uri, &argument.tuning)?, session.prepare(&argument)?))
        };
        let (request, task) = self.session.ask(prepare).await??;
        let search =
            self.work(TUNE, task, token, move |task, cancel, progress| task.tune(request, cancel, progress)).await?;
        let applied = self.session.ask(move |session| session.apply(search, is_preview)).await?;
        applied.map_err(|error| refusal(error.to_string()))
    }

    async fn weigh(&self, argument: Argument, token: Option<ProgressToken>) -> Result<Value> {
        let is_exact = argument.exact;
        let task = self.session.ask(move |session| session.prepare(&argument)).await??;
        let weighed =
            self.work(WORTH, task, token, move |task, cancel, progress| task.weigh(is_exact, cancel, progress)).await?;
        self.session.ask(|session| session.record_worth(weighed)).await?.map_err(|error| refusal(error.to_string()))
    }

    async fn work<T: Send + 'static>(
        &self,
        command: &'static str,
        task: Task,
        given_token: Option<ProgressToken>,
        work: impl FnOnce(Task, Cancel, &Progress) -> runner::Result<T> + Send + 'static,
    ) -> Result<T> {
        let own_token = || ProgressToken::String(format!("fxlab/{}", self.next_token.fetch_add(1, Ordering::Relaxed)));
        let (token, cancel) = (given_token.clone().unwrap_or_else(own_token), Cancel::default());
        let script = task.file.path(&task.db).to_owned();
        self.running.list().push(Work { token: token.clone(), command, script, cancel: cancel.clone() });
        let guard = Guard { running: self.running.clone(), token: token.clone(), cancel: cancel.clone() };
        let progress = Arc::new(Progress::default());
        let (_working, ended) = oneshot::channel();
        if given_token.is_some() || task.shows_progress {
            let (title, is_new) = (format!("{} {}", verb(command), task.title()), given_token.is_none());
            let shown = (progress.clone(), task.note.clone());
            tokio::spawn(show_progress(self.client.clone(), token, is_new, title, shown, ended));
        }
        let (sender, result) = oneshot::channel();
        threads::spawn(move || _ = sender.send(work(task, cancel, &progress)));
        let result = result.await.map_err(|_| worker::bug())?;
        result.map_err(|error| {
            if guard.cancel.is_cancelled() { Error::request_cancelled() } else { refusal(error.to_string()) }
        })
    }
}

fn verb(command: &str) -> &'static str {
    match command {
        TUNE => "Tuning",
        WORTH => "Weighing the contexts of",
        EXPAND => "Expanding",
        _ => "Running",
    }
}

/// A task of its own, since it waits for the client, which no handler may do.
async fn show_progress(
    client: Client,
    token: ProgressToken,
    is_new: bool,
    title: String,
    (progress, note): (Arc<Progress>, Note),
    mut ended: oneshot::Receiver<()>,
) {
    // Helix clears its status line when progress ends. For quick work, that would come after the result, and wipe it.
    if is_new && tokio::time::timeout(TICK, &mut ended).await.is_ok() {
        return;
    }
    if is_new && client.create_work_done_progress(token.clone()).await.is_err() {
        return;
    }
    let start = Instant::now();
    let bar = client.progress(token, title).with_percentage(0).with_cancel_button().begin().await;
    while tokio::time::timeout(TICK, &mut ended).await.is_err() {
        let (done, total) = progress.read();
        let percentage = (100 * done / total.max(1)).min(100) as u32;
        let parts = [Some(format!("{percentage}%")), time_left(start.elapsed(), done, total), note.get()];
        bar.report_with_message(Vec::from_iter(parts.into_iter().flatten()).join(", "), percentage, None).await;
    }
    bar.finish().await;
}

fn time_left(elapsed: Duration, done: u64, total: u64) -> Option<String> {
    let is_guessable = elapsed >= TIME_TO_GUESS && (1..total).contains(&done);
    let seconds = is_guessable.then(|| (elapsed.as_secs_f64() * (total - done) as f64 / done as f64).ceil() as u64)?;
    Some(if seconds < 100 { format!("{seconds} s left") } else { format!("{} min left", seconds.div_ceil(60)) })
}
