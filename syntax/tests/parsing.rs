//! The shape of trees, and what recovery makes of mistakes.

use fxlab_syntax::fx::pxv;
use fxlab_syntax::fx::{self, Habit, Problem};
use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn problems(text: &str) -> Vec<Problem> {
    fx::parse(text).errors().iter().map(|error| error.problem).collect()
}

#[test]
fn declarations() {
    let text = "int a, b=-1; char t[N]={1, A|2 3, +4} enum {X, Y=5} mode; record r f(char *p, q) {int i;}";
    assert_snapshot!(fx::parse(text).outline());
}

#[test]
fn a_feed_takes_all_that_follows_the_plus() {
    assert_snapshot!(fx::parse("record r; int n; f() { r = r + n & 255; n = n + n & 255; }").outline());
}

#[test]
fn three_mistakes_give_three_errors() {
    let text = "int f(int a) {\n  a = (a + ;\n  if (a { a = 1; }\n  a = 2\n  return a;\n}\nint g() {}";
    assert_snapshot!(fx::parse(text).outline());
}

#[test]
fn an_unclosed_function_ends_at_the_next_one() {
    assert_snapshot!(fx::parse("int f() {\n  if (1) {\n    vmx(MX,\nint g() { return 1; }").outline());
}

#[test]
fn each_habit_of_c_is_one_error() {
    let in_function = [
        ("a += 1;", Habit::CompoundAssignment),
        ("/* why; { */ a;", Habit::BlockComment),
        ("switch (a) { case 1: a = 2; break; default: a = 3; }", Habit::Switch),
        ("do { a++; } while (a < 3);", Habit::DoWhile),
        ("goto end;", Habit::Goto),
        ("unsigned b;", Habit::TypeWord),
        ("a = (unsigned int)a;", Habit::TypeWord),
        ("a = (short int)a;", Habit::TwoTypes),
        ("int b = 1;", Habit::LocalInitializer),
        ("int b[2] = {1, 2};", Habit::LocalArray),
        ("char *p;", Habit::PointerVariable),
        ("a++; int b;", Habit::LateDeclaration),
        ("for (int i = 0; i < 2; i++) a++;", Habit::DeclarationInFor),
        ("a = 10u;", Habit::NumberSuffix),
        ("a = (a, 1);", Habit::NestedComma),
        ("a = sizeof(a);", Habit::SizeofValue),
    ];
    let at_top = [
        ("int f(int a);", Habit::Prototype),
        ("int f(void) {}", Habit::VoidParameters),
        ("int f(int t[]) {}", Habit::ArrayParameter),
        ("static const int a=1;", Habit::TypeWord),
        ("struct S { int a; };", Habit::Struct),
        ("int t[4];", Habit::ArrayWithoutInitializer),
        ("int t[]={1};", Habit::ArrayWithoutSize),
        ("int t[2*2]={};", Habit::ArraySizeExpression),
        ("int t[2][2]={};", Habit::SecondDimension),
        ("int t[2]={1<<2, 3};", Habit::ItemExpression),
        ("int t[1]={1}, u[1]={2};", Habit::DeclaratorAfterList),
        ("enum {A=1<<2, B};", Habit::EnumValueExpression),
    ];
    let wrapped = in_function.map(|(body, habit)| (format!("int f(int a) {{ {body} }}"), habit));
    for (text, habit) in wrapped.into_iter().chain(at_top.map(|(text, habit)| (text.to_owned(), habit))) {
        assert_eq!(problems(&text), [Problem::Habit(habit)], "{text}");
    }
}

#[test]
fn words_of_c_are_ordinary_names() {
    let text = "int do, long, u; unsigned x; int switch(const char *p) { do = (long) + 1; switch(1u); }";
    assert_eq!(problems(text), []);
}

#[test]
fn deep_nesting_is_one_error() {
    let parse_all = || {
        for piece in ["(", "1+", "{", "if (1) ", "-", "f(", "t[", "a=", "if (1) ; else "] {
            let text = format!("f() {{ {}1; }}", piece.repeat(100_000));
            assert_eq!(problems(&text), [Problem::TooDeep], "{piece}");
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(parse_all).unwrap().join().unwrap();
}

#[test]
fn a_later_tree_shares_what_an_edit_has_left_alone() {
    let old = fx::parse("f() { a = 1; b = 2; c = 3; }");
    let new = fx::reparse("f() { a = 1; b = 2 + 2; c = 3; }", Some(old.tree()));
    let [old, new] = [&old, &new].map(|it| it.root().descendants().filter(|it| it.kind() == fx::SyntaxKind::ExprStmt));
    let shared = old.zip(new).map(|(old, new)| std::ptr::eq(old.green(), new.green()));
    assert_eq!(Vec::from_iter(shared), [true, false, true]);
}

#[test]
fn project_lines() {
    assert_snapshot!(pxv::parse("// note\r\nstream 0\r\nmodel a\\b.cfg the rest\n\ntype\n").outline());
}

fn token_soup() -> impl Strategy<Value = String> {
    const PIECES: &str = "int|char|void|enum|if|else|for|while|return|sizeof|record|column|dictionary|\
        switch|do|unsigned|struct|a|b|1|0x|'|\"|\\|(|)|[|]|{|}|;|,|=|+=|+|*|?|:|++|/*|//|#|\n|\r| | | |é|\0";
    let pieces: Vec<_> = PIECES.split('|').collect();
    prop::collection::vec(prop::sample::select(pieces), 0..60).prop_map(|pieces| pieces.join(" "))
}

proptest! {
    #![proptest_config(Config { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_tree_gives_back_its_text(text in prop_oneof![token_soup(), any::<String>()]) {
        for text in [text.clone(), format!("int f() {{{text}")] {
            prop_assert_eq!(&fx::parse(&text).root().to_string(), &text);
            prop_assert_eq!(&pxv::parse(&text).root().to_string(), &text);
        }
    }

    #[test]
    fn an_earlier_tree_changes_no_result(before in token_soup(), old in token_soup(), new in token_soup(), after in token_soup()) {
        for start in ["", "int f() {", "int f() { if (a) { b = f(1, "] {
            let mut earlier = fx::parse(&format!("{start}{before}{old}{after}"));
            for middle in [&new, "", "1", "a", "b"] {
                let text = format!("{start}{before}{middle}{after}");
                earlier = fx::reparse(&text, Some(earlier.tree()));
                prop_assert_eq!(&earlier, &fx::parse(&text));
            }
        }
    }
}
