//! fxlab in a console, where text has a code page and Ctrl-C is an event.

#![allow(unsafe_code)]

use std::fs::File;
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;
use windows_sys::Win32::System::Console::{
    COORD, CTRL_C_EVENT, GenerateConsoleCtrlEvent, ReadConsoleOutputCharacterW, SetConsoleCtrlHandler,
    SetConsoleOutputCP,
};
use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

use super::names_in;
use crate::support::{Folder, MIXING, ORDER0, command, model};

const HAS_OWN_CONSOLE: &str = "FXLAB_TEST_HAS_OWN_CONSOLE";
/// The code page of a console in the United States, which has no arrow and no Cyrillic.
const OEM_US: u32 = 437;

/// Runs the calling test again in a hidden console, since Ctrl-C reaches every process of a console.
fn in_own_console(test: impl FnOnce()) {
    if std::env::var_os(HAS_OWN_CONSOLE).is_some() {
        return test();
    }
    let mut again = Command::new(std::env::current_exe().unwrap());
    again.args(["--exact", std::thread::current().name().unwrap()]).env(HAS_OWN_CONSOLE, "1");
    let output = again.creation_flags(CREATE_NO_WINDOW).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains(" 1 passed"), "{printed}");
}

/// Presses Ctrl-C during a command. fxlab does not say when it has got going, so this waits longer each time, until
/// the ending `is_orderly`.
fn interrupt(folder: &Folder, arguments: &str, is_orderly: impl Fn(&Output) -> bool) -> Output {
    // SAFETY: this passes no pointer. It undoes an inherited order to ignore Ctrl-C, which fxlab would inherit too.
    unsafe { SetConsoleCtrlHandler(None, 0) };
    ctrlc::set_handler(|| ()).unwrap();
    let mut last = None;
    for seconds in [2, 8, 32] {
        let mut command = command(&folder.path);
        let child = command.args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(Duration::from_secs(seconds));
        // SAFETY: this passes no pointer.
        assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, 0);
        let output = child.wait_with_output().unwrap();
        if is_orderly(&output) {
            return output;
        }
        last = Some(output);
    }
    panic!("{last:?}");
}

#[test]
fn text_shows_whatever_the_code_page() {
    in_own_console(|| {
        let folder = Folder::with(&[("a.cfg", ORDER0), ("модель é.cfg", &model("", "y = x;"))]);
        let screen = File::options().read(true).write(true).open("CONOUT$").unwrap();
        // SAFETY: this passes no pointer.
        assert_ne!(unsafe { SetConsoleOutputCP(OEM_US) }, 0);
        for arguments in [&["run", "a.cfg", "sample"][..], &["check", "модель é.cfg"]] {
            command(&folder.path).args(arguments).stdout(screen.try_clone().unwrap()).status().unwrap();
        }

        let (mut cells, mut count) = ([0; 2000], 0);
        let (handle, corner) = (screen.as_raw_handle(), COORD { X: 0, Y: 0 });
        // SAFETY: `cells` has room for as many as are asked for.
        unsafe { ReadConsoleOutputCharacterW(handle, cells.as_mut_ptr(), cells.len() as u32, corner, &raw mut count) };
        let shown = String::from_utf16_lossy(&cells[..count as usize]);
        assert!(shown.contains("2,000 bytes → ") && shown.contains("модель é.cfg:3:9"), "{shown}");
    });
}

#[test]
fn ctrl_c_ends_tuning_with_the_best_so_far() {
    in_own_console(|| {
        let folder = Folder::with(&[("a.cfg", MIXING)]);
        let output = interrupt(&folder, "tune a.cfg sample --runs 100000 --json", |output| output.status.success());
        let tuned: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(tuned["interrupted"], true, "{tuned}");
    });
}

#[test]
fn ctrl_c_during_packing_leaves_the_earlier_archive() {
    in_own_console(|| {
        let endless = "[limits]\ncall-steps = 9000000000000000\n";
        let folder = Folder::with(&[("a.cfg", &model("", "while (y) {}")), ("a.fxv", "old"), ("fxlab.toml", endless)]);
        let is_cancelled = |output: &Output| output.stderr.ends_with(b"interrupted; nothing was written\n");
        interrupt(&folder, "compress sample --model a.cfg --output a.fxv --force", is_cancelled);
        assert_eq!(folder.read_text("a.fxv"), "old");
        assert_eq!(names_in(&folder), ["a.cfg", "a.fxv", "fxlab.toml", "sample"]);
    });
}
