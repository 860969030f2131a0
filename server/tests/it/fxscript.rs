//! FXScript through the command line. The cases' results are the Go runtime's, but for
//! `document_spellings`, which it refuses. That result and the rejected lines are model-labelled.

use serde_json::json;

use crate::client::{Editor, range};
use crate::programs::{assert_rejects, assert_runs};
use crate::support::{Folder, checkout, fxlab};

#[test]
fn the_cases_print_what_is_expected() {
    assert_runs("fxscript", "fx", &[]);
}

#[test]
fn the_faulty_cases_have_an_error_on_their_line() {
    assert_rejects("fxscript");
}

#[test]
fn the_example_is_clean_and_runs() {
    let folder = checkout().join("examples/fxscript");
    assert_eq!(fxlab(&folder, &["check", "."]).status, 0);
    assert_eq!(fxlab(&folder, &["check", "--json", "."]).json(), json!([]));
    assert_eq!(fxlab(&folder, &["fmt", "--check", "."]).status, 0);
    assert!(fxlab(&folder, &["run", "bridge.fx"]).stdout.ends_with("5, 2.0\nsay \"The bridge holds\"\n22\n"));
}

#[test]
fn what_is_too_deep_or_too_large_is_one_error() {
    let doubling = |line: fn(u32) -> String| String::from_iter((0..60).map(line));
    let scripts = [
        format!("eval {}1{}\n", "(".repeat(100_000), ")".repeat(100_000)),
        format!("eval {}A\n", "-".repeat(100_000)),
        format!("eval A{}\n", " + 1".repeat(100_000)),
        format!("def X A\n{}eval X\n", doubling(|_| "def X X + X\n".into())),
        format!("macro m0\nendmacro\n{}m60\n", doubling(|n| format!("macro m{}\nm{n}\nm{n}\nendmacro\n", n + 1))),
        "macro grow $x\ngrow $x $x\nendmacro\ngrow 1\n".into(),
    ];
    for script in scripts {
        let found = Folder::with(&[("a.fx", &script)]).run("check --json a.fx").json();
        assert_eq!((&found[0]["severity"], found.get(1)), (&"error".into(), None), "{script:.40}");
    }
}

#[test]
fn a_folder_is_checked_without_its_shaders() {
    let shader = "#include \"common.fxh\"\nfloat4 tint : COLOR;\ntechnique T {\n  pass P { }\n}\n";
    let folder = Folder::with(&[("glow.fx", shader), ("common.fx", "#define PI 3\n"), ("a.fx", "set A, 1;\n")]);
    let found = folder.run("check --json .").json();
    assert_eq!((&found[0]["path"], found.get(1)), (&"a.fx".into(), None));
}

#[test]
fn strings_keep_their_encoding() {
    let folder = Folder::with(&[]);
    folder.write("a.fx", b"eval   \"na\xefve\" # caf\xe9\r\n");
    folder.run("fmt a.fx");
    assert_eq!(folder.read("a.fx"), b"eval \"na\xefve\" # caf\xe9\r\n");
}

#[test]
fn keys_with_underscores_still_work() {
    let settings = "[fxscript]\ncall_stack = 2\noperand_stack = 3\n";
    let folder = Folder::with(&[("a.fx", "l: call l\n"), ("b.fx", "l: push 1\ngoto l\n"), ("fxlab.toml", settings)]);
    assert!(folder.run("run a.fx").stderr.contains("is full, at 2; `fxscript.call-stack`"));
    assert!(folder.run("run b.fx").stderr.contains("is full, at 3; `fxscript.operand-stack`"));
}

#[test]
fn a_fix_creates_the_settings_if_the_client_can() {
    let actions = |edits| {
        let literals = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } });
        let capabilities =
            json!({ "textDocument": { "codeAction": literals }, "workspace": { "workspaceEdit": edits } });
        let mut editor = Editor::capable_of(capabilities, &[("a.fx", "set health, 100\n")]);
        let context = json!({ "diagnostics": [], "only": ["quickfix"] });
        editor.ask("codeAction", "a.fx", json!({ "range": range((0, 4), (0, 4)), "context": context }))
    };
    assert_eq!(actions(json!({})).as_array().unwrap().len(), 1);
    let both = actions(json!({ "documentChanges": true, "resourceOperations": ["create"] }));
    let steps = &both[1]["edit"]["documentChanges"];
    assert_eq!((&both[0]["title"], &steps[0]["kind"]), (&json!("Declare `health` as a variable"), &json!("create")));
    assert_eq!(steps[1]["edits"][0]["newText"], "[fxscript.identifiers]\nhealth = 1\n");
}
