//! The example of each of FX's codes draws that code, and each fix clears what it fixes.

use fxlab_analysis::diagnostics::Code;
use fxlab_analysis::languages::fx::Role;
use insta::assert_snapshot;

use crate::fixture::{Fixture, model, model_with};
use crate::language::apply_first_fix;

fn codes() -> impl Iterator<Item = &'static Code> {
    [
        Code::shared(),
        fxlab_analysis::languages::fx::LANGUAGE.codes(),
        fxlab_analysis::languages::fx::pxv::LANGUAGE.codes(),
    ]
    .into_iter()
    .flatten()
    .copied()
}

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
    let drawn = String::from_iter(codes().filter_map(|code| Some(example(code)?.draw_first(code))));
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
    let apply = |fixture: Fixture| {
        let is_whole = fixture.file.path(&fixture.db).extension().is_some_and(|it| it != "pxv" && it != "toml");
        apply_first_fix(fixture, is_whole)
    };
    let rewrites = String::from_iter(codes().filter_map(example).chain(more).filter_map(apply));
    assert_snapshot!(rewrites);
}

#[test]
fn no_two_codes_share_a_name() {
    let names = std::collections::BTreeSet::from_iter(fxlab_analysis::languages::ALL.codes().map(|code| code.name));
    assert_eq!(names.len(), fxlab_analysis::languages::ALL.codes().count());
}
