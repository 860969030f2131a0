//! `fxlab tune`.

use std::path::PathBuf;

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::{Database, File, Location, TextEdit};
use anyhow::Result;
use clap::Args;
use runner::run::Target;
use runner::tune::{self, Tuned, Tuner};
use runner::{Samples, SourceRange, disk, display};
use serde_json::json;
use vm::Cancel;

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
    /// How many passes over the samples to make, at most
    #[arg(long, value_name = "N", default_value_t = tune::DEFAULT_RUNS, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The same seed gives the same result, whatever --jobs is
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Search only these: a kind (MX), a component (MX0), a field (rate), or both (MX.rate)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    /// Also report the gain on this sample, without tuning on it
    #[arg(long, value_name = "SAMPLE")]
    validate: Vec<PathBuf>,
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
    let tuner =
        Tuner { db, target: &target, settings, runs: arguments.runs, seed: arguments.seed, only: &arguments.only };
    let tuned = terminal::with_progress("{percent}%", |progress| tuner.tune(samples, progress))?;
    // The result is shown even if what follows fails, since it may have taken hours.
    let validate =
        |samples| terminal::with_progress("validating", |progress| tuner.validate(&tuned, samples, progress));
    let validation = unseen.as_ref().filter(|_| !tuned.is_interrupted).map(validate).transpose();
    let (source, text) = (file.source(db), TextEdit::apply(&tuned.edits(), file.text(db)));
    let wants_writing = arguments.write && text != source.text();
    let written =
        wants_writing.then(|| disk::rewrite(file.path(db), &source.encode(source.text()), &source.encode(&text)));
    let (is_written, sizes) = (matches!(written, Some(Ok(()))), validation.as_ref().ok().copied().flatten());
    if arguments.json {
        let mut json = tuned.json(db, file);
        json["written"] = is_written.into();
        sizes
            .iter()
            .for_each(|(before, after)| json["validation"] = json!({ "before_bytes": before, "after_bytes": after }));
        terminal::print_json(&json)?;
    } else {
        terminal::print(&(if is_written { tuned.table() } else { draw::diff(db, file, &text) }))?;
        terminal::print(&verdict(&tuned, sizes, is_written))?;
    }
    written.transpose().and(validation)?;
    Ok(Status::Success)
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
        crate::log::message("stopping with the best so far; Ctrl-C again gives it up");
    });
    cancel
}

fn verdict(tuned: &Tuned, validation: Option<(u64, u64)>, is_written: bool) -> String {
    let mut lines = vec![fixed(&tuned.tuning), tuned.summary()];
    lines.extend(
        validation.map(|(before, after)| format!("on data that was not tuned on: {}", tune::gain(before, after))),
    );
    lines.push(match (is_written, tuned.changes().next()) {
        (true, _) => "written to the model".into(),
        (false, Some(_)) => "nothing is written; `--write` applies the changes".into(),
        (false, None) if tuned.tuning.parameters.is_empty() => "the model has no parameter to tune".into(),
        (false, None) => "no better values were found".into(),
    });
    lines.join("\n") + "\n"
}

fn fixed(tuning: &Tuning) -> String {
    let mut reasons = std::collections::BTreeMap::<_, Vec<_>>::new();
    tuning.fixed.iter().for_each(|(of, reason)| reasons.entry(reason).or_default().push(of.to_string()));
    reasons.into_iter().map(|(reason, names)| format!("not tuned, since {reason}:\n  {}\n", names.join(", "))).collect()
}

fn list(db: &Database, file: File, tuning: &Tuning, arguments: &Tune) -> Result<()> {
    let picked = tune::pick(tuning, &arguments.only)?;
    let picked = picked.iter().map(|&position| &tuning.parameters[position]);
    let place = |it: &Parameter| SourceRange::of(db, Location { file, range: it.source });
    let names = |it: &Parameter| Vec::from_iter(it.fields.iter().map(ToString::to_string));
    if arguments.json {
        let describe = |it: &Parameter| {
            let (min, max, SourceRange { line, column, .. }) = (it.range.start(), it.range.end(), place(it));
            json!({ "name": it.name(), "value": it.value, "min": min, "max": max, "fields": names(it), "line": line, "column": column })
        };
        return terminal::print_json(
            &json!({ "parameters": Vec::from_iter(picked.map(describe)), "fixed": tune::fixed_json(tuning) }),
        );
    }
    let row = |it: &Parameter| {
        let numbers =
            [it.value, *it.range.start(), *it.range.end(), place(it).line as i32].map(|number| number.to_string());
        [vec![it.name()], numbers.into(), vec![names(it)[1..].join(", ")]].concat()
    };
    let table = display::table(&["parameter", ">value", ">from", ">to", ">line", "shared with"], picked.map(row));
    terminal::print(&(table + &fixed(tuning)))
}
