//! Reads files as git's `HEAD` has them.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use analysis::{DirEntry, FileSystem};

use crate::disk::Disk;
use crate::error::invalid;
use crate::{Result, display};

/// A file that is not committed, such as an ignored dictionary, comes from the disk.
pub struct GitHead(Disk);

impl GitHead {
    /// Fails unless `HEAD` has the `script`, since comparing a file with itself would mislead.
    pub fn with(script: &Path) -> Result<Self> {
        match committed(&Disk::default().real_path(script)) {
            Ok(Some(_)) => Ok(Self(Disk::default())),
            Ok(None) => Err(invalid!("`{}` is not committed to git", display::path(script))),
            Err(error) => Err(invalid!("git cannot be started: {}", crate::disk::reason(&error))),
        }
    }
}

/// `cat-file` runs no hook and no filter, so a stranger's repository cannot make this start a program.
fn committed(path: &Path) -> std::io::Result<Option<Vec<u8>>> {
    let (Some(folder), Some(name)) = (path.parent().filter(|folder| folder.is_dir()), path.file_name()) else {
        return Ok(None);
    };
    let mut object = std::ffi::OsString::from("HEAD:./");
    object.push(name);
    let mut git = Command::new("git");
    git.arg("-C").arg(folder).args(["cat-file", "blob"]).arg(object);
    // A partial clone would otherwise fetch a missing object, through a program that it names.
    git.env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "");
    let output = git.stdin(Stdio::null()).output()?;
    Ok(output.status.success().then_some(output.stdout))
}

impl FileSystem for GitHead {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        committed(&self.real_path(path)).ok().flatten().map_or_else(|| self.0.read(path), Ok)
    }

    fn list(&self, folder: &Path) -> Vec<DirEntry> {
        self.0.list(folder)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        self.0.real_path(path)
    }
}
