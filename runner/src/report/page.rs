//! Puts the content, the styles and the code into one file.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::content::Content;

macro_rules! sources {
    ($($name:literal),*) => { [$(include_str!(concat!("../../report-page/src/", $name))),*] };
}

const STYLES: [&str; 1] = sources!["page.css"];
/// Each comes after those that it imports.
const MODULES: &[&str] = &sources![
    "content.js",
    "dom.js",
    "editor.js",
    "words.js",
    "theme.js",
    "scale.js",
    "tooltip.js",
    "cells.js",
    "measure.js",
    "places.js",
    "glyphs.js",
    "notation.js",
    "listing.js",
    "pixels.js",
    "gallery.js",
    "plot.js",
    "spans.js",
    "explorer.js",
    "graph.js",
    "component.js",
    "slots.js",
    "worth.js",
    "wiring.js",
    "project.js",
    "summary.js",
    "main.js"
];

pub(super) fn render(content: &Content) -> String {
    let (style, script) = (join(&STYLES), join(MODULES));
    let (style_hash, script_hash) = (hash(&style), hash(&script));
    // With no `<` in it, no name or message can end the element.
    let content = json!(content).to_string().replace('<', "\\u003c");
    format!(
        include_str!("../../report-page/src/page.html"),
        style = style,
        style_hash = style_hash,
        script = script,
        script_hash = script_hash,
        content = content,
    )
}

/// The modules become one by losing their imports, so that a build needs no bundler. Lines end in
/// LF whatever the checkout has, since that is what a browser hashes.
fn join(sources: &[&str]) -> String {
    let lines = sources.iter().flat_map(|source| source.lines()).filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// As a content security policy names the code that it allows.
fn hash(source: &str) -> String {
    format!("sha256-{}", BASE64_STANDARD.encode(Sha256::digest(source)))
}
