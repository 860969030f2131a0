//! Tuning and `worth`, beside an earlier build of fxlab.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use super::measure::{self, Reference};
use super::{Bench, heading};
use crate::shell::copy;

const MODELS: [&str; 2] = ["config/text.cfg", "fxcm1/fxcm.cfg"];
const PLAIN_MODEL: &str = "server/tests/cases/tuning/untuned.cfg";
const SEEDS: usize = 9;
const SAMPLE_BYTES: usize = 50_000;
/// The earlier build's budget, whose result is the size to reach.
const RUNS: &str = "100";
/// The shares of its time that the new build gets.
const TIME_DIVISORS: [f64; 2] = [3.0, 10.0];
/// The earlier build has no `worth`, so it runs a changed model for each context, this many at once.
const CORES: usize = 2;

struct Race<'a> {
    fxlab: &'a Path,
    earlier: Reference,
    folder: &'a Path,
}

/// A folder with `sample`, and with fxv's models under their bare names. It is `None` if an option is missing.
pub(super) fn models_and_sample(bench: &Bench) -> Result<Option<TempDir>> {
    let (Some(upstream), Some(samples)) = (&bench.upstream, &bench.samples) else {
        eprintln!("skipped a part that needs --upstream and --samples");
        return Ok(None);
    };
    let folder = folder_with_sample(samples)?;
    for path in MODELS.into_iter().chain(["english.dict"]) {
        copy(&upstream.join(path), &folder.path().join(bare_name(path)))?;
    }
    Ok(Some(folder))
}

fn folder_with_sample(samples: &Path) -> Result<TempDir> {
    let (folder, path) = (tempfile::tempdir()?, samples.join("alice29.txt"));
    let text = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    fs::write(folder.path().join("sample"), &text[..text.len().min(SAMPLE_BYTES)])?;
    Ok(folder)
}

fn bare_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub(super) fn sizes(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(samples) = &bench.samples else {
        eprintln!("skipped a part that needs --samples");
        return Ok(());
    };
    let folder = folder_with_sample(samples)?;
    copy(Path::new(PLAIN_MODEL), &folder.path().join("model.cfg"))?;
    heading(&format!("Tuning `{}`", bare_name(PLAIN_MODEL)), "`--runs` | Seeds | Median | Best | Worst");
    for runs in ["25", "200"] {
        let size = |seed: usize| {
            let arguments = ["tune", "model.cfg", "sample", "--runs", runs, "--seed", &seed.to_string()];
            json(Command::new(fxlab), &arguments, folder.path())?.0["after_bytes"].as_u64().context("no size")
        };
        let mut sizes = (1..=SEEDS).map(size).collect::<Result<Vec<_>>>()?;
        sizes.sort_unstable();
        println!("| {runs} | 1 to {SEEDS} | {} | {} | {} |", sizes[SEEDS / 2], sizes[0], sizes[SEEDS - 1]);
    }
    Ok(())
}

pub(super) fn beside_earlier_build(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(earlier) = Reference::from_env("FXLAB_BASELINE") else {
        eprintln!("skipped tuning: it needs FXLAB_BASELINE");
        return Ok(());
    };
    let Some(folder) = models_and_sample(bench)? else { return Ok(()) };
    let (race, names) = (Race { fxlab, earlier, folder: folder.path() }, MODELS.map(bare_name));
    heading("`worth` beside a run for each context", "Model | Contexts | Agree | `worth` | Earlier build | Speed-up");
    race.worth(names[0])?;
    heading("Tuning", "Model | Start | Earlier build, 100 runs | A third of its time | A tenth of its time");
    names.into_iter().try_for_each(|name| race.tune(name))
}

impl Race<'_> {
    fn tune(&self, model: &str) -> Result<()> {
        let describe = |(json, seconds): &(Value, f64)| {
            let changes = json["changes"].as_array().map_or(0, Vec::len);
            format!("{} with {changes} changes, in {seconds:.1} s", json["after_bytes"])
        };
        let earlier = self.json(self.earlier.command(), &["tune", model, "sample", "--runs", RUNS])?;
        let (mut cells, (json, seconds)) = (vec![describe(&earlier)], earlier);
        for divisor in TIME_DIVISORS {
            let time = (seconds / divisor).to_string();
            cells.push(describe(&self.json(Command::new(self.fxlab), &["tune", model, "sample", "--time", &time])?));
        }
        println!("| `{model}` | {} | {} |", json["before_bytes"], cells.join(" | "));
        Ok(())
    }

    /// A figure agrees if it is within 3 bytes or a fifth of what a run without that one call gives.
    fn worth(&self, model: &str) -> Result<()> {
        let (worth, seconds) = self.json(Command::new(self.fxlab), &["worth", model, "sample"])?;
        let all = worth["contexts"].as_array().context("`worth` gives no contexts")?;
        let is_alone = |context: &&Value| all.iter().filter(|other| other["line"] == context["line"]).count() == 1;
        let (contexts, start) = (Vec::from_iter(all.iter().filter(is_alone)), Instant::now());
        let size = worth["compressed_bytes"].as_i64().context("`worth` gives no size")?;
        let agrees = |context: &&Value| {
            let reference =
                self.size_without(model, context["line"].as_u64().context("a context has no line")?)? - size;
            let error = (context["worth_bytes"].as_i64().context("a context has no worth")? - reference).abs();
            anyhow::Ok(usize::from(error <= 3 || 5 * error <= reference.abs()))
        };
        let agreeing = std::thread::scope(|scope| {
            let shares = contexts.chunks(contexts.len().div_ceil(CORES).max(1));
            let threads =
                Vec::from_iter(shares.map(|share| scope.spawn(|| share.iter().map(agrees).sum::<Result<usize>>())));
            threads.into_iter().map(|thread| thread.join().expect("a run has panicked")).sum::<Result<usize>>()
        })?;
        let (count, theirs) = (contexts.len(), start.elapsed().as_secs_f64());
        println!("| `{model}` | {count} | {agreeing} | {seconds:.1} s | {theirs:.1} s | {:.1}× |", theirs / seconds);
        Ok(())
    }

    /// Has the earlier build run the model with the context on this line left out.
    fn size_without(&self, model: &str, line: u64) -> Result<i64> {
        let source = String::from_utf8_lossy(&fs::read(self.folder.join(model))?).into_owned();
        let change =
            |(text, number): (&str, u64)| if number == line { text.replacen("CM", "CM+256", 1) } else { text.into() };
        let name = format!("without{line}.cfg");
        fs::write(self.folder.join(&name), Vec::from_iter(source.lines().zip(1..).map(change)).join("\n"))?;
        let (run, _) = self.json(self.earlier.command(), &["run", &name, "sample"])?;
        run["compressed_bytes"].as_i64().context("a run gives no size")
    }

    fn json(&self, command: Command, arguments: &[&str]) -> Result<(Value, f64)> {
        json(command, arguments, self.folder)
    }
}

/// The result of a command, and its seconds.
fn json(mut command: Command, arguments: &[&str], folder: &Path) -> Result<(Value, f64)> {
    let run = measure::once(command.args(arguments).arg("--json").current_dir(folder))?;
    ensure!(run.is_success, "{command:?} has failed: {}", run.stdout);
    Ok((serde_json::from_str(&run.stdout)?, run.seconds))
}
