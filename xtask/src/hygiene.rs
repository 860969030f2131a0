//! Checks for typos, mistakes in GitHub's workflows, unused dependencies and licences.

use std::process::Command;

use anyhow::Result;

use crate::fetch::conda_program;
use crate::shell::run;

pub(crate) fn check() -> Result<()> {
    let tool = |name| conda_program("hygiene", "xtask/hygiene.yml", name).map(Command::new);
    run(&mut tool("typos")?)?;
    run(&mut tool("actionlint")?)?;
    run(&mut tool("cargo-machete")?)?;
    run(tool("cargo-deny")?.args(["--locked", "--workspace", "check", "licenses"]))
}
