//! Faults that other language servers have shipped.

use serde_json::{Value, json};

use crate::client::{Editor, position, range};
use crate::support::{Folder, MIXING, ORDER0, model};

const FORMATTING: &str = r#"{ "options": { "tabSize": 4, "insertSpaces": true } }"#;
const ENDLESS: &str = "[limits]\ncall-steps = 9000000000000000\n";

fn format(editor: &mut Editor, name: &str) -> Value {
    editor.ask("formatting", name, serde_json::from_str(FORMATTING).unwrap())
}

#[test]
fn positions_follow_the_negotiated_encoding() {
    for (encodings, column) in [(json!(["utf-16"]), 19), (json!(["utf-8", "utf-16"]), 23)] {
        let mut editor = Editor::capable_of(json!({ "general": { "positionEncodings": encodings } }), &[]);
        let errors = editor.open("a.cfg", &model("", "printf(\"≥😀\"); x;"));
        assert_eq!(
            (&editor.offer["positionEncoding"], &errors[0]["range"]),
            (&encodings[0], &range((2, column), (2, column + 1)))
        );
        editor.change("a.cfg", 2, &[(errors[0]["range"].clone(), "y")]);
        editor.expect_codes("a.cfg", &[]);
    }
}

#[test]
fn a_position_past_the_end_is_clamped() {
    let mut editor = Editor::new(&[]);
    editor.open("a.cfg", "int a\nint b");
    editor.change("a.cfg", 2, &[(range((0, 99), (0, 99)), "x;"), (range((99, 0), (100, 7)), "y")]);
    assert_eq!(editor.ask_at("hover", "a.cfg", 99, 99)["contents"]["value"], "int by");
    assert_eq!(editor.ask_at("hover", "a.cfg", 0, 4)["contents"]["value"], "int ax");
}

#[test]
fn all_three_line_ends_count() {
    let mut editor = Editor::new(&[]);
    editor.open("a.cfg", "int a;\rint b;\r\nint c;\nint d;");
    editor.change(
        "a.cfg",
        2,
        &[(range((3, 4), (3, 5)), "z"), (range((1, 4), (1, 5)), "x"), (range((2, 4), (2, 5)), "y")],
    );
    assert_eq!(
        [0, 1, 2, 3].map(|line| editor.ask_at("hover", "a.cfg", line, 4)["contents"]["value"].take()),
        ["int a", "int x", "int y", "int z"]
    );
}

#[test]
fn a_byte_order_mark_hides_nothing() {
    assert!(Editor::new(&[]).open("a.cfg", &format!("\u{feff}{}", model("int first;", "first++;"))).is_empty());
}

#[test]
fn a_buffer_runs_with_the_bytes_that_its_file_has() {
    let text = model("", "if (c4 == 0 && bpos == 1) printf(\"%d\", \"?\"[0]);");
    for shown in ["é", "й", "\u{fffd}"] {
        let mut editor = Editor::new(&[]);
        editor.folder.write("a.cfg", Vec::from_iter(text.bytes().map(|byte| if byte == b'?' { 0xe9 } else { byte })));
        editor.open("a.cfg", &text.replace('?', shown));
        assert_eq!(editor.run("a.cfg", Some("sample"))["result"]["printed"], "233", "{shown}");
    }
}

#[test]
fn utf16_is_one_error_even_if_the_editor_has_decoded_it() {
    let mut editor = Editor::new(&[]);
    editor.folder.write("a.cfg", Vec::from_iter(format!("\u{feff}{ORDER0}").encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(Vec::from_iter(editor.open("a.cfg", ORDER0).iter().map(|it| it["code"].clone())), ["utf-16"]);
    editor.folder.write("a.cfg", ORDER0);
    editor.tell("didSave", "a.cfg");
    editor.expect_codes("a.cfg", &[]);
}

#[test]
fn an_unreadable_message_gets_an_error_and_a_log_line() {
    for body in [&b"{\"jsonrpc\": \"2.0\", \"method\": \"\xff\"}"[..], b"{oops"] {
        let mut editor = Editor::new(&[]);
        editor.send_bytes(body);
        let (status, log) = editor.ending();
        assert!(status == Some(1) && log.contains("cannot read the client's message"), "{log}");
        assert!(editor.unread.iter().any(|it| it["error"]["code"] == -32700));
    }
}

#[test]
fn spellings_of_a_path_are_one_document() {
    let mut editor = Editor::new(&[]);
    for (opened, asked) in
        [("file:///c%3A/a.cfg", "file:///C:/a.cfg"), ("%5Bm%5D%20mod%c3%a8le.cfg", "x/../%5bm%5d%20mod%C3%A8l%65.cfg")]
    {
        assert!(!editor.open(opened, "int n;").is_empty());
        assert_eq!(editor.ask_at("definition", asked, 0, 4)[0]["uri"], editor.uri(opened));
    }
}

#[test]
fn an_untitled_buffer_works_without_a_path() {
    let mut editor = Editor::new(&[]);
    assert!(editor.open("untitled:Untitled-1", MIXING).is_empty());
    assert_eq!(editor.run("untitled:Untitled-1", Some("sample"))["result"]["kind"], "model");
    assert!(editor.open("untitled:Untitled-2", include_str!("../../../examples/project/pgm.det")).is_empty());
    assert_eq!(editor.run("untitled:Untitled-2", None)["result"]["kind"], "detector");
}

#[test]
fn other_tools_files_are_left_alone() {
    let mut editor = Editor::new(&[]);
    for (language, name, text) in [
        ("ini", "setup.cfg", "[metadata]\n"),
        ("cfg", "max.cfg", "comp 0 0 0 0 1\nhcomp halt end"),
        ("cpp", "a.cpp", "int main() { x; }"),
    ] {
        assert!(editor.open_as(language, name, text).is_empty());
        assert_eq!(editor.ask("codeLens", name, json!({})), Value::Null);
    }
    assert!(!editor.open_as("ini", "model.cfg", "int main() { x; }").is_empty());
}

#[test]
fn what_a_script_prints_goes_to_the_log() {
    let mut editor = Editor::new(&[("a.cfg", &model("", "printf(\"Content-Length: 1\\n\\n\");")), ("sample", "a")]);
    editor.run("a.cfg", Some("sample"));
    assert!(editor.params_of("window/logMessage")["message"].as_str().unwrap().starts_with("Content-Length: 1\n"));
    assert!(editor.params_of("window/showMessage")["message"].as_str().unwrap().starts_with("sample: 5 bytes"));
}

#[test]
fn five_long_runs_block_nothing_and_each_can_be_cancelled() {
    let files = [("a.cfg", &*model("", "while (1) {}")), ("fxlab.toml", ENDLESS)];
    let mut editor = Editor::capable_of(json!({ "window": { "workDoneProgress": true } }), &files);
    let runs = [(); 5].map(|()| editor.start_command("fxlab.run", "a.cfg", Some("sample")));
    let tokens = runs.map(|_| editor.wait_for(|it| it["params"]["value"]["kind"] == "begin")["params"]["token"].take());
    assert!(editor.ask_at("hover", "a.cfg", 1, 5).is_object());
    editor.notify("$/cancelRequest", json!({ "id": runs[0] }));
    assert_eq!(editor.response(runs[0])["error"]["code"], -32800);
    tokens.iter().for_each(|token| editor.notify("window/workDoneProgress/cancel", json!({ "token": token })));
    runs[1..].iter().for_each(|&run| assert_eq!(editor.response(run)["error"]["code"], -32800));
    tokens.iter().for_each(|token| {
        _ = editor.wait_for(|it| it["params"]["token"] == *token && it["params"]["value"]["kind"] == "end")
    });
}

#[test]
fn a_request_sees_every_edit_before_it() {
    let mut editor = Editor::new(&[]);
    editor.open("a.cfg", "enum {N = 1000};");
    (2..=201).for_each(|version| {
        editor.change("a.cfg", version, &[(range((0, 10), (0, 14)), &(1000 + version).to_string())])
    });
    assert_eq!(editor.ask_at("hover", "a.cfg", 0, 6)["contents"]["value"], "N = 1201 (0x4b1)");
}

#[test]
fn exit_ends_the_server_with_stdin_open() {
    let mut editor = Editor::new(&[]);
    editor.request("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.ending(), (Some(0), String::new()));
}

#[test]
fn a_closed_stdin_ends_the_server_during_a_run() {
    let files = [("a.cfg", &*model("", "while (1) {}")), ("fxlab.toml", ENDLESS)];
    let mut editor = Editor::capable_of(json!({ "window": { "workDoneProgress": true } }), &files);
    editor.start_command("fxlab.run", "a.cfg", Some("sample"));
    editor.params_of("$/progress");
    drop(editor.server.stdin.take());
    assert_eq!(editor.ending().0, Some(1));
}

#[test]
fn a_closed_renamed_or_deleted_file_loses_its_diagnostics() {
    let mut editor = Editor::new(&[("a.cfg", "int main() {"), ("b.pxv", ""), ("c.pxv", "")]);
    assert!(!editor.open("a.cfg", "int main() {").is_empty());
    editor.tell("didClose", "a.cfg");
    editor.expect_codes("a.cfg", &[]);

    ["b.pxv", "c.pxv"].iter().for_each(|name| _ = editor.expect_codes(name, &["missing-line"]));
    std::fs::rename(editor.folder.path.join("b.pxv"), editor.folder.path.join("d.pxv")).unwrap();
    std::fs::remove_file(editor.folder.path.join("c.pxv")).unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri("d.pxv"), "type": 1 }] }));
    ["b.pxv", "c.pxv"].iter().for_each(|name| _ = editor.expect_codes(name, &[]));
    editor.expect_codes("d.pxv", &["missing-line"]);
}

#[test]
fn a_huge_expression_overflows_no_stack() {
    let mut editor = Editor::new(&[]);
    for (name, body) in [
        ("a.cfg", format!("y = {}1{};", "(".repeat(100_000), ")".repeat(100_000))),
        ("b.cfg", format!("y = 1{};", "+1".repeat(100_000))),
    ] {
        assert_eq!(editor.open(name, &model("", &body)).len(), 1);
        editor.ask("selectionRange", name, json!({ "positions": [{ "line": 2, "character": 1500 }] }));
        editor.change(name, 2, &[(Value::Null, ORDER0)]);
        editor.expect_codes(name, &[]);
    }
}

#[test]
fn formatting_keeps_comments_and_crlf_and_spares_a_broken_file() {
    let mut editor = Editor::new(&[]);
    editor.open("a.cfg", "int main() { // why\r\nreturn 0;\r\n}");
    let expected = json!([{ "range": range((1, 0), (1, 0)), "newText": "    " }, { "range": range((2, 1), (2, 1)), "newText": "\r\n" }]);
    assert_eq!(format(&mut editor, "a.cfg"), expected);
    editor.open("b.cfg", "int main(){return 1+;}");
    assert_eq!(format(&mut editor, "b.cfg"), Value::Null);
}

#[test]
fn a_plain_client_gets_nothing_unasked_and_nothing_is_written() {
    let mut editor = Editor::new(&[("a.cfg", ORDER0), ("fxlab.toml", "command = \"touch ran\"\n")]);
    editor.open("a.cfg", ORDER0);
    editor.expect_codes("fxlab.toml", &["unknown-setting"]);
    editor.run("a.cfg", Some("sample"));
    editor.request("shutdown", Value::Null);
    let allowed = ["textDocument/publishDiagnostics", "window/logMessage", "window/showMessage"];
    assert!(editor.unread.iter().all(|it| allowed.contains(&it["method"].as_str().unwrap())), "{:?}", editor.unread);
    assert_eq!(std::fs::read_dir(&editor.folder.path).unwrap().count(), 3);
}

#[test]
fn a_uri_with_raw_characters_is_accepted_and_answered_in_kind() {
    let (root, name) = ("my [C#] modèles 100%/", "my [C#] modèles 100%/a b.cfg");
    let mut editor = Editor::spawn(Folder::with(&[(name, ORDER0), (&format!("{root}ä [1].txt"), "abc")]), &[]);
    let folders = json!([{ "uri": editor.uri(root), "name": "raw" }]);
    editor.initialize(json!({ "capabilities": {}, "rootUri": editor.uri(root), "workspaceFolders": folders }));
    assert_eq!(editor.open(name, &model("int seen;", "seen = x;"))[0]["code"], "undefined-name");
    assert_eq!(editor.ask_at("definition", name, 2, 4)[0]["uri"], editor.uri(name));
    let renamed = editor.ask("rename", name, json!({ "position": position(2, 4), "newName": "count" }));
    assert_eq!(renamed["changes"][editor.uri(name)][0]["newText"], "count");

    editor.tell("didClose", name);
    editor.expect_codes(name, &[]);
    let sample = editor.uri(&format!("{root}ä [1].txt"));
    assert_eq!(editor.run(name, Some(&sample))["result"]["input_bytes"], 3);
}

#[test]
fn shutdown_and_exit_may_have_empty_parameters() {
    let mut editor = Editor::new(&[]);
    editor.request("shutdown", json!({}));
    editor.notify("exit", json!({}));
    assert_eq!(editor.ending(), (Some(0), String::new()));
}

const LIBRARY: &str = "function twice(n) { return 2 * n; }\n";
const IMPORTER: &str = "import \"library\";\nfunction main() { log(twice(1)); }\n";

fn pulling_editor() -> Editor {
    let capabilities = json!({
        "textDocument": { "diagnostic": {}, "publishDiagnostics": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let files = [("library.fix", LIBRARY), ("main.fix", IMPORTER)];
    let mut editor = Editor::capable_of(capabilities, &files);
    // This waits for the search of the workspace, whose end is another reason to pull again.
    editor.request("workspace/symbol", json!({ "query": "" }));
    files.iter().for_each(|(name, text)| _ = editor.open_as("fixscript", name, text));
    files.iter().for_each(|(name, _)| assert_eq!(editor.ask("diagnostic", name, json!({}))["items"], json!([])));
    editor
}

#[test]
fn a_client_that_pulls_for_the_edited_file_is_told_when_another_has_changed() {
    let mut editor = pulling_editor();
    editor.change("library.fix", 2, &[(range((0, 9), (0, 14)), "double")]);
    editor.ask("diagnostic", "library.fix", json!({}));
    editor.params_of("workspace/diagnostic/refresh");
    assert_eq!(editor.ask("diagnostic", "main.fix", json!({}))["items"][0]["range"]["start"]["line"], 1);
}

#[test]
fn a_client_that_does_not_pull_after_its_own_edit_is_reminded() {
    let mut editor = pulling_editor();
    editor.change("main.fix", 2, &[(range((1, 0), (1, 0)), "oops ")]);
    editor.params_of("workspace/diagnostic/refresh");
    assert_eq!(editor.ask("diagnostic", "main.fix", json!({}))["items"][0]["code"], "syntax-error");
}

#[test]
fn a_file_that_appears_on_disk_is_seen_without_a_watcher() {
    let mut editor = Editor::new(&[("library.fix", LIBRARY)]);
    editor.open_as("fixscript", "library.fix", LIBRARY);
    let at = json!({ "position": position(0, 9), "newName": "double", "context": { "includeDeclaration": false } });
    assert_eq!(editor.ask("references", "library.fix", at.clone()), json!([]));

    editor.folder.write("first.fix", IMPORTER);
    assert_eq!(editor.ask("references", "library.fix", at.clone())[0]["uri"], editor.uri("first.fix"));
    editor.folder.write("second.fix", IMPORTER);
    assert_eq!(editor.ask("rename", "library.fix", at)["changes"][editor.uri("second.fix")][0]["newText"], "double");
    editor.folder.write("pulled/new.pxv", "");
    editor.expect_codes("pulled/new.pxv", &["missing-line"]);
}

#[test]
fn a_client_without_lenses_gets_their_commands_as_code_actions() {
    let actions = |editor: &mut Editor, line, context: Value| {
        editor.ask("codeAction", "a.cfg", json!({ "range": range((line, 0), (line, 0)), "context": context }))
    };
    let mut editor = Editor::new(&[]);
    editor.open("a.cfg", ORDER0);
    let run = actions(&mut editor, 5, json!({ "diagnostics": [] }))[0].take();
    assert_eq!(run, editor.ask("codeLens", "a.cfg", json!({}))[0]["command"]);
    assert_eq!(actions(&mut editor, 0, json!({ "diagnostics": [], "triggerKind": 2 }))[0], run);
    assert_eq!(actions(&mut editor, 5, json!({ "diagnostics": [], "triggerKind": 2 })), json!([]));
    assert_eq!(actions(&mut editor, 5, json!({ "diagnostics": [], "only": ["quickfix"] })), json!([]));

    editor.start("workspace/executeCommand", run);
    assert!(editor.params_of("window/showMessage")["message"].as_str().unwrap().contains("no sample"));
    let all = actions(&mut editor, 5, json!({ "diagnostics": [] }));
    let mut choose = |title: &str| {
        let action = all.as_array().unwrap().iter().find(|it| it["title"].as_str().unwrap().starts_with(title));
        editor.request("workspace/executeCommand", action.unwrap().clone())
    };
    assert_eq!(choose("Run on sample (2")["input_bytes"], 2000);
    assert_eq!(choose("Pin the latest run")["baseline"], "the pinned run");

    let mut editor = Editor::capable_of(json!({ "textDocument": { "codeLens": {} } }), &[]);
    editor.open("a.cfg", ORDER0);
    assert_eq!(actions(&mut editor, 0, json!({ "diagnostics": [] })), json!([]));
}

#[test]
fn an_edit_that_the_client_rejects_is_reported_as_not_applied() {
    let mut editor = Editor::capable_of(json!({ "workspace": { "applyEdit": true } }), &[]);
    editor.open("a.cfg", &ORDER0.replace("1023", "2"));
    let argument = json!({ "uri": editor.uri("a.cfg"), "sample": "sample", "runs": 12 });
    for (response, is_error) in
        [(json!({ "applied": false, "failureReason": "read-only" }), true), (json!({ "applied": true }), false)]
    {
        editor.edit_response = response;
        editor.request("workspace/executeCommand", json!({ "command": "fxlab.tune", "arguments": [argument] }));
        let shown = editor.params_of("window/showMessage");
        let is_rejected =
            shown["message"].as_str().unwrap().contains("not applied: the editor has rejected the edit (read-only)");
        assert_eq!((is_rejected, shown["type"] == 1), (is_error, is_error), "{shown}");
    }
}

#[test]
fn a_commands_answer_never_overtakes_its_result() {
    let capabilities = json!({ "experimental": { "fxlabDidRun": true } });
    let mut editor = Editor::capable_of(capabilities, &[("a.cfg", ORDER0), ("short", "ab")]);
    editor.open("a.cfg", ORDER0);
    let argument = json!({ "uri": editor.uri("a.cfg"), "sample": "short" });
    for run in 1..=50 {
        let params = json!({ "command": "fxlab.run", "arguments": [argument], "workDoneToken": run });
        editor.request("workspace/executeCommand", params);
        assert_eq!(editor.unread.iter().filter(|message| message["method"] == "fxlab/didRun").count(), run);
    }
    assert!(editor.unread.iter().all(|message| message["method"] != "$/fxlab/mark"));
}
