//! What comes from following a model's `vmx` calls: findings, fixes, hints and the list of contexts.

use fxlab_analysis::languages::fx;
use fxlab_analysis::{TextEdit, TextRange, TextSize};
use insta::assert_snapshot;

use crate::fixture::{EXAMPLE, Fixture, model_with};
use crate::language::apply_first_fix;

const MIXER: &str = "vmi(MX, 0, 0, 1, 0, 0);";
const TWO_MAPS: &str = "vmi(CM, 0, 64, 2, 0, 0); vmi(CM, 1, 64, 1, 0, 0);";

/// A model with these statements in `byteupdate`, and these components before its mixer.
fn each_byte(top: &str, statements: &str, components: &str) -> Fixture {
    let text = format!(
        "{top}\nint byteupdate(int c4) {{\n    int i, n;\n    {statements}\n    return 0;\n}}\n\
        int bitupdate(int y, int c0, int bpos, int c4) {{ return 0; }}\n\
        int main() {{\n    int i;\n    {components}\n    {MIXER}\n    return 0;\n}}"
    );
    Fixture::new(&model_with(&text, ""))
}

fn each_bit(top: &str, statements: &str, components: &str) -> Fixture {
    let text = format!(
        "{top}\nint update(int y, int c0, int bpos, int c4) {{\n    int i, n;\n    {statements}\n    return 0;\n}}"
    );
    Fixture::new(&model_with(&text, components))
}

/// The codes for a mixer of 16 contexts that gets the value of `n`.
fn mixing(top: &str, statements: &str) -> Vec<&'static str> {
    each_bit(top, &format!("{statements} vmx(MX, 0, n);"), "vmi(ST, 0, 144, 0, 0, 0); vmi(MX, 0, 0, 16, 0, 0);").codes()
}

fn with_hints(fixture: &Fixture) -> String {
    let mut hints = fixture.document().inlay_hints(TextRange::up_to(TextSize::of(fixture.text())));
    hints.retain(|hint| hint.kind == fxlab_analysis::ide::InlayHintKind::Drive);
    let edits =
        Vec::from_iter(hints.into_iter().map(|hint| TextEdit::insert(hint.offset, format!("‹{}›", hint.label))));
    String::from_iter(
        TextEdit::apply(&edits, fixture.text())
            .lines()
            .filter(|line| line.contains('‹'))
            .map(|line| format!("{line}\n")),
    )
}

#[test]
fn an_index_is_followed_to_its_component_and_lane() {
    let models = [
        each_byte("", "n = 0; vmx(CM, n, 1); vmx(CM, n++, 2); vmx(CM, n, 3);", TWO_MAPS),
        each_byte("int next;", "vmx(CM, next, 1); vmx(CM, next, 2); vmx(CM, ++next, 3); next = 0;", TWO_MAPS),
        each_byte("int maps[3] = {0, 1, 0};", "for (i = 0; i < 3; i++) vmx(CM, maps[i], i);", TWO_MAPS),
        each_byte(
            "int maps[2] = {};",
            "vmx(CM, maps[0], 1);",
            &format!("{TWO_MAPS} for (i = 0; i < 2; i++) maps[i] = 1 - i;"),
        ),
        each_byte("int add(int map, int hash) { return vmx(CM, map, hash); }", "add(0, 1); add(0, 2);", TWO_MAPS),
        each_byte("", "if (c4 & 1) vmx(CM, 0, 1); else vmx(CM + 256, 0, 0); vmx(CM, 0, 2);", TWO_MAPS),
        each_byte("", "if (c4 & 1) vmx(CM, 0, 1); vmx(CM, 0, 2); vmx(CM, c4 & 1, 3);", TWO_MAPS),
        each_bit("", "for (i = 0; i < 2; i++) vmx(DS, 0, c0);", "vmi(DS, 0, 8, 1023, 2, 0);"),
        each_bit(
            "",
            "vmx(DS, 0, c0); vmx(SMC, bpos / 4, c0);",
            "vmi(DS, 0, 8, 1023, 2, 0); vmi(SMC, 0, 1, 0, 0, 0); vmi(SMC, 1, 1, 0, 0, 0);",
        ),
    ];
    assert_snapshot!(String::from_iter(models.iter().map(with_hints)));
}

#[test]
fn hover_and_definition_know_the_one_component() {
    let fixture = each_byte("", "n = 0; n++; vmx(CM, $0n, c4 & 255);", TWO_MAPS);
    let targets =
        fixture.document().definitions(fixture.cursor).into_iter().map(|target| &fixture.text()[target.range]);
    assert_eq!(Vec::from_iter(targets), ["vmi(CM, 1, 64, 1, 0, 0)", "n"]);
    assert_snapshot!(fixture.document().hover(fixture.cursor).unwrap().markdown);
}

#[test]
fn a_wrong_number_of_contexts_is_found() {
    let one = "vmi(CM, 0, 64, 1, 0, 0);";
    let hashed = &format!("vmi(DHS, 0, 4, 8, 0, 2); {MIXER}");
    let models = [
        each_byte("", "if (c4 & 1) vmx(CM, 0, 1); vmx(CM, 0, 2);", one),
        each_byte("", "if (c4 & 1) { vmx(CM, 0, 1); vmx(CM, 0, 2); }", one),
        each_byte("", "i = 0; while (i < 4) { vmx(CM, 0, i); i = i + 2; }", one),
        each_bit("", "vmx(CM, 0, c4);", &format!("{one} {MIXER}")),
        each_bit("", "vmx(CM, 0, c4);", &format!("vmi(CM, 0, 64, 8, 0, 0); {MIXER}")),
        each_bit("", "for (i = 0; i <= 2; i++) vmx(DHS, 0, c0);", hashed),
        each_bit("", "vmx(DHS, 0, c0); if (bpos) vmx(DHS, 0, c0);", hashed),
        each_bit(
            "",
            "vmx(RCM, 0, c4); vmx(SCM, 0, c4);",
            &format!("vmi(RCM, 0, 256, 0, 0, 0); vmi(SCM, 0, 8, 0, 0, 0); {MIXER}"),
        ),
    ];
    assert_snapshot!(String::from_iter(models.iter().map(Fixture::drawn)));
}

#[test]
fn counts_that_cannot_be_told_draw_nothing() {
    let statements = [
        "if (c4 & 1) vmx(CM, 0, 1); if (c4 & 2) vmx(CM, 0, 2); if (!(c4 & 3)) vmx(CM, 0, 3);",
        "for (i = 0; i < (c4 & 1); i++) vmx(CM, 0, i);",
        "if (c4 & 1) { vmx(CM, 0, 1); return 0; } vmx(CM, 0, 2);",
    ];
    for statements in statements {
        assert_eq!(each_byte("", statements, "vmi(CM, 0, 64, 1, 0, 0);").drawn(), "");
    }
    let switched_off = "vmx(CM, 0, 1); if (fancy) vmx(CM, 0, 2); vmx(CM, 1, 3);";
    assert_eq!(each_byte("int fancy;", switched_off, TWO_MAPS).drawn(), "");
}

#[test]
fn a_mixer_context_is_reported_only_if_some_run_leaves_the_range() {
    let leaving = [
        ("", "n = c4 & 31;"),
        ("", "n = (c4 & 15) + 1;"),
        ("", "n = (c4 & 15) - 1;"),
        ("", "n = c4 % 16;"),
        ("", "n = c4 & 255; if (n > 16) n = 16;"),
        ("", "n = 0; if (c4 & 1) n = 3; else if (c4 & 2) n = 20;"),
        ("int min(int a, int b) { return a < b ? a : b; }", "n = min(c4 & 255, 20);"),
        ("int c1, c2;", "if (!bpos) { c2 = c1; c1 = c4 & 255; } n = c2 >> 3;"),
        ("int seen;", "seen = seen * 2 + y; n = (seen & 3) * 8 + bpos;"),
        ("int classes[4] = {0, 16, 2, 3};", "n = classes[c4 & 3];"),
    ];
    for (top, statements) in leaving {
        assert_eq!(mixing(top, statements), ["latent-bad-drive"], "{statements}");
    }
    assert_eq!(mixing("", "n = c0;"), ["bad-drive"]);
    let staying = [
        ("", "n = (c4 & 255) - (c4 & 240);"),
        ("", "n = (c4 & 8) + (~c4 & 8);"),
        ("", "n = c4 & 255; if (n >= 16) return 0;"),
        ("", "n = 0; if ((c4 & 255) < 16) n = c4 & 255;"),
        ("", "n = c4 & 31; if (c4 & 16) n = 0;"),
        ("", "n = (c4 & 255) % 16;"),
        ("int place;", "if (++place >= 16) place = 0; n = place;"),
        ("int length;", "length = y ? length + (length < 60) : 0; n = length >> 2;"),
        ("column 15 96 10 line;", "line = line + c4; n = line >> 8 & 255;"),
    ];
    for (top, statements) in staying {
        assert_eq!(mixing(top, statements), [""; 0], "{statements}");
    }
}

#[test]
fn an_index_is_reported_only_if_some_run_leaves_the_array() {
    let codes = |statements| each_bit("int t[1000] = {};", statements, "vmi(ST, 0, 128, 0, -1, 0);").codes();
    let leaving = [
        "for (i = 0; i <= 1000; i++) t[i] = y;",
        "if (y) for (i = 999; i >= 0; i--) t[i] = t[i - 1];",
        "t[c4 & 1023] = y;",
    ];
    leaving.into_iter().for_each(|statements| assert_eq!(codes(statements), ["latent-index-outside"], "{statements}"));
    let staying = [
        "for (i = 0; i < 1000; i++) t[i] = y;",
        "for (i = 0; i <= 1000; i++) if (i < 1000) t[i] = y;",
        "for (i = 0; i <= 1000; i++) { if (t[i] == 0) return 0; }",
        "n = c4 & 1023; if (n < 1000 && t[n]) return 1;",
    ];
    staying.into_iter().for_each(|statements| assert_eq!(codes(statements), [""; 0], "{statements}"));
}

#[test]
fn the_fix_changes_the_lanes_of_one_component() {
    let three = "vmx(CM, 0, 1); vmx(CM, 0, 2); vmx(CM, 1, 1); vmx(CM, 1, 2); vmx(CM, 1, 3);";
    let second = |lanes: &str| format!("vmi(CM, 0, 64, 2, 0, 0);\n    vmi(CM, 1, 64, {lanes}, 0, 0);");
    let mains = [
        ("", second("256 * 6 + 2")),
        ("", second("0x602")),
        ("", second("5 | 6 << 8")),
        ("enum {LANES = 2};", second("LANES | 6 << 8")),
        ("int lanes[2] = {2, 2};", "for (i = 0; i < 2; i++) vmi(CM, i, 64, lanes[i], 0, 0);".into()),
        ("", "for (i = 0; i < 2; i++) vmi(CM, i, 64, 2, 0, 0);".into()),
        ("int map(int i, int n) { return vmi(CM, i, 64, n, 0, 0); }", "map(0, 2); map(1, 2);".into()),
    ];
    let fixed = mains.map(|(top, main)| apply_first_fix(each_byte(top, three, &main), true).unwrap());
    assert_snapshot!(fixed.concat());
}

#[test]
fn removing_a_context_leaves_a_model_without_findings() {
    let top = "int seen;\nint add(int hash) { return vmx(CM, 0, hash); }";
    let statements = "n = 0;\n    vmx(CM, n, c4); // order 4\n    if (c4 & 1) vmx(CM, 0, 1); else vmx(CM + 256, 0, 0);\n    \
        for (i = 0; i < 2; i++) vmx(CM, 0, i);\n    vmx(CM, 0, ++seen);\n    add(5);\n    add(6);";
    let model = || each_byte(top, statements, "vmi(CM, 0, 64, 7, 0, 0);");
    let original = model();
    let removals = fx::contexts(&original.db, original.file).into_iter().map(|context| {
        let mut fixture = model();
        fixture.apply(&fx::remove_context(&fixture.db, fixture.file, &context).unwrap());
        assert_eq!(fixture.drawn(), "");
        let lines_not_in = |text: &str, other: &str, sign| {
            let lines = text.lines().filter(|line| !line.contains("vmi") && !other.lines().any(|it| it == *line));
            String::from_iter(lines.map(|line| format!("{sign} {line}\n")))
        };
        let (old, new) = (original.text(), fixture.text());
        format!(
            "{}, lane {}\n{}{}",
            &old[context.range],
            context.lane,
            lines_not_in(old, new, '-'),
            lines_not_in(new, old, '+')
        )
    });
    assert_snapshot!(String::from_iter(removals));
}

#[test]
fn lanes_that_fill_slots_are_listed_but_not_removed() {
    let fixture = each_bit("", "vmx(DS, 0, c0); vmx(DS, 0, c4);", "vmi(DS, 0, 8, 1023, 2, 0);");
    let contexts = fx::contexts(&fixture.db, fixture.file);
    assert_eq!(Vec::from_iter(contexts.iter().map(|context| context.lane)), [0, 1]);
    assert_eq!(fx::remove_context(&fixture.db, fixture.file, &contexts[0]), None);
    let example = Fixture::new(EXAMPLE);
    assert_eq!(fx::contexts(&example.db, example.file).len(), 12);
}

#[test]
fn a_column_is_reported_until_main_fills_its_cells() {
    let model = |column: &str, read: &str, main: &str| {
        let update = format!("rows = rows + c4; vmx(SMC, 0, {read});");
        each_bit(&format!("column {column} rows;"), &update, &format!("{main} vmi(SMC, 0, 256, 0, -1, 0);"))
    };
    for (column, main) in [("63 96 10", ""), ("255 96 0", "int i;"), ("3000 96 10", "char i;")] {
        let mut fixture = model(column, "rows >> 16 & 255", main);
        assert_eq!(fixture.codes(), ["fxv-column-memory"]);
        let fix = fixture.diagnostics().iter().find_map(|found| found.fix.clone()).unwrap();
        fixture.apply(&fix.edits);
        assert_eq!(fixture.drawn(), "");
    }
    let too_short = "int i; for (i = 1; i <= 4 * 32; i++) rows = rows + (i % 32 ? 0 : 10);";
    assert_eq!(model("63 96 10", "rows", too_short).codes(), ["fxv-column-memory"]);
    assert_eq!(model("63 96 10", "(rows >> 8 & 255) + (rows >> 24)", "").drawn(), "");
}

#[test]
fn a_model_that_is_too_intricate_to_follow_still_has_its_constants_checked() {
    let helpers = (1..40).map(|n| format!("int f{n}() {{ f{0}(); f{0}(); return 0; }}\n", n - 1));
    let top = format!("int f0() {{ return vmx(SK, 0, 1); }}\n{}", String::from_iter(helpers));
    assert_eq!(each_bit(&top, "f39(); vmx(SK, 1, 0);", "vmi(SK, 0, 0, 0, -1, 0);").codes(), ["bad-drive"]);
}

#[test]
fn the_references_of_a_component_are_its_own_calls() {
    let fixture = each_byte("", "n = 0; vmx(CM, n, 1); v$0mx(CM, n++, 2); vmx(CM, n, 3);", TWO_MAPS);
    let references = fx::component_references(&fixture.db, fixture.file, fixture.cursor);
    let written = Vec::from_iter(references.into_iter().map(|(range, _)| &fixture.text()[range]));
    assert_eq!(written, ["vmi(CM, 0, 64, 2, 0, 0)", "vmx(CM, n, 1)", "vmx(CM, n++, 2)"]);
}
