//! The programs that tasks need: those of the machine, and fxlab itself.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::fetch;
use crate::shell::{cargo, root, run};

/// A program on the `PATH`.
#[derive(Clone, Copy)]
pub(crate) struct Tool {
    title: &'static str,
    names: &'static [&'static str],
    /// Arguments with which it must succeed, where being there is not enough.
    probe: &'static [&'static str],
}

pub(crate) const ARM_GCC: Tool = Tool::new("GCC for 64-bit Arm", &["aarch64-linux-gnu-gcc"]);
pub(crate) const CHROMIUM: Tool = Tool::new("Chromium", &["chromium", "chromium-browser", "google-chrome", "chrome"]);
pub(crate) const CXX: Tool = Tool::new("a C++ compiler", &["c++", "g++"]);
pub(crate) const GIT: Tool = Tool::new("git", &["git"]);
pub(crate) const HELIX: Tool = Tool::new("Helix", &["hx"]);
pub(crate) const HELIX_OR_MICROMAMBA: Tool = Tool::new("Helix or micromamba", &["micromamba", "hx"]);
pub(crate) const IMPORT: Tool = Tool::new("ImageMagick", &["import"]);
pub(crate) const LUACHECK: Tool = Tool::new("luacheck", &["luacheck"]);
pub(crate) const MAKE: Tool = Tool::new("make", &["make"]);
pub(crate) const MICROMAMBA: Tool = Tool::new("micromamba", &["micromamba"]);
pub(crate) const MINGW: Tool = Tool::new("MinGW-w64", &["x86_64-w64-mingw32-gcc"]);
pub(crate) const NEOVIM: Tool = Tool::new("Neovim 0.11", &["nvim"]);
pub(crate) const NEOVIM_OR_MICROMAMBA: Tool = Tool::new("Neovim 0.11 or micromamba", &["micromamba", "nvim"]);
pub(crate) const NODE: Tool = Tool::new("Node.js", &["node"]);
pub(crate) const NPM: Tool = Tool::new("npm", &["npm"]);
pub(crate) const PYTHON: Tool = Tool {
    title: "Python 3.11 with pip",
    names: &["python3", "python"],
    probe: &["-c", "import ensurepip, sys; assert sys.version_info >= (3, 11)"],
};
pub(crate) const QEMU: Tool = Tool::new("qemu-user", &["qemu-aarch64"]);
pub(crate) const RIPGREP: Tool = Tool::new("ripgrep", &["rg"]);
pub(crate) const TAR: Tool = Tool::new("tar", &["tar"]);
pub(crate) const TMUX: Tool = Tool::new("tmux", &["tmux"]);
pub(crate) const WINE: Tool = Tool::new("Wine", &["wine"]);
pub(crate) const WINESERVER: Tool = Tool::new("Wine's server", &["wineserver"]);
pub(crate) const XTERM: Tool = Tool::new("xterm", &["xterm"]);
pub(crate) const XVFB: Tool = Tool::new("xvfb-run", &["xvfb-run"]);

impl Tool {
    const fn new(title: &'static str, names: &'static [&'static str]) -> Self {
        Self { title, names, probe: &[] }
    }

    pub(crate) fn path(self) -> Result<PathBuf> {
        let works = |path: &PathBuf| {
            let probe = || Command::new(path).args(self.probe).stderr(Stdio::null()).status();
            self.probe.is_empty() || probe().is_ok_and(|status| status.success())
        };
        let mut found = self.names.iter().filter_map(|name| which::which(name).ok());
        found.find(works).with_context(|| format!("this task needs {}", self.title))
    }

    pub(crate) fn command(self) -> Result<Command> {
        self.path().map(Command::new)
    }
}

/// Names the tools that are not installed, if any.
pub(crate) fn missing(tools: &[Tool]) -> Option<String> {
    let titles = Vec::from_iter(tools.iter().filter(|tool| tool.path().is_err()).map(|tool| tool.title));
    (!titles.is_empty()).then(|| titles.join(", "))
}

pub(crate) fn require(tools: &[Tool]) -> Result<()> {
    let missing = missing(tools);
    ensure!(missing.is_none(), "this task needs {}", missing.unwrap_or_default());
    Ok(())
}

/// A package's script, which finds the debug binary in `$FXLAB` and the browser, if there is one, in `$CHROMIUM`.
pub(crate) fn npm_script(folder: &str, script: &str) -> Result<Command> {
    fetch::node_modules(Path::new(folder))?;
    let mut command = NPM.command()?;
    command.current_dir(folder).args(["run", script]).env("FXLAB", debug_fxlab()?);
    command.envs(CHROMIUM.path().map(|path| ("CHROMIUM", path)));
    Ok(command)
}

pub(crate) fn target_folder() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

fn fxlab_name() -> String {
    format!("fxlab{EXE_SUFFIX}")
}

/// Builds what `cargo test --workspace` does, with the same features, so that neither rebuilds the other's work.
pub(crate) fn debug_fxlab() -> Result<PathBuf> {
    run(cargo().args(["build", "--quiet", "--locked", "--workspace", "--test", "it"]))?;
    Ok(target_folder().join("debug").join(fxlab_name()))
}

pub(crate) fn release_fxlab() -> Result<PathBuf> {
    run(cargo().args(["build", "--locked", "--release"]))?;
    Ok(target_folder().join("release").join(fxlab_name()))
}
