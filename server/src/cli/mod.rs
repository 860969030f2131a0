//! The command line.

mod archive;
mod arguments;
mod check;
mod cluster;
mod draw;
mod expand;
mod explain;
mod fmt;
mod input;
mod run;
mod screen;
mod scripts;
mod stdin;
mod terminal;
mod trial;
mod tune;
mod worth;

use std::path::Path;
use std::process::ExitCode;

use analysis::language::Language;
use anyhow::Result;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::scripts::Scripts;
use crate::{dap, lsp};

/// The exit status. Where there are several, the worst one counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    ScriptAtFault,
    /// Bad usage, or a file that cannot be read or written.
    Trouble,
    /// Ctrl-C has stopped the work. Shells give this status to a program that SIGINT has ended.
    Interrupted = 130,
}

impl Status {
    fn fault_if(is_at_fault: bool) -> Self {
        if is_at_fault { Self::ScriptAtFault } else { Self::Success }
    }
}

pub(crate) fn main() -> ExitCode {
    // Windows' shells leave `*.cfg` for the program to expand.
    let Arguments { command, scripts } = Arguments::parse_from(wild::args_os());
    let status = match command {
        Command::Check(arguments) => check::check(&arguments, &scripts),
        Command::Run(arguments) => run::run(&arguments, &scripts),
        Command::Fmt(arguments) => fmt::format(&arguments, &scripts),
        Command::Tune(arguments) => tune::tune(&arguments, &scripts),
        Command::Worth(arguments) => worth::worth(&arguments, &scripts),
        Command::Trial(arguments) => trial::trial(&arguments),
        Command::Compress(arguments) => archive::compress(&arguments, &scripts),
        Command::Extract(arguments) => archive::extract(&arguments, &scripts),
        Command::List(arguments) => archive::list(&arguments, &scripts),
        Command::Expand { file } => expand::expand(&file, &scripts),
        Command::Explain { code } => explain::explain(code.as_deref()),
        Command::Identify { file } => identify(&file, &scripts),
        Command::Completions { shell } => completions(shell),
        Command::Dap => dap::serve(scripts.allowed_folders()),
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
