//! Installs the pinned packages and editors that tests run, and again only when a pin changes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::run;
use crate::tools::{HELIX, MICROMAMBA, NEOVIM, NODE, NPM, PYTHON, RIPGREP, target_folder};

const PYTHON_PINS: &str = "editors/requirements.txt";
const NEOVIM_ENVIRONMENTS: [&str; 2] = ["neovim-0.11", "neovim-0.12"];
const HELIX_PINS: &str = "editors/helix/tests/environment.yml";
const CODE_SERVER_PINS: &str = "editors/vscode/test/code-server";

/// Install scripts stay off, since some download from outside the registry.
const NPM_FLAGS: [&str; 4] = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];

pub(crate) fn node_modules(package: &Path) -> Result<()> {
    unless_fresh(&package.join("node_modules"), &[package.join("package-lock.json")], || {
        run(NPM.command()?.current_dir(package).arg("ci").args(NPM_FLAGS))
    })
}

/// The folder that holds `pytest` and `ruff`.
pub(crate) fn python_programs() -> Result<PathBuf> {
    python_environment("python", Path::new(PYTHON_PINS))
}

/// Installs packages from PyPI, and gives the folder of their programs.
pub(crate) fn python_environment(name: &str, pins: &Path) -> Result<PathBuf> {
    let environment = target_folder().join("editors").join(name);
    let programs = environment.join(if cfg!(windows) { "Scripts" } else { "bin" });
    unless_fresh(&environment, &[pins], || {
        run(PYTHON.command()?.args(["-m", "venv"]).arg(&environment))?;
        run(Command::new(programs.join("pip")).args(["install", "--quiet", "--requirement"]).arg(pins))
    })?;
    Ok(programs)
}

/// Gives each supported version of Neovim, the oldest first, or without micromamba the machine's own.
pub(crate) fn neovims() -> Result<Vec<PathBuf>> {
    if MICROMAMBA.path().is_err() {
        return Ok(vec![NEOVIM.path()?]);
    }
    let fetch = |name: &&str| conda_program(name, &format!("editors/nvim/tests/{name}.yml"), "nvim");
    NEOVIM_ENVIRONMENTS.iter().map(fetch).collect()
}

/// Gives the pinned Helix, or without micromamba the machine's own.
pub(crate) fn helix() -> Result<PathBuf> {
    if MICROMAMBA.path().is_err() { HELIX.path() } else { conda_program("helix", HELIX_PINS, "hx") }
}

/// Installs an environment from conda-forge, and gives the path of a program in it.
pub(crate) fn conda_program(environment: &str, pins: &str, program: &str) -> Result<PathBuf> {
    let folder = target_folder().join("editors").join(environment);
    let prefix = folder.join("prefix");
    unless_fresh(&folder, &[pins], || {
        run(MICROMAMBA.command()?.args(["create", "--yes", "--quiet", "--file", pins, "--prefix"]).arg(&prefix))
    })?;
    Ok(prefix.join(if cfg!(windows) { "Library/bin" } else { "bin" }).join(program))
}

/// Installs packages from conda-forge whose names or versions depend on the machine, and gives their folder.
pub(crate) fn conda_packages(environment: &str, packages: &[String]) -> Result<PathBuf> {
    let folder = target_folder().join("editors").join(environment);
    let prefix = folder.join("prefix");
    unless_filled_from(&folder, &packages.join("\n"), || {
        let create = ["create", "--yes", "--quiet", "--channel", "conda-forge", "--prefix"];
        run(MICROMAMBA.command()?.args(create).arg(&prefix).args(packages))
    })?;
    Ok(prefix)
}

/// The script that starts code-server, which is VS Code's workbench served to a browser.
pub(crate) fn code_server() -> Result<PathBuf> {
    let folder = target_folder().join("editors/code-server");
    let package = folder.join("node_modules/code-server");
    let pins = ["package.json", "package-lock.json"].map(|name| Path::new(CODE_SERVER_PINS).join(name));
    unless_fresh(&folder, &pins, || {
        for pin in &pins {
            fs::copy(pin, folder.join(pin.file_name().unwrap_or_default()))?;
        }
        run(NPM.command()?.current_dir(&folder).arg("ci").args(NPM_FLAGS))?;
        let vscode = package.join("lib/vscode");
        for part in [&vscode, &vscode.join("extensions")] {
            run(NPM.command()?.current_dir(part).args(["install", "--omit=dev"]).args(NPM_FLAGS))?;
        }
        // Start-up needs the first, and output channels the second. Terminals are left out.
        compile_addon(&folder, "argon2")?;
        compile_addon(&vscode, "@vscode/spdlog")?;
        let programs = vscode.join("node_modules/@vscode/ripgrep/bin");
        fs::create_dir_all(&programs)?;
        fs::copy(RIPGREP.path()?, programs.join("rg"))?;
        Ok(())
    })?;
    Ok(package.join("out/node/entry.js"))
}

/// Compiles against the headers of the Node.js at hand, and unoptimised, which is much quicker.
fn compile_addon(package: &Path, addon: &str) -> Result<()> {
    let node = NODE.path()?.canonicalize()?;
    let prefix = node.ancestors().nth(2).context("Node.js is not in a `bin` folder")?;
    let mut rebuild = NPM.command()?;
    rebuild.current_dir(package).args(["rebuild", "--loglevel=error", addon]).env("npm_config_nodedir", prefix);
    run(rebuild.envs([("npm_config_build_from_source", "true"), ("CXXFLAGS", "-O0"), ("JOBS", "max")]))
}

/// Fills an emptied `folder`, unless it was last filled from the same `pins`.
fn unless_fresh(folder: &Path, pins: &[impl AsRef<Path>], fill: impl FnOnce() -> Result<()>) -> Result<()> {
    let wanted = pins.iter().map(fs::read_to_string).collect::<Result<String, _>>()?;
    unless_filled_from(folder, &wanted, fill)
}

/// Fills an emptied `folder`, unless it was last filled from what `wanted` describes.
pub(crate) fn unless_filled_from(folder: &Path, wanted: &str, fill: impl FnOnce() -> Result<()>) -> Result<()> {
    let stamp = folder.join(".pins");
    if fs::read_to_string(&stamp).is_ok_and(|it| it == wanted) {
        return Ok(());
    }
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    fill()?;
    Ok(fs::write(stamp, wanted)?)
}
