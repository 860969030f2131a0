//! FixScript. The expected results are model-labelled; `server/tests/cases/fixscript` has the reference's.

mod checking;
mod editing;
mod formatting;
mod processors;
mod running;

use crate::fixture::Fixture;
use crate::language::assert_properties;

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
