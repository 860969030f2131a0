//! Finds and reads the scripts that a command names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::ide::Document;
use analysis::language::Language;
use analysis::text::count;
use analysis::{Database, Db, File, config, languages};
use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use runner::disk::{self, Disk};
use runner::{display, language_of, walk};
use rustc_hash::FxHashSet;

use super::stdin::{self, DiskAndStdin};
use super::{Status, terminal};
use crate::log;

/// How many of the files that were passed over are named, for each reason.
const MAX_EXAMPLES: usize = 3;

#[derive(Args)]
#[command(next_help_heading = "Reading scripts")]
pub(super) struct Scripts {
    /// Take the named files to be in this language, whatever their extension
    #[arg(long, global = true, value_parser = language())]
    pub(super) language: Option<Language>,
    /// Let scripts read dictionaries and imports in this folder too
    #[arg(long, global = true, value_name = "FOLDER")]
    pub(super) allow_read: Vec<PathBuf>,
    /// Treat the script `-`, which is standard input, as this file
    #[arg(long, global = true, value_name = "FILE")]
    stdin_filename: Option<PathBuf>,
}

fn language() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(languages::ALL.iter().map(Language::id))
        .try_map(|id| languages::ALL.by_id(&id).ok_or("unknown language"))
}

impl Scripts {
    pub(super) fn allowed_folders(&self) -> Vec<PathBuf> {
        self.allow_read.iter().map(|folder| disk::absolute(folder)).collect()
    }

    pub(super) fn database(&self) -> Database {
        let mut db = Database::new(languages::ALL, Arc::new(Disk::default()));
        db.trust(self.allowed_folders());
        db
    }

    /// A database that can also read the script `-`, if that is among the `named` ones.
    pub(super) fn database_for(&self, named: &[PathBuf]) -> Database {
        match named.iter().find(|path| stdin::is_named_by(path)) {
            Some(dash) => self.database().with_file_system(Arc::new(DiskAndStdin::new(self.absolute(dash)))),
            None => self.database(),
        }
    }

    fn absolute(&self, named: &Path) -> PathBuf {
        let stand_in = self.stdin_filename.as_deref().unwrap_or(Path::new(stdin::NAME));
        disk::absolute(if stdin::is_named_by(named) { stand_in } else { named })
    }

    pub(super) fn named_file(&self, db: &mut Database, path: &Path) -> File {
        let file = db.file(&self.absolute(path));
        let has_no_extension = stdin::is_named_by(path) && self.stdin_filename.is_none();
        if let Some(language) = self.language.or(has_no_extension.then_some(languages::fx::LANGUAGE)) {
            db.state_language(file, Some(language));
        }
        file
    }

    /// The named files, and the files in the named folders that are ours. What cannot be read is
    /// reported, and the rest goes on.
    pub(super) fn gather(&self, db: &mut Database, paths: &[PathBuf]) -> (Vec<File>, Status) {
        let (mut files, mut status) = (Vec::new(), Status::Success);
        let walk = |path: &PathBuf| path.is_dir().then(|| Vec::from_iter(walk::files(&disk::absolute(path))));
        let contents = Vec::from_iter(paths.iter().map(walk));
        let sources = contents.iter().flatten().flatten().flatten().filter(|path| walk::has_known_extension(path));
        let named = paths.iter().filter(|path| !path.is_dir()).map(|path| self.absolute(path));
        db.set_workspace(&Vec::from_iter(sources.cloned().chain(named)));
        for (path, contents) in paths.iter().zip(contents) {
            let found = match contents {
                Some(contents) => self.files_in(db, contents),
                None => {
                    let file = self.named_file(db, path);
                    let is_config = config::is_config(file.path(db)) && file.content(db).is_ok();
                    vec![if is_config { Ok(file) } else { language_of(db, file).map(|_| file).map_err(Into::into) }]
                }
            };
            for file in found {
                match file {
                    Ok(file) => files.push(file),
                    Err(error) => status = terminal::complain(&error),
                }
            }
        }
        if files.iter().all(|file| config::is_config(file.path(db))) {
            paths.iter().filter(|path| path.is_dir()).for_each(|folder| self.explain_emptiness(db, folder));
        }
        (distinct(files), status)
    }

    fn files_in(&self, db: &Database, found: Vec<Result<PathBuf, String>>) -> Vec<Result<File>> {
        let ours = |path: PathBuf| {
            let has_known_name = walk::has_known_extension(&path) || config::is_config(&path);
            let file = (has_known_name || config::names_language(db, &path)).then(|| db.file(&path))?;
            match (file.content(db), Language::claiming(db, file)) {
                (Err(_), _) => language_of(db, file).err().map(|error| Err(error.into())),
                (_, Some(language)) => self.language.is_none_or(|wanted| wanted == language).then_some(Ok(file)),
                (_, None) => config::is_config(&path).then_some(Ok(file)),
            }
        };
        let keep = |path: Result<PathBuf, String>| match path {
            Ok(path) => ours(path),
            Err(message) => Some(Err(anyhow::Error::msg(message))),
        };
        found.into_iter().filter_map(keep).collect()
    }

    /// Says what was passed over in a folder that has given no script, and why.
    fn explain_emptiness(&self, db: &Database, folder: &Path) {
        let root = disk::absolute(folder);
        let seen = FxHashSet::from_iter(walk::files(&root).flatten());
        let (mut ignored, mut foreign, mut in_other_language) = (Vec::new(), Vec::new(), Vec::new());
        for path in walk::all_files(&root).filter(|path| walk::has_known_extension(path)) {
            let list = match seen.contains(&path) {
                false => &mut ignored,
                true if Language::claiming(db, db.file(&path)).is_some() => &mut in_other_language,
                true => &mut foreign,
            };
            list.push(display::path(&path));
        }
        let reasons = [
            (ignored, "as hidden or ignored by git; name a file to take it all the same"),
            (foreign, "as another tool's, by content or by `[languages]`; name a file to take it all the same"),
            (in_other_language, "as not in the language of `--language`"),
        ];
        if reasons.iter().all(|(paths, _)| paths.is_empty()) {
            let extensions = languages::ALL.extensions().join(", .");
            log::message(format_args!("`{}` holds no file with any of the extensions .{extensions}", folder.display()));
        }
        for (paths, reason) in reasons.into_iter().filter(|(paths, _)| !paths.is_empty()) {
            let examples = paths[..paths.len().min(MAX_EXAMPLES)].join(", ");
            let more = if paths.len() > MAX_EXAMPLES { ", …" } else { "" };
            log::message(format_args!("passed over {} ({examples}{more}) {reason}", count(paths.len(), "file")));
        }
    }
}

/// The files, each followed by those that it is made of, and by the settings that apply to it.
pub(super) fn with_parts(db: &dyn Db, files: &[File]) -> Vec<File> {
    let whole = |&file: &File| {
        let parts = Document::new(db, file).map(Document::parts).unwrap_or_default();
        [file].into_iter().chain(parts).chain(config::file_for(db, file))
    };
    distinct(files.iter().flat_map(whole).collect())
}

fn distinct(mut files: Vec<File>) -> Vec<File> {
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(*file));
    files
}
