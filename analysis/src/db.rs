//! The salsa database and its inputs. Files and folders are read when a query first asks for them.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use salsa::Setter;
use syntax::{Kind, Parse, TextEdit, Tree};
use vm::Cancel;

use crate::language::{Language, Languages};
use crate::text::{LineIndex, Source};
use crate::{FileEdits, paths};

pub trait FileSystem: Send + Sync + RefUnwindSafe {
    /// The error is a phrase such as "it does not exist".
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
    /// Lists a folder's entries by name. A folder that does not exist has none.
    fn list(&self, folder: &Path) -> Vec<DirEntry>;
    /// Follows the symbolic links in a path.
    fn real_path(&self, path: &Path) -> PathBuf;
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct DirEntry {
    pub name: String,
    pub is_folder: bool,
}

#[salsa::input(debug)]
pub struct File {
    /// Absolute, except for a buffer that has never been saved.
    #[returns(deref)]
    pub path: PathBuf,
    /// The editor's text if it is open, else what is on disk, or why that cannot be read.
    pub content: Result<Source, String>,
    /// What the user or their editor says it is.
    #[returns(copy)]
    pub(crate) stated_language: Option<Language>,
    #[returns(copy)]
    is_open: bool,
}

impl File {
    /// The file's text with its encoding, which is empty if the file cannot be read.
    pub fn source(self, db: &dyn Db) -> &Source {
        self.content(db).as_ref().unwrap_or(Source::empty())
    }

    pub fn text(self, db: &dyn Db) -> &str {
        self.source(db).text()
    }

    pub fn lines(self, db: &dyn Db) -> &LineIndex {
        line_index(db, self)
    }

    /// Parses the text, with the tree that the file had before for `reparse` to take parts of.
    pub(crate) fn parse_with<K: Kind, P>(
        self,
        db: &dyn Db,
        reparse: impl FnOnce(&str, Option<&Tree>) -> Parse<K, P>,
    ) -> Parse<K, P> {
        let earlier = db.swap_tree(self, None);
        let parse = reparse(self.text(db), earlier.as_ref());
        db.swap_tree(self, Some(parse.tree().clone()));
        parse
    }

    pub(crate) fn exists(self, db: &dyn Db) -> bool {
        exists(db, self)
    }

    pub(crate) fn folder(self, db: &dyn Db) -> Option<&Path> {
        self.path(db).parent().filter(|folder| folder.has_root())
    }
}

#[salsa::tracked]
fn line_index(db: &dyn Db, file: File) -> LineIndex {
    LineIndex::new(file.source(db))
}

/// A query of its own, so that what only asks this is not rerun by an edit.
#[salsa::tracked(returns(copy))]
fn exists(db: &dyn Db, file: File) -> bool {
    file.content(db).is_ok()
}

#[salsa::input]
struct Folder {
    #[returns(deref)]
    entries: Vec<DirEntry>,
}

/// The folders besides its project's from which a script may read a dictionary.
#[salsa::input(singleton)]
pub(crate) struct Trusted {
    #[returns(deref)]
    pub(crate) folders: Vec<PathBuf>,
}

/// The source files that the user is working on. Whatever uses a file is sought among them.
#[salsa::input(singleton)]
pub(crate) struct Workspace {
    #[returns(deref)]
    pub(crate) paths: Vec<PathBuf>,
}

/// What the languages keep between revisions, one value of each type. Salsa does not track these, so
/// they may save work but never change a result. A database shares them with its forks.
#[derive(Default)]
pub struct Caches(Mutex<FxHashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

impl Caches {
    pub(crate) fn get<T: Any + Send + Sync + Default>(&self) -> Arc<T> {
        let mut caches = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cache = caches.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default()));
        cache.clone().downcast().expect("a cache is kept under its own type")
    }
}

#[salsa::db]
pub trait Db: salsa::Database {
    fn languages(&self) -> Languages;
    fn file(&self, path: &Path) -> File;
    fn entries(&self, folder: &Path) -> &[DirEntry];
    fn real_path(&self, path: &Path) -> PathBuf;
    /// A place for each file's latest tree. Salsa does not track it, so no result may depend on it.
    fn swap_tree(&self, file: File, tree: Option<Tree>) -> Option<Tree>;
    fn caches(&self) -> &Caches;
    /// Stops the checks that run scripts. What they give after that is worthless, so only a fork has this set.
    fn cancel(&self) -> &Cancel;

    /// A fork in which `edits` have been made, to try them out. It must not be used within a query.
    fn with_edits(&self, edits: &FileEdits) -> Database;
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    system: Arc<dyn FileSystem>,
    known: Arc<Mutex<Known>>,
    languages: Languages,
    caches: Arc<Caches>,
    cancel: Cancel,
}

#[derive(Default)]
struct Known {
    files: FxHashMap<PathBuf, File>,
    folders: FxHashMap<PathBuf, Folder>,
    trees: FxHashMap<File, Option<Tree>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn languages(&self) -> Languages {
        self.languages
    }

    fn file(&self, path: &Path) -> File {
        let mut known = self.known();
        *known
            .files
            .entry(paths::normalize(path))
            .or_insert_with_key(|path| File::new(self, path.clone(), self.read(path), None, false))
    }

    fn entries(&self, path: &Path) -> &[DirEntry] {
        let list = || Folder::new(self, self.system.list(path));
        let folder = *self.known().folders.entry(paths::normalize(path)).or_insert_with(list);
        folder.entries(self)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        self.system.real_path(path)
    }

    fn swap_tree(&self, file: File, tree: Option<Tree>) -> Option<Tree> {
        self.known().trees.insert(file, tree).flatten()
    }

    fn caches(&self) -> &Caches {
        &self.caches
    }

    fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    fn with_edits(&self, edits: &FileEdits) -> Database {
        let mut fork = self.fork();
        for (file, edits) in edits {
            fork.edit(fork.file(file.path(self)), &TextEdit::apply(edits, file.text(self)));
        }
        fork
    }
}

impl Database {
    pub fn new(languages: Languages, system: Arc<dyn FileSystem>) -> Self {
        Self::with_storage(languages, system, salsa::Storage::default())
    }

    /// Tells `on_query` the name of each query that is executed rather than reused.
    pub fn observed(
        languages: Languages,
        system: Arc<dyn FileSystem>,
        on_query: impl Fn(String) + Send + Sync + 'static,
    ) -> Self {
        let storage = salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                on_query(format!("{database_key:?}"));
            }
        })));
        Self::with_storage(languages, system, storage)
    }

    fn with_storage(languages: Languages, system: Arc<dyn FileSystem>, storage: salsa::Storage<Self>) -> Self {
        let db = Self {
            storage,
            system,
            languages,
            known: Arc::default(),
            caches: Arc::default(),
            cancel: Cancel::default(),
        };
        Trusted::new(&db, Vec::new());
        Workspace::new(&db, Vec::new());
        db
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read(&self, path: &Path) -> Result<Source, String> {
        if !path.has_root() {
            return Err("it has never been saved".into());
        }
        self.system.read(path).map(Source::decode)
    }

    /// Every file that a query has asked for.
    pub fn known_paths(&self) -> Vec<PathBuf> {
        self.known().files.keys().cloned().collect()
    }

    pub fn trust(&mut self, folders: Vec<PathBuf>) {
        Trusted::get(self).set_folders(self).to(folders);
    }

    pub fn trusted_folders(&self) -> &[PathBuf] {
        Trusted::get(self).folders(self)
    }

    pub fn set_workspace(&mut self, paths: &[PathBuf]) {
        let workspace = Workspace::get(self);
        if workspace.paths(self) != paths {
            workspace.set_paths(self).to(paths.to_vec());
        }
    }

    pub fn state_language(&mut self, file: File, language: Option<Language>) {
        file.set_stated_language(self).to(language);
    }

    /// From now on the file holds `text`, in the encoding that it has on disk.
    pub fn open(&mut self, file: File, text: &str) {
        let saved = self.read(file.path(self)).ok();
        file.set_is_open(self).to(true);
        _ = file.set_content(self).to(Ok(Source::from_editor(text, saved.as_ref())));
    }

    pub fn edit(&mut self, file: File, text: &str) {
        let source = file.source(self).with_text(text);
        _ = file.set_content(self).to(Ok(source));
    }

    pub fn close(&mut self, file: File) {
        file.set_is_open(self).to(false);
        self.state_language(file, None);
        self.reload(file);
    }

    /// Looks again at all that has been read from disk, and says whether any of it has changed.
    pub fn refresh(&mut self) -> bool {
        let (files, folders) = {
            let known = self.known();
            (Vec::from_iter(known.files.values().copied()), known.folders.clone())
        };
        let mut has_changed = false;
        for file in files {
            has_changed |= !file.is_open(self) && self.reload(file);
        }
        for (path, folder) in folders {
            let entries = self.system.list(&path);
            if entries != folder.entries(self) {
                folder.set_entries(self).to(entries);
                has_changed = true;
            }
        }
        has_changed
    }

    fn reload(&mut self, file: File) -> bool {
        let content = self.read(file.path(self));
        let has_changed = &content != file.content(self);
        if has_changed {
            _ = file.set_content(self).to(content);
        }
        has_changed
    }

    /// A database with the same workspace, which reads every file from `system` and has no open buffer.
    #[must_use]
    pub fn with_file_system(&self, system: Arc<dyn FileSystem>) -> Self {
        let mut other = Self { caches: self.caches.clone(), ..Self::new(self.languages, system) };
        other.trust(Trusted::get(self).folders(self).to_vec());
        other.set_workspace(Workspace::get(self).paths(self));
        other
    }

    /// A database of its own over the same files, with the open buffers as they stand. Long work
    /// can use it without holding up edits.
    #[must_use]
    pub fn fork(&self) -> Self {
        let fork = self.with_file_system(self.system.clone());
        for (path, file) in &self.known().files {
            let copy = File::new(&fork, path.clone(), file.content(self).clone(), file.stated_language(self), true);
            fork.known().files.insert(path.clone(), copy);
        }
        fork
    }
}

/// A file system that is only a list of files, for tests and documentation examples.
#[derive(Default)]
pub struct MemoryFiles(Mutex<BTreeMap<PathBuf, Vec<u8>>>);

impl MemoryFiles {
    pub fn write(&self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) {
        self.files().insert(path.into(), bytes.into());
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for MemoryFiles {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.files().get(path).cloned().ok_or_else(|| "it does not exist".into())
    }

    fn list(&self, folder: &Path) -> Vec<DirEntry> {
        let entry = |path: &PathBuf| {
            let mut parts = path.strip_prefix(folder).ok()?.iter();
            Some(DirEntry { name: parts.next()?.to_string_lossy().into(), is_folder: parts.next().is_some() })
        };
        let mut entries: Vec<_> = self.files().keys().filter_map(entry).collect();
        entries.dedup();
        entries
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}
