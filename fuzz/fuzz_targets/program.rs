//! What the target of each language that prints does: nothing panics, and formatting
//! settles and keeps what the program prints.

use std::sync::Arc;

use fxlab_analysis::ide::Document;
use fxlab_analysis::program::{self, RunContext, Runner};
use fxlab_analysis::{Database, Db, File, MemoryFiles, TextEdit, TextRange, TextSize, diagnostics};
use vm::{Console, Limit, Limits, Options};

fn printed(db: &Database, file: File, runner: Runner) -> Vec<u8> {
    let limits = Limits::default().with(Limit::ProgramSteps, 20_000).with(Limit::MemoryMib, 16);
    let (options, mut printed) = (Options { limits, ..Options::default() }, Vec::new());
    _ = program::run(
        db,
        file,
        runner,
        RunContext { options: &options, console: Console::new(&mut printed, limits), sample: &[], folders: None },
    );
    printed
}

/// The last byte chooses a position.
pub(crate) fn exercise(language: &str, runner: Runner, bytes: &[u8]) {
    let [bytes @ .., place] = bytes else { return };
    let files = MemoryFiles::default();
    files.write("/a", bytes);
    let mut db = Database::new(fxlab_analysis::languages::ALL, Arc::new(files));
    let file = db.file("/a".as_ref());
    db.state_language(file, fxlab_analysis::languages::ALL.by_id(language));
    let text = file.text(&db);
    for diagnostic in diagnostics::of(&db, file) {
        assert!(text.get(std::ops::Range::from(diagnostic.range)).is_some());
        diagnostic.fix.iter().for_each(|fix| _ = TextEdit::apply(&fix.edits, text));
    }
    let Some(document) = Document::new(&db, file) else { return };
    let at = TextSize::new(text.floor_char_boundary(text.len() * usize::from(*place) / 255) as u32);
    _ = (document.hover(at), document.definitions(at), document.completions(at, false), document.signature(at));
    _ = (document.outline(), document.folds(), document.highlights(), document.lenses(), document.selections(at));
    _ = (document.inlay_hints(TextRange::up_to(at)), document.rename(at, "x"));
    if let Some(edits) = document.format(None) {
        let (before, formatted) = (printed(&db, file, runner), TextEdit::apply(&edits, text));
        db.edit(file, &formatted);
        assert_eq!(Document::new(&db, file).and_then(|it| it.format(None)), Some(Vec::new()), "{formatted:?}");
        assert_eq!(printed(&db, file, runner), before);
    }
}
