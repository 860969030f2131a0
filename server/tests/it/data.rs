//! Choosing what a script runs on: its project, a part of a sample, the settings, and standard input.

use std::io::Write;
use std::process::{Output, Stdio};

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::client::Editor;
use crate::support::{Folder, MIXING, ORDER0, PROSE, command, model};

fn figures(result: &Value) -> [Value; 3] {
    ["input_bytes", "compressed_bytes", "crc32"].map(|key| result[key].clone())
}

fn piped(folder: &Folder, arguments: &str, input: &[u8]) -> Output {
    let mut command = command(&folder.path);
    command.args(arguments.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

#[test]
fn a_script_in_its_project_gives_the_project_s_figure() {
    let folder = Folder::with_example_project();
    let whole = folder.run("run project.pxv survey --json").json();
    for (stream, name) in ["prose.cfg", "residue.cfg"].into_iter().enumerate() {
        let result = folder.run(&format!("run {name} survey --project project.pxv --json --verify")).json();
        assert_eq!((&result["kind"], &result["verified"]), (&json!("model"), &json!(true)));
        assert_eq!(figures(&result), figures(&whole["streams"][stream]));
        assert_ne!(figures(&result), figures(&folder.run(&format!("run {name} survey --json")).json()));
    }
    folder.run("run residue.cfg survey --project project.pxv --split --stream stream");
    for half in ["gradient.enc", "gradient.dec"] {
        let result = folder.run(&format!("run {half} survey --project project.pxv --json --output out")).json();
        assert_eq!((&result["kind"], &result["lossless"]), (&json!("transform"), &json!(true)));
        assert_eq!(result["output_bytes"], whole["streams"][1]["input_bytes"]);
        assert_eq!(folder.read("out"), folder.read("stream"));
    }
}

#[test]
fn a_model_of_two_streams_starts_afresh_for_each() {
    let folder = Folder::with_example_project();
    folder.write("twice.pxv", folder.read_text("project.pxv").replace("residue.cfg", "prose.cfg"));
    let result = folder.run("run prose.cfg survey --project twice.pxv --json --output out").json();
    assert_eq!(result["compressed_bytes"], folder.run("run twice.pxv survey --json").json()["compressed_bytes"]);
    assert_eq!(result["crc32"], format!("{:08x}", crc32fast::hash(&folder.read("out"))));
}

#[test]
fn what_people_are_told_of_a_project() {
    let folder = Folder::with_example_project();
    folder.write("other.cfg", ORDER0);
    let commands = [
        "run residue.cfg survey --project project.pxv",
        "run residue.cfg sample --project project.pxv",
        "run residue.cfg survey sample --project project.pxv --compare other.cfg",
        "run residue.cfg survey",
        "run gradient.enc survey --project project.pxv",
        "run pgm.det survey --project project.pxv",
        "run project.pxv survey --split",
        "run other.cfg survey --project project.pxv",
        "run residue.cfg survey --project project.pxv --info 3",
        "run other.cfg survey --split",
        "tune residue.cfg sample --project project.pxv",
        "run other.cfg prose.cfg sample",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
}

#[test]
fn first_cuts_a_sample_or_a_stream() {
    let folder = Folder::with_example_project();
    folder.write("start", &PROSE[..500]);
    let of_start = figures(&folder.run("run prose.cfg start --json").json());
    for first in ["500", "25%"] {
        assert_eq!(figures(&folder.run(&format!("run prose.cfg sample --json --first {first}")).json()), of_start);
    }
    let cut = folder.run("run residue.cfg survey --project project.pxv --first 900 --stream cut --json").json();
    let blocks = folder.run("run residue.cfg survey --project project.pxv --split --stream all --json").json();
    assert_eq!(folder.read("cut"), folder.read("all")[..900]);
    let alone = folder.run(&format!("run residue.cfg cut --json --info {}", blocks["blocks"][1]["info"])).json();
    assert_eq!(figures(&cut), figures(&alone));
    let tuned = folder.run("tune residue.cfg survey --project project.pxv --first 900 --runs 1 --json").json();
    assert_eq!(tuned["before_bytes"], cut["compressed_bytes"]);
}

#[test]
fn the_costs_add_up_to_the_size() {
    let folder = Folder::with_example_project();
    let result = folder.run("run project.pxv survey --costs costs.csv --json").json();
    let costs = folder.read_text("costs.csv");
    let rows = Vec::from_iter(costs.lines().map(|line| Vec::from_iter(line.split(','))));
    assert_eq!(rows[0], ["stream", "offset", "byte", "bits"]);
    assert_eq!(rows[1][..3], ["0", "0", &folder.read("survey")[0].to_string()]);
    assert_eq!(result["input_bytes"], rows.len() - 1);
    let bytes = rows[1..].iter().map(|row| row[3].parse::<f64>().unwrap()).sum::<f64>() / 8.0;
    // Each of the two payloads ends with four bytes of the coder's own.
    assert!((result["compressed_bytes"].as_f64().unwrap() - bytes - 7.0).abs() < 3.0, "{bytes} {result}");
}

#[test]
fn the_settings_give_lists_folders_and_an_info() {
    let script = model("", "").replace("reserved) {", r#"reserved) { printf("%d ", info);"#);
    let settings = r#"samples = { "*.cfg" = ["sample", { path = 'more', info = 7 }] }"#;
    let folder = Folder::with(&[("a.cfg", &script), ("more/one", "a"), ("more/two", "b"), ("fxlab.toml", settings)]);
    let runs = folder.run("run a.cfg --json").json()["runs"].take();
    assert_eq!(Vec::from_iter(runs.as_array().unwrap().iter().map(|run| &run["printed"])), ["-1 ", "7 ", "7 "]);
    assert_eq!(folder.run("run a.cfg more/two --json").json()["printed"], "7 ");
    assert_eq!(folder.run("run a.cfg more/two --json --info 2").json()["printed"], "2 ");
}

#[test]
fn messages_name_the_cause() {
    let folder = Folder::with(&[
        ("escape/fxlab.toml", "[samples]\n\"*.cfg\" = \"C:\\samples\\book\"\n"),
        ("escape/a.cfg", ORDER0),
        ("tab/fxlab.toml", "[samples]\n\"*.cfg\" = \"samples\\text\"\n"),
        ("tab/a.cfg", ORDER0),
        ("mac.cfg", &format!("// A note.\n{}", model("", "")).replace('\n', "\r")),
        ("others/.gitignore", "*.det\n"),
        ("others/a.det", ""),
        ("others/setup.cfg", "[metadata]\n"),
        ("notes/a.txt", ""),
    ]);
    let commands = ["run escape/a.cfg", "run tab/a.cfg", "check others", "check notes"];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
    let error = folder.run("run mac.cfg sample --json").json()["error"].take();
    assert!(error["message"].as_str().unwrap().contains("CR"), "{error}");
}

#[test]
fn a_gitignore_above_the_repository_hides_nothing() {
    let broken = model("", "y = x;");
    let folder = Folder::with(&[
        (".gitignore", "*\n"),
        ("repo/.git/HEAD", ""),
        ("repo/.gitignore", "old.cfg\n"),
        ("repo/models/old.cfg", &broken),
        ("repo/models/new.cfg", &broken),
        ("plain/new.cfg", &broken),
    ]);
    for path in ["repo", "repo/models", "plain"] {
        let found = folder.run(&format!("check --json {path}")).json();
        let paths = Vec::from_iter(found.as_array().unwrap().iter().map(|found| found["path"].as_str().unwrap()));
        assert!(matches!(paths[..], [only] if only.ends_with("new.cfg")), "{path}: {paths:?}");
    }
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with(&[("a.cfg", MIXING)]);
    let json = |output: Output| serde_json::from_slice::<Value>(&output.stdout).unwrap();
    let expected = folder.run("run a.cfg sample --json").json();
    assert_eq!(json(piped(&folder, "run a.cfg - --json", &folder.read("sample"))), expected);
    assert_eq!(json(piped(&folder, "run - sample --json", MIXING.as_bytes())), expected);
    let found = json(piped(&folder, "check - --json --stdin-filename b.cfg", model("", "y = x;").as_bytes()));
    assert_eq!((&found[0]["path"], &found[0]["code"]), (&json!("b.cfg"), &json!("undefined-name")));

    let formatted = piped(&folder, "fmt - --stdin-filename a.cfg", b"int  a; // caf\xe9\r\n");
    assert_eq!((formatted.status.code(), &formatted.stdout[..]), (Some(0), &b"int a; // caf\xe9\r\n"[..]));
    assert_eq!(folder.read_text("a.cfg"), MIXING);
    assert_eq!(piped(&folder, "run - -", b"").status.code(), Some(2));
}

#[test]
fn fmt_shows_a_diff_and_changes_nothing() {
    let folder = Folder::with(&[("a.cfg", "int  a;\n")]);
    let finished = folder.run("fmt --diff a.cfg");
    assert_eq!((finished.status, &*finished.stdout), (1, "--- a.cfg\n+++ a.cfg\n@@ -1 +1 @@\n-int  a;\n+int a;\n"));
    assert_eq!(folder.read_text("a.cfg"), "int  a;\n");
}

#[test]
fn the_first_lens_runs_a_script_in_its_project() {
    let folder = Folder::with_example_project();
    let whole = folder.run("run project.pxv survey --json").json();
    let mut editor = Editor::launch(json!({}), folder, &std::env::temp_dir());
    for (name, key, stream_key) in
        [("residue.cfg", "compressed_bytes", "compressed_bytes"), ("gradient.dec", "output_bytes", "input_bytes")]
    {
        editor.open(name, &editor.folder.read_text(name));
        let mut lenses = editor.ask("codeLens", name, json!({}));
        assert_eq!([0, 1].map(|at| &lenses[at]["command"]["title"]), ["Run in project.pxv", "Run alone"]);
        let mut command = lenses[0]["command"].take();
        command["arguments"][0]["sample"] = "survey".into();
        assert_eq!(editor.request("workspace/executeCommand", command)[key], whole["streams"][1][stream_key]);
    }
}

#[test]
fn lost_data_is_an_error_on_both_halves_of_the_transform() {
    let folder = Folder::with_example_project();
    folder.write("gradient.dec", folder.read_text("gradient.dec").replace("return len;", "return len - 1;"));
    let mut editor = Editor::launch(json!({}), folder, &std::env::temp_dir());
    assert_eq!(editor.run("project.pxv", Some("survey"))["result"]["lossless"], false);
    for half in ["gradient.enc", "gradient.dec"] {
        assert_eq!(editor.expect_codes(half, &["run-loses-data"])[0]["severity"], 1);
    }
}
