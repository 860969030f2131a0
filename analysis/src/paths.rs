//! Paths as keys, and paths as they are written for Windows.

use std::path::{Component, Path, PathBuf, Prefix};

use crate::{Db, File};

/// Gives a file its one spelling: without `.` or `..`, and on Windows with an upper-case drive letter and no `\\?\`.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            Component::Prefix(prefix) => match prefix.kind() {
                Prefix::Disk(drive) | Prefix::VerbatimDisk(drive) => {
                    normal.push(format!("{}:", char::from(drive.to_ascii_uppercase())));
                }
                Prefix::UNC(host, share) | Prefix::VerbatimUNC(host, share) => {
                    normal.push(format!(r"\\{}\{}", host.display(), share.display()));
                }
                _ => normal.push(component),
            },
            _ => normal.push(component),
        }
    }
    normal
}

/// A path's extension, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Follows `written` from `folder` as Windows would: with either slash, and in any letter case.
pub(crate) fn resolve(db: &dyn Db, folder: &Path, written: &str) -> PathBuf {
    let written = written.replace('\\', "/");
    let exact = normalize(&folder.join(&written));
    if Path::new(&written).has_root() {
        return exact;
    }
    written.split('/').fold(folder.to_owned(), |path, part| {
        let entries = db.entries(&path).iter().map(|entry| entry.name.as_str());
        let lower = part.to_lowercase();
        let found = entries.filter(|name| name.to_lowercase() == lower).max_by_key(|name| *name == part);
        normalize(&path.join(found.unwrap_or(part)))
    })
}

/// The files with an extension in a folder.
pub(crate) fn files_in<'a>(db: &'a dyn Db, folder: &'a Path, wanted: &'a str) -> impl Iterator<Item = File> {
    let entries = db.entries(folder).iter().filter(|entry| !entry.is_folder);
    entries
        .filter(move |entry| extension(Path::new(&entry.name)) == wanted)
        .map(|entry| db.file(&folder.join(&entry.name)))
}
