//! What an edit reruns, and what it does not.

use std::sync::{Arc, Mutex};

use fxlab_analysis::{Database, Db, MemoryFiles, diagnostics};

use crate::fixture::{EXAMPLE, Fixture, model};

/// The queries that run when the example is checked again after a replacement in it.
fn rerun_by(old: &str, new: &str) -> Vec<String> {
    rerun_in(EXAMPLE, old, new)
}

fn rerun_in(text: &str, old: &str, new: &str) -> Vec<String> {
    let (disk, log) = (Arc::new(MemoryFiles::default()), Arc::new(Mutex::new(Vec::new())));
    ["/w/a.cfg", "/w/b.cfg"].iter().for_each(|path| disk.write(path, text));
    let sink = log.clone();
    let mut db = Database::observed(fxlab_analysis::languages::ALL, disk, move |query| {
        sink.lock().unwrap().push(query.split('(').next().unwrap().to_owned())
    });
    let files = ["/w/a.cfg", "/w/b.cfg"].map(|path| db.file(path.as_ref()));
    files.iter().for_each(|&file| _ = diagnostics::of(&db, file));
    log.lock().unwrap().clear();
    assert!(text.contains(old));
    db.edit(files[0], &text.replacen(old, new, 1));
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

const FILLS_A_TABLE: &str = "char logs[64] = {}; int rates[2] = {30, 40};
    int update(int y, int c0, int bpos, int c4) { return vmx(SMC, 0, logs[c0 & 63]); }
    int block(int info, int reserved) { return 0; }
    int main() { int i; vmi(SMC, 0, 256, 0, -1, 0); for (i = 1; i < 64; i++) logs[i] = 64 / i; }";

#[test]
fn a_change_to_the_wiring_does_not_fill_the_tables_again() {
    let runs = |old, new| {
        let queries = rerun_in(FILLS_A_TABLE, old, new);
        ["run_main", "run_tail"].map(|name| queries.iter().any(|it| it == name))
    };
    assert_eq!(runs("256, 0", "256, rates[1]"), [true, false]);
    assert_eq!(runs("int i;", "int n, i; for (i = 0; i < 2; i++) printf(\"-\");"), [true, false]);
    assert_eq!(runs("64 / i", "32 / i"), [true, true]);
}

#[test]
fn a_fault_in_filling_a_table_outlasts_a_change_to_the_wiring() {
    let text = FILLS_A_TABLE.replace("64 / i", "64 / (i * i - 49)");
    let mut fixture = Fixture::new(&text);
    assert_eq!(fixture.codes(), ["main-fails"]);
    fixture.db.edit(fixture.file, &text.replace("256, 0", "256, 30"));
    assert_eq!(fixture.codes(), ["main-fails"]);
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
