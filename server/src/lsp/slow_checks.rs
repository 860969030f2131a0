//! Checks that run scripts, as FixScript's token processors are. They work on a fork of the database
//! and a thread of their own, and an edit cancels them. Until one ends, its file shows what can be
//! told at once, beside the earlier errors that the edit has not touched.

use std::collections::VecDeque;
use std::path::PathBuf;

use analysis::diagnostics::{self, Diagnostic};
use analysis::text::Source;
use analysis::{Database, Db, File, TextRange, TextSize, config};
use runner::threads;
use rustc_hash::FxHashMap;
use tokio::sync::oneshot;
use vm::Cancel;

use super::session::Session;
use super::worker::{self, Worker};

#[derive(Default)]
pub(super) struct SlowChecks {
    results: FxHashMap<File, Checked>,
    /// A file stays here until its check has ended.
    wanted: VecDeque<File>,
    running: Option<Cancel>,
    /// These senders are dropped when a check ends, which wakes the pulls that wait for it.
    waiting: Vec<oneshot::Sender<()>>,
}

struct Checked {
    source: Source,
    diagnostics: Vec<Diagnostic>,
    is_current: bool,
}

/// The related files are given by their paths, since a fork has ids of its own.
type Portable = Vec<(Diagnostic, Vec<Option<PathBuf>>)>;

impl Session {
    /// Gives what is known now. If there is more to find, that is sought, and published when it is found.
    pub(super) fn findings(&mut self, file: File) -> Vec<Diagnostic> {
        let (db, checks) = (&self.db, &mut self.slow_checks);
        let Some(early) = diagnostics::early(db, file) else { return diagnostics::of(db, file).to_vec() };
        let known = checks.results.get(&file);
        if known.is_none_or(|it| !it.is_current) && !checks.wanted.contains(&file) {
            match self.open.contains_key(&file) {
                true => checks.wanted.push_front(file),
                false => checks.wanted.push_back(file),
            }
        }
        known.map_or_else(|| early.to_vec(), |known| known.for_text(file.text(db), early))
    }

    /// `edited` is `None` if anything may have changed.
    pub(super) fn outdate_slow_checks(&mut self, edited: Option<File>) {
        let edited = edited.filter(|file| !config::is_config(file.path(&self.db)));
        let is_affected = |file: File| {
            let is_part = |edited| self.document(file).is_some_and(|it| it.parts().contains(&edited));
            edited.is_none_or(|edited| edited == file || is_part(edited))
        };
        let current = self.slow_checks.results.iter().filter(|(_, checked)| checked.is_current).map(|(&file, _)| file);
        let outdated = Vec::from_iter(current.filter(|&file| is_affected(file)));
        let checks = &mut self.slow_checks;
        for file in outdated {
            checks.results.entry(file).and_modify(|it| it.is_current = false);
            // A client that pulls asks only for the file that it has changed.
            checks.wanted.extend(self.open.contains_key(&file).then_some(file));
        }
        checks.wanted.make_contiguous().sort_by_key(|&file| Some(file) != edited);
        checks.running.iter().for_each(Cancel::cancel);
    }

    /// Says whether it has started one.
    pub(super) fn start_slow_check(&mut self) -> bool {
        let checks = &mut self.slow_checks;
        let Some(&file) = checks.wanted.front().filter(|_| checks.running.is_none()) else { return false };
        let (fork, path, worker) = (self.db.fork(), file.path(&self.db).to_owned(), self.worker.clone());
        checks.running = Some(fork.cancel().clone());
        threads::spawn(move || check(&fork, path, &worker));
        true
    }

    /// `found` is `None` after a panic.
    fn end_slow_check(&mut self, file: File, found: Option<Portable>) {
        self.slow_checks.waiting.clear();
        if self.slow_checks.running.take().is_none_or(|it| it.is_cancelled()) {
            return;
        }
        let (shown, db) = (self.findings(file), &self.db);
        let adopt = |(mut diagnostic, paths): (Diagnostic, Vec<Option<PathBuf>>)| {
            diagnostic
                .related
                .iter_mut()
                .zip(paths)
                .for_each(|(note, path)| note.file = path.map(|path| db.file(&path)));
            diagnostic
        };
        let diagnostics = found.map_or_else(|| shown.clone(), |found| found.into_iter().map(adopt).collect());
        let has_changed = diagnostics != shown;
        self.slow_checks.wanted.retain(|&it| it != file);
        self.slow_checks
            .results
            .insert(file, Checked { source: file.source(db).clone(), diagnostics, is_current: true });
        if has_changed {
            self.publish_again();
        }
    }

    /// Gives a check to wait for, if the client cannot be told to pull again and so needs a complete answer.
    pub(super) fn unfinished_check(&mut self) -> Option<oneshot::Receiver<()>> {
        let is_needed = !self.slow_checks.wanted.is_empty() && !self.client.diagnostic_refresh;
        let (sender, ended) = is_needed.then(oneshot::channel)?;
        self.slow_checks.waiting.push(sender);
        Some(ended)
    }
}

fn check(fork: &Database, path: PathBuf, worker: &Worker<Session>) {
    let detach = |finding: &Diagnostic| {
        (finding.clone(), finding.related.iter().map(|note| Some(note.file?.path(fork).to_owned())).collect())
    };
    let found = worker::catch_panic(|| diagnostics::of(fork, fork.file(&path)).iter().map(detach).collect());
    worker.tell(move |session| session.end_slow_check(session.db.file(&path), found));
}

impl Checked {
    /// Errors outside the edited stretch move with their text, rather than vanish and come back.
    fn for_text(&self, text: &str, early: &[Diagnostic]) -> Vec<Diagnostic> {
        let (old, new) = (self.source.text().as_bytes(), text.as_bytes());
        if old == new {
            return self.diagnostics.clone();
        }
        let prefix = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let suffix = old[prefix..].iter().rev().zip(new[prefix..].iter().rev()).take_while(|(a, b)| a == b).count();
        let moved = |range: TextRange| match usize::from(range.start()) {
            _ if usize::from(range.end()) < prefix => Some(range),
            start if start > old.len() - suffix => {
                Some(TextRange::at(TextSize::new((start + new.len() - old.len()) as u32), range.len()))
            }
            _ => None,
        };
        let errors = self.diagnostics.iter().filter(|it| it.is_fatal() && it.code.name != "syntax-error");
        let kept = errors.filter_map(|error| {
            Some(Diagnostic {
                range: moved(error.range)?,
                related: Vec::new(),
                fix: None,
                alternatives: Vec::new(),
                ..error.clone()
            })
        });
        early.iter().cloned().chain(kept.filter(|kept| early.iter().all(|it| it.range != kept.range))).collect()
    }
}
