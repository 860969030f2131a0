//! What the commands show to people, and their exit statuses.

use insta::assert_snapshot;

use crate::support::{Folder, MIXING, ORDER0, cases, checkout, fxlab, model, with_slashes};

#[test]
fn the_readme_shows_what_its_command_prints() {
    let readme = std::fs::read_to_string(checkout().join("README.md")).unwrap();
    let command = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let finished = fxlab(checkout(), &Vec::from_iter(command.split('#').next().unwrap().split_whitespace()));
    assert!(readme.contains(finished.stdout.lines().next().unwrap()), "{}", finished.stdout);
}

#[test]
fn the_examples_are_clean_and_formatted() {
    assert_eq!(fxlab(checkout(), &["check", "--json", "examples"]).stdout, "[]\n");
    assert_eq!(fxlab(checkout(), &["fmt", "--check", "examples"]).status, 0);
}

#[test]
fn check_draws_every_error() {
    let folder = Folder::with(&[
        ("a.cfg", &model("int count;\nint count;", "cuont += '\\t';")),
        ("b.cfg", &model("", "y = 010;")),
    ]);
    let commands = [
        "check a.cfg",
        "check b.cfg",
        "check --deny-warnings --json b.cfg",
        "explain leading-zero",
        "explain leading-zeros",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
}

#[test]
fn run_gives_a_size_or_a_table() {
    let folder = Folder::with(&[("a.cfg", ORDER0), ("more/one", "abcabcabc"), ("more/empty", "")]);
    let commands =
        ["run a.cfg sample --verify", "run a.cfg sample --json --output out", "run a.cfg more sample", "run a.cfg"];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
    let (result, payload) = (folder.run("run a.cfg sample --json").json(), folder.read("out"));
    assert_eq!(
        (&result["compressed_bytes"], &result["crc32"]),
        (&payload.len().into(), &format!("{:08x}", crc32fast::hash(&payload)).into())
    );
    let table = folder.run("run a.cfg sample sample --json").json();
    assert_eq!(table["compressed_bytes"], 2 * payload.len());
}

#[test]
fn a_fault_names_its_place_its_callers_and_the_byte() {
    let globals = "int cells[4] = {};\nint share(int n) {\n    return 100 / n;\n}";
    let folder = Folder::with(&[
        ("a.cfg", &model(globals, "cells[bpos] = share((c4 & 255) - 'F');")),
        ("bad.cfg", &model("", "y = x;")),
    ]);
    let commands = ["run a.cfg sample", "run a.cfg sample --json", "run bad.cfg sample", "run bad.cfg sample --json"];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
}

#[test]
fn a_wild_prediction_is_blamed_on_its_own_component_among_several() {
    let script = "int update(int y, int c0, int bpos, int c4) { vmx(ST, 1, 4096 * y); vmx(MX, 0, 0); return 0; }
        int block(int info, int reserved) { return 0; }
        int main() {
            int i;
            for (i = 0; i < 3; i++) vmi(ST, i, 128, 0, -1, 0);
            for (i = 0; i < 3; i++) vmi(MM, i, 0, i, 0, 0);
            vmi(MX, 0, 0, 1, 0, 0);
            return 0;
        }";
    let error = &Folder::with(&[("a.cfg", script)]).run("run a.cfg sample --json").json()["error"];
    assert_eq!(error["message"], "ST 1 predicts 4096 in slot 1, but a prediction is from 0 to 4095");
    assert_eq!(error["line"], 5);
}

#[test]
fn a_warning_fails_only_if_it_is_denied() {
    let folder = Folder::with(&[("a.cfg", &model("int cells[4] = {};", "cells[bpos] = 1;"))]);
    assert_eq!(["run a.cfg sample", "run a.cfg sample --deny-warnings"].map(|it| folder.run(it).status), [0, 1]);
}

#[test]
fn detectors_transforms_and_projects() {
    let folder = Folder::with(&[]);
    let projects = cases().join("projects");
    let transcript = |arguments: &str| {
        let finished = fxlab(&projects, &Vec::from_iter(arguments.split(' ')));
        let lines = finished.stdout.lines().filter(|line| !line.ends_with(" s"));
        format!(
            "$ fxlab {arguments}\n{}\n{}[{}]\n\n",
            Vec::from_iter(lines).join("\n"),
            with_slashes(&projects, &finished.stderr),
            finished.status
        )
    };
    let scripts = [
        "detect/grey.det",
        "transform/delta.dec",
        "transform/initial.enc",
        "transform/trim.enc",
        "fallback.pxv",
        "recursive.pxv",
        "lossy-first.pxv",
    ];
    assert_snapshot!(scripts.map(|script| transcript(&format!("run {script} ../samples/container.bin"))).concat());
    folder.write("lone.enc", include_str!("../../../examples/project/gradient.enc"));
    assert_eq!(
        folder.run("run lone.enc sample").stderr,
        "error: a round trip needs `lone.dec` too, but it does not exist\n"
    );
}

#[test]
fn a_missing_model_stops_only_the_runs_that_need_it() {
    let project = |stream| {
        format!(
            "stream 0\nmodel gone.cfg\nstream 1\nmodel a.cfg\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress {stream}\n"
        )
    };
    let folder = Folder::with(&[("a.cfg", MIXING), ("needs.pxv", &project(0)), ("spares.pxv", &project(1))]);
    assert_eq!(
        ["check spares.pxv", "run spares.pxv sample", "run needs.pxv sample"].map(|it| folder.run(it).status),
        [1, 0, 1]
    );
    assert_eq!(folder.run("run needs.pxv sample --json").json()["error"]["line"], 2);
}

#[test]
fn a_split_that_never_ends_is_an_error_on_its_detector() {
    let detector = "// Claims a block of no length at every scan, so that no scan gets any further.\n\
        int detect(int c4, int pos) {\n    return pos == REQUEST ? 0 : END;\n}\nint main() { return 0; }\n";
    let error = Folder::with(&[("a.det", detector)]).run("run a.det sample --json").json()["error"].clone();
    assert_eq!(error["line"], 2);
    assert!(error["message"].as_str().unwrap().contains("never finishes"), "{error}");
}

#[test]
fn the_example_transform_pays() {
    let folder = Folder::with_example_project();
    let project = folder.read_text("project.pxv");
    folder.write("plain.pxv", project.replace("gradient.enc", "-1").replace("gradient.dec", "-1"));
    let size = |name| folder.run(&format!("run {name} survey --json")).json()["compressed_bytes"].as_u64().unwrap();
    assert!(10 * size("project.pxv") < 8 * size("plain.pxv"));
}
