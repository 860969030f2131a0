//! The tree spells the text, and a program passes the shared checks.

#![no_main]

mod program;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    assert_eq!(syntax::fxscript::parse(&text, true).root().text(), &*text);
    program::exercise("fxscript", fxlab_analysis::languages::fxscript::run, bytes);
});
