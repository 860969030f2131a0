//! Programs in the languages that print, beside each one's own implementation.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::measure::{self, Reference};
use super::{Bench, heading};

/// Each has a `.out` beside it. With it is the variable that holds its reference's command.
const PROGRAMS: [(&str, &str); 4] = [
    ("fxscript/primes_and_chains.fx", "FXSCRIPT_REFERENCE"),
    ("easylogic/telemetry_mix.p", "EASYLOGIC_REFERENCE"),
    ("fixscript/allocation.fix", "FIXSCRIPT_REFERENCE"),
    ("fixscript/numeric.fix", "FIXSCRIPT_REFERENCE"),
];

pub(super) fn beside_references(bench: &Bench, fxlab: &Path) -> Result<()> {
    heading("Programs beside their references", "Program | fxlab | Reference | Speed-up | fxlab's peak | Its peak");
    for (name, variable) in PROGRAMS {
        let Some(reference) = Reference::from_env(variable) else {
            eprintln!("skipped {name}: it needs {variable}");
            continue;
        };
        let program = std::path::absolute(Path::new("xtask/programs").join(name))?;
        let expected =
            fs::read_to_string(program.with_extension("out")).with_context(|| format!("no output for {name}"))?;
        let (mut ours, mut theirs) = (Command::new(fxlab), reference.command());
        ours.arg("run").arg(&program);
        theirs.arg(&program);
        let [ours, theirs] = measure::in_turns(bench.rounds, [ours, theirs])?;
        for (who, run) in [("fxlab", &ours), (variable, &theirs)] {
            ensure!(
                run.stdout.lines().eq(expected.lines()),
                "{who} has printed something else for {name}:\n{}",
                run.stdout
            );
        }
        let ratio = theirs.seconds / ours.seconds;
        println!(
            "| `{name}` | {:.2} s | {:.2} s | {ratio:.2}× | {:.0} MiB | {:.0} MiB |",
            ours.seconds, theirs.seconds, ours.mib, theirs.mib
        );
    }
    Ok(())
}
