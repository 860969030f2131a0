//! Searches that go on from a file.

use insta::assert_snapshot;
use serde_json::Value;

use crate::support::{Folder, MIXING, cases};

const SEARCH: &str = "tune a.cfg sample --runs 40 --seed 2 --hold-out 20 --json";

#[test]
fn a_search_that_is_cut_short_anywhere_ends_as_it_would_have() {
    let folder = Folder::with(&[("a.cfg", MIXING)]);
    let tuned = folder.run(SEARCH).json();
    assert_eq!(folder.run(&format!("{SEARCH} --resume whole")).json(), tuned);
    let whole = folder.read_text("whole");
    // The cuts fall within lines, as those of a crash may.
    for length in [whole.len() / 4, whole.len() / 2, whole.len() - 9, whole.len()] {
        folder.write("part", &whole[..length]);
        assert_eq!(folder.run(&format!("{SEARCH} --resume part")).json(), tuned);
        assert_eq!(folder.read_text("part"), whole);
    }
}

#[test]
fn a_search_saved_in_version_1_goes_on_from_its_best() {
    let (folder, case) = (Folder::with(&[]), cases().join("tuning/saved-1"));
    for name in ["model.cfg", "words.dict", "sample.txt", "search.jsonl"] {
        folder.write(name, std::fs::read(case.join(name)).unwrap());
    }
    let saved = folder.read_text("search.jsonl");
    let entries = Vec::from_iter(saved.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    let rounds = entries.iter().filter(|entry| entry["stage"] == "search");
    let candidates = Vec::from_iter(rounds.flat_map(|round| round["candidates"].as_array().unwrap()));
    let best = candidates.iter().filter_map(|candidate| candidate["bytes"].as_u64()).min().unwrap();
    let resume = |runs| {
        folder
            .run(&format!("tune model.cfg sample.txt --hold-out 20 --resume search.jsonl --json --runs {runs}"))
            .json()
    };

    let tuned = resume(1);
    assert_eq!([&tuned["after_bytes"], &tuned["runs"]], [best, candidates.len() as u64 + 1]);
    assert!(tuned["before_bytes"].as_u64().unwrap() > best);
    assert!(resume(60)["after_bytes"].as_u64().unwrap() <= best);
    assert!(folder.read_text("search.jsonl").strip_prefix(&saved).unwrap().contains("\"search\""));
}

#[test]
fn a_file_that_does_not_fit_is_refused_and_left_as_it_is() {
    let folder = Folder::with(&[("a.cfg", MIXING), ("b.cfg", &MIXING.replace("256, 7", "256, 6")), ("word", "word")]);
    folder.run("tune a.cfg sample --runs 12 --only MX0.rate --resume saved");
    let saved = folder.read_text("saved");
    folder.write("later", "{\"format\": \"fxlab-search\", \"version\": 99, \"fxlab\": \"9.0.0\"}\n");
    folder.write("damaged", saved.replacen("\"search\"", "search", 1));
    folder.write("busy", "");
    let busy = std::fs::File::open(folder.path.join("busy")).unwrap();
    busy.lock().unwrap();
    let commands = [
        "b.cfg sample --resume saved",
        "a.cfg sample --first 50% --resume saved",
        "a.cfg sample --only CM --resume saved",
        "a.cfg sample --resume a.cfg",
        "a.cfg sample --resume word",
        "a.cfg sample --resume later",
        "a.cfg sample --resume damaged",
        "a.cfg sample --resume busy",
        "a.cfg sample --resume .",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(&format!("tune {command}"))).concat());
    assert_eq!(["saved", "a.cfg", "word"].map(|name| folder.read_text(name)), [&saved, MIXING, "word"]);
}
