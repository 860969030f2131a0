//! `fxlab run`.

use std::path::{Path, PathBuf};

use analysis::{Database, Db, File, paths};
use anyhow::{Result, bail, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use runner::disk::{self, Replacement};
use runner::report::{self, Side};
use runner::run::{Kind, Outputs, Runs, Settings, Target};
use runner::{Samples, display, tune};
use vm::{Cancel, Engine, Screen};

use super::input::{self, Data};
use super::screen::StandardStreams;
use super::terminal::{self, BYTE_COUNTS};
use super::{Scripts, Status, stdin};
use crate::log;

#[derive(Args)]
pub(super) struct Run {
    /// A .cfg, .det, .enc, .dec or .pxv file, a program in another language, or `-` for standard input
    file: PathBuf,
    /// Files, folders, or `-` for standard input [default: the samples that fxlab.toml names]
    #[arg(value_name = "SAMPLE")]
    samples: Vec<PathBuf>,
    /// Print the result as one JSON value
    #[arg(long)]
    json: bool,
    /// Both give the same result
    #[arg(long, default_value = "jit", value_parser = engine())]
    engine: Engine,
    /// Write a model's payload, or a transform's output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the bytes that a model is given, which in a project are its stream
    #[arg(long, value_name = "FILE")]
    stream: Option<PathBuf>,
    /// Write what each byte costs
    #[arg(long, value_name = "FILE.csv")]
    costs: Option<PathBuf>,
    /// Write a page that shows where the bits go
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Run this other script too, and show the difference
    #[arg(long, value_name = "OTHER")]
    compare: Option<PathBuf>,
    /// Only split the sample into a project's blocks and streams, and compress nothing
    #[arg(long)]
    split: bool,
    /// Also tell the size of a project's whole archive, with its scripts
    #[arg(long, conflicts_with = "split")]
    archive_size: bool,
    /// Give a model's parameter another value for this run; `tune --list` names them
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = assignment)]
    set: Vec<(String, i32)>,
    /// Decompress again, and compare with the sample
    #[arg(long)]
    verify: bool,
    /// Show what a program does to its simulated device
    #[arg(long)]
    trace: bool,
    /// Fail if the run warns, as of an access outside an array
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    data: Data,
}

fn assignment(text: &str) -> Result<(String, i32), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().into(), value.trim().parse().map_err(|_| "the value must be a whole number")?))
}

pub(super) fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(["interpreter", "jit"])
        .map(|name| if name == "jit" { Engine::Jit } else { Engine::Interpreter })
}

pub(super) fn run(arguments: &Run, scripts: &Scripts) -> Result<Status> {
    let dashes = arguments.samples.iter().chain([&arguments.file]).filter(|path| stdin::is_named_by(path));
    ensure!(dashes.count() <= 1, "standard input can be read only once, so `-` can stand for only one file");
    let mut db = scripts.database_for(std::slice::from_ref(&arguments.file));
    let file = scripts.named_file(&mut db, &arguments.file);
    let other = arguments.compare.as_ref().map(|path| scripts.named_file(&mut db, path));
    arguments.warn_of_script_as_sample(&db, Kind::of(&db, file)?);
    input::warn_of_settings(&db, file);
    let samples = input::samples(&db, file, &arguments.samples)?;
    let status = arguments.execute(&mut db, file, other, &samples);
    status.or_else(|error| input::blame_script(&db, error, &samples, arguments.json))
}

impl Run {
    fn execute(&self, db: &mut Database, file: File, other: Option<File>, samples: &Samples) -> Result<Status> {
        let target = self.compile(db, file, other)?;
        let db = &*db;
        let baseline = other.map(|other| target.compile_alternative(db, other)).transpose()?;
        let settings = self.settings(db, file);
        check_outputs(db, samples, Vec::from_iter(settings.outputs.paths().chain(&self.report)))?;
        ensure!(!self.archive_size || target.kind() == Kind::Project, "`--archive-size` is for a project");
        ensure!(
            !self.archive_size || !samples.is_table,
            "`--archive-size` takes one sample; `fxlab compress` packs several"
        );
        let page_file = self.report.as_deref().map(start_report).transpose()?;

        let mut streams = StandardStreams::new(self.trace);
        let (mut runs, baseline_runs) = terminal::with_progress(BYTE_COUNTS, |progress| {
            let screen = (!self.json).then_some(&mut streams as &mut dyn Screen);
            let bytes_to_come = if baseline.is_some() { samples.length() } else { 0 };
            let runs =
                progress.with_more_to_come(bytes_to_come, || target.run(db, samples, &settings, progress, screen))?;
            let baseline = baseline.as_ref().filter(|_| runs.outcomes().any(|outcome| outcome.size().is_some()));
            let theirs = baseline.map(|baseline| baseline.run(db, samples, &settings.for_baseline(), progress, None));
            anyhow::Ok((runs, theirs.transpose()?))
        })?;
        streams.finish()?;
        if self.archive_size {
            runner::archive::add_size(db, file, &mut runs.list[0], &settings)?;
        }
        for (own, theirs) in runs.list.iter_mut().zip(baseline_runs.iter().flat_map(Runs::outcomes)) {
            own.baseline_size = theirs.size();
            // A comparison that was asked for has failed if either side has.
            own.outcome.transcript.error = own.outcome.transcript.error.take().or(theirs.transcript.error.clone());
        }

        let mut postscript = self.comparison(&runs);
        if let (Some(file), Some(path)) = (page_file, &self.report)
            && write_report(db, (&target, &runs), baseline.as_ref().zip(baseline_runs.as_ref()), &settings, file)?
        {
            postscript += &format!("the report is in {}\n", display::path(path));
        }
        if self.json {
            terminal::print_json(&runs.json(db))?;
        } else {
            runs.outcomes().try_for_each(|outcome| input::print_transcript(db, outcome))?;
            terminal::print(&(runs.text(db) + &postscript))?;
            if let Some(project) = target.unused_project(db) {
                let project = display::path(project.path(db));
                log::message(format_args!("this ran alone; with `--project {project}` it gets that project's data"));
            }
        }
        let has_warned = runs.outcomes().any(|outcome| !outcome.transcript.warnings.is_empty());
        Ok(Status::fault_if(!runs.is_success() || (self.deny_warnings && has_warned)))
    }

    /// Compiles the script, with the values of `--set` in it.
    fn compile(&self, db: &mut Database, file: File, other: Option<File>) -> Result<Target> {
        let project = self.data.project(db);
        let target = Target::compile(db, file, project)?;
        if self.set.is_empty() {
            return Ok(target);
        }
        ensure!(other != Some(file), "`--set` would change both sides; compare with a copy of the model");
        let source = tune::source_with(db, &target, &self.set)?;
        db.edit(file, &source);
        Ok(Target::compile(db, file, project)?)
    }

    fn settings(&self, db: &dyn Db, file: File) -> Settings {
        let mut settings = self.data.settings(db, file, Cancel::default());
        settings.options.engine = self.engine;
        Settings {
            verify: self.verify,
            split_only: self.split,
            report: self.report.is_some(),
            trace: self.trace,
            outputs: Outputs { result: self.output.clone(), stream: self.stream.clone(), costs: self.costs.clone() },
            ..settings
        }
    }

    /// Compressing a script is fine, but `run a.cfg b.cfg sample` is more likely meant to compare two models.
    fn warn_of_script_as_sample(&self, db: &dyn Db, kind: Kind) {
        let [second, _, ..] = &self.samples[..] else { return };
        let is_twin = paths::extension(second) == paths::extension(&self.file) && self.compare.is_none();
        if is_twin && Kind::of(db, db.file(&disk::absolute(second))).is_ok_and(|other| other == kind) {
            let (name, kind) = (second.display(), kind.name());
            log::message(format_args!(
                "`{name}` is taken for a sample; to run it as a {kind}, write `--compare {name}`"
            ));
        }
    }

    fn comparison(&self, runs: &Runs) -> String {
        let (Some(other), Some(own), Some(theirs)) = (&self.compare, runs.size(), runs.baseline_size()) else {
            return String::new();
        };
        format!("{} against the {} of {}\n", display::change(theirs, own), display::bytes(theirs), display::path(other))
    }
}

fn check_outputs(db: &Database, samples: &Samples, outputs: Vec<&PathBuf>) -> Result<()> {
    let mut inputs = db.known_paths();
    inputs.extend(samples.list.iter().map(|sample| sample.path.clone()));
    if let Some(output) = outputs.iter().find(|output| inputs.iter().any(|input| disk::is_same_file(input, output))) {
        bail!("`{}` is an input, so it is not written over", display::path(output));
    }
    Ok(disk::check_distinct(outputs.into_iter())?)
}

/// Fails before a long run rather than after it.
fn start_report(path: &Path) -> Result<Replacement> {
    // `--report book.txt` is more likely a forgotten name than a wish to lose the book.
    let is_page = matches!(paths::extension(path).as_str(), "html" | "htm");
    let has_content = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    ensure!(
        is_page || !has_content,
        "`{}` is not an .html file, so the report is not written over it",
        display::path(path)
    );
    Ok(Replacement::start(path)?)
}

/// Returns whether there was a page to write, as there is none after a fault.
fn write_report(
    db: &dyn Db,
    own: (&Target, &Runs),
    baseline: Option<(&Target, &Runs)>,
    settings: &Settings,
    mut file: Replacement,
) -> Result<bool> {
    let side = |(target, runs)| Side::new(db, target, runs);
    let Some(page) = report::render(&side(own), baseline.map(side).as_ref(), &settings.options)? else {
        return Ok(false);
    };
    file.write(page.as_bytes())?;
    file.finish()?;
    Ok(true)
}
