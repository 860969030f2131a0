//! FixScript. The expected results are model-labelled; `server/tests/cases/fixscript` has the reference's.

mod checking;
mod editing;
mod formatting;
mod processors;
mod running;

use crate::fixture::Fixture;
use crate::language::{ask_everything, assert_properties};

const ASSERT: &str = include_str!("../../../../examples/fixscript/assert.fix");
const INVENTORY: &str = include_str!("../../../../examples/fixscript/inventory.fix");
const MONEY: &str = include_str!("../../../../examples/fixscript/money.fix");

/// Text without a file's name is that of `a.fix`.
fn fixture(text: &str) -> Fixture {
    Fixture::new(&if text.starts_with("//- ") { text.into() } else { format!("//- a.fix\n{text}\n") })
}

#[test]
fn the_properties_hold() {
    let plain = INVENTORY.replace("use \"assert\";", "").replace("assert(", "if (count > 4) return 0, error(");
    let pieces =
        ["{", "}", ";", ":", "?", "[", "]", "'", "@", "#", "->", "=", "var ", "sell", "sell#1", "1.5", "/*", "else "];
    assert_properties(&format!("//- a.fix\n{plain}//- money.fix\n{MONEY}"), &pieces);
}

#[test]
fn the_properties_hold_with_a_processor() {
    // Under the name of a standard processor, it does not keep names from being changed.
    let program = INVENTORY
        .replace("use \"assert\";", "use \"classes\";")
        .replace("count <= item->ITEM_count", "length(stock) > 0");
    let pieces =
        ["{", "}", ";", ":", "::", ".", "class A ", "macro m ", "foreach ", "new ", " as ", "assert", "use \"a\";"];
    assert_properties(&format!("//- a.fix\n{program}//- money.fix\n{MONEY}//- classes.fix\n{ASSERT}"), &pieces);
}

#[test]
fn any_part_of_a_file_with_macros_and_described_classes_can_be_asked_about() {
    let importer = "use \"macros\"; use \"classes\"; import \"b\";\nmacro pair(p, &q) { var p#_x, (q, $r) = A::f#1(#p, s.t); { u; } }\n\
        macro m() { pair(v, &w); w#z }\nfunction f(pair(k, &l), u: Box) { m(); generate { var i; output { k_x } } u.grow(); }";
    let library = "const @class_Box = \"prefix=b,extend=Box,static=\"; const @class_ = \"\"; const @method_Box_grow_1 = \"(: [\";\n\
        const B_; function b_grow(a) {} function b_() {}";
    let mut fixture = fixture(&format!("//- a.fix\n{importer}\n//- b.fix\n{library}"));
    for cut in 0..importer.len() {
        // Dropping a character leaves the brackets of the rest whole, where cutting the text off does not.
        for text in [&importer[..cut], &format!("{}{}", &importer[..cut], &importer[cut + 1..])] {
            fixture.db.edit(fixture.file, text);
            ask_everything(&fixture, [cut, text.len().saturating_sub(8)].into_iter());
        }
    }
}
