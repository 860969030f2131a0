//! The editor's features, on what the user has written.

use fxlab_analysis::ide::{HighlightKind, OutlineItem};
use fxlab_analysis::{Db, TextRange, TextSize};
use insta::assert_snapshot;

use super::fixture;
use crate::fixture::Fixture;

const SHAPES: &str = r#"use "macros";
use "classes";
macro twice(x) { ((x) * 2) }
class Shape {
	var name: String, @secret;
	constructor create(name: String) { this.name = name; }
	// How much paint it needs.
	virtual function area(): Float;
	static function all(): Shape[] { return []; }
}
class Box: Shape {
	var inner: Box;
	function grow(by: Integer) {}
	function grow(x: Integer, y: Integer) {}
	operator + (a: Box, b: Box) {}
}
function String::shout(): String { return this; }
"#;

/// None of these features runs a processor, so there need be none.
fn with_shapes(text: &str) -> Fixture {
    fixture(&format!(
        "//- a.fix\nuse \"macros\";\nuse \"classes\";\nimport \"shapes\";\n{text}\n//- shapes.fix\n{SHAPES}"
    ))
}

fn definition(fixture: &Fixture) -> String {
    String::from_iter(fixture.document().definitions(fixture.cursor).into_iter().map(|it| fixture.place(it)))
}

fn hover(fixture: &Fixture) -> String {
    format!("{}\n---\n", fixture.document().hover(fixture.cursor).unwrap().markdown)
}

fn labels(fixture: &Fixture, is_unasked: bool) -> Vec<String> {
    fixture.document().completions(fixture.cursor, is_unasked).1.into_iter().map(|it| it.label).collect()
}

#[test]
fn a_name_leads_to_its_overload_and_through_aliases() {
    let library =
        "//- b.fix\nconst N = 1;\nfunction f(a) {}\nfunction f(a, b) {}\nfunction log(a) {}\nfunction min(a, b) {}";
    for (body, expected) in [
        ("$0f(1, 2);", "b.fix:3: f"),
        ("return $0f#1;", "b.fix:2: f"),
        ("var f; $0f(1);", "a.fix:2: f"),
        ("var N; return b:$0N;", "b.fix:1: N"),
        ("return $0b:N;", "a.fix:1: b"),
        ("return []->$0N;", "b.fix:1: N"),
        ("$0log(1);", "b.fix:4: log"),
        ("@$0log(1);", ""),
        ("$0min(1, 2);", ""),
    ] {
        let fixture = fixture(&format!("//- a.fix\nimport \"b\" : b;\nfunction main() {{ {body} }}\n{library}"));
        assert_eq!(definition(&fixture), expected, "{body}");
    }
    assert_eq!(definition(&fixture("//- a.fix\nimport \"$0b\";\n//- b.fix\n")), "b.fix:1: ");
}

#[test]
fn types_lead_to_members() {
    for (text, expected) in [
        ("function f(b: Box) { b.inner.$0grow(1, 2); }", "shapes.fix:14: grow"),
        ("function f() { var s = Box::create(\"a\"); s.$0area(); }", "shapes.fix:8: area"),
        ("function f() { foreach (var i, s in Shape::all()) s.name.$0shout(); }", "shapes.fix:17: shout"),
        ("function f(a) { (a as Box[])[0].$0name; }", "shapes.fix:5: name"),
        ("function f(a) { a.$0inner; }", "shapes.fix:12: inner"),
        ("function f() { return Box::$0grow#2; }", "shapes.fix:13: grow"),
        ("function f(): $0Box { return twice(1); }", "shapes.fix:11: Box"),
        ("function f() { return $0twice(1); }", "shapes.fix:3: twice"),
        ("class C: Box { function f() { $0name = 1; } }", "shapes.fix:5: name"),
        ("class C: Box { constructor create() { super::$0create(\"c\"); } }", "shapes.fix:6: create"),
        ("function f([first, second]) { var [third] = $0second; }", "a.fix:4: second"),
        ("function f(s: Shape) { s.$0secret; }", ""),
    ] {
        assert_eq!(definition(&with_shapes(text)), expected, "{text}");
    }
}

#[test]
fn hover_describes() {
    let settings = "//- fxlab.toml\n[fixscript]\nhost-functions = [\"draw(x, y)\"]";
    let fixtures = [
        fixture("function f(a) { $0array_remove(a, 1, 2); }"),
        fixture("function f(a) { var (b, c) = $0sqrt(a, a); }"),
        fixture("const { A = 4, B, $0C };"),
        fixture("// Adds up.\nfunction $0sum(a, b) {}\nfunction sum(list) {}"),
        fixture(&format!("//- a.fix\nfunction f() {{ $0draw(1, 2); }}\n{settings}")),
        with_shapes("function f(b: Box) { b.$0area(); }"),
        with_shapes("function f() { var $0box = new Box; }"),
        with_shapes("function f(s: String) { s.$0as_const(); }"),
    ];
    assert_snapshot!(String::from_iter(fixtures.iter().map(hover)));
}

#[test]
fn completion_fits_the_place() {
    assert_eq!(labels(&with_shapes("function f(b: Box) {\nb.$0\n}"), true), ["inner", "grow", "name", "area"]);
    assert_eq!(labels(&with_shapes("function f() { Shape::$0 }"), true), ["create", "area", "all"]);
    assert_eq!(labels(&with_shapes("import \"sh$0"), true), ["a", "shapes"]);
    assert_eq!(labels(&fixture("const { A, B };\nfunction f(a) { a->$0 }"), true), ["B", "A"]);
    assert_eq!(
        labels(&fixture("//- a.fix\nimport \"b\" : b;\nfunction f() { b:$0 }\n//- b.fix\nvar v, @w;"), true),
        ["v"]
    );
    assert_eq!(labels(&fixture("function f() {}\n$0"), false), ["function", "var", "const", "import", "use"]);
    assert!(labels(&fixture("function f(a) { log($0"), true).is_empty());
    for (fixture, wanted, unwanted) in [
        (fixture("function f(a) { { var gone; } var here; if (a) {\n$0"), "a here f log return true", "gone foreach"),
        (with_shapes("class C: Box { function f() { $0 } }"), "grow name this twice Shape", "secret shout"),
        (with_shapes("function f(s: String) { s.$0 }"), "shout length extract", "parse_int area"),
        (with_shapes("function f(s: $0) {}"), "Box Integer", "log"),
    ] {
        let labels = labels(&fixture, false);
        let is_offered = |word: &str| labels.iter().any(|it| it == word);
        assert!(
            wanted.split(' ').all(is_offered) && !unwanted.split(' ').any(is_offered),
            "{}{labels:?}",
            fixture.text()
        );
    }
}

#[test]
fn signature_help_picks_the_overload_that_has_room() {
    let help = |fixture: Fixture| {
        let signature = fixture.document().signature(fixture.cursor).unwrap();
        (Vec::from_iter(signature.parameters.into_iter().map(|it| it.0)).join(", "), signature.active)
    };
    assert_eq!(help(fixture("function f(a) { array_fill(a, [1, 2], $0")), ("array, off, count, value".into(), 2));
    assert_eq!(help(with_shapes("function f(b: Box) { b.grow($0); }")), ("by: Integer".into(), 0));
    assert_eq!(help(with_shapes("function f(a: Box[]) { a.insert(1, $0); }")), ("off, value".into(), 1));
}

#[test]
fn outline_hints_and_highlights() {
    fn lines(items: &[OutlineItem], depth: usize) -> String {
        items
            .iter()
            .map(|it| format!("{:depth$}{:?} {}\n{}", "", it.kind, it.detail, lines(&it.members, depth + 2)))
            .collect()
    }
    let shapes = fixture(SHAPES);
    assert_snapshot!(lines(&shapes.document().outline(), 0));
    let keywords = shapes.document().highlights().into_iter().filter(|it| it.kind == HighlightKind::Keyword);
    let keywords = Vec::from_iter(keywords.map(|it| &shapes.text()[it.range]));
    assert!(["macro", "class", "constructor", "virtual", "operator", "this"].iter().all(|it| keywords.contains(it)));

    let hinted = fixture("const { A = 2, B };\nfunction main() { array_extract(\"abc\", B, 1); }");
    let hints = hinted.document().inlay_hints(TextRange::up_to(TextSize::of(hinted.text())));
    assert_eq!(Vec::from_iter(hints.iter().map(|it| it.label.as_str())), ["= 3", "count:"]);
    assert_eq!(&hinted.text()[hinted.document().lenses()[0].range], "main");
}

#[test]
fn renaming_follows_one_overload_across_files() {
    let mut fixture = fixture(
        "//- a.fix\nimport \"b\" : b;\nfunction g() { b:f(1); f(); return f#1; }\n//- b.fix\nfunction f() {}\nfunction $0f(a) {}",
    );
    fixture.rename("h").unwrap();
    assert_eq!(fixture.text(), "function f() {}\nfunction h(a) {}");
    assert!(fixture.db.file("/w/a.fix".as_ref()).text(&fixture.db).contains("b:h(1); f(); return h#1;"));
}

#[test]
fn renaming_refuses_where_it_cannot_be_sure() {
    assert_eq!(with_shapes("function f($0a) { return a; }\nfunction g() { twice(1); }").rename("b"), Ok(()));
    let attempts = [
        (with_shapes("function f(b: Box) { b.$0area(); }"), "size"),
        (with_shapes("function f($0a) { return twice(a); }"), "b"),
        (with_shapes("function f($0a) {}"), "this"),
        (with_shapes("function f($0a) {}"), "inner"),
        (with_shapes("function $0f() {}"), "box_grow"),
        (fixture("//- a.fix\nuse \"other\";\nimport \"b\";\n//- b.fix\nvar $0v;"), "w"),
        (fixture("function f($0a) { a a; }"), "b"),
        (fixture("const @function_f_0 = \"F\";\nfunction $0f() {}"), "g"),
        (fixture("function $0f();"), "g"),
        (fixture("function $0f() {}"), "while"),
        (fixture("function $0f(a, b) {}"), "min"),
    ];
    assert_snapshot!(String::from_iter(attempts.map(|(mut fixture, name)| fixture.rename(name).unwrap_err() + "\n")));
}

const LONG: &str = r#"//- long.fix
const @class_BigNumber = "static=zero#0";
const @class_Tiny = "extend=BigNumber,prefix=tn,struct=T";
const @method_BigNumber_add_2 = "(BigNumber): BigNumber";
const @field_Tiny_digits = "Byte[]";
const @static_String_parse_big_1 = "(String): BigNumber";
const @global_biggest_0 = "(): Tiny[]";
const { T_digits, T_SIZE };
// The sum.
function big_number_add(self, other) {}
function big_number_zero() {}
function tn_shrink(self) {}
function string_parse_big(text) {}
function biggest() {}
"#;

#[test]
fn constants_can_describe_a_class() {
    let importer = |body: &str| {
        fixture(&format!("//- a.fix\nuse \"classes\";\nimport \"long\";\nfunction f(t: Tiny) {{ {body} }}\n{LONG}"))
    };
    let bodies = [
        "t.add(t).$0add(t);",
        "$0Tiny::zero();",
        "BigNumber::$0zero();",
        "t.$0digits;",
        "String::$0parse_big(1);",
        "biggest()[0].$0shrink();",
    ];
    assert_snapshot!(String::from_iter(bodies.map(importer).iter().map(|it| format!(
        "{}\n{}",
        definition(it),
        hover(it)
    ))));
    assert_eq!(labels(&importer("t.$0"), false), ["digits", "shrink", "add"]);
    assert_eq!(importer("t.$0add(t);").rename("plus").unwrap_err(), "`add` is found by its name, so it must keep it");
}

#[test]
fn names_in_and_from_macros_are_known() {
    let macros =
        "use \"macros\"; use \"classes\";\nmacro pair(p) { p#_x, p#_y }\nmacro make(&v) { var v = 1, spare; }\n";
    let texts = [
        "macro m() { var (a, b) = f(), c; { var a; } log($0a); }",
        "macro m() { var $t = 1; log($$0t); }",
        "macro m() { $0depth++; }\nfunction f(depth) { m(); }",
        "function f(pair(at)) { return g(pair($0at)); }",
        "function f(pair(at)) { return $0at_y; }",
        "function f() { make(&n); return $0n; }",
        "function f() { make(&n); return $0spare; }",
        "macro m(a) { a#$0_size }",
        "class A { function f(n: $0Byte) {} }",
        "class A { function f() { $0this; } }",
    ];
    let with_macros = |text| fixture(&format!("{macros}{text}"));
    assert_snapshot!(String::from_iter(texts.map(with_macros).iter().map(|it| format!(
        "{}\n{}",
        definition(it),
        hover(it)
    ))));
}

/// Stands in for `classes`, by dropping the heads and braces of classes, modifiers, types and receivers.
const FLATTENER: &str = r#"//- classes.fix
function word(tokens, src, i) { return i < length(tokens) ? array_extract(src, tokens[i + 1], tokens[i + 2]) : ""; }
function process_tokens(fname, tokens, src) {
    for (var i = 0, depth = 0; i < length(tokens);) {
        var text = word(tokens, src, i), dropped = 0;
        if (text == "class") { while (word(tokens, src, i + dropped - 4) != "{" || !dropped) dropped += 4; }
        else if (text == "virtual" || text == "override" || (text == "}" && !depth)) { dropped = 4; }
        else if (text == ":" || word(tokens, src, i + 4) == ".") { dropped = 8; }
        else { depth += (text == "{") - (text == "}"); }
        if (dropped) { array_remove(tokens, i, dropped); } else { i += 4; }
    }
}
"#;

#[test]
fn a_rename_is_confirmed_by_the_processed_code() {
    let renamed = |text: &str, name: &str| {
        let mut fixture = fixture(&format!("//- a.fix\nuse \"classes\";\n{text}\n{FLATTENER}"));
        fixture.rename(name).unwrap();
        fixture.text().lines().nth(1).unwrap().to_owned()
    };
    for text in [
        "class A { function $0old() {} } function f(a: A) { a.old(); }",
        "class $0old { function g() {} } function f(a: old) { a.g(); }",
        "class A { virtual function old() {} } class B: A { override function $0old() {} }",
        // The index cannot tell whose `old` is called, but the processed code can.
        "class A { function $0old() {} } class C {} function f(c: C) { c.old(); }",
    ] {
        assert_eq!(renamed(text, "fresh"), text.replace("$0", "").replace("old", "fresh"));
    }
}

#[test]
fn a_rename_that_changes_the_code_needs_confirming() {
    let program = "use \"assert\";\nfunction f($0count) { assert(count > 0); }";
    let fixture = fixture(&format!("//- a.fix\n{program}\n//- assert.fix\n{}", super::ASSERT));
    let rename = fixture.document().propose_rename(fixture.cursor, "n").unwrap();
    assert_eq!(rename.edits.iter().map(|(_, edits)| edits.len()).sum::<usize>(), 2);
    assert_eq!(
        rename.doubt.unwrap(),
        "fxlab cannot confirm this rename of `count`: `a.fix` would compile to other code"
    );
}
