//! The tokens spell the text, and a program passes the shared checks.

#![no_main]

mod program;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    assert_eq!(String::from_iter(syntax::easylogic::tokenize(&text).tokens.iter().map(|it| &text[it.1])), text);
    program::exercise("easylogic", fxlab_analysis::languages::easylogic::run, bytes);
});
