//! Tuning and `worth`, beside an earlier build of fxlab.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::measure::{self, Reference};
use super::{Bench, heading};

const MODELS: [&str; 2] = ["config/text.cfg", "fxcm1/fxcm.cfg"];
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

pub(super) fn beside_earlier_build(bench: &Bench, fxlab: &Path) -> Result<()> {
    let (Some(earlier), Some(upstream), Some(samples)) =
        (Reference::from_env("FXLAB_BASELINE"), &bench.upstream, &bench.samples)
    else {
        eprintln!("skipped tuning: it needs --upstream, --samples and FXLAB_BASELINE");
        return Ok(());
    };
    let (folder, read) =
        (tempfile::tempdir()?, |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display())));
    let race = Race { fxlab, earlier, folder: folder.path() };
    let text = read(&samples.join("alice29.txt"))?;
    fs::write(race.folder.join("sample"), &text[..text.len().min(SAMPLE_BYTES)])?;
    let names = MODELS.map(|model| model.rsplit('/').next().unwrap_or(model));
    for (path, name) in MODELS.into_iter().zip(names).chain([("english.dict", "english.dict")]) {
        fs::write(race.folder.join(name), read(&upstream.join(path))?)?;
    }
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

    /// The result of a command, and its seconds.
    fn json(&self, mut command: Command, arguments: &[&str]) -> Result<(Value, f64)> {
        let run = measure::once(command.args(arguments).arg("--json").current_dir(self.folder))?;
        ensure!(run.is_success, "{command:?} has failed: {}", run.stdout);
        Ok((serde_json::from_str(&run.stdout)?, run.seconds))
    }
}
