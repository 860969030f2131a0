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
        "int f() {\n    int a = 1, b; // two\n    char c = a;\n    return b = c;\n}",
        "int f(int n) {\n    n++;\n    int a = n, b;\n    return b = a;\n}",
        "int f(int n) {\n    int a;\n    if (n) {\n        short b;\n        return b = n;\n    }\n    return a = 0;\n}",
        "int f(int n) {\n    for (unsigned i = 0; i < 4; i++) n = n + i;\n    return n;\n}",
        "int f(int n) {\n    int i;\n    for (int i = 0; i < 4; i++) n = n + i;\n    return n;\n}",
        "unsigned char low;",
        "uint16_t half;",
        "int f(int n) { unsigned u; u = n; return u; }",
        "int f(uint8_t c) { return c; }",
        "int f(const char *p) { return p[0]; }",
        "int f(int n) { if (n = 4) return 1; return 0; }",
        "int f(int a, int b) { if (a == 1 && b = 2) return 1; return 0; }",
        "int main() { vmi(ST, 0, 144, 0, 0, 0); vmi(MX, 0, 32 + 14 << 24, 1, 0, 0); return 0; }",
        "//- a.pxv\n\tstream 0\n",
        "//- a.pxv\nstream 0\nmodel a.cfg//c\n//- a.cfg\n",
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

#[test]
fn a_declaration_is_not_moved_above_a_use_of_the_global_that_it_hides() {
    let fixture = Fixture::new(&model("int n;\nint f() { n++; int n; return n = 2; }"));
    assert_eq!(fixture.codes(), ["not-in-fx"]);
    assert!(fixture.diagnostics().iter().all(|found| found.fix.is_none()));
}
