//! The tuner, from the command line and from the editor.

use insta::assert_snapshot;
use serde_json::json;

use crate::client::{Editor, position};
use crate::support::{Folder, MIXING, ORDER0, PROSE, command, model};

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
    assert_eq!((&tuned["changes"], &tuned["runs"], &tuned["seed"]), (&preview["changes"], &preview["runs"], &3.into()));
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
    for runs in [1, 2, 3, 4, 30] {
        // The saved search lists each candidate that has been measured.
        let tuned = folder.run(&format!("tune a.cfg sample --json --runs {runs} --resume {runs}")).json();
        let measured = folder.read_text(&runs.to_string()).matches("\"changes\"").count();
        assert!(measured <= runs && tuned["runs"] == measured, "{tuned}");
        assert!(runs < 30 || tuned["checks"].as_u64().unwrap() > 0 && tuned["pruned"] == true, "{tuned}");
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

#[test]
fn each_change_that_is_left_earns_something() {
    let folder = Folder::with(&[("a.cfg", MIXING)]);
    let tuned = folder.run("tune a.cfg sample --runs 60 --write --json").json();
    let changes = tuned["changes"].as_array().unwrap();
    assert!(changes.len() > 1 && tuned["pruned"] == true, "{tuned}");
    for change in changes {
        let undone =
            size(&folder, &format!("a.cfg sample --set {}={}", change["name"].as_str().unwrap(), change["before"]));
        assert!(undone > tuned["after_bytes"].as_u64().unwrap(), "{change}");
    }
}

#[test]
fn held_out_data_is_not_searched_and_can_refuse_a_result() {
    // Only a constant prediction fits zeros, and nothing fits the ones at the end worse.
    let lopsided = "\0".repeat(800) + &"\u{7f}".repeat(200);
    let folder = Folder::with(&[
        ("a.cfg", MIXING),
        ("b.cfg", &model("", "")),
        ("lopsided", &lopsided),
        ("ones", "\u{7f}\u{7f}"),
    ]);
    let on_first = folder.run("tune a.cfg sample --runs 20 --first 75% --json").json();
    let before = [size(&folder, "a.cfg sample --first 75%"), size(&folder, "a.cfg sample")];
    let tuned = folder.run("tune a.cfg sample --runs 20 --hold-out 25 --write --json").json();
    let after = [size(&folder, "a.cfg sample --first 75%"), size(&folder, "a.cfg sample")];
    assert_eq!((&tuned["changes"], &tuned["after_bytes"]), (&on_first["changes"], &after[0].into()));
    assert_eq!(
        tuned["validation"],
        json!({ "before_bytes": before[1] - before[0], "after_bytes": after[1] - after[0] })
    );
    assert!(after[1] < before[1]);

    let commands =
        ["tune b.cfg lopsided --runs 12 --hold-out 20 --write", "tune b.cfg lopsided --runs 12 --validate ones"];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
    assert_eq!(folder.read_text("b.cfg"), model("", ""));
}

#[test]
fn marked_constants_sizes_and_dead_zones_are_tuned_when_asked_for() {
    let marked =
        format!("int shift = 20; // fxlab: tune 0..24\n{}", MIXING.replace("0, c4 & 0xff)", "0, c4 >> shift & 0xff)"));
    let cramped = MIXING.replace("0, 1024,", "0, 2*2,").replace("64 + (28", "64 + (3000 << 8) + (28");
    let folder = Folder::with(&[("a.cfg", &marked), ("b.cfg", &cramped), ("c.cfg", &marked.replace("0..24", "24..0"))]);
    let commands = [
        "tune a.cfg sample --only shift --runs 30",
        "tune b.cfg sample --only sizes,dead-zone --runs 30",
        "tune b.cfg --list --only MX --also CM0.memory",
        "tune c.cfg sample",
        "run a.cfg sample --set shift=25",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
}

#[test]
fn a_time_takes_the_place_of_the_budget() {
    // With one small range, an unlimited search ends by itself, so the test does not wait for the time.
    let folder = Folder::with(&[("a.cfg", &MIXING.replace("256, 7", "256, 1"))]);
    let tuned = folder.run("tune a.cfg sample --only APM1 --time 100000 --json").json();
    assert!(tuned["changes"][0]["after"].as_u64().unwrap() > 3 && tuned["interrupted"] == false, "{tuned}");
    folder.write("long", PROSE.repeat(100));
    let late = folder.run("tune a.cfg long --time 0.000001");
    assert!(late.status == 2 && late.stderr.contains("the time was up before the first run"), "{late:?}");
}

#[test]
fn a_model_is_tuned_on_its_stream_in_a_project() {
    let folder = Folder::with_example_project();
    let data = "residue.cfg survey --project project.pxv --first 2000";
    let before = size(&folder, data);
    let tuned = folder.run(&format!("tune {data} --runs 12 --write --json")).json();
    assert_eq!([&tuned["before_bytes"], &tuned["after_bytes"]], [before, size(&folder, data)]);
    assert!(size(&folder, data) < before);
}

#[test]
fn a_preview_of_one_component_is_only_an_answer() {
    let mut editor = Editor::capable_of(json!({ "workspace": { "applyEdit": true } }), &[("a.cfg", MIXING)]);
    editor.open("a.cfg", MIXING);
    let lenses = editor.ask("codeLens", "a.cfg", json!({}));
    let lens = lenses.as_array().unwrap().iter().find(|lens| lens["command"]["title"] == "Tune").unwrap();
    let mut argument = lens["command"]["arguments"][0].clone();
    let line = MIXING.lines().position(|line| line.contains("vmx(MX")).unwrap() as u32;
    (argument["sample"], argument["runs"], argument["preview"]) = ("sample".into(), 12.into(), true.into());
    argument["position"] = position(line, 0);
    let tuned = editor.request("workspace/executeCommand", json!({ "command": "fxlab.tune", "arguments": [argument] }));
    let changes = tuned["changes"].as_array().unwrap();
    assert!(!changes.is_empty() && changes.iter().all(|change| change["name"].as_str().unwrap().starts_with("MX0.")));
    assert!(tuned["edit"].is_object() && tuned["summary"].as_str().unwrap().contains("held out"));
    editor.folder.write("b.cfg", tuned["text"].as_str().unwrap());
    assert_eq!(tuned["after_bytes"], size(&editor.folder, "b.cfg sample --first 80%"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_refused_allocation_is_run_again_alone_or_reported() {
    // The table has 1 GiB. Candidates that differ in the constant run side by side, and the others share a pass.
    let source = ORDER0.replace("vmi(SMC, 0, 512,", "vmi(SMC, 0, 1 << 28,").replace("0, c0);", "0, c0 >> shift);");
    let folder = Folder::with(&[("a.cfg", &format!("int shift = 3; // fxlab: tune 0..7\n{source}"))]);
    let command = "tune a.cfg sample --runs 12 --json --jobs";
    let within_mib = |mib: u32| {
        let line = format!("ulimit -v {}; exec \"$0\" {command} 2", mib << 10);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_fxlab")]).env("MALLOC_ARENA_MAX", "1");
        let output = shell.current_dir(&folder.path).output().unwrap();
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    let unlimited = folder.run(&format!("{command} 1"));
    assert_eq!(unlimited.json()["changes"].as_array().unwrap().last().unwrap()["name"], "shift");
    assert_eq!(within_mib(2000), [&unlimited.stdout, ""]);
    let refusal =
        "error: the system refuses to allocate 1024 MiB for a version of the model, even with no other running\n";
    assert_eq!(within_mib(1000), ["", refusal]);
}

#[test]
fn python_is_needed_only_for_a_cluster() {
    let folder = Folder::with(&[("a.cfg", MIXING), ("fxlab.toml", "[cluster]\naddress = \"tcp://127.0.0.1:1\"\n")]);
    let worth = |flags: &[&str]| {
        let mut command = command(&folder.path);
        command.args(["worth", "a.cfg", "sample"]).args(flags).env("PATH", "").env("FXLAB_PYTHON", "no-such-python");
        command.output().unwrap()
    };
    assert!(worth(&[]).status.success());
    let output = worth(&["--cluster", "tcp://127.0.0.1:1"]);
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(2) && message.contains(".whl[cluster]"), "{message}");
}
