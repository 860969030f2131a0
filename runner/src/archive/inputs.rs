//! Finds the files to pack, and gives each its name in the archive.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use vm::fx::archive::FileEntry;

use super::error::require;
use super::{Warning, names};
use crate::error::invalid;
use crate::{Error, Result, disk, display};

/// Scripts count bytes in signed 32-bit numbers.
const MAX_FILE_BYTES: u64 = i32::MAX as u64;

pub struct Input {
    pub path: PathBuf,
    /// It has forward slashes, and starts at the last part of the path that the user named.
    pub name: String,
    pub size: u64,
}

impl Input {
    pub(super) fn entry(&self) -> FileEntry {
        FileEntry { name: self.name.clone().into_bytes(), size: self.size }
    }
}

/// The named files, and all files in the named folders, hidden ones too. `archive` is where the archive will go.
pub fn gather(paths: &[PathBuf], archive: &Path) -> Result<(Vec<Input>, Vec<Warning>)> {
    let (mut inputs, mut warnings) = (Vec::new(), Vec::new());
    for named in paths {
        let metadata = fs::metadata(named).map_err(|error| disk::cannot("read", named, &error))?;
        let root = PathBuf::from(disk::absolute(named).file_name().unwrap_or_default());
        if !metadata.is_dir() {
            require(metadata.is_file(), || {
                format!("cannot pack `{}`: it is not an ordinary file", display::path(named))
            })?;
            require(!disk::is_same_file(named, archive), || {
                format!("`{}` is an input, so it is not written over", display::path(archive))
            })?;
            inputs.push(input(named, &root, metadata.len())?);
            continue;
        }
        for entry in ignore::WalkBuilder::new(named).standard_filters(false).sort_by_file_name(Ord::cmp).build() {
            let entry = entry.map_err(|error| unreadable(named, &error))?;
            let (path, is_folder) =
                (entry.path(), entry.depth() == 0 || entry.file_type().is_some_and(|it| it.is_dir()));
            // An earlier archive at the output's place is about to be replaced.
            if is_folder || disk::is_same_file(path, archive) {
                continue;
            }
            match fs::metadata(path) {
                Ok(metadata) if metadata.is_file() => {
                    let name = root.join(path.strip_prefix(named).unwrap_or(path));
                    inputs.push(input(path, &name, metadata.len())?);
                }
                Err(error) if !entry.path_is_symlink() => return Err(disk::cannot("read", path, &error)),
                _ => {
                    let message = format!("`{}` is left out, because it is not an ordinary file", display::path(path));
                    warnings.push(Warning::new(message));
                }
            }
        }
    }
    require(!inputs.is_empty(), || "there are no files to pack".into())?;
    refuse_clashes(&inputs)?;
    Ok((inputs, warnings))
}

fn unreadable(folder: &Path, error: &ignore::Error) -> Error {
    match (error, error.io_error()) {
        (ignore::Error::WithPath { path, .. }, Some(cause)) => disk::cannot("read", path, cause),
        _ => invalid!("cannot read `{}`: {error}", display::path(folder)),
    }
}

fn input(path: &Path, name: &Path, size: u64) -> Result<Input> {
    let cannot = || format!("cannot pack `{}`", display::path(path));
    let parts = name.iter().map(|part| part.to_str()).collect::<Option<Vec<_>>>();
    let name = parts.ok_or_else(|| invalid!("{}: its name is not Unicode", cannot()))?.join("/");
    if let Some(phrase) = names::to_path(&name).err().or(name.contains('\\').then_some("has a backslash")) {
        return Err(invalid!("{}: its name could not be extracted, because it {phrase}", cannot()));
    }
    require(size <= MAX_FILE_BYTES, || {
        format!("{}: it has 2 GiB or more, which is beyond a script's numbers", cannot())
    })?;
    Ok(Input { path: path.to_owned(), name, size })
}

fn refuse_clashes(inputs: &[Input]) -> Result<()> {
    let mut by_name = FxHashMap::default();
    let clash = |first: &Input, second: &Input, name: &str| {
        let [first, second] = [first, second].map(|input| display::path(&input.path));
        Err(invalid!("`{first}` and `{second}` would both need the name `{name}` in the archive"))
    };
    for input in inputs {
        if let Some(earlier) = by_name.insert(input.name.as_str(), input) {
            return clash(earlier, input, &input.name);
        }
    }
    for input in inputs {
        let mut folders = input.name.match_indices('/').map(|(end, _)| &input.name[..end]);
        if let Some(file) = folders.find_map(|folder| by_name.get(folder)) {
            return clash(file, input, &file.name);
        }
    }
    Ok(())
}
