//! Keeps machines between checks, so that an edit loads neither the processors nor the imports again.
//!
//! A check loads a file's parts one by one, and then the file. It starts from a copy of the snapshot
//! that has most of them already, and whose files are all unchanged. So processors are in a state that
//! some program would bring them to, never see a file twice, and are not spoilt by a cancelled check.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;
use syntax::fixscript::RequestKind;
use vm::fixscript::Machine;
use vm::{Limit, Limits, Options};

use super::{Loaded, Loader, MAX_IMPORT_DEPTH, Script};
use crate::languages::fixscript::lower::Signature;
use crate::languages::fixscript::roots::{self, Root};
use crate::{Db, File, config};

/// How many snapshots with processors are kept. As many without processors are kept too.
const MAX_SNAPSHOTS: usize = 8;

/// The one that was used last comes last.
#[derive(Default)]
struct Cache(Mutex<Vec<Kept>>);

struct Kept {
    snapshot: Arc<Snapshot>,
    /// Whether it stays when a check has gone on from it, since what comes after it is likely to change.
    is_fallback: bool,
}

/// All that loading depends on, besides the scripts.
#[derive(Clone, PartialEq)]
struct Conditions {
    root: Root,
    host_functions: FxHashSet<Signature>,
    host_patterns: Vec<String>,
    limits: Limits,
    source_kib: u64,
    /// A file that needs none is checked at once, so it must not have to copy a large machine.
    has_processors: bool,
}

#[derive(Clone)]
struct Snapshot {
    conditions: Conditions,
    machine: Machine,
    loaded: Loaded,
}

impl Cache {
    fn snapshots(&self) -> MutexGuard<'_, Vec<Kept>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn best(&self, db: &dyn Db, conditions: &Conditions, steps: &[File]) -> Option<Arc<Snapshot>> {
        let mut candidates = Vec::from_iter(self.snapshots().iter().map(|it| it.snapshot.clone()));
        candidates.retain(|it| it.conditions == *conditions);
        candidates.sort_by_cached_key(|it| steps.iter().filter(|&&step| it.script(db, step).is_some()).count());
        while let Some(stale) = candidates.pop_if(|it| !it.is_current(db)) {
            self.snapshots().retain(|it| !Arc::ptr_eq(&it.snapshot, &stale));
        }
        candidates.pop()
    }

    /// It takes the place of the snapshot that it has grown from.
    fn keep(&self, snapshot: &Arc<Snapshot>, parent: &Arc<Snapshot>, mut is_fallback: bool) {
        let mut snapshots = self.snapshots();
        is_fallback |= snapshots.extract_if(.., |it| Arc::ptr_eq(&it.snapshot, snapshot)).any(|it| it.is_fallback);
        snapshots.retain(|it| it.is_fallback || !Arc::ptr_eq(&it.snapshot, parent));
        snapshots.push(Kept { snapshot: snapshot.clone(), is_fallback });
        let is_alike = |it: &Kept| it.snapshot.conditions.has_processors == snapshot.conditions.has_processors;
        if let Some(oldest) = (0..snapshots.len()).rev().filter(|&it| is_alike(&snapshots[it])).nth(MAX_SNAPSHOTS) {
            snapshots.remove(oldest);
        }
    }
}

impl Snapshot {
    fn script(&self, db: &dyn Db, file: File) -> Option<&Arc<Script>> {
        self.loaded.scripts.get(file.path(db))
    }

    /// Asking also makes the query that is running depend on these files.
    fn is_current(&self, db: &dyn Db) -> bool {
        let is_same = |file: File, text: &str| file.exists(db) && file.text(db) == text;
        self.loaded.sources.iter().all(|(path, source)| is_same(db.file(path), source.text()))
            && self.loaded.absent.iter().all(|name| self.conditions.root.open(db, name).is_err())
            && self.loaded.found.iter().all(|(name, path)| self.conditions.root.file(db, name) == Some(db.file(path)))
    }
}

/// Lists `file` and all that it needs, each file after those that it asks for.
fn add_steps(db: &dyn Db, root: &Root, file: File, depth: usize, seen: &mut FxHashSet<File>, steps: &mut Vec<File>) {
    if depth < MAX_IMPORT_DEPTH && seen.insert(file) {
        let requests = roots::requests(db, file).iter().filter(|it| it.kind != RequestKind::Optional);
        let parts = requests.filter_map(|request| root.open(db, &request.name).ok());
        parts.for_each(|part| add_steps(db, root, part, depth + 1, seen, steps));
        steps.push(file);
    }
}

/// Compiles a file for its errors. Unlike a run, it loads the file's imports before it processes the file.
pub(crate) fn check(db: &dyn Db, file: File) -> Arc<Script> {
    let (cache, &config::Config { limits, source_kib, .. }) = (db.caches().get::<Cache>(), config::of(db, file));
    let options = Options { limits, cancel: db.cancel().clone(), ..Options::default() };
    let (mut loader, mut steps) = (Loader::new(db, file, &options, None), Vec::new());
    add_steps(db, loader.root, file, 0, &mut FxHashSet::default(), &mut steps);
    let (root, host_functions) = (loader.root.clone(), loader.host_functions.clone());
    let host_patterns = loader.host_patterns.iter().map(|pattern| pattern.text.clone()).collect();
    let conditions = Conditions {
        root,
        host_functions,
        host_patterns,
        limits,
        source_kib,
        has_processors: roots::needs_processors(db, file),
    };
    let mut latest = (cache.best(db, &conditions, &steps))
        .unwrap_or_else(|| Arc::new(Snapshot { conditions, machine: Machine::default(), loaded: Loaded::default() }));
    for step in steps {
        if latest.script(db, step).is_some() {
            continue;
        } else if step.source(db).is_from_editor() {
            cache.keep(&latest, &latest, true);
        }
        let mut next = Snapshot::clone(&latest);
        next.machine.allow(Limit::ProcessorSteps, Limit::ProcessorMib, &options);
        loader.loaded = next.loaded;
        let script = loader.load(&mut next.machine, step);
        if options.cancel.is_cancelled() {
            return script;
        }
        let parent =
            std::mem::replace(&mut latest, Arc::new(Snapshot { loaded: std::mem::take(&mut loader.loaded), ..next }));
        cache.keep(&latest, &parent, script.items.as_ref().is_some_and(|items| items.process_tokens().is_some()));
    }
    latest.script(db, file).expect("the file is the last step").clone()
}
