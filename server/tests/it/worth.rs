//! What each context is worth, from the command line and from the editor.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::client::{Editor, range};
use crate::support::{Folder, MIXING, model};

const ORDER2: &str = "vmx(CM, 0, c4 & 0xffff);";

fn line_of(text: &str, part: &str) -> u32 {
    text.lines().position(|line| line.contains(part)).unwrap() as u32
}

#[test]
fn each_figure_is_what_leaving_the_context_out_costs() {
    let folder = Folder::with(&[("a.cfg", MIXING), ("other", &MIXING[..900])]);
    let size = |model: &str| {
        let size = |sample| folder.run(&format!("run --json {model} {sample}")).json()["compressed_bytes"].as_i64();
        size("sample").unwrap() + size("other").unwrap()
    };
    let [shared, exact] =
        ["--jobs 1", "--exact"].map(|flag| folder.run(&format!("worth a.cfg sample other --json {flag}")).json());
    assert_eq!(shared, folder.run("worth a.cfg sample other --json --jobs 3").json());
    assert_eq!(shared["compressed_bytes"], size("a.cfg"));
    assert_eq!(exact["contexts"].as_array().unwrap().len(), 4);
    for lane in 0..4 {
        let (estimate, context) = (&shared["contexts"][lane], &exact["contexts"][lane]);
        let mut lines = Vec::from_iter(MIXING.lines().map(String::from));
        let line = &mut lines[context["line"].as_u64().unwrap() as usize - 1];
        assert!(line[context["column"].as_u64().unwrap() as usize - 1..].starts_with("vmx(CM"));
        *line = line.replace("CM", "CM + 256");
        folder.write("without.cfg", lines.join("\n"));
        let reference = size("without.cfg") - size("a.cfg");
        assert_eq!(
            [&context["lane"], &context["worth_bytes"], &context["exact"]],
            [&json!(lane), &json!(reference), &json!(true)]
        );
        assert!(estimate["worth_bytes"].as_i64().unwrap().abs_diff(reference) <= 3, "{estimate}: {reference}");
    }
}

#[test]
fn what_people_are_told() {
    let in_loop = MIXING.replace("int c4) {", "int c4) { int i;").replace("ORDERS = 4", "ORDERS = 5");
    let in_loop = in_loop.replace(ORDER2, "for (i = 0; i < 2; i++) vmx(CM, 0, c4 & 0xffff << 16 * i);");
    let folder = Folder::with_example_project();
    folder.write("a.cfg", in_loop);
    folder.write("faulty.cfg", model("", "y = 1 / bpos;"));
    let commands = [
        "worth a.cfg sample",
        "worth residue.cfg survey --project project.pxv --first 1000",
        "worth residue.cfg sample --project project.pxv",
        "worth faulty.cfg sample",
        "worth pgm.det sample",
        "worth a.cfg sample --report sample",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
}

#[test]
fn the_figures_follow_their_lines_and_a_context_can_be_removed() {
    let literals = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } });
    let capabilities = json!({ "textDocument": { "codeAction": literals }, "experimental": { "fxlabDidRun": true } });
    let mut editor = Editor::capable_of(capabilities, &[("a.cfg", MIXING)]);
    editor.open("a.cfg", MIXING);
    let command = |editor: &mut Editor, name| {
        let id = editor.start_command(name, "a.cfg", Some("sample"));
        editor.response(id)["result"].take()
    };
    let has_section = |editor: &mut Editor| {
        let page = std::fs::read_to_string(command(editor, "fxlab.report")["report"].as_str().unwrap()).unwrap();
        page.contains(r#""code":"vmx(CM, 0, c4)""#)
    };
    let note_on = |editor: &mut Editor, line: u32| {
        let hints = editor.ask("inlayHint", "a.cfg", json!({ "range": range((line, 0), (line, 200)) }));
        let note = hints.as_array().unwrap().iter().find(|hint| hint["tooltip"].is_string());
        note.map(|hint| (hint["position"]["character"].as_u64().unwrap(), hint["label"].as_str().unwrap().to_owned()))
    };
    let line = line_of(MIXING, ORDER2);
    assert_eq!((note_on(&mut editor, line), has_section(&mut editor)), (None, false));

    let worth = command(&mut editor, "fxlab.worth");
    let (note, end) = (format!("earns {} bytes", worth["contexts"][1]["worth_bytes"]), 8 + ORDER2.len() as u64);
    assert_eq!((note_on(&mut editor, line), has_section(&mut editor)), (Some((end, note.clone())), true));
    editor.change("a.cfg", 2, &[(range((0, 0), (0, 0)), "\n\n")]);
    assert_eq!(note_on(&mut editor, line + 2), Some((end, note.clone())));

    let params =
        json!({ "range": range((line + 1, 0), (line + 1, 0)), "context": { "diagnostics": [], "only": ["refactor"] } });
    let action = editor.ask("codeAction", "a.cfg", params)[0].take();
    assert_eq!(action["title"], "Remove this context, lane 1 of CM0");
    let edits: Vec<Value> = action["edit"]["changes"][editor.uri("a.cfg")].as_array().unwrap().clone();
    let edits =
        Vec::from_iter(edits.iter().rev().map(|edit| (edit["range"].clone(), edit["newText"].as_str().unwrap())));
    editor.change("a.cfg", 3, &edits);
    assert_eq!(
        (note_on(&mut editor, line + 1), has_section(&mut editor)),
        (Some((end, format!("(stale: {note})"))), false)
    );
    assert_eq!(command(&mut editor, "fxlab.worth")["contexts"].as_array().unwrap().len(), 3);
}
