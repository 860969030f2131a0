//! `fxlab tune`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::{Database, File, Location, TextEdit};
use anyhow::{Result, anyhow};
use clap::Args;
use runner::run::Target;
use runner::tune::{self, Request, Selection, Sizes, Tuned, Tuner};
use runner::{Samples, SourceRange, disk, display};
use serde_json::json;
use vm::Cancel;

use super::cluster::ClusterFlag;
use super::input::{self, Data};
use super::{Scripts, Status, draw, terminal};

/// A shell reports this status for a process that SIGINT has ended.
const INTERRUPTED: i32 = 130;

#[derive(Args)]
pub(super) struct Tune {
    model: PathBuf,
    /// Files or folders [default: the samples that fxlab.toml names]
    #[arg(value_name = "SAMPLE")]
    samples: Vec<PathBuf>,
    /// How many candidates to measure, at most [default: 200, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,
    /// Stop by then
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Keep the end of each sample from the search, and offer only a result that is no worse there
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    hold_out: Option<f64>,
    /// Without --time, the same seed gives the same result, whatever --jobs and --cluster are
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Search only these: a kind (MX), a component (MX0), a field (rate), both (MX.rate), or a marked constant
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    /// Also search these, which are otherwise left alone: sizes, dead-zone, or one of them (CM0.memory)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    also: Vec<String>,
    /// Also report the gain on this sample, without tuning on it
    #[arg(long, value_name = "SAMPLE")]
    validate: Vec<PathBuf>,
    #[command(flatten)]
    cluster: ClusterFlag,
    /// Keep each measurement in this file, and go on from those that it has
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    /// Change the model's file, instead of printing a diff
    #[arg(long)]
    write: bool,
    /// Only list the parameters and their ranges
    #[arg(long, conflicts_with = "write")]
    list: bool,
    /// Print the result as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: Data,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("write a number of seconds above 0")
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent.filter(|percent| (0.0..100.0).contains(percent)).ok_or("write a percentage below 100, such as 20")
}

impl Tune {
    fn request(&self) -> Request {
        let selection = Selection { only: self.only.clone(), also: self.also.clone(), at: None };
        Request {
            runs: self.runs,
            time: self.time,
            hold_out: self.hold_out.unwrap_or(0.0),
            seed: self.seed,
            selection,
            cluster: self.cluster.get(),
            resume: self.resume.clone(),
        }
    }
}

pub(super) fn tune(arguments: &Tune, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, &arguments.model);
    input::warn_of_settings(&db, file);
    let samples = if arguments.list { Samples::default() } else { input::samples(&db, file, &arguments.samples)? };
    execute(&db, file, &samples, arguments).or_else(|error| input::blame_script(&db, error, &samples, arguments.json))
}

fn execute(db: &Database, file: File, samples: &Samples, arguments: &Tune) -> Result<Status> {
    let target = Target::compile(db, file, arguments.data.project(db))?;
    if arguments.list {
        return list(db, file, &tune::parameters(db, &target)?, arguments).map(|()| Status::Success);
    }
    let unseen = (!arguments.validate.is_empty()).then(|| input::samples(db, file, &arguments.validate)).transpose()?;
    let settings = arguments.data.settings(db, file, cancel_on_interrupt());
    let tuner = Tuner { db, target: &target, settings, request: &arguments.request(), on_gain: &|_| () };
    let tuned = terminal::with_progress("{percent}%", |progress| tuner.tune(samples, progress))?;
    // The result is shown even if what follows fails, since it may have taken hours.
    let validate =
        |samples| terminal::with_progress("validating", |progress| tuner.validate(&tuned, samples, progress));
    let validation = unseen.as_ref().filter(|_| !tuned.is_interrupted).map_or(Ok(None), validate);
    let (source, text) = (file.source(db), TextEdit::apply(&tuned.edits(), file.text(db)));
    // A search goes on only for the model that it began with.
    let can_resume = tuned.is_interrupted && arguments.resume.is_some();
    let wants_writing = arguments.write && !can_resume && text != source.text();
    let written =
        wants_writing.then(|| disk::rewrite(file.path(db), &source.encode(source.text()), &source.encode(&text)));
    let (is_written, sizes) = (matches!(written, Some(Ok(()))), validation.as_ref().ok().copied().flatten());
    if arguments.json {
        let mut json = tuned.json(db, file);
        json["written"] = is_written.into();
        sizes.iter().for_each(|sizes| json["validation"] = json!(sizes));
        terminal::print_json(&json)?;
    } else {
        terminal::print(&(if is_written { tuned.table() } else { draw::diff(db, file, &text) }))?;
        terminal::print(&verdict(&tuned, sizes, is_written, can_resume))?;
    }
    if let Some(sizes) = sizes.filter(|sizes| sizes.is_worse()) {
        terminal::warn_styled(&format!(
            "\x1b[1;93mwarning\x1b[0m: the tuned model is WORSE on the samples of `--validate`: {sizes}\n\
            The values fit only the data that was tuned on. Tune on more data, or with `--hold-out 20`.\n"
        ));
    }
    written.transpose().and(validation)?;
    tuned.cluster_error.map_or(Ok(Status::Success), |message| Err(anyhow!(message)))
}

/// The first Ctrl-C ends the search, and the second the program.
fn cancel_on_interrupt() -> Cancel {
    let cancel = Cancel::default();
    let handle = cancel.clone();
    _ = ctrlc::set_handler(move || {
        if handle.is_cancelled() {
            std::process::exit(INTERRUPTED);
        }
        handle.cancel();
        terminal::notice("stopping with the best so far; Ctrl-C again gives it up");
    });
    cancel
}

fn verdict(tuned: &Tuned, validation: Option<Sizes>, is_written: bool, can_resume: bool) -> String {
    let mut lines = [vec![left_out(&tuned.tuning), tuned.summary()], tuned.remarks()].concat();
    lines.extend(validation.map(|sizes| format!("on data that was not tuned on: {sizes}")));
    let outcome = match (is_written, can_resume) {
        (true, _) => "written to the model",
        (_, true) => "nothing is written, so that the same command can go on with the search",
        _ => "nothing is written; `--write` applies the changes",
    };
    lines.push(tuned.why_unchanged().unwrap_or_else(|| outcome.into()));
    lines.join("\n") + "\n"
}

fn left_out(tuning: &Tuning) -> String {
    let mut reasons = BTreeMap::<_, Vec<_>>::new();
    tune::left_out(tuning).into_iter().for_each(|(name, reason)| reasons.entry(reason).or_default().push(name));
    reasons.into_iter().map(|(reason, names)| format!("not tuned, since {reason}:\n  {}\n", names.join(", "))).collect()
}

fn list(db: &Database, file: File, tuning: &Tuning, arguments: &Tune) -> Result<()> {
    let picked = arguments.request().selection.pick(db, file, tuning)?;
    let picked = picked.iter().map(|&position| &tuning.parameters[position]);
    let place = |parameter: &Parameter| SourceRange::of(db, Location { file, range: parameter.source });
    let fields = |parameter: &Parameter| Vec::from_iter(parameter.fields.iter().map(ToString::to_string));
    if arguments.json {
        let describe = |parameter: &Parameter| {
            let (Parameter { name, value, range, .. }, SourceRange { line, column, .. }) =
                (parameter, place(parameter));
            let (min, max, fields) = (range.start(), range.end(), fields(parameter));
            json!({ "name": name, "value": value, "min": min, "max": max, "fields": fields, "line": line, "column": column })
        };
        let parameters = Vec::from_iter(picked.map(describe));
        return terminal::print_json(&json!({ "parameters": parameters, "fixed": tune::left_out_json(tuning) }));
    }
    let row = |parameter: &Parameter| {
        let numbers = [parameter.value, *parameter.range.start(), *parameter.range.end(), place(parameter).line as i32];
        let sharers = Vec::from_iter(fields(parameter).into_iter().skip(1)).join(", ");
        [vec![parameter.name.clone()], numbers.map(|number| number.to_string()).into(), vec![sharers]].concat()
    };
    let table = display::table(&["parameter", ">value", ">from", ">to", ">line", "shared with"], picked.map(row));
    terminal::print(&(table + &left_out(tuning)))
}
