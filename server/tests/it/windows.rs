//! What differs on Windows: paths, files that are open, and the console.

mod console;

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;

use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_DELETE, FILE_SHARE_READ, FILE_SHARE_WRITE};

use crate::client::Editor;
use crate::support::{Folder, MIXING, ORDER0, fxlab, model};

const PROJECT: &str = "stream 0\nmodel MODÈLES\\A.cfg\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\n";
const UNFORMATTED: &str = "int main(){\n\n\n\n\n\n\nreturn 0;}";

/// Opens a file as another program would, which lets others do only what `sharing` names.
fn hold(folder: &Folder, name: &str, sharing: u32) -> File {
    File::options().read(true).share_mode(sharing).open(folder.path.join(name)).unwrap()
}

fn names_in(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(&folder.path).unwrap();
    let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn every_spelling_of_a_path_names_the_same_file() {
    let folder = Folder::with(&[("mes modèles/a.cfg", &model("", "y = x;"))]);
    let whole = folder.path.join("mes modèles").join("a.cfg").display().to_string();
    let with_small_drive = whole[..1].to_lowercase() + &whole[1..];
    let (verbatim, with_slashes) = (format!(r"\\?\{whole}"), whole.replace('\\', "/"));
    for path in [r"mes modèles\a.cfg", r".\mes modèles/a.cfg", &whole, &with_small_drive, &verbatim, &with_slashes] {
        let finished = fxlab(&folder.path, &["check", path]);
        assert!(finished.stdout.contains(r" mes modèles\a.cfg:3:9"), "{path}: {finished:?}");
    }
}

#[test]
fn an_output_in_other_letters_does_not_replace_the_input() {
    let folder = Folder::with(&[("a.cfg", ORDER0)]);
    assert_eq!(["SAMPLE", "A.CFG"].map(|name| folder.run(&format!("run a.cfg sample --output {name}")).status), [2, 2]);
    assert_eq!((folder.read("sample").len(), &*folder.read_text("a.cfg")), (2000, ORDER0));
}

#[test]
fn wildcards_are_expanded() {
    let folder = Folder::with(&[("in/a.cfg", ORDER0), ("in/b.cfg", MIXING), ("in/c.det", "broken")]);
    assert_eq!(folder.run(r"check in\*.cfg").stdout, "checked 2 files: no problems\n");
}

#[test]
fn a_project_finds_an_open_buffer_under_any_spelling_of_its_drive() {
    let mut editor = Editor::new(&[("a.pxv", PROJECT), ("modèles/a.cfg", ORDER0), ("mixing.cfg", MIXING)]);
    let expected = editor.folder.run("run mixing.cfg sample --json").json();
    let uri = editor.uri("mod%C3%A8les/a.cfg");
    let (drive, rest) = uri.strip_prefix("file:///").unwrap().split_once("%3A").unwrap();
    let small = drive.to_lowercase();
    // These are how VS Code, Neovim and Emacs write it.
    for uri in
        [format!("file:///{small}%3A{rest}"), format!("file:///{drive}:{rest}"), format!("file:///{small}:{rest}")]
    {
        editor.open(&uri, MIXING);
        assert_eq!(editor.run("a.pxv", Some("sample"))["result"]["streams"][0]["crc32"], expected["crc32"], "{uri}");
        assert_eq!(editor.ask_at("definition", "a.pxv", 1, 8)[0]["uri"], uri);
        editor.tell("didClose", &uri);
    }
}

#[test]
fn a_file_that_an_editor_holds_open_is_rewritten() {
    for sharing in [FILE_SHARE_READ | FILE_SHARE_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE] {
        let folder = Folder::with(&[("held.cfg", UNFORMATTED), ("free.cfg", UNFORMATTED)]);
        let _held = hold(&folder, "held.cfg", sharing);
        let finished = folder.run("fmt held.cfg free.cfg");
        assert_eq!(finished.status, 0, "{finished:?}");
        assert_ne!(folder.read_text("held.cfg"), UNFORMATTED);
        assert_eq!(folder.read_text("held.cfg"), folder.read_text("free.cfg"));
        assert_eq!(names_in(&folder), ["free.cfg", "held.cfg", "sample"]);
    }
}

#[test]
fn a_file_that_another_program_has_locked_stays_as_it_is() {
    let folder = Folder::with(&[("a.cfg", UNFORMATTED), ("b.cfg", ORDER0)]);
    assert_eq!(folder.run("compress a.cfg --model b.cfg --output a.fxv").status, 0);
    let _held = hold(&folder, "a.cfg", FILE_SHARE_READ);
    for command in ["fmt a.cfg", "extract a.fxv --force"] {
        let finished = folder.run(command);
        assert!(finished.stderr.ends_with("a.cfg`: another program has it open\n"), "{finished:?}");
        assert_eq!((finished.status, &*folder.read_text("a.cfg")), (2, UNFORMATTED));
        assert_eq!(names_in(&folder), ["a.cfg", "a.fxv", "b.cfg", "sample"]);
    }
}
