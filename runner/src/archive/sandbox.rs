//! Compiles an archive's scripts in a database that sees no file beyond the allowed folders.
//!
//! The scripts appear as files below the archive's own path, as in `a.fxv/stream-0.cfg`, which is how messages name them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::diagnostics::Finding;
use analysis::languages::fx::pxv::Project;
use analysis::languages::fx::{Program, Role};
use analysis::{Database, Db, DirEntry, File, FileSystem, MemoryFiles, config};
use vm::{Fault, Limits, Options};

use super::{Error, Result};
use crate::disk::{self, Disk};
use crate::display;

pub struct Sandbox {
    db: Database,
    files: Arc<ConfinedFiles>,
}

/// A script that is ready to run.
pub(super) struct Compiled {
    pub(super) program: Program,
    /// The errors of the statements that fault if they are reached.
    traps: Vec<Finding>,
}

impl Compiled {
    /// The bytes that a model's arrays and tables will take. It runs `main` to find out.
    pub(super) fn memory(&self, options: &Options) -> u64 {
        let script = &self.program.script;
        script.plan(options).map_or(0, |plan| plan.memory()) + script.array_memory()
    }

    pub(super) fn stopped(&self, message: String, fault: &Fault) -> Error {
        let place = self.program.locate(fault.stack.first().map(|frame| frame.site));
        match self.traps.iter().find(|trap| place.range.contains_range(trap.diagnostic.range)) {
            Some(trap) if fault.cause != vm::Cause::Cancelled => Error::rejected(message, vec![trap.clone()]),
            _ => Error::stopped(message, &self.program, fault),
        }
    }
}

impl Sandbox {
    /// Dictionaries, and models that the archive leaves out, are sought in `folders`, in order.
    pub fn new(archive: &Path, folders: &[PathBuf]) -> Self {
        let folders = Vec::from_iter(folders.iter().map(|folder| disk::absolute(folder)));
        let (root, scripts, disk) = (disk::absolute(archive), MemoryFiles::default(), Disk::default());
        let files = Arc::new(ConfinedFiles { root, scripts, folders: folders.clone(), disk });
        let mut db = Database::new(analysis::languages::ALL, files.clone());
        db.trust(folders);
        Self { db, files }
    }

    /// The database that the findings and faults of the archive's scripts refer to.
    pub fn db(&self) -> &dyn Db {
        &self.db
    }

    /// The limits of the `fxlab.toml` that applies where the archive lies.
    pub fn limits(&self) -> Limits {
        config::of(&self.db, self.db.file(&self.files.root.join("archive"))).limits
    }

    pub(super) fn archive_name(&self) -> String {
        display::path(&self.files.root)
    }

    pub(super) fn add(&self, name: &str, text: &[u8]) -> File {
        // The database keeps what it has read, so a name can be used only once.
        let (known, mut path) = (self.db.known_paths(), self.files.root.join(name));
        while known.contains(&path) {
            path.as_mut_os_string().push("~");
        }
        self.files.scripts.write(&path, text);
        self.db.file(&path)
    }

    /// `noun` says which script it is.
    pub(super) fn compile(&self, file: File, role: Role, noun: &str) -> Result<Compiled> {
        let folders = self.files.folders.iter().map(PathBuf::as_path);
        let mut attempts = folders.chain([self.files.root.as_path()]).map(|folder| {
            Program::compile_archived(&self.db, file, role, folder).map(|(program, traps)| Compiled { program, traps })
        });
        let first = attempts.next().expect("the root is always tried");
        first.or_else(|findings| attempts.find_map(|attempt| attempt.ok()).ok_or(findings)).map_err(|findings| {
            let needs_file = findings.iter().any(|finding| finding.diagnostic.code.name == "bad-dictionary");
            let note = if needs_file { self.where_files_are_sought() } else { "The archive may be damaged.".into() };
            Error::rejected(format!("{noun} in `{}` cannot run", self.archive_name()), findings).with_notes([note])
        })
    }

    /// Finds a model that the archive names by its path.
    pub(super) fn find(&self, written: &str) -> Result<File> {
        let mut candidates = self.files.folders.iter().map(|folder| Project::file_at(&self.db, folder, written));
        candidates.find(|file| file.content(&self.db).is_ok()).ok_or_else(|| {
            let message = format!("`{}` leaves out the model `{written}`, and it is not found", self.archive_name());
            Error::failed(message).with_notes([self.where_files_are_sought()])
        })
    }

    fn where_files_are_sought(&self) -> String {
        "Models and dictionaries must lie within the archive's folder, the working folder, or a folder that \
        `--allow-read` names."
            .into()
    }
}

struct ConfinedFiles {
    /// The archive's path.
    root: PathBuf,
    scripts: MemoryFiles,
    folders: Vec<PathBuf>,
    disk: Disk,
}

impl ConfinedFiles {
    /// The spelling is judged first, since on Windows even looking at a path can contact another machine.
    fn allows(&self, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(folder)) && {
            let real = self.disk.real_path(path);
            self.folders.iter().any(|folder| real.starts_with(self.disk.real_path(folder)))
        }
    }

    fn is_settings(&self, path: &Path) -> bool {
        config::is_config(path) && path.parent().is_some_and(|folder| self.root.starts_with(folder))
    }
}

impl FileSystem for ConfinedFiles {
    fn read(&self, path: &Path) -> std::result::Result<Vec<u8>, String> {
        match path.starts_with(&self.root) {
            true => self.scripts.read(path),
            // With no folder allowed, nothing on disk has a say.
            false if self.allows(path) || (self.is_settings(path) && !self.folders.is_empty()) => self.disk.read(path),
            false => Err("it is outside the folders that an archive may read".into()),
        }
    }

    fn list(&self, folder: &Path) -> Vec<DirEntry> {
        if self.allows(folder) { self.disk.list(folder) } else { Vec::new() }
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        if self.allows(path) { self.disk.real_path(path) } else { path.to_owned() }
    }
}
