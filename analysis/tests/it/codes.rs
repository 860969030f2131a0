//! The example of each code draws that code, and each fix clears what it fixes.

use fxlab_analysis::diagnostics::Code;
use fxlab_analysis::fx::Role;
use insta::assert_snapshot;

use crate::fixture::{Fixture, model, model_with};

fn example(code: &Code) -> Option<Fixture> {
    let (name, text) = code.example?;
    let fixture = Fixture::new(&format!("//- {name}\n{text}\n"));
    if !name.ends_with(".cfg") || fixture.role() != Role::Model {
        return Some(fixture);
    }
    let components = match ["MX", "SMC", "DHS", "CM"].into_iter().find(|kind| text.contains(&format!("vmx({kind}"))) {
        Some("SMC") => "vmi(SMC, 0, 256, 0, -1, 0);",
        Some("DHS") => "vmi(DHS, 0, 4, 8, -1, 1);",
        Some("CM") => "vmi(CM, 0, 1, 1, 0, 0); vmi(MX, 0, 0, 1, 0, 0);",
        _ => "vmi(ST, 0, 128, 0, -1, 0);",
    };
    Some(Fixture::new(&model_with(text, components)))
}

#[test]
fn each_example_draws_its_code() {
    let (mut drawn, mut missing) = (String::new(), Vec::new());
    for (code, fixture) in Code::all().filter_map(|code| Some((code, example(code)?))) {
        let found = fixture.diagnostics().iter().find(|it| it.code == code);
        missing.extend(found.is_none().then(|| (code.name, fixture.drawn())));
        drawn += &fixture.annotate(found.map(|it| (it.range, format!("{}: {}", code.name, it.message))));
    }
    assert_eq!(missing, []);
    assert_snapshot!(drawn);
}

#[test]
fn each_fix_clears_its_diagnostic_and_adds_no_error() {
    let more = [
        "/* one\n   two */ int used;",
        "int f(int n) { n <<= n + 1; return n; }",
        "int f(int n) { n -= n - 1; return n; }",
        "int f() { int n = 4; return n; }",
        "int cells[4];",
        "int f(void) { return 0; }",
        "unsigned int size;",
        "int f(int n) { return n }",
        "enum {A B};",
        "//- a.pxv\nstream 0\nmodel\ta.cfg\n//- a.cfg\n",
    ];
    let more = more.map(|text| Fixture::new(&if text.starts_with("//- ") { text.into() } else { model(text) }));
    let mut rewrites = String::new();
    for mut fixture in Code::all().filter_map(example).chain(more) {
        let Some(fixed) = fixture.diagnostics().iter().find(|it| it.fix.is_some()).cloned() else { continue };
        let count = |fixture: &Fixture| fixture.diagnostics().iter().filter(|it| it.code == fixed.code).count();
        let (before, old_count, old_codes, fix) =
            (fixture.text().to_owned(), count(&fixture), fixture.codes(), fixed.fix.as_ref().unwrap());
        fixture.apply(&fix.edits);
        assert!(count(&fixture) < old_count, "{before}\n{}", fixture.drawn());
        if !fixture.file.path(&fixture.db).to_string_lossy().ends_with(".pxv") && fixed.code.name != "unknown-setting" {
            assert!(fixture.codes().iter().all(|code| old_codes.contains(code)), "{before}\n{}", fixture.drawn());
        }
        let lines_not_in = |text: &str, other: &str, sign| {
            String::from_iter(
                text.lines().filter(|line| !other.lines().any(|it| it == *line)).map(|line| format!("{sign} {line}\n")),
            )
        };
        rewrites += &format!(
            "{}\n{}{}\n",
            fix.title,
            lines_not_in(&before, fixture.text(), '-'),
            lines_not_in(fixture.text(), &before, '+')
        );
    }
    assert_snapshot!(rewrites);
}

#[test]
fn no_two_codes_share_a_name() {
    let names = std::collections::BTreeSet::from_iter(Code::all().map(|code| code.name));
    assert_eq!(names.len(), Code::all().count());
}
