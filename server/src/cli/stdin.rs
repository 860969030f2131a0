//! A script that comes from standard input, which the path `-` names.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use analysis::{DirEntry, FileSystem};
use runner::disk::{self, Disk};

pub(super) const NAME: &str = "<stdin>";
/// More than any setting allows a source file, so an endless pipe ends in that file's usual error.
const MAX_BYTES: u64 = 257 << 20;

pub(super) fn is_named_by(path: &Path) -> bool {
    path == Path::new("-")
}

/// The disk, except that one path holds what standard input gives.
pub(super) struct DiskAndStdin {
    disk: Disk,
    path: PathBuf,
    content: OnceLock<Result<Vec<u8>, String>>,
}

impl DiskAndStdin {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { disk: Disk::default(), path, content: OnceLock::new() }
    }
}

impl FileSystem for DiskAndStdin {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let read_stdin = || {
            let mut bytes = Vec::new();
            std::io::stdin().lock().take(MAX_BYTES).read_to_end(&mut bytes).map_err(|error| disk::reason(&error))?;
            Ok(bytes)
        };
        if path == self.path { self.content.get_or_init(read_stdin).clone() } else { self.disk.read(path) }
    }

    fn list(&self, folder: &Path) -> Vec<DirEntry> {
        self.disk.list(folder)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        self.disk.real_path(path)
    }
}
