//! `fxlab worth`.

use std::path::{Path, PathBuf};

use analysis::{Database, File, paths};
use anyhow::{Result, ensure};
use clap::Args;
use runner::disk::{self, Replacement};
use runner::report::{self, Side, WorthSection};
use runner::run::{Settings, Target};
use runner::worth::{Request, Worth};
use runner::{Samples, display};
use vm::Cancel;

use super::cluster::ClusterFlag;
use super::input::{self, Data};
use super::{Scripts, Status, terminal};

#[derive(Args)]
pub(super) struct WorthArguments {
    model: PathBuf,
    /// Files or folders [default: the samples that fxlab.toml names]
    #[arg(value_name = "SAMPLE")]
    samples: Vec<PathBuf>,
    /// Give each figure a run of its own, which is slower and leaves nothing estimated
    #[arg(long)]
    exact: bool,
    /// Also write the report, with these figures in it
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print the result as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    cluster: ClusterFlag,
    #[command(flatten)]
    data: Data,
}

pub(super) fn worth(arguments: &WorthArguments, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, &arguments.model);
    input::warn_of_settings(&db, file);
    let samples = input::samples(&db, file, &arguments.samples)?;
    execute(&db, file, &samples, arguments).or_else(|error| input::blame_script(&db, error, &samples, arguments.json))
}

fn execute(db: &Database, file: File, samples: &Samples, arguments: &WorthArguments) -> Result<Status> {
    let target = Target::compile(db, file, arguments.data.project(db))?;
    let settings =
        Settings { report: arguments.report.is_some(), ..arguments.data.settings(db, file, Cancel::default()) };
    let page_file = arguments.report.as_deref().map(|path| start_report(path, samples)).transpose()?;
    let request = Request { is_exact: arguments.exact, cluster: arguments.cluster.get() };
    let measure = |progress: &_| Worth::measure(db, &target, samples, &settings, &request, progress);
    let worth = terminal::with_progress("{percent}%", measure)?;
    if arguments.json {
        terminal::print_json(&worth.json(db))?;
    } else {
        terminal::print(&format!("{}{}\n", worth.tables(db), worth.summary()))?;
    }
    if let (Some(page_file), Some(path)) = (page_file, &arguments.report) {
        write_report(db, &target, samples, &settings, &worth, page_file)?;
        if !arguments.json {
            terminal::print(&format!("the report is in {}\n", display::path(path)))?;
        }
    }
    Ok(Status::Success)
}

/// Fails before a long run rather than after it.
fn start_report(path: &Path, samples: &Samples) -> Result<Replacement> {
    let name = display::path(path);
    ensure!(matches!(paths::extension(path).as_str(), "html" | "htm"), "`{name}` is not an .html file");
    let is_sample = samples.list.iter().any(|sample| disk::is_same_file(&sample.path, path));
    ensure!(!is_sample, "`{name}` is a sample, so the report is not written over it");
    Ok(Replacement::start(path)?)
}

fn write_report(
    db: &Database,
    target: &Target,
    samples: &Samples,
    settings: &Settings,
    worth: &Worth,
    mut file: Replacement,
) -> Result<()> {
    let runs = terminal::with_progress("reporting", |progress| target.run(db, samples, settings, progress, None))?;
    let mut side = Side::new(db, target, &runs);
    side.worth = Some(WorthSection::of(db, worth));
    let page = report::render(&side, None, &settings.options)?.unwrap_or_default();
    ensure!(!page.is_empty(), "there is no report: {}", runs.summary());
    file.write(page.as_bytes())?;
    Ok(file.finish()?)
}
