//! The reference texts for components and built-ins, in Markdown. Hovers and the manual share them.

use vm::fx::spec::{Default, Field, Kind, Output};

use super::builtins;
use super::role::ENTRY_POINTS;
use crate::text::{count, markdown_table};

/// All about a kind, without a heading, for the manual.
pub fn component(kind: Kind) -> String {
    component_with(kind, markdown_table)
}

/// The same for an editor.
pub(super) fn component_hover(kind: Kind) -> String {
    component_with(kind, plain_table)
}

fn component_with(kind: Kind, table: fn(Vec<Vec<String>>) -> String) -> String {
    let head = ["Field", "Bits", "Meaning"].map(String::from).into();
    let row =
        |field: &Field| vec![format!("`{}`", field.name), format!("`{}`", field.position()), field_summary(field)];
    let table = table([head].into_iter().chain(kind.spec().fields.iter().map(row)).collect());
    format!("{}\n\n{table}\n{}", introduction(kind), driving(kind))
}

/// A table in a code block. Editors in a terminal lay no Markdown table out, and hide its backticks, which
/// breaks its columns.
pub(super) fn plain_table(mut rows: Vec<Vec<String>>) -> String {
    rows.iter_mut().flatten().for_each(|cell| cell.retain(|character| character != '`'));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = Vec::from_iter((0..rows[0].len()).map(width));
    let line = |row: &Vec<String>| {
        let cells = String::from_iter(row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")));
        format!("{}\n", cells.trim_end())
    };
    format!("```text\n{}```\n", String::from_iter(rows.iter().map(line)))
}

pub(super) fn introduction(kind: Kind) -> String {
    let spec = kind.spec();
    let each = if spec.field("lanes").is_some() { " for each lane" } else { "" };
    let output = match spec.output {
        Output::Nothing => String::new(),
        Output::Slot => format!(" It fills a slot{each}."),
        Output::Inputs(inputs) => format!(" It feeds {}{each}.", count(inputs, "input")),
        Output::SlotOrInput => format!(" It feeds an input or fills a slot{each}."),
    };
    format!("**{}**, {}. {}{output}", spec.name, spec.title, spec.about)
}

pub(super) fn driving(kind: Kind) -> String {
    let name = kind.name();
    let Some(drive) = &kind.spec().drive else { return format!("{name} takes no `vmx`.") };
    let second = drive.second.map(|effect| format!("\n\n`vmx({name} + 256, index, value)`: {effect}"));
    format!("`vmx({name}, index, {})`: {}{}", drive.value, drive.effect, second.unwrap_or_default())
}

pub(super) fn field_summary(field: &Field) -> String {
    let default = match field.default {
        Default::Zero | Default::Jointly(0) => String::new(),
        Default::Value(value) => format!("; 0 means {value}"),
        Default::Jointly(value) => format!("; {value} if all of its group are 0"),
        Default::Mask => "; 0 means all".into(),
    };
    let tuning = field.tuning.as_ref().filter(|range| *range.end() != i32::MAX);
    // Where 0 stands for a default, the tuner cannot write it.
    let lowest = i32::from(matches!(field.default, Default::Value(_)));
    let tuning = tuning.map(|range| format!("; tuned from {} to {}", lowest.max(*range.start()), range.end()));
    format!("{}{default}{}", field.about, tuning.unwrap_or_default())
}

pub(super) fn with_parameters(about: &str, parameters: &[(&str, &str)]) -> String {
    let explained = parameters.iter().filter(|(_, about)| !about.is_empty());
    let lines: String = explained.map(|(name, about)| format!("\n- `{name}`: {about}")).collect();
    format!("{about}\n{lines}").trim_end().to_owned()
}

/// Each built-in function, as its form and its text.
pub fn functions() -> impl Iterator<Item = (String, String)> {
    builtins::FUNCTIONS.iter().map(|it| (it.signature(), with_parameters(it.about, it.parameters)))
}

/// Each function that fxv calls, as its form and its text.
pub fn entry_points() -> impl Iterator<Item = (String, String)> {
    ENTRY_POINTS.iter().map(|it| {
        let role = it.role.map_or("any script", |role| role.noun());
        (it.signature(), with_parameters(&format!("In {role}. {}", it.about), it.parameters))
    })
}

/// Each context type, as its form and its text.
pub fn context_types() -> impl Iterator<Item = (String, String)> {
    use syntax::fx::SyntaxKind::*;
    let described = [DistanceKw, ColumnKw, TableKw, RecordKw, DictionaryKw].into_iter().filter_map(builtins::keyword);
    described.map(|(form, about)| (form.to_owned(), about.to_owned()))
}
