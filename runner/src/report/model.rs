//! A model on the page: its components, their wiring, and what each slot would achieve.

use analysis::languages::fx::Program;
use analysis::{Db, paths};
use serde::Serialize;
use vm::Options;

use crate::error::invalid;
use crate::run::Coded;
use crate::run::trace::Trace;
use crate::{Result, SourceRange};

#[derive(Serialize)]
pub(super) struct Model {
    name: String,
    /// An editor opens this when a component is clicked.
    path: String,
    compressed_bytes: u64,
    /// The bytes of its arrays and tables.
    memory: u64,
    components: Vec<Component>,
    /// The number of inputs in each input set.
    sets: Vec<u32>,
    /// The compressed size with each slot as the output, unless it cannot be one.
    slots: Vec<Option<u64>>,
}

#[derive(Serialize)]
struct Component {
    kind: &'static str,
    index: u32,
    title: &'static str,
    fields: Vec<(&'static str, i32)>,
    memory: u64,
    inputs: u32,
    fed_set: Option<u32>,
    read_set: Option<u32>,
    filled_slots: Vec<u32>,
    read_slots: Vec<i32>,
    line: u32,
    column: u32,
}

impl Model {
    pub(super) fn of(db: &dyn Db, program: &Program, coded: &Coded, trace: &Trace, options: &Options) -> Result<Self> {
        let plan = program.script.plan(options).map_err(|fault| invalid!("{}", fault.cause))?;
        let path = program.file.path(db);
        Ok(Self {
            name: paths::file_name(path),
            path: path.display().to_string(),
            compressed_bytes: coded.compressed_bytes,
            memory: coded.memory,
            components: plan.components.iter().map(|it| Component::of(db, program, it)).collect(),
            slots: (0..plan.slots as usize).map(|slot| size_with(slot, trace, coded.compressed_bytes)).collect(),
            sets: plan.sets,
        })
    }
}

/// Counting from the real size takes the coder's own overhead in, and makes the last slot exact.
fn size_with(slot: usize, trace: &Trace, real_size: u64) -> Option<u64> {
    // An empty stream has asked nothing of any slot.
    let Some(&output) = trace.slot_bits.last() else { return Some(real_size) };
    Some((real_size as f64 + (trace.slot_bits[slot]? - output?) / 8.0).round() as u64)
}

impl Component {
    fn of(db: &dyn Db, program: &Program, it: &vm::fx::Component) -> Self {
        let SourceRange { line, column, .. } = SourceRange::of(db, program.locate(Some(it.site)));
        Self {
            kind: it.kind.name(),
            index: it.index,
            title: it.kind.spec().title,
            fields: it.fields().iter().map(|field| (field.name, it.value(field))).collect(),
            memory: it.memory,
            inputs: it.inputs,
            fed_set: it.fed_set,
            read_set: it.read_set,
            filled_slots: it.slots.clone().collect(),
            read_slots: it.sources().into_iter().map(|(_, slot)| slot).collect(),
            line,
            column,
        }
    }
}
