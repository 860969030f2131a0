//! Both engines do the same with a generated model, and decoding undoes encoding.

#![no_main]

#[path = "../../analysis/tests/it/generator.rs"]
mod generator;

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    generator::compare_engines(&generator::model(choices));
});
