//! Which components can have an effect on what a model predicts.

use vm::fx::spec::{Kind, Meaning, Output};
use vm::fx::{Component, Plan};

use crate::Db;
use crate::languages::fx::Unit;
use crate::languages::fx::drives::drives;
use crate::languages::fx::plan::Wiring;

/// For each component of the plan, why its fields cannot change a result, if that is so.
pub(super) fn why_useless(db: &dyn Db, unit: Unit, wiring: Wiring) -> Vec<Option<&'static str>> {
    let (plan, drives) = (wiring.plan, drives(db, unit));
    let is_asked = |component: &Component| {
        drives.calls.iter().any(|drive| drive.may_drive(component) && wiring.module.is_value_used(drive.call))
    };
    let is_overwritten = |position: usize| {
        plan.components[position].kind == Kind::St
            && drives.visits().any(|(_, visit)| visit.component == Some(position) && visit.is_certain)
    };
    let reaches = reaching_output(plan, is_asked);
    let reason = |position: usize| match reaches[position] {
        false => Some("its component never reaches the output"),
        true => is_overwritten(position).then_some("`vmx` overwrites it"),
    };
    (0..plan.components.len()).map(reason).collect()
}

/// Follows the wiring back from the last slot, and from the components whose answers the script uses.
fn reaching_output(plan: &Plan, is_asked: impl Fn(&Component) -> bool) -> Vec<bool> {
    let is_root = |component: &Component| {
        let answers = component.kind.spec().drive.as_ref().is_some_and(|drive| drive.has_result);
        component.slots.contains(&(plan.slots - 1)) || (answers && is_asked(component))
    };
    let mut reaches = Vec::from_iter(plan.components.iter().map(is_root));
    let mut pending = Vec::from_iter((0..reaches.len()).filter(|&position| reaches[position]));
    while let Some(reader) = pending.pop() {
        for (position, component) in plan.components.iter().enumerate() {
            if !reaches[position] && reads(&plan.components[reader], component) {
                reaches[position] = true;
                pending.push(position);
            }
        }
    }
    reaches
}

fn reads(reader: &Component, other: &Component) -> bool {
    if other.kind.spec().output == Output::Nothing {
        let table = reader.field_meaning(Meaning::StateTable).map(|field| reader.value(field));
        return other.kind == Kind::Sta && table == Some(other.index as i32 + 1);
    }
    (reader.read_set.is_some() && reader.read_set == other.fed_set)
        || reader.sources().into_iter().any(|(_, slot)| other.slots.contains(&(slot as u32)))
}
