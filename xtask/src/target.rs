//! The systems that fxlab is built for, and its program on each.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use anyhow::{Error, Result, bail};

use crate::cross::{Emulator, sysroot};
use crate::fetch;
use crate::shell::{cargo, output, run};
use crate::tools::{self, ARM_GCC, MICROMAMBA, target_folder};

/// The glibc that a release is linked with, which is the oldest that Rust supports.
const LINKED_GLIBC: &str = "2.17";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum System {
    Linux,
    MacOs,
    Windows,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Processor {
    X64,
    Arm64,
}

#[derive(Clone)]
pub(crate) struct Target {
    /// Such as `x86_64-unknown-linux-gnu`.
    pub(crate) tuple: String,
    pub(crate) system: System,
    pub(crate) processor: Processor,
    pub(crate) is_host: bool,
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(tuple: &str) -> Result<Self> {
        let (processor, rest) = match tuple.split_once('-') {
            Some(("x86_64", rest)) => (Processor::X64, rest),
            Some(("aarch64", rest)) => (Processor::Arm64, rest),
            _ => bail!("fxlab is packaged for the processors `x86_64` and `aarch64` only"),
        };
        let system = match rest {
            "unknown-linux-gnu" => System::Linux,
            "apple-darwin" => System::MacOs,
            "pc-windows-gnu" | "pc-windows-msvc" => System::Windows,
            _ => bail!("fxlab is packaged for Windows, macOS and Linux with glibc only"),
        };
        Ok(Self { tuple: tuple.to_owned(), system, processor, is_host: tuple == host_tuple()? })
    }
}

impl Target {
    pub(crate) fn host() -> Result<Self> {
        host_tuple()?.parse()
    }

    pub(crate) fn program_name(&self) -> &'static str {
        if self.system == System::Windows { "fxlab.exe" } else { "fxlab" }
    }

    /// A cargo command that builds for this target.
    pub(crate) fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut command = cargo();
        command.args([subcommand, "--locked"]);
        if !self.is_host {
            self.select(&mut command)?;
            if let Some(sysroot) = sysroot::unless_installed(self)? {
                command.env("CARGO_ENCODED_RUSTFLAGS", format!("--sysroot={}", sysroot.display()));
            }
        }
        Ok(command)
    }

    /// Gives a cargo command this target, with a linker for it.
    pub(crate) fn select(&self, cargo: &mut Command) -> Result<()> {
        cargo.args(["--target", &self.tuple]);
        if self.system == System::Linux && self.processor == Processor::Arm64 {
            cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", ARM_GCC.path()?);
        }
        Ok(())
    }

    /// A command that runs one of this target's programs on this machine.
    pub(crate) fn command(&self, program: &Path) -> Result<Command> {
        Ok(Emulator::of(self)?.map_or_else(|| Command::new(program), |emulator| emulator.command(program)))
    }

    pub(crate) fn build_debug(&self) -> Result<Program> {
        if self.is_host {
            tools::debug_fxlab()?;
        } else {
            run(&mut self.cargo("build")?)?;
        }
        Ok(self.program("debug"))
    }

    /// On Linux, a program needs the glibc that it was linked with, so this links with an old one if it can.
    pub(crate) fn build_release(&self) -> Result<Program> {
        let mut build = self.cargo("rustc")?;
        build.args(["--release", "--package=fxlab", "--bin=fxlab"]);
        if self.is_host && self.system == System::Linux && MICROMAMBA.path().is_ok() {
            build.arg("--").arg(format!("-Clinker={}", self.old_glibc_linker()?.display()));
        }
        run(&mut build)?;
        Ok(self.program("release"))
    }

    fn old_glibc_linker(&self) -> Result<PathBuf> {
        let (platform, linker) = match self.processor {
            Processor::X64 => ("linux-64", "x86_64-conda-linux-gnu-gcc"),
            Processor::Arm64 => ("linux-aarch64", "aarch64-conda-linux-gnu-gcc"),
        };
        let packages = [format!("gcc_impl_{platform}=14"), format!("sysroot_{platform}={LINKED_GLIBC}")];
        let linker = fetch::conda_packages("old-glibc", &packages)?.join("bin").join(linker);
        // conda's own settings would have the program look for its libraries in a folder of this machine.
        let settings = PathBuf::from(output(Command::new(&linker).arg("-print-file-name=specs"))?.trim());
        if settings.is_absolute() {
            fs::remove_file(settings)?;
        }
        Ok(linker)
    }

    fn program(&self, profile: &str) -> Program {
        let folder = if self.is_host { target_folder() } else { target_folder().join(&self.tuple) };
        Program { path: folder.join(profile).join(self.program_name()), target: self.clone() }
    }
}

/// A build of fxlab.
pub(crate) struct Program {
    pub(crate) path: PathBuf,
    pub(crate) target: Target,
}

impl Program {
    /// The one that this machine's tests run.
    pub(crate) fn debug() -> Result<Self> {
        Target::host()?.build_debug()
    }
}

fn host_tuple() -> Result<String> {
    Ok(output(Command::new("rustc").args(["--print", "host-tuple"]))?.trim().to_owned())
}
