//! `fxlab tune`.

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::{Database, File, Location, TextEdit};
use anyhow::{Result, anyhow};
use runner::run::{Place, Progress, Sample, Settings};
use runner::tune::{self, Obstacle, Tuned, Tuner};
use runner::{disk, display, threads};
use serde_json::json;
use vm::{Cancel, Engine};

use super::arguments::{Scripts, Tune};
use super::{Status, run, terminal};

/// As a shell reports a process that SIGINT has ended.
const INTERRUPTED: i32 = 130;

pub(super) fn tune(arguments: &Tune, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, &arguments.model);
    if arguments.list {
        return match tune::parameters(&db, file)? {
            Ok(tuning) => list(&db, file, &tuning, arguments).map(|()| Status::Success),
            Err(rejection) => run::reject(&db, &rejection, &[], arguments.json),
        };
    }
    let open =
        |named| run::sample_paths(&db, file, named)?.iter().map(|path| Sample::open(path)).collect::<Result<Vec<_>>>();
    let samples = open(&arguments.samples)?;
    let held_out = if arguments.validate.is_empty() { Vec::new() } else { open(&arguments.validate)? };
    run::warn_of_settings(&db, file);
    let settings = Settings { info: arguments.info, ..Settings::new(&db, file, Engine::Jit, cancel_on_interrupt()) };
    let (runs, seed, jobs) = (arguments.runs, arguments.seed, arguments.jobs.map_or_else(threads::cores, usize::from));
    let tuner = Tuner { db: &db, file, samples: &samples, settings, runs, seed, jobs, only: &arguments.only };
    let tuned = match terminal::with_progress("{percent}%", |progress| tuner.tune(progress))? {
        Ok(tuned) => tuned,
        Err(Obstacle::Rejected(rejection)) => return run::reject(&db, &rejection, &samples, arguments.json),
        Err(Obstacle::Faulted(outcome)) => {
            if arguments.json {
                terminal::print_json(&outcome.json(&db))
            } else {
                run::print_transcript(&db, &outcome)
            }?;
            return Ok(Status::ScriptAtFault);
        }
    };
    // The result is shown even if what follows fails, since it may have taken hours.
    let validation =
        (!held_out.is_empty() && !tuned.is_interrupted).then(|| validate(&tuner, &tuned, &held_out)).transpose();
    let (source, text) = (file.source(&db), TextEdit::apply(&tuned.edits(), file.text(&db)));
    let wants_writing = arguments.write && text != source.text();
    let written =
        wants_writing.then(|| disk::rewrite(file.path(&db), &source.encode(source.text()), &source.encode(&text)));
    let (is_written, sizes) = (matches!(written, Some(Ok(()))), validation.as_ref().ok().copied().flatten());
    if arguments.json {
        let mut json = tuned.json(&db, file);
        json["written"] = is_written.into();
        sizes
            .iter()
            .for_each(|(before, after)| json["validation"] = json!({ "before_bytes": before, "after_bytes": after }));
        terminal::print_json(&json)?;
    } else {
        terminal::print(&(if is_written { tuned.table() } else { diff(&db, file, &text) }))?;
        terminal::print(&verdict(&tuned, sizes, is_written))?;
    }
    written.transpose().and(validation).map(|_| Status::Success)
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

fn validate(tuner: &Tuner, tuned: &Tuned, samples: &[Sample]) -> Result<(u64, u64)> {
    let size = |values: &[i32], progress: &Progress| {
        let size = tuner.size(&tuned.tuning, values, samples, progress)?;
        size.ok_or_else(|| anyhow!("the model faults on the samples of `--validate`; `fxlab run` shows where"))
    };
    terminal::with_progress("validating", |progress| {
        progress.expect(2 * samples.iter().map(|sample| sample.length).sum::<u64>());
        Ok((size(&tuned.tuning.values(), progress)?, size(&tuned.values, progress)?))
    })
}

fn diff(db: &Database, file: File, text: &str) -> String {
    let name = display::path(file.path(db));
    similar::TextDiff::from_lines(file.text(db), text).unified_diff().context_radius(1).header(&name, &name).to_string()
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
    let place = |it: &Parameter| Place::of(db, Location { file, range: it.source });
    let names = |it: &Parameter| Vec::from_iter(it.fields.iter().map(ToString::to_string));
    if arguments.json {
        let describe = |it: &Parameter| {
            let (min, max, Place { line, column, .. }) = (it.range.start(), it.range.end(), place(it));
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
