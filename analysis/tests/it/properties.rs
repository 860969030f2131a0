//! What holds for any text and any series of edits.

use fxlab_analysis::languages::fx::Program;
use fxlab_analysis::{TextEdit, TextRange, TextSize};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use vm::fx::spec::Kind;
use vm::fx::{Compressor, Model};

use crate::fixture::{EXAMPLE, Fixture};
use crate::language::ask_everything;

const SOURCES: [(&str, &str); 6] = [
    ("a.cfg", EXAMPLE),
    ("a.cfg", include_str!("../../../examples/mixing.cfg")),
    ("a.cfg", include_str!("../../../server/tests/cases/models/context-table.cfg")),
    ("a.det", include_str!("../../../examples/project/pgm.det")),
    ("a.enc", include_str!("../../../examples/project/gradient.enc")),
    ("a.pxv", include_str!("../../../examples/project/project.pxv")),
];
const PIECES: [&str; 30] = [
    "",
    " ",
    "\n",
    "\r\n",
    "\r",
    "\t",
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    ",",
    ";",
    "=",
    "+",
    "-",
    "?",
    "\"",
    "'",
    "// c\n",
    "/*",
    "0",
    "-1",
    "int ",
    "else ",
    "vmi(",
    "vmx(MX,",
    "é≥😀",
    "\0",
];

/// Where, how many bytes to take out, and what to put in.
type Mutation = (Index, usize, &'static str);

fn mutations(pieces: &'static [&'static str], max_removed: usize) -> impl Strategy<Value = Vec<Mutation>> {
    prop::collection::vec((any::<Index>(), 0..=max_removed, select(pieces)), 1..8)
}

fn edit(text: &str, (place, removed, inserted): &Mutation) -> TextEdit {
    let start = text.floor_char_boundary(place.index(text.len() + 1));
    let [start, end] = [start, text.floor_char_boundary(start + removed)].map(|at| TextSize::new(at as u32));
    TextEdit::replace(TextRange::new(start, end), *inserted)
}

fn open((name, text): (&str, &str)) -> Fixture {
    let mut fixture = Fixture::new(&format!("//- {name}\n"));
    fixture.db.edit(fixture.file, text);
    fixture
}

fn tokens(text: &str) -> Vec<&str> {
    let tokens = syntax::fx::tokenize(text).into_iter();
    tokens.filter(|token| token.0 != syntax::fx::SyntaxKind::Whitespace).map(|token| &text[token.1]).collect()
}

fn payload(fixture: &Fixture) -> Vec<u8> {
    let program = Program::compile(&fixture.db, fixture.file).unwrap();
    let options = vm::Options { engine: vm::Engine::Interpreter, ..vm::Options::default() };
    let mut model = Model::load(&program.script, &options, 0, &mut vm::Log::default()).unwrap();
    let (mut compressor, mut payload) = (Compressor::default(), Vec::new());
    model.start_block(-1, 0).unwrap();
    compressor.compress(&mut model, &EXAMPLE.as_bytes()[..600], &mut payload, &mut ()).unwrap();
    payload
}

#[test]
fn no_request_panics_at_any_position_of_a_truncated_file() {
    for (name, text) in [SOURCES[1], SOURCES[5]] {
        (0..=text.len()).for_each(|end| ask_everything(&open((name, &text[..end])), [end].into_iter()));
    }
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn edits_give_the_diagnostics_of_a_fresh_open(source in select(&SOURCES), mutations in mutations(&PIECES, 12)) {
        let mut fixture = open(source);
        for mutation in &mutations {
            fixture.diagnostics();
            let edit = edit(fixture.text(), mutation);
            fixture.apply(std::slice::from_ref(&edit));
            let at = usize::from(edit.range.start());
            ask_everything(&fixture, at.saturating_sub(1)..at + 3);
        }
        let fresh = open((source.0, fixture.text()));
        prop_assert_eq!(fixture.diagnostics(), fresh.diagnostics());
    }

    #[test]
    fn formatting_keeps_the_tokens_and_is_idempotent(source in select(&SOURCES[..5]), mutations in mutations(&[" ", "\n", "\t", "\r\n\n", "  // c\n", "\n   // d\n"], 0)) {
        let mut fixture = open(source);
        for (place, _, space) in mutations {
            let gaps = syntax::fx::tokenize(fixture.text());
            fixture.apply(&[TextEdit::insert(place.get(&gaps).1.start(), space)]);
        }
        let before = fixture.text().to_owned();
        fixture.apply(&fixture.document().format(None).unwrap());
        prop_assert_eq!(tokens(&before), tokens(fixture.text()));
        prop_assert_eq!(fixture.document().format(None), Some(Vec::new()));
    }

    #[test]
    fn a_rename_that_is_allowed_keeps_the_payload(place in any::<Index>(), name in select(&["fresh", "c", "h", "word", "i", "length", "index"])) {
        let mut fixture = open(SOURCES[0]);
        let names = Vec::from_iter(fixture.document().highlights().into_iter().filter(|it| matches!(it.kind, fxlab_analysis::ide::HighlightKind::Name { .. })));
        fixture.cursor = place.get(&names).range.start();
        let before = payload(&fixture);
        // Only a name that fxv knows can refuse a new name that nothing else has.
        let old = &fixture.text()[place.get(&names).range];
        let is_fixed = ["vmi", "vmx", "main", "block", "byteupdate", "bitupdate"].contains(&old)
            || Kind::ALL.iter().any(|kind| kind.name() == old);
        if fixture.rename(name).is_err() {
            prop_assert_eq!(fixture.rename("fresh").is_err(), is_fixed);
        }
        prop_assert_eq!(fixture.text() == EXAMPLE && fixture.text()[place.get(&names).range] != *name, is_fixed);
        prop_assert_eq!(payload(&fixture), before);
    }
}
