//! The editor's features.

use fxlab_analysis::{Db, TextEdit, TextRange, TextSize};
use insta::assert_snapshot;

use super::fixture;
use crate::fixture::Fixture;

const LIBRARY: &str = "//- vec.fx
is_vec(A point in the *plane*.): ?(v){ type(v) = \"vec\" & (type(v.x) = \"_num\") };
vec + vec(The sum.): ?(a, b){ vec{x: a.x + b.x, y: a.y + b.y} };
vec <*> ?(): ?(v, k){ v };
unit length(Of a side.
    In metres.): 1;
scale(Makes it longer.): ?(v, by){ v <*> by };
";

/// A program that imports the library.
fn program(text: &str) -> Fixture {
    fixture(&format!("//- a.fx\n@vec; {text}\n{LIBRARY}"))
}

#[test]
fn hover_shows_notes_and_candidates() {
    let places = [
        "main(): unit$0length",
        "main(): sc$0ale",
        "main(): 1 +$0 2",
        "main(): v$0ec{x: 1}",
        "main(): scale.x$0",
        "main(): l$0en",
        "main(): _poss$0ible",
        "$te$0xt",
        "fl$0oor(Mine.):",
        "sen$0sor():",
    ];
    let hover = |text: &&str| {
        let fixture = program(text);
        format!("{text}\n{}\n\n", fixture.document().hover(fixture.cursor).expect(text).markdown)
    };
    assert_snapshot!(String::from_iter(places.iter().map(hover)));
}

#[test]
fn definitions_are_found_across_files() {
    let targets = |text| {
        let fixture = program(text);
        Vec::from_iter(fixture.document().definitions(fixture.cursor).into_iter().map(|it| fixture.place(it)))
    };
    assert_eq!(targets("main(): unit$0length"), ["vec.fx:4: unit length"]);
    assert_eq!(targets("? + ?(): 1;\n+ ?(): 2; main(): 1 $0+ 2"), ["vec.fx:2: +", "a.fx:1: +"]);
    assert_eq!(targets("main(): v$0ec{x: 1}"), ["vec.fx:1: vec"]);
    assert_eq!(targets("main(): vec{x: 1}.x$0"), ["vec.fx:2: x", "a.fx:1: x"]);
    assert_eq!(targets("k(): 1;\nmain(): ?(k){ ?(x){ k$0 } }"), ["a.fx:1: k"]);
    assert_eq!(targets("@v$0ec"), ["vec.fx:1: "]);
}

#[test]
fn renaming_a_type_renames_its_validator_and_its_tests() {
    let mut fixture = program("main(): print(is_vec(v$0ec{x: 1}), \"vec\")");
    fixture.rename("arrow").unwrap();
    assert_eq!(fixture.text(), "@vec; main(): print(is_arrow(arrow{x: 1}), \"vec\")\n");
    assert!(!fixture.db.file("/w/vec.fx".as_ref()).text(&fixture.db).contains("vec"));
    assert_eq!(fixture.run(), "_truevec\n");
}

#[test]
fn renaming_follows_blanks_members_and_operators() {
    let main = "main(): print(scale(vec{x: unitlength} <*> 2, 3).x)";
    for (old, new) in [("unitlength", "side length"), ("x:", "across"), ("<*>", "**")] {
        let mut fixture = program(&main.replace(old, &format!("$0{old}")));
        fixture.rename(new).unwrap();
        assert!(fixture.text().contains(new));
        assert_eq!(fixture.run(), "1\n");
    }
}

#[test]
fn renaming_refuses_what_would_change_a_meaning() {
    let attempts = [
        ("a$0(): 1", "a1"),
        ("a$0(): 1", "unitlength"),
        ("a$0(): 1", "print"),
        ("a$0(): t{x: 1}", "is_t"),
        ("a$0(): ?(day count){ a }", "daycount"),
        ("a(): is_v$0ec", "check"),
        ("a(): v$0ec{x: 1}", "pair"),
        ("a(): vec{x$0: 1}", "y"),
        ("a(): pair{fs$0t: 1, snd: 2}", "first"),
        ("a(): 1 <*$0> 2", "-"),
        ("flo$0or():", "down"),
        ("@shared; un$0it(): 1; main(): 1\n//- shared.fx\nshow(): unit\n//- b.fx\n@shared; unit(): 2; main(): 1", "u"),
    ];
    let refusals = attempts.map(|(text, name)| program(text).rename(name).expect_err(text));
    assert_snapshot!(refusals.join("\n"));
}

#[test]
fn completion_offers_what_fits_the_place() {
    let places =
        ["$$0", "@$0", "a(): a.$0", "a(): vec{x: 1, $0}", "vec * $0", "a(): ?(outer){ ?(x){ 1 + $0", "a(no$0te): 1"];
    let offer = |text: &&str| {
        let fixture = program(text);
        let labels = fixture.document().completions(fixture.cursor, false).1.into_iter().map(|item| item.label);
        format!("{text}\n    {}\n", Vec::from_iter(labels).join(", ")).replace("    \n", "")
    };
    assert_snapshot!(String::from_iter(places.iter().map(offer)));
    let fixture = program("a(): unit le$0");
    assert_eq!(&fixture.text()[fixture.document().completions(fixture.cursor, false).0], "unit le");
}

#[test]
fn signature_help_follows_the_innermost_open_call() {
    let active = |text| {
        let fixture = program(text);
        let signature = fixture.document().signature(fixture.cursor)?;
        Some(format!("{}: {}", signature.name, signature.parameters[signature.active].0))
    };
    assert_eq!(active("a(): scale(len({1, 2}), $0").unwrap(), "scale: by");
    assert_eq!(active("a(): scale(len({1, $0}), 2)").unwrap(), "len: items");
    assert_eq!(active("a(): print(1, 2, 3$0)").unwrap(), "print: ...");
    assert_eq!(active("a(): scale(1, 2)$0"), None);
    assert_eq!(active("a(): ?(scale){ scale($0) }"), None);
}

#[test]
fn hints_show_the_grouping_only_where_priorities_would_differ() {
    let rows = [
        "(2 + 3) * 4",
        "2 * 3 + 4",
        "(a = 1) + 2",
        "(-2) ^ 2",
        "-2 * 2",
        "(2 ^ 3) ^ 2",
        "((a < 1 & a) + 2) * 3",
        "a <*> b * c",
    ];
    for shown in rows {
        let bare = shown.replace(['(', ')'], "");
        let fixture = fixture(&bare);
        let hints = fixture.document().inlay_hints(TextRange::up_to(TextSize::of(fixture.text())));
        let edits = Vec::from_iter(hints.into_iter().map(|it| TextEdit::insert(it.offset, it.label)));
        assert_eq!(TextEdit::apply(&edits, &bare), shown);
    }
}

#[test]
fn the_outline_folds_and_lens_follow_the_definitions() {
    let library = fixture(LIBRARY);
    let outline = library.document().outline().into_iter().map(|it| (it.detail, it.members.len()));
    assert_snapshot!(String::from_iter(outline.map(|(detail, members)| format!("{detail} [{members}]\n"))));
    assert_eq!(Vec::from_iter(library.document().folds().iter().map(|it| (it.first_line, it.last_line))), [(3, 4)]);
    assert_eq!((library.document().lenses().len(), fixture("print(1)").document().lenses().len()), (0, 1));
}
