//! What the debugger costs, beside a run on one thread.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::connection::Connection;
use super::{Bench, heading, measure};

const UPSTREAM: [&str; 3] = ["fpaq0/fpaq0.cfg", "lpaq1/lpaq1.cfg", "config/text.cfg"];
const EXAMPLE: &str = "examples/text.cfg";
/// It is tested on every bit, and never holds.
const CONDITION: &str = "$cost > 100000";

pub(super) fn beside_a_run(bench: &Bench, fxlab: &Path) -> Result<()> {
    let Some(sample) = bench.samples.as_ref().map(|folder| folder.join("plrabn12.txt")) else {
        eprintln!("skipped debugging: it needs --samples");
        return Ok(());
    };
    let upstream = bench.upstream.iter().flat_map(|folder| UPSTREAM.map(|name| (name, folder.join(name))));
    heading("The debugger", "Model | A run on one thread | To the last byte | With a condition on every bit");
    for (name, model) in upstream.chain([(EXAMPLE, PathBuf::from(EXAMPLE))]) {
        let round = |_| round(fxlab, &model, &sample);
        let rounds = (0..bench.rounds).map(round).collect::<Result<Vec<_>>>()?;
        let [run, offset, condition] = [0, 1, 2].map(|at| measure::median(rounds.clone(), |round| round[at])[at]);
        println!("| `{name}` | {run:.2} s | {:.2}× | {:.2}× |", offset / run, condition / run);
    }
    Ok(())
}

/// Gives the seconds of each column.
fn round(fxlab: &Path, model: &Path, sample: &Path) -> Result<[f64; 3]> {
    let run = measure::once(Command::new(fxlab).args(["run", "--jobs", "1"]).args([model, sample]))?;
    ensure!(run.is_success, "{} does not run", model.display());
    let last_byte = sample.metadata()?.len() - 1;
    let to_offset = json!({ "program": model, "sample": sample, "stopAtOffset": last_byte });
    let text = String::from_utf8_lossy(&std::fs::read(model)?).into_owned();
    let is_update = |line: &str| ["int update(", "int bitupdate("].iter().any(|start| line.starts_with(start));
    let line = 1 + text.lines().position(is_update).context("there is no `update`")?;
    let breakpoints = json!({ "source": { "path": model }, "breakpoints": [{ "line": line, "condition": CONDITION }] });
    Ok([
        run.seconds,
        debug(fxlab, to_offset, None, "stopped")?,
        debug(fxlab, json!({ "program": model, "sample": sample }), Some(breakpoints), "terminated")?,
    ])
}

/// Gives the seconds from the adapter's start to `event`.
fn debug(fxlab: &Path, launch: Value, breakpoints: Option<Value>, event: &str) -> Result<f64> {
    let (start, mut command) = (Instant::now(), Command::new(fxlab));
    command.arg("dap");
    let mut adapter = Connection::start(command)?;
    let requests = [("launch", Some(launch)), ("setBreakpoints", breakpoints), ("configurationDone", Some(json!({})))];
    for (command, arguments) in requests.into_iter().filter(|(_, arguments)| arguments.is_some()) {
        adapter.send(&json!({ "seq": 1, "type": "request", "command": command, "arguments": arguments }))?;
    }
    loop {
        let message = adapter.receive()?;
        let is_refused = message["success"] == false || message["body"]["breakpoints"][0]["verified"] == false;
        ensure!(!is_refused, "the adapter refuses: {message}");
        if message["event"] == "stopped" || message["event"] == "terminated" {
            ensure!(message["event"] == event, "the run has not gone as planned: {message}");
            return Ok(start.elapsed().as_secs_f64());
        }
    }
}
