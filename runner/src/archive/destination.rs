//! Writes files into a folder: all of them whole, or none.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use tempfile::{TempDir, TempPath};

use super::{Error, Result, names};
use crate::error::invalid;
use crate::{disk, display};

#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub folder: &'a Path,
    pub may_replace: bool,
}

/// Turns names into relative paths that do not clash with each other.
pub(super) fn check_names(names: &[String]) -> Result<Vec<PathBuf>> {
    let refuse = |name: &str, phrase| Error::failed(format!("the name `{name}` is refused, because it {phrase}"));
    let paths = names.iter().map(|name| names::to_path(name).map_err(|phrase| refuse(name, phrase)));
    let paths = paths.collect::<Result<Vec<_>>>()?;
    let folders = FxHashSet::from_iter(paths.iter().flat_map(|path| path.ancestors().skip(1)));
    let mut seen = FxHashSet::default();
    for (name, path) in names.iter().zip(&paths) {
        if folders.contains(path.as_path()) {
            return Err(refuse(name, "is also the name of a folder"));
        }
        if !seen.insert(path) {
            return Err(refuse(name, "is in the archive twice"));
        }
    }
    Ok(paths)
}

impl Destination<'_> {
    /// Fails if a path cannot be written without following a link or replacing what must stay.
    pub(super) fn check(self, path: &Path) -> Result<()> {
        let whole = self.folder.join(path);
        let refuse = |reason: String| Err(invalid!("cannot write `{}`: {reason}", display::path(&whole)).into());
        if self.folder.exists() && !self.folder.is_dir() {
            return refuse(format!("`{}` is not a folder", display::path(self.folder)));
        }
        let mut reached = self.folder.to_owned();
        for part in path {
            reached.push(part);
            let kind = match fs::symlink_metadata(&reached) {
                Ok(metadata) => metadata.file_type(),
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
                Err(error) => return refuse(disk::reason(&error)),
            };
            match reached == whole {
                false if kind.is_dir() => {}
                false if kind.is_symlink() => return refuse(format!("`{}` is a link", display::path(&reached))),
                false => return refuse(format!("`{}` is not a folder", display::path(&reached))),
                true if kind.is_dir() => return refuse("it is a folder".into()),
                // A link is replaced itself, and what it leads to stays as it is.
                true if self.may_replace => {}
                true => return refuse("it exists, and only `--force` replaces a file".into()),
            }
        }
        Ok(())
    }
}

/// A hidden folder in which files wait until all of them are whole. It goes away when this is dropped.
pub(super) struct Staging<'a> {
    destination: Destination<'a>,
    files: Vec<StagedFile<'a>>,
    folder: TempDir,
}

struct StagedFile<'a> {
    waiting_at: TempPath,
    /// Its path within the destination.
    path: &'a Path,
    /// It is decided before any file moves in. Where letter case is ignored, one could otherwise replace another.
    replaces: bool,
}

impl<'a> Staging<'a> {
    /// The destination's own folder is created only by [`Self::commit`].
    pub(super) fn new(destination: Destination<'a>) -> Result<Self> {
        let absolute = disk::absolute(destination.folder);
        let nearest = absolute.ancestors().find(|folder| folder.is_dir()).unwrap_or(&absolute);
        let folder = tempfile::Builder::new().prefix(".fxlab-").tempdir_in(nearest);
        let folder = folder.map_err(|error| disk::cannot("write in", destination.folder, &error))?;
        Ok(Self { destination, files: Vec::new(), folder })
    }

    pub(super) fn add(&mut self, path: &'a Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let target = self.destination.folder.join(path);
        // `File::create_new` gives the usual permissions, where a temporary file would be private.
        let staged = tempfile::Builder::new().make_in(self.folder.path(), |path| File::create_new(path));
        let (file, staged) = staged.map_err(|error| disk::cannot("write", &target, &error))?.into_parts();
        let mut out = NamedWriter { inner: BufWriter::new(file), path: &target };
        fill(&mut out)?;
        out.flush()?;
        let replaces = self.destination.may_replace && fs::symlink_metadata(&target).is_ok();
        // After a power cut, a file that takes another's place must not turn out to be empty.
        if replaces {
            out.inner.get_ref().sync_all().map_err(|error| disk::cannot("write", &target, &error))?;
        }
        self.files.push(StagedFile { waiting_at: staged, path, replaces });
        Ok(())
    }

    /// Moves the files in. If one fails, the files and folders that this has created are removed again.
    pub(super) fn commit(self) -> Result<()> {
        let (destination, mut created) = (self.destination, Vec::new());
        let result = self.files.into_iter().try_for_each(|StagedFile { waiting_at, path, replaces }| {
            // Extracting takes long, and the folder may have changed since it began.
            destination.check(path)?;
            let target = destination.folder.join(path);
            let moved = move_in(waiting_at, &target, replaces, &mut created);
            Ok(moved.map_err(|error| disk::cannot("write", &target, &error))?)
        });
        for path in created.iter().rev().filter(|_| result.is_err()) {
            _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
        }
        result
    }
}

fn move_in(staged: TempPath, target: &Path, replaces: bool, created: &mut Vec<PathBuf>) -> io::Result<()> {
    let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    for folder in Vec::from_iter(target.ancestors().skip(1).take_while(is_missing)).into_iter().rev() {
        fs::create_dir_all(folder)?;
        created.push(folder.to_owned());
    }
    if replaces {
        return Ok(disk::rename_over(staged, target)?);
    }
    staged.persist_noclobber(target)?;
    created.push(target.to_owned());
    Ok(())
}

/// Its errors are whole messages that name `path`.
struct NamedWriter<'a> {
    inner: BufWriter<File>,
    path: &'a Path,
}

impl Write for NamedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).map_err(|error| io::Error::other(disk::cannot("write", self.path, &error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|error| io::Error::other(disk::cannot("write", self.path, &error)))
    }
}
