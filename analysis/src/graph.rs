//! Which files include or import which.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::TextRange;

use crate::db::Workspace;
use crate::diagnostics::{Diagnostic, Finding, codes};
use crate::language::Language;
use crate::{Db, File, Location, paths};

/// Outside a workspace, a file's users are sought in its own folder and so many above it.
const FOLDERS_ABOVE: usize = 3;

/// A file that another one names, and where it does so.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Part {
    pub(crate) file: File,
    pub(crate) range: TextRange,
}

/// The parts that a file names itself, without those that do not exist.
#[salsa::tracked(returns(deref))]
fn direct_parts(db: &dyn Db, file: File, language: Language) -> Vec<File> {
    if crate::diagnostics::refusal(db, file).is_some() {
        return Vec::new();
    }
    language.support().parts(db, file).into_iter().map(|part| part.file).filter(|part| part.exists(db)).collect()
}

/// `start` first, and then all that can be reached from there, nearest first.
fn reach<I: IntoIterator<Item = File>>(start: impl IntoIterator<Item = File>, next: impl Fn(File) -> I) -> Vec<File> {
    let mut seen = FxHashSet::default();
    let (mut files, mut done) = (Vec::from_iter(start.into_iter().filter(|file| seen.insert(*file))), 0);
    while let Some(&file) = files.get(done) {
        files.extend(next(file).into_iter().filter(|file| seen.insert(*file)));
        done += 1;
    }
    files
}

/// The files, and all that they are made of. A part that only an inactive branch names is not among them.
pub(crate) fn with_parts(db: &dyn Db, files: impl IntoIterator<Item = File>, language: Language) -> Vec<File> {
    let of_one = |file| {
        let parts = with_named_parts(db, [file], language).into_iter();
        parts.filter(move |&part| part == file || language.support().reads_part(db, file, part))
    };
    reach(files.into_iter().flat_map(of_one), |_| [])
}

/// The files, and all that they name as parts, however indirectly.
pub(crate) fn with_named_parts(db: &dyn Db, files: impl IntoIterator<Item = File>, language: Language) -> Vec<File> {
    reach(files, |file| direct_parts(db, file, language).iter().copied())
}

/// The files in the folder of `file` and in those just above it.
pub(crate) fn nearby(db: &dyn Db, file: File, language: Language) -> impl Iterator<Item = File> {
    let folders = file.folder(db).into_iter().flat_map(Path::ancestors).take(1 + FOLDERS_ABOVE);
    let paths = folders.flat_map(|folder| {
        db.entries(folder).iter().filter(|entry| !entry.is_folder).map(|entry| folder.join(&entry.name))
    });
    in_language(db, paths, language)
}

pub(crate) fn in_workspace(db: &dyn Db, language: Language) -> impl Iterator<Item = File> {
    in_language(db, Workspace::get(db).paths(db).iter().cloned(), language)
}

fn in_language(db: &dyn Db, paths: impl Iterator<Item = PathBuf>, language: Language) -> impl Iterator<Item = File> {
    let files = paths.filter(move |path| language.has_extension_of(path)).map(|path| db.file(&path));
    files.filter(move |&file| Language::of(db, file) == Some(language))
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Users {
    /// Every other file that has it as a part, however indirectly.
    pub(crate) all: Vec<File>,
    /// The users that are not themselves a part of any file.
    pub(crate) roots: Vec<File>,
}

#[salsa::tracked]
pub(crate) fn users(db: &dyn Db, file: File, language: Language) -> Users {
    let mut named_by = FxHashMap::<File, Vec<File>>::default();
    for user in with_named_parts(db, nearby(db, file, language).chain(in_workspace(db, language)), language) {
        for &part in direct_parts(db, user, language).iter().filter(|&&part| part != user) {
            named_by.entry(part).or_default().push(user);
        }
    }
    let all = reach([file], |part| named_by.get(&part).into_iter().flatten().copied()).split_off(1);
    Users { roots: all.iter().copied().filter(|user| !named_by.contains_key(user)).collect(), all }
}

/// The files in which a name of these could be used.
pub(crate) fn relatives(db: &dyn Db, files: &[File], language: Language) -> Vec<File> {
    let users = files.iter().flat_map(|&file| &users(db, file, language).all);
    with_named_parts(db, files.iter().chain(users).copied(), language)
}

/// The diagnostics of a file whose language splices its parts in, so that a part makes sense only
/// within a program. `root_of` chooses that program, and `findings` checks one with all its parts.
pub(crate) fn diagnostics_through_root<'db>(
    db: &'db dyn Db,
    file: File,
    language: Language,
    root_of: impl Fn(File) -> File,
    findings: impl Fn(File) -> &'db [Finding],
) -> Vec<Diagnostic> {
    let own = findings(root_of(file));
    let mut found = Vec::from_iter(own.iter().filter(|it| it.file == file).map(|it| it.diagnostic.clone()));
    if root_of(file) != file {
        return found;
    }
    // A part that is checked through another program would hide an error that it has only in this one.
    let is_elsewhere =
        |finding: &&Finding| finding.file != file && finding.diagnostic.is_fatal() && root_of(finding.file) != file;
    let mut hidden =
        Vec::from_iter(own.iter().filter(is_elsewhere).filter(|it| !findings(root_of(it.file)).contains(it)));
    for part in language.support().parts(db, file) {
        let within = with_named_parts(db, hidden.first().map(|_| part.file), language);
        let errors = Vec::from_iter(hidden.extract_if(.., |it| within.contains(&it.file)));
        if let Some(Finding { file, diagnostic }) = errors.first() {
            let message =
                format!("in this program, `{}` has an error: {}", paths::file_name(file.path(db)), diagnostic.message);
            let error = found.push_mut(Diagnostic::new(&codes::BROKEN_PART, part.range, message));
            error.relate_in(Location { file: *file, range: diagnostic.range }, "the error is here");
        }
    }
    found
}
