//! `fxlab compress`, `fxlab extract` and `fxlab list`.

mod compress;
mod extract;
mod list;

use std::num::NonZeroUsize;
use std::path::Path;

use analysis::Db;
use analysis::diagnostics::Severity;
use anyhow::Result;
use clap::Args;
use runner::archive::{self, Archive, Failure, Sandbox};
use runner::display::escape_controls;
use runner::{buffer, disk, threads};
use vm::{Cancel, Engine, Limits, Options};

pub(super) use self::compress::{Compress, compress};
pub(super) use self::extract::{Extract, extract};
pub(super) use self::list::{List, list};
use super::{Scripts, Status, draw, run, terminal};

/// How the scripts are run.
#[derive(Args, Default)]
struct Execution {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Both give the same result
    #[arg(long, default_value = "jit", value_parser = run::engine())]
    engine: Engine,
}

impl Execution {
    /// From now on, Ctrl-C cancels the work.
    fn options(&self, limits: Limits) -> Options {
        let threads = self.jobs.map_or_else(threads::cores, usize::from);
        Options { engine: self.engine, limits, cancel: cancel_on_interrupt(), threads, debugger: None }
    }
}

/// Ctrl-C only asks the work to stop, so that it can remove what it has begun to write.
fn cancel_on_interrupt() -> Cancel {
    let cancel = Cancel::default();
    let handle = cancel.clone();
    _ = ctrlc::set_handler(move || handle.cancel());
    cancel
}

/// Opens an archive for `work`, and shows whatever goes wrong in either.
fn with_archive(
    path: &Path,
    scripts: &Scripts,
    execution: &Execution,
    work: impl FnOnce(&Archive) -> Result<()>,
) -> Result<Status> {
    let bytes = buffer::open(path)?;
    let mut folders = scripts.allowed_folders();
    folders.extend(disk::absolute(path).parent().map(Path::to_owned));
    folders.extend(std::env::current_dir());
    let sandbox = Sandbox::new(path, &folders);
    let options = execution.options(sandbox.limits());
    conclude(
        sandbox.db(),
        Archive::open(&sandbox, bytes, options).map_err(Into::into).and_then(|archive| work(&archive)),
    )
}

fn conclude(db: &dyn Db, result: Result<()>) -> Result<Status> {
    let Err(error) = result else { return Ok(Status::Success) };
    match error.downcast()? {
        archive::Error::Trouble(error) => Err(error.into()),
        archive::Error::Cancelled => {
            crate::log::message("interrupted; nothing was written");
            Ok(Status::Interrupted)
        }
        archive::Error::Failed(failure) => {
            let Failure { message, findings, problem, notes } = *failure;
            findings.iter().for_each(|it| terminal::warn_styled(&draw::diagnostic(db, it.file, &it.diagnostic)));
            problem.iter().for_each(|it| terminal::warn_styled(&draw::problem(db, Severity::Error, it)));
            terminal::complain(&anyhow::Error::msg(message));
            notes.iter().for_each(|note| terminal::warn_styled(&format!("  - {}\n", escape_controls(note))));
            Ok(Status::ScriptAtFault)
        }
    }
}

fn warn(message: &str) {
    terminal::warn_styled(&format!("\x1b[1;33mwarning\x1b[0m: {}\n", escape_controls(message)));
}
