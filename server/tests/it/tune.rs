//! The tuner, from the command line and from the editor.

use insta::assert_snapshot;
use serde_json::json;

use crate::client::Editor;
use crate::support::{Folder, MIXING, ORDER0, PROSE, model};

fn size(folder: &Folder, arguments: &str) -> u64 {
    folder.run(&format!("run --json {arguments}")).json()["compressed_bytes"].as_u64().unwrap()
}

#[test]
fn the_written_file_gives_the_reported_size() {
    let original = [&b"// caf\xe9\r\n"[..], MIXING.replace('\n', "\r\n").as_bytes()].concat();
    let folder = Folder::with(&[("other", &PROSE[4000..6000])]);
    folder.write("a.cfg", &original);
    let before = [size(&folder, "a.cfg sample"), size(&folder, "a.cfg other")];
    let preview = folder.run("tune a.cfg sample --runs 20 --seed 3 --jobs 1 --validate other --json").json();
    assert_eq!(folder.read("a.cfg"), original);

    let tuned = folder.run("tune a.cfg sample --runs 20 --seed 3 --jobs 3 --write --json").json();
    assert_eq!((&tuned["changes"], &tuned["runs"], &tuned["seed"]), (&preview["changes"], &20.into(), &3.into()));
    assert_eq!([&tuned["before_bytes"], &tuned["after_bytes"]], [before[0], size(&folder, "a.cfg sample")]);
    assert!(tuned["after_bytes"].as_u64().unwrap() < before[0]);
    assert_eq!(
        preview["validation"],
        json!({ "before_bytes": before[1], "after_bytes": size(&folder, "a.cfg other") })
    );
    let without_digits =
        |bytes: &[u8]| Vec::from_iter(bytes.iter().copied().filter(|byte| !b"0123456789(<+) ".contains(byte)));
    assert_eq!(without_digits(&folder.read("a.cfg")), without_digits(&original));
}

#[test]
fn listing_setting_and_choosing() {
    let folder = Folder::with(&[("a.cfg", MIXING), ("b.cfg", ORDER0), ("faulty.cfg", &model("", "y = 1 / bpos;"))]);
    let commands = [
        "tune a.cfg --list",
        "tune b.cfg --list --json",
        "tune a.cfg sample --only MX --runs 12",
        "tune a.cfg sample --only speed",
        "tune faulty.cfg sample",
        "run a.cfg sample --set MX0.rate=0",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
    folder.write("c.cfg", MIXING.replace("28 << 24", "9 << 24").replace("256, 7", "256, 5"));
    assert_eq!(size(&folder, "a.cfg sample --set mx0.rate=9 --set APM1_0.rate=5"), size(&folder, "c.cfg sample"));
    assert_ne!(size(&folder, "a.cfg sample"), size(&folder, "c.cfg sample"));
}

#[test]
fn the_budget_of_runs_is_kept() {
    let folder = Folder::with(&[("a.cfg", MIXING)]);
    for runs in [1, 2, 3, 4] {
        assert!(
            folder.run(&format!("tune a.cfg sample --json --runs {runs}")).json()["runs"].as_u64().unwrap() <= runs
        );
    }
}

#[test]
fn the_lens_gives_an_edit_of_the_buffer() {
    let capabilities = json!({ "workspace": { "applyEdit": true, "workspaceEdit": { "documentChanges": true } } });
    let mut editor = Editor::capable_of(capabilities, &[("a.cfg", ORDER0)]);
    editor.open("a.cfg", MIXING);
    let argument = json!({ "uri": editor.uri("a.cfg"), "sample": "sample", "runs": 12 });
    let tuned = editor.request("workspace/executeCommand", json!({ "command": "fxlab.tune", "arguments": [argument] }));
    let change = editor.params_of("workspace/applyEdit")["edit"]["documentChanges"][0].take();
    assert_eq!(change["textDocument"]["version"], 1);
    let edits = change["edits"]
        .as_array()
        .unwrap()
        .iter()
        .rev()
        .map(|it| (it["range"].clone(), it["newText"].as_str().unwrap()));
    editor.change("a.cfg", 2, &Vec::from_iter(edits));
    assert_eq!(editor.run("a.cfg", None)["result"]["compressed_bytes"], tuned["after_bytes"]);
    assert_eq!(editor.folder.read("a.cfg"), ORDER0.as_bytes());
}
