//! Standard Fx. The expected results are model-labelled.

mod checking;
mod editing;
mod running;

use crate::fixture::Fixture;
use crate::language::assert_properties;

/// Text without a file's name is that of `a.fx`.
fn fixture(text: &str) -> Fixture {
    let files = if text.starts_with("//- ") { text.into() } else { format!("//- a.fx\n{text}\n") };
    Fixture::new(&format!("{files}//- fxlab.toml\nlanguage = \"standard-fx\"\n"))
}

#[test]
fn the_properties_hold() {
    let files = format!(
        "//- ledger.fx\n{}//- money.fx\n{}//- fxlab.toml\nlanguage = \"standard-fx\"\n",
        include_str!("../../../../examples/standard_fx/ledger.fx"),
        include_str!("../../../../examples/standard_fx/money.fx")
    );
    assert_properties(
        &files,
        &["{", "}", ";", ":", "?", "'", ".", "$", "@", "-", "_", "e", "is_", "total", "?(x){ x }"],
    );
}
