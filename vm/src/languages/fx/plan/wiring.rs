//! Makes a plan from the two passes of `main`: the first fixes the wiring, and the second gives
//! the parameters.

use super::{Component, Plan, Recorder, WiringError};
use crate::Size;
use crate::languages::fx::simd::BLOCK;
use crate::languages::fx::spec::{Field, Kind, Meaning, Output};
use crate::languages::fx::states::StateTable;

const MAX_SLOTS: u32 = 255;
/// What a 32-bit process can allocate in one piece.
const MAX_TABLE_BYTES: u64 = i32::MAX as u64;

impl Plan {
    pub(in crate::languages::fx) fn from_passes(first: Recorder, second: Recorder) -> Self {
        let mut plan = Plan { components: first.components, errors: first.errors, ..Plan::default() };
        plan.wire();
        plan.take_parameters(&second.components);
        for position in 0..plan.components.len() {
            let component = &plan.components[position];
            match plan.check_fields(position).and_then(|()| plan.table_bytes(component)) {
                Ok(memory) => plan.components[position].memory = memory,
                Err(error) => plan.reject(error),
            }
        }
        second.errors.into_iter().for_each(|error| plan.reject(error));
        if plan.slots == 0 && plan.errors.is_empty() {
            let message = "no component fills a prediction slot, so the model has no output".into();
            plan.reject(WiringError { site: None, argument: None, message });
        }
        plan
    }

    /// A call in a loop is reported once.
    fn reject(&mut self, error: WiringError) {
        if self.errors.iter().all(|known| known.site != error.site) {
            self.errors.push(error);
        }
    }

    fn wire(&mut self) {
        let mut sets = 0;
        let mut overflow = None;
        for component in &mut self.components {
            let set = |meaning| u32::try_from(component.value(component.field_meaning(meaning)?)).ok();
            (component.fed_set, component.read_set) = (set(Meaning::FedSet), set(Meaning::ReadSet));
            // fxv takes an LMX's unused third argument for a set as well.
            let stray = (component.kind == Kind::Lmx).then(|| u32::try_from(component.arguments[2]).ok()).flatten();
            if component.fed_set.or(component.read_set).or(stray).is_some_and(|set| set >= sets) {
                sets += 1;
            }
            let lanes = component.lanes().min(1 << 16);
            if component.fills_slots() {
                component.slots = self.slots..self.slots + lanes;
                self.slots += lanes;
                if self.slots > MAX_SLOTS && overflow.is_none() {
                    overflow = Some(component.error(None, format!("needs more than the {MAX_SLOTS} slots there are")));
                }
            } else if component.fed_set.is_some() {
                component.inputs =
                    lanes * if let Output::Inputs(each) = component.kind.spec().output { each } else { 1 };
            }
        }
        self.errors.extend(overflow);
        let inputs = |set| self.components.iter().filter(|it| it.fed_set == Some(set)).map(|it| it.inputs).sum();
        self.sets = (0..sets).map(inputs).collect();
    }

    fn take_parameters(&mut self, second: &[Component]) {
        let same = |a: &Component, b: &Component| (a.kind, a.index) == (b.kind, b.index);
        let mut errors = Vec::new();
        for component in &mut self.components {
            match second.iter().find(|it| same(it, component)) {
                None => {
                    errors.push(component.error(None, "is created in the first pass of `main`, but not in the second"))
                }
                Some(again) if again.lanes() != component.lanes() && component.kind != Kind::Cm => {
                    errors.push(again.error(None, "has another number of lanes in each pass of `main`"));
                }
                Some(again) => (component.arguments, component.site) = (again.arguments, again.site),
            }
        }
        for late in second.iter().filter(|it| !self.components.iter().any(|first| same(first, it))) {
            errors.push(late.error(None, "is created only in the second pass of `main`, when the wiring is fixed"));
        }
        errors.into_iter().for_each(|error| self.reject(error));
    }

    fn check_fields(&self, position: usize) -> Result<(), WiringError> {
        let component = &self.components[position];
        for field in component.fields() {
            let value = component.value(field);
            if !field.valid.contains(&value) {
                let range = match (*field.valid.start(), *field.valid.end()) {
                    (min, i32::MAX) => format!("at least {min}"),
                    (min, max) => format!("from {min} to {max}"),
                };
                return Err(
                    component.error(Some(field), format!("has `{}` {value}, which must be {range}", field.name))
                );
            }
            let earlier = &self.components[..position];
            let is_made = |index| earlier.iter().any(|it| it.kind == Kind::Sta && it.index as i32 == index);
            if field.meaning == Meaning::StateTable && value > 0 && !is_made(value - 1) {
                let message = format!("uses state table {value}, but STA {} is not created before it", value - 1);
                return Err(component.error(Some(field), message));
            }
        }
        if let Some(set) = component.fed_set.or(component.read_set).filter(|&set| set as usize >= self.sets.len()) {
            let message = format!(
                "uses set {set}, which fxv never sets up: it counts {} here, one more each time that a \
                 component names a new one. Number the sets from 0, in the order of first use",
                self.sets.len()
            );
            return Err(component.error(component.kind.spec().field("set"), message));
        }
        if let Some((field, slot)) = component.sources().into_iter().find(|&(_, slot)| slot as u32 >= self.slots) {
            let last = self.slots.checked_sub(1).map_or("there are none".into(), |last| format!("the last is {last}"));
            return Err(component.error(Some(field), format!("reads slot {slot}, which does not exist; {last}")));
        }
        component.check_combination()
    }

    /// For a component whose fields are valid.
    fn table_bytes(&self, it: &Component) -> Result<u64, WiringError> {
        let get = |name| it.get(name).max(0) as u64;
        let lane_maps = u64::from(it.lanes()) * 1024;
        let bytes = match it.kind {
            Kind::Smc => 4 * get("contexts"),
            Kind::Apm1 => 2 * 33 * get("contexts"),
            Kind::Apm2 => 4 * get("steps") * get("contexts"),
            Kind::Ds => (1 << get("bits")) + lane_maps,
            Kind::Dhs => (1 << (get("bucket-bits") + get("table-bits"))) + lane_maps,
            Kind::Scm => (2 * 255) << get("bits"),
            Kind::Sm => (4 * ((1 << get("symbol-bits")) - 1)) << get("bits"),
            Kind::Rcm => 4096 * get("memory").max(1),
            Kind::Cm => 4096 * get("memory") + lane_maps,
            Kind::Uas => 1 << get("bits"),
            Kind::Mx => {
                let inputs = it.read_set.map_or(0, |set| self.sets[set as usize]);
                2 * u64::from(inputs).next_multiple_of(BLOCK as u64) * get("contexts")
            }
            _ => 0,
        };
        if bytes > MAX_TABLE_BYTES {
            return Err(it.error(None, format!("needs {}, more than a 32-bit program can allocate", Size(bytes))));
        }
        Ok(bytes)
    }
}

impl Component {
    fn error(&self, field: Option<&Field>, predicate: impl AsRef<str>) -> WiringError {
        let message = format!("{self} {}", predicate.as_ref());
        WiringError { site: Some(self.site), argument: field.map(|field| field.argument + 2), message }
    }

    /// The rules that involve more than one field.
    fn check_combination(&self) -> Result<(), WiringError> {
        let fail = |field, message| Err(self.error(self.kind.spec().field(field), message));
        match self.kind {
            Kind::Uas if self.get("mask") as u32 >> self.get("bits") != 0 => {
                fail("mask", "has a mask with more bits than its table")
            }
            Kind::Dhs if self.lanes() > 1 << self.get("table-bits") => {
                fail("table-bits", "has fewer buckets than lanes, but searches one bucket for each lane")
            }
            Kind::Sta if StateTable::new(self.bounds()).is_none() => {
                fail("b0", "has `b0` 0, so a count can fall to no state at all, and fxv hangs")
            }
            _ => Ok(()),
        }
    }
}
