//! Where the scripts are that a file asks for. Their names start from a root folder.

use std::path::{Path, PathBuf};

use syntax::fixscript::{Dialect, Request, RequestKind};

use super::settings;
use crate::db::Trusted;
use crate::graph::{self, Part};
use crate::languages::fixscript::LANGUAGE;
use crate::{Db, File, diagnostics, paths};

const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

#[salsa::tracked(returns(deref))]
pub(super) fn requests(db: &dyn Db, file: File) -> Vec<Request> {
    diagnostics::refusal(db, file).map_or_else(|| syntax::fixscript::requests(file.text(db)), |_| Vec::new())
}

#[salsa::tracked(returns(copy))]
pub(super) fn dialect(db: &dyn Db, file: File) -> Dialect {
    Dialect::of(requests(db, file))
}

/// Whether compiling it takes a processor, its own or that of an import.
#[salsa::tracked(returns(copy))]
pub(super) fn needs_processors(db: &dyn Db, file: File) -> bool {
    graph::with_parts(db, [file], LANGUAGE).into_iter().any(|part| dialect(db, part).is_extended)
}

/// The folders in which a script's name is sought, in that order. A buffer that has never been saved has none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Root {
    pub(super) folders: Vec<PathBuf>,
}

/// The folders in the settings, or else the nearest folder in which the most requests resolve, which is normally all.
#[salsa::tracked]
pub(super) fn of(db: &dyn Db, file: File) -> Root {
    let names = Vec::from_iter(requests(db, file).iter().filter(|it| is_valid(&it.name)));
    let required = names.iter().filter(|it| it.kind != RequestKind::Optional).count();
    let search = || {
        let mut best = None;
        for folder in file.folder(db)?.ancestors() {
            let found = Vec::from_iter(names.iter().filter(|it| db.file(&path_in(folder, &it.name)).exists(db)));
            let score = (found.iter().filter(|it| it.kind != RequestKind::Optional).count(), found.len());
            best = best.filter(|&(_, best)| best >= score).or(Some((folder, score)));
            if score.0 == required && (required > 0 || found.len() == names.len()) {
                break;
            }
        }
        best.map(|(folder, _)| folder.to_owned())
    };
    let configured = &settings::of(db, file).roots;
    Root { folders: if configured.is_empty() { Vec::from_iter(search()) } else { configured.clone() } }
}

fn path_in(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.fix"))
}

/// The reference's rule, which also keeps a name within the root.
pub(super) fn is_valid(name: &str) -> bool {
    let is_device = |segment: &str| {
        let stem = segment.split('.').next().unwrap_or_default().to_ascii_lowercase();
        let numbered = stem.strip_suffix(|it: char| it.is_ascii_digit());
        DEVICES[..4].contains(&stem.as_str()) || numbered.is_some_and(|it| DEVICES[4..].contains(&it))
    };
    name.split('/').all(|segment| {
        let is_plain = segment.chars().all(|it| it.is_ascii_alphanumeric() || " -_.".contains(it));
        is_plain && !segment.is_empty() && !segment.starts_with('.') && !segment.ends_with('.') && !is_device(segment)
    })
}

impl Root {
    /// The script of that name in the first folder that has one. If none has, the file does not exist.
    pub(super) fn file(&self, db: &dyn Db, name: &str) -> Option<File> {
        let mut candidates =
            self.folders.iter().filter(|_| is_valid(name)).map(|folder| db.file(&path_in(folder, name)));
        candidates.clone().find(|file| file.exists(db)).or_else(|| candidates.next())
    }

    /// The error is a phrase such as "it does not exist".
    pub(super) fn open(&self, db: &dyn Db, name: &str) -> Result<File, String> {
        if self.folders.is_empty() {
            return Err("this file has never been saved".into());
        }
        let file = self.file(db, name).ok_or(
            "a name holds letters, digits, spaces, `-`, `_`, `.` and `/`, is no device's, and has no part that is \
            empty or starts or ends with a dot",
        )?;
        file.content(db).as_ref()?;
        let real = db.real_path(file.path(db));
        match self.folders.iter().chain(Trusted::get(db).folders(db)).any(|it| real.starts_with(db.real_path(it))) {
            true => Ok(file),
            false => Err("a link leads out of the root; `--allow-read FOLDER` permits that".into()),
        }
    }

    /// The name by which traces and processors know a script.
    pub(super) fn name_of(&self, path: &Path) -> String {
        let relative = self.folders.iter().filter_map(|folder| path.strip_prefix(folder).ok());
        // If one folder lies within another, the inner one is meant for its own scripts.
        let relative = relative.min_by_key(|relative| relative.as_os_str().len());
        relative.map_or_else(|| paths::file_name(path), |it| it.to_string_lossy().replace('\\', "/"))
    }
}

/// The requests that lead to a file which can be read.
pub(super) fn resolved(db: &dyn Db, file: File) -> impl Iterator<Item = (&Request, File)> {
    resolutions(db, file).iter().zip(requests(db, file)).filter_map(|(part, request)| Some((request, (*part)?)))
}

#[salsa::tracked(returns(deref))]
fn resolutions(db: &dyn Db, file: File) -> Vec<Option<File>> {
    requests(db, file).iter().map(|request| of(db, file).open(db, &request.name).ok()).collect()
}

pub(super) fn parts(db: &dyn Db, file: File) -> Vec<Part> {
    resolved(db, file).map(|(request, file)| Part { file, range: request.range }).collect()
}
