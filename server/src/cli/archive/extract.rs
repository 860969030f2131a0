//! `fxlab extract`.

use std::path::PathBuf;
use std::time::Instant;

use analysis::text::count;
use anyhow::Result;
use clap::Args;
use runner::archive::Destination;
use runner::display;

use super::{Execution, warn, with_archive};
use crate::cli::terminal::{self, BYTE_COUNTS};
use crate::cli::{Scripts, Status};

#[derive(Args)]
pub(in crate::cli) struct Extract {
    #[arg(value_name = "FILE.fxv")]
    archive: PathBuf,
    /// The folder to write the files in
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    output: PathBuf,
    /// Decode and check everything, but write nothing
    #[arg(long)]
    test: bool,
    /// Replace files that exist
    #[arg(long, conflicts_with = "test")]
    force: bool,
    #[command(flatten)]
    execution: Execution,
}

pub(in crate::cli) fn extract(arguments: &Extract, scripts: &Scripts) -> Result<Status> {
    let start = Instant::now();
    let destination =
        (!arguments.test).then_some(Destination { folder: &arguments.output, may_replace: arguments.force });
    with_archive(&arguments.archive, scripts, &arguments.execution, |archive| {
        terminal::with_progress(BYTE_COUNTS, |progress| archive.extract(destination, progress))?;
        if !archive.is_compressed() {
            warn(
                "a stored archive cannot be checked: the files have the right sizes, but damage to their bytes would not show",
            );
        }
        let verb = match (arguments.test, archive.is_compressed()) {
            (false, _) => "extracted",
            (true, true) => "checked",
            (true, false) => "read",
        };
        let (files, bytes) = (archive.files().count(), archive.files().map(|(_, size)| size).sum());
        let time = display::seconds(start.elapsed());
        terminal::print(&format!("{verb} {}, {}\n{time}\n", count(files, "file"), display::bytes(bytes)))
    })
}
