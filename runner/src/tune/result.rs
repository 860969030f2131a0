//! What a search has found, as edits, words and JSON.

use std::fmt;

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::text::count;
use analysis::{Db, File, Location, TextEdit};
use serde::Serialize;
use serde_json::{Value, json};

use super::left_out;
use crate::{SourceRange, display};

#[derive(Default)]
pub struct Tuned {
    pub tuning: Tuning,
    pub values: Vec<i32>,
    /// On the data that the search has seen.
    pub sizes: Sizes,
    pub held_out: Option<Sizes>,
    /// If the best values are not offered, since they are worse on the held-out data: what they give there.
    pub refused: Option<Sizes>,
    pub runs: u32,
    /// Those of the runs that went to taking changes back.
    pub checks: u32,
    pub taken_back: usize,
    /// Whether taking back was cut short.
    pub may_have_idle_changes: bool,
    pub seed: u64,
    /// Whether it was stopped, and so holds only the best so far.
    pub is_interrupted: bool,
    /// If a failure of the cluster has stopped it, a whole message about that.
    pub cluster_error: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Sizes {
    pub before_bytes: u64,
    pub after_bytes: u64,
}

impl Sizes {
    pub(super) fn unchanged(bytes: u64) -> Self {
        Self { before_bytes: bytes, after_bytes: bytes }
    }

    pub fn is_worse(self) -> bool {
        self.after_bytes > self.before_bytes
    }
}

/// `14,522 → 14,308 bytes (−214, 1.47%)`.
impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, after) = (self.before_bytes, self.after_bytes);
        let (change, percent) =
            (display::change(before, after), 100.0 * before.abs_diff(after) as f64 / before.max(1) as f64);
        write!(f, "{} → {} ({change}, {percent:.2}%)", display::grouped(before), display::bytes(after))
    }
}

impl Tuned {
    pub fn edits(&self) -> Vec<TextEdit> {
        self.tuning.edits(&self.values)
    }

    pub fn changes(&self) -> impl Iterator<Item = (&Parameter, i32)> {
        let pairs = self.tuning.parameters.iter().zip(self.values.iter().copied());
        pairs.filter(|(parameter, value)| parameter.value != *value)
    }

    pub fn summary(&self) -> String {
        let stopped = if self.is_interrupted { ", when it was stopped" } else { "" };
        format!("{} in {}{stopped}", self.sizes, count(self.runs, "run"))
    }

    /// What else a user should know before accepting it, a line each.
    pub fn remarks(&self) -> Vec<String> {
        let has_changes = self.changes().next().is_some();
        let remarks = [
            (self.taken_back > 0)
                .then(|| format!("took back {} that earned nothing", count(self.taken_back, "change"))),
            self.may_have_idle_changes.then(|| "it ended before each change was checked to earn something".into()),
            self.held_out.filter(|_| has_changes).map(|sizes| format!("on the held-out data: {sizes}")),
        ];
        remarks.into_iter().flatten().collect()
    }

    /// Why no change is offered, if none is.
    pub fn why_unchanged(&self) -> Option<String> {
        let is_searchable = |parameter: &Parameter| parameter.useless_because.is_none() && !parameter.is_on_request();
        match self.refused {
            _ if self.changes().next().is_some() => None,
            Some(sizes) => {
                Some(format!("the best values are not offered, as they are worse on the held-out data: {sizes}"))
            }
            None if self.runs == 1 && !self.tuning.parameters.iter().any(is_searchable) => {
                Some("the model has no parameter to tune".into())
            }
            None => Some("no better values were found".into()),
        }
    }

    pub fn table(&self) -> String {
        let row = |(parameter, value): (&Parameter, i32)| {
            vec![parameter.name.clone(), parameter.value.to_string(), value.to_string()]
        };
        let rows = Vec::from_iter(self.changes().map(row));
        if rows.is_empty() { String::new() } else { display::table(&["parameter", ">was", ">is"], rows) }
    }

    pub fn json(&self, db: &dyn Db, file: File) -> Value {
        let change = |(parameter, after): (&Parameter, i32)| {
            let SourceRange { line, column, .. } = SourceRange::of(db, Location { file, range: parameter.source });
            json!({ "name": parameter.name, "before": parameter.value, "after": after, "line": line, "column": column })
        };
        let mut json = json!({
            "before_bytes": self.sizes.before_bytes,
            "after_bytes": self.sizes.after_bytes,
            "runs": self.runs,
            "checks": self.checks,
            "seed": self.seed,
            "changes": Vec::from_iter(self.changes().map(change)),
            "taken_back": self.taken_back,
            "pruned": !self.may_have_idle_changes,
            "fixed": left_out_json(&self.tuning),
            "interrupted": self.is_interrupted,
        });
        for (key, sizes) in [("held_out", self.held_out), ("validation", self.held_out), ("refused", self.refused)] {
            sizes.iter().for_each(|sizes| json[key] = json!(sizes));
        }
        self.cluster_error.iter().for_each(|message| json["cluster_error"] = json!(message));
        json
    }
}

pub fn left_out_json(tuning: &Tuning) -> Value {
    left_out(tuning).into_iter().map(|(name, reason)| json!({ "name": name, "reason": reason })).collect()
}
