//! Scripts with the results that fxv gives for them.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{ENGINES, cases, fxlab};

fn rows(table: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(table).unwrap();
    let rows = Vec::from_iter(text.lines().skip(1).map(|row| row.split('\t').map(String::from).collect()));
    assert!(!rows.is_empty());
    rows
}

fn findings(folder: &Path, flags: &[&str], file: &str, severity: &str) -> Vec<Value> {
    let all = fxlab(folder, &[&["check", "--json", file], flags].concat()).json();
    all.as_array().unwrap().iter().filter(|it| it["severity"] == severity).cloned().collect()
}

/// Line 0 stands for any line.
pub(crate) fn assert_reported(folder: &Path, flags: &[&str], row: &[String], severity: &str) {
    let (found, line) = (findings(folder, flags, &row[0], severity), row[1].parse::<u64>().unwrap());
    let covers = |it: &Value| {
        let (first, last) = (it["line"].as_u64().unwrap(), it["end_line"].as_u64().unwrap());
        line == 0 || (first..=last.min(first + 2)).contains(&line)
    };
    assert!(found.iter().any(covers), "{row:?}: {found:#?}");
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
    let folder = cases().join("reject");
    rows(&folder.join("lines.tsv")).iter().for_each(|row| assert_reported(&folder, &[], row, "error"));
}

#[test]
fn a_trap_is_a_warning_and_no_error() {
    let folder = cases().join("traps");
    for row in rows(&folder.join("lines.tsv")) {
        assert_reported(&folder, &[], &row, "warning");
        assert_eq!(findings(&folder, &[], &row[0], "error"), [] as [Value; 0]);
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
        result["blocks"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|it| _ = it.as_object_mut().unwrap().remove("refused"));
        for key in ["blocks", "streams", "lossless"] {
            assert_eq!(result[key], row[key], "{key} of {arguments:?}");
        }
        assert_eq!((&result["verified"], finished.status), (&row["lossless"], i32::from(row["lossless"] == false)));
    }
}
