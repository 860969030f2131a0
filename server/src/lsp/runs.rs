//! Keeps and shows what came of a run from the editor.

use std::path::{Path, PathBuf};

use analysis::diagnostics::Severity;
use analysis::{Database, Db, File, paths};
use runner::run::{Kind, Outcome, Problem, Run, Runs, rejection_json};
use runner::{Error, display};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp_server::ls_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp_server::ls_types::request::ShowDocument;
use tower_lsp_server::ls_types::*;

use super::baseline::{Comparison, Version};
use super::history::RunDiagnostic;
use super::session::Session;
use super::task::{Finished, Measured, Rejected, Task};

/// Sent after each run, to a client with the capability `experimental.fxlabDidRun`.
enum DidRun {}

impl Notification for DidRun {
    type Params = DidRunParams;
    const METHOD: &'static str = "fxlab/didRun";
}

#[derive(Serialize, Deserialize)]
struct DidRunParams {
    uri: Uri,
    /// The first of the samples. A program may run without one.
    #[serde(skip_serializing_if = "Option::is_none")]
    sample: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    project: Option<PathBuf>,
    #[serde(flatten)]
    result: Shown,
}

/// What the user is told of a command.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Shown {
    success: bool,
    /// It has one line.
    summary: String,
    /// The result as the command line prints it.
    details: String,
    printed: String,
    /// What the rows' `baseline_size` comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<String>,
    rows: Vec<Row>,
    /// The page that `fxlab.report` has written.
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    sample: PathBuf,
    input_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline_size: Option<u64>,
    success: bool,
    summary: String,
}

impl Shown {
    /// For a command that has no table of runs.
    pub(super) fn text(success: bool, summary: String, details: String) -> Self {
        Self { success, summary, details, ..Self::default() }
    }

    fn of_runs(task: &Task, Measured { target, runs, comparison, report }: &Measured) -> Self {
        let (mut summary, mut details) = (task.introduce(&runs.summary()), runs.text(&task.db));
        let mut baseline = None;
        match (comparison, runs.baseline_size().zip(runs.size())) {
            (Comparison::Against(kind), total) => {
                baseline = runs.list.iter().any(|run| run.baseline_size.is_some()).then(|| kind.name().to_owned());
                if let Some((before, after)) = total {
                    summary += &format!(" ({} {})", display::change(before, after), kind.phrase());
                }
            }
            (Comparison::Unavailable(reason), _) => summary += &format!(" (no baseline: {reason})"),
        }
        details.extend(runs.outcomes().flat_map(problems).map(|found| found.line(&task.db)));
        if let Some(project) = target.unused_project(&task.db) {
            summary += &format!("; alone, not in {}", paths::file_name(project.path(&task.db)));
        }
        let printed = runs.outcomes().map(|outcome| String::from_utf8_lossy(&outcome.transcript.printed)).collect();
        let rows = runs.list.iter().filter_map(Row::of).collect();
        Self { success: runs.is_success(), summary, details, printed, baseline, rows, report: report.clone() }
    }
}

impl Row {
    fn of(Run { sample, outcome, baseline_size }: &Run) -> Option<Self> {
        Some(Self {
            sample: sample.as_ref()?.path.clone(),
            input_bytes: outcome.input_bytes,
            size: outcome.size().filter(|_| !outcome.is_idle()),
            baseline_size: *baseline_size,
            success: outcome.is_success(),
            summary: display::escape_controls(&outcome.summary()),
        })
    }
}

impl Session {
    /// Gives the JSON of `fxlab run`.
    pub(super) fn record(&mut self, Finished { task, result }: Finished) -> Value {
        let measured = match result {
            Ok(measured) => measured,
            Err(rejected) => return self.record_rejection(task, rejected),
        };
        let mut json = measured.runs.json(&task.db);
        if let Some(path) = &measured.report {
            json["report"] = path.to_string_lossy().into();
        }
        self.show_problems(&task, measured.runs.outcomes());
        let shown = Shown::of_runs(&task, &measured);
        if has_size(&measured.runs) {
            let version = Version { db: task.db.clone(), target: measured.target };
            self.history.of(self.db.file(task.file.path(&task.db))).add_version(version);
        }
        self.conclude(task, shown);
        json
    }

    fn record_rejection(&mut self, task: Task, Rejected { rejection, input_bytes }: Rejected) -> Value {
        let json = rejection_json(&task.db, &rejection, input_bytes);
        let line = |finding| Found::error(Problem::of_finding(finding)).line(&task.db);
        let details = rejection.findings.iter().map(line).collect();
        let errors = analysis::text::count(rejection.findings.len(), "error");
        self.show_problems(&task, [].into_iter());
        self.conclude(
            task,
            Shown::text(false, format!("not run: the {} has {errors}", rejection.kind.name()), details),
        );
        json
    }

    /// Shows why work that builds on a run has failed, if the script is to blame. Any other error is given back.
    pub(super) fn record_failure(&mut self, task: Task, error: Error) -> Result<Value, Error> {
        match error {
            Error::Rejected(rejection) => {
                let input_bytes = task.open_samples().map_or(0, |samples| samples.length());
                Ok(self.record_rejection(task, Rejected { rejection, input_bytes }))
            }
            Error::Faulted(outcome) => {
                let (json, summary) = (outcome.json(&task.db), task.introduce(&outcome.summary()));
                let details = problems(&outcome).map(|found| found.line(&task.db)).collect();
                self.show_problems(&task, [&*outcome].into_iter());
                self.conclude(task, Shown::text(false, summary, details));
                Ok(json)
            }
            error => Err(error),
        }
    }

    /// Tells the user of a command's result, and keeps its summary for the lens.
    pub(super) fn conclude(&mut self, task: Task, mut result: Shown) {
        for text in [&mut result.summary, &mut result.details, &mut result.printed] {
            *text = display::escape_controls(text);
        }
        let script = self.file(&task.uri);
        self.history.of(script).summary = Some(result.summary.clone());
        self.history.note_samples(script, &task.samples, Kind::of(&task.db, task.file).is_ok_and(Kind::needs_sample));
        let project = task.project.map(|project| project.path(&task.db).to_owned());
        self.announce(DidRunParams { uri: task.uri, sample: task.samples.into_iter().next(), project, result });
        self.recheck(None);
        self.ask_to_refresh();
    }

    fn announce(&self, run: DidRunParams) {
        if self.client.did_run {
            return self.outbox.notify::<DidRun>(run);
        }
        let Shown { success, summary, details, printed, report, .. } = run.result;
        let typ = if success { MessageType::INFO } else { MessageType::ERROR };
        self.outbox.notify::<LogMessage>(LogMessageParams { typ: MessageType::INFO, message: printed + &details });
        self.outbox.notify::<ShowMessage>(ShowMessageParams { typ, message: summary });
        report.iter().for_each(|path| self.show_page(path));
    }

    fn show_page(&self, path: &Path) {
        match super::uri::from_path(path).filter(|_| self.client.show_document) {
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

    /// Replaces the diagnostics of the script's last run. Each place gets one, from the first sample that has it.
    fn show_problems<'a>(&mut self, task: &Task, outcomes: impl Iterator<Item = &'a Outcome>) {
        let mut found = Vec::<Found>::new();
        for next in outcomes.flat_map(problems).flat_map(Found::on_both_halves) {
            if found.iter().all(|known| (known.code, known.problem.location) != (next.code, next.problem.location)) {
                found.push(next);
            }
        }
        let diagnostics = found.iter().filter_map(|found| self.run_diagnostic(&task.db, found)).collect();
        self.history.of(self.db.file(task.file.path(&task.db))).problems = diagnostics;
    }

    /// It is `None` if the file has been edited during the run.
    fn run_diagnostic(&self, fork: &Database, Found { problem, severity, code }: &Found) -> Option<RunDiagnostic> {
        let view = |file: File| {
            let view = self.view(self.db.file(file.path(fork)));
            (view.file.text(&self.db) == file.text(fork)).then_some(view)
        };
        let callers = problem.stack.iter().skip(1).map(|(name, place)| (format!("called from `{name}`"), *place));
        let related = problem.related.clone().into_iter().chain(callers);
        let related = related.map(|(note, place)| (view(place.file).and_then(|view| view.location(place.range)), note));
        let view = view(problem.location.file)?;
        let diagnostic = view.bare_diagnostic(problem.location.range, *severity, code, problem.sentence(), related);
        Some(RunDiagnostic { file: view.file, source: view.file.source(&self.db).clone(), diagnostic })
    }
}

fn has_size(runs: &Runs) -> bool {
    runs.outcomes().any(|outcome| outcome.size().is_some())
}

/// A problem of a run, with how an editor shows it.
#[derive(Clone)]
struct Found {
    problem: Problem,
    severity: Severity,
    code: &'static str,
}

const LOSS_CODE: &str = "run-loses-data";

impl Found {
    fn error(problem: Problem) -> Self {
        Self { problem, severity: Severity::Error, code: "run-fault" }
    }

    /// Either half of a transform may be what loses the data, and either may be the open one.
    fn on_both_halves(self) -> Vec<Self> {
        let Some((_, decoder)) = self.problem.related.clone().filter(|_| self.code == LOSS_CODE) else {
            return vec![self];
        };
        let related = Some(("the encoder".to_owned(), self.problem.location));
        let mirror = Self { problem: Problem { location: decoder, related, ..self.problem.clone() }, ..self.clone() };
        vec![self, mirror]
    }

    fn line(&self, db: &dyn Db) -> String {
        self.problem.line(db, self.severity)
    }
}

fn problems(Outcome { transcript, .. }: &Outcome) -> impl Iterator<Item = Found> {
    let found = |severity, code| move |problem: &Problem| Found { problem: problem.clone(), severity, code };
    let losses = transcript.losses.iter().map(found(Severity::Error, LOSS_CODE));
    let warnings = transcript.warnings.iter().map(found(Severity::Warning, "run-warning"));
    losses.chain(warnings).chain(transcript.error.iter().cloned().map(Found::error))
}
