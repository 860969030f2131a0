//! What an edit reruns, and what it does not.

use std::sync::{Arc, Mutex};

use fxlab_analysis::{Database, Db, MemoryFiles, diagnostics};

use crate::fixture::{EXAMPLE, Fixture, model};

/// The queries that run when the example is checked again after a replacement in it.
fn rerun_by(old: &str, new: &str) -> Vec<String> {
    let (disk, log) = (Arc::new(MemoryFiles::default()), Arc::new(Mutex::new(Vec::new())));
    ["/w/a.cfg", "/w/b.cfg"].iter().for_each(|path| disk.write(path, EXAMPLE));
    let sink = log.clone();
    let mut db =
        Database::observed(disk, move |query| sink.lock().unwrap().push(query.split('(').next().unwrap().to_owned()));
    let files = ["/w/a.cfg", "/w/b.cfg"].map(|path| db.file(path.as_ref()));
    files.iter().for_each(|&file| _ = diagnostics::of(&db, file));
    log.lock().unwrap().clear();
    assert!(EXAMPLE.contains(old));
    db.edit(files[0], &EXAMPLE.replacen(old, new, 1));
    files.iter().for_each(|&file| _ = diagnostics::of(&db, file));
    log.lock().unwrap().clone()
}

#[test]
fn main_runs_again_only_when_it_or_what_it_uses_changes() {
    let runs_main = |old, new| rerun_by(old, new).contains(&"run_main".to_owned());
    assert!(!runs_main("// A strong", "\n\n// A very strong"));
    assert!(!runs_main("position++;", "position = position + 2;"));
    assert!(!runs_main("position++;", "position = ;"));
    assert!(!runs_main("int position;", "int spare, position;"));
    assert!(runs_main("ORDERS, 2048", "ORDERS, 4096"));
    assert!(runs_main("rate << 24", "rate + 1 << 24"));
    assert!(runs_main("MIXED = 4", "MIXED = 3"));
}

#[test]
fn another_file_is_left_alone() {
    assert_eq!(rerun_by("position++;", "").iter().filter(|query| *query == "parse").count(), 1);
}

#[test]
fn a_change_to_a_dictionary_reaches_its_script() {
    let script = model("char word[64] = {0};\ndictionary \"words.dict\" word words;");
    let mut fixture = Fixture::new(&script);
    assert_eq!(fixture.codes(), ["bad-dictionary"]);
    fixture.disk.write("/w/words.dict", "1\nfox\n");
    assert!(fixture.db.refresh());
    assert_eq!(fixture.drawn(), "");
    fixture.db.open(fixture.db.file("/w/words.dict".as_ref()), "2\nfox\n");
    assert_eq!(fixture.codes(), ["dictionary-contents"]);
}
