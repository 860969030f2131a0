//! Runs the cases of a language that prints, for each one's tests to call.

use std::fs;

use serde_json::Value;

use crate::support::{cases, fxlab};

/// Each script in `run/` with a `.out` prints that. One with a `.err` fails and says each of its
/// lines, and one with a `.sample` gets it.
pub(crate) fn assert_runs(language: &str, extension: &str, flags: &[&str]) {
    let folder = cases().join(language.replace('-', "_")).join("run");
    let files = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let expected = Vec::from_iter(files.filter(|path| path.extension().is_some_and(|it| it == "out")));
    assert!(!expected.is_empty());
    for out in expected {
        let (script, sample) = (out.with_extension(extension), out.with_extension("sample"));
        let paths = [Some(&script), Some(&sample).filter(|it| it.exists())].map(|it| it.and_then(|it| it.to_str()));
        let finished = fxlab(&folder, &[&["run"], flags, &Vec::from_iter(paths.into_iter().flatten())].concat());
        let errors = fs::read_to_string(out.with_extension("err")).ok();
        assert_eq!(
            finished.stdout,
            String::from_utf8_lossy(&fs::read(&out).unwrap()),
            "{script:?}: {}",
            finished.stderr
        );
        assert_eq!(finished.status, i32::from(errors.is_some()), "{script:?}: {}", finished.stderr);
        errors.iter().flat_map(|it| it.lines()).for_each(|line| assert!(finished.stderr.contains(line), "{line}"));
    }
}

/// Each script in `reject/` has an error with the code and on the line that `lines.tsv` gives.
pub(crate) fn assert_rejects(language: &str) {
    let folder = cases().join(language.replace('-', "_")).join("reject");
    let table = fs::read_to_string(folder.join("lines.tsv")).unwrap();
    let rows = Vec::from_iter(table.lines().skip(1));
    assert!(!rows.is_empty());
    for row in rows {
        let [file, line, code, _reason] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("not four columns: {row}")
        };
        let found = fxlab(&folder, &["check", "--json", "--language", language, file]).json();
        let is_expected = |finding: &Value| {
            // The reference may blame the token after a mistake, so a range can start up to two lines earlier.
            let (first, last) = (finding["line"].as_u64().unwrap(), finding["end_line"].as_u64().unwrap());
            let is_on_line = (first..=last.min(first + 2)).contains(&line.parse().unwrap());
            is_on_line && finding["path"] == file && finding["severity"] == "error" && finding["code"] == code
        };
        assert!(found.as_array().unwrap().iter().any(is_expected), "{row}: {found:#}");
    }
}
