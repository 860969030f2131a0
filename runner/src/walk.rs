//! Finds files in folders.

use std::path::{Path, PathBuf};

use analysis::config;

use crate::{disk, display};

/// The files below a folder, in order, without hidden and ignored ones. An error is a whole message.
pub fn files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    // As in git, nothing above a repository counts. Outside one, a `.gitignore` counts in the folder and below.
    let is_in_repository = disk::absolute(folder).ancestors().any(|ancestor| ancestor.join(".git").exists());
    let mut builder = walker(folder);
    builder.require_git(is_in_repository).parents(is_in_repository);
    builder.build().filter_map(|entry| match entry {
        Ok(entry) if entry.path().is_dir() => None,
        Ok(entry) => Some(Ok(entry.into_path())),
        Err(error) => Some(Err(describe(&error))),
    })
}

/// The files below a folder, also the hidden and the ignored ones.
pub fn all_files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = walker(folder).standard_filters(false).build().flatten();
    entries.map(ignore::DirEntry::into_path).filter(|path| !path.is_dir())
}

/// A link to a folder is not followed, so there can be no cycle.
fn walker(folder: &Path) -> ignore::WalkBuilder {
    let mut builder = ignore::WalkBuilder::new(folder);
    builder.sort_by_file_name(Ord::cmp);
    builder.filter_entry(|entry| entry.file_name() != "node_modules" && entry.file_name() != ".git");
    builder
}

/// The files that may be in one of the languages, or hold settings.
pub fn sources(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    files(folder).filter(|path| path.as_ref().map_or(true, |path| has_known_extension(path) || config::is_config(path)))
}

pub fn has_known_extension(path: &Path) -> bool {
    analysis::languages::ALL.iter().any(|language| language.has_extension_of(path))
}

fn describe(error: &ignore::Error) -> String {
    match (error, error.io_error()) {
        (ignore::Error::WithPath { path, .. }, Some(cause)) => {
            format!("cannot read `{}`: {}", display::path(path), disk::reason(cause))
        }
        _ => error.to_string(),
    }
}
