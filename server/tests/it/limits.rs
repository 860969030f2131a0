//! Scripts that run away, or try to reach beyond themselves.

use insta::assert_snapshot;
use serde_json::Value;

use crate::support::{ENGINES, Folder, model};

/// Under a cap on memory and processor time, where the system has one, so that a missing limit fails
/// the test rather than the machine.
fn capped(folder: &Folder, arguments: &str) -> Value {
    if !cfg!(target_os = "linux") {
        return folder.run(arguments).json();
    }
    let line = format!("ulimit -v 3000000 -t 60; exec \"$0\" {arguments}");
    let output = std::process::Command::new("sh")
        .args(["-c", &line, env!("CARGO_BIN_EXE_fxlab")])
        .current_dir(&folder.path)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn each_limit_names_itself_in_both_engines() {
    let endless_main = model("", "").replace("int main() {", "int main() { while (1) {}");
    let huge_tables = model("", "")
        .replace("vmi(ST, 0, 128, 0, -1, 0);", "int i; for (i = 0; i < 99; i++) vmi(SMC, i, 1 << 28, 0, -1, 0);");
    let transform = |entry, body| {
        format!(
            "// {}\nchar b[4096] = {{}};\nint {entry}(int info, int len) {{ {body} }}\nint main() {{ return 0; }}\n",
            "-".repeat(40)
        )
    };
    let scripts = [
        ("loop.cfg", model("", "while (1) {}")),
        ("main.cfg", endless_main),
        ("deep.cfg", model("int f(int n) { return f(n + 1) + 1; }", "f(0);")),
        ("tables.cfg", huge_tables),
        ("chatty.cfg", model("", "while (1) printf(\"%1000d\", 1);")),
        ("flood.enc", transform("encode", "while (1) write(b, 4096); return 0;")),
    ];
    let folder = Folder::with(&[
        ("flood.dec", &transform("decode", "return 0;")),
        ("fxlab.toml", "[limits]\noutput-mib = 8\nmain-steps = 9000000\n"),
    ]);
    let refusal = |(name, text): &(&str, String)| {
        folder.write(name, text);
        let [first, second] = ENGINES
            .map(|engine| capped(&folder, &format!("run --json --engine {engine} {name} sample"))["error"].clone());
        assert_eq!(first, second);
        format!("{name}:{}: {}\n", first["line"], first["message"].as_str().unwrap())
    };
    assert_snapshot!(scripts.iter().map(refusal).collect::<String>());
}

#[test]
fn a_huge_expression_is_one_error() {
    let nested = format!("y = {}1{};", "(".repeat(100_000), ")".repeat(100_000));
    let bodies = [
        nested,
        format!("y = 1{};", "+1".repeat(100_000)),
        "if (y) ".repeat(100_000) + ";",
        "{".repeat(100_000) + &"}".repeat(100_000),
    ];
    for body in bodies {
        let folder = Folder::with(&[("a.cfg", &model("", &body))]);
        assert_eq!(capped(&folder, "check --json a.cfg").as_array().unwrap().len(), 1);
        assert_eq!(folder.run("check a.cfg").status, 1);
    }
}

#[test]
fn the_deepest_nesting_that_is_allowed_runs() {
    let depth = analysis::MAX_DEPTH as usize - 20;
    let folder = Folder::with(&[
        ("sample", "a"),
        ("a.cfg", &model("", &format!("printf(\"%d\", bpos{});", "+y".repeat(depth)))),
    ]);
    let [first, second] =
        ENGINES.map(|engine| folder.run(&format!("run --json --engine {engine} a.cfg sample")).json());
    assert_eq!((first.get("error"), &first), (None, &second));
    assert_eq!(folder.run("fmt a.cfg").status, 0);
}

#[test]
fn a_format_cannot_write_or_ask_for_endless_width() {
    for format in ["%n", "%999999999d"] {
        let folder = Folder::with(&[(
            "a.cfg",
            &model("int show(char *format) { return printf(format, 1); }", &format!("show(\"{format}\");")),
        )]);
        let result = capped(&folder, "run --json a.cfg sample");
        assert_eq!((&result["printed"], &result["error"]["line"]), (&"".into(), &1.into()), "{result}");
    }
}

#[test]
fn a_made_up_address_reaches_nothing() {
    let folder = Folder::with(&[(
        "a.cfg",
        &model("int poke(int *p) { p[0] = 1; return p[0]; }", "if (poke(c4 * 40503 + c0 << 12)) printf(\"x\");"),
    )]);
    let [first, second] =
        ENGINES.map(|engine| folder.run(&format!("run --json --engine {engine} a.cfg sample")).json());
    assert_eq!((&first["printed"], &first), (&"".into(), &second));
    assert!(first["error"]["message"].as_str().unwrap().contains("is not in any array"));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let printing = model("", "printf(\"%c[2J%c%c\", 27, 0xc2, 0x9b);");
    let folder = Folder::with(&[
        ("sample", "a"),
        ("a.cfg", &printing),
        ("b.cfg", &model("", "y = x; // \x1b[2J \u{9b}2J \x07")),
    ]);
    for arguments in [&["run", "a.cfg", "sample"][..], &["run", "a.cfg", "sample", "--json"], &["check", "b.cfg"]] {
        let output = crate::support::command(&folder.path).args(arguments).env("CLICOLOR_FORCE", "1").output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(text.contains("[2J") && !text.contains("\x1b[2J") && !text.contains(['\u{9b}', '\x07']), "{text:?}");
    }
}
