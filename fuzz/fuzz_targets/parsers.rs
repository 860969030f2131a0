//! Any bytes decode, and each parser's tree gives back its text.

#![no_main]

use fxlab_analysis::text::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::decode(bytes.to_vec());
    let text = source.text();
    assert!(source.is_utf16() || source.encode(text) == bytes);
    assert_eq!(syntax::fx::pxv::parse(text).root().text(), text);
    let parse = syntax::fx::parse(text);
    assert_eq!(parse.root().text(), text);
    assert!(parse.errors().iter().all(|error| text.get(std::ops::Range::from(error.range)).is_some()));
});
