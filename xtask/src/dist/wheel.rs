//! The wheel: the program as a script, beside the Python package in `python`.
//!
//! maturin would build the program itself. A wheel is only a zip with three small files of metadata, so this packs the
//! same program as the other packages do.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use sha2::{Digest, Sha256};

use super::{VERSION, libraries, try_main_job, write_licences, zip};
use crate::shell::{copy, run};
use crate::target::{Processor, Program, System, Target};
use crate::tools::PYTHON;

const PACKAGE: &str = "python/fxlab";

/// The wheel's `METADATA`, but for the version.
const METADATA: &str = "python/METADATA";

pub(crate) fn pack(program: &Program, folder: &Path) -> Result<PathBuf> {
    let scratch = tempfile::tempdir()?;
    let top = scratch.path();
    for name in zip::names_in(Path::new(PACKAGE))?.iter().filter(|name| !name.contains("__pycache__")) {
        copy(&Path::new(PACKAGE).join(name), &top.join("fxlab").join(name))?;
    }
    copy(&program.path, &top.join(format!("fxlab-{VERSION}.data/scripts")).join(program.target.program_name()))?;

    let info = format!("fxlab-{VERSION}.dist-info");
    let tag = format!("py3-none-{}", platform(program)?);
    write_licences(&program.target, &top.join(&info).join("licenses"))?;
    fs::write(top.join(&info).join("METADATA"), fs::read_to_string(METADATA)?.replace("{version}", VERSION))?;
    let format = format!("Wheel-Version: 1.0\nGenerator: xtask\nRoot-Is-Purelib: false\nTag: {tag}\n");
    fs::write(top.join(&info).join("WHEEL"), format)?;
    fs::write(top.join(&info).join("RECORD"), record(top)? + &format!("{info}/RECORD,,\n"))?;

    let wheel = folder.join(format!("fxlab-{VERSION}-{tag}.whl"));
    fs::create_dir_all(folder)?;
    zip::pack(top, &wheel)?;
    Ok(wheel)
}

/// Lists each file with its hash and size.
fn record(top: &Path) -> Result<String> {
    let line = |name: &String| {
        let bytes = fs::read(top.join(name))?;
        Ok(format!("{name},sha256={},{}\n", BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(&bytes)), bytes.len()))
    };
    zip::names_in(top)?.iter().map(line).collect()
}

/// The tag by which an installer knows whether the program runs on its machine.
fn platform(program: &Program) -> Result<String> {
    let linux = |processor| {
        let (major, minor) = libraries::glibc_version(program)?;
        Ok(format!("manylinux_{major}_{minor}_{processor}"))
    };
    // The versions of macOS are the oldest that Rust builds for.
    match (program.target.system, program.target.processor) {
        (System::Linux, Processor::X64) => linux("x86_64"),
        (System::Linux, Processor::Arm64) => linux("aarch64"),
        (System::MacOs, Processor::X64) => Ok("macosx_10_12_x86_64".into()),
        (System::MacOs, Processor::Arm64) => Ok("macosx_11_0_arm64".into()),
        (System::Windows, Processor::X64) => Ok("win_amd64".into()),
        (System::Windows, Processor::Arm64) => Ok("win_arm64".into()),
    }
}

pub(super) fn try_out(wheel: &Path, target: &Target) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (top, environment) = (scratch.path(), scratch.path().join("environment"));
    copy(Path::new("examples"), &top.join("examples"))?;
    let install = ["-m", "pip", "--quiet", "--disable-pip-version-check", "install", "--no-index"];
    run(PYTHON.command()?.args(["-m", "venv"]).arg(&environment))?;
    let programs = environment.join(if cfg!(windows) { "Scripts" } else { "bin" });
    let python = || Command::new(programs.join("python"));

    if target.is_host {
        run(python().args(install).arg(wheel))?;
        run(python().current_dir(top).args(["-m", "fxlab", "--version"]))?;
        return try_main_job(|| Ok(Command::new(programs.join("fxlab"))), top);
    }
    // No Python of that system is at hand, but pip can install for one.
    let name = wheel.file_stem().and_then(|stem| stem.to_str());
    let platform = name.and_then(|name| name.rsplit('-').next()).context("the wheel has no tag")?;
    run(python()
        .args(install)
        .args(["--no-deps", "--platform", platform, "--target"])
        .arg(top.join("site"))
        .arg(wheel))?;
    try_main_job(|| target.command(&top.join("site/bin").join(target.program_name())), top)
}
