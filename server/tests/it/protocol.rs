//! The language server's features, through the protocol.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::client::{Editor, position, range};
use crate::support::{Folder, MIXING, ORDER0, model};

const PROJECT: &str = "stream 0\nmodel A.cfg\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\n";

#[test]
fn from_an_error_to_a_run_of_the_unsaved_buffer() {
    let mut editor = Editor::new(&[("a.cfg", ORDER0), ("mixing.cfg", MIXING)]);
    let line = MIXING.lines().position(|line| line.contains("APM1, 0, 256")).unwrap() as u32;
    let errors = editor.open("a.cfg", &MIXING.replace("7, MIXED", "7, MIXD"));
    assert_eq!((errors.len(), &errors[0]["range"]), (1, &range((line, 25), (line, 29))));

    editor.change("a.cfg", 2, &[(range((line, 28), (line, 28)), "E")]);
    assert_eq!(editor.diagnostics("a.cfg", |it| it["version"] == 2), [] as [Value; 0]);
    editor.tell("didSave", "a.cfg");
    editor.diagnostics("a.cfg", |it| it["version"] == 2);
    assert!(
        editor.ask_at("hover", "a.cfg", line, 9)["contents"]["value"].as_str().unwrap().starts_with("APM1 = 2 (0x2)")
    );
    assert_eq!(editor.ask_at("definition", "a.cfg", line, 26)[0]["range"], range((7, 6), (7, 11)));

    let mut lens = editor.ask("codeLens", "a.cfg", json!({}))[0]["command"].take();
    assert_eq!(lens["title"], "Run model on sample");
    lens["arguments"][0]["sample"] = editor.uri("sample").into();
    assert_eq!(
        editor.request("workspace/executeCommand", lens),
        editor.folder.run("run mixing.cfg sample --json").json()
    );
}

#[test]
fn the_sample_is_the_argument_or_the_settings_or_the_last() {
    let mut editor = Editor::new(&[("a.cfg", ORDER0), ("short", "abc"), ("named", "abcde")]);
    let error = editor.run("a.cfg", None)["error"].take();
    assert!(error["data"]["needsSample"] == true && error["message"].as_str().unwrap().contains("fxlab.toml"));
    assert_eq!([Some("short"), None].map(|sample| editor.run("a.cfg", sample)["result"]["input_bytes"].take()), [3, 3]);
    editor.folder.write("fxlab.toml", "[samples]\n\"*.cfg\" = \"named\"");
    assert_eq!([None, Some("short")].map(|sample| editor.run("a.cfg", sample)["result"]["input_bytes"].take()), [5, 3]);
    assert_eq!(editor.run("a.cfg", Some("gone"))["error"]["message"], "cannot read `gone`: it does not exist");
}

#[test]
fn the_lens_shows_the_change_since_the_last_run() {
    let mut editor = Editor::capable_of(json!({ "workspace": { "codeLens": { "refreshSupport": true } } }), &[]);
    editor.open("a.cfg", ORDER0);
    editor.run("a.cfg", Some("sample"));
    editor.change("a.cfg", 2, &[(Value::Null, MIXING)]);
    editor.run("a.cfg", None);
    editor.params_of("workspace/codeLens/refresh");
    let lenses = editor.ask("codeLens", "a.cfg", json!({}));
    assert_snapshot!(
        Vec::from_iter(lenses.as_array().unwrap().iter().map(|it| it["command"]["title"].as_str().unwrap())).join("\n")
    );
}

#[test]
fn a_fault_is_a_diagnostic_until_the_next_edit() {
    let mut editor = Editor::capable_of(json!({ "experimental": { "fxlabDidRun": true } }), &[]);
    editor.open("a.cfg", &model("", "printf(\"%d\", 1 / bpos);"));
    editor.run("a.cfg", Some("sample"));
    let ran = editor.params_of("fxlab/didRun");
    assert_eq!((&ran["success"], &ran["printed"]), (&false.into(), &"1000000".into()));
    assert_eq!(editor.expect_codes("a.cfg", &["run-fault"])[0]["range"], range((2, 17), (2, 25)));
    editor.change("a.cfg", 2, &[(range((0, 0), (0, 0)), "\n")]);
    assert!(editor.diagnostics("a.cfg", |it| it["version"] == 2).is_empty());
}

#[test]
fn closed_files_of_a_project_get_diagnostics_and_follow_the_disk() {
    let script = model("char word[64] = {0};\ndictionary \"words\" word _words;", "");
    let mut editor = Editor::new(&[("a.pxv", PROJECT), ("a.cfg", &script)]);
    editor.expect_codes("a.cfg", &["bad-dictionary"]);
    editor.folder.write("words", "1\nfox\n");
    editor.expect_codes("a.cfg", &[]);
    std::fs::remove_file(editor.folder.path.join("a.cfg")).unwrap();
    editor.expect_codes("a.pxv", &["missing-file"]);
}

#[test]
fn a_project_runs_the_open_buffers() {
    let mut editor = Editor::new(&[("a.pxv", PROJECT), ("a.cfg", ORDER0), ("mixing.cfg", MIXING)]);
    editor.open("a.cfg", MIXING);
    let expected = editor.folder.run("run mixing.cfg sample --json").json();
    assert_eq!(editor.run("a.pxv", Some("sample"))["result"]["streams"][0]["crc32"], expected["crc32"]);
    assert_eq!(editor.ask_at("definition", "a.pxv", 1, 8)[0]["uri"], editor.uri("a.cfg"));
}

#[test]
fn a_client_that_pulls_gets_no_push_as_well() {
    let capabilities = json!({
        "textDocument": { "diagnostic": {}, "publishDiagnostics": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let mut editor = Editor::capable_of(capabilities, &[("a.pxv", PROJECT)]);
    assert!(
        editor.offer["diagnosticProvider"].is_object() && Editor::new(&[]).offer.get("diagnosticProvider").is_none()
    );
    editor.open("b.cfg", &model("", "y = x;"));
    assert_eq!(editor.ask("diagnostic", "b.cfg", json!({}))["items"][0]["code"], "undefined-name");
    editor.expect_codes("b.cfg", &[]);
    let all = editor.request("workspace/diagnostic", json!({ "previousResultIds": [] }));
    assert_eq!(
        (&all["items"][0]["uri"], &all["items"][0]["items"][0]["code"]),
        (&editor.uri("a.pxv").into(), &"missing-file".into())
    );
}

#[test]
fn every_request_answers() {
    let capabilities = json!({ "textDocument": {
        "codeLens": {},
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
    } });
    let mut editor = Editor::capable_of(capabilities, &[("closed.det", "int twine;\nint main() {}")]);
    editor.open("a.cfg", "int twice(int n) {\n    n += n;\n}\nint main() {\n    vmi(ST, 0, twice(4), 0, -1, 0);\n}\n");
    let (at, whole) = (json!({ "position": position(4, 17) }), json!({ "range": range((0, 0), (9, 0)) }));
    let item = json!({ "item": editor.ask("prepareCallHierarchy", "a.cfg", at.clone())[0] });
    let mut answers = vec![
        ("incomingCalls", editor.request("callHierarchy/incomingCalls", item)[0]["fromRanges"].take()),
        ("symbol", editor.request("workspace/symbol", json!({ "query": "twe" }))),
        ("completion", editor.ask("completion", "a.cfg", json!({ "position": position(4, 12) }))[0].take()),
    ];
    let requests = [
        ("references", json!({ "position": position(4, 17), "context": { "includeDeclaration": false } })),
        ("documentHighlight", at.clone()),
        ("prepareRename", at),
        ("rename", json!({ "position": position(4, 17), "newName": "double" })),
        ("documentSymbol", json!({})),
        ("foldingRange", json!({})),
        ("selectionRange", json!({ "positions": [position(0, 0)] })),
        ("semanticTokens/range", json!({ "range": range((0, 0), (0, 15)) })),
        ("signatureHelp", json!({ "position": position(4, 21) })),
        ("inlayHint", whole),
        ("codeAction", json!({ "range": range((1, 0), (1, 0)), "context": { "diagnostics": [] } })),
    ];
    answers.extend(requests.map(|(method, params)| (method, editor.ask(method, "a.cfg", params))));
    assert_snapshot!(
        String::from_iter(answers.iter().map(|(method, answer)| format!("{method}: {answer}\n\n")))
            .replace(&editor.uri(""), "")
    );
}

#[test]
fn each_kind_of_inlay_hint_can_be_turned_off() {
    let hints = |editor: &mut Editor| {
        let hints = editor.ask("inlayHint", "a.cfg", json!({ "range": range((0, 0), (99, 0)) }));
        let is_parameter = |hint: &&Value| hint["kind"] == 2;
        let parameters = hints.as_array().unwrap().iter().filter(is_parameter).count();
        (parameters > 0, hints.as_array().unwrap().len() > parameters)
    };
    let mut editor = Editor::spawn(Folder::with(&[]), &[]);
    editor.initialize(json!({
        "capabilities": { "workspace": { "inlayHint": { "refreshSupport": true } } },
        "initializationOptions": { "inlayHints": { "parameters": false } },
    }));
    editor.open("a.cfg", MIXING);
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "clangd": {} } }));
    assert_eq!(hints(&mut editor), (false, true));

    let settings = json!({ "fxlab": { "inlayHints": { "values": false, "slots": false, "drives": false } } });
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    editor.params_of("workspace/inlayHint/refresh");
    assert_eq!(hints(&mut editor), (true, false));

    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "inlayHints": { "slot": false } } }));
    assert!(editor.params_of("window/showMessage")["message"].as_str().unwrap().contains("unknown field `slot`"));
    assert_eq!(hints(&mut editor), (true, false));
}

#[test]
fn the_log_tells_each_request_with_its_time() {
    let mut editor = Editor::spawn(Folder::with(&[]), &[("FXLAB_LOG", "debug".as_ref())]);
    editor.initialize(json!({ "capabilities": {} }));
    editor.request("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    let (_, log) = editor.ending();
    assert!(log.contains("received initialized") && log.contains("answered shutdown in "), "{log}");
}

#[test]
fn a_doubtful_rename_needs_confirming_or_is_refused() {
    let files = [
        ("assert.fix", include_str!("../../../examples/fixscript/assert.fix")),
        ("a.fix", "use \"assert\";\nfunction f(count) { assert(count > 0); }"),
    ];
    let rename = |capabilities| {
        let mut editor = Editor::capable_of(capabilities, &files);
        let document = json!({ "uri": editor.uri("a.fix") });
        let params = json!({ "textDocument": document, "position": position(1, 11), "newName": "n" });
        let id = editor.start("textDocument/rename", params);
        editor.response(id)
    };
    let edit = &rename(json!({
        "workspace": { "workspaceEdit": { "documentChanges": true, "changeAnnotationSupport": {} } },
        "textDocument": { "rename": { "honorsChangeAnnotations": true } },
    }))["result"];
    let ids = edit["documentChanges"][0]["edits"].as_array().unwrap().iter().map(|it| it["annotationId"].as_str());
    let annotations = Vec::from_iter(ids.map(|id| &edit["changeAnnotations"][id.unwrap()]));
    let expected = json!({ "label": rename(json!({}))["error"]["message"], "needsConfirmation": true });
    assert_eq!(annotations, [&expected; 2]);
}
