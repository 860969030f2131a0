//! Recovery, levels, silencing and limits.

use fxlab_analysis::diagnostics::Severity;
use insta::assert_snapshot;

use crate::fixture::{EXAMPLE, Fixture, model};

fn drawn(text: &str) -> String {
    Fixture::new(&model(text)).drawn()
}

#[test]
fn three_mistakes_give_three_errors() {
    assert_snapshot!(drawn(
        "int total;\nint f(int n) {\n    n = n * ;\n    totl = n;\n    if (n > 1 return 2;\n    return n;\n}"
    ));
}

#[test]
fn each_habit_of_c_says_what_to_write() {
    let habits = [
        "int f(int n) { n += 1; return n; }",
        "int f(int n) { while (n) { break; } return n; }",
        "/* note */",
        "int f(int n) { switch (n) { case 1: return 2; } return 0; }",
        "unsigned int size;",
        "int f() { int n = 1; return n; }",
        "int f(int n);",
        "int f() { int cells[4]; return 0; }",
        "int f(int n) { do { n--; } while (n); return n; }",
    ];
    assert_snapshot!(habits.map(drawn).concat());
}

#[test]
fn the_words_of_c_are_ordinary_names() {
    assert_eq!(drawn("int break, unsigned;\nint switch(int do) { break++; return do + unsigned; }"), "");
}

#[test]
fn sound_code_draws_no_lint() {
    assert_eq!(Fixture::new(EXAMPLE).diagnostics(), []);
    let sound = [
        "int f(int a, int b) { return (a < 1 || b == 2) * 2; }",
        "int f(int n) { int x; if (n) x = 1; else x = 2; return x; }",
        "int f(int n) { if (n < 1 || n >= 9) return 1; return 0; }",
        "char c;\nint f(int n) { c = n; c++; return c; }",
        "int t[2] = {};\nvoid clear() { int i; for (i = 0; i < 2; i++) t[i] = 0; }\nint main() { vmi(ST, 0, 1, 0, -1, 0); clear(); }",
    ];
    assert_eq!(sound.map(drawn).concat(), "");
}

#[test]
fn a_comment_silences_one_place() {
    let text = "int a = 011; // fxlab: allow(leading-zero)\n// fxlab: allow(unused-name, leading-zero)\nint b = 012;\n\
        int c = 013; // fxlab: allow(leading-zeros)\nint d = e; // fxlab: allow(syntax-error, undefined-name, not-in-fx)";
    assert_snapshot!(drawn(text));
}

#[test]
fn the_nearest_settings_give_the_levels() {
    let settings = "//- fxlab.toml\n[lints]\nleading-zero = \"off\"\n//- sub/fxlab.toml\n[lints]\nleading-zero = \"error\"\nunused-name = \"off\"\n";
    let levels = |name| {
        let fixture = Fixture::new(&format!("//- {name}\n{}{settings}", model("int a = 011;")));
        Vec::from_iter(fixture.diagnostics().iter().map(|it| (it.code.name, it.severity)))
    };
    assert_eq!(levels("a.cfg"), [("unused-name", Severity::Hint)]);
    assert_eq!(levels("sub/deep/a.cfg"), [("leading-zero", Severity::Error)]);
}

#[test]
fn mistakes_in_the_settings_are_shown_in_place() {
    let text = "//- fxlab.toml\n[sample]\n[lints]\nundefined-name = \"off\"\njit-exits = \"off\"\n[limits]\nmemory-mib = 0\n[languages]\n\"[\" = \"fx\"\n\"*.c\" = \"c\"\n";
    assert_snapshot!(Fixture::new(text).drawn());
}

#[test]
fn limits_name_their_settings() {
    let fixture =
        |limit, text: &str| Fixture::new(&format!("//- a.cfg\n{}//- fxlab.toml\n[limits]\n{limit}", model(text)));
    let (many, large) =
        (fixture("diagnostics = 2", "int f() { return a + b + c + d; }"), fixture("source-kib = 1", &" ".repeat(2000)));
    let last_message = |fixture: &Fixture| {
        fixture.diagnostics().iter().find(|it| it.message.contains("limits.")).unwrap().message.clone()
    };
    assert_eq!(many.codes(), ["undefined-name"; 2]);
    assert_eq!(last_message(&many), "2 more are not shown; `limits.diagnostics` in fxlab.toml raises the limit");
    assert_eq!(
        last_message(&large),
        "this file is larger than 1 KiB; `limits.source-kib` in fxlab.toml raises the limit"
    );
}

#[test]
fn a_dictionary_must_lie_within_the_project_or_a_trusted_folder() {
    let script = model("char word[64] = {0};\ndictionary \"../WORDS.dict\" word words;");
    let mut fixture = Fixture::new(&format!("//- scripts/a.cfg\n{script}//- words.dict\n1\nfox\n"));
    assert_eq!(fixture.codes(), ["bad-dictionary"]);
    fixture.db.trust(vec!["/w".into()]);
    assert_eq!(fixture.drawn(), "");
    assert_eq!(
        Fixture::new(&format!("//- scripts/a.cfg\n{script}//- words.dict\n1\nfox\n//- fxlab.toml\n")).drawn(),
        ""
    );
}
