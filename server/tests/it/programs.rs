//! Runs the cases of a language that prints, for each one's tests to call.

use std::fs;

use crate::cases::assert_reported;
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

/// Each script in `reject/` has an error on the line that `lines.tsv` gives.
pub(crate) fn assert_rejects(language: &str) {
    let folder = cases().join(language.replace('-', "_")).join("reject");
    let table = fs::read_to_string(folder.join("lines.tsv")).unwrap();
    let rows = table.lines().map(|row| Vec::from_iter(row.split('\t').map(String::from)));
    let rows = Vec::from_iter(rows.filter(|row| row[1].parse::<u32>().is_ok()));
    assert!(!rows.is_empty());
    rows.iter().for_each(|row| assert_reported(&folder, &["--language", language], row, "error"));
}
