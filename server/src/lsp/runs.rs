//! A run from the editor: finding its sample, and keeping and showing what came of it.

use std::path::{Path, PathBuf};

use analysis::diagnostics::Severity;
use analysis::languages::fixscript;
use analysis::program::is_program;
use analysis::text::Source;
use analysis::{Database, Db, File, config, paths};
use anyhow::Context;
use runner::display;
use runner::report::Report;
use runner::run::{
    Outcome, Place, Problem, Progress, Rejection, Sample, Settings, Target, failed_to_compile, language_of, program,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{self, Error};
use tower_lsp_server::ls_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp_server::ls_types::request::ShowDocument;
use tower_lsp_server::ls_types::*;
use vm::{Cancel, Engine};

use super::commands::Argument;
use super::requests::refusal;
use super::session::Session;
use super::{from_proto, pages};

/// Sent after each run, to a client with the capability `experimental.fxlabDidRun`.
enum DidRun {}

impl Notification for DidRun {
    type Params = DidRunParams;
    const METHOD: &'static str = "fxlab/didRun";
}

#[derive(Serialize, Deserialize)]
struct DidRunParams {
    uri: Uri,
    /// A program may run without one.
    #[serde(skip_serializing_if = "Option::is_none")]
    sample: Option<PathBuf>,
    success: bool,
    /// One line.
    summary: String,
    /// As `fxlab run` prints it.
    details: String,
    printed: String,
    /// The page that `fxlab.report` has written.
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<PathBuf>,
}

/// All that a command needs, apart from the session, so that edits can go on meanwhile.
pub(super) struct Task {
    pub(super) db: Database,
    pub(super) file: File,
    pub(super) uri: Uri,
    sample: Option<PathBuf>,
    traces: bool,
    /// The script that a report compares with.
    rival: Option<File>,
    pub(super) shows_progress: bool,
}

pub(super) struct Ran {
    task: Task,
    input_bytes: u64,
    outcome: Result<Outcome, Rejection>,
    report: Option<PathBuf>,
}

impl Ran {
    pub(super) fn new(task: Task, input_bytes: u64, outcome: Result<Outcome, Rejection>) -> Self {
        Self { task, input_bytes, outcome, report: None }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|outcome| outcome.transcript.is_cancelled)
    }
}

impl Task {
    pub(super) fn title(&self) -> String {
        let sample = self.sample.as_deref().map(|sample| format!(" on {}", paths::file_name(sample)));
        paths::file_name(self.file.path(&self.db)) + &sample.unwrap_or_default()
    }

    pub(super) fn about_sample(&self, summary: String) -> String {
        self.sample.as_deref().map(|sample| format!("{}: ", paths::file_name(sample))).unwrap_or_default() + &summary
    }

    /// The settings may name the sample, and they are not trusted to name a device or a pipe.
    pub(super) fn open_sample(&self) -> anyhow::Result<Sample> {
        let path = self.sample.as_deref().context("this is only for FX")?;
        let is_special = path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
        anyhow::ensure!(!is_special, "cannot read `{}`: it is not an ordinary file", display::path(path));
        Sample::open(path)
    }

    pub(super) fn run(self, cancel: Cancel, progress: &Progress) -> anyhow::Result<Ran> {
        let settings = Settings::new(&self.db, self.file, Engine::Jit, cancel);
        if is_program(&self.db, self.file) {
            let sample = self.sample.as_ref().map(|_| self.open_sample()).transpose()?;
            let outcome = program::run_and_keep(&self.db, self.file, sample.as_ref(), &settings.options, self.traces)?;
            return Ok(Ran::new(self, sample.map_or(0, |it| it.length), outcome));
        }
        let sample = self.open_sample()?;
        let outcome = match Target::compile(&self.db, self.file)? {
            Ok(target) => Ok(target.run(&sample, &settings, progress)?),
            Err(rejection) => Err(rejection),
        };
        Ok(Ran::new(self, sample.length, outcome))
    }

    pub(super) fn expand(self, cancel: Cancel) -> anyhow::Result<Value> {
        let (db, file) = (&self.db, self.file);
        anyhow::ensure!(language_of(db, file)? == fixscript::LANGUAGE, "only FixScript has token processors");
        let text = fixscript::expand(db, file, cancel)
            .map_err(|it| anyhow::anyhow!("line {}: {}", file.lines(db).line(it.range.start()) + 1, it.message))?;
        Ok(json!({ "text": text }))
    }

    pub(super) fn report(self, cancel: Cancel, progress: &Progress) -> anyhow::Result<Ran> {
        let (db, sample) = (&self.db, self.open_sample()?);
        let settings = Settings::new(db, self.file, Engine::Jit, cancel);
        let reported = match Target::compile(db, self.file)? {
            Ok(target) => match Report::prepare(db, self.file, &target, self.rival)? {
                Ok(report) => Ok(report.run(db, &sample, &settings, progress)?),
                Err(rejection) => Err(rejection),
            },
            Err(rejection) => Err(rejection),
        };
        let page = reported.as_ref().ok().and_then(|it| it.page.as_ref());
        let report = page.map(|page| pages::keep(self.file.path(db), page)).transpose()?;
        Ok(Ran { task: self, input_bytes: sample.length, outcome: reported.map(|it| it.outcome), report })
    }
}

impl Session {
    pub(super) fn prepare(&mut self, argument: &Argument) -> jsonrpc::Result<Task> {
        self.reread();
        let file = self.file(&argument.uri);
        let named = argument.sample.as_deref().filter(|sample| !sample.is_empty()).map(|it| self.sample_path(file, it));
        let own_last = self.history.scripts.get(&file).and_then(|past| past.sample.as_ref());
        // A program needs no sample, so it is not given another script's.
        let needs_sample = !is_program(&self.db, file);
        let last = [own_last, self.history.last_sample.as_ref().filter(|_| needs_sample)]
            .into_iter()
            .flatten()
            .find(|it| it.exists())
            .cloned();
        let sample = named.or_else(|| config::of(&self.db, file).sample(file.path(&self.db))).or(last);
        if sample.is_none() && needs_sample {
            let message = "There is no sample to run on yet. Name one in fxlab.toml, as `\"*.cfg\" = \"sample.txt\"` under \
                `[samples]`, or pass `sample` to the command.";
            return Err(Error { data: Some(json!({ "needsSample": true })), ..refusal(message) });
        }
        let task = self.task(argument.uri.clone());
        let rival =
            argument.compare.as_deref().filter(|it| !it.is_empty()).map(|it| task.db.file(&self.sample_path(file, it)));
        Ok(Task { sample, traces: argument.trace, rival, ..task })
    }

    pub(super) fn task(&self, uri: Uri) -> Task {
        let db = self.db.fork();
        let (file, shows_progress) = (db.file(&from_proto::path(&uri)), self.client.work_done_progress);
        Task { db, file, uri, sample: None, traces: false, rival: None, shows_progress }
    }

    /// A relative path starts from the script's folder, or else from a folder of the workspace.
    fn sample_path(&self, script: File, written: &str) -> PathBuf {
        if let Some(uri) = written.parse::<Uri>().ok().filter(|_| written.starts_with("file:")) {
            return from_proto::path(&uri);
        }
        let own = script.path(&self.db).parent().filter(|folder| folder.has_root());
        let folders = own.into_iter().chain(self.roots.iter().map(PathBuf::as_path)).chain([Path::new(".")]);
        let places = Vec::from_iter(folders.map(|folder| runner::disk::absolute(&folder.join(written))));
        places.iter().find(|path| path.exists()).unwrap_or(&places[0]).clone()
    }

    /// Gives the JSON of `fxlab run`.
    pub(super) fn record(&mut self, Ran { task, input_bytes, outcome, report }: Ran) -> Value {
        let script = self.file(&task.uri);
        let problems = outcome.as_ref().map_or(Vec::new(), |outcome| self.run_diagnostics(&task.db, outcome));
        let past = self.history.scripts.entry(script).or_default();
        let (mut json, summary, details, printed) = match &outcome {
            Ok(outcome) => {
                let before =
                    outcome.size().and_then(|size| Some((past.sizes.insert(task.sample.clone()?, size)?, size)));
                let change =
                    before.map(|(before, now)| format!(" ({} since the last run)", display::change(before, now)));
                let summary = task.about_sample(outcome.summary() + &change.unwrap_or_default());
                let printed = String::from_utf8_lossy(&outcome.transcript.printed).into_owned();
                (outcome.json(&task.db), summary, details(&task.db, outcome), printed)
            }
            Err(rejection) => {
                let lines = rejection.findings.iter().map(|it| line(&task.db, "error", &Problem::of_finding(it)));
                let summary = format!(
                    "not run: the {} has {}",
                    rejection.kind,
                    analysis::text::count(rejection.findings.len(), "error")
                );
                (failed_to_compile(&task.db, rejection, input_bytes), summary, lines.collect(), String::new())
            }
        };
        let [summary, details, printed] = [summary, details, printed].map(|text| display::escape_controls(&text));
        (past.sample, past.summary, past.problems) = (task.sample.clone(), Some(summary.clone()), problems);
        if !is_program(&self.db, script) {
            self.history.last_sample.clone_from(&task.sample);
        }
        let success = outcome.is_ok_and(|outcome| outcome.is_success());
        if let Some(path) = &report {
            json["report"] = path.to_string_lossy().into();
        }
        self.announce(DidRunParams { uri: task.uri, sample: task.sample, success, summary, details, printed, report });
        self.recheck(None);
        self.ask_to_refresh();
        json
    }

    /// For a command that has no run to record.
    pub(super) fn conclude(&mut self, task: Task, success: bool, summary: String, details: String) {
        let past = self.history.scripts.entry(self.file(&task.uri)).or_default();
        (past.sample, past.summary) = (task.sample.clone(), Some(summary.clone()));
        self.history.last_sample.clone_from(&task.sample);
        let (uri, sample) = (task.uri, task.sample);
        self.announce(DidRunParams { uri, sample, success, summary, details, printed: String::new(), report: None });
        self.ask_to_refresh();
    }

    fn announce(&self, run: DidRunParams) {
        if self.client.did_run {
            return self.outbox.notify::<DidRun>(run);
        }
        let typ = if run.success { MessageType::INFO } else { MessageType::ERROR };
        self.outbox
            .notify::<LogMessage>(LogMessageParams { typ: MessageType::INFO, message: run.printed + &run.details });
        self.outbox.notify::<ShowMessage>(ShowMessageParams { typ, message: run.summary });
        run.report.iter().for_each(|path| self.show_page(path));
    }

    fn show_page(&self, path: &Path) {
        match Uri::from_file_path(path).filter(|_| self.client.show_document) {
            Some(uri) => {
                let params = ShowDocumentParams { uri, external: Some(true), take_focus: None, selection: None };
                self.outbox.request::<ShowDocument>(params);
            }
            None => {
                let message = format!("The report is in {}", path.display());
                self.outbox.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::INFO, message });
            }
        }
    }

    /// Leaves out those in files that have been edited during the run.
    fn run_diagnostics(
        &self,
        fork: &Database,
        Outcome { transcript, .. }: &Outcome,
    ) -> Vec<(File, Source, Diagnostic)> {
        let view = |file: File| {
            Some(self.view(self.db.file(file.path(fork)))).filter(|it| it.file.text(&self.db) == file.text(fork))
        };
        let convert = |(problem, severity, code): (&Problem, _, _)| {
            let callers = problem.stack.iter().skip(1);
            let callers = callers.map(|(name, at)| {
                (view(at.file).and_then(|it| it.location(at.range)), format!("called from `{name}`"))
            });
            let view = view(problem.location.file)?;
            let diagnostic = view.bare_diagnostic(problem.location.range, severity, code, problem.sentence(), callers);
            Some((view.file, view.file.source(&self.db).clone(), diagnostic))
        };
        let warnings = transcript.warnings.iter().map(|it| (it, Severity::Warning, "run-warning"));
        warnings
            .chain(transcript.error.iter().map(|it| (it, Severity::Error, "run-fault")))
            .filter_map(convert)
            .collect()
    }
}

fn details(db: &dyn Db, outcome: &Outcome) -> String {
    let warnings = outcome.transcript.warnings.iter().map(|it| line(db, "warning", it));
    let problems: String = warnings.chain(outcome.transcript.error.iter().map(|it| line(db, "error", it))).collect();
    outcome.text(db) + &problems
}

fn line(db: &dyn Db, level: &str, problem: &Problem) -> String {
    format!("{}: {level}: {}\n", Place::of(db, problem.location), problem.sentence())
}
