//! Rust's standard library for another target, on a machine where `rustup target add` is not an option.
//!
//! It is compiled once, from conda-forge's copy of its source, so fxlab itself still builds with stable features only.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::fetch;
use crate::shell::{cargo, copy, output, run};
use crate::target::{System, Target};
use crate::tools::{MICROMAMBA, target_folder};

/// Gives the folder to pass as `--sysroot`, or `None` if the toolchain has the target.
pub(crate) fn unless_installed(target: &Target) -> Result<Option<PathBuf>> {
    let installed = output(Command::new("rustc").args(["--print", "target-libdir", "--target", &target.tuple]))?;
    if Path::new(installed.trim()).is_dir() {
        return Ok(None);
    }
    ensure!(MICROMAMBA.path().is_ok(), "Rust lacks this target. Run `rustup target add {}`", target.tuple);

    let banner = output(Command::new("rustc").arg("--version"))?;
    let version = banner.split(' ').nth(1).context("rustc gives no version")?;
    let sysroot = target_folder().join("sysroots").join(&target.tuple);
    fetch::unless_filled_from(&sysroot, &banner, || {
        let source = fetch::conda_packages("rust-src", &[format!("rust-src={version}")])?;
        let libraries = sysroot.join("lib/rustlib").join(&target.tuple).join("lib");
        compile(target, &source.join("lib/rustlib/src/rust/library"), &libraries)
    })?;
    Ok(Some(sysroot))
}

fn compile(target: &Target, source: &Path, libraries: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut build = cargo();
    build.args(["build", "--quiet", "--release", "--features", "backtrace"]);
    target.select(&mut build)?;
    build.arg("--manifest-path").arg(source.join("sysroot/Cargo.toml")).arg("--target-dir").arg(scratch.path());
    // The first flag keeps the library's own dependencies from being taken for a program's. LTO needs the second.
    build.env("RUSTFLAGS", "-Zforce-unstable-if-unmarked -Cembed-bitcode=yes --cap-lints=allow");
    run(build.env("RUSTC_BOOTSTRAP", "1"))?;
    for entry in fs::read_dir(scratch.path().join(&target.tuple).join("release/deps"))? {
        let entry = entry?;
        if entry.path().extension().is_some_and(|extension| extension == "rlib") {
            copy(&entry.path(), &libraries.join(entry.file_name()))?;
        }
    }

    // MinGW links every program between these two objects.
    if target.system == System::Windows {
        for name in ["rsbegin", "rsend"] {
            let mut rustc = Command::new("rustc");
            rustc.env("RUSTC_BOOTSTRAP", "1").args(["--target", &target.tuple, "--emit=obj", "--cap-lints=allow"]);
            rustc.arg(source.join(format!("rtstartup/{name}.rs")));
            run(rustc.arg("-o").arg(libraries.join(format!("{name}.o"))))?;
        }
    }
    Ok(())
}
