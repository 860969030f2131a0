//! The tree spells the text, and a program passes the shared checks.

#![no_main]

mod program;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    assert_eq!(syntax::fixscript::parse(&text, None).root().text(), &*text);
    program::exercise("fixscript", fxlab_analysis::languages::fixscript::run, bytes);
});
