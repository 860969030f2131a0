//! Keeps the list of the workspace's source files current, whether or not the client watches files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use runner::{threads, walk};

use super::session::Session;
use super::worker::POLL_COST_RATIO;

/// A user does not notice a search as short as this before an answer.
const MAX_UNNOTICED_SEARCH: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Searches {
    /// How many are under way, each on a thread of its own.
    running: usize,
    /// When the last search of the present roots ended, and how long it took.
    last: Option<(Instant, Duration)>,
}

struct Search {
    roots: Vec<PathBuf>,
    found: Vec<PathBuf>,
    time: Duration,
}

impl Search {
    fn run(roots: Vec<PathBuf>) -> Self {
        let start = Instant::now();
        let found = roots.iter().flat_map(|root| walk::sources(root)).flatten().collect();
        Self { roots, found, time: start.elapsed() }
    }
}

impl Session {
    /// Searches in the background, after the roots have changed.
    pub(super) fn restart_search(&mut self) {
        self.searches.last = None;
        self.spawn_search();
    }

    /// Searches again in the background, unless that would take more than its share of the time.
    pub(super) fn poll_sources(&mut self) {
        let is_due = self.searches.last.is_some_and(|(end, time)| end.elapsed() > POLL_COST_RATIO * time);
        if is_due && self.searches.running == 0 {
            self.spawn_search();
        }
    }

    /// Prepares for a request about the whole workspace. In a huge one, the last search has to do.
    pub(super) fn finish_search(&mut self) {
        self.poll_disk();
        if self.searches.last.is_none_or(|(_, time)| time < MAX_UNNOTICED_SEARCH) {
            self.end_search(Search::run(self.roots.clone()));
        }
    }

    /// Prepares for a request that must not miss a file, however long the search takes.
    pub(super) fn search_now(&mut self) {
        self.reread();
        self.end_search(Search::run(self.roots.clone()));
    }

    /// Takes note of files that have been created, changed or deleted.
    pub(super) fn note_paths(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        let noted = paths.into_iter().filter(|path| walk::has_known_extension(path) && self.is_below_a_root(path));
        self.set_sources(noted.chain(self.sources.iter().cloned()).collect());
        self.reread();
        self.recheck(None);
    }

    fn spawn_search(&mut self) {
        self.searches.running += 1;
        let (roots, worker) = (self.roots.clone(), self.worker.clone());
        threads::spawn(move || {
            let search = Search::run(roots);
            worker.tell(|session| {
                session.searches.running -= 1;
                session.end_search(search);
            });
        });
    }

    fn end_search(&mut self, Search { roots, mut found, time }: Search) {
        if roots != self.roots {
            return;
        }
        self.searches.last = Some((Instant::now(), time));
        found.sort();
        // A file that the client has named stays, even if the search has passed it over or was too early for it.
        let missed = self.sources.iter().filter(|path| found.binary_search(path).is_err());
        let kept = Vec::from_iter(missed.filter(|path| self.is_below_a_root(path) && path.exists()).cloned());
        self.set_sources([found, kept].concat());
    }

    fn set_sources(&mut self, mut sources: Vec<PathBuf>) {
        sources.sort();
        sources.dedup();
        if sources == self.sources {
            return;
        }
        tracing::info!("the workspace has {} files that may be sources", sources.len());
        self.sources = sources;
        self.db.set_workspace(&self.sources);
        self.recheck(None);
        if !self.open.is_empty() {
            self.ask_to_refresh();
        }
    }

    fn is_below_a_root(&self, path: &Path) -> bool {
        self.roots.iter().any(|root| path.starts_with(root))
    }
}
