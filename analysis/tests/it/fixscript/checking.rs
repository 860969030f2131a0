//! Diagnostics, fixes, roots and settings.

use fxlab_analysis::language::Language;
use fxlab_analysis::{Db, diagnostics};
use insta::assert_snapshot;

use super::fixture;
use crate::language::{apply_fixes, draw_examples};

fn drawn(texts: &[&str]) -> String {
    texts.iter().map(|text| fixture(text).drawn()).collect()
}

#[test]
fn each_example_draws_its_code() {
    assert_snapshot!(draw_examples("fixscript"));
}

#[test]
fn each_fix_clears_its_diagnostic() {
    let more = [
        "//- a.fix\nfunction main() { log(1) }",
        "//- a.fix\nfunction main() { log([1, 2,]); }",
        "//- a.fix\nfunction f(count) { return cuont; }",
        "//- a.fix\nfunction f(a) { return f; }",
        "//- a.fix\n\u{feff}function main() {}",
    ];
    assert_snapshot!(apply_fixes("fixscript", &more));
}

#[test]
fn one_mistake_of_syntax_is_one_error() {
    assert_snapshot!(drawn(&[
        "function f(a) {\nif (a {\nlog(1);\n}\n}",
        "function f(a) {\nlog(a;\nlog(a);\n}",
        "function f() {\nlog(1);\nfunction g() { f(); }",
        "function f() { log(\"a\\qb\"); log(2); }",
        "function f() { log(\"open);\nlog('abcde');\nlog(1.);\n}",
        "function f(a) { while (a) var b; }",
        "function f(a) { return {a + 1: 2}; }",
        "function f(a) { return {a > 0 ? 1 : 2}; }",
        "function f() {};",
        "function f() { function g() {} }",
        "class Point { var x; }",
        "var count = 1;",
    ]));
}

#[test]
fn names_are_checked_as_the_reference_does() {
    assert_snapshot!(drawn(&[
        "function f(a) { { var a; } }",
        "function f() { var a = a; }",
        "function f() {}\nfunction f() {}\nfunction f(a) {}",
        "const A = B;\nconst B = 1.5;\nconst { C = B };",
        "function min(a) {}\nfunction f() { min(1); }",
        "function f() { return log#1; }",
        "function f() { return sqrt(1, 2); }",
        "function f() { var (a, b) = abs(1); }",
        "var g;\nfunction f(a) { (a, g) = f(1); a = a[] = 1; }",
        "function f() { draw(1, 2); }",
        "//- a.fix\nimport \"b\";\nimport \"c\" : c;\nimport \"b\";\nfunction f() { c:both(); both(); own(); c:f(); }\n\
        //- b.fix\nfunction both() {}\nfunction @own() {}\n//- c.fix\nfunction both() {}",
        "import \"../b\";\nimport \"c.fix\";\nfunction f() { from_there(); }",
    ]));
}

#[test]
fn hints_go_to_what_only_this_file_could_use() {
    let text = "const @ALONE = 1;\nconst @note = \"for a processor\";\nconst { @FIRST, @SECOND };\nvar @hidden, shown;\n\
        function @helper(spare) { var unused, _meant; var (a, b) = main(); }\nfunction main() {}";
    let fixture = fixture(text);
    let unused = Vec::from_iter(fixture.diagnostics().iter().map(|it| &fixture.text()[it.range]));
    assert_eq!(unused, ["ALONE", "hidden", "helper", "unused"]);
}

#[test]
fn the_root_is_the_nearest_folder_in_which_all_imports_resolve() {
    let files = "//- app/ui/a.fix\nimport \"util\";\nimport \"ui/b\";\nfunction main() { log(WHERE); }\n\
        //- app/ui/b.fix\n//- app/ui/util.fix\nconst WHERE = \"ui\";\n//- app/util.fix\nconst WHERE = \"app\";\n\
        //- ui/b.fix\n//- util.fix\nconst WHERE = \"top\";\n";
    assert_eq!(fixture(files).run(), "app\n");
    assert_eq!(fixture(&format!("{files}//- fxlab.toml\n[fixscript]\nroot = \".\"")).run(), "top\n");
}

#[test]
fn an_import_that_appears_or_changes_is_noticed() {
    let mut fixture = fixture("import \"b\";\nfunction main() { f(); }");
    assert_eq!(fixture.codes(), ["missing-part"]);
    for (text, codes) in [("function f(a) {}", &["no-such-overload"][..]), ("function f() {}", &[])] {
        fixture.disk.write("/w/b.fix", text);
        fixture.db.refresh();
        assert_eq!(fixture.codes(), codes);
    }
}

#[test]
fn each_file_of_a_cycle_has_the_error() {
    let fixture = fixture("//- a.fix\nimport \"b\";\n//- b.fix\nimport \"a\";\n//- c.fix\nimport \"a\";");
    let codes = |name: &str| {
        Vec::from_iter(diagnostics::of(&fixture.db, fixture.db.file(name.as_ref())).iter().map(|it| it.code.name))
    };
    assert_eq!(["/w/c.fix", "/w/b.fix", "/w/a.fix"].map(codes), [vec![], vec!["import-cycle"], vec!["import-cycle"]]);
}

#[test]
fn an_error_that_an_import_has_only_under_this_root_is_shown_here() {
    let files = "//- a.fix\nimport \"lib/b\";\n//- lib/b.fix\nimport \"c\";\n//- lib/c.fix\n";
    assert_eq!(fixture(files).codes(), ["broken-part"]);
}

#[test]
fn host_functions_check_and_fail_when_run() {
    let files = "//- a.fix\nimport \"b\";\nfunction main() { var (r, e) = beep(1); log(e); draw(1, 2); tick(); }\n\
        //- b.fix\nfunction tick();\n//- fxlab.toml\n[fixscript]\nhost-functions = [\"draw(x, y)\", \"beep#1\"]";
    let expected = "native function beep#1 is not present (a.fix:2)\n\
        error: native function draw#2 is not present\nin main#0 (a.fix:2), at a.fix:2: draw(1, 2)\n  in main#0, at a.fix:2: draw(1, 2)\n";
    assert_eq!((fixture(files).codes(), fixture(files).run()), (vec![], expected.into()));
    assert_snapshot!(fixture("//- fxlab.toml\n[fixscript]\nhost-functions = [\"draw\"]\nrot = \".\"").drawn());
}

#[test]
fn the_language_fix_is_left_alone() {
    let is_claimed = |text| {
        let fixture = fixture(text);
        Language::claiming(&fixture.db, fixture.file).is_some()
    };
    assert!(["", "/* note */ use \"classes\";", "function main() {}"].into_iter().all(is_claimed));
    assert!(!["// note\nmodule Main;\nmain : IO ();", "import Std;"].into_iter().any(is_claimed));
}

#[test]
fn the_root_can_be_several_folders() {
    let mut fixture = fixture(
        "//- app/a.fix\nimport \"io/file\";\nimport \"util\";\nfunction main() { log(SIZE); log(NAME); }\n\
        //- one/util.fix\nconst NAME = 1;\n//- two/util.fix\nconst NAME = 2;\n//- two/io/file.fix\nconst SIZE = 7;\n\
        //- fxlab.toml\nfixscript.root = ['app', 'one', 'two']\n",
    );
    assert_eq!((fixture.codes(), fixture.run().as_str()), (vec![], "7\n1\n"));
    fixture.disk.write("/w/app/util.fix", "const OTHER = 0;");
    fixture.db.refresh();
    assert_eq!(fixture.codes(), ["undefined-name"]);
}

#[test]
fn host_functions_can_be_patterns() {
    let fixture = fixture(
        "//- a.fix\nfunction main() { $0gui_open(1); gui_open(); io_read_all(); io_read(); }\n\
        //- fxlab.toml\nfixscript.host-functions = ['gui_*', 'io_*_*']\n",
    );
    let unknown = Vec::from_iter(fixture.diagnostics().iter().map(|it| &fixture.text()[it.range]));
    assert_eq!(unknown, ["io_read"]);
    assert!(fixture.document().hover(fixture.cursor).unwrap().markdown.contains("function gui_open(a1)"));
}

#[test]
fn a_fix_declares_an_unknown_function() {
    let mut fixture = fixture("function main() { var x; draw_line(x, x, 1); }");
    fixture.apply(&fixture.diagnostics()[0].fix.clone().unwrap().edits);
    assert!(fixture.text().ends_with("}\n\nfunction draw_line(x, value2, value3);\n"), "{}", fixture.text());
    assert_eq!(fixture.drawn(), "");
}

#[test]
fn a_missing_standard_processor_says_where_it_comes_from() {
    assert!(fixture("use \"classes\";").drawn().contains("the standard processors come with FixScript"));
    assert!(!fixture("use \"shaders\";").drawn().contains("standard"));
}
