//! What `cargo xtask test` runs.

use std::thread;
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use clap::builder::PossibleValuesParser;

use crate::shell::{cargo, run};
use crate::tools::{
    self, ARM_GCC, CHROMIUM, CXX, GIT, HELIX_OR_MICROMAMBA, LUACHECK, MAKE, MICROMAMBA, MINGW, NEOVIM_OR_MICROMAMBA,
    NPM, PYTHON, QEMU, RIPGREP, TAR, TMUX, Tool, WINE, WINESERVER,
};
use crate::{cluster, cross, dist, docs, editors, hygiene};

const SUITES: &[Suite] = &[
    Suite::new("rust", &[], rust),
    Suite::new("vscode", &[NPM, CHROMIUM, RIPGREP, CXX, MAKE, PYTHON], editors::test_vscode).in_background(),
    Suite::new("hygiene", &[MICROMAMBA], hygiene::check),
    Suite::new("report", &[NPM, CHROMIUM], report_page),
    Suite::new("protocol", &[PYTHON], editors::test_protocol),
    Suite::new("neovim", &[NEOVIM_OR_MICROMAMBA, PYTHON, LUACHECK, GIT], editors::test_neovim),
    Suite::new("helix", &[HELIX_OR_MICROMAMBA, PYTHON, TMUX], editors::test_helix),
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
    /// The one suite that takes about as long as all after it runs beside them, as each leaves a core idle.
    is_in_background: bool,
}

impl Suite {
    const fn new(name: &'static str, needs: &'static [Tool], run: fn() -> Result<()>) -> Self {
        Self { name, needs, run, is_default: true, is_in_background: false }
    }

    const fn only_on_request(self) -> Self {
        Self { is_default: false, ..self }
    }

    const fn in_background(self) -> Self {
        Self { is_in_background: true, ..self }
    }

    /// Gives the suite's line of the summary.
    fn timed(&self, run: impl FnOnce() -> Result<()>) -> Result<String> {
        let start = Instant::now();
        run()?;
        Ok(format!("{:>12}  passed in {} s\n", self.name, start.elapsed().as_secs()))
    }

    /// Runs it in a process of its own, whose output is shown only if it fails.
    fn run_quietly(&self) -> Result<String> {
        self.timed(|| {
            let output = cargo().args(["xtask", "test", self.name]).output()?;
            let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
            ensure!(output.status.success(), "the suite `{}` has failed:\n{stdout}{stderr}", self.name);
            Ok(())
        })
    }
}

pub(crate) fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(SUITES.iter().map(|suite| suite.name))
}

pub(crate) fn test(named: &[String]) -> Result<()> {
    let is_wanted = |suite: &&Suite| named.iter().any(|it| it == suite.name) || (named.is_empty() && suite.is_default);
    let may_skip = named.is_empty() && !std::env::var("CI").is_ok_and(|it| it == "true");
    let (mut suites, mut summary) = (Vec::new(), String::new());
    for suite in SUITES.iter().filter(is_wanted) {
        match tools::missing(suite.needs) {
            Some(missing) if may_skip => summary += &format!("{:>12}  SKIPPED: it needs {missing}\n", suite.name),
            Some(missing) => bail!("the suite `{}` needs {missing}", suite.name),
            None => suites.push(suite),
        }
    }
    thread::scope(|scope| {
        let mut background = None;
        for (position, suite) in suites.iter().enumerate() {
            if suite.is_in_background && position + 1 < suites.len() {
                background = Some(scope.spawn(|| suite.run_quietly()));
            } else {
                summary += &suite.timed(suite.run)?;
            }
        }
        if let Some(background) = background {
            summary += &background.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        eprint!("\n{summary}");
        Ok(())
    })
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
