//! Token processors: where their errors land, their limits, and what is kept between checks.

use fxlab_analysis::languages::fixscript;
use fxlab_analysis::{Db, diagnostics};
use insta::assert_snapshot;

use super::{ASSERT, fixture};
use crate::fixture::Fixture;

/// `a.fix` uses a processor with this body.
fn processed(body: &str, rest: &str) -> Fixture {
    let processor = format!("var seen;\nfunction process_tokens(fname, tokens, src) {{ {body} }}");
    fixture(&format!(
        "//- a.fix\nuse \"p\";\n{rest}\n//- p.fix\n{processor}\n//- fxlab.toml\n[limits]\nprocessor-steps = 100000\nprocessor-mib = 1"
    ))
}

fn with_assert(body: &str) -> Fixture {
    fixture(&format!("//- a.fix\nuse \"assert\";\nfunction f(count) {{\n{body}\n}}\n//- assert.fix\n{ASSERT}"))
}

#[test]
fn errors_land_on_what_the_user_has_written() {
    let generate = |code: &str, line| format!("tokens_parse(tokens, src, \"{code}\", {line});");
    let fixtures = [
        with_assert("assert(cuont > 0);"),
        with_assert("assert count;"),
        processed(&generate("function g() { return nothing; }", 2), "// from here"),
        processed(&generate("function g() { return nothing; }", 900), ""),
        processed("return tokens[99];", ""),
        processed("tokens[4] = ',';", "var a;"),
        processed("array_clear(tokens);", ""),
        processed("tokens[] = 1;", ""),
        processed("undefined();", ""),
        processed("script_query(\"b\", null, null, null, null);", "import \"b\";"),
        processed("script_query(\"../b\", null, null, null, null);", ""),
        fixture("//- a.fix\nuse \"b\";\n//- b.fix\n"),
    ];
    assert_snapshot!(String::from_iter(fixtures.iter().map(Fixture::drawn)));
}

#[test]
fn a_fix_reaches_through_a_processor() {
    let mut fixture = with_assert("assert(cuont > 0);");
    fixture.apply(&fixture.diagnostics()[0].fix.clone().unwrap().edits);
    assert!(fixture.text().contains("assert(count > 0);") && fixture.codes().is_empty());
}

#[test]
fn a_processor_cannot_run_away() {
    for (body, complaint) in [
        ("for (;;) {}", "`limits.processor-steps`"),
        ("for (;;) script_compile(\"function f() {}\");", "`limits.processor-steps`"),
        ("seen = array_create(5000000);", "`limits.processor-mib`"),
        ("array_insert_array(tokens, 4, tokens_parse([], src, \"use \\\"p\\\";\", 1));", "100 `use` lines at most"),
        ("script_compile(\"use \\\"p\\\";\");", "[p]"),
    ] {
        let drawn = processed(body, "").drawn();
        assert!(drawn.contains(complaint), "{body}: {drawn}");
    }
}

#[test]
fn an_edit_starts_from_the_processor_as_it_was_before_the_file() {
    let mut fixture = processed("if (seen++) return 0, error(\"twice\");", "");
    for text in ["use \"p\";\nvar a;", "use \"p\";\nvar b;"] {
        fixture.db.open(fixture.file, text);
        assert_eq!(fixture.drawn(), "");
    }
    fixture.disk.write("/w/p.fix", "function process_tokens(fname, tokens, src) { return 0, error(\"changed\"); }");
    fixture.db.refresh();
    assert_eq!(fixture.codes(), ["processor-error"]);
}

#[test]
fn a_fork_does_not_load_again_and_a_cancelled_one_leaves_nothing_behind() {
    let (disk, log) = (with_assert("assert(cuont);").disk, std::sync::Arc::new(std::sync::Mutex::new(Vec::new())));
    let sink = log.clone();
    let db = fxlab_analysis::Database::observed(fxlab_analysis::languages::ALL, disk, move |query| {
        sink.lock().unwrap().push(query)
    });
    let codes =
        |db: &dyn Db| Vec::from_iter(diagnostics::of(db, db.file("/w/a.fix".as_ref())).iter().map(|it| it.code.name));
    let cancelled = db.fork();
    cancelled.cancel().cancel();
    codes(&cancelled);
    assert_eq!(codes(&db.fork()), ["undefined-name"]);
    assert_eq!(codes(&db), ["undefined-name"]);
    let parsed = log.lock().unwrap().iter().filter(|query| query.starts_with("parse(")).count();
    assert_eq!(parsed, 1, "the processor has been parsed again");
}

#[test]
fn early_diagnostics_run_no_processor_and_trust_only_the_known_syntax() {
    let early = |name: &str, text: &str| {
        let fixture = fixture(&format!(
            "//- a.fix\nuse \"{name}\";\n{text}\n//- {name}.fix\nfunction process_tokens(a, b, c) {{ for (;;) {{}} }}"
        ));
        Vec::from_iter(diagnostics::early(&fixture.db, fixture.file).unwrap().iter().map(|it| it.message.clone()))
    };
    assert_eq!(early("classes", "class A: B { var x: Float[]; function f() { x.y(1) } }"), ["a `;` is missing here"]);
    assert!(early("other", "function f() { repeat 3 times { f(); } }").is_empty());
    assert_eq!(early("other", "function f() {"), ["a `}` is missing here"]);
    let plain = fixture("function f() {}");
    assert_eq!(diagnostics::early(&plain.db, plain.file), None);
}

#[test]
fn expanding_lays_the_tokens_out() {
    let fixture = with_assert(
        "for (var i = 0; i < count; i++) { assert(i < 5); } do { switch (1) { case 1: f({ var a; =a }); } } while (0);",
    );
    assert_snapshot!(fixscript::expand(&fixture.db, fixture.file, vm::Cancel::default()).unwrap());
}
