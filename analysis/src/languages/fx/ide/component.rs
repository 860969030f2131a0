//! Puts the components of a plan into words.

use std::collections::BTreeSet;

use vm::Size;
use vm::fx::spec::{Field, Meaning};
use vm::fx::{Component, Plan};

use crate::languages::fx::drives::{Drive, Time, Value};
use crate::languages::fx::manual::plain_table;
use crate::text::count;

/// A longer list would push the rest of a hover off the screen.
pub(super) const MAX_ROWS: usize = 64;

/// Its fields and its wiring, for a list.
pub(super) fn one_line(component: &Component, plan: &Plan) -> String {
    let shown = component.fields().iter().filter(|it| !matches!(it.meaning, Meaning::FedSet | Meaning::ReadSet));
    let fields: Vec<_> = shown.take(3).map(|field| format!("{} {}", field.name, component.value(field))).collect();
    [vec![component.to_string()], fields, wiring(component, plan)].concat().join(", ")
}

/// All that one call has made, in Markdown.
pub(super) fn decoded(components: &[&Component], plan: &Plan) -> String {
    match components {
        [one] => alone(one, plan),
        _ => components.chunk_by(|a, b| a.kind == b.kind).map(|run| together(run, plan)).collect(),
    }
}

fn alone(component: &Component, plan: &Plan) -> String {
    let mut facts = wiring(component, plan);
    facts.extend((component.memory > 0).then(|| format!("takes {}", Size(component.memory))));
    let facts = if facts.is_empty() { String::new() } else { format!(": {}", facts.join(", ")) };
    let row =
        |field: &Field| vec![field.name.into(), field.position(), value(component, field, plan), field.about.into()];
    let head = ["Field", "Bits", "Value", "Meaning"].map(String::from).into();
    let table = plain_table([head].into_iter().chain(component.fields().iter().map(row)).collect());
    format!("**{component}**, {}{facts}\n\n{table}", component.kind.spec().title)
}

fn together(components: &[&Component], plan: &Plan) -> String {
    let (spec, memory) = (components[0].kind.spec(), Size(components.iter().map(|it| it.memory).sum()));
    let names = spec.fields.iter().map(|field| field.name.into()).collect();
    let head = [vec![String::new()], names, vec!["Memory".into(), "Wiring".into()]].concat();
    let row = |it: &&Component| {
        let values = spec.fields.iter().map(|field| value(it, field, plan)).collect();
        [vec![it.to_string()], values, vec![Size(it.memory).to_string(), wiring(it, plan).join(", ")]].concat()
    };
    let table = plain_table([head].into_iter().chain(components.iter().take(MAX_ROWS).map(row)).collect());
    let more = (components.len() > MAX_ROWS).then(|| format!("and {} more\n\n", components.len() - MAX_ROWS));
    format!(
        "**{} × {}**, {}: {memory} in all\n\n{table}\n{}",
        components.len(),
        spec.name,
        spec.title,
        more.unwrap_or_default()
    )
}

fn value(component: &Component, field: &Field, plan: &Plan) -> String {
    let value = component.value(field);
    let is_read = component.sources().iter().any(|&(source, _)| source == field);
    match plan.filler_of(value) {
        _ if value != field.raw(component.arguments) => format!("{value} (default)"),
        Some(filler) if is_read => format!("{value} ({filler})"),
        _ => value.to_string(),
    }
}

fn wiring(component: &Component, plan: &Plan) -> Vec<String> {
    let mut facts = Vec::new();
    if let Some(set) = component.read_set {
        let inputs = plan.sets.get(set as usize).copied().unwrap_or(0);
        facts.push(format!("mixes the {} of set {set}", count(inputs, "input")));
    }
    facts.extend(component.fed_set.map(|set| format!("feeds {} to set {set}", count(component.inputs, "input"))));
    if let Some(slots) = slots(&[component]) {
        let is_output = component.slots.end == plan.slots;
        facts.push(format!("fills {slots}{}", if is_output { " (the output)" } else { "" }));
    }
    facts
}

/// `slot 3` or `slots 3–5`, if they fill any.
pub(super) fn slots(components: &[&Component]) -> Option<String> {
    let filled: Vec<_> = components.iter().flat_map(|component| component.slots.clone()).collect();
    let plural = if filled.len() == 1 { "" } else { "s" };
    (!filled.is_empty()).then(|| format!("slot{plural} {}", spans(filled)))
}

/// `1, 3–5` for 1, 3, 4 and 5, in any order.
pub(super) fn spans(numbers: impl IntoIterator<Item = u32>) -> String {
    let numbers = Vec::from_iter(BTreeSet::from_iter(numbers));
    let span = |run: &[u32]| if let [first, .., last] = run { format!("{first}–{last}") } else { run[0].to_string() };
    Vec::from_iter(numbers.chunk_by(|a, b| a + 1 == *b).map(span)).join(", ")
}

/// The lanes that a call can give a context to, counted from 1, if they are known.
pub(super) fn lanes(drive: &Drive) -> Option<String> {
    let ranges: Vec<_> = drive.visits.iter().map(|visit| visit.lanes.clone()).collect::<Option<_>>()?;
    Some(spans(ranges.into_iter().flatten().map(|lane| lane + 1)))
}

/// When a call is made, for which lanes, and with what values, as sentences.
pub(super) fn driven(drive: &Drive) -> String {
    let bits =
        drive.visits.iter().filter_map(|visit| if let Time::Bit(bpos) = visit.time { Some(bpos.into()) } else { None });
    let bits = BTreeSet::<u32>::from_iter(bits);
    let verb = if drive.visits.iter().all(|visit| visit.is_certain) { "is made" } else { "can be made" };
    let when = match bits.len() {
        0 if drive.visits.iter().any(|visit| visit.time == Time::Block) => "before each block".into(),
        0 => return String::new(),
        8 => "for each bit".into(),
        _ => format!("when `bpos` is {}", spans(bits)),
    };
    let mut facts = format!("This call {verb} {when}");
    if let Some(lanes) = lanes(drive) {
        facts += &format!(", for lane{} {lanes}", if lanes.parse::<u32>().is_ok() { "" } else { "s" });
    }
    let values = drive.visits.iter().filter(|visit| !visit.is_query).map(|visit| visit.value).reduce(Value::join);
    match values.map(|value| (value.min, value.max)) {
        Some((min, max)) if min == max => format!("{facts}. Its value is {min}."),
        Some((min, max)) if min > i32::MIN && max < i32::MAX => format!("{facts}. Its value is within {min} to {max}."),
        _ => format!("{facts}."),
    }
}
