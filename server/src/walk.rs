//! Finds files in folders.

use std::path::{Path, PathBuf};

use analysis::config;
use analysis::language::Language;

use crate::{disk, words};

/// The files below a folder, in order, without hidden and ignored ones. An error is a whole message.
pub(crate) fn files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    let mut builder = ignore::WalkBuilder::new(folder);
    // A link to a folder is not followed, so there can be no cycle.
    builder.require_git(false).sort_by_file_name(Ord::cmp).filter_entry(|entry| entry.file_name() != "node_modules");
    builder.build().filter_map(|entry| match entry {
        Ok(entry) if entry.path().is_dir() => None,
        Ok(entry) => Some(Ok(entry.into_path())),
        Err(error) => Some(Err(describe(&error))),
    })
}

/// Those that may be in one of the languages, or hold settings.
pub(crate) fn sources(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    files(folder).filter(|path| path.as_ref().map_or(true, |path| has_known_extension(path) || config::is_config(path)))
}

pub(crate) fn has_known_extension(path: &Path) -> bool {
    Language::all().any(|language| language.has_extension_of(path))
}

fn describe(error: &ignore::Error) -> String {
    match (error, error.io_error()) {
        (ignore::Error::WithPath { path, .. }, Some(cause)) => {
            format!("cannot read `{}`: {}", words::path(path), disk::reason(cause))
        }
        _ => error.to_string(),
    }
}
