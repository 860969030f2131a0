//! Puts the components of a plan into words.

use vm::Size;
use vm::fx::spec::{Field, Meaning};
use vm::fx::{Component, Plan};

use crate::text::{count, markdown_table};

/// A longer list would push the rest of a hover off the screen.
const MOST_ROWS: usize = 64;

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
    let row = |it: &Field| {
        vec![format!("`{}`", it.name), format!("`{}`", it.position()), value(component, it, plan), it.about.into()]
    };
    let head = ["Field", "Bits", "Value", "Meaning"].map(String::from).into();
    let table = markdown_table([head].into_iter().chain(component.fields().iter().map(row)).collect());
    format!("**{component}**, {}{facts}\n\n{table}", component.kind.spec().title)
}

fn together(components: &[&Component], plan: &Plan) -> String {
    let (spec, memory) = (components[0].kind.spec(), Size(components.iter().map(|it| it.memory).sum()));
    let names = spec.fields.iter().map(|field| format!("`{}`", field.name)).collect();
    let head = [vec![String::new()], names, vec!["Memory".into(), "Wiring".into()]].concat();
    let row = |it: &&Component| {
        let values = spec.fields.iter().map(|field| value(it, field, plan)).collect();
        [vec![it.to_string()], values, vec![Size(it.memory).to_string(), wiring(it, plan).join(", ")]].concat()
    };
    let table = markdown_table([head].into_iter().chain(components.iter().take(MOST_ROWS).map(row)).collect());
    let more = (components.len() > MOST_ROWS).then(|| format!("and {} more\n\n", components.len() - MOST_ROWS));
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
    let is_read = component.sources().iter().any(|it| it.0 == field);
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
    let filled: Vec<_> = components.iter().flat_map(|it| it.slots.clone()).collect();
    let span = |run: &[u32]| if let [first, .., last] = run { format!("{first}–{last}") } else { run[0].to_string() };
    let spans: Vec<_> = filled.chunk_by(|a, b| a + 1 == *b).map(span).collect();
    (!filled.is_empty()).then(|| format!("slot{} {}", if filled.len() == 1 { "" } else { "s" }, spans.join(", ")))
}
