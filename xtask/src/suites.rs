//! What `cargo xtask test` runs.

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::shell::{cargo, run};
use crate::tools::{
    self, ARM_GCC, CHROMIUM, CXX, GIT, HELIX_OR_MICROMAMBA, LUACHECK, MAKE, MICROMAMBA, MINGW, NEOVIM_OR_MICROMAMBA,
    NPM, PYTHON, QEMU, RIPGREP, TAR, TMUX, Tool, WINE, WINESERVER,
};
use crate::{cluster, cross, dist, docs, editors, hygiene};

const SUITES: &[Suite] = &[
    Suite::new("rust", &[], rust),
    Suite::new("hygiene", &[MICROMAMBA], hygiene::check),
    Suite::new("report", &[NPM, CHROMIUM], report_page),
    Suite::new("protocol", &[PYTHON], editors::test_protocol),
    Suite::new("neovim", &[NEOVIM_OR_MICROMAMBA, PYTHON, LUACHECK, GIT], editors::test_neovim),
    Suite::new("helix", &[HELIX_OR_MICROMAMBA, PYTHON, TMUX], editors::test_helix),
    Suite::new("vscode", &[NPM, CHROMIUM, RIPGREP, CXX, MAKE, PYTHON], editors::test_vscode),
    Suite::new("archive", &[TAR], dist::test_archive),
    Suite::new("wheel", &[PYTHON], dist::test_wheel),
    Suite::new("cluster", &[PYTHON], cluster::test),
    Suite::new("windows-lint", &[MINGW], cross::suites::lint_windows),
    Suite::new("windows", &[MINGW, WINE, WINESERVER, NPM, PYTHON], cross::suites::test_windows).only_on_request(),
    Suite::new("arm", &[ARM_GCC, QEMU], cross::suites::test_arm).only_on_request(),
    Suite::new("install", &[GIT], dist::test_cargo_install).only_on_request(),
];

struct Suite {
    name: &'static str,
    needs: &'static [Tool],
    run: fn() -> Result<()>,
    is_default: bool,
}

impl Suite {
    const fn new(name: &'static str, needs: &'static [Tool], run: fn() -> Result<()>) -> Self {
        Self { name, needs, run, is_default: true }
    }

    const fn only_on_request(self) -> Self {
        Self { is_default: false, ..self }
    }
}

pub(crate) fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(SUITES.iter().map(|suite| suite.name))
}

pub(crate) fn test(named: &[String]) -> Result<()> {
    let is_wanted = |suite: &&Suite| named.iter().any(|it| it == suite.name) || (named.is_empty() && suite.is_default);
    let may_skip = named.is_empty() && !std::env::var("CI").is_ok_and(|it| it == "true");
    let mut summary = String::new();
    for suite in SUITES.iter().filter(is_wanted) {
        let outcome = if let Some(missing) = tools::missing(suite.needs) {
            ensure!(may_skip, "the suite `{}` needs {missing}", suite.name);
            format!("SKIPPED: it needs {missing}")
        } else {
            let start = Instant::now();
            (suite.run)()?;
            format!("passed in {} s", start.elapsed().as_secs())
        };
        summary += &format!("{:>10}  {outcome}\n", suite.name);
    }
    eprint!("\n{summary}");
    Ok(())
}

fn report_page() -> Result<()> {
    run(&mut tools::npm_script("runner/report-page", "test")?)
}

fn rust() -> Result<()> {
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "--deny", "warnings"]))?;
    docs::generate(true)?;
    run(cargo().args(["test", "--workspace", "--locked"]))
}
