//! What the server remembers of each script's runs.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::text::Source;
use analysis::{Db, File};
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::Diagnostic;

use super::baseline::{Baseline, BaselineKind, KnownSizes, Version};
use super::worth::Figures;

/// A picker's first screen holds about this many.
const MAX_RECENT_SAMPLES: usize = 8;

#[derive(Default)]
pub(super) struct History {
    /// The samples of the latest run that needed any, whichever script that was.
    last_samples: Vec<PathBuf>,
    /// The newest comes first.
    pub(super) recent_samples: Vec<PathBuf>,
    scripts: FxHashMap<File, ScriptHistory>,
}

#[derive(Default)]
pub(super) struct ScriptHistory {
    samples: Vec<PathBuf>,
    pub(super) summary: Option<String>,
    pub(super) problems: Vec<RunDiagnostic>,
    pub(super) figures: Option<Arc<Figures>>,
    baseline: BaselineKind,
    /// The last version that has run comes last, after the one before it that had other code.
    versions: Vec<Version>,
    pinned: Option<Version>,
    sizes: KnownSizes,
}

/// A fault or a warning of a run.
pub(super) struct RunDiagnostic {
    pub(super) file: File,
    /// The file's text at the time. The diagnostic is true only of that.
    pub(super) source: Source,
    pub(super) diagnostic: Diagnostic,
}

impl History {
    pub(super) fn of(&mut self, script: File) -> &mut ScriptHistory {
        self.scripts.entry(script).or_default()
    }

    pub(super) fn summary(&self, script: File) -> Option<&str> {
        self.scripts.get(&script)?.summary.as_deref()
    }

    pub(super) fn figures(&self, script: File) -> Option<&Arc<Figures>> {
        self.scripts.get(&script)?.figures.as_ref()
    }

    /// The script's own last samples. If it `may_borrow` and has none, they are another script's.
    pub(super) fn last_samples(&self, script: File, may_borrow: bool) -> Vec<PathBuf> {
        let own = self.scripts.get(&script).map(|history| &history.samples);
        let own = own.filter(|samples| samples.iter().any(|path| path.exists()));
        own.or(may_borrow.then_some(&self.last_samples)).cloned().unwrap_or_default()
    }

    /// Samples that are `shared` serve other scripts that have none.
    pub(super) fn note_samples(&mut self, script: File, samples: &[PathBuf], is_shared: bool) {
        self.of(script).samples = samples.to_vec();
        if is_shared {
            self.last_samples = samples.to_vec();
        }
        self.recent_samples.retain(|path| !samples.contains(path));
        self.recent_samples.splice(0..0, samples.iter().cloned());
        self.recent_samples.truncate(MAX_RECENT_SAMPLES);
    }

    pub(super) fn baseline(&mut self, script: File) -> Baseline {
        let history = self.of(script);
        let versions = history.pinned.clone().map_or_else(|| history.versions.clone(), |pinned| vec![pinned]);
        Baseline { kind: history.baseline, versions, sizes: history.sizes.clone() }
    }

    fn problems(&self) -> impl Iterator<Item = &RunDiagnostic> {
        self.scripts.values().flat_map(|history| &history.problems)
    }

    pub(super) fn files_with_problems(&self) -> impl Iterator<Item = File> {
        self.problems().map(|problem| problem.file)
    }

    pub(super) fn problems_in<'a>(&'a self, db: &'a dyn Db, file: File) -> impl Iterator<Item = &'a Diagnostic> {
        let is_current = move |problem: &&RunDiagnostic| problem.file == file && problem.source.text() == file.text(db);
        self.problems().filter(is_current).map(|problem| &problem.diagnostic)
    }

    pub(super) fn forget_problems_in(&mut self, file: File) {
        self.scripts.values_mut().for_each(|history| history.problems.retain(|problem| problem.file != file));
    }
}

impl ScriptHistory {
    pub(super) fn add_version(&mut self, version: Version) {
        self.versions.retain(|known| !known.target.has_same_code(&version.target));
        self.versions.drain(..self.versions.len().saturating_sub(1));
        self.versions.push(version);
    }

    /// The error is a whole message.
    pub(super) fn choose_baseline(&mut self, kind: BaselineKind) -> Result<(), &'static str> {
        self.pinned = match kind {
            BaselineKind::Pinned => Some(self.versions.last().ok_or("There is no run to pin yet.")?.clone()),
            _ => None,
        };
        self.baseline = kind;
        Ok(())
    }
}
