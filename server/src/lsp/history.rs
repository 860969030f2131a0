//! What the server remembers of each script's runs.

use std::path::PathBuf;

use analysis::text::Source;
use analysis::{Db, File};
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::Diagnostic;

#[derive(Default)]
pub(super) struct History {
    pub(super) last_sample: Option<PathBuf>,
    pub(super) scripts: FxHashMap<File, Past>,
}

#[derive(Default)]
pub(super) struct Past {
    pub(super) sample: Option<PathBuf>,
    pub(super) sizes: FxHashMap<PathBuf, u64>,
    pub(super) summary: Option<String>,
    /// Each with the file that it is in, and the text that it is true of.
    pub(super) problems: Vec<(File, Source, Diagnostic)>,
}

impl History {
    pub(super) fn summary(&self, script: File) -> Option<&str> {
        self.scripts.get(&script)?.summary.as_deref()
    }

    fn problems(&self) -> impl Iterator<Item = &(File, Source, Diagnostic)> {
        self.scripts.values().flat_map(|past| &past.problems)
    }

    pub(super) fn files_with_problems(&self) -> impl Iterator<Item = File> {
        self.problems().map(|problem| problem.0)
    }

    pub(super) fn problems_in<'a>(&'a self, db: &'a dyn Db, file: File) -> impl Iterator<Item = &'a Diagnostic> {
        self.problems().filter(move |it| it.0 == file && it.1.text() == file.text(db)).map(|it| &it.2)
    }

    pub(super) fn forget_problems_in(&mut self, file: File) {
        self.scripts.values_mut().for_each(|past| past.problems.retain(|problem| problem.0 != file));
    }
}
