//! Running models, beside fxv or zpaq.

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
const COLUMNS: &str = "Model | Bytes | fxlab | fxv | Speed-up | fxlab's peak | fxv's peak";
/// fxv's interpreter needs minutes for a whole sample.
const INTERPRETED_BYTES: usize = 50_000;
const SHORT_BYTES: usize = 10_000;

struct Race<'a> {
    bench: &'a Bench,
    fxlab: &'a Path,
    reference: Reference,
    upstream: &'a Path,
    samples: &'a Path,
    is_jit: bool,
}

pub(super) fn jit(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(race) = Race::new(bench, fxlab, true) else { return beside_zpaq(bench, fxlab) };
    heading("The JIT beside `fxv -j`", COLUMNS);
    race.upstream_models(usize::MAX)?;
    race.row("examples/text.cfg".as_ref(), &race.samples.join(TEXT), SHORT_BYTES).map(drop)
}

pub(super) fn interpreter(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(race) = Race::new(bench, fxlab, false) else {
        eprintln!("skipped the interpreter: it needs --upstream, --samples and FXV_REFERENCE");
        return Ok(());
    };
    heading("The interpreter beside fxv's", COLUMNS);
    race.upstream_models(INTERPRETED_BYTES)
}

impl<'a> Race<'a> {
    fn new(bench: &'a Bench, fxlab: &'a Path, is_jit: bool) -> Option<Self> {
        let reference = Reference::from_env("FXV_REFERENCE")?;
        let (upstream, samples) = (bench.upstream.as_deref()?, bench.samples.as_deref()?);
        Some(Self { bench, fxlab, reference, upstream, samples, is_jit })
    }

    fn upstream_models(&self, max_bytes: usize) -> Result<()> {
        let row = |(model, sample)| self.row(&self.upstream.join(model), &self.samples.join(sample), max_bytes);
        let ratios = UPSTREAM.into_iter().map(row).collect::<Result<Vec<_>>>()?;
        println!(
            "| geometric mean | | | | {:.2}× | | |",
            ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
        );
        Ok(())
    }

    fn row(&self, model: &Path, sample: &Path, max_bytes: usize) -> Result<f64> {
        let folder = tempfile::tempdir()?;
        let length = self.lay_out(folder.path(), model, sample, max_bytes)?;
        let fxv = |arguments: &[&str]| {
            let mut command = self.reference.command();
            command.args(arguments).current_dir(folder.path());
            command
        };
        let mut fxlab = Command::new(self.fxlab);
        let engine = if self.is_jit { "jit" } else { "interpreter" };
        fxlab.args(["run", "--json", "--engine", engine, "model.cfg", "sample"]).current_dir(folder.path());
        let flags = &["-j", "-1", "-w", "-cp.pxv", "sample"][usize::from(!self.is_jit)..];
        // With no arguments, fxv prints its usage, which times Wine's start-up once its server is up.
        measure::once(&mut fxv(&[]))?;
        let [ours, start_up, theirs] = measure::in_turns(self.bench.rounds, [fxlab, fxv(&[]), fxv(flags)])?;
        compressed_bytes(&ours)?;
        ensure!(
            theirs.stdout.contains(&format!("compressed {length}->")),
            "fxv has failed on {}:\n{}",
            model.display(),
            theirs.stdout
        );
        let (name, seconds) = (model.file_name().unwrap_or_default().display(), theirs.seconds - start_up.seconds);
        let ratio = seconds / ours.seconds;
        println!(
            "| `{name}` | {length} | {:.2} s | {seconds:.2} s | {ratio:.2}× | {:.0} MiB | {:.0} MiB |",
            ours.seconds, ours.mib, theirs.mib
        );
        Ok(ratio)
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
