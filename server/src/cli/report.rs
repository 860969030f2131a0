//! `fxlab run --report`.

use std::path::Path;

use analysis::Db;
use anyhow::{Result, ensure};
use runner::disk::Replacement;
use runner::display;
use runner::report::{Report, Reported};
use runner::run::{Sample, Settings};

use super::run::BYTE_COUNTS;
use super::terminal;

pub(super) fn write(
    db: &dyn Db,
    report: &Report,
    sample: &Sample,
    settings: &Settings,
    path: &Path,
) -> Result<Reported> {
    let mut file = start(path)?;
    let reported = terminal::with_progress(BYTE_COUNTS, |progress| report.run(db, sample, settings, progress))?;
    if let Some(page) = &reported.page {
        file.write(page.as_bytes())?;
        file.finish()?;
    }
    Ok(reported)
}

/// Fails before a long run rather than after it.
fn start(path: &Path) -> Result<Replacement> {
    // `--report book.txt` is more likely a forgotten name than a wish to lose the book.
    let is_page = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"));
    let has_content = path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
    ensure!(
        is_page || !has_content,
        "`{}` is not an .html file, so the report is not written over it",
        display::path(path)
    );
    Replacement::start(path)
}

/// What follows the run's own result.
pub(super) fn postscript(reported: &Reported, path: &Path, rival: Option<&Path>) -> String {
    let sizes = reported.outcome.size().zip(reported.rival_size);
    let comparison = rival.zip(sizes).map(|(rival, (own, theirs))| {
        format!("{} against the {} of {}\n", display::change(theirs, own), display::bytes(theirs), display::path(rival))
    });
    let place = reported.page.as_ref().map(|_| format!("the report is in {}\n", display::path(path)));
    comparison.into_iter().chain(place).collect()
}
