//! Files as people save them, and places where reading or writing fails.

use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{Folder, MIXING, ORDER0, command, fxlab, model};

const PROJECT: &str = "stream 0\nmodel a.cfg\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\n";
const SETTINGS: &str = "[samples]\n\"*\" = \"sample\"\n";

fn ways_to_save(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let commented = |words: &[u8]| [comment.as_bytes(), words, b"\n", text.as_bytes()].concat();
    let plain = [text.replace('\n', "\r\n"), format!("\u{feff}{text}"), text.trim_end().into()].map(String::into_bytes);
    [plain.into(), vec![commented(b" caf\xe9 \x93x\x94"), commented(b" \xcc\xee\xe4\xe5\xeb\xfc")]].concat()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_way_to_save_gives_the_same_result() {
    let files = [("a.cfg", MIXING, "//"), ("a.pxv", PROJECT, "//"), ("fxlab.toml", SETTINGS, "#")];
    let folder = Folder::with(&files.map(|(name, text, _)| (name, text)));
    let clean = folder.run("run a.pxv --json").json();
    for (name, text, comment) in files {
        for bytes in ways_to_save(text, comment) {
            folder.write(name, &bytes);
            assert_eq!(folder.run("run a.pxv --json").json(), clean, "{name}: {:?}", &bytes[..12]);
            assert!(!folder.run("check --json").stdout.contains("\"error\""), "{name}: {:?}", &bytes[..12]);
        }
        folder.write(name, utf16(text));
        let found = folder.run(&format!("check --json {name}")).json();
        assert_eq!((found.as_array().unwrap().len(), &found[0]["code"]), (1, &"utf-16".into()));
        folder.write(name, text);
    }
}

#[test]
fn a_byte_order_mark_that_fxv_would_trip_on_is_a_warning() {
    let folder = Folder::with(&[("a.cfg", ORDER0), ("a.pxv", &format!("\u{feff}{PROJECT}"))]);
    let found = folder.run("check --json a.pxv").json();
    assert_eq!((&found[0]["code"], &found[0]["severity"]), (&"byte-order-mark".into(), &"warning".into()));
}

#[test]
fn odd_paths_work() {
    let name = "my [new] modèle/A B.CFG";
    let folder = Folder::with(&[(name, ORDER0)]);
    assert_eq!(fxlab(&folder.path, &["run", name, "sample"]).status, 0);
    assert_eq!(folder.run("check").stdout, "checked 1 file: no problems\n");
}

#[test]
fn a_literal_keeps_its_bytes() {
    let folder = Folder::with(&[("sample", "a")]);
    let text = model("", "if (bpos == 1) printf(\"%d\", \"?\"[0]);");
    for (bytes, expected) in [(&b"\xe9"[..], "233"), ("é".as_bytes(), "195")] {
        let (before, after) = text.split_once('?').unwrap();
        folder.write("a.cfg", [before.as_bytes(), bytes, after.as_bytes()].concat());
        assert_eq!(folder.run("run a.cfg sample --json").json()["printed"], expected);
    }
}

#[test]
fn fmt_keeps_the_encoding_and_leaves_broken_files() {
    let folder = Folder::with(&[("bad.cfg", "int main(){return 1+;}")]);
    folder.write("a.cfg", b"// caf\xe9\r\nint main(){\r\nreturn '\xe9';}");
    assert_eq!(
        ["fmt --check a.cfg", "fmt a.cfg bad.cfg", "fmt --check a.cfg"].map(|it| folder.run(it).status),
        [1, 1, 0]
    );
    assert_eq!(folder.read("a.cfg"), b"// caf\xe9\r\nint main() {\r\n    return '\xe9'; }\r\n");
    assert_eq!(folder.read("bad.cfg"), b"int main(){return 1+;}");
}

#[test]
fn a_folder_is_checked_without_other_tools_files() {
    let broken = "int main() { return x; }";
    let folder = Folder::with(&[
        ("a.cfg", ORDER0),
        ("setup.cfg", "[metadata]\nname = x\n"),
        ("max.cfg", "comp 5 9 0 0 22\n  0 const 160\nhcomp\n  halt\nend\n"),
        (".gitignore", "build/\n"),
        ("build/b.cfg", broken),
        (".hidden/c.cfg", broken),
    ]);
    assert_eq!(folder.run("check .").stdout, "checked 1 file: no problems\n");
    assert_eq!(["identify a.cfg", "identify max.cfg"].map(|it| folder.run(it).stdout), ["fx\n", "none\n"]);
    assert_eq!(folder.run("check setup.cfg").status, 1);
}

#[test]
fn trouble_gets_one_clear_line() {
    let folder = Folder::with(&[("a.cfg", ORDER0), ("a.txt", ORDER0), ("dir.cfg/x", "")]);
    let commands = [
        "run dir.cfg sample",
        "run gone.cfg sample",
        "run a.cfg gone",
        "run a.txt sample",
        "run a.cfg sample --output ./sample",
        "run a.cfg sample --output a.cfg",
        "run a.cfg sample --output dir.cfg",
        "run a.cfg sample --output gone/out",
        "check gone.cfg a.cfg",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
    assert_eq!(folder.run("run --language fx a.txt sample").status, 0);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with(&[("a.cfg", &model("", "printf(\"%d a line that is long enough\\n\", c0);"))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        command(&folder.path).args(["run", "a.cfg", "sample"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gets_one_clear_line() {
    let folder = Folder::with(&[("a.cfg", ORDER0)]);
    let finished = folder.run("run a.cfg sample --output /dev/full");
    assert_eq!((finished.status, &*finished.stderr), (2, "error: cannot write `/dev/full`: the disk is full\n"));
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = command(&folder.path).args(["check", "a.cfg"]).stdout(full).output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(2), &b"error: cannot write the result: the disk is full\n"[..])
    );
}

#[cfg(unix)]
mod links {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn fmt_follows_a_link_and_keeps_the_permissions() {
        let folder = Folder::with(&[("real/a.cfg", "int main(){}")]);
        let (real, link) = (folder.path.join("real/a.cfg"), folder.path.join("link.cfg"));
        fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
        symlink(&real, &link).unwrap();
        assert_eq!(folder.run("fmt link.cfg").status, 0);
        assert_eq!((link.is_symlink(), real.metadata().unwrap().permissions().mode() & 0o777), (true, 0o640));
        assert_eq!(folder.read("real/a.cfg"), b"int main() {}\n");
    }

    #[test]
    fn check_survives_a_cycle_and_goes_past_what_it_cannot_read() {
        let folder = Folder::with(&[("z.cfg", ORDER0)]);
        symlink(".", folder.path.join("again")).unwrap();
        symlink("nowhere", folder.path.join("a.cfg")).unwrap();
        let finished = folder.run("check");
        assert_eq!((finished.status, &*finished.stdout), (2, "checked 1 file: no problems\n"));
        assert_eq!(finished.stderr, "error: cannot read `a.cfg`: it does not exist\n");
    }

    #[test]
    fn a_link_does_not_lead_a_dictionary_out_of_the_workspace() {
        let outside = Folder::with(&[("words", "1\nfox\n")]);
        let folder = Folder::with(&[("a.cfg", &model("char word[64] = {0};\ndictionary \"words\" word words;", ""))]);
        symlink(outside.path.join("words"), folder.path.join("words")).unwrap();
        assert!(folder.run("run a.cfg sample").stderr.contains("is outside the project and the workspace"));
        assert_eq!(
            fxlab(&folder.path, &["run", "a.cfg", "sample", "--allow-read", outside.path.to_str().unwrap()]).status,
            0
        );
    }
}
