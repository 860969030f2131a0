//! EasyLogic through the command line. The cases' results are Pawn 4.0's, but for what the device's
//! functions do in `device_*`, which is model-labelled.

use serde_json::json;

use crate::client::Editor;
use crate::programs::{assert_rejects, assert_runs};
use crate::support::{ENGINES, Folder, cases, checkout, fxlab};

#[test]
fn the_cases_print_what_is_expected_on_both_engines() {
    ENGINES.into_iter().for_each(|engine| assert_runs("easylogic", "p", &["--engine", engine]));
}

#[test]
fn the_faulty_cases_have_an_error_on_their_line() {
    assert_rejects("easylogic");
}

#[test]
fn the_example_is_clean_and_runs() {
    let folder = checkout().join("examples/easylogic");
    assert_eq!(fxlab(&folder, &["check", "--json", "."]).json(), json!([]));
    assert_eq!(fxlab(&folder, &["fmt", "--check", "."]).status, 0);
    let finished = fxlab(&folder, &["run", "--trace", "fuel.cpp"]);
    assert!(finished.stdout.ends_with(" 48 l at -4 C\nthe sensor fell silent after 5500 ms\n"), "{finished:?}");
    assert!(finished.stderr.contains("   4000 ms  output 0 = 1\n"), "{finished:?}");
}

#[test]
fn a_folder_is_checked_without_its_cpp() {
    let script = "const char *page = R\"(\nconst x = 1\n)\";\nint\nmain()\n{\n    stock apple(1);\n}\n";
    let files = [("app.cpp", script), ("bare.h", "#define N 1 +\nf(;\n"), ("script.cpp", "main()\n    Delay(x)\n")];
    let folder = Folder::with(&files);
    let paths =
        || Vec::from_iter(folder.run("check --json .").json().as_array().unwrap().iter().map(|it| it["path"].clone()));
    assert_eq!(paths(), ["script.cpp"]);
    folder.write("fxlab.toml", "language = \"easylogic\"\n");
    assert!(paths().contains(&json!("bare.h")));
}

#[test]
fn a_header_is_checked_through_the_program_that_is_named() {
    let program = "#define SLOTS 4\n#include \"..\\lib\\table.h\"\nmain()\n    table[3] = 1\n";
    let folder = Folder::with(&[("app/main.cpp", program), ("lib/table.h", "new table[SLOTS]\n")]);
    assert_eq!(folder.run("check --json app/main.cpp").json(), json!([]));
    assert_eq!(folder.run("check --json lib/table.h").json()[0]["code"], "undefined-name");
}

#[test]
fn the_card_can_be_a_folder_and_nothing_leaves_it() {
    let script = r#"main()
{
    new text{8}
    Diagnostics("%d %s", FileRead("/in.txt", text, 7), text)
    Diagnostics("%d", FileWrite("logs\\out.txt", "kept", 4))
    Diagnostics("%d %d", FileWrite("../out.txt", "lost", 4), FileSize("../a.p"))
    Diagnostics("%d", FileWrite("link/out.txt", "lost", 4))
}"#;
    let folder =
        Folder::with(&[("a.p", script), ("card/in.txt", "hello"), ("fxlab.toml", "easylogic.sd-dir = 'card'")]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(&folder.path, folder.path.join("card/link")).unwrap();
    #[cfg(not(unix))]
    folder.write("card/link", "");
    assert_eq!(folder.run("run a.p").stdout, "5 hello\n4\n0 -1\n0\n");
    assert_eq!(folder.read("card/logs/out.txt"), b"kept");
    assert!(!folder.path.join("out.txt").exists());
}

#[test]
fn what_is_too_deep_or_too_large_is_one_error() {
    let doubling = String::from_iter((0..60).map(|n| format!("#define M{} M{n}, M{n}\n", n + 1)));
    let scripts = [
        format!("main() Delay({}1{})", "(".repeat(100_000), ")".repeat(100_000)),
        format!("main() Delay({}1)", "!".repeat(100_000)),
        format!("main() Delay(1{})", " + 1".repeat(100_000)),
        format!("main() Delay(1{})", " < 1".repeat(100_000)),
        format!("main() {}", "{".repeat(100_000)),
        format!("main() {}Delay(1)", "if (1) ".repeat(100_000)),
        format!("#define M0 1\n{doubling}new list[] = [M60]"),
        "#define GROW GROW + GROW\nconst N = GROW".into(),
        "stock cube[9000][9000][9000]".into(),
    ];
    for script in scripts {
        let found = Folder::with(&[("a.p", &script)]).run("check --json a.p").json();
        assert_eq!((&found[0]["severity"], found.get(1)), (&"error".into(), None), "{script:.40}");
    }
}

#[test]
fn the_deepest_program_runs() {
    let script = format!(
        "main() {{\nnew n\n{}n = {}n{}\nDiagnostics(\"%d\", n)\n}}",
        "if (!n) ".repeat(480),
        "(1 + ".repeat(480),
        ")".repeat(480)
    );
    assert_eq!(Folder::with(&[("a.p", &script)]).run("run a.p").stdout, "480\n");
}

#[test]
fn strings_keep_their_encoding() {
    let folder = Folder::with(&[]);
    folder.write("a.p", b"main()\r\n  DiagnosticsHex( \"\xc1\xe0\xea\",3) // \xe1\xe0\xea\r\n");
    assert_eq!(folder.run("run a.p").stdout, "C1 E0 EA\n");
    folder.run("fmt a.p");
    assert_eq!(folder.read("a.p"), b"main()\r\n    DiagnosticsHex(\"\xc1\xe0\xea\", 3) // \xe1\xe0\xea\r\n");
    folder.write("a.p", "\u{feff}#define N 1\nmain() Diagnostics(\"%d\", N)");
    assert_eq!(folder.run("run a.p").stdout, "1\n");
}

#[test]
fn keys_with_underscores_still_work() {
    let script = "main()\n{\n    Diagnostics(\"%d %d\", GetVar(UNIX_TIME), FileSize(\"in\"))\n    Delay(9)\n    for (;;) {}\n}\n";
    let settings = "[easylogic]\nunix_time = 7\nsd_dir = 'card'\nmax_steps = 50\n";
    let folder = Folder::with(&[("a.p", script), ("card/in", "abc"), ("fxlab.toml", settings)]);
    assert_eq!(folder.run("check --json fxlab.toml").json(), json!([]));
    let finished = folder.run("run a.p");
    assert_eq!(finished.stdout, "7 3\n");
    assert!(finished.stderr.contains("more than 50 steps; `easylogic.max-steps`"), "{finished:?}");
    folder.write("fxlab.toml", format!("{settings}max_ms = 5\n"));
    assert_eq!(folder.run("run a.p").status, 0);
}

#[test]
fn a_folder_is_checked_with_any_include_and_with_its_plain_headers() {
    let files = [
        ("a.cpp", "#include <core>\n#include \"sizes.h\"\nmain()\n    Delay(max(SIZE, 1))\n"),
        ("sizes.h", "#if !defined SIZES_H\n#define SIZES_H\n#define SIZE 4\n#endif\n"),
        ("app.cpp", "#include <vector>\n#include \"other.h\"\nauto\nmain() -> int {}\n"),
        ("other.h", "#define OTHER 1\n"),
    ];
    let folder = Folder::with(&files);
    assert_eq!(folder.run("check .").stdout, "checked 2 files: no problems\n");
    let mut editor = Editor::new(&files);
    editor.open_as("cpp", "sizes.h", files[1].1);
    assert!(editor.ask_at("hover", "sizes.h", 2, 9).to_string().contains("#define SIZE 4"));
}

#[test]
fn a_file_that_only_an_inactive_branch_includes_is_not_checked_with_the_program() {
    let found = fxlab(&cases().join("easylogic/run"), &["check", "--json", "inactive_include.p"]).json();
    assert_eq!(found, json!([]));
}
