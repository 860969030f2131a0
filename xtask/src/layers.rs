//! The rules on what may know of what, which `docs/architecture.md` states. Cargo itself keeps the crates in order.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::root;

/// The names of the languages' modules.
fn languages() -> Vec<String> {
    let entries = fs::read_dir(root().join("analysis/src/languages")).unwrap().map(Result::unwrap);
    let folders = entries.filter(|entry| entry.path().is_dir());
    folders.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|entry| sources(&entry.unwrap().path())).collect()
    } else {
        Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then(|| path.to_owned()))
    }
}

/// Lists the lines of code below `folder` that have one of the `forbidden` paths. Unit tests are free to use any.
fn offences(folder: &str, is_exempt: impl Fn(&Path) -> bool, forbidden: &[String]) -> Vec<String> {
    let files = sources(&root().join(folder));
    assert!(!files.is_empty(), "there is no code in {folder}");
    let mut found = Vec::new();
    for file in files.iter().filter(|file| !is_exempt(file.strip_prefix(root().join(folder)).unwrap())) {
        let text = fs::read_to_string(file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = code.lines().zip(1..).filter(|(line, _)| forbidden.iter().any(|path| mentions(line, path)));
        found.extend(lines.map(|(line, number)| format!("{}:{number}: {}", file.display(), line.trim())));
    }
    found
}

/// Whether the code of a line has `path` as whole words.
fn mentions(line: &str, path: &str) -> bool {
    let code = line.split("//").next().unwrap_or_default();
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    code.match_indices(path).any(|(start, _)| {
        let continues = path.ends_with(is_word) && code[start + path.len()..].starts_with(is_word);
        let has_prefix = path.starts_with(is_word) && code[..start].ends_with(is_word);
        !continues && !has_prefix
    })
}

/// The ways to reach a language's module.
fn paths_to(languages: impl IntoIterator<Item = String>) -> Vec<String> {
    languages.into_iter().flat_map(|name| [format!("{name}::"), format!("::{name}")]).collect()
}

#[track_caller]
fn assert_none(offences: Vec<String>) {
    assert!(offences.is_empty(), "\n{}", offences.join("\n"));
}

#[test]
fn a_mention_is_a_whole_path_in_code() {
    assert!(mentions("use crate::languages::fx;", "::fx") && mentions("let a = fx::parse(b);", "fx::"));
    assert!(!mentions("standard_fx::parse(b); // fx::parse", "fx::") && !mentions("use vm::fxscript;", "::fx"));
}

#[test]
fn shared_code_names_no_language() {
    let forbidden = [paths_to(languages()), vec!["languages::".into()]].concat();
    for folder in ["syntax/src", "vm/src", "analysis/src"] {
        assert_none(offences(folder, |path| path.starts_with("languages") || path == Path::new("lib.rs"), &forbidden));
    }
    let others = paths_to(languages().into_iter().filter(|name| name != "fx"));
    assert_none(offences("runner/src", |path| path == Path::new("languages.rs"), &others));
}

#[test]
fn no_language_imports_another() {
    for language in languages() {
        let others = paths_to(languages().into_iter().filter(|name| *name != language));
        for owner in ["syntax", "vm", "analysis"] {
            assert_none(offences(&format!("{owner}/src/languages/{language}"), |_| false, &others));
        }
    }
}

#[test]
fn only_the_upper_crates_do_io() {
    let terminal = ["println!", "eprintln!", "print!", "eprint!", "stdin()", "stdout()", "stderr()"].map(String::from);
    let system = ["std::fs", "std::net", "std::process", "std::env", "tempfile::"].map(String::from);
    for folder in ["syntax/src", "vm/src", "analysis/src"] {
        assert_none(offences(folder, |_| false, &[&terminal[..], &system].concat()));
    }
    assert_none(offences("runner/src", |_| false, &terminal));
}

#[test]
fn a_run_does_not_know_what_builds_on_it() {
    assert_none(offences("runner/src/run", |_| false, &["crate::report", "crate::tune"].map(String::from)));
}
