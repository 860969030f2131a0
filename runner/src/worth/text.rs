//! The figures as tables, as notes for the ends of lines, and as JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use analysis::text::count;
use analysis::{Db, Location};
use serde_json::{Value, json};
use vm::Size;

use super::{ComponentWorth, ContextWorth, Figure, Worth};
use crate::{SourceRange, display};

/// A call is cut to this many characters, so that a row fits in 120 columns.
const MAX_CODE_LENGTH: usize = 72;
/// A line in a loop shows at most this many figures.
const MAX_FIGURES_ON_A_LINE: usize = 12;

/// `1,200` or `−3`.
impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bytes {
            Some(bytes) => write!(f, "{}{}", if bytes < 0 { "−" } else { "" }, display::grouped(bytes.unsigned_abs())),
            None => f.write_str("needed"),
        }
    }
}

impl Figure {
    fn phrase(self) -> String {
        match self.bytes {
            None => "the model faults without it".into(),
            Some(0) => "earns nothing".into(),
            Some(bytes @ 1..) => format!("earns {}", display::bytes(bytes.unsigned_abs())),
            Some(bytes) => format!("costs {}", display::bytes(bytes.unsigned_abs())),
        }
    }
}

impl ComponentWorth {
    fn fill_text(&self) -> Option<String> {
        self.fill.map(|fill| format!("{:.*}%", usize::from(fill < 0.1), 100.0 * fill))
    }
}

impl ContextWorth {
    /// `2/5` for the second lane of five, as in an inlay hint.
    pub fn lane_text(&self) -> String {
        format!("{}/{}", self.lane + 1, self.lanes)
    }

    /// The call on one line, cut short if it is long.
    pub(crate) fn code(&self, db: &dyn Db) -> String {
        let words = self.location.file.text(db)[self.location.range].split_whitespace();
        let code = Vec::from_iter(words).join(" ");
        code.char_indices().nth(MAX_CODE_LENGTH).map_or_else(|| code.clone(), |(end, _)| format!("{}…", &code[..end]))
    }
}

impl Worth {
    pub fn summary(&self) -> String {
        // Two branches of an `if` can feed one lane, which is still one context.
        let lanes = BTreeSet::from_iter(self.contexts.iter().map(|it| (&it.component, it.lane, it.figure.bytes)));
        let below = |limit| lanes.iter().filter(|(.., bytes)| bytes.is_some_and(|bytes| bytes < limit)).count();
        let (size, contexts) = (display::bytes(self.compressed_bytes), count(lanes.len(), "context"));
        match (lanes.len(), below(1), below(0)) {
            (0, ..) => format!("{size}; no component has lanes"),
            (_, 0, _) => format!("{size}; {contexts}, and each earns something"),
            (_, idle, 0) => format!("{size}; {contexts}, {idle} earning nothing"),
            (_, idle, harmful) => format!("{size}; {contexts}, {idle} earning nothing, {harmful} of those doing harm"),
        }
    }

    /// The contexts from the most valuable down, so that those to remove come last, and then the components.
    pub fn tables(&self, db: &dyn Db) -> String {
        let line = |location: Location| SourceRange::of(db, location).line.to_string();
        let mut contexts = Vec::from_iter(&self.contexts);
        contexts.sort_by_key(|context| std::cmp::Reverse(context.figure.bytes.unwrap_or(i64::MAX)));
        let contexts = contexts.into_iter().map(|context| {
            let ContextWorth { location, component, figure, .. } = context;
            vec![figure.to_string(), component.clone(), context.lane_text(), line(*location), context.code(db)]
        });
        let components = self.components.iter().map(|component| {
            let ComponentWorth { location, name, memory_bytes, figure, .. } = component;
            let (memory, fill) = (Size(*memory_bytes).to_string(), component.fill_text().unwrap_or_default());
            vec![figure.to_string(), name.clone(), line(*location), memory, fill]
        });
        let mut tables = Vec::new();
        if !self.components.is_empty() {
            tables.push(display::table(&[">worth", "component", ">line", ">memory", ">full"], components));
        }
        if !self.contexts.is_empty() {
            tables.push(display::table(&[">worth", "component", ">lane", ">line", "context"], contexts));
        }
        tables.into_iter().map(|table| table + "\n").collect()
    }

    /// What to show at the end of each line that has a figure. Lines count from 0.
    pub fn notes(&self, db: &dyn Db) -> BTreeMap<u32, String> {
        let mut lines = BTreeMap::<_, Vec<_>>::new();
        let mut add = |Location { file, range }, figure: Figure, detail: String| {
            lines.entry(file.lines(db).line(range.end())).or_default().push((figure, detail));
        };
        self.contexts.iter().for_each(|context| add(context.location, context.figure, String::new()));
        for component in &self.components {
            let detail = component.fill_text().map(|fill| format!(", {fill} full"));
            add(component.location, component.figure, detail.unwrap_or_default());
        }
        let note = |figures: Vec<(Figure, String)>| match &figures[..] {
            [(figure, detail)] => figure.phrase() + detail,
            several => {
                let shown = several.iter().take(MAX_FIGURES_ON_A_LINE).map(|(figure, _)| figure.to_string());
                let more = if several.len() > MAX_FIGURES_ON_A_LINE { " · …" } else { "" };
                format!("earn {}{more} bytes", Vec::from_iter(shown).join(" · "))
            }
        };
        lines.into_iter().map(|(line, figures)| (line, note(figures))).collect()
    }

    pub fn json(&self, db: &dyn Db) -> Value {
        let entry = |location, component: &str, figure: Figure| {
            let SourceRange { path, line, column, .. } = SourceRange::of(db, location);
            json!({
                "path": path,
                "line": line,
                "column": column,
                "component": component,
                "worth_bytes": figure.bytes,
                "exact": !figure.is_estimate,
            })
        };
        let contexts = self.contexts.iter().map(|context| {
            let mut json = entry(context.location, &context.component, context.figure);
            json["lane"] = context.lane.into();
            json
        });
        let components = self.components.iter().map(|component| {
            let mut json = entry(component.location, &component.name, component.figure);
            (json["memory_bytes"], json["fill"]) = (component.memory_bytes.into(), component.fill.into());
            json
        });
        json!({
            "input_bytes": self.input_bytes,
            "compressed_bytes": self.compressed_bytes,
            "contexts": Vec::from_iter(contexts),
            "components": Vec::from_iter(components),
        })
    }
}
