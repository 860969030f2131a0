//! What a search has found, as edits, words and JSON.

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::{Db, File, Location, TextEdit};
use serde_json::{Value, json};

use crate::SourceRange;
use crate::display::{self, bytes};

pub struct Tuned {
    pub tuning: Tuning,
    pub values: Vec<i32>,
    pub before_bytes: u64,
    pub after_bytes: u64,
    pub runs: u32,
    pub seed: u64,
    /// Whether it was stopped, and so holds only the best so far.
    pub is_interrupted: bool,
}

impl Tuned {
    pub fn edits(&self) -> Vec<TextEdit> {
        self.tuning.edits(&self.values)
    }

    pub fn changes(&self) -> impl Iterator<Item = (&Parameter, i32)> {
        self.tuning
            .parameters
            .iter()
            .zip(self.values.iter().copied())
            .filter(|(parameter, value)| parameter.value != *value)
    }

    pub fn summary(&self) -> String {
        let runs = analysis::text::count(self.runs, "run");
        format!(
            "{} in {runs}{}",
            gain(self.before_bytes, self.after_bytes),
            if self.is_interrupted { ", when it was stopped" } else { "" }
        )
    }

    pub fn table(&self) -> String {
        let rows =
            Vec::from_iter(self.changes().map(|(it, value)| vec![it.name(), it.value.to_string(), value.to_string()]));
        if rows.is_empty() { String::new() } else { display::table(&["parameter", ">was", ">is"], rows) }
    }

    pub fn json(&self, db: &dyn Db, file: File) -> Value {
        let change = |(it, after): (&Parameter, i32)| {
            let SourceRange { line, column, .. } = SourceRange::of(db, Location { file, range: it.source });
            json!({ "name": it.name(), "before": it.value, "after": after, "line": line, "column": column })
        };
        json!({
            "before_bytes": self.before_bytes,
            "after_bytes": self.after_bytes,
            "runs": self.runs,
            "seed": self.seed,
            "changes": Vec::from_iter(self.changes().map(change)),
            "fixed": fixed_json(&self.tuning),
            "interrupted": self.is_interrupted,
        })
    }
}

pub fn fixed_json(tuning: &Tuning) -> Value {
    tuning.fixed.iter().map(|(of, reason)| json!({ "name": of.to_string(), "reason": reason })).collect()
}

pub fn gain(before: u64, after: u64) -> String {
    let percent = 100.0 * before.abs_diff(after) as f64 / before.max(1) as f64;
    format!("{} → {} ({}, {percent:.2}%)", display::grouped(before), bytes(after), display::change(before, after))
}
