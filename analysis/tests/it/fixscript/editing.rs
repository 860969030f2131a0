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
