//! Runs another system's programs on Linux.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::fetch;
use crate::shell::run;
use crate::target::{Processor, System, Target};
use crate::tools::{MINGW, QEMU, WINE, WINESERVER, target_folder};

/// Where Debian's cross compiler keeps Arm's C library.
const ARM_LIBRARIES: &str = "/usr/aarch64-linux-gnu";

/// Rust takes its random numbers from a DLL that Wine 8 lacks. An older function does the same job.
const RANDOM_DLL: &str = "bcryptprimitives.dll";
const RANDOM_DLL_SOURCE: &str = "
    unsigned char SystemFunction036(void *buffer, unsigned long length);
    __declspec(dllexport) int ProcessPrng(void *buffer, unsigned long long length) {
        return SystemFunction036(buffer, length);
    }";

pub(crate) struct Emulator {
    pub(crate) path: PathBuf,
    pub(crate) environment: Vec<(&'static str, OsString)>,
}

impl Emulator {
    /// Gives `None` where the machine is left to run the target's programs by itself.
    pub(crate) fn of(target: &Target) -> Result<Option<Self>> {
        match (target.system, target.processor) {
            _ if target.is_host || !cfg!(target_os = "linux") => Ok(None),
            (System::Windows, _) => Self::wine().map(Some),
            (System::Linux, Processor::Arm64) => Self::qemu().map(Some),
            _ => Ok(None),
        }
    }

    pub(crate) fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(&self.path);
        command.envs(self.environment.clone()).arg(program.as_ref());
        command
    }

    /// Has a cargo command run the target's tests through this.
    pub(crate) fn as_runner<'a>(&self, target: &Target, cargo: &'a mut Command) -> &'a mut Command {
        let variable = format!("CARGO_TARGET_{}_RUNNER", target.tuple.to_uppercase().replace('-', "_"));
        cargo.envs(self.environment.clone()).env(variable, &self.path)
    }

    pub(crate) fn qemu() -> Result<Self> {
        Ok(Self { path: QEMU.path()?, environment: vec![("QEMU_LD_PREFIX", ARM_LIBRARIES.into())] })
    }

    /// The folder with Wine's drives and settings. The user's own stays untouched.
    pub(crate) fn wine_prefix() -> PathBuf {
        target_folder().join("wine")
    }

    pub(crate) fn wine() -> Result<Self> {
        let prefix = Self::wine_prefix();
        let environment = vec![
            ("WINEPREFIX", prefix.clone().into()),
            ("WINEDEBUG", "-all".into()),
            // Wine would offer to download .NET and a browser, and would add entries to the desktop's menu.
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=".into()),
            // File names are translated through the locale.
            ("LC_ALL", "C.UTF-8".into()),
        ];
        let wine = Self { path: WINE.path()?, environment };
        fetch::unless_filled_from(&prefix, RANDOM_DLL_SOURCE, || {
            wine.start_services()?;
            let (source, dll) = (prefix.join("random.c"), prefix.join("drive_c/windows/system32").join(RANDOM_DLL));
            if dll.exists() {
                return Ok(());
            }
            fs::write(&source, RANDOM_DLL_SOURCE)?;
            run(MINGW.command()?.arg("-shared").arg(source).arg("-ladvapi32").arg("-o").arg(dll))
        })?;
        wine.start_services()?;
        Ok(wine)
    }

    /// The first process starts services that inherit its pipes, and whoever reads those to the end waits for them.
    /// So they start here without pipes, and stay until Wine has been idle for a minute.
    fn start_services(&self) -> Result<()> {
        let mut server = WINESERVER.command()?;
        // This fails if the server is running already.
        server.envs(self.environment.clone()).arg("-p60").stdout(Stdio::null()).stderr(Stdio::null()).status()?;
        let mut first = self.command("cmd");
        let status =
            first.args(["/c", "exit"]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()?;
        ensure!(status.success(), "Wine does not start: {status}");
        Ok(())
    }
}
