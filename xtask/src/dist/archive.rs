//! The archive: the program, with all that goes with it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{VERSION, try_main_job, write_licences, zip};
use crate::shell::{copy, output, run};
use crate::target::{Program, System, Target};
use crate::tools::TAR;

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

pub(super) fn pack(program: &Program, folder: &Path) -> Result<PathBuf> {
    let (target, scratch) = (&program.target, tempfile::tempdir()?);
    let name = stem(target);
    let top = scratch.path().join(&name);
    copy(&program.path, &top.join(target.program_name()))?;
    write_licences(target, &top)?;
    for part in ["README.md", "CHANGELOG.md", "docs", "examples"] {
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
        let script = output(target.command(&program.path)?.args(["completions", shell]))?;
        fs::write(top.join("completions").join(file), script)?;
    }

    fs::create_dir_all(folder)?;
    if target.system == System::Windows {
        let archive = folder.join(format!("{name}.zip"));
        zip::pack(scratch.path(), &archive)?;
        return Ok(archive);
    }
    let archive = folder.join(format!("{name}.tar.gz"));
    run(TAR.command()?.current_dir(&scratch).arg("-czf").arg(&archive).arg(name))?;
    Ok(archive)
}

pub(super) fn try_out(archive: &Path, target: &Target) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    if target.system == System::Windows {
        zip::unpack(archive, scratch.path())?;
    } else {
        run(TAR.command()?.current_dir(&scratch).arg("-xf").arg(archive))?;
    }
    let top = scratch.path().join(stem(target));
    try_main_job(|| target.command(&top.join(target.program_name())), &top)
}

fn stem(target: &Target) -> String {
    format!("fxlab-{VERSION}-{}", target.tuple)
}
