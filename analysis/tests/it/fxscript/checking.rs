//! Diagnostics and their fixes.

use fxlab_analysis::{Db, Location, diagnostics};
use insta::assert_snapshot;

use super::fixture;
use crate::language::{apply_fixes, draw_examples};

fn drawn(scripts: &[&str]) -> String {
    Vec::from_iter(scripts.iter().map(|script| fixture(script).drawn())).join("\n")
}

#[test]
fn each_example_draws_its_code() {
    assert_snapshot!(draw_examples("fxscript"));
}

#[test]
fn each_fix_clears_its_diagnostic() {
    let more = [
        "//- a.fx\nvar _hp\nset _hp, _hp-1\n",
        "//- a.fx\nl: jumpif A, l\n",
        "//- a.fx\neval A = 1\n",
        "//- a.fx\neval ~1\n",
        "//- a.fx\neval 0b12\n",
        "//- a.fx\nmacro m a\n    eval 1\nendmacro\nm\n",
        "//- a.fx\n@include  b.fx # rules\n//- b.fx\n",
        "//- a.fx\nnop",
    ];
    assert_snapshot!(apply_fixes("fxscript", &more));
}

#[test]
fn one_mistake_gives_one_error() {
    assert_snapshot!(drawn(&[
        "eval 1 +\neval (1, 2)\neval 1,, 2\neval 1]\neval A || 1\neval 7x10\neval 9223372036854775808\neval 1 \\ 2",
        "var 5\nvar a, b\nvar c = 1\ndef X\neval X, a, c\n%l\n$p\n@include\nendmacro",
        "eval \"never closed\neval 1",
        "macro m\n    eval 1\ngoto l\nl:",
        "early\n@include gone.fx\nits-macro\neval ITS_NAME",
        "const ONE 1\neval ONE\n@const key",
        "set late, 1\nvar late\nlate 2\neval gone[1], A[1]",
        "first:\n%done:\nsecond:\n%dome: goto %done",
        "macro m $to\n    goto $to\nendmacro\n%here: m %here",
        "var a[1.5]\neval a[7]",
        "# ROPE\n@def item:rope\neval ROPE",
        "//- a.fx\n@def k\n//- fxlab.toml\nfxscript.defs.k = 'ROPE'\nfxscript.entry = 'go'",
        "//- a.fx\nnop\n//- commands.json\n{\"commands\": 3}",
    ]));
}

#[test]
fn oddities_are_warned_of() {
    assert_snapshot!(drawn(&[
        "eval A == 1 & A == 2, A | 1 + 2\neval 1 / 0, \"a\" + 1, *1.5\nset \"a\", 1, 2",
        "macro twice $x\n    eval !$x\nl:\nendmacro\ntwice 1\ntwice 2, 3",
        "goto l\neval 1\neval 2\nl:",
        "\u{feff}nop\r",
    ]));
}

#[test]
fn what_means_what_it_says_is_left_alone() {
    let scripts = [
        "var p\nset *p, **p\neval *(p + 0), &p + 1, A & 1 == 0, A + 1 & 2, (1 << 2) | 1",
        "set A, A -1\neval (A -1)",
        "macro m $x\n    set A, A + $x\n    eval $x == 1, -($x)\nendmacro\nm 1 - A",
        "goto table + A\ntable: goto table\ngoto table",
        "eval !A # fxlab: allow(not-is-always-one)",
    ];
    scripts.iter().for_each(|script| assert_eq!(fixture(script).drawn(), ""));
}

#[test]
fn an_error_in_a_macro_points_at_the_call_and_at_the_body() {
    let text = "//- a.fx\n@include b.fx\nouter 1\nouter gone\n//- b.fx\nmacro inner $v\n    set hp, $v\nendmacro\n\
        macro outer $v\n    inner $v\nendmacro\n";
    let fixture = fixture(text);
    let describe = |it: &diagnostics::Diagnostic| {
        let related = it.related.iter().map(|to| (&to.message, Location { file: to.file.unwrap(), range: to.range }));
        let related = String::from_iter(related.map(|(message, at)| format!("  {message}, {}\n", fixture.place(at))));
        format!("{}, {}\n{related}", it.message, fixture.place(Location { file: fixture.file, range: it.range }))
    };
    assert_snapshot!(String::from_iter(fixture.diagnostics().iter().map(describe)));
}

#[test]
fn an_included_file_is_checked_through_its_root() {
    let mut fixture = fixture("//- lib/b.fx\neval hp\n//- a.fx\nvar hp\n@include lib/b.fx\n");
    assert_eq!((fixture.codes(), fixture.document().lenses()), (vec![], vec![]));
    let root = fixture.db.file("/w/a.fx".as_ref());
    fixture.db.edit(root, "@include lib/b.fx\n");
    assert_eq!(fixture.codes(), ["undefined-name"]);
}

#[test]
fn unused_names_are_hinted_at() {
    let fixture = fixture("var idle\nvar used\ndef SPARE 1\nmacro never\n    eval used\nendmacro\nlabel:");
    let names = Vec::from_iter(fixture.diagnostics().iter().map(|it| &fixture.text()[it.range]));
    assert_eq!(names, ["idle", "SPARE", "never"]);
}

#[test]
fn the_settings_are_checked() {
    let settings = "//- fxlab.toml\n[fxscript]\ncall-stak = 1\noperand-stack = 0\nmemory.gone = 1\n\
        identifiers.'a b' = 1\ncommands.set = []\ncommands.say = ['text:str']\n";
    assert_snapshot!(fixture(settings).drawn());
}

#[test]
fn an_undeclared_name_can_be_declared() {
    let fixed = |settings: &str, position: usize| {
        let mut fixture = fixture(&format!("//- a.fx\nvar _x\nset health, 100\n{settings}"));
        let fix = fixture.diagnostics()[0].fixes().nth(position).unwrap().clone();
        let file = fix.file.unwrap_or(fixture.file);
        let text = fxlab_analysis::TextEdit::apply(&fix.edits, file.text(&fixture.db));
        fixture.db.edit(file, &text);
        assert_eq!(fixture.drawn(), "", "{text}");
        format!("{}\n{text}\n---\n", fix.title)
    };
    let hosts = [
        "",
        "//- fxlab.toml\n[fxscript]\ncall-stack = 8",
        "//- fxlab.toml\n[fxscript.identifiers]\n[limits]\n",
        "//- fxlab.toml\n[fxscript.identifiers]\nscore = 4 # points\n[limits]\n",
        "//- fxlab.toml\n[fxscript]\nidentifiers.score = 4\n",
        "//- fxlab.toml\nfxscript.identifiers = { score = 4 }\n",
        "//- commands.json\n{ \"identifiers\": [\"score\"] }",
    ];
    assert_snapshot!(fixed("", 0) + &String::from_iter(hosts.map(|host| fixed(host, 1))));
    assert_eq!(fixture("goto nowhere").diagnostics()[0].fixes().count(), 0);
}
