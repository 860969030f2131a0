//! The extension for VS Code, with the program in it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::Value;

use super::{VERSION, try_main_job, write_licences, zip};
use crate::fetch;
use crate::shell::{copy, run};
use crate::target::{Processor, Program, System, Target};
use crate::tools::NPM;

pub(crate) const SOURCE: &str = "editors/vscode";

/// Where the extension looks for the program.
const SERVER: &str = "out/server";

pub(crate) fn pack(program: &Program, folder: &Path) -> Result<PathBuf> {
    let source = Path::new(SOURCE);
    fetch::node_modules(source)?;
    let server = source.join(SERVER);
    if server.exists() {
        fs::remove_dir_all(&server)?;
    }
    copy(&program.path, &server.join(program.target.program_name()))?;
    write_licences(&program.target, &server)?;

    let platform = platform(&program.target);
    let vsix = folder.join(format!("fxlab-{VERSION}-{platform}.vsix"));
    fs::create_dir_all(folder)?;
    // The version goes into the package's copy of `package.json` only.
    let package = ["run", "--silent", "package", "--", VERSION, "--no-update-package-json", "--target", &platform];
    run(NPM.command()?.current_dir(source).args(package).arg("--out").arg(&vsix))?;
    Ok(vsix)
}

pub(super) fn try_out(vsix: &Path, target: &Target) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    zip::unpack(vsix, scratch.path())?;
    let top = scratch.path().join("extension");
    let manifest: Value = serde_json::from_slice(&fs::read(top.join("package.json"))?)?;
    ensure!(manifest["version"] == VERSION, "the extension has the version {}", manifest["version"]);
    copy(Path::new("examples"), &scratch.path().join("examples"))?;
    try_main_job(|| target.command(&top.join(SERVER).join(target.program_name())), scratch.path())
}

fn platform(target: &Target) -> String {
    let system = match target.system {
        System::Linux => "linux",
        System::MacOs => "darwin",
        System::Windows => "win32",
    };
    let processor = match target.processor {
        Processor::X64 => "x64",
        Processor::Arm64 => "arm64",
    };
    format!("{system}-{processor}")
}
