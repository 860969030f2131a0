//! Checks that every language has to pass, for each one's tests to call.

use fxlab_analysis::diagnostics::Code;
use fxlab_analysis::{TextEdit, TextRange, TextSize};

use crate::fixture::Fixture;

fn example(code: &Code) -> Option<Fixture> {
    code.example.map(|(name, text)| Fixture::new(&format!("//- {name}\n{text}\n")))
}

fn examples(language: &str) -> impl Iterator<Item = (&'static Code, Fixture)> {
    fxlab_analysis::languages::ALL
        .by_id(language)
        .unwrap()
        .codes()
        .iter()
        .filter_map(|&code| Some((code, example(code)?)))
}

/// Asserts that the example of each of its codes draws that code, and draws them for a snapshot.
pub(crate) fn draw_examples(language: &str) -> String {
    examples(language).map(|(code, fixture)| fixture.draw_first(code)).collect()
}

/// Applies the first fix of each example and of `more` fixtures, and lists the changes for a snapshot.
pub(crate) fn apply_fixes(language: &str, more: &[&str]) -> String {
    let of_examples = examples(language).filter_map(|(_, fixture)| apply_first_fix(fixture, true));
    let of_more = more.iter().map(|text| apply_first_fix(Fixture::new(text), true).expect(text));
    of_examples.chain(of_more).collect()
}

/// Asserts that the fix clears its diagnostic, and if `is_whole`, that it brings no other.
pub(crate) fn apply_first_fix(mut fixture: Fixture, is_whole: bool) -> Option<String> {
    let fixed = fixture.diagnostics().iter().find(|it| it.fix.is_some())?.clone();
    let count = |fixture: &Fixture| fixture.diagnostics().iter().filter(|it| it.code == fixed.code).count();
    let (before, old_count, old_codes, fix) =
        (fixture.text().to_owned(), count(&fixture), fixture.codes(), fixed.fix.as_ref()?);
    fixture.apply(&fix.edits);
    assert!(count(&fixture) < old_count, "{before}\n{}", fixture.drawn());
    assert!(!is_whole || fixture.codes().iter().all(|code| old_codes.contains(code)), "{before}\n{}", fixture.drawn());
    let lines_not_in = |text: &str, other: &str, sign| {
        let lines = text.lines().filter(|line| !other.lines().any(|it| it == *line));
        String::from_iter(lines.map(|line| format!("{sign} {line}\n")))
    };
    let (removed, added) = (lines_not_in(&before, fixture.text(), '-'), lines_not_in(fixture.text(), &before, '+'));
    Some(format!("{}\n{removed}{added}\n", fix.title))
}

/// Makes every request at each offset, and asserts that the answers lie within the text.
pub(crate) fn ask_everything(fixture: &Fixture, offsets: impl Iterator<Item = usize>) {
    let (document, whole) = (fixture.document(), TextRange::up_to(TextSize::of(fixture.text())));
    _ = (document.outline(), document.folds(), document.highlights(), document.lenses(), document.inlay_hints(whole));
    let fixes = fixture.diagnostics().iter().flat_map(|it| &it.fix).map(|fix| fix.edits.clone());
    fixes.chain(document.format(None)).for_each(|edits| _ = TextEdit::apply(&edits, fixture.text()));
    fixture.diagnostics().iter().for_each(|it| assert!(fixture.text().get(std::ops::Range::from(it.range)).is_some()));
    for offset in offsets.map(|at| TextSize::new(fixture.text().floor_char_boundary(at) as u32)) {
        _ = (document.hover(offset), document.definitions(offset), document.references(offset));
        _ = (document.signature(offset), document.rename(offset, "x"));
        _ = (document.incoming_calls(offset), document.outgoing_calls(offset));
        assert!(document.completions(offset, false).0.contains_inclusive(offset));
        assert!(document.selections(offset)[0].contains_inclusive(offset));
    }
}

/// Text that troubles every language.
const AWKWARD: [&str; 14] = ["", " ", "\n", "\r\n", "\r", "\t", "(", ")", "\"", ",", "0", "é≥😀", "\0", "\u{feff}"];

/// The seeded properties, for a fixture whose first file is a program that runs and prints. `pieces`
/// are bits of the language to put in at random.
pub(crate) fn assert_properties(fixture: &str, pieces: &[&str]) {
    let printed = Fixture::new(fixture).run();
    assert!(!printed.is_empty() && !printed.contains("error: "), "{printed}");
    let mut random = fastrand::Rng::with_seed(1);
    survives_truncation(fixture, &mut random);
    (0..40).for_each(|_| survives_edits(fixture, &[pieces, &AWKWARD].concat(), &mut random));
    (0..10).for_each(|_| formats_safely(fixture, &printed, &mut random));
    let renamed = (0..20).filter(|_| renames_safely(fixture, &printed, &mut random)).count();
    assert!(renamed > 0, "every rename was refused");
}

fn survives_truncation(source: &str, random: &mut fastrand::Rng) {
    let mut fixture = Fixture::new(source);
    let text = fixture.text().to_owned();
    for end in (0..200).map(|_| text.floor_char_boundary(random.usize(..text.len()))) {
        fixture.db.edit(fixture.file, &text[..end]);
        ask_everything(&fixture, [end].into_iter());
    }
}

/// The result is also that of a fresh open, and whatever passes the check runs without a panic.
fn survives_edits(source: &str, pieces: &[&str], random: &mut fastrand::Rng) {
    let (mut fixture, mut fresh) = (Fixture::new(source), Fixture::new(source));
    for _ in 0..random.usize(1..6) {
        let start = fixture.text().floor_char_boundary(random.usize(..=fixture.text().len()));
        let end = fixture.text().floor_char_boundary(start + random.usize(..8));
        let range = TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32));
        fixture.apply(&[TextEdit::replace(range, random.choice(pieces).copied().unwrap())]);
        ask_everything(&fixture, start.saturating_sub(1)..start + 3);
        fixture.run();
    }
    fresh.db.edit(fresh.file, fixture.text());
    assert_eq!(fixture.drawn(), fresh.drawn(), "{}", fixture.text());
}

/// Formatting changes white space alone, keeps what the program prints, and settles at once.
fn formats_safely(source: &str, printed: &str, random: &mut fastrand::Rng) {
    let mut fixture = Fixture::new(source);
    let mut indent = |line: &str| format!("{}{line}\n", random.choice(["", " ", "\t", "      "]).unwrap());
    let ragged = String::from_iter(fixture.text().lines().map(&mut indent));
    fixture.db.edit(fixture.file, &if random.bool() { ragged.replace('\n', "\r\n") } else { ragged });
    let ink = |fixture: &Fixture| String::from_iter(fixture.text().split_whitespace());
    let before = ink(&fixture);
    fixture.apply(&fixture.document().format(None).unwrap());
    assert_eq!((ink(&fixture), fixture.run().as_str()), (before, printed), "{}", fixture.text());
    assert_eq!(fixture.document().format(None), Some(Vec::new()), "{}", fixture.text());
}

/// Says whether the rename was allowed.
fn renames_safely(source: &str, printed: &str, random: &mut fastrand::Rng) -> bool {
    let mut fixture = Fixture::new(source);
    let is_name = |range: &TextRange| fixture.document().prepare_rename(range.start()).is_ok();
    let names = Vec::from_iter(fixture.document().highlights().into_iter().map(|it| it.range).filter(is_name));
    let (renamed, other) = (random.choice(&names).unwrap(), *random.choice(&names).unwrap());
    let name = if random.bool() { "fresh".to_owned() } else { fixture.text()[other].to_owned() };
    fixture.cursor = renamed.start();
    let is_allowed = fixture.rename(&name).is_ok();
    assert_eq!(fixture.run(), printed, "{}", fixture.text());
    is_allowed
}
