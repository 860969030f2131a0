//! FixScript through the command line and the protocol. The cases have the reference's results.

use serde_json::{Value, json};

use crate::client::{Editor, range};
use crate::programs::{assert_rejects, assert_runs};
use crate::support::{Folder, checkout, fxlab};

/// It never ends on a file that has the word `forever`.
const STALLING: [(&str, &str); 2] = [
    (
        "classes.fix",
        "function process_tokens(fname, tokens, src) {
            for (var i = 0; i < length(tokens); i += 4) while (array_extract(src, tokens[i + 1], tokens[i + 2]) == \"forever\");
        }",
    ),
    ("fxlab.toml", "[limits]\nprocessor-steps = 1000000000000000"),
];

#[test]
fn the_cases_print_what_is_expected() {
    assert_runs("fixscript", "fix", &[]);
}

#[test]
fn the_faulty_cases_have_an_error_on_their_line() {
    assert_rejects("fixscript");
}

#[test]
fn the_example_is_clean_runs_and_expands() {
    let folder = checkout().join("examples/fixscript");
    assert_eq!(fxlab(&folder, &["check", "."]).stdout, "checked 4 files: no problems\n");
    assert_eq!(fxlab(&folder, &["fmt", "--check", "."]).status, 0);
    let expected =
        "sold for 44.97\nrefused: expected (count <= item->ITEM_count)\n2 x kettle at 24.99\n6 x tea at 3.20\n";
    assert_eq!(fxlab(&folder, &["run", "inventory.fix"]).stdout, expected);
    assert!(
        fxlab(&folder, &["expand", "inventory.fix"])
            .stdout
            .contains("\tif (!(count <= item->ITEM_count)) return 0, error(")
    );
    assert_eq!(fxlab(&folder, &["expand", "../order0.cfg"]).status, 2);
    assert_eq!(Folder::with(&[("a.fix", "use \"absent\";")]).run("expand a.fix").status, 1);
}

#[test]
fn deep_nesting_is_one_error() {
    let main = |value: String| format!("function main() {{ log({value}); }}");
    let nested = |depth| main(format!("{}1{}", "({=".repeat(depth), "})".repeat(depth)));
    let (deep, long) = (nested(50_000), main(format!("0{}", "+1".repeat(100_000))));
    let folder = Folder::with(&[("deep.fix", &deep), ("long.fix", &long), ("fits.fix", &nested(990))]);
    for found in ["deep.fix", "long.fix"].map(|name| folder.run(&format!("check --json {name}")).json()) {
        assert_eq!(
            (&found[0]["message"], found.get(1)),
            (&"this is nested or chained more than 2000 deep".into(), None)
        );
    }
    assert_eq!((folder.run("run fits.fix").stdout.as_str(), folder.run("fmt fits.fix").status), ("1\n", 0));
}

#[test]
fn a_code_page_is_kept_in_comments_and_refused_in_literals() {
    let folder = Folder::with(&[]);
    folder.write("a.fix", b"// caf\xe9\r\nfunction main( ){log(1);}\r\n");
    folder.run("fmt a.fix");
    assert_eq!(folder.read("a.fix"), b"// caf\xe9\r\nfunction main() { log(1); }\r\n");
    assert_eq!(folder.run("run a.fix").stdout, "1\n");
    folder.write("a.fix", b"function main() { log(\"caf\xe9\"); }");
    assert!(folder.run("run a.fix").stderr.contains("this literal is not UTF-8"));
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_the_root_unless_that_is_allowed() {
    let folder =
        Folder::with(&[("root/a.fix", "import \"b\";\nfunction main() { log(N); }"), ("other/b.fix", "const N = 7;")]);
    std::os::unix::fs::symlink("../other/b.fix", folder.path.join("root/b.fix")).unwrap();
    assert!(folder.run("run root/a.fix").stderr.contains("a link leads out of the root"));
    assert_eq!(folder.run("run --allow-read other root/a.fix").stdout, "7\n");
}

#[test]
fn nothing_waits_for_a_processor_and_an_edit_cancels_it() {
    let mut editor = Editor::new(&STALLING);
    let early = editor.open_as(
        "fixscript",
        "a.fix",
        "use \"classes\";\nfunction f(forever) { f(1) }\nfunction g(count) { return cuont; }",
    );
    assert_eq!(early[0]["code"], "syntax-error");
    assert_eq!(editor.ask_at("definition", "a.fix", 1, 22)[0]["range"], range((1, 9), (1, 10)));
    editor.change("a.fix", 2, &[(range((1, 26), (1, 26)), ";"), (range((1, 11), (1, 18)), "a")]);
    editor.expect_codes("a.fix", &["undefined-name"]);

    // While the next check runs, the error moves with its text.
    editor.change("a.fix", 3, &[(range((1, 0), (1, 0)), "var forever;\n")]);
    assert_eq!(editor.diagnostics("a.fix", |it| it["version"] == 3)[0]["range"], range((3, 27), (3, 32)));
}

#[test]
fn a_client_that_pulls_gets_the_processed_errors_too() {
    let text = "use \"classes\";\nfunction g(count) { return cuont; }";
    let first_code = |editor: &mut Editor| editor.ask("diagnostic", "a.fix", json!({}))["items"][0]["code"].clone();
    let mut waiting =
        Editor::capable_of(json!({ "textDocument": { "diagnostic": {} } }), &[STALLING[0], ("a.fix", text)]);
    assert_eq!(first_code(&mut waiting), "undefined-name");

    let capabilities =
        json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let mut told = Editor::capable_of(capabilities, &[STALLING[0], ("a.fix", text)]);
    while first_code(&mut told) == Value::Null {
        told.params_of("workspace/diagnostic/refresh");
    }
}

#[test]
fn the_server_expands_the_buffer_and_can_be_stopped() {
    let mut editor = Editor::new(&STALLING);
    editor.open_as("fixscript", "a.fix", "use \"classes\"; var a ; // gone");
    let id = editor.start_command("fxlab.expand", "a.fix", None);
    assert_eq!(editor.response(id)["result"], json!({ "text": "var a;\n" }));
    editor.change("a.fix", 2, &[(range((0, 19), (0, 20)), "forever")]);
    let id = editor.start_command("fxlab.expand", "a.fix", None);
    editor.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.response(id)["error"]["code"], -32800);
}

#[test]
fn an_uncaught_error_has_its_call_stack() {
    let script = "function fail(n) { return n ? fail(n - 1) : 1 / n; }\nfunction main() { fail(1); }\n";
    let stack = |script: &str| {
        let error = &Folder::with(&[("a.fix", script)]).run("run --json a.fix").json()["error"];
        Vec::from_iter(error["stack"].as_array().unwrap().iter().map(|it| format!("{} {}", it["function"], it["line"])))
    };
    assert_eq!(stack(script), ["\"fail#1\" 1", "\"fail#1\" 1", "\"main#0\" 2"]);
    assert_eq!(stack(&script.replace("fail(1)", "fail(100)")).len(), 32);
}
