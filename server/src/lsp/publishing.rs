//! Which files have diagnostics, and getting those to the client.

use std::collections::VecDeque;

use analysis::ide::Document;
use analysis::language::Language;
use analysis::{Db, File, config};
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp_server::ls_types::notification::PublishDiagnostics;
use tower_lsp_server::ls_types::*;

use super::session::Session;

#[derive(Default)]
pub(super) struct Publisher {
    /// Whether the client pulls the diagnostics of open files, so that a push would show them twice.
    pub(super) is_pulled: bool,
    /// Files that the user has touched. They go first, and are answered even if nothing has changed.
    touched: VecDeque<File>,
    /// Whether `queue` must be made anew.
    is_stale: bool,
    /// The files to look at again, each with whether it should have diagnostics.
    queue: Vec<(File, bool)>,
    sent: FxHashMap<File, (Uri, Vec<Diagnostic>)>,
    /// What the client last pulled for each open file, unless that is known to be out of date.
    pulled: FxHashMap<File, Vec<Diagnostic>>,
    /// The files that the client has edited since it pulled them. It should pull those unasked.
    awaiting_pull: FxHashSet<File>,
    /// Whether the client must be told to pull again, once `queue` is empty.
    is_pull_outdated: bool,
}

impl Publisher {
    pub(super) fn expect_pull(&mut self, edited: File) {
        if self.pulled.remove(&edited).is_some() {
            self.awaiting_pull.insert(edited);
        }
    }

    pub(super) fn forget_pull(&mut self, closed: File) {
        self.pulled.remove(&closed);
        self.awaiting_pull.remove(&closed);
    }
}

impl Session {
    pub(super) fn recheck(&mut self, touched: Option<File>) {
        self.outdate_slow_checks(touched);
        let publisher = &mut self.publisher;
        publisher.touched.extend(touched.filter(|file| !publisher.touched.contains(file)));
        publisher.is_stale = true;
    }

    /// Sends diagnostics that have changed although the files have not.
    pub(super) fn publish_again(&mut self) {
        self.publisher.is_stale = true;
        self.ask_to_pull();
    }

    /// Deals with one file, and says whether there was one.
    pub(super) fn publish_next(&mut self) -> bool {
        if let Some(file) = self.publisher.touched.pop_front() {
            if self.open.contains_key(&file) {
                self.publish(file, true, true);
            }
        } else if std::mem::take(&mut self.publisher.is_stale) {
            let watched = FxHashSet::from_iter(self.watched());
            let dropped = self.publisher.sent.keys().filter(|file| !watched.contains(file)).map(|&file| (file, false));
            self.publisher.queue = watched.iter().map(|&file| (file, true)).chain(dropped).collect();
        } else if let Some((file, is_watched)) = self.publisher.queue.pop() {
            self.publish(file, is_watched, false);
            self.compare_with_pull(file);
        } else if std::mem::take(&mut self.publisher.is_pull_outdated) {
            self.ask_to_pull();
        } else {
            return false;
        }
        true
    }

    /// A client such as Neovim 0.12 pulls only for the file that it has edited, though others may depend on that.
    fn compare_with_pull(&mut self, file: File) {
        let Some(pulled) = self.publisher.pulled.remove(&file) else { return };
        if pulled == self.diagnostics(file) {
            self.publisher.pulled.insert(file, pulled);
        } else {
            self.publisher.is_pull_outdated = true;
        }
    }

    /// Nor does that client pull for a file that it has edited out of sight, as it does in a rename.
    pub(super) fn remind_to_pull(&mut self) {
        if !std::mem::take(&mut self.publisher.awaiting_pull).is_empty() {
            self.ask_to_pull();
        }
    }

    /// Lists the open files, the workspace's projects, all that those are made of, and their settings.
    pub(super) fn watched(&self) -> Vec<File> {
        let db = &self.db;
        let projects = self
            .sources
            .iter()
            .filter(|path| analysis::languages::fx::pxv::LANGUAGE.has_extension_of(path))
            .map(|path| db.file(path));
        let projects = projects.filter(|&file| file.content(db).is_ok() && self.document(file).is_some());
        let mut files =
            Vec::from_iter(self.open.keys().copied().chain(projects).chain(self.history.files_with_problems()));
        for position in 0..files.len() {
            let document = self.document(files[position]);
            files.extend(document.and_then(|_| config::file_for(db, files[position])));
            files.extend(document.map(Document::parts).unwrap_or_default());
        }
        files.sort_by_key(|file| file.path(db));
        files.dedup();
        files
    }

    fn publish(&mut self, file: File, is_watched: bool, is_forced: bool) {
        let is_pushed = is_watched && !(self.publisher.is_pulled && self.open.contains_key(&file));
        let diagnostics = if is_pushed { self.diagnostics(file) } else { Vec::new() };
        let (uri, version) = (self.uri(file).filter(|_| is_pushed), self.open.get(&file).map(|open| open.version));
        let send = |uri, diagnostics| {
            self.outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams { uri, diagnostics, version });
        };
        let mut shown = Vec::new();
        match self.publisher.sent.remove(&file) {
            Some((old_uri, old)) if Some(&old_uri) == uri.as_ref() => shown = old,
            Some((old_uri, _)) => send(old_uri, Vec::new()),
            None => {}
        }
        let Some(uri) = uri else { return };
        if is_forced || diagnostics != shown {
            send(uri.clone(), diagnostics.clone());
        }
        if version.is_some() || !diagnostics.is_empty() {
            self.publisher.sent.insert(file, (uri, diagnostics));
        }
    }

    pub(super) fn diagnostics(&mut self, file: File) -> Vec<Diagnostic> {
        let is_ours = config::is_config(file.path(&self.db)) || Language::claiming(&self.db, file).is_some();
        if !is_ours || file.content(&self.db).is_err() {
            return Vec::new();
        }
        let (findings, view) = (self.findings(file), self.view(file));
        let checked = findings.iter().map(|it| view.diagnostic(it));
        checked.chain(self.history.problems_in(&self.db, file).cloned()).collect()
    }

    pub(super) fn pull(&mut self, uri: &Uri) -> FullDocumentDiagnosticReport {
        if self.client.should_pull() && !std::mem::replace(&mut self.publisher.is_pulled, true) {
            self.publisher.is_stale = true;
        }
        let file = self.file(uri);
        let items = self.diagnostics(file);
        if self.publisher.is_pulled && self.open.contains_key(&file) {
            self.publisher.awaiting_pull.remove(&file);
            self.publisher.pulled.insert(file, items.clone());
        }
        FullDocumentDiagnosticReport { result_id: None, items }
    }

    pub(super) fn pull_all(&mut self) -> WorkspaceDiagnosticReport {
        self.finish_search();
        let watched = self.watched();
        let report = |file| {
            Some(WorkspaceDocumentDiagnosticReport::Full(WorkspaceFullDocumentDiagnosticReport {
                uri: self.uri(file)?,
                version: self.open.get(&file).map(|open| open.version.into()),
                full_document_diagnostic_report: FullDocumentDiagnosticReport {
                    result_id: None,
                    items: self.diagnostics(file),
                },
            }))
        };
        WorkspaceDiagnosticReport { items: watched.into_iter().filter_map(report).collect() }
    }
}
