//! What programs print, and how they stop.

use fxlab_analysis::program::{self, Failure, RunContext};
use insta::assert_snapshot;

use super::fixture;
use crate::fixture::Fixture;

/// Each row is an expression and how it is shown.
fn assert_values(definitions: &str, rows: &[(&str, &str)]) {
    for (expression, shown) in rows {
        let program = format!("$math; $list; $text; {definitions} main(): print({expression})");
        assert_eq!(fixture(&program).run(), format!("{shown}\n"), "{expression}");
    }
}

#[test]
fn blanks_within_tokens_are_ignored() {
    let rows =
        [("1 2 . 5 e - 1", "1.25"), ("1.e", "'undefined'"), ("a b", "7"), ("1 /\n= 2", "_true"), ("_ in f", "_inf")];
    assert_values("ab(): 7;", &rows);
}

#[test]
fn a_file_is_an_expression_if_it_can_be() {
    assert_eq!(fixture("print(\"a): (b\")").run(), "a): (b\n");
    assert_eq!(fixture("?(x): { print(x) }(2)").run(), "2\n");
    assert_eq!(fixture("main(): 1\n= ?(x): { print(x) }(3)").run(), "3\n");
    assert_eq!(fixture("main(it's \"(a)): print(1)").run(), "1\n");
    assert_eq!(fixture("\u{feff}main(): print\n(\"): \")").run(), "): \n");
}

#[test]
fn built_ins_check_their_arguments() {
    let (bad, outside) = ("'Bad argument'", "'Index out of range'");
    let rows = [
        ("at({1}, _nan)", outside),
        ("at({1}, 1e300)", outside),
        ("at(\"a\", \"0\")", bad),
        ("slice(\"añb\", 1, 3)", "ñb"),
        ("slice({1, 2}, 2, 1)", outside),
        ("range(0, _inf)", bad),
        ("range(3, 1)", "{}"),
        ("map({}, 1)", bad),
        ("map({1}, mod)", "{'Wrong number of arguments'}"),
        ("filter({_true, _possible, 1}, ?(x){ x })", "{_true}"),
        ("fold({}, 5, mod)", "5"),
        ("reverse(\"ab\")", bad),
        ("split(\"a\", \"\")", bad),
        ("split(\"\", \",\")", "{\"\"}"),
        ("chars(\"\")", "{}"),
        ("join({\"a\", {\"b\"}, 'c'}, \"-\")", "a-{\"b\"}-'c'"),
        ("map({\"-1.5e-1\", \"1.\", \"+1\", \"1 \"}, ?(s){ type(num(s)) })", "{\"_num\",\"_err\",\"_err\",\"_err\"}"),
        ("{pair{snd: 1, fst: 2}, pair{fst: 1}, is_pair(1)}", "{pair{snd:1,fst:2},'Create object error',_false}"),
        ("pi(1)", "'Not a function'"),
    ];
    assert_values("", &rows);
}

#[test]
fn sorting_is_stable_at_every_length() {
    for length in 0..20 {
        let mut numbers = Vec::from_iter(0..length);
        numbers.sort_by_key(|number| number * 7 % 5);
        let shown = format!("{{{}}}", Vec::from_iter(numbers.iter().map(u32::to_string)).join(","));
        let sort = format!("sort(range(0, {length}), ?(a, b){{ mod(a * 7, 5) < mod(b * 7, 5) }})");
        assert_values("", &[(&sort, &shown)]);
    }
}

#[test]
fn own_definitions_replace_built_ins_and_leave_the_others_alone() {
    let own = "_num + _num(): ?(a, b){ \"own\" }; _num = _num(): ?(a, b){ _false }; str(): ?(x){ 0 }; floor(): 1; \
        _str * _str(): 3; ? = _str(): ?(a, b){ 0 }; _list = ?(): ?(a, b){ 1 };";
    let rows = [
        ("1 + 2", "own"),
        ("{1 = 1, {1} /= {1}}", "{_false,_false}"),
        ("join({mod(7, 4)}, \"\")", "3"),
        ("\"a\" * \"b\"", "'Not a function'"),
        ("{} = \"\"", "'_list=_str is undefined.'"),
    ];
    assert_values(own, &rows);
}

#[test]
fn a_list_that_grows_in_place_changes_no_other() {
    let own = "both(): ?(xs){ {xs + {1}, xs + {2}, xs} }; head(): ?(xs){ slice(xs, 0, 1) + {9} };";
    let rows = [("both({0})", "{{0,1},{0,2},{0}}"), ("head({1, 2})", "{1,9}"), ("slice({1, 2}, 1, 2) + {3}", "{2,3}")];
    assert_values(own, &rows);
}

fn run_within(limits: &str, program: &str) -> String {
    Fixture::new(&format!("//- a.fx\n{program}\n//- fxlab.toml\n[limits]\n{limits}\n")).run()
}

#[test]
fn calls_and_operators_in_tail_position_take_no_stack() {
    let program = "_num -> _num(): ?(n, sum){ n = 0: sum, _true: (step(n, sum)) };
        step(): ?(n, sum){ n - 1 -> (sum + n) }; main(): print(100000 -> 0)";
    assert_eq!(run_within("stack-kib = 1\nmemory-mib = 1", program), "5000050000\n");
}

#[test]
fn other_calls_nest_ten_thousand_deep_also_through_built_ins_and_validators() {
    let own = "down(): ?(n){ n = 0: 0, _true: 1 + at(map({n - 1}, down), 0) };
        is_link(): ?(it){ it.n = 0: _true, _true: type(link{n: it.n - 1}) = \"link\" };";
    assert_values(own, &[("down(10000)", "10000"), ("link{n: 10000}", "link{n:10000}")]);
}

#[test]
fn values_nest_deeper_than_any_stack() {
    let own = "wrap(): ?(x, n){ n = 0: x, _true: wrap({x}, n - 1) }; deep(): wrap({}, 200000);";
    assert_values(own, &[("deep = deep, len(str(deep))", "_true400002")]);
}

#[test]
fn building_and_walking_a_list_take_linear_steps() {
    let own = "build(): ?(xs, n){ n = 0: xs, _true: build(xs + {n}, n - 1) };
        sum(): ?(xs){ xs = {}: 0, _true: sum(slice(xs, 1, len(xs))) + at(xs, 0) };";
    assert_values(own, &[("sum(build({}, 50000))", "1250025000")]);
}

#[test]
fn faults_name_their_place_and_cause() {
    let twice = "twice(): ?(x, n){ n = 0: x, _true: twice({x, x}, n - 1) };\nwide(): twice(1, 60);\n";
    let runs = [
        ("", "a(): b + 1;\nb(): a;\nmain(): {print(1), a}".to_owned()),
        ("", "a(): 1".into()),
        ("stack-kib = 1", "f(): ?(n){ 1 + f(n) };\nmain(): f(1)".into()),
        ("program-steps = 1000", "f(): ?(n){ f(n) };\nmain(): f(1)".into()),
        ("program-steps = 1000", format!("{twice}main(): wide = wide")),
        ("memory-mib = 1", format!("{twice}main(): str(wide)")),
        ("printed-kib = 1", format!("{twice}main(): print(wide)")),
        ("memory-mib = 1", "f(): ?(s){ f(s + s) };\nmain(): f(\"a\")".into()),
        ("", "$list;\nmain(): range(0, 1e300)".into()),
    ];
    assert_snapshot!(Vec::from_iter(runs.iter().map(|(limits, program)| run_within(limits, program))).join("\n"));
}

#[test]
fn a_cancelled_run_stops() {
    let (fixture, options) = (fixture("f(): ?(n){ f(n) }; main(): f(1)"), vm::Options::default());
    options.cancel.cancel();
    let mut printed = Vec::new();
    let console = vm::Console::new(&mut printed, options.limits);
    let context = RunContext { options: &options, console, sample: &[], folders: None };
    let ran = program::run(&fixture.db, fixture.file, fxlab_analysis::languages::standard_fx::run, context);
    assert!(matches!(ran, Err(Failure::Stopped(stop)) if stop.cause == vm::Cause::Cancelled));
}
