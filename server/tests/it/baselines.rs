//! What the editor's runs are measured against, and which samples it is offered.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::Editor;
use crate::support::{Folder, MIXING, ORDER0, PROSE, model};

struct Author {
    editor: Editor,
    version: u32,
}

impl Author {
    /// `a.cfg` is [`ORDER0`] on disk and in the buffer.
    fn new() -> Self {
        let files = [("a.cfg", ORDER0), ("mixing.cfg", MIXING), ("samples/other", &PROSE[3000..4000])];
        let mut editor = Editor::capable_of(json!({ "experimental": { "fxlabDidRun": true } }), &files);
        editor.open("a.cfg", ORDER0);
        Self { editor, version: 1 }
    }

    fn write(&mut self, text: &str) {
        self.version += 1;
        self.editor.change("a.cfg", self.version, &[(Value::Null, text)]);
    }

    fn start(&mut self, command: &str, mut argument: Value) -> u64 {
        argument["uri"] = self.editor.uri("a.cfg").into();
        self.editor.start("workspace/executeCommand", json!({ "command": command, "arguments": [argument] }))
    }

    fn execute(&mut self, command: &str, argument: Value) -> Value {
        let id = self.start(command, argument);
        self.editor.response(id)
    }

    fn choose(&mut self, baseline: &str) -> Value {
        self.execute("fxlab.baseline", json!({ "baseline": baseline }))
    }

    /// Gives the notification that follows.
    fn run(&mut self, command: &str, argument: Value) -> Value {
        assert_eq!(self.execute(command, argument).get("error"), None);
        self.editor.params_of("fxlab/didRun")
    }

    fn baseline_on(&mut self, sample: &str) -> Value {
        self.run("fxlab.run", json!({ "sample": sample }))["rows"][0]["baselineSize"].take()
    }
}

fn size(folder: &Folder, arguments: &str) -> Value {
    folder.run(&format!("run --json {arguments}")).json()["compressed_bytes"].take()
}

#[test]
fn a_pinned_run_stays_and_serves_for_new_samples() {
    let mut author = Author::new();
    assert!(author.choose("pinned")["error"]["message"].as_str().unwrap().contains("no run to pin"));
    assert_eq!(author.baseline_on("sample"), Value::Null);
    author.choose("pinned");
    author.write(MIXING);
    author.baseline_on("sample");
    let run = author.run("fxlab.run", json!({ "sample": ["sample", "samples"] }));
    for (row, sample) in ["sample", "samples/other"].into_iter().enumerate() {
        let sizes = ["a.cfg", "mixing.cfg"].map(|model| size(&author.editor.folder, &format!("{model} {sample}")));
        assert_eq!([&run["rows"][row]["baselineSize"], &run["rows"][row]["size"]], sizes.each_ref());
    }
    assert!(run["summary"].as_str().unwrap().ends_with("against the pinned run)"), "{run}");
}

#[test]
fn a_report_keeps_the_last_change_and_can_compare_with_it() {
    let mut author = Author::new();
    author.baseline_on("sample");
    author.write(MIXING);
    let before = author.baseline_on("sample");
    assert_eq!(before, size(&author.editor.folder, "a.cfg sample"));
    let report = author.run("fxlab.report", json!({ "sample": "sample", "compareBaseline": true }));
    assert_eq!(report["rows"][0]["baselineSize"], before);
    let page = std::fs::read_to_string(report["report"].as_str().unwrap()).unwrap();
    assert!(page.contains(&json!({ "name": "the last run", "compressed_bytes": before }).to_string()));
    assert_eq!(author.baseline_on("sample"), report["rows"][0]["size"]);
}

#[test]
fn the_saved_file_and_head_are_read_at_each_run() {
    let mut author = Author::new();
    let [order0, mixing] =
        ["a.cfg sample", "mixing.cfg sample"].map(|arguments| size(&author.editor.folder, arguments));
    author.write(&model("", ""));
    author.choose("head");
    let summary = author.run("fxlab.run", json!({ "sample": "sample" }))["summary"].take();
    assert!(summary.as_str().unwrap().ends_with("(no baseline: `a.cfg` is not committed to git)"), "{summary}");
    for arguments in ["init -q", "add a.cfg", "-c user.name=a -c user.email=a@example.org commit -qm a --no-gpg-sign"] {
        let git = Command::new("git").current_dir(&author.editor.folder.path).args(arguments.split(' ')).status();
        assert!(git.unwrap().success());
    }
    author.editor.folder.write("a.cfg", MIXING);
    assert_eq!(author.baseline_on("sample"), order0);
    author.choose("saved");
    assert_eq!(author.baseline_on("sample"), mixing);
    author.editor.folder.write("a.cfg", ORDER0);
    assert_eq!(author.baseline_on("sample"), order0);
}

#[test]
fn a_newer_run_can_replace_the_older() {
    let mut author = Author::new();
    author.write(&model("int i;", "for (i = 0; i < 100000000; i++) y = y * 3 + i;"));
    let older = author.start("fxlab.run", json!({ "sample": "sample" }));
    author.write(ORDER0);
    let newer = author.execute("fxlab.run", json!({ "sample": "sample", "replace": true, "first": "50%" }));
    assert_eq!(newer["result"]["input_bytes"], 1000);
    assert_eq!(author.editor.response(older)["error"]["code"], -32800);
}

#[test]
fn recent_and_likely_samples_come_first() {
    let mut author = Author::new();
    author.editor.folder.write("zebra", "z");
    author.baseline_on("zebra");
    let offered = author.editor.request("fxlab/samples", json!({ "uri": author.editor.uri("a.cfg") }));
    let entry = |name: &str, bytes, reason| {
        let path = analysis::paths::normalize(&author.editor.folder.path.join(name));
        json!({ "path": path, "bytes": bytes, "reason": reason })
    };
    assert_eq!(
        offered,
        json!([entry("zebra", 1, "recent"), entry("samples/other", 1000, "likely"), entry("sample", 2000, "likely")])
    );
}
