//! What users install, and the proof that it works away from the checkout.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::shell::{cargo, output, root, run};
use crate::tools::{self, GIT, NPM, TAR, fxlab_name, host, target_folder};
use crate::{fetch, notices};

pub(crate) const EXTENSION: &str = "editors/vscode";

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LICENCES: [&str; 2] = ["LICENSE-MIT", "LICENSE-APACHE"];
const NEOVIM_FOLDERS: [&str; 7] = ["doc", "ftdetect", "ftplugin", "lsp", "lua", "plugin", "syntax"];
const HELIX_PARTS: [&str; 2] = ["languages.toml", "runtime"];
/// Each shell, with the name under which it looks for the file.
const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "fxlab.bash"),
    ("elvish", "fxlab.elv"),
    ("fish", "fxlab.fish"),
    ("powershell", "fxlab.ps1"),
    ("zsh", "_fxlab"),
];

pub(crate) fn build() -> Result<()> {
    tools::require(&[NPM, TAR])?;
    let (binary, folder) = (tools::release_fxlab()?, target_folder().join("dist"));
    let archive = pack_archive(&binary, &folder)?;
    try_archive(&archive)?;
    let extension = package_extension(&binary, &folder)?;
    println!("{}\n{}", archive.display(), extension.display());
    Ok(())
}

pub(crate) fn test_archive() -> Result<()> {
    let folder = tempfile::tempdir()?;
    try_archive(&pack_archive(&tools::debug_fxlab()?, folder.path())?)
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
    try_main_job(&folder.path().join("bin").join(fxlab_name()), folder.path())
}

/// Writes the `.vsix`, with `binary` in it, into `folder`.
pub(crate) fn package_extension(binary: &Path, folder: &Path) -> Result<PathBuf> {
    let extension = Path::new(EXTENSION);
    let manifest: Value = serde_json::from_slice(&fs::read(extension.join("package.json"))?)?;
    ensure!(manifest["version"] == VERSION, "the version in {EXTENSION}/package.json must be {VERSION}");
    fetch::node_modules(extension)?;
    let server = extension.join("out/server");
    if server.exists() {
        fs::remove_dir_all(&server)?;
    }
    stage_binary(binary, &server)?;

    let platform = vscode_platform()?;
    let vsix = folder.join(format!("fxlab-{VERSION}-{platform}.vsix"));
    fs::create_dir_all(folder)?;
    let package = ["run", "--silent", "package", "--", "--target", &platform, "--out"];
    run(NPM.command()?.current_dir(extension).args(package).arg(&vsix))?;
    Ok(vsix)
}

fn vscode_platform() -> Result<String> {
    let system = match OS {
        "linux" => "linux",
        "macos" => "darwin",
        "windows" => "win32",
        _ => bail!("VS Code does not run on {OS}"),
    };
    let processor = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        _ => bail!("fxlab's extension is not built for {ARCH}"),
    };
    Ok(format!("{system}-{processor}"))
}

fn pack_archive(binary: &Path, folder: &Path) -> Result<PathBuf> {
    let scratch = tempfile::tempdir()?;
    let name = archive_stem()?;
    let top = scratch.path().join(&name);
    stage_binary(binary, &top)?;
    for part in ["README.md", "docs", "examples"] {
        copy(Path::new(part), &top.join(part))?;
    }
    for part in NEOVIM_FOLDERS {
        copy(&Path::new("editors/nvim").join(part), &top.join("nvim").join(part))?;
    }
    for part in HELIX_PARTS {
        copy(&Path::new("editors/helix").join(part), &top.join("helix").join(part))?;
    }
    fs::create_dir(top.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        fs::write(top.join("completions").join(file), output(Command::new(binary).args(["completions", shell]))?)?;
    }

    // The tar that comes with Windows writes zip files too.
    let archive = folder.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    fs::create_dir_all(folder)?;
    run(TAR.command()?.current_dir(&scratch).arg("-acf").arg(&archive).arg(name))?;
    Ok(archive)
}

/// The binary goes nowhere without its licences.
fn stage_binary(binary: &Path, folder: &Path) -> Result<()> {
    copy(binary, &folder.join(fxlab_name()))?;
    for licence in LICENCES {
        copy(Path::new(licence), &folder.join(licence))?;
    }
    Ok(fs::write(folder.join("THIRD-PARTY.txt"), notices::of_crates()?)?)
}

fn try_archive(archive: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    run(TAR.command()?.current_dir(&scratch).arg("-xf").arg(archive))?;
    let top = scratch.path().join(archive_stem()?);
    try_main_job(&top.join(fxlab_name()), &top)
}

/// Checks the examples in `folder`, and compresses and restores a sample with their project.
fn try_main_job(binary: &Path, folder: &Path) -> Result<()> {
    run(Command::new(binary).current_dir(folder).args(["check", "--deny-warnings", "examples"]))?;
    let job = ["run", "--json", "--verify", "examples/project/project.pxv"];
    let result: Value = serde_json::from_str(&output(Command::new(binary).current_dir(folder).args(job))?)?;
    let sizes = result["compressed_bytes"].as_u64().zip(result["input_bytes"].as_u64());
    let has_shrunk = sizes.is_some_and(|(compressed, input)| compressed < input / 2);
    ensure!(has_shrunk && result["verified"] == true, "the example project gives {result}");
    Ok(())
}

fn archive_stem() -> Result<String> {
    Ok(format!("fxlab-{VERSION}-{}", host()?))
}

/// Copies a file or a whole folder.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    fs::create_dir_all(to.parent().context("a copy has no folder")?)?;
    fs::copy(from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    Ok(())
}
