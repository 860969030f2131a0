//! Scripts with the results that fxv gives for them.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{ENGINES, Folder, MIXING, cases, fxlab};

fn rows(table: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(table).unwrap();
    let rows = Vec::from_iter(text.lines().skip(1).map(|row| row.split('\t').map(String::from).collect()));
    assert!(!rows.is_empty());
    rows
}

/// The errors and warnings.
fn findings(folder: &Path, file: &str) -> Vec<Value> {
    let all = fxlab(folder, &["check", "--json", file]).json();
    all.as_array().unwrap().iter().filter(|finding| finding["severity"] != "hint").cloned().collect()
}

/// Checks each row of a folder's table: a file, a line or 0 for any, and the code that is expected there. Gives
/// the severity of each expected finding, with all findings of its file.
fn check_table(folder: &str) -> Vec<(Value, Vec<Value>)> {
    let folder = cases().join(folder);
    let check = |row: Vec<String>| {
        let (found, line) = (findings(&folder, &row[0]), row[1].parse::<u64>().unwrap());
        let expected = found.iter().find(|finding| {
            let (first, last) = (finding["line"].as_u64().unwrap(), finding["end_line"].as_u64().unwrap());
            finding["code"] == row[2] && (line == 0 || (first..=last.min(first + 2)).contains(&line))
        });
        (expected.unwrap_or_else(|| panic!("{row:?}: {found:#?}"))["severity"].clone(), found)
    };
    rows(&folder.join("lines.tsv")).into_iter().map(check).collect()
}

#[test]
fn the_language_prints_what_fxv_prints() {
    let (folder, sample) = (cases().join("language"), tempfile::NamedTempFile::new().unwrap());
    fs::write(&sample, "a").unwrap();
    let files = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts = Vec::from_iter(files.filter(|path| path.extension().unwrap() == "cfg"));
    assert!(!scripts.is_empty());
    for (script, engine) in scripts.iter().flat_map(|script| ENGINES.map(|engine| (script, engine))) {
        let expected = fs::read(script.with_extension("out")).unwrap();
        let arguments =
            ["run", "--json", "--engine", engine, script.to_str().unwrap(), sample.path().to_str().unwrap()];
        assert_eq!(fxlab(&folder, &arguments).json()["printed"], *String::from_utf8_lossy(&expected), "{arguments:?}");
    }
}

#[test]
fn what_fxv_rejects_or_crashes_on_is_an_error() {
    for (severity, found) in check_table("reject") {
        assert_eq!(severity, "error", "{found:#?}");
    }
}

#[test]
fn a_trap_is_a_warning_and_no_error() {
    for (_, found) in check_table("traps") {
        assert!(found.iter().all(|finding| finding["severity"] == "warning"), "{found:#?}");
    }
}

#[test]
fn an_ordinary_mistake_is_named() {
    let scripts = fs::read_dir(cases().join("mistakes")).unwrap().count() - 1;
    assert_eq!(check_table("mistakes").len(), scripts);
}

#[test]
fn the_sound_twin_of_a_mistake_draws_nothing() {
    let folder = cases().join("sound");
    let names = Vec::from_iter(fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name()));
    assert!(!names.is_empty());
    for name in names {
        assert_eq!(findings(&folder, name.to_str().unwrap()), [] as [Value; 0]);
    }
}

fn assert_payloads(engine: &str, more: &[&str]) {
    let folder = cases().join("models");
    for row in rows(&folder.join("expected.tsv")) {
        let [model, sample, info, bytes, crc32] = &row[..] else { panic!("{row:?}") };
        let arguments = ["run", "--json", "--engine", engine, "--info", info, model, &format!("../samples/{sample}")];
        let finished = fxlab(&folder, &[&arguments, more].concat());
        let result = finished.json();
        assert_eq!(
            (&result["compressed_bytes"].to_string(), result["crc32"].as_str().unwrap()),
            (bytes, &**crc32),
            "{row:?}"
        );
        assert_eq!(finished.status, 0, "{row:?}: {result}");
    }
}

#[test]
fn the_interpreter_gives_the_payloads_of_fxv() {
    assert_payloads("interpreter", &[]);
}

#[test]
fn the_jit_gives_the_payloads_of_fxv_and_decodes_them() {
    assert_payloads("jit", &["--verify"]);
}

/// A machine on which the JIT gives up would pass the test above on the interpreter.
#[test]
fn the_jit_runs_on_this_machine() {
    let finished = Folder::with(&[("a.cfg", MIXING)]).run("run --engine jit a.cfg sample");
    assert!(finished.stdout.contains("/s, JIT)"), "{finished:?}");
}

#[test]
fn projects_give_the_blocks_and_streams_of_fxv() {
    let folder = cases().join("projects");
    let rows: Vec<Value> = serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert!(!rows.is_empty());
    for (row, engine) in rows.iter().flat_map(|row| ENGINES.map(|engine| (row, engine))) {
        let sample = format!("../samples/{}", row["sample"].as_str().unwrap());
        let arguments = ["run", "--json", "--verify", "--engine", engine, row["project"].as_str().unwrap(), &sample];
        let finished = fxlab(&folder, &arguments);
        let mut result = finished.json();
        // The expected results come from fxv, which gives no names or reasons.
        let is_from_fxv = |key: &str| !["detector", "model", "refused"].contains(&key);
        for list in ["blocks", "streams"] {
            for entry in result[list].as_array_mut().unwrap() {
                entry.as_object_mut().unwrap().retain(|key, _| is_from_fxv(key));
            }
        }
        for key in ["blocks", "streams", "lossless"] {
            assert_eq!(result[key], row[key], "{key} of {arguments:?}");
        }
        assert_eq!((&result["verified"], finished.status), (&row["lossless"], i32::from(row["lossless"] == false)));
    }
}
