//! Tests and screenshots in the real editors.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::dist::extension;
use crate::fetch;
use crate::shell::{root, run};
use crate::target::Program;
use crate::tools::{self, CHROMIUM, IMPORT, LUACHECK, NPM, PYTHON, RIPGREP, XTERM, XVFB};

pub(crate) fn test_protocol() -> Result<()> {
    run(&mut pytest("editors/protocol")?)
}

pub(crate) fn test_neovim() -> Result<()> {
    run(LUACHECK.command()?.current_dir("editors/nvim").args(["--quiet", ".", "../../plugin"]))?;
    let mut tests = pytest("editors/nvim/tests")?;
    for neovim in fetch::neovims()? {
        eprintln!("With {}:", neovim.display());
        run(tests.env("NEOVIM", neovim))?;
    }
    Ok(())
}

pub(crate) fn test_helix() -> Result<()> {
    run(pytest("editors/helix/tests")?.env("HELIX", fetch::helix()?))
}

pub(crate) fn test_vscode() -> Result<()> {
    run(&mut vscode_script("test")?)
}

pub(crate) fn take_screenshots() -> Result<()> {
    tools::require(&[NPM, CHROMIUM, RIPGREP, PYTHON, XVFB, XTERM, IMPORT])?;
    let images = root().join("docs/images");
    std::fs::create_dir_all(&images)?;
    let mut on_a_screen = with_python(XVFB.command()?)?;
    on_a_screen.args(["--auto-servernum", "--server-args=-screen 0 1920x1200x24"]);
    on_a_screen.arg(fetch::python_programs()?.join("python")).arg("editors/nvim/tests/screenshot.py");
    let newest = fetch::neovims()?.pop().context("there is no Neovim")?;
    run(on_a_screen.arg(images.join("neovim.png")).env("NEOVIM", newest))?;
    run(vscode_script("screenshots")?.env("IMAGES", images))
}

/// Lints a folder of tests, and gives the command that runs them.
fn pytest(folder: &str) -> Result<Command> {
    let programs = fetch::python_programs()?;
    let [ruff, pytest] = ["ruff", "pytest"].map(|name| programs.join(name));
    run(Command::new(&ruff).args(["check", "--quiet", "--no-cache", folder]))?;
    run(Command::new(&ruff).args(["format", "--quiet", "--no-cache", "--diff", folder]))?;
    let mut command = with_python(Command::new(pytest))?;
    command.arg(folder);
    Ok(command)
}

/// Tells the Python code where fxlab is.
fn with_python(mut command: Command) -> Result<Command> {
    command.env("FXLAB", tools::debug_fxlab()?).env("PYTHONDONTWRITEBYTECODE", "1");
    Ok(command)
}

/// The script gets the extension as users do, packaged, but with the debug binary in it.
fn vscode_script(script: &str) -> Result<Command> {
    let code_server = fetch::code_server()?;
    let scratch = tools::target_folder().join("editors");
    let vsix = extension::pack(&Program::debug()?, &scratch)?;
    let mut command = tools::npm_script(extension::SOURCE, script)?;
    let paths: [(&str, &Path); 3] = [("CODE_SERVER", &code_server), ("VSIX", &vsix), ("SCRATCH", &scratch)];
    command.envs(paths);
    Ok(command)
}
