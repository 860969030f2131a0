//! Where the server keeps its reports: a private folder with one page for each script.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use analysis::paths;
use runner::Result;
use runner::disk::{self, Replacement};
use rustc_hash::FxBuildHasher;
use tempfile::TempDir;

const PREFIX: &str = "fxlab-reports-";
/// Locked for as long as the folder's server lives.
const LOCK: &str = "lock";

/// It belongs to the process, which ends without unwinding.
static FOLDER: Mutex<Option<Folder>> = Mutex::new(None);

struct Folder {
    _lock: File,
    directory: TempDir,
}

fn folder() -> MutexGuard<'static, Option<Folder>> {
    FOLDER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Replaces the script's last page.
pub(super) fn keep(script: &Path, page: &str) -> Result<PathBuf> {
    let mut known = folder();
    // The system may have cleaned up under a server that has run for days.
    let alive = known.take().filter(|it| it.directory.path().is_dir());
    let made = alive.map_or_else(Folder::create, Ok).map_err(|it| disk::cannot("write in", &std::env::temp_dir(), &it));
    let stem = paths::file_name(script).replace(|it: char| !it.is_ascii_alphanumeric(), "-");
    let name = format!("{stem:.64}-{:08x}.html", FxBuildHasher.hash_one(script) as u32);
    let path = known.insert(made?).directory.path().join(name);
    Replacement::write_whole(&path, page.as_bytes())?;
    Ok(path)
}

pub(super) fn remove_all() {
    *folder() = None;
}

impl Folder {
    fn create() -> io::Result<Self> {
        remove_abandoned();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let directory = builder.prefix(PREFIX).tempdir()?;
        let lock = File::create(directory.path().join(LOCK))?;
        // Where files cannot be locked, no other server can take this one for abandoned either.
        _ = lock.lock();
        Ok(Self { _lock: lock, directory })
    }
}

/// A server that is killed cannot tidy up, so the next one does.
fn remove_abandoned() {
    let entries = fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten();
    for entry in entries.filter(|it| it.file_name().to_string_lossy().starts_with(PREFIX)) {
        let lock = entry.path().join(LOCK);
        if lock.is_file() && File::open(lock).is_ok_and(|it| it.try_lock().is_ok()) {
            _ = fs::remove_dir_all(entry.path());
        }
    }
}
