//! What users install, and the proof that it works away from the checkout.

mod archive;
pub(crate) mod extension;
mod libraries;
mod notices;
pub(crate) mod wheel;
mod zip;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::shell::{cargo, copy, output, root, run};
use crate::target::{Program, Target};
use crate::tools::{self, GIT, NPM, PYTHON, TAR, Tool, target_folder};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub(crate) struct Dist {
    /// The packages to build; by default, all
    packages: Vec<Package>,
    /// The system to build for, such as x86_64-pc-windows-gnu; by default, this one
    #[arg(long)]
    target: Option<Target>,
    /// Pack the debug program, which builds sooner and runs slower
    #[arg(long)]
    debug: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Package {
    /// A .zip or .tar.gz, with the editors' files, the docs and the examples
    Archive,
    /// The extension for VS Code
    Vsix,
    /// For pip, pipx and uv
    Wheel,
}

impl Dist {
    pub(crate) fn run(self) -> Result<()> {
        let packages = if self.packages.is_empty() { &Package::ALL[..] } else { &self.packages };
        tools::require(&Vec::from_iter(packages.iter().map(|package| package.tool())))?;
        let target = self.target.map_or_else(Target::host, Ok)?;
        // A missing emulator shows now, rather than after the build.
        target.command(Path::new(target.program_name()))?;

        let program = if self.debug { target.build_debug()? } else { target.build_release()? };
        libraries::check(&program)?;
        let folder = target_folder().join("dist");
        let files = packages.iter().map(|package| package.build(&program, &folder)).collect::<Result<Vec<_>>>()?;
        files.iter().for_each(|file| println!("{}", file.display()));
        Ok(())
    }
}

impl Package {
    const ALL: [Self; 3] = [Self::Archive, Self::Vsix, Self::Wheel];

    fn tool(self) -> Tool {
        match self {
            Self::Archive => TAR,
            Self::Vsix => NPM,
            Self::Wheel => PYTHON,
        }
    }

    /// Writes the package into `folder`, and tries it.
    fn build(self, program: &Program, folder: &Path) -> Result<PathBuf> {
        type Pack = fn(&Program, &Path) -> Result<PathBuf>;
        type Try = fn(&Path, &Target) -> Result<()>;
        let (pack, try_out): (Pack, Try) = match self {
            Self::Archive => (archive::pack, archive::try_out),
            Self::Vsix => (extension::pack, extension::try_out),
            Self::Wheel => (wheel::pack, wheel::try_out),
        };
        let file = pack(program, folder)?;
        try_out(&file, &program.target)?;
        Ok(file)
    }
}

pub(crate) fn test_archive() -> Result<()> {
    Package::Archive.build(&Program::debug()?, tempfile::tempdir()?.path()).map(drop)
}

pub(crate) fn test_wheel() -> Result<()> {
    Package::Wheel.build(&Program::debug()?, tempfile::tempdir()?.path()).map(drop)
}

pub(crate) fn test_packages_of(program: &Program) -> Result<()> {
    libraries::check(program)?;
    let folder = tempfile::tempdir()?;
    Package::ALL.iter().try_for_each(|package| package.build(program, folder.path()).map(drop))
}

/// Installs the last commit, with a release build from nothing.
pub(crate) fn test_cargo_install() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let commit = output(GIT.command()?.args(["rev-parse", "HEAD"]))?;
    let url = format!("file:///{}", root().to_string_lossy().replace('\\', "/").trim_start_matches('/'));
    let install = ["install", "--locked", "--root", ".", "--git", &url, "--rev", commit.trim(), "fxlab"];
    // In a shared target folder, cargo would take the checkout's own build for this one.
    run(cargo().current_dir(&folder).args(install).env_remove("CARGO_TARGET_DIR"))?;
    copy(Path::new("examples"), &folder.path().join("examples"))?;
    try_main_job(|| Ok(Command::new(folder.path().join("bin/fxlab"))), folder.path())
}

/// The program goes nowhere without these.
fn write_licences(target: &Target, folder: &Path) -> Result<()> {
    for licence in ["LICENSE-MIT", "LICENSE-APACHE"] {
        copy(Path::new(licence), &folder.join(licence))?;
    }
    Ok(fs::write(folder.join("THIRD-PARTY.txt"), notices::of_crates(target)?)?)
}

/// Checks the examples in `folder`, and compresses and restores a sample with their project.
fn try_main_job(fxlab: impl Fn() -> Result<Command>, folder: &Path) -> Result<()> {
    run(fxlab()?.current_dir(folder).args(["check", "--deny-warnings", "examples"]))?;
    let job = ["run", "--json", "--verify", "examples/project/project.pxv"];
    let result: Value = serde_json::from_str(&output(fxlab()?.current_dir(folder).args(job))?)?;
    let sizes = result["compressed_bytes"].as_u64().zip(result["input_bytes"].as_u64());
    let has_shrunk = sizes.is_some_and(|(compressed, input)| compressed < input / 2);
    ensure!(has_shrunk && result["verified"] == true, "the example project gives {result}");
    Ok(())
}
