//! Diagnostics and their fixes, recognition, and formatting.

use fxlab_analysis::language::Language;
use insta::assert_snapshot;

use super::fixture;
use crate::fixture::Fixture;
use crate::language::{apply_fixes, draw_examples};

#[test]
fn each_example_draws_its_code() {
    assert_snapshot!(draw_examples("standard-fx"));
}

#[test]
fn each_fix_clears_its_diagnostic() {
    let more = [
        "a(): b\nb(): 2",
        "a(): 1;\nb: 2",
        "a(): {1, 2,}",
        "a(): ?(x){ x: 1, 0 }",
        "a(): _ture",
        "a(): true",
        "area(w, h): w * h",
        "a(): floor(1)",
        "print(floor(1))",
        "day count(): 1;\na(): daycuont",
        "$maht",
        "a(): 1 == 2",
        "a(): -1 ^ 2 + 3 * 4",
        "is_point(): ?(p){ _true };\na(): piont{x: 1}",
    ];
    let more = more.map(|text| format!("//- a.fx\n{text}\n//- fxlab.toml\nlanguage = \"standard-fx\"\n"));
    assert_snapshot!(apply_fixes("standard-fx", &more.each_ref().map(String::as_str)));
}

#[test]
fn one_mistake_gives_one_error_and_spares_the_next_item() {
    let items = [
        "a(): f()",
        "a(): ?(){ 1 }",
        "a(): ?(x){}",
        "a(): ?(x) x",
        "a(): t{}",
        "a(): (1 + 2",
        "a(): {1, (2}",
        "a(): \"x\" \"y\"",
        "a(): \"open",
        "a(open (note): 1",
        "a(): .5",
        "a(): 1 ! 2",
        "a(): 1\u{a0}",
        "a(): _num",
        "a(): _true{x: 1}",
        "a2(): 1",
        "größe(): 1",
        "_a(): 1",
        "_true + ?(): 1",
        "- ?():",
        "print(1)",
        "# remark",
        "a(): 1;",
        "@",
    ];
    let draw = |item: &&str| {
        let fixture = fixture(&format!("{item};\nlast(): nowhere"));
        assert_eq!(fixture.codes(), ["syntax-error", "undefined-name"], "{item}\n{}", fixture.drawn());
        String::from_iter(fixture.drawn().split_inclusive('\n').take(2))
    };
    assert_snapshot!(String::from_iter(items.iter().map(draw)));
}

#[test]
fn names_are_checked_in_all_code() {
    let text = "@math; $maths;
// remark
a(): 1;
b(): ?(x, x){ pair{fst: x, f st: 2} };
c(): ?(outer){ ?(x){ outer } };
d(): ?(x){ _true: len(1, 2), x: c(1, 2) };
- _str(): ?(a, b){ a };
-_str(again): ?(len){ len(1, 2) };
b (): 2;
quiet(fxlab: allow(undefined-operator)):
    1 <> 2";
    assert_snapshot!(fixture(text).drawn());
}

#[test]
fn a_library_is_checked_with_the_names_of_its_program() {
    let library = "//- lib.fx\nshow(): ?(x){ str(floor(x)) + unit }\n";
    assert_eq!(fixture(library).codes(), ["undefined-name"; 2]);
    let program = format!("{library}//- app.fx\n$math; @lib; unit(): \"cm\"; main(): print(show(1))\n");
    assert_eq!(fixture(&program).diagnostics(), []);
}

#[test]
fn a_clash_between_files_is_the_importers() {
    let files = "//- app.fx\nsize(): 1; @lib; main(): size\n//- lib.fx\nsize(): 2\n";
    assert_eq!(fixture(files).run(), "error: `size` is defined twice, at app.fx:1: size\n");
}

#[test]
fn a_file_is_claimed_by_its_opening() {
    let is_claimed = |text: &str| {
        let fixture = Fixture::new(&format!("//- a.fx\n{text}"));
        Language::claiming(&fixture.db, fixture.file).is_some_and(|it| it.id() == "standard-fx")
    };
    let ours = [
        "\n $math",
        "@lib ;",
        "@lib\n",
        "\u{feff}day count (a (b)) : 1",
        "? <+> _num(): f",
        "print(1)",
        "a(): {",
        "?(x){x < 0: f(x)}",
        "pair{fst:0,snd:1}",
    ];
    let others =
        ["", "@include lib.fx\n", "@include lib\n", "@def size 4", "main:\n  exit", "# a(b): c", "set a, (1)\nb:"];
    let hlsl = [
        "float4 ps(float2 uv : TEXCOORD) : COLOR {}",
        "float z(float4 p : POSITION) : SV_Depth { return p.z; }",
        "struct V { float z : DEPTH; };",
    ];
    ours.iter().for_each(|text| assert!(is_claimed(text), "{text}"));
    others.iter().chain(&hlsl).for_each(|text| assert!(!is_claimed(text), "{text}"));
}

#[test]
fn formatting_settles_on_mixed_line_ends() {
    let mut fixture = fixture("\r\nmain(a\nnote): 1");
    fixture.apply(&fixture.document().format(None).unwrap());
    assert_eq!(fixture.text(), "main(a\nnote): 1\n");
}

#[test]
fn formatting_keeps_notes_and_the_blanks_within_tokens() {
    let mut fixture = fixture(
        "  $ list ;-vec (  a  note
   on two lines ) :? ( a ) : {- a . x};vec<+>?():f;
day  count ( ) :
86 400
+ f(1,
2)*(3
+4);
  f():?(a,b){
a< =b:
pair {fst:{ },snd:{ 1 ,{2}}},
_true:f(
a,-b
).x
+1
}  ;  nothing(): ;",
    );
    fixture.apply(&fixture.document().format(None).unwrap());
    assert_eq!(fixture.document().format(None), Some(Vec::new()));
    assert_snapshot!(fixture.text());
}
