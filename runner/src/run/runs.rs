//! The outcomes of one request, with a row for each sample.

use analysis::Db;
use serde_json::{Value, json};

use super::outcome::bits_per_byte;
use super::{Kind, Outcome};
use crate::Sample;
use crate::display::{self, grouped};

#[derive(Debug)]
pub struct Runs {
    /// It is never empty.
    pub list: Vec<Run>,
    /// Whether several samples were asked for.
    pub is_table: bool,
}

#[derive(Debug)]
pub struct Run {
    /// A program may run without one.
    pub sample: Option<Sample>,
    pub outcome: Outcome,
    /// The size that the script which it is compared with gets on the same sample.
    pub baseline_size: Option<u64>,
}

impl Runs {
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.list.iter().map(|run| &run.outcome)
    }

    pub fn is_success(&self) -> bool {
        self.outcomes().all(Outcome::is_success)
    }

    /// The total size, if every run has one.
    pub fn size(&self) -> Option<u64> {
        self.outcomes().map(Outcome::size).sum()
    }

    /// The baseline's total size, if it has one for every run.
    pub fn baseline_size(&self) -> Option<u64> {
        self.list.iter().map(|run| run.baseline_size).sum()
    }

    fn input_bytes(&self) -> u64 {
        self.outcomes().map(|outcome| outcome.input_bytes).sum()
    }

    /// A few words, for a lens. The first run that has failed speaks for all.
    pub fn summary(&self) -> String {
        let telling = self.list.iter().find(|run| !run.outcome.is_success());
        match (telling, self.size()) {
            (None, Some(size)) if self.is_table && !self.outcomes().all(Outcome::is_idle) => {
                format!("{}, {:.3} bits per byte", display::bytes(size), bits_per_byte(size, self.input_bytes()))
            }
            (None, None) if self.is_table => "no faults".to_owned(),
            _ => telling.unwrap_or(&self.list[0]).outcome.summary(),
        }
    }

    /// The whole result, without what the scripts printed and without their faults.
    pub fn text(&self, db: &dyn Db) -> String {
        if self.is_table { self.table() } else { self.list[0].outcome.text(db) }
    }

    fn table(&self) -> String {
        let has_baseline = self.list.iter().any(|run| run.baseline_size.is_some());
        let row = |name: String, input: u64, size: Option<u64>, baseline: Option<u64>, note: String| {
            let rate = size.map(|size| format!("{:.3}", bits_per_byte(size, input)));
            let change = baseline.zip(size).map(|(before, after)| display::change(before, after));
            let mut cells = vec![name, grouped(input), size.map(grouped).unwrap_or_default(), rate.unwrap_or_default()];
            cells.extend(has_baseline.then(|| change.unwrap_or_default()));
            cells.push(note);
            cells
        };
        let rows = self.list.iter().map(|run| {
            let outcome = &run.outcome;
            let is_plain = outcome.is_success() && outcome.size().is_some() && !outcome.is_idle();
            let note = if is_plain { String::new() } else { outcome.summary() };
            row(run.sample_name(), outcome.input_bytes, outcome.size(), run.baseline_size, note)
        });
        let total = row("total".into(), self.input_bytes(), self.size(), self.baseline_size(), String::new());
        let mut headings = vec!["sample", ">bytes", ">result", ">bits/byte"];
        headings.extend(has_baseline.then_some(">change"));
        headings.push("");
        let time = display::seconds(self.outcomes().map(|outcome| outcome.time).sum());
        format!("{}{time}\n", display::table(&headings, rows.chain([total])))
    }

    pub fn json(&self, db: &dyn Db) -> Value {
        if !self.is_table {
            return self.list[0].json(db);
        }
        let runs = self.list.iter().map(|run| {
            let mut json = run.json(db);
            json["sample"] = run.sample_name().into();
            json
        });
        let mut table = json!({ "kind": "table", "runs": Vec::from_iter(runs), "input_bytes": self.input_bytes() });
        let size_key = if self.list[0].outcome.kind() == Kind::Transform { "output_bytes" } else { "compressed_bytes" };
        for (key, size) in [(size_key, self.size()), ("baseline_bytes", self.baseline_size())] {
            if let Some(size) = size {
                table[key] = size.into();
            }
        }
        table
    }
}

impl Run {
    fn sample_name(&self) -> String {
        self.sample.as_ref().map(|sample| display::path(&sample.path)).unwrap_or_default()
    }

    fn json(&self, db: &dyn Db) -> Value {
        let mut json = self.outcome.json(db);
        if let Some(size) = self.baseline_size {
            json["baseline_bytes"] = size.into();
        }
        json
    }
}
