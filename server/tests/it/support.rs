//! Running the binary, in the checkout or in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub(crate) const ENGINES: [&str; 2] = ["interpreter", "jit"];

pub(crate) fn cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

#[derive(Debug)]
pub(crate) struct Finished {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Finished {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}{}", self.status, self.stderr))
    }
}

pub(crate) fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fxlab"));
    command.current_dir(folder).env_remove("CLICOLOR_FORCE");
    command
}

pub(crate) fn fxlab(folder: &Path, arguments: &[&str]) -> Finished {
    let output = command(folder).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}
