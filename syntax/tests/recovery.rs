//! What the grammars of EasyLogic, FixScript, FXScript and Standard Fx make of mistakes. Each mistake should give
//! one error, and leave the code after it whole.

use fxlab_syntax::easylogic::ast::{Declared, ExprId, Unit};
use fxlab_syntax::easylogic::{self, FileId, Include, Source};
use fxlab_syntax::{fixscript, fxscript, standard_fx};
use insta::assert_snapshot;

/// A host for a program of one file, in which every `#if` holds.
struct Alone;

impl<'t> easylogic::Host<'t> for Alone {
    fn include(&mut self, _: Include<'t>) -> Option<Source<'t>> {
        None
    }

    fn decide(&mut self, _: &Unit, _: &[Declared], _: ExprId) -> bool {
        true
    }
}

fn easylogic_outline(text: &str) -> String {
    let lexed = easylogic::tokenize(text);
    let unit = easylogic::parse(&[Source { text, words: &lexed.words }], &mut Alone);
    let errors = unit.problems.iter().map(|(span, problem)| format!("error at {:?}: {problem:?}\n", &text[span.range]));
    easylogic::tree(text, &lexed, &unit, FileId(0)).outline() + &String::from_iter(errors)
}

/// Shows each text above its outline.
fn outlines(texts: &[&str], outline: impl Fn(&str) -> String) -> String {
    texts.iter().map(|text| format!("{text}\n---\n{}\n", outline(text))).collect()
}

#[test]
fn easylogic_recovers() {
    let texts = [
        "f(a)\n{\n    a = (a + \n    if (a {\n        a = 1\n    }\n    a = 2 a = 3\n    return a\n}\ng() {}",
        "f()\n{\n    if (1) {\n        Delay(1,\nstock g() return 1",
        "f(n)\n    switch (n)\n    {\n        case 1: n = 2; break;\n        case 2: n = 3\n    }",
        "#if 1\nnew a[2 = 1\n#endf\nnew b",
        "new n\nDelay(100)\nn += 1\nif (n) {\n    n = 0\n}\nmain() {}",
    ];
    assert_snapshot!(outlines(&texts, easylogic_outline));
}

#[test]
fn fixscript_recovers() {
    let texts = [
        "function f(a) {\n  a = (a + ;\n  if (a { a = 1; }\n  a = 2\n  return a;\n}\nfunction g() {}",
        "function f() {\n  if (1) {\n    log(1,\nfunction g() { return 1; }",
        "use \"classes\";\nclass A {\n  var x: ;\n  function f() { this. }\n}\nclass B {}",
    ];
    assert_snapshot!(outlines(&texts, |text| fixscript::parse(text, None).outline()));
}

#[test]
fn fxscript_recovers() {
    // Its tree ends at statements and brackets, so the loader reports most mistakes. Here they must keep to their line.
    let texts = ["set A, (1 +\nvar\ndef 3 3\nstart: eval a[1\nret", "macro m $a\n  eval $a\nend: ret"];
    assert_snapshot!(outlines(&texts, |text| fxscript::parse(text, false).outline()));
}

#[test]
fn standard_fx_recovers() {
    let texts = [
        "a(): (1 + ;\nb(): f(1, );\nc(): 3",
        "a(): 1\nb(): ?(x){ x < 0: 1, 2 };\nc(): 3",
        "a(): ?(x){ f(x ;\nb(): \"open\nc(): 3",
    ];
    assert_snapshot!(outlines(&texts, |text| standard_fx::parse(text).outline()));
}
