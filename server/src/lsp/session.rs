//! What the server knows: the open documents, the workspace, and what it has told the client.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::ide::Document;
use analysis::language::Language;
use analysis::{Database, Db, File, config};
use runner::disk::Disk;
use rustc_hash::FxHashMap;
use serde_json::json;
use tower_lsp_server::ls_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, RegisterCapability, WorkspaceDiagnosticRefresh,
};
use tower_lsp_server::ls_types::*;

use super::capabilities::Client;
use super::history::History;
use super::outbox::Outbox;
use super::publishing::Publisher;
use super::settings::Settings;
use super::slow_checks::SlowChecks;
use super::worker::{State, Worker};
use super::workspace::Searches;
use super::{from_proto, uri};

pub(super) struct Session {
    pub(super) db: Database,
    pub(super) client: Client,
    pub(super) settings: Settings,
    pub(super) outbox: Outbox,
    pub(super) open: FxHashMap<File, Open>,
    pub(super) publisher: Publisher,
    pub(super) slow_checks: SlowChecks,
    pub(super) worker: Worker<Self>,
    pub(super) history: History,
    pub(super) roots: Vec<PathBuf>,
    /// The files of the workspace that may be ours.
    pub(super) sources: Vec<PathBuf>,
    pub(super) searches: Searches,
    allowed: Vec<PathBuf>,
    disk: Arc<Disk>,
}

pub(super) struct Open {
    /// The URI in the client's own spelling.
    pub(super) uri: Uri,
    pub(super) version: i32,
}

impl State for Session {
    fn do_idle_work(&mut self) -> bool {
        self.publish_next() || self.start_slow_check()
    }

    fn poll(&mut self) {
        self.poll_disk();
        self.poll_sources();
        self.remind_to_pull();
    }
}

impl Session {
    pub(super) fn new(worker: Worker<Self>, outbox: Outbox, allowed: Vec<PathBuf>) -> Self {
        let disk = Arc::new(Disk::default());
        Self {
            db: Database::new(analysis::languages::ALL, disk.clone()),
            client: Client::default(),
            settings: Settings::default(),
            outbox,
            open: FxHashMap::default(),
            publisher: Publisher::default(),
            slow_checks: SlowChecks::default(),
            worker,
            history: History::default(),
            roots: Vec::new(),
            sources: Vec::new(),
            searches: Searches::default(),
            allowed,
            disk,
        }
    }

    pub(super) fn initialize(&mut self, params: &InitializeParams) -> InitializeResult {
        self.client = Client::new(&params.capabilities);
        tracing::info!(client = ?params.client_info, capabilities = ?self.client, "initializing");
        params.initialization_options.iter().for_each(|options| self.configure(options));
        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let lone_root = params.root_uri.iter().filter(|_| params.workspace_folders.as_ref().is_none_or(Vec::is_empty));
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        self.roots = folders.chain(lone_root).map(from_proto::path).filter(|root| root.has_root()).collect();
        let server_info = Some(ServerInfo { name: "fxlab".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        InitializeResult { capabilities: self.client.server_capabilities(), server_info, ..InitializeResult::default() }
    }

    pub(super) fn start(&mut self) {
        self.change_roots(&WorkspaceFoldersChangeEvent::default());
        if self.client.file_watchers {
            let extensions = analysis::languages::ALL.extensions().join(",");
            let watchers = [format!("**/*.{{{extensions}}}"), format!("**/{}", config::FILE_NAME)];
            let register_options = Some(json!({ "watchers": watchers.map(|glob| json!({ "globPattern": glob })) }));
            let registration = Registration {
                id: "sources".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options,
            };
            self.outbox.request::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
        }
    }

    pub(super) fn change_roots(&mut self, event: &WorkspaceFoldersChangeEvent) {
        self.roots.retain(|root| event.removed.iter().all(|folder| from_proto::path(&folder.uri) != *root));
        self.roots
            .extend(event.added.iter().map(|folder| from_proto::path(&folder.uri)).filter(|root| root.has_root()));
        self.db.trust([&self.roots[..], &self.allowed].concat());
        self.restart_search();
        self.recheck(None);
    }

    pub(super) fn open(&mut self, item: TextDocumentItem) {
        self.poll_disk();
        let file = self.file(&item.uri);
        self.db.open(file, &item.text);
        self.db.state_language(file, analysis::languages::ALL.by_id(&item.language_id));
        self.open.insert(file, Open { uri: item.uri, version: item.version });
        self.recheck(Some(file));
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let file = self.file(&params.text_document.uri);
        let Some(open) = self.open.get_mut(&file) else { return };
        open.version = params.text_document.version;
        let text = from_proto::apply_changes(file.source(&self.db), params.content_changes, self.client.column_unit());
        self.db.edit(file, &text);
        self.history.forget_problems_in(file);
        self.publisher.expect_pull(file);
        self.recheck(Some(file));
    }

    pub(super) fn save(&mut self, uri: &Uri) {
        let file = self.file(uri);
        // It may have been saved in another encoding.
        if self.open.contains_key(&file) {
            let text = file.text(&self.db).to_owned();
            self.db.open(file, &text);
        }
        self.note_paths([file.path(&self.db).to_owned()]);
        self.recheck(Some(file));
        // The lenses and hints of the other open files may depend on this one.
        if self.open.len() > 1 {
            self.ask_to_refresh();
        }
    }

    pub(super) fn close(&mut self, uri: &Uri) {
        let file = self.file(uri);
        if self.open.remove(&file).is_some() {
            self.db.close(file);
            self.publisher.forget_pull(file);
            self.history.forget_problems_in(file);
            self.recheck(None);
        }
    }

    /// Not every client watches files, and none knows which file is a dictionary.
    pub(super) fn poll_disk(&mut self) {
        if self.disk.has_changed() {
            self.reread();
        }
    }

    pub(super) fn reread(&mut self) {
        if self.db.refresh() {
            self.recheck(None);
            self.ask_to_refresh();
        }
    }

    /// Tells the client to ask again, after a change that it has not made itself.
    pub(super) fn ask_to_refresh(&self) {
        if self.client.lens_refresh {
            self.outbox.request::<CodeLensRefresh>(());
        }
        if self.client.inlay_hint_refresh {
            self.outbox.request::<InlayHintRefreshRequest>(());
        }
        self.ask_to_pull();
    }

    pub(super) fn ask_to_pull(&self) {
        if self.publisher.is_pulled && self.client.diagnostic_refresh {
            self.outbox.request::<WorkspaceDiagnosticRefresh>(());
        }
    }

    pub(super) fn file(&self, uri: &Uri) -> File {
        self.db.file(&from_proto::path(uri))
    }

    pub(super) fn uri(&self, file: File) -> Option<Uri> {
        self.open.get(&file).map(|open| open.uri.clone()).or_else(|| uri::from_path(file.path(&self.db)))
    }

    /// `None` for another tool's file.
    pub(super) fn document(&self, file: File) -> Option<Document<'_>> {
        Language::claiming(&self.db, file).and_then(|_| Document::new(&self.db, file))
    }
}
