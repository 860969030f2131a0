//! What a run is measured against: another version of the same script.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use analysis::language::Language;
use analysis::{Database, Db, FileSystem};
use runner::disk::Disk;
use runner::git::GitHead;
use runner::run::{Runs, Settings, Target};
use runner::{Error, Portion, Progress, Result, Sample, Samples};
use serde::{Deserialize, Serialize};

use super::task::Task;

/// An entry shares its code with the others of its run, so this many take little memory.
const MAX_KNOWN_SIZES: usize = 512;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum BaselineKind {
    /// The run before, on the same data.
    #[default]
    Last,
    Pinned,
    Saved,
    Head,
}

/// A script with all the files around it, as they were at some time.
#[derive(Clone)]
pub(super) struct Version {
    pub(super) db: Database,
    pub(super) target: Arc<Target>,
}

/// A script's baseline, as a task takes it along.
pub(super) struct Baseline {
    pub(super) kind: BaselineKind,
    /// The pinned version, or else the latest that have run, the newest last.
    pub(super) versions: Vec<Version>,
    pub(super) sizes: KnownSizes,
}

/// What came of looking for the baseline's sizes. Those that were found are in the runs.
pub(super) enum Comparison {
    Against(BaselineKind),
    /// The text says why there is none.
    Unavailable(String),
}

impl BaselineKind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Last => "the last run",
            Self::Pinned => "the pinned run",
            Self::Saved => "the saved file",
            Self::Head => "HEAD",
        }
    }

    /// The words that follow a change.
    pub(super) fn phrase(self) -> String {
        format!("{} {}", if self == Self::Last { "since" } else { "against" }, self.name())
    }
}

impl Baseline {
    pub(super) fn name(&self) -> &'static str {
        self.kind.name()
    }

    /// Gives each run the baseline's size. The baseline runs only on samples on which its code has not yet run.
    pub(super) fn compare(
        &self,
        task: &Task,
        target: &Arc<Target>,
        runs: &mut Runs,
        settings: &Settings,
        progress: &Progress,
    ) -> Comparison {
        if self.kind == BaselineKind::Last {
            // A report only looks closer at the last run, so it keeps that run's change.
            let is_candidate = |known: &Target| !settings.report || !known.has_same_code(target);
            for run in &mut runs.list {
                run.baseline_size =
                    run.sample.as_ref().and_then(|it| self.sizes.find(task, it, settings, is_candidate));
            }
        }
        self.remember(task, target, runs, settings);
        if self.kind == BaselineKind::Last || runs.outcomes().all(|outcome| outcome.size().is_none()) {
            return Comparison::Against(self.kind);
        }
        match self.version(task, target).and_then(|version| self.measure(task, &version, runs, settings, progress)) {
            Ok(()) => Comparison::Against(self.kind),
            Err(error) => Comparison::Unavailable(error.to_string()),
        }
    }

    fn measure(
        &self,
        task: &Task,
        Version { db, target }: &Version,
        runs: &mut Runs,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<()> {
        let settings = Settings { report: false, ..settings.for_baseline() };
        for run in &mut runs.list {
            let Some(sample) = &run.sample else { continue };
            run.baseline_size = self.sizes.find(task, sample, &settings, |known| known.has_same_code(target));
            if run.baseline_size.is_none() {
                let samples = Samples { list: vec![sample.clone()], is_table: false };
                let theirs = target.run(db, &samples, &settings, progress, None)?;
                if let Some(fault) = &theirs.list[0].outcome.transcript.error {
                    return Err(Error::Invalid(format!("{} stops: {}", self.name(), fault.sentence())));
                }
                run.baseline_size = theirs.size();
                self.remember(task, target, &theirs, &settings);
            }
        }
        Ok(())
    }

    /// The baseline's script, ready to run in the task's project.
    pub(super) fn version(&self, task: &Task, current: &Target) -> Result<Version> {
        let path = task.file.path(&task.db);
        let read_from = |system: Arc<dyn FileSystem>| {
            let mut db = task.db.with_file_system(system);
            db.state_language(db.file(path), Language::of(&task.db, task.file));
            db
        };
        let db = match self.kind {
            BaselineKind::Saved => read_from(Arc::new(Disk::default())),
            BaselineKind::Head => read_from(Arc::new(GitHead::with(path)?)),
            BaselineKind::Pinned | BaselineKind::Last => {
                let is_wanted = |it: &&Version| self.kind == BaselineKind::Pinned || !it.target.has_same_code(current);
                let version = self.versions.iter().rfind(is_wanted);
                version.ok_or_else(|| Error::Invalid("no other version of this script has run yet".into()))?.db.clone()
            }
        };
        let project = task.project.map(|project| db.file(project.path(&task.db)));
        match Target::compile(&db, db.file(path), project) {
            Ok(target) => Ok(Version { db, target: Arc::new(target) }),
            // Its findings belong to another database, so they must not be shown as the script's own.
            Err(Error::Rejected(_)) => Err(Error::Invalid(format!("{} has errors", self.name()))),
            Err(error) => Err(error),
        }
    }

    pub(super) fn remember(&self, task: &Task, target: &Arc<Target>, runs: &Runs, settings: &Settings) {
        let mut known = self.sizes.lock();
        for run in &runs.list {
            if let (Some(sample), Some(size)) = (&run.sample, run.outcome.size()) {
                known.push_back(KnownSize { input: Input::of(task, sample, settings), target: target.clone(), size });
            }
        }
        let excess = known.len().saturating_sub(MAX_KNOWN_SIZES);
        known.drain(..excess);
    }
}

/// The sizes that a script's versions have given, the newest last. Clones share them.
#[derive(Clone, Default)]
pub(super) struct KnownSizes(Arc<Mutex<VecDeque<KnownSize>>>);

struct KnownSize {
    input: Input,
    target: Arc<Target>,
    size: u64,
}

/// All that decides a size, besides the code.
#[derive(PartialEq)]
struct Input {
    path: PathBuf,
    length: u64,
    modified: Option<SystemTime>,
    project: Option<PathBuf>,
    info: Option<i32>,
    first: Option<Portion>,
}

impl Input {
    fn of(task: &Task, sample: &Sample, settings: &Settings) -> Self {
        Self {
            path: sample.path.clone(),
            length: sample.length,
            modified: sample.path.metadata().and_then(|metadata| metadata.modified()).ok(),
            project: task.project.map(|project| project.path(&task.db).to_owned()),
            info: settings.info.or(sample.info),
            first: settings.first,
        }
    }
}

impl KnownSizes {
    fn lock(&self) -> MutexGuard<'_, VecDeque<KnownSize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find(
        &self,
        task: &Task,
        sample: &Sample,
        settings: &Settings,
        accepts: impl Fn(&Target) -> bool,
    ) -> Option<u64> {
        let input = Input::of(task, sample, settings);
        self.lock().iter().rfind(|known| known.input == input && accepts(&known.target)).map(|known| known.size)
    }
}
