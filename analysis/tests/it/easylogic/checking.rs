//! Diagnostics and their fixes.

use insta::assert_snapshot;

use super::fixture;
use crate::language::{apply_fixes, draw_examples};

fn drawn(scripts: &[&str]) -> String {
    let draw = |script: &&str| Some(fixture(script).drawn()).filter(|it| !it.is_empty()).expect(script);
    String::from_iter(scripts.iter().map(draw))
}

fn in_main(bodies: &[&str]) -> String {
    let scripts = Vec::from_iter(bodies.iter().map(|body| format!("main()\n{{\n{body}\n}}")));
    drawn(&Vec::from_iter(scripts.iter().map(String::as_str)))
}

#[test]
fn each_example_draws_its_code() {
    assert_snapshot!(draw_examples("easylogic"));
}

#[test]
fn each_fix_clears_its_diagnostic() {
    let more = [
        "//- a.p\nvoid tick(void) Delay(1)\nmain() tick()",
        "//- a.p\nmain() { new n = 1 Delay(n); }",
        "//- a.p\nmain()\n{\n    new n = 1\n    {\n        Delay(n)\n    }\n}",
        "//- a.p\nmain() while (GetVar(IN_0));",
        "//- a.p\nmain() Diagnostics(\"a\" \"b\")",
        "//- a.p\n#if 0\n#elif 1\n#endif",
        "//- a.p\nconst N = 0XFF",
        "//- a.p\nmain() Delya(1)",
        "//- a.p\nnew text{8}\nmain() if (text[0] == 'A') Delay(1)",
        "//- a.p\nnew r[.count]\nmain() r.cuont++",
    ];
    assert_snapshot!(apply_fixes("easylogic", &more));
}

#[test]
fn one_mistake_gives_one_error() {
    assert_snapshot!(in_main(&[
        "new a = 1.5\nDelay(a)",
        "new a = (1 + 2\nDelay(a)",
        "new a = +1\nDelay(a)",
        "new a{} = \"\\q\"",
        "Diagnostics(\"open)\nDelay(1)",
        "if (true) Delay(1) else Delay(2)",
        "if (true) { return }",
        "if (true) new a",
        "switch (1) { case 1: case 2: Delay(1); }",
        "switch (1) { default: {} case 2: {} }",
        "switch (1) { case 1 .. 4: {} case 9, 3: {} }",
        "for (int i = 0; i < 3; i++) Delay(i)",
        "goto nowhere",
        "exit",
        "Delay(1,\u{a0}2)",
        "new бак = 1",
        "new state = 1",
        "Delay(SPEED)",
        "Delay(strlen(\"a\"))",
        "Delay(1 / 0)",
        "Delay(1)\n/* open",
    ]));
}

#[test]
fn arrays_and_records_must_fit() {
    assert_snapshot!(drawn(&[
        "f(a[3]) {}\nmain() { new b[2]; f(b); }",
        "f(a[]) {}\nmain() { new r[.x, .y]; f(r); }",
        "f(a[.x, .y]) {}\nmain() { new r[.y, .x]; f(r); }",
        "f(a[]) {}\nmain() { new const b[] = [1]; f(b); }",
        "f(a{}) {}\nmain() { new b{8}; f(b{4}); }",
        "f(&n) {}\nmain() { new b{8}; f(b{4}); }",
        "f(a[][]) {}\nmain() { new b[2]; f(b); }",
        "main() { new r[.x, .y]; r[0] = 1; }",
        "main() { new a[2], b[3]; if (a == b) {} }",
        "main() { new a[2]; if (a) {} }",
        "new rows[3][2] = [[1, 2]]",
        "new bytes{} = {1, 256}",
        "new r[.x, .y] = [1, 2, 3]",
        "f(n) { new a[2]; if (n) return a; return 1; }\nmain() f(1)",
        "main() PortInit(_, 9600, 64, .port = 1)",
        "min(a, b) return a\nmain() {}",
        "f(n = f()) return n",
        "forward f();\nmain() f()",
    ]));
}

#[test]
fn the_habits_of_c_are_warned_of() {
    assert_snapshot!(in_main(&[
        "new a, b\nif (a < 1 & b < 2) Delay(1)",
        "new bool:ready, n\nif (ready & n > 3) Delay(1)",
        "new a, b\na = b\n(b) = 2",
        "new text{8}\nfor (new i = 0; i < sizeof text; i++) text{i} = 0",
        "new text{8}\nfor (new i = 0; i < 8; i++) text[i] = 0",
        "new words[][] = [\"OK\", \"Cancel\"]\nDiagnostics(\"%c\", words[1][1])",
        "new request[3] = [1, 3, 0]\nPortWrite(2, request, 3)",
        "PortWrite(2, \"a\")",
        "Delay(1, 2)",
        "new text{8}\nDiagnostics(\"%d %s\", text, 1, 2)",
        "Diagnostics(\"100%\")",
    ]));
}

#[test]
fn sound_idioms_are_left_alone() {
    let scripts = [
        "//- lib.cpp\nhelp() Delay(1)",
        "#if !defined LIB\n#define LIB\nhelp() Delay(1)\n#endif",
        "stock f(c) return c & 0x80 == 0x80 && 0 <= c < 9",
        "stock f(a, b)\n    return a\n        - b",
        "new frame{8}\nmain() { PortWrite(2, frame, sizeof frame * 4); for (new i; i < sizeof frame; i++) frame[i] = 0; }",
        "stock f(n) { switch (n) { case 1: return 2; default: return 3; } return 0; }",
        "stock f(n) { while (true) if (n--) return n; }",
        "stock f(const a[], n = sizeof a) return a[n - 1]",
        "stock bool:f(n) { new ok = n > 0; if ((n = GetVar(x))) return ok; return false; }",
        "#define N 1\n#define N 1\nconst K = 1\nconst K = 1",
        "main() { new min = 1, text{8}; Diagnostics(\"%d%% %-4s\", min, text[1]); }",
    ];
    scripts.into_iter().for_each(|script| assert_eq!(fixture(script).drawn(), "", "{script}"));
}

#[test]
fn a_function_that_main_cannot_reach_does_not_stop_the_run() {
    let fixture = fixture("spare() { missing(); x y; break; }\nmain() Diagnostics(\"ran\")");
    assert_eq!(fixture.run(), "ran\n");
    assert!(fixture.codes().len() > 2 && fixture.codes().iter().all(|code| *code == "latent-error"));
}

#[test]
fn conditions_see_the_declarations_above() {
    let script = "const A = 2\n#if A == 2\nnew list[] = [1,\n#if A > 5\n2,\n#endif\n3]\n#endif\nmain()\n{\n    const B = sizeof list\n\
        #if B == 2 && defined main\n    Diagnostics(\"inner\")\n#else\n    junk (\n#endif\n}\n#if defined B\n#error B has ended\n#endif";
    let fixture = fixture(script);
    assert_eq!(fixture.run(), "inner\n");
    let inactive =
        fixture.diagnostics().iter().filter(|it| it.code.is_decoration()).map(|it| &fixture.text()[it.range]);
    assert_eq!(Vec::from_iter(inactive), ["2,", "junk (", "#error B has ended"]);
}

#[test]
fn includes_are_followed_as_pawn_does() {
    assert_snapshot!(drawn(&[
        "//- a.p\n#include \"gone.h\"\n#tryinclude \"absent.h\"\n",
        "//- a.p\n#include \"x\\\\util\"\n#include \"y/util.inc\"\n//- x/util.inc\n//- y/util.inc\n",
        "//- a.p\n#include \"b.h\"\nmain() Delay(own)\n//- b.h\nstatic own\n",
        "//- a.p\n#include \"b.txt\"\nmain() {}\n//- b.txt\nnew a = gone\n",
        "//- a.p\n#define SIZE 2\n#include \"b.h\"\n#include \"a.p\"\nmain() {}\n//- b.h\nnew a[SIZE] = [1, 2, 3]$0\n",
    ]));
}

#[test]
fn an_error_in_a_macro_points_at_the_call_and_at_the_body() {
    let fixture = fixture("#define WAIT(%1) Delay(%1 * scale)\nmain() WAIT(2)");
    let [error] = fixture.diagnostics() else { panic!("{}", fixture.drawn()) };
    assert_eq!((&fixture.text()[error.range], &fixture.text()[error.related[0].range]), ("WAIT(2)", "scale"));
}

#[test]
fn the_settings_are_checked() {
    assert_snapshot!(drawn(&[
        "//- fxlab.toml\n[easylogic]\nmax-sm = 1\nmax-steps = 0\nsd-dir = '../up'\nvars.UPTIME = 1\nvars.big = 0x100000000\ntags.user = 1\n",
        "//- a.p\nmain() SetVar(gLimti, GetVar(SPEED))\n//- fxlab.toml\neasylogic.vars.gLimit = 1\n",
    ]));
}

#[test]
fn dead_ends_say_the_way_out() {
    assert_snapshot!(drawn(&[
        "new n\nDiagnostics(\"%d\", n)\nn = 2\nwhile (n) n--\nSavePoint()\n{}\nmain() {}",
        "main() { ReadFuelLevel(1); max(1, 2); strfind(\"a\", \"b\"); }",
        "//- fxlab.toml\n[easylogic]\nfunctions.\"f(); new x\" = 1\nfunctions.g = 'x'\n\
        replies = [1, { request = 'a' }, { reply = [256] }, { reply = 'a', after_ms = 1 }]\n",
        "//- a.p\nmain() {}\n//- fxlab.toml\neasylogic.functions.\"f(a[SIZE])\" = 1\n",
        "//- camera.h\nstock const SHOTS = SLOTS\n//- a.p\n#if 0\n#include \"camera.h\"\n#endif\nmain() {}\n",
    ]));
}
