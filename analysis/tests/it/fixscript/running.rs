//! What the cases of the reference leave out: the order of evaluation, the collector, and limits.

use super::fixture;

fn run(declarations: &str, body: &str) -> String {
    fixture(&format!("{declarations}\nfunction main() {{ {body} }}")).run()
}

fn run_within(limit: &str, body: &str) -> String {
    fixture(&format!("//- a.fix\nfunction main() {{ {body} }}\n//- fxlab.toml\n[limits]\n{limit}")).run()
}

#[test]
fn an_operand_keeps_its_value_when_a_later_one_assigns() {
    let body = "var a = 1, b = [0, 0], c = b; log(a + (a = 5)); a += a++; log(a); a = 0; b[a] = a = 1; \
        b[{ b = [7, 7]; =1 }] = 2; a = 0 || a; a = a++; log([a, b, c]);";
    assert_eq!(run("", body), "6\n10\n[1, [7, 7], [1, 2]]\n");
}

#[test]
fn long_literals_are_built_in_pieces() {
    let list = |item: fn(u32) -> String| Vec::from_iter((0..9000).map(item)).join(", ");
    let (numbers, entries) = (list(|n| n.to_string()), list(|n| format!("{n}: {n}")));
    let body =
        format!("var a = [{numbers}], h = {{{entries}}}; log([a[8999], h{{8999}}, length(h), length({{{numbers}}})]);");
    assert_eq!(run("", &body), "[8999, 8999, 9000, 34890]\n");
}

#[test]
fn long_literals_can_be_nested() {
    let nested = format!("{}0{}", format!("[{}", "1, ".repeat(200)).repeat(60), "]".repeat(60));
    assert_eq!(run("", &format!("log(length(serialize({nested})));")), "23921\n");
}

#[test]
fn a_stack_overflow_can_be_caught() {
    let locals = String::from_iter((0..9000).map(|n| format!("var v{n};")));
    let functions = format!(
        "var depth;\nfunction down(n) {{ depth = n; return 1 + down(n + 1); }}\nfunction wide() {{ {locals} }}"
    );
    let body = "var (r, e) = down(0); log([e[0], depth > 2500]); (r, e) = wide(); log(e[0]);";
    assert_eq!(run(&functions, body), "[\"stack overflow\", 1]\nstack overflow\n");
}

#[test]
fn garbage_and_cycles_are_freed_unasked() {
    let body = "var kept = {\"k\": [1]}; for (var i = 0; i < 100000; i++) { var a = array_create(50, 4); a[0] = {1: a}; } log(kept);";
    assert_eq!(run_within("memory-mib = 2", body), "{ \"k\": [1] }\n");
}

#[test]
fn a_dead_temporary_keeps_nothing_alive() {
    let body = "var weak = weakref_create([[1], [2], [3]][2]); { var a = [], b = weakref_get(weak); } heap_collect(); log(weak);";
    assert_eq!(run("", body), "(empty weak reference)\n");
}

#[test]
fn what_a_cleared_weak_reference_removes_is_collected_with_it() {
    let body = "var h = {}, key = [1], value = [2], weak = weakref_create(value); h{weakref_create(key, h)} = value; \
        key = value = null; heap_collect(); log([h, weak]);";
    assert_eq!(run("", body), "[{}, (empty weak reference)]\n");
}

#[test]
fn a_deep_copy_of_a_weak_reference_leads_to_the_copy() {
    let body =
        "var a = [1], c = clone_deep([a, {weakref_create(a): 5}]); log([c[0] === a, c[1]{weakref_create(c[0])}]);";
    assert_eq!(run("", body), "[0, 5]\n");
}

#[test]
fn a_hash_keeps_its_order_through_removals() {
    let body = "var h = {}; for (var i = 0; i < 1000; i++) h{[i]} = i; \
        for (var i = 0; i < 1000; i++) if (i % 400 != 7) hash_remove(h, [i]); \
        h{[0]} = 0; var (k, v) = hash_entry(h, 2); log([h, k, h == clone_deep(h)]);";
    assert_eq!(run("", body), "[{ [7]: 7, [407]: 407, [807]: 807, [0]: 0 }, [807], 1]\n");
}

#[test]
fn deep_values_need_no_deep_stack() {
    let body = "var a = []; for (var i = 0; i < 100000; i++) a = [a]; \
        log(length(serialize(unserialize(serialize(clone_deep(a)))))); heap_collect();";
    assert_eq!(run("", body), "100001\n");
}

#[test]
fn limits_stop_what_no_script_can_catch() {
    let doubling = "var a = [], b = []; for (var i = 0; i < 45; i++) { a = [a, a]; b = [b, b]; }";
    for (limit, body) in [
        ("program-steps = 1000", "for (;;) {}".to_owned()),
        ("program-steps = 100000", format!("{doubling} log(a == b);")),
        ("memory-mib = 1", format!("{doubling} var (r, e) = to_string(a);")),
        ("memory-mib = 1", "var (r, e) = array_create(2000000000, 4);".into()),
        ("memory-mib = 1", "var s = \"ab\"; for (;;) s = {s, s};".into()),
        ("memory-mib = 1", "var h = {}; for (var i = 0;; i++) h{i} = i;".into()),
        ("printed-kib = 1", "for (;;) log(1);".into()),
    ] {
        let key = limit.split(' ').next().unwrap();
        assert!(run_within(limit, &body).contains(&format!("`limits.{key}`")), "{body}");
    }
}

#[test]
fn any_value_can_go_uncaught() {
    assert_eq!(run("", "return 1, 0;"), "");
    assert_eq!(
        run("", "return 0, [1, 2];"),
        "error: [1, 2], at a.fix:2: return 0, [1, 2];\n  in main#0, at a.fix:2: return 0, [1, 2];\n"
    );
    let wrapped = run("function f(a) { return a[1]; }", "var (r, e) = f([]); return 0, error(e);");
    assert!(
        wrapped.starts_with("error: array out of bounds access\nin f#1 (a.fix:1)\nin main#0 (a.fix:2), at"),
        "{wrapped}"
    );
    assert_eq!(fixture("function main(a) {}").run(), "error: there is no `function main()` to run, at a.fix:1: \n");
}
