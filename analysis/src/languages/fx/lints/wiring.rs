//! Wiring that works, but not as it was meant to.

use rustc_hash::FxHashSet;
use vm::Size;
use vm::fx::Component;
use vm::fx::spec::{Default, Field, Kind, Meaning};
use vm::ir::Site;

use crate::diagnostics::{Code, Sink};
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::flow::Reach;
use crate::languages::fx::plan::Wiring;

/// fxv was seen to fail with a `memory` of 16 or less, and never from this size up.
const MIN_SAFE_RCM_MEMORY: i32 = 256;
/// What Windows gives a 32-bit program. fxv was seen to fail on two tables of 1 GiB.
const ADDRESS_SPACE: u64 = 2 << 30;

pub(super) fn lint(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    let components = &wiring.plan.components;
    let mut linter = Linter { wiring, sink, reported: FxHashSet::default() };
    let read: FxHashSet<_> = components.iter().flat_map(Component::sources).map(|(_, slot)| slot as u32).collect();
    let mut is_driven = vec![!cx.has_all_drives(); components.len()];
    let mut unresolved = Vec::new();
    for drive in cx.drives.calls.iter().filter(|drive| cx.flow.reach(drive.call) != Reach::Never) {
        for visit in &drive.visits {
            match visit.component {
                Some(position) => is_driven[position] = true,
                None => unresolved.push(visit),
            }
        }
    }
    for (position, component) in components.iter().enumerate() {
        linter.sizes(component);
        linter.sets(component, &components[..position]);
        linter.early_sources(component, &components[position..]);
        linter.unread_slots(component, &read);
        linter.zero_fields(component);
        linter.late_input(component, &components[..position]);
        linter.unused_state_table(component, &components[position..]);
        linter.small_run_map(component);
        if !is_driven[position] && !unresolved.iter().any(|visit| visit.may_drive(component)) {
            linter.undriven(component);
        }
    }
    linter.total_memory(cx.module.array_bytes());
}

struct Linter<'a> {
    wiring: Wiring<'a>,
    sink: &'a mut Sink,
    /// A call in a loop is reported once.
    reported: FxHashSet<(&'static str, Site)>,
}

impl Linter<'_> {
    fn report(&mut self, code: &'static Code, component: &Component, field: Option<&Field>, message: String) {
        if self.reported.insert((code.name, component.site)) {
            self.sink.report(code, self.wiring.range(component.site, field.map(|it| it.argument + 2)), message);
        }
    }

    fn sizes(&mut self, component: &Component) {
        let Some(field) = component.field_meaning(Meaning::PowerOfTwo) else { return };
        let size = component.value(field);
        if size > 0 && size.count_ones() > 1 {
            let lower = 1u32 << size.ilog2();
            let message = format!(
                "`{}` of {component} is {size}, which is not a power of two; use {lower} or {}",
                field.name,
                lower * 2
            );
            self.report(&codes::NOT_POWER_OF_TWO, component, Some(field), message);
        }
    }

    fn sets(&mut self, component: &Component, earlier: &[Component]) {
        let (plan, field) = (self.wiring.plan, component.kind.spec().field("set"));
        if let Some(set) = component.read_set.filter(|&set| plan.sets[set as usize] == 0) {
            self.report(
                &codes::UNUSED_SET,
                component,
                field,
                format!("nothing feeds set {set}, so {component} always predicts one half"),
            );
        }
        if let Some(set) = component.fed_set
            && earlier.iter().all(|other| other.fed_set != component.fed_set)
            && plan.components.iter().all(|other| other.read_set != component.fed_set)
        {
            self.report(
                &codes::UNUSED_SET,
                component,
                field,
                format!("{component} feeds set {set}, which no mixer reads"),
            );
        }
    }

    fn early_sources(&mut self, component: &Component, from_here: &[Component]) {
        for (field, slot) in component.sources() {
            if let Some(filler) = from_here.iter().find(|other| other.slots.contains(&(slot as u32))) {
                let message = format!(
                    "{component} reads slot {slot} before {filler} fills it, so it gets the prediction for the bit before"
                );
                self.report(&codes::SLOT_READ_EARLY, component, Some(field), message);
            }
        }
    }

    fn unread_slots(&mut self, component: &Component, read: &FxHashSet<u32>) {
        let output = self.wiring.plan.slots - 1;
        if let Some(slot) = component.slots.clone().find(|slot| *slot != output && !read.contains(slot)) {
            let message =
                format!("nothing reads slot {slot} of {component}, so it never reaches the output, slot {output}");
            self.report(&codes::UNUSED_PREDICTION, component, None, message);
        }
    }

    fn zero_fields(&mut self, component: &Component) {
        let is_tuned_above_zero = |field: &&Field| field.tuning.as_ref().is_some_and(|range| *range.start() > 0);
        for field in
            component.fields().iter().filter(|field| field.default == Default::Zero).filter(is_tuned_above_zero)
        {
            if component.value(field) == 0 {
                let message = format!(
                    "`{}` of {component} has no default, so it is really 0, and only the last bit counts",
                    field.name
                );
                self.report(&codes::ZERO_IS_NO_DEFAULT, component, Some(field), message);
            }
        }
    }

    /// An MM appends its input in the order of creation, while every other feeder comes before all mixers.
    fn late_input(&mut self, component: &Component, earlier: &[Component]) {
        if component.kind == Kind::Mm
            && let Some(mixer) = earlier.iter().find(|other| other.read_set == component.fed_set)
            // Feedback from the mixer or from a later slot cannot come sooner.
            && component.get("source") < mixer.slots.start as i32
        {
            let message = format!(
                "{component} feeds its set after {mixer} has read it, so the mixer gets the input of the bit before"
            );
            self.report(&codes::INPUT_AFTER_MIXER, component, None, message);
        }
    }

    fn unused_state_table(&mut self, component: &Component, later: &[Component]) {
        let number = component.index as i32 + 1;
        let names_it =
            |other: &Component| other.field_meaning(Meaning::StateTable).is_some_and(|it| other.value(it) == number);
        if component.kind == Kind::Sta && !later.iter().any(names_it) {
            let message =
                format!("no component uses {component}; give a CM, a DS or a DHS {number} in its `states` field");
            self.report(&codes::UNUSED_STATE_TABLE, component, None, message);
        }
    }

    fn small_run_map(&mut self, component: &Component) {
        if component.kind == Kind::Rcm && component.get("memory") < MIN_SAFE_RCM_MEMORY {
            let message = format!(
                "fxv writes past the table of {component}, which can crash it or change its output when `memory` is \
                 below {MIN_SAFE_RCM_MEMORY}"
            );
            self.report(&codes::FXV_SMALL_RCM, component, component.kind.spec().field("memory"), message);
        }
    }

    /// Blames the component that takes the total past the limit.
    fn total_memory(&mut self, arrays: u64) {
        let (plan, mut sum) = (self.wiring.plan, arrays);
        let last_straw = plan.components.iter().find(|component| {
            sum += component.memory;
            sum >= ADDRESS_SPACE
        });
        if let Some(component) = last_straw {
            let (total, room) = (Size(arrays + plan.memory()), Size(ADDRESS_SPACE));
            let message =
                format!("the model takes {total}, but fxv is a 32-bit program with room for less than {room}");
            self.report(&codes::FXV_OUT_OF_MEMORY, component, None, message);
        }
    }

    fn undriven(&mut self, component: &Component) {
        let Some(drive) = &component.kind.spec().drive else { return };
        let exceeds =
            |name, least| component.kind.spec().field(name).is_some_and(|field| component.value(field) > least);
        let effect = match drive.is_needed {
            true => "does nothing",
            false if exceeds("contexts", 1) || exceeds("bits", 0) => "uses only its first context",
            false => return,
        };
        self.report(
            &codes::UNDRIVEN_COMPONENT,
            component,
            None,
            format!("no `vmx` drives {component}, so it {effect}"),
        );
    }
}
