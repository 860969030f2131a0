//! The Python package, and `--cluster` on a real Dask scheduler.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::dist::wheel;
use crate::fetch;
use crate::shell::run;
use crate::target::Program;

const FOLDER: &str = "python";

pub(crate) fn test() -> Result<()> {
    let programs = install(&Program::debug()?)?;
    let tool = |name: &str| {
        let mut command = Command::new(programs.join(name));
        command.current_dir(FOLDER).env("PYTHONDONTWRITEBYTECODE", "1");
        command
    };
    run(tool("ruff").args(["check", "--quiet", "--no-cache"]))?;
    run(tool("ruff").args(["format", "--quiet", "--no-cache", "--diff"]))?;
    run(tool("mypy").arg("--cache-dir").arg(programs.with_file_name("mypy-cache")))?;
    run(tool("pytest").arg("tests"))
}

/// Installs the program's wheel beside the pinned Dask, and gives the folder of that environment's programs.
pub(crate) fn install(program: &Program) -> Result<PathBuf> {
    let programs = fetch::python_environment("cluster", &Path::new(FOLDER).join("requirements.txt"))?;
    let scratch = tempfile::tempdir()?;
    let mut wheel = wheel::pack(program, scratch.path())?.into_os_string();
    wheel.push("[cluster]");
    let pip = || {
        let mut pip = Command::new(programs.join("pip"));
        pip.args(["--quiet", "--quiet", "--disable-pip-version-check"]);
        pip
    };
    run(pip().args(["uninstall", "--yes", "fxlab"]))?;
    run(pip().args(["install", "--no-index"]).arg(wheel))?;
    Ok(programs)
}
