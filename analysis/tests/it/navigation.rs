//! The features that are written once, against the symbol index.

use fxlab_analysis::ide::{Calls, HighlightKind};
use insta::assert_snapshot;

use crate::fixture::Fixture;

/// Its last function is half typed.
const SOURCE: &str = "\
// How many so far.
// Never negative.
int count;
enum {LOW = 250, HIGH};    // the bounds
short cells[HIGH] = {};
record width;

int bump(int count) {
    return count + 1;
}

int update(int y, int c0, int bpos, int c4) {
    count = bump(bump(count));
    if (y) {
        cells[count] = 0x47494638 +
    }
";

/// With the cursor at the start of the first `place`.
fn at(place: &str) -> Fixture {
    Fixture::new(&SOURCE.replacen(place, &format!("$0{place}"), 1))
}

#[test]
fn hovers() {
    let hover = |place| format!("{place}:\n{}\n\n", at(place).document().hover(at(place).cursor).unwrap().markdown);
    assert_snapshot!(
        ["count = ", "HIGH]", "cells[count", "bump(bump", "update", "bpos", "short", "record", "0x47"]
            .map(hover)
            .concat()
    );
}

#[test]
fn built_ins_have_hovers() {
    for (name, expected) in
        [("RESET", "RESET = -2 (0xfffffffe)"), ("DHS", "DHS = 11 (0xb)"), ("printf", "printf(format, ...)")]
    {
        let fixture = Fixture::new(&format!("int f() {{ return $0{name}; }}"));
        let markdown = fixture.document().hover(fixture.cursor).unwrap().markdown;
        assert!(markdown.starts_with(&format!("```fx\n{expected}\n```\n\n")) && markdown.len() > 80, "{markdown}");
    }
}

#[test]
fn a_comment_stays_text_in_a_hover() {
    let fixture = Fixture::new("// ![x](http://a/b.png) [y](command:z) <img src=c>\nint $0n;");
    let markdown = fixture.document().hover(fixture.cursor).unwrap().markdown;
    assert_eq!(markdown, "```fx\nint n\n```\n\n\\!\\[x\\](http://a/b.png) \\[y\\](command:z) \\<img src=c\\>");
}

#[test]
fn references_respect_shadowing() {
    let fixture = at("count = ");
    let references = fixture.document().occurrences(fixture.cursor);
    assert_snapshot!(fixture.annotate(references.into_iter().map(|(range, access)| (range, format!("{access:?}")))));
    let inner = at("count + 1");
    assert_eq!(
        usize::from(inner.document().definitions(inner.cursor)[0].range.start()),
        SOURCE.find("count) {").unwrap()
    );
}

#[test]
fn rename_changes_one_symbol() {
    let mut fixture = at("count = ");
    fixture.rename("total").unwrap();
    assert_eq!((fixture.text().matches("total").count(), fixture.text().matches("count").count()), (4, 2));
}

#[test]
fn rename_refuses_what_would_change_the_meaning() {
    let refusal = |(place, name)| format!("{}\n", at(place).document().rename(at(place).cursor, name).unwrap_err());
    let names = ["cells", "bpos", "table", "MX", "read", "main", "2x"].map(|name| ("count = ", name));
    assert_snapshot!(
        names.into_iter().chain([("update", "other"), ("return", "other")]).map(refusal).collect::<String>()
    );
}

#[test]
fn outline() {
    let fixture = Fixture::new(SOURCE);
    assert_snapshot!(fixture.annotate(
        fixture.document().outline().into_iter().map(|it| (it.name_range, format!("{:?} {}", it.kind, it.detail)))
    ));
}

#[test]
fn call_hierarchy() {
    let counts = |calls: Calls| Vec::from_iter(calls.into_iter().map(|(function, calls)| (function.name, calls.len())));
    let (callee, caller) = (at("bump"), at("update"));
    assert_eq!(counts(callee.document().incoming_calls(callee.cursor)), [("update".into(), 2)]);
    assert_eq!(counts(caller.document().outgoing_calls(caller.cursor)), [("bump".into(), 2)]);
    assert_eq!(counts(callee.document().outgoing_calls(callee.cursor)), []);
}

#[test]
fn folds() {
    let folds = Fixture::new(SOURCE).document().folds();
    assert_eq!(
        Vec::from_iter(folds.iter().map(|it| (it.first_line, it.last_line, it.is_comment))),
        [(0, 1, true), (7, 8, false), (13, 14, false)]
    );
}

#[test]
fn selections_grow_outwards() {
    let fixture = at("count));");
    let texts = Vec::from_iter(fixture.document().selections(fixture.cursor).into_iter().take(4).map(|it| &SOURCE[it]));
    assert_eq!(texts, ["count", "(count)", "bump(count)", "(bump(count))"]);
}

#[test]
fn highlighting_tells_names_apart() {
    let fixture = Fixture::new("int n; // note\nint f(int p) { n = p + MX; return f('a'); }");
    let label = |kind| match kind {
        HighlightKind::Name { kind, access, is_built_in, .. } => {
            format!("{kind:?} {access:?}{}", if is_built_in { " built in" } else { "" })
        }
        other => format!("{other:?}"),
    };
    assert_snapshot!(
        fixture.annotate(fixture.document().highlights().into_iter().map(|it| (it.range, label(it.kind))))
    );
}

#[test]
fn a_member_keeps_to_its_own_comment() {
    let text = "enum {S = 6, FLAG = 256}; // S counts contexts\n// N is the last byte\n// H is the last hash\nenum {N, H};\n\
        enum {LEFT, RIGHT}; // sides\nenum {\n    A, B, // the second\n    C, // the third,\n       // at length\n    D\n};";
    let comment = |name: &str| {
        let declared = text.rfind(&format!("{{{name}")).or(text.rfind(&format!(" {name}"))).unwrap();
        let fixture = Fixture::new(text);
        let markdown = fixture.document().hover((declared as u32 + 1).into()).unwrap().markdown;
        markdown.rsplit("```").next().unwrap().trim().to_owned()
    };
    assert_eq!(
        ["S", "FLAG", "N", "H", "RIGHT", "A", "B", "D"].map(comment),
        ["S counts contexts", "", "N is the last byte", "H is the last hash", "sides", "", "the second", ""]
    );
}

#[test]
fn the_tag_of_an_enum_lists_its_members() {
    let fixture = Fixture::new("enum Si$0de {LEFT = 2, RIGHT};");
    let markdown = fixture.document().hover(fixture.cursor).unwrap().markdown;
    assert_eq!(markdown, "```fx\nenum Side {\n    LEFT = 2,\n    RIGHT = 3,\n}\n```");
}
