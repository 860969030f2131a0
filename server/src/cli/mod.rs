//! The command line.

mod arguments;
mod check;
mod draw;
mod expand;
mod explain;
mod fmt;
mod program;
mod report;
mod run;
mod terminal;
mod tune;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use analysis::ide::Document;
use analysis::language::Language;
use analysis::{Database, Db, File, config};
use anyhow::Result;
use clap::{CommandFactory, Parser};
use runner::disk::{self, Disk};
use runner::walk;
use rustc_hash::FxHashSet;

use self::arguments::{Arguments, Command, Scripts};
use crate::lsp;

/// The worst one decides the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    ScriptAtFault,
    /// Bad usage, or a file that cannot be read or written.
    Trouble,
}

impl Status {
    fn fault_if(is_at_fault: bool) -> Self {
        if is_at_fault { Self::ScriptAtFault } else { Self::Success }
    }
}

pub(crate) fn main() -> ExitCode {
    let Arguments { command, scripts } = Arguments::parse();
    let status = match command {
        Command::Check(arguments) => check::check(&arguments, &scripts),
        Command::Run(arguments) => run::run(&arguments, &scripts),
        Command::Fmt(arguments) => fmt::format(&arguments, &scripts),
        Command::Tune(arguments) => tune::tune(&arguments, &scripts),
        Command::Expand { file } => expand::expand(&file, &scripts),
        Command::Explain { code } => explain::explain(code.as_deref()),
        Command::Identify { file } => identify(&file, &scripts),
        Command::Completions { shell } => completions(shell),
        Command::Lsp { .. } => lsp::serve(scripts.allowed_folders()),
    };
    ExitCode::from(status.unwrap_or_else(|error| terminal::complain(&error)) as u8)
}

fn identify(path: &Path, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, path);
    let language = Language::claiming(&db, file);
    terminal::print(&format!("{}\n", language.map_or("none", Language::id)))?;
    Ok(Status::Success)
}

fn completions(shell: clap_complete::Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fxlab", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Success)
}

impl Scripts {
    fn allowed_folders(&self) -> Vec<PathBuf> {
        self.allow_read.iter().map(|folder| disk::absolute(folder)).collect()
    }

    fn database(&self) -> Database {
        let mut db = Database::new(analysis::languages::ALL, Arc::new(Disk::default()));
        db.trust(self.allowed_folders());
        db
    }

    fn named_file(&self, db: &mut Database, path: &Path) -> File {
        let file = db.file(&disk::absolute(path));
        if self.language.is_some() {
            db.state_language(file, self.language);
        }
        file
    }

    /// The named files, and the files in the named folders that are ours. What cannot be read is
    /// reported, and the rest goes on.
    fn gather(&self, db: &mut Database, paths: &[PathBuf]) -> (Vec<File>, Status) {
        let (mut files, mut status) = (Vec::new(), Status::Success);
        let walk = |path: &PathBuf| path.is_dir().then(|| Vec::from_iter(walk::files(&disk::absolute(path))));
        let contents = Vec::from_iter(paths.iter().map(walk));
        let sources = contents.iter().flatten().flatten().flatten().filter(|path| walk::has_known_extension(path));
        let named = paths.iter().filter(|path| !path.is_dir()).map(|path| disk::absolute(path));
        db.set_workspace(&Vec::from_iter(sources.cloned().chain(named)));
        for (path, contents) in paths.iter().zip(contents) {
            let found = match contents {
                Some(contents) => self.files_in(db, contents),
                None => {
                    let file = self.named_file(db, path);
                    let is_config = config::is_config(path) && file.content(db).is_ok();
                    vec![if is_config { Ok(file) } else { runner::run::language_of(db, file).map(|_| file) }]
                }
            };
            files.extend(
                found.into_iter().filter_map(|it| it.map_err(|error| status = terminal::complain(&error)).ok()),
            );
        }
        (distinct(files), status)
    }

    fn files_in(&self, db: &Database, found: Vec<Result<PathBuf, String>>) -> Vec<Result<File>> {
        let ours = |path: PathBuf| {
            let has_known_name = walk::has_known_extension(&path) || config::is_config(&path);
            let file = (has_known_name || config::names_language(db, &path)).then(|| db.file(&path))?;
            match (file.content(db), Language::claiming(db, file)) {
                (Err(_), _) => runner::run::language_of(db, file).err().map(Err),
                (_, Some(language)) => self.language.is_none_or(|wanted| wanted == language).then_some(Ok(file)),
                (_, None) => config::is_config(&path).then_some(Ok(file)),
            }
        };
        found.into_iter().filter_map(|path| path.map_or_else(|it| Some(Err(anyhow::Error::msg(it))), ours)).collect()
    }
}

/// The files, each followed by those that it is made of, and by the settings that apply to it.
fn with_parts(db: &dyn Db, files: &[File]) -> Vec<File> {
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
