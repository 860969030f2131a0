//! FXScript.

mod checking;
mod editing;
mod running;

use crate::fixture::Fixture;
use crate::language::assert_properties;

/// Text without a file's name is that of `a.fx`.
fn fixture(text: &str) -> Fixture {
    Fixture::new(&if text.starts_with("//- ") { text.into() } else { format!("//- a.fx\n{text}\n") })
}

#[test]
fn the_properties_hold() {
    let files = format!(
        "//- bridge.fx\n{}//- combat.fx\n{}//- fxlab.toml\n{}",
        include_str!("../../../../examples/fxscript/bridge.fx"),
        include_str!("../../../../examples/fxscript/combat.fx"),
        include_str!("../../../../examples/fxscript/fxlab.toml"),
    );
    let pieces =
        ["macro m $a\n", "endmacro", "$a", "%", "$", ":", "[", "]", "@", "\\", "*", "&", "!", "-", "hurt ", "#"];
    assert_properties(&files, &pieces);
}
