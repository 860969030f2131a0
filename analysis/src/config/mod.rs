//! `fxlab.toml`. The nearest one above a file applies.

mod reader;
mod setting;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use globset::{GlobBuilder, GlobMatcher};
use vm::Limits;

pub(crate) use self::setting::{Reading, Setting};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::language::Language;
use crate::{Db, File};

pub const FILE_NAME: &str = "fxlab.toml";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    pub limits: Limits,
    pub source_kib: u64,
    pub max_diagnostics: u64,
    folder: PathBuf,
    samples: Vec<(Pattern, Vec<SampleSetting>)>,
    languages: Vec<(Pattern, Option<Language>)>,
    /// This language takes every file with one of its extensions.
    preferred_language: Option<Language>,
    /// The tables that are named after a language, which reads its own.
    tables: Vec<Setting>,
    /// `None` turns a lint off.
    levels: Vec<(&'static Code, Option<Severity>)>,
}

/// A file, or a folder of files, that `[samples]` gives a script.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SampleSetting {
    pub path: PathBuf,
    /// What a lone model's `block`, or a lone transform, gets with it.
    pub info: Option<i32>,
}

impl Default for Config {
    fn default() -> Self {
        let (limits, folder, samples, languages, preferred_language, tables, levels) = Default::default();
        Self {
            limits,
            source_kib: 4096,
            max_diagnostics: 500,
            folder,
            samples,
            languages,
            preferred_language,
            tables,
            levels,
        }
    }
}

impl Config {
    pub fn samples(&self, script: &Path) -> &[SampleSetting] {
        self.look_up(&self.samples, script).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn language(&self, path: &Path) -> Option<Option<Language>> {
        let preferred = self.preferred_language.filter(|language| language.has_extension_of(path));
        self.look_up(&self.languages, path).copied().or(preferred.map(Some))
    }

    /// The table that is named after a language.
    pub(crate) fn table(&self, language: &str) -> Option<&Setting> {
        self.tables.iter().find(|table| table.key == language)
    }

    /// Where relative paths start.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn level(&self, code: &Code) -> Option<Severity> {
        self.levels.iter().find(|(listed, _)| *listed == code).map_or(Some(code.severity), |&(_, level)| level)
    }

    /// The last pattern that matches wins.
    fn look_up<'a, T>(&self, table: &'a [(Pattern, T)], path: &Path) -> Option<&'a T> {
        let relative = path.strip_prefix(&self.folder).ok()?;
        table.iter().rfind(|(Pattern(glob), _)| glob.is_match(relative)).map(|(_, value)| value)
    }
}

#[derive(Debug, Clone)]
struct Pattern(GlobMatcher);

impl Pattern {
    /// As in `.gitignore`, a pattern without a slash matches in any folder.
    fn new(glob: &str) -> Result<Self, globset::Error> {
        let glob = glob.replace('\\', "/");
        let glob = if glob.contains('/') { glob.trim_start_matches("./").to_owned() } else { format!("**/{glob}") };
        Ok(Self(GlobBuilder::new(&glob).literal_separator(true).case_insensitive(true).build()?.compile_matcher()))
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.glob() == other.0.glob()
    }
}

impl Eq for Pattern {}

pub fn is_config(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == FILE_NAME)
}

/// The `fxlab.toml` that applies to a file.
pub fn file_for(db: &dyn Db, file: File) -> Option<File> {
    nearest(db, file)
}

pub fn of(db: &dyn Db, file: File) -> &Config {
    static DEFAULT: LazyLock<Config> = LazyLock::new(Config::default);
    nearest(db, file).map_or(&DEFAULT, |config| &read(db, config).0)
}

/// Whether the settings give a path a language. The file itself is not read.
pub fn names_language(db: &dyn Db, path: &Path) -> bool {
    above(db, path).is_some_and(|config| read(db, config).0.language(path).flatten().is_some())
}

pub(crate) fn diagnostics(db: &dyn Db, config: File) -> &[Diagnostic] {
    &read(db, config).1
}

#[salsa::tracked(returns(copy))]
fn nearest(db: &dyn Db, file: File) -> Option<File> {
    above(db, file.path(db))
}

fn above(db: &dyn Db, path: &Path) -> Option<File> {
    let folders = path.ancestors().skip(1).filter(|folder| folder.has_root());
    folders.map(|folder| db.file(&folder.join(FILE_NAME))).find(|config| config.exists(db))
}

#[salsa::tracked]
fn read(db: &dyn Db, file: File) -> (Config, Vec<Diagnostic>) {
    reader::read(file.source(db), file.folder(db).unwrap_or(Path::new("")), db.languages())
}
