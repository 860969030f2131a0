//! The real file system: reading for the database, and writing so that no text is lost.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use analysis::{DirEntry, FileSystem};
use rustc_hash::FxHashMap;
use tempfile::TempPath;

use crate::error::invalid;
#[cfg(windows)]
pub(crate) use crate::windows::{is_in_use, rename_over};
use crate::{Error, Result, display};

/// No setting allows a larger source or dictionary, so more is not even read.
const MAX_SOURCE_MIB: u64 = 256;

/// Remembers how each path looked when it was read.
#[derive(Default)]
pub struct Disk(Mutex<FxHashMap<PathBuf, Option<Stamp>>>);

type Stamp = (u64, Option<SystemTime>);

fn stamp(path: &Path) -> Option<Stamp> {
    fs::metadata(path).ok().map(|it| (it.len(), it.modified().ok()))
}

impl Disk {
    fn stamps(&self) -> MutexGuard<'_, FxHashMap<PathBuf, Option<Stamp>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether anything that was read may have changed since this was last asked.
    pub fn has_changed(&self) -> bool {
        let mut has_changed = false;
        for (path, known) in self.stamps().iter_mut() {
            let now = stamp(path);
            has_changed |= std::mem::replace(known, now) != now;
        }
        has_changed
    }

    fn remember(&self, path: &Path) {
        self.stamps().entry(path.to_owned()).or_insert_with(|| stamp(path));
    }
}

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.remember(path);
        if ordinary_length(path).map_err(|error| reason(&error))? > MAX_SOURCE_MIB << 20 {
            return Err(format!("it is larger than {MAX_SOURCE_MIB} MiB"));
        }
        fs::read(path).map_err(|error| reason(&error))
    }

    fn list(&self, folder: &Path) -> Vec<DirEntry> {
        self.remember(folder);
        let entry = |entry: fs::DirEntry| {
            let is_folder =
                entry.file_type().is_ok_and(|kind| kind.is_dir() || (kind.is_symlink() && entry.path().is_dir()));
            DirEntry { name: entry.file_name().to_string_lossy().into(), is_folder }
        };
        let mut entries: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(entry).collect();
        entries.sort();
        entries
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        real_path(path)
    }
}

/// A file that does not exist gets the real path of its folder, with its own name.
fn real_path(path: &Path) -> PathBuf {
    // Normalizing drops Windows' prefix `\\?\`, which other programs do not understand.
    fs::canonicalize(path).map(|real| analysis::paths::normalize(&real)).unwrap_or_else(|_| {
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => real_path(folder).join(name),
            _ => path.to_owned(),
        }
    })
}

pub fn absolute(path: &Path) -> PathBuf {
    analysis::paths::normalize(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// A phrase such as "it does not exist".
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        _ if is_in_use(error) => "another program has it open".into(),
        ErrorKind::NotFound => "it does not exist".into(),
        ErrorKind::PermissionDenied => "permission is denied".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        _ => error.to_string(),
    }
}

#[cfg(not(windows))]
fn is_in_use(_: &io::Error) -> bool {
    false
}

#[cfg(not(windows))]
pub(crate) fn rename_over(new: TempPath, old: &Path) -> Result<(), tempfile::PathPersistError> {
    new.persist(old)
}

pub fn cannot(action: &'static str, path: &Path, error: &io::Error) -> Error {
    Error::File { action, path: path.to_owned(), reason: reason(error) }
}

/// Fails if two outputs would go to one file.
pub fn check_distinct<'a>(outputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let paths = Vec::from_iter(outputs.map(|path| absolute(path)));
    match paths.iter().enumerate().find(|&(position, path)| paths[..position].contains(path)) {
        Some((_, path)) => Err(invalid!("two outputs name the same file, `{}`", display::path(path))),
        None => Ok(()),
    }
}

/// The length of an ordinary file. Anything else is an error, since a device or a pipe may never end.
pub(crate) fn ordinary_length(path: &Path) -> io::Result<u64> {
    match fs::metadata(path)? {
        metadata if metadata.is_file() => Ok(metadata.len()),
        metadata if metadata.is_dir() => Err(ErrorKind::IsADirectory.into()),
        _ => Err(io::Error::other("it is not an ordinary file")),
    }
}

/// Whether two paths lead to one file, by links or otherwise.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let is_file = |path: &Path| fs::metadata(path).is_ok_and(|it| it.is_file());
    is_file(a) && is_file(b) && same_file::is_same_file(a, b).unwrap_or(false)
}

/// A file that takes the place of the old one only once it is whole. A symbolic link is followed,
/// and the permissions stay.
pub struct Replacement {
    path: PathBuf,
    file: File,
    /// A device or a pipe cannot be replaced. Otherwise `file` has no name, so that Ctrl-C during a
    /// long run strands nothing.
    is_direct: bool,
}

impl Replacement {
    /// Fails now if the place cannot be written, rather than after a long run.
    pub fn start(path: &Path) -> Result<Self> {
        let real = real_path(&absolute(path));
        let opened = match fs::metadata(path).ok() {
            Some(old) if old.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => File::create(path).map(|file| (file, true)),
            Some(old) if old.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
            _ => tempfile::tempfile_in(real.parent().unwrap_or(&real)).map(|file| (file, false)),
        };
        let (file, is_direct) = opened.map_err(|error| match error.kind() {
            ErrorKind::NotFound => invalid!("cannot write `{}`: its folder does not exist", display::path(path)),
            _ => cannot("write", path, &error),
        })?;
        Ok(Self { path: path.to_owned(), file, is_direct })
    }

    pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut file = Self::start(path)?;
        file.write(bytes)?;
        file.finish()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| cannot("write", &self.path, &error))
    }

    pub fn finish(mut self) -> Result<()> {
        if self.is_direct { Ok(()) } else { self.move_in().map_err(|error| cannot("write", &self.path, &error)) }
    }

    fn move_in(&mut self) -> io::Result<()> {
        let path = real_path(&absolute(&self.path));
        // `File::create_new` gives the usual permissions, where a temporary file would be private.
        let folder = path.parent().unwrap_or(&path);
        let mut named = tempfile::Builder::new().prefix(".fxlab-").make_in(folder, |path| File::create_new(path))?;
        fs::metadata(&path).map_or(Ok(()), |old| named.as_file().set_permissions(old.permissions()))?;
        self.file.rewind()?;
        io::copy(&mut self.file, named.as_file_mut())?;
        named.as_file().sync_all()?;
        match rename_over(named.into_temp_path(), &path) {
            Err(failure) if is_in_use(&failure.error) => overwrite(&path, failure.path),
            result => Ok(result?),
        }
    }
}

/// Writes into a file that cannot be replaced because it is open, as most editors allow. That could stop halfway, so
/// the whole `new` file then stays.
fn overwrite(path: &Path, mut new: TempPath) -> io::Result<()> {
    let (mut source, mut file) = (File::open(&new)?, File::options().write(true).open(path)?);
    // This is what fails if the disk is full or the file is mapped, and then nothing has changed yet.
    file.set_len(source.metadata()?.len())?;
    io::copy(&mut source, &mut file).and_then(|_| file.sync_all()).map_err(|error| {
        new.disable_cleanup(true);
        io::Error::other(format!("{}. Its whole new content is in `{}`", reason(&error), display::path(&new)))
    })
}

/// Its errors are whole messages.
impl Write for &mut Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Replacement::write(self, bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Replaces a file's bytes, unless they are no longer those that the change was worked out from.
pub fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> Result<()> {
    let mut replacement = Replacement::start(path)?;
    replacement.write(new)?;
    let mut now = Vec::new();
    File::open(path).and_then(|mut file| file.read_to_end(&mut now)).map_err(|error| cannot("read", path, &error))?;
    if now != old {
        return Err(invalid!("`{}` has changed meanwhile, so it is left as it is", display::path(path)));
    }
    replacement.finish()
}
