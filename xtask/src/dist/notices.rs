//! The licences of the crates that are compiled into fxlab.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::shell::{cargo, output};
use crate::target::Target;

/// A list of the crates, and then each distinct licence text once, under the crates that carry it.
pub(super) fn of_crates(target: &Target) -> Result<String> {
    let tree = ["tree", "--locked", "--package=fxlab", "--edges=normal,no-proc-macro", "--prefix=none"];
    let tree = output(cargo().args(tree).args(["--target", &target.tuple]))?;
    let linked = BTreeSet::from_iter(tree.lines().map(|line| line.trim_end_matches(" (*)")));
    let metadata =
        output(cargo().args(["metadata", "--locked", "--format-version=1", "--filter-platform", &target.tuple]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut notices = String::from("fxlab is built with these crates.\n\n");
    let mut carriers = BTreeMap::<String, Vec<String>>::new();
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |name| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if linked.contains(title.as_str()) {
            notices += &format!("{title}: {}\n", field("license"));
            for text in licence_texts(Path::new(field("manifest_path")))? {
                carriers.entry(text).or_default().push(title.clone());
            }
        }
    }
    notices.extend(carriers.iter().map(|(text, titles)| format!("\n==== {} ====\n\n{text}\n", titles.join(", "))));
    Ok(notices)
}

fn licence_texts(manifest: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(manifest.parent().context("a manifest has no folder")?)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if entry.path().is_file() && ["LICEN", "COPYRIGHT", "NOTICE"].iter().any(|it| name.starts_with(it)) {
            texts.push(String::from_utf8_lossy(&fs::read(entry.path())?).trim().to_owned());
        }
    }
    Ok(texts)
}
