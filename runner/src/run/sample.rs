//! The data that a script runs on.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::NamedTempFile;

use crate::{disk, display};

/// Scripts count bytes in signed 32-bit numbers.
const LARGEST: u64 = i32::MAX as u64;

pub struct Sample {
    pub path: PathBuf,
    pub length: u64,
    /// A pipe can be read only once, and has no length until then.
    copy: Option<NamedTempFile>,
}

impl Sample {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            if path.is_dir() {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            if metadata.is_file() {
                return Ok((metadata.len(), None));
            }
            let mut copy = NamedTempFile::new()?;
            Ok((io::copy(&mut file.take(LARGEST + 1), &mut copy)?, Some(copy)))
        };
        let (length, copy) = open().map_err(|error| disk::cannot("read", path, &error))?;
        ensure!(length <= LARGEST, "`{}` has 2 GiB or more, which is beyond a script's numbers", display::path(path));
        Ok(Self { path: path.to_owned(), length, copy })
    }

    pub fn reader(&self) -> Result<File> {
        self.copy
            .as_ref()
            .map_or_else(|| File::open(&self.path), NamedTempFile::reopen)
            .map_err(|it| self.unreadable(&it))
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.length as usize];
        self.reader()?.read_exact(&mut bytes).map_err(|error| self.unreadable(&error))?;
        Ok(bytes)
    }

    pub(super) fn unreadable(&self, error: &io::Error) -> anyhow::Error {
        disk::cannot("read", &self.path, error)
    }
}
