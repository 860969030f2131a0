//! Two workers beside two threads, and an estimate for larger clusters.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{Bench, heading, measure, tuning};
use crate::target::{Program, Target};

const MODEL: &str = "text.cfg";
const RUNS: &str = "200";
/// The rounds of a long search do not depend on the sample's length, so it gets a short one.
const LONG_SEARCH: [&str; 4] = ["--runs", "2000", "--first", "2000"];
const CORES: [usize; 3] = [16, 64, 256];
const CORES_PER_MACHINE: usize = 16;
/// As many as fxlab gives a job for its hash tables.
const THREADS_FOR_TABLES: usize = 3;
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) fn beside_two_threads(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(folder) = tuning::models_and_sample(bench)? else { return Ok(()) };
    let programs = crate::cluster::install(&Program { path: fxlab.to_owned(), target: Target::host()? })?;
    let (_processes, address) = start_dask(&programs, folder.path())?;
    heading("Two workers of one thread beside `--jobs 2`", "Command | `--jobs 2` | `--cluster` | Share of its speed");
    for command in [&["tune", MODEL, "sample", "--runs", RUNS][..], &["worth", MODEL, "sample"]] {
        let with = |flags: [&str; 2]| {
            let mut fxlab = Command::new(programs.join("fxlab"));
            fxlab.args(command).args(flags).arg("--json").current_dir(&folder);
            fxlab
        };
        let [local, remote] = measure::in_turns(bench.rounds, [with(["--jobs", "2"]), with(["--cluster", &address])])?;
        ensure!(local.is_success && local.stdout == remote.stdout, "the results of {command:?} differ");
        let (line, share) = (command.join(" "), 100.0 * local.seconds / remote.seconds);
        println!("| `{line}` | {:.1} s | {:.1} s | {share:.0}% |", local.seconds, remote.seconds);
    }
    Ok(())
}

/// Ends with the benchmark.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Starts a scheduler and two workers on loopback, and gives its address.
fn start_dask(programs: &Path, folder: &Path) -> Result<(Vec<Process>, String)> {
    let python = || Command::new(programs.join("python"));
    let dask = |arguments: &[&str]| {
        let mut dask = python();
        dask.args(["-m", "dask"]).args(arguments).args(["--scheduler-file", "scheduler.json"]);
        dask.args(["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]);
        dask.current_dir(folder).stderr(Stdio::null()).spawn().map(Process)
    };
    let worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."];
    let (processes, start) =
        (vec![dask(&["scheduler", "--port", "0"])?, dask(&worker)?, dask(&worker)?], Instant::now());
    let read_address = || {
        let scheduler = serde_json::from_slice::<Value>(&fs::read(folder.join("scheduler.json")).ok()?).ok()?;
        scheduler["address"].as_str().map(str::to_owned)
    };
    let address = loop {
        ensure!(start.elapsed() < PATIENCE, "the scheduler has not started");
        match read_address() {
            Some(address) => break address,
            None => std::thread::sleep(Duration::from_millis(100)),
        }
    };
    let wait = "import sys, distributed; distributed.Client(sys.argv[1]).wait_for_workers(2, sys.argv[2])";
    ensure!(python().args(["-c", wait, &address, &PATIENCE.as_secs().to_string()]).status()?.success(), "no workers");
    Ok((processes, address))
}

/// The seconds of one thread for the parts of a pass.
#[derive(Clone, Copy)]
struct PassTimes {
    tables: f64,
    candidate: f64,
}

impl PassTimes {
    /// Each worker works through the tables, and gets an equal share of each round. Nothing else takes time.
    fn of_search(self, rounds: &[usize], workers: usize, threads: usize) -> f64 {
        let of_round = |candidates: usize| {
            let work = self.tables + candidates as f64 * self.candidate;
            (work / threads.min(candidates + THREADS_FOR_TABLES) as f64).max(self.candidate)
        };
        rounds.iter().map(|round| of_round(round.div_ceil(workers))).sum()
    }
}

/// Replays the rounds of real searches, with the times that one thread has taken here.
pub(super) fn estimate(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(folder) = tuning::models_and_sample(bench)? else { return Ok(()) };
    let search = |flags: &[&str]| search(fxlab, folder.path(), flags);
    let (_, one_run) = search(&["--runs", "1", "--jobs", "1"])?;
    let (short, seconds) = search(&["--runs", RUNS, "--jobs", "1"])?;
    // The search has taken `tables` for each round and `candidate` for each run, and one run takes one of each.
    let candidate = (seconds - short.len() as f64 * one_run) / (short.iter().sum::<usize>() - short.len()) as f64;
    let times = PassTimes { tables: (one_run - candidate).max(0.0), candidate };
    let title = format!(
        "An estimate of the speed-up over one core, from {:.2} s for the tables and {candidate:.2} s for a candidate",
        times.tables
    );
    heading(&title, "Runs | Rounds | Largest round | Cores of a worker | 16 cores | 64 cores | 256 cores");
    for rounds in [short, search(&LONG_SEARCH)?.0] {
        let (runs, largest) = (rounds.iter().sum::<usize>() - 1, rounds.iter().max().unwrap_or(&0));
        for threads in [1, CORES_PER_MACHINE] {
            let speed_up = |cores| times.of_search(&rounds, 1, 1) / times.of_search(&rounds, cores / threads, threads);
            let cells = CORES.map(|cores| format!("{:.0}×", speed_up(cores))).join(" | ");
            println!("| {runs} | {} | {largest} | {threads} | {cells} |", rounds.len());
        }
    }
    Ok(())
}

/// The candidates of each round, with the first run, the checks and the last run, and the seconds of all.
fn search(fxlab: &Path, folder: &Path, flags: &[&str]) -> Result<(Vec<usize>, f64)> {
    let saved = tempfile::NamedTempFile::new()?.into_temp_path();
    let mut command = Command::new(fxlab);
    let run =
        measure::once(command.args(["tune", MODEL, "sample", "--resume"]).arg(&saved).args(flags).current_dir(folder))?;
    ensure!(run.is_success, "{command:?} has failed");
    let size = |line| Some(serde_json::from_str::<Value>(line).ok()?["candidates"].as_array()?.len());
    let text = fs::read_to_string(&saved)?;
    let rounds = Option::from_iter(text.lines().skip(1).map(size).chain([Some(1)]));
    Ok((rounds.context("the saved search has a line without candidates")?, run.seconds))
}
