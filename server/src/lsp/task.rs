//! A command's work on a script. It has a database of its own, so that edits can go on meanwhile.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use analysis::language::Language;
use analysis::languages::fixscript;
use analysis::{Database, Db, File, config, paths};
use runner::cluster::Cluster;
use runner::report::{self, Side, WorthSection};
use runner::run::{Kind, Runs, Settings, Target};
use runner::worth::{self, Worth};
use runner::{Error, Portion, Progress, Rejection, Sample, Samples, disk, display, language_of};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc;
use tower_lsp_server::ls_types::Uri;
use vm::Cancel;

use super::baseline::{Baseline, Comparison};
use super::commands::Argument;
use super::requests::refusal;
use super::session::Session;
use super::worth::Figures;
use super::{from_proto, pages};

pub(super) struct Task {
    pub(super) db: Database,
    pub(super) file: File,
    pub(super) uri: Uri,
    pub(super) project: Option<File>,
    /// Files and folders. It is empty for a program that has none.
    pub(super) samples: Vec<PathBuf>,
    info: Option<i32>,
    first: Option<Portion>,
    trace: bool,
    /// The script that a report compares with.
    compare: Option<File>,
    /// Whether a report compares with the baseline, if it has no other script.
    compares_baseline: bool,
    baseline: Baseline,
    /// Whether a report measures what the contexts are worth, if the last `figures` do not hold for it.
    measures_worth: bool,
    figures: Option<Arc<Figures>>,
    pub(super) shows_progress: bool,
    pub(super) note: Note,
    /// Where trials run, if not here.
    pub(super) cluster: Option<Cluster>,
}

/// What a task has to say beside its progress.
#[derive(Clone, Default)]
pub(super) struct Note(Arc<Mutex<Option<String>>>);

impl Note {
    pub(super) fn set(&self, text: String) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(text);
    }

    pub(super) fn get(&self) -> Option<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// A script's text and its data, to tell whether an earlier result still holds.
#[derive(PartialEq)]
pub(super) struct Subject {
    pub(super) text: String,
    /// Each with the time of its last change.
    samples: Vec<(PathBuf, Option<SystemTime>)>,
    project: Option<PathBuf>,
    info: Option<i32>,
    first: Option<Portion>,
}

/// A task that has run, or whose script was to blame for not running.
pub(super) struct Finished {
    pub(super) task: Task,
    pub(super) result: Result<Measured, Rejected>,
}

pub(super) struct Measured {
    pub(super) target: Arc<Target>,
    pub(super) runs: Runs,
    pub(super) comparison: Comparison,
    /// The page that `fxlab.report` has written.
    pub(super) report: Option<PathBuf>,
}

pub(super) struct Rejected {
    pub(super) rejection: Rejection,
    pub(super) input_bytes: u64,
}

impl Task {
    pub(super) fn title(&self) -> String {
        let samples = self.samples_name().map(|name| format!(" on {name}"));
        paths::file_name(self.file.path(&self.db)) + &samples.unwrap_or_default()
    }

    pub(super) fn subject(&self) -> Subject {
        let dated = |path: &PathBuf| (path.clone(), path.metadata().and_then(|metadata| metadata.modified()).ok());
        Subject {
            text: self.file.text(&self.db).to_owned(),
            samples: self.samples.iter().map(dated).collect(),
            project: self.project.map(|project| project.path(&self.db).to_owned()),
            info: self.info,
            first: self.first,
        }
    }

    fn samples_name(&self) -> Option<String> {
        match &self.samples[..] {
            [] => None,
            [only] => Some(paths::file_name(only)),
            several => Some(format!("{} samples", several.len())),
        }
    }

    /// Puts the samples and the project in front of a summary.
    pub(super) fn introduce(&self, summary: &str) -> String {
        let project = self.project.map(|project| format!(" in {}", paths::file_name(project.path(&self.db))));
        match self.samples_name() {
            Some(samples) => format!("{samples}{}: {summary}", project.unwrap_or_default()),
            None => summary.to_owned(),
        }
    }

    pub(super) fn open_samples(&self) -> runner::Result<Samples> {
        Samples::choose(&self.db, self.file, &self.samples, Sample::open_ordinary)
    }

    pub(super) fn settings(&self, cancel: Cancel) -> Settings {
        let plain = Settings::new(&self.db, self.file, cancel);
        // The same argument serves every language, so a trace is ignored where there is none to give.
        let trace = self.trace && Kind::of(&self.db, self.file).is_ok_and(Kind::has_trace);
        Settings { info: self.info, first: self.first, trace, ..plain }
    }

    pub(super) fn compile(&self) -> runner::Result<Target> {
        Target::compile(&self.db, self.file, self.project)
    }

    pub(super) fn run(self, cancel: Cancel, progress: &Progress) -> runner::Result<Finished> {
        let settings = self.settings(cancel);
        self.finish(&settings, |task, samples| {
            let target = Arc::new(task.compile()?);
            let mut runs = target.run(&task.db, samples, &settings, progress, None)?;
            let comparison = task.baseline.compare(task, &target, &mut runs, &settings, progress);
            Ok(Measured { target, runs, comparison, report: None })
        })
    }

    pub(super) fn report(self, cancel: Cancel, progress: &Progress) -> runner::Result<Finished> {
        let settings = Settings { report: true, ..self.settings(cancel) };
        self.finish(&settings, |task, samples| task.make_report(samples, &settings, progress))
    }

    fn make_report(&self, samples: &Samples, settings: &Settings, progress: &Progress) -> runner::Result<Measured> {
        let target = Arc::new(self.compile()?);
        let known =
            self.figures.as_ref().filter(|figures| samples.list.len() == 1 && figures.subject == self.subject());
        // A page shows one sample, and `[samples]` may give several.
        let samples = &Samples { list: samples.list.iter().take(1).cloned().collect(), is_table: false };
        let version = (self.compares_baseline && self.compare.is_none()).then(|| self.baseline.version(self, &target));
        let version = version.transpose()?;
        let script = self.compare.map(|other| target.compile_alternative(&self.db, other)).transpose()?;
        let other = match (&version, &script) {
            (Some(version), _) => Some((&version.db, &*version.target)),
            (_, script) => script.as_ref().map(|script| (&self.db, script)),
        };

        let bytes_to_come = if other.is_some() { samples.length() } else { 0 };
        let run = |(db, target): (&Database, &Target)| target.run(db, samples, settings, progress, None);
        let mut runs = progress.with_more_to_come(bytes_to_come, || run((&self.db, &target)))?;
        let their_runs = other.filter(|_| runs.size().is_some()).map(run).transpose()?;
        if let Some(fault) = their_runs.as_ref().and_then(|theirs| theirs.list[0].outcome.transcript.error.as_ref()) {
            if version.is_some() {
                return Err(Error::Invalid(format!("{} faults: {}", self.baseline.name(), fault.sentence())));
            }
            runs.list[0].outcome.transcript.error = Some(fault.clone());
        }

        let mut theirs = other.zip(their_runs.as_ref()).map(|((db, target), runs)| Side::new(db, target, runs));
        if let (Some(side), Some(version), Some(runs)) = (&mut theirs, &version, &their_runs) {
            side.name = self.baseline.name().to_owned();
            self.baseline.remember(self, &version.target, runs, settings);
        }
        let mut own = Side::new(&self.db, &target, &runs);
        own.worth = known.map(|figures| figures.section.clone());
        if self.measures_worth && own.worth.is_none() && target.kind() == Kind::Model && runs.size().is_some() {
            let request = worth::Request { is_exact: false, cluster: self.cluster.clone() };
            let worth = Worth::measure(&self.db, &target, samples, settings, &request, progress)?;
            own.worth = Some(WorthSection::of(&self.db, &worth));
        }
        let page = report::render(&own, theirs.as_ref(), &settings.options)?;
        let report = page.map(|page| pages::keep(self.file.path(&self.db), &page)).transpose()?;
        let comparison = self.baseline.compare(self, &target, &mut runs, settings, progress);
        Ok(Measured { target, runs, comparison, report })
    }

    /// Does the work on the samples. A script that does not compile is a result, and any other error is not.
    fn finish(
        self,
        settings: &Settings,
        work: impl FnOnce(&Self, &Samples) -> runner::Result<Measured>,
    ) -> runner::Result<Finished> {
        let samples = self.open_samples()?;
        let result = match work(&self, &samples) {
            _ if settings.options.cancel.is_cancelled() => return Err(Error::Cancelled),
            Err(Error::Rejected(rejection)) => Err(Rejected { rejection, input_bytes: samples.length() }),
            result => Ok(result?),
        };
        Ok(Finished { task: self, result })
    }

    /// The arguments with which `fxlab dap` debugs what [`Self::run`] would run.
    pub(super) fn launch_configuration(&self) -> Value {
        let db = &self.db;
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let mut configuration = json!({
            "type": "fxlab",
            "request": "launch",
            "name": self.title(),
            "program": text(self.file.path(db)),
            "language": Language::of(db, self.file).map(Language::id),
            "project": self.project.map(|project| text(project.path(db))),
            "sample": self.samples.first().map(|sample| text(sample)),
            "info": self.info,
            "first": self.first.map(|first| first.to_string()),
            "allowRead": Vec::from_iter(db.trusted_folders().iter().map(|folder| text(folder))),
        });
        // Some clients cannot keep a `null` in a configuration.
        configuration.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        configuration
    }

    pub(super) fn expand(self, cancel: Cancel) -> runner::Result<Value> {
        let (db, file) = (&self.db, self.file);
        if language_of(db, file)? != fixscript::LANGUAGE {
            return Err(Error::Invalid("only FixScript has token processors".into()));
        }
        let text = fixscript::expand(db, file, cancel).map_err(|error| {
            Error::Invalid(format!("line {}: {}", file.lines(db).line(error.range.start()) + 1, error.message))
        })?;
        Ok(json!({ "text": text }))
    }
}

impl Session {
    /// A task that needs no sample.
    pub(super) fn task(&mut self, uri: Uri) -> Task {
        let (db, script) = (self.db.fork(), self.file(&uri));
        let note = Note::default();
        Task {
            file: db.file(script.path(&self.db)),
            db,
            uri,
            project: None,
            samples: Vec::new(),
            info: None,
            first: None,
            trace: false,
            compare: None,
            compares_baseline: false,
            baseline: self.history.baseline(script),
            measures_worth: false,
            figures: self.history.figures(script).cloned(),
            shows_progress: self.client.work_done_progress,
            cluster: self.settings.cluster(note.clone()),
            note,
        }
    }

    pub(super) fn prepare(&mut self, argument: &Argument) -> jsonrpc::Result<Task> {
        self.reread();
        let script = self.file(&argument.uri);
        let samples = self.choose_samples(script, argument.samples())?;
        let task = self.task(argument.uri.clone());
        let named_file = |written: &Option<String>| {
            let written = written.as_deref().filter(|written| !written.is_empty())?;
            Some(task.db.file(&self.resolve_path(script, written)))
        };
        Ok(Task {
            project: named_file(&argument.project),
            compare: named_file(&argument.compare),
            samples,
            info: argument.info,
            first: argument.first,
            trace: argument.trace,
            compares_baseline: argument.compare_baseline,
            measures_worth: argument.worth,
            ..task
        })
    }

    /// Takes the named samples, or else those of the settings, or else those that were used last.
    fn choose_samples<'a>(&self, script: File, named: impl Iterator<Item = &'a str>) -> jsonrpc::Result<Vec<PathBuf>> {
        let named = Vec::from_iter(named.map(|written| self.resolve_path(script, written)));
        let configured = config::of(&self.db, script).samples(script.path(&self.db));
        let configured = Vec::from_iter(configured.iter().map(|setting| setting.path.clone()));
        let kind = Kind::of(&self.db, script).map_err(|error| refusal(error.to_string()))?;
        let mut used = self.history.last_samples(script, kind.needs_sample());
        used.retain(|path| path.exists());
        let chosen = [named, configured, used].into_iter().find(|paths| !paths.is_empty()).unwrap_or_default();
        if !chosen.is_empty() || !kind.needs_sample() {
            return Ok(chosen);
        }
        let message = match Samples::default().require(&self.db, script) {
            Err(Error::Invalid(cause)) => display::escape_controls(&cause),
            _ => "There is no sample to run on yet. Name one in fxlab.toml, as `\"*.cfg\" = \"sample.txt\"` under \
                `[samples]`, or pass `sample` to the command."
                .to_owned(),
        };
        Err(jsonrpc::Error { data: Some(json!({ "needsSample": true })), ..refusal(message) })
    }

    /// A relative path starts from the script's folder, or else from a folder of the workspace.
    fn resolve_path(&self, script: File, written: &str) -> PathBuf {
        if let Some(uri) = written.parse::<Uri>().ok().filter(|_| written.starts_with("file:")) {
            return from_proto::path(&uri);
        }
        let own = script.path(&self.db).parent().filter(|folder| folder.has_root());
        let folders = own.into_iter().chain(self.roots.iter().map(PathBuf::as_path)).chain([Path::new(".")]);
        let places = Vec::from_iter(folders.map(|folder| disk::absolute(&folder.join(written))));
        places.iter().find(|path| path.exists()).unwrap_or(&places[0]).clone()
    }
}
