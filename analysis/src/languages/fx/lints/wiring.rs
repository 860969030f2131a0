//! Wiring that works, but not as it was meant to.

use rustc_hash::FxHashSet;
use vm::fx::Component;
use vm::fx::spec::{Field, Meaning};
use vm::ir::Site;

use crate::diagnostics::{Code, Sink};
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::flow::Reach;
use crate::languages::fx::plan::Wiring;

pub(super) fn lint(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    let components = &wiring.plan.components;
    let mut linter = Linter { wiring, sink, reported: FxHashSet::default() };
    let read: FxHashSet<_> = components.iter().flat_map(Component::sources).map(|it| it.1 as u32).collect();
    let drives: Vec<_> = cx.drives.iter().filter(|it| cx.flow.reach(it.call) != Reach::Never).collect();
    let can_miss_drives = !cx.is_whole() || cx.module.missing_entry_points().next().is_some();
    for (position, component) in components.iter().enumerate() {
        linter.sizes(component);
        linter.sets(component, &components[..position]);
        linter.early_sources(component, &components[position..]);
        linter.unread_slots(component, &read);
        if !can_miss_drives && !drives.iter().any(|drive| drive.may_drive(component)) {
            linter.undriven(component);
        }
    }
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

    fn sizes(&mut self, it: &Component) {
        let Some(field) = it.field_meaning(Meaning::PowerOfTwo) else { return };
        let size = it.value(field);
        if size > 0 && size.count_ones() > 1 {
            let lower = 1u32 << size.ilog2();
            let message = format!(
                "`{}` of {it} is {size}, which is not a power of two; use {lower} or {}",
                field.name,
                lower * 2
            );
            self.report(&codes::NOT_POWER_OF_TWO, it, Some(field), message);
        }
    }

    fn sets(&mut self, it: &Component, earlier: &[Component]) {
        let (plan, field) = (self.wiring.plan, it.kind.spec().field("set"));
        if let Some(set) = it.read_set.filter(|&set| plan.sets[set as usize] == 0) {
            self.report(
                &codes::UNUSED_SET,
                it,
                field,
                format!("nothing feeds set {set}, so {it} always predicts one half"),
            );
        }
        if let Some(set) = it.fed_set
            && earlier.iter().all(|other| other.fed_set != it.fed_set)
            && plan.components.iter().all(|other| other.read_set != it.fed_set)
        {
            self.report(&codes::UNUSED_SET, it, field, format!("{it} feeds set {set}, which no mixer reads"));
        }
    }

    fn early_sources(&mut self, it: &Component, from_here: &[Component]) {
        for (field, slot) in it.sources() {
            if let Some(filler) = from_here.iter().find(|other| other.slots.contains(&(slot as u32))) {
                let message = format!(
                    "{it} reads slot {slot} before {filler} fills it, so it gets the prediction for the bit before"
                );
                self.report(&codes::SLOT_READ_EARLY, it, Some(field), message);
            }
        }
    }

    fn unread_slots(&mut self, it: &Component, read: &FxHashSet<u32>) {
        let output = self.wiring.plan.slots - 1;
        if let Some(slot) = it.slots.clone().find(|slot| *slot != output && !read.contains(slot)) {
            let message = format!("nothing reads slot {slot} of {it}, so it never reaches the output, slot {output}");
            self.report(&codes::UNUSED_PREDICTION, it, None, message);
        }
    }

    fn undriven(&mut self, it: &Component) {
        let Some(drive) = &it.kind.spec().drive else { return };
        let exceeds = |name, least| it.kind.spec().field(name).is_some_and(|field| it.value(field) > least);
        let effect = match drive.is_needed {
            true => "does nothing",
            false if exceeds("contexts", 1) || exceeds("bits", 0) => "uses only its first context",
            false => return,
        };
        self.report(&codes::UNDRIVEN_COMPONENT, it, None, format!("no `vmx` drives {it}, so it {effect}"));
    }
}
