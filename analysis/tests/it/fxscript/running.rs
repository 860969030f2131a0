//! What scripts print, and how they fail. Each printed value is the Go runtime's.

use insta::assert_snapshot;

use super::fixture;

/// `;` stands for a line end, in both.
#[track_caller]
fn assert_prints(script: &str, printed: &str) {
    assert_eq!(fixture(&script.replace("; ", "\n")).run(), printed.replace("; ", "\n") + "\n");
}

#[test]
fn floats_behave_as_in_go() {
    assert_prints("eval !1.5, ^1.5, -0.0, 1.5 % 1, 2.5 << 1, 7.5 == 7.5", "1; -2; -0.0; 0.0; 4.0; 1.0");
    assert_prints(
        "eval 1.0 / A, -1.0 / A, 0.0 / A, 1000000.0 * 1000000000 * 1000000",
        "inf; -inf; NaN; 1000000000000000000000.0",
    );
    assert_prints("set A, 1.0 / A; eval A; set A, 0.0 / 0; eval A", "-9223372036854775808; -9223372036854775808");
}

#[test]
fn constants_and_variables_give_the_same() {
    for operator in "* / % + - & | ^ << >> < > <= >= == !=".split(' ') {
        for (left, right) in [(-7, 2), (i64::MAX, 64), (5, 5)] {
            let script =
                format!("var b\nset A, {left}\nset b, {right}\neval A {operator} b, {left} {operator} {right}");
            let printed = fixture(&script).run();
            assert!(
                matches!(Vec::from_iter(printed.lines())[..], [run, folded] if run == folded),
                "{script}\n{printed}"
            );
        }
    }
}

#[test]
fn a_name_that_is_declared_again_keeps_the_count_of_cells() {
    assert_prints("var a; var a; var b; set a, 7; eval b", "7");
    assert_prints("var a[2]; var a[4]; var b; set a[2], 5; eval &a, &__a_3, b", "16777218; 16777221; 5");
    assert_prints("var a[3]; def X a[2]; var a; set X, 4; eval *16777218", "4");
}

#[test]
fn a_label_counts_as_0_in_a_size() {
    assert_prints("nop; nop; l:; var a[l]; var b; eval &b - &a", "1");
}

#[test]
fn a_macro_is_only_tokens() {
    assert_prints("macro m; eval 1 = ~ 7x10; endmacro; eval 2", "2");
    assert_prints("macro m $a $op; $a:; %$a: eval %$a $op 3; endmacro; nop; m ,here,, *, 9", "3");
    assert_prints("macro m; inner:; %x: eval %x; endmacro; outer: m; %x: eval outerx, innerx", "0; 1; 0");
}

#[test]
fn surplus_arguments_are_not_evaluated() {
    assert_prints("nop 1 / 0; jumpIf 0, -1; pop A; eval 1; call 100; eval 2", "1");
}

#[test]
fn any_address_can_be_written() {
    assert_prints("set -5, 1; set 1 << 40, 2; set 5000, 3; eval *-5, *(1 << 40), *5000, *5001", "1; 2; 3; 0");
}

#[test]
fn a_test_ends_at_its_expectations() {
    assert_eq!(fixture("//- a.fxt\n@def it\neval it\n--- EXPECT ---\n\"hello").run(), "\"hello world!\"\n");
}

#[test]
fn the_host_comes_from_the_settings_or_else_from_commands_json() {
    let script = "//- a.fx\neval 1\nstart: roll luck, 2.5\neval &luck\n";
    let json = r#"//- commands.json
{"commands": [{"name": "roll", "args": [{"name": "to", "type": "identifier"}, {"name": "n", "type": "number"}]},
  {"name": "eval"}], "identifiers": ["hp", "luck"]}"#;
    assert_eq!(fixture(&format!("{script}{json}")).run(), "1\nroll 2, 2.5\n2\n");
    let table = "//- fxlab.toml\n[fxscript]\nentry = 'start'\nmemory.luck = 7\nidentifiers.luck = 9\n\
        commands.roll = ['a:any', 'b:int']\n";
    assert_eq!(fixture(&format!("{script}{table}{json}")).run(), "roll 7, 2\n9\n");
}

#[test]
fn faults_name_their_place_and_the_calls() {
    let scripts = [
        "macro share $n\n    eval 10 / $n\nendmacro\neval 1\ncall split\nsplit: share A",
        "var a[3]\nset A, 3\neval a[A]",
        "eval 1.5 % A",
        "eval 1 << A - 1",
        "goto A - 1",
        "eval \"a\" == \"a\"",
        "l: push 1\ngoto l",
        "//- a.fx\nl: call l\n//- fxlab.toml\nfxscript.call-stack = 2",
        "//- a.fx\nl: goto l\n//- fxlab.toml\nlimits.program-steps = 1000",
        "//- a.fx\nl: set A, A - 1\nset A + 0, 1\ngoto l\n//- fxlab.toml\nlimits.memory-mib = 1",
    ];
    assert_snapshot!(scripts.map(|script| fixture(script).run()).join("\n"));
}
