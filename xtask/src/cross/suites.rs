//! The suites for Windows and for 64-bit Arm, which run on x86-64 Linux.

use std::fs;
use std::process::Command;

use anyhow::Result;

use super::Emulator;
use crate::dist;
use crate::shell::{cargo, root, run};
use crate::target::Target;

const WINDOWS: &str = "x86_64-pc-windows-gnu";
const ARM: &str = "aarch64-unknown-linux-gnu";

/// Wine has no git.
const NEEDS_GIT: &str = "the_saved_file_and_head_are_read_at_each_run";

/// Wine takes a folder of this name for the share.
const SHARE: (&str, &str) = (r"\\fileserver\mes modèles", "dosdevices/unc/fileserver/mes modèles");

pub(crate) fn lint_windows() -> Result<()> {
    let mut clippy = WINDOWS.parse::<Target>()?.cargo("clippy")?;
    // The fuzzer would need a C++ compiler for Windows.
    run(clippy.args(["--workspace", "--exclude=fxlab-fuzz", "--all-targets", "--", "--deny", "warnings"]))
}

pub(crate) fn test_windows() -> Result<()> {
    let target: Target = WINDOWS.parse()?;
    let tests = |arguments: &[&str]| -> Result<Command> {
        let mut command = target.cargo("test")?;
        // insta would ask cargo for the workspace, and Wine has none.
        command.args(["--test", "it"]).args(arguments).env("INSTA_WORKSPACE_ROOT", root());
        Ok(command)
    };
    // Wine would go idle and stop during the build, so it starts afterwards.
    run(&mut tests(&["--no-run"])?)?;
    let wine = Emulator::wine()?;
    run(wine.as_runner(&target, &mut tests(&["--", "--skip", NEEDS_GIT])?))?;

    fs::create_dir_all(Emulator::wine_prefix().join(SHARE.1))?;
    let mut on_a_share = tests(&["--", "files::", "protocol::", "protocol_faults::"])?;
    run(wine.as_runner(&target, &mut on_a_share).env("FXLAB_TEST_FOLDER", SHARE.0))?;
    dist::test_packages_of(&target.build_debug()?)
}

pub(crate) fn test_arm() -> Result<()> {
    let (program, qemu) = (ARM.parse::<Target>()?.build_debug()?, Emulator::qemu()?);
    // A test for Arm could not start an Arm program, unless the kernel were set up for that. So the tests are native.
    let mut cases = cargo();
    cases.args(["test", "--locked", "--workspace", "--test", "it", "--", "cases::"]).envs(qemu.environment);
    run(cases.env("FXLAB_TEST_EMULATOR", qemu.path).env("FXLAB_TEST_PROGRAM", program.path))
}
