//! Running models, beside fxv and an earlier fxlab, or else beside zpaq.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::measure::{self, Measure, Reference};
use super::{Bench, heading};

const TEXT: &str = "plrabn12.txt";
const UPSTREAM: [(&str, &str); 6] = [
    ("fpaq0/fpaq0.cfg", TEXT),
    ("lpaq1/lpaq1.cfg", TEXT),
    ("config/text.cfg", TEXT),
    ("config/general.cfg", TEXT),
    ("fxcm1/fxcm.cfg", TEXT),
    ("config/jpeg.cfg", "fireworks.jpeg"),
];
const PROJECT: &str = "stream 0\nmodel model.cfg\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\n";
/// fxv's interpreter needs minutes for a whole sample.
const INTERPRETED_BYTES: usize = 50_000;
const SHORT_BYTES: usize = 10_000;

struct Race<'a> {
    bench: &'a Bench,
    fxlab: &'a Path,
    fxv: Option<Reference>,
    baseline: Option<Reference>,
    upstream: &'a Path,
    samples: &'a Path,
    is_jit: bool,
}

/// One model on one sample.
struct Row {
    name: String,
    length: usize,
    two_threads: Measure,
    one_thread: Measure,
    fxv: Option<Measure>,
    baseline: Option<Measure>,
}

pub(super) fn jit(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(race) = Race::new(bench, fxlab, true) else { return beside_zpaq(bench, fxlab) };
    let rows = race.upstream_models(usize::MAX)?;
    let short = [race.row("examples/text.cfg".as_ref(), "examples/text.cfg", TEXT, SHORT_BYTES)?];
    print_table("The JIT beside `fxv -j`", "fxv", &rows, &short, |row| row.fxv.as_ref());
    print_table("The JIT beside the baseline", "Baseline", &rows, &short, |row| row.baseline.as_ref());
    Ok(())
}

pub(super) fn interpreter(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(race) = Race::new(bench, fxlab, false) else {
        eprintln!("skipped the interpreter: it needs --upstream, --samples, and FXV_REFERENCE or FXLAB_BASELINE");
        return Ok(());
    };
    let rows = race.upstream_models(INTERPRETED_BYTES)?;
    print_table("The interpreter beside fxv's", "fxv", &rows, &[], |row| row.fxv.as_ref());
    print_table("The interpreter beside the baseline's", "Baseline", &rows, &[], |row| row.baseline.as_ref());
    Ok(())
}

/// Prints nothing for a rival that has not run. The `extra` rows do not count towards the means.
fn print_table(title: &str, name: &str, rows: &[Row], extra: &[Row], rival: fn(&Row) -> Option<&Measure>) {
    let print = |row: &Row| {
        let (theirs, two, one) = (rival(row)?, &row.two_threads, &row.one_thread);
        let speed_ups = [two, one].map(|ours| theirs.seconds / ours.seconds);
        let times = format!("{:.2} s | {:.2} s | {:.2} s", theirs.seconds, two.seconds, one.seconds);
        let ratios = format!("{:.2}× | {:.2}×", speed_ups[0], speed_ups[1]);
        println!(
            "| `{}` | {} | {times} | {ratios} | {:.0} MiB | {:.0} MiB |",
            row.name, row.length, theirs.mib, two.mib
        );
        Some(speed_ups)
    };
    if rows.iter().all(|row| rival(row).is_none()) {
        return;
    }
    let columns = "Two threads | One thread | Speed-up on two | On one";
    heading(title, &format!("Model | Bytes | {name} | {columns} | {name}'s peak | fxlab's peak"));
    let speed_ups = Vec::from_iter(rows.iter().filter_map(print));
    let [two, one] =
        [0, 1].map(|at| speed_ups.iter().map(|row| row[at]).product::<f64>().powf(1.0 / speed_ups.len() as f64));
    println!("| geometric mean | | | | | {two:.2}× | {one:.2}× | | |");
    extra.iter().for_each(|row| _ = print(row));
}

impl<'a> Race<'a> {
    fn new(bench: &'a Bench, fxlab: &'a Path, is_jit: bool) -> Option<Self> {
        let [fxv, baseline] = ["FXV_REFERENCE", "FXLAB_BASELINE"].map(Reference::from_env);
        let (upstream, samples) = (bench.upstream.as_deref()?, bench.samples.as_deref()?);
        (fxv.is_some() || baseline.is_some()).then_some(Self { bench, fxlab, fxv, baseline, upstream, samples, is_jit })
    }

    fn upstream_models(&self, max_bytes: usize) -> Result<Vec<Row>> {
        let row = |(model, sample): (&str, &str)| {
            self.row(&self.upstream.join(model), model.rsplit('/').next().unwrap_or(model), sample, max_bytes)
        };
        UPSTREAM.into_iter().map(row).collect()
    }

    fn row(&self, model: &Path, name: &str, sample: &str, max_bytes: usize) -> Result<Row> {
        eprintln!("measuring {name}");
        let folder = tempfile::tempdir()?;
        let length = self.lay_out(folder.path(), model, &self.samples.join(sample), max_bytes)?;
        let command = |mut command: Command, arguments: &[&str]| {
            command.args(arguments).current_dir(folder.path());
            command
        };
        let run = ["run", "--json", "--engine", if self.is_jit { "jit" } else { "interpreter" }, "model.cfg", "sample"];
        let fxlab = |jobs| command(Command::new(self.fxlab), &[&run[..], &["--jobs", jobs]].concat());
        let mut commands = vec![fxlab("2"), fxlab("1")];
        commands.extend(self.baseline.iter().map(|baseline| command(baseline.command(), &run)));
        if let Some(fxv) = &self.fxv {
            // With no arguments, fxv prints its usage, which times Wine's start-up once its server is up.
            measure::once(&mut command(fxv.command(), &[]))?;
            let flags = &["-j", "-1", "-w", "-cp.pxv", "sample"][usize::from(!self.is_jit)..];
            commands.extend([command(fxv.command(), &[]), command(fxv.command(), flags)]);
        }

        let mut measures = measure::all_in_turns(self.bench.rounds, &mut commands)?.into_iter();
        let mut next = || measures.next().expect("each command has a measure");
        let (two_threads, one_thread, baseline) = (next(), next(), self.baseline.as_ref().map(|_| next()));
        let fxv = self.fxv.as_ref().map(|_| {
            let (start_up, run) = (next(), next());
            Measure { seconds: run.seconds - start_up.seconds, ..run }
        });
        for other in [&one_thread].into_iter().chain(&baseline) {
            ensure!(
                compressed_bytes(other)? == compressed_bytes(&two_threads)?,
                "the runs of {name} give different sizes"
            );
        }
        if let Some(Measure { stdout, .. }) = &fxv {
            ensure!(stdout.contains(&format!("compressed {length}->")), "fxv has failed on {name}:\n{stdout}");
        }
        Ok(Row { name: name.into(), length, two_threads, one_thread, fxv, baseline })
    }

    /// Gives the length of the sample.
    fn lay_out(&self, folder: &Path, model: &Path, sample: &Path, max_bytes: usize) -> Result<usize> {
        let read = |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display()));
        let mut bytes = read(sample)?;
        bytes.truncate(max_bytes);
        fs::write(folder.join("sample"), &bytes)?;
        fs::write(folder.join("model.cfg"), read(model)?)?;
        fs::write(folder.join("english.dict"), read(&self.upstream.join("english.dict"))?)?;
        fs::write(folder.join("p.pxv"), PROJECT)?;
        Ok(bytes.len())
    }
}

pub(super) fn compressed_bytes(run: &Measure) -> Result<u64> {
    ensure!(run.is_success, "fxlab has failed: {}", run.stdout);
    serde_json::from_str::<Value>(&run.stdout)?["compressed_bytes"].as_u64().context("fxlab gives no size")
}

fn beside_zpaq(bench: &Bench, fxlab: &Path) -> Result<()> {
    let sample = bench.samples.as_ref().map_or(PathBuf::from("examples/samples/ferry.txt"), |folder| folder.join(TEXT));
    heading("The examples beside `zpaq -m5 -t1`", "Model | Size | Time | zpaq's time | Speed-up");
    for name in ["order0.cfg", "mixing.cfg", "text.cfg"] {
        let (mut ours, mut zpaq) = (Command::new(fxlab), Command::new("zpaq"));
        ours.args(["run", "--json"]).arg(Path::new("examples").join(name)).arg(&sample);
        // With an empty name, zpaq compresses and writes nothing.
        zpaq.args(["add", ""]).arg(&sample).args(["-m5", "-t1"]);
        let [ours, zpaq] = measure::in_turns(bench.rounds, [ours, zpaq])?;
        ensure!(zpaq.is_success, "zpaq has failed: {}", zpaq.stdout);
        let (size, ratio) = (compressed_bytes(&ours)?, zpaq.seconds / ours.seconds);
        println!("| `{name}` | {size} | {:.3} s | {:.3} s | {ratio:.2}× |", ours.seconds, zpaq.seconds);
    }
    Ok(())
}
