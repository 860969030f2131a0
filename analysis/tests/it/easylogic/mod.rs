//! EasyLogic.

mod checking;
mod editing;
mod generator;
mod running;

use crate::fixture::Fixture;
use crate::language::assert_properties;

/// Text without a file's name is that of `a.p`.
fn fixture(text: &str) -> Fixture {
    Fixture::new(&if text.starts_with("//- ") { text.into() } else { format!("//- a.p\n{text}\n") })
}

const PIECES: [&str; 16] = [
    "{",
    "}",
    "[",
    "]",
    ".",
    ":",
    ";",
    "\\",
    "'",
    "&",
    "new ",
    "sizeof ",
    "\n#if ",
    "\n#endif\n",
    "\n#define n ",
    "/*",
];

#[test]
fn the_properties_hold_for_a_program_with_a_header() {
    let files = format!(
        "//- fuel.cpp\n{}//- frame.h\n{}",
        include_str!("../../../../examples/easylogic/fuel.cpp"),
        include_str!("../../../../examples/easylogic/frame.h"),
    );
    assert_properties(&files, &PIECES);
}

#[test]
fn the_properties_hold_for_macros_and_records() {
    let preprocessor = include_str!("../../../../server/tests/cases/easylogic/run/preprocessor.p");
    let records = include_str!("../../../../server/tests/cases/easylogic/run/records.p");
    [preprocessor, records].into_iter().for_each(|text| assert_properties(&format!("//- a.p\n{text}"), &PIECES));
}

#[test]
fn the_properties_hold_for_natives_layouts_and_variadic_functions() {
    let program = "#include <core>\n#define PAIR[\n    .low,\n    .high\n]\nnative Blink(times, {Float,_}:...) = other\n\
        sum(first, ...) return first + getarg(1) + numargs()\nmain()\n{\n    new pair[PAIR], text[] = ``ab''\n\
        #if defined later\n    pair.low = later(`a')\n#endif\n    Diagnostics(\"%d\", sum(Blink(1, 2), pair.low, text))\n}\n\
        later(n) return max(n, 1)\n";
    assert_properties(
        &format!("//- a.p\n{program}"),
        &[&PIECES[..], &["`", "...", "native ", "\nsum(1)\n", "defined "]].concat(),
    );
}
