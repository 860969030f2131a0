//! Numbers, paths and untrusted text, as people should see them.

use std::path::Path;
use std::time::Duration;

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

pub fn bytes(number: u64) -> String {
    analysis::text::count(grouped(number), "byte")
}

/// `+12` or `−1,200`.
pub fn change(before: u64, after: u64) -> String {
    let sign = ["−", "±", "+"][(after.cmp(&before) as i8 + 1) as usize];
    format!("{sign}{}", grouped(after.abs_diff(before)))
}

pub fn seconds(time: Duration) -> String {
    format!("{:.*} s", if time.as_secs() < 10 { 2 } else { 1 }, time.as_secs_f64())
}

/// From the working folder, if it lies within that.
pub fn path(path: &Path) -> String {
    let here = std::env::current_dir().map(|here| analysis::paths::normalize(&here)).unwrap_or_default();
    let relative = path.strip_prefix(&here).ok().filter(|it| here.parent().is_some() && !it.as_os_str().is_empty());
    relative.unwrap_or(path).display().to_string()
}

/// Shows the characters that could drive a terminal, or reorder its text, instead of sending them.
pub fn escape_controls(text: &str) -> String {
    let shown = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.replace("\r\n", "\n").chars().map(shown).collect()
}

/// Lines up columns. Those whose heading starts with `>` go to the right.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let head = headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect();
    let rows: Vec<Vec<String>> = [head].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|it| it.chars().count()).max();
    let widths: Vec<_> = (0..headings.len()).map(|column| width(column).unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(headings.iter().zip(&widths)).map(|(cell, (heading, &width))| {
            if heading.starts_with('>') { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        format!("  {}\n", Vec::from_iter(cells).join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}
