//! No check, fix or editor request panics, and formatting settles. The last bytes choose the file's
//! name and a position.

#![no_main]

use std::sync::Arc;

use fxlab_analysis::ide::Document;
use fxlab_analysis::languages::fx::Program;
use fxlab_analysis::{Database, Db, MemoryFiles, TextEdit, TextRange, TextSize, diagnostics};

const NAMES: [&str; 8] = ["/a.cfg", "/a.cfg", "/a.cfg", "/a.cfg", "/a.det", "/a.enc", "/a.pxv", "/fxlab.toml"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [bytes @ .., place, name] = bytes else { return };
    let (files, name) = (MemoryFiles::default(), NAMES[usize::from(*name) % NAMES.len()]);
    files.write(name, bytes);
    let mut db = Database::new(fxlab_analysis::languages::ALL, Arc::new(files));
    let file = db.file(name.as_ref());
    let text = file.text(&db);
    for diagnostic in diagnostics::of(&db, file) {
        assert!(text.get(std::ops::Range::from(diagnostic.range)).is_some());
        diagnostic.fix.iter().for_each(|fix| _ = TextEdit::apply(&fix.edits, text));
    }
    let Some(document) = Document::new(&db, file) else { return };
    let at = TextSize::new(text.floor_char_boundary(text.len() * usize::from(*place) / 255) as u32);
    _ = (document.hover(at), document.definitions(at), document.completions(at, false), document.signature(at));
    _ = (document.outline(), document.folds(), document.highlights(), document.lenses(), document.selections(at));
    _ = (document.inlay_hints(TextRange::up_to(at)), document.rename(at, "x"), Program::compile(&db, file));
    if let Some(edits) = document.format(None) {
        let formatted = TextEdit::apply(&edits, text);
        db.edit(file, &formatted);
        assert_eq!(Document::new(&db, file).and_then(|it| it.format(None)), Some(Vec::new()), "{formatted:?}");
    }
});
