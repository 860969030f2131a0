//! `fxlab run`.

use std::path::{Path, PathBuf};

use analysis::diagnostics::{self, Severity};
use analysis::{Database, Db, File, TextEdit, config};
use anyhow::{Result, anyhow, bail, ensure};
use runner::display::{self, grouped};
use runner::report::Report;
use runner::run::{Details, Outcome, Rejection, Sample, Settings, Target, bits_per_byte, failed_to_compile};
use runner::{disk, tune, walk};
use serde_json::{Value, json};
use vm::Cancel;

use super::arguments::{Run, Scripts};
use super::{Status, draw, report, terminal};

pub(super) const BYTE_COUNTS: &str = "{bytes} of {total_bytes}";

pub(super) fn run(arguments: &Run, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, &arguments.file);
    if analysis::program::is_program(&db, file) {
        return super::program::run(&db, file, arguments);
    }
    ensure!(!arguments.trace, "`--trace` is for a program; `--report` shows what a model does");
    let rival = arguments.compare.as_ref().map(|path| scripts.named_file(&mut db, path));
    ensure!(
        arguments.set.is_empty() || rival != Some(file),
        "`--set` would change both sides; compare with a copy of the model"
    );
    if !arguments.set.is_empty()
        && let Ok(tuning) = tune::parameters(&db, file)?
    {
        let text = TextEdit::apply(&tuning.edits(&tune::assign(&tuning, &arguments.set)?), file.text(&db));
        db.edit(file, &text);
    }
    let compiled = Target::compile(&db, file)?;
    let paths = sample_paths(&db, file, &arguments.samples)?;
    let is_table = paths.len() > 1 || arguments.samples.iter().any(|path| path.is_dir());
    let samples = paths.iter().map(|path| Sample::open(path)).collect::<Result<Vec<_>>>()?;
    warn_of_settings(&db, file);
    let target = match compiled {
        Ok(target) => target,
        Err(rejection) => return reject(&db, &rejection, &samples, arguments.json),
    };
    check_flags(arguments, &target, is_table)?;
    let report = arguments.report.as_ref().map(|_| Report::prepare(&db, file, &target, rival)).transpose()?;
    let report = match report.transpose() {
        Ok(report) => report,
        Err(rejection) => return reject(&db, &rejection, &samples, arguments.json),
    };
    arguments
        .output
        .iter()
        .chain(&arguments.report)
        .try_for_each(|output| refuse_overwriting(&db, &samples, output))?;
    let settings = Settings::new(&db, file, arguments.engine, Cancel::default());
    let settings =
        Settings { info: arguments.info, verify: arguments.verify, output: arguments.output.clone(), ..settings };
    let run_one = |sample| terminal::with_progress(BYTE_COUNTS, |progress| target.run(sample, &settings, progress));
    let (outcomes, postscript) = match report.zip(arguments.report.as_deref()) {
        Some((report, path)) => {
            let reported = report::write(&db, &report, &samples[0], &settings, path)?;
            let postscript = report::postscript(&reported, path, arguments.compare.as_deref());
            (vec![reported.outcome], postscript)
        }
        None => (samples.iter().map(run_one).collect::<Result<Vec<_>>>()?, String::new()),
    };
    match (arguments.json, is_table) {
        (true, false) => terminal::print_json(&outcomes[0].json(&db))?,
        (true, true) => terminal::print_json(&table_json(&db, &samples, &outcomes))?,
        (false, _) => {
            outcomes.iter().try_for_each(|outcome| print_transcript(&db, outcome))?;
            terminal::print(&if is_table { table(&samples, &outcomes) } else { outcomes[0].text(&db) + &postscript })?;
        }
    }
    let fails = |it: &Outcome| !it.is_success() || (arguments.deny_warnings && !it.transcript.warnings.is_empty());
    Ok(Status::fault_if(outcomes.iter().any(fails)))
}

/// The named files and the files in the named folders, or else the one that the settings name.
pub(super) fn sample_paths(db: &dyn Db, script: File, named: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if named.is_empty() {
        let hint = || anyhow!("name a sample after the script, or under `[samples]` in fxlab.toml");
        return Ok(vec![config::of(db, script).sample(script.path(db)).ok_or_else(hint)?]);
    }
    let mut paths = Vec::new();
    for path in named {
        if path.is_dir() {
            let found = walk::files(path).collect::<Result<Vec<_>, _>>().map_err(anyhow::Error::msg)?;
            let found = Vec::from_iter(found.into_iter().filter(|path| path.is_file()));
            ensure!(!found.is_empty(), "the folder `{}` has no samples in it", display::path(path));
            paths.extend(found);
        } else {
            paths.push(path.clone());
        }
    }
    Ok(paths)
}

/// A limit with a typing mistake would otherwise be ignored without a word.
pub(super) fn warn_of_settings(db: &dyn Db, script: File) {
    if let Some(file) = config::file_for(db, script) {
        diagnostics::of(db, file).iter().for_each(|it| terminal::warn_styled(&draw::diagnostic(db, file, it)));
    }
}

pub(super) fn reject(db: &dyn Db, rejection: &Rejection, samples: &[Sample], is_json: bool) -> Result<Status> {
    if is_json {
        terminal::print_json(&failed_to_compile(db, rejection, samples.iter().map(|it| it.length).sum()))?;
    } else {
        rejection.findings.iter().for_each(|it| terminal::warn_styled(&draw::diagnostic(db, it.file, &it.diagnostic)));
        crate::log::message(format_args!(
            "the {} has {}, so it does not run",
            rejection.kind,
            analysis::text::count(rejection.findings.len(), "error")
        ));
    }
    Ok(Status::ScriptAtFault)
}

fn check_flags(arguments: &Run, target: &Target, is_table: bool) -> Result<()> {
    let is_lone = matches!(target, Target::Model(_) | Target::Transform(_));
    for (flag, is_given) in
        [("--output", arguments.output.is_some()), ("--info", arguments.info.is_some_and(|it| it != -1))]
    {
        ensure!(is_lone || !is_given, "`{flag}` is for a model or a transform on its own");
    }
    ensure!(!is_table || arguments.output.is_none(), "`--output` takes the result of one sample");
    if let Some(report) = &arguments.report {
        ensure!(!is_table, "`--report` shows one sample");
        let is_shared = arguments.output.as_ref().is_some_and(|it| disk::absolute(it) == disk::absolute(report));
        ensure!(!is_shared, "`--report` and `--output` name the same file");
    }
    Ok(())
}

fn refuse_overwriting(db: &Database, samples: &[Sample], output: &Path) -> Result<()> {
    let mut inputs = db.known_paths().into_iter().chain(samples.iter().map(|sample| sample.path.clone()));
    if inputs.any(|input| disk::is_same_file(&input, output)) {
        bail!("`{}` is an input, so it is not written over", display::path(output));
    }
    Ok(())
}

pub(super) fn print_transcript(db: &dyn Db, Outcome { transcript, .. }: &Outcome) -> Result<()> {
    let printed = String::from_utf8_lossy(&transcript.printed);
    terminal::print(&format!("{printed}{}", if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" }))?;
    transcript.warnings.iter().for_each(|it| terminal::warn_styled(&draw::problem(db, Severity::Warning, it)));
    transcript.error.iter().for_each(|it| terminal::warn_styled(&draw::problem(db, Severity::Error, it)));
    Ok(())
}

/// The input, and the output if every run has one.
fn totals(outcomes: &[Outcome]) -> (u64, Option<u64>) {
    (outcomes.iter().map(|it| it.input_bytes).sum(), outcomes.iter().map(Outcome::size).sum())
}

fn table(samples: &[Sample], outcomes: &[Outcome]) -> String {
    let row = |name: String, input: u64, size: Option<u64>, note: String| {
        let rate = size.map(|size| format!("{:.3}", bits_per_byte(size, input)));
        vec![name, grouped(input), size.map(grouped).unwrap_or_default(), rate.unwrap_or_default(), note]
    };
    let rows = samples.iter().zip(outcomes).map(|(sample, outcome)| {
        let note = if outcome.is_success() && outcome.size().is_some() { String::new() } else { outcome.summary() };
        row(display::path(&sample.path), outcome.input_bytes, outcome.size(), note)
    });
    let (input, size) = totals(outcomes);
    let total = row("total".into(), input, size, String::new());
    let time = display::seconds(outcomes.iter().map(|it| it.time).sum());
    display::table(&["sample", ">bytes", ">result", ">bits/byte", ""], rows.chain([total])) + &time + "\n"
}

fn table_json(db: &dyn Db, samples: &[Sample], outcomes: &[Outcome]) -> Value {
    let runs = samples.iter().zip(outcomes).map(|(sample, outcome)| {
        let mut run = outcome.json(db);
        run["sample"] = display::path(&sample.path).into();
        run
    });
    let (input_bytes, size) = totals(outcomes);
    let mut whole = json!({ "kind": "table", "runs": Vec::from_iter(runs), "input_bytes": input_bytes });
    if let Some(size) = size {
        whole[if matches!(outcomes[0].details, Details::Transform(_)) { "output_bytes" } else { "compressed_bytes" }] =
            size.into();
    }
    whole
}
