//! Compares the contexts that a CM, a DS or a DHS gets with the lanes that it has.

use rustc_hash::FxHashSet;
use syntax::TextRange;
use vm::fx::Component;
use vm::fx::spec::{Kind, Meaning};

use super::{Context, driving};
use crate::diagnostics::{Diagnostic, Sink};
use crate::languages::fx::drives::{Drive, Time, Value, Visit};
use crate::languages::fx::flow::Reach;
use crate::languages::fx::plan::Wiring;
use crate::languages::fx::{codes, lane_count};
use crate::text::count;

pub(super) fn check(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    // A `vmi` in a loop is reported once.
    let mut reported = FxHashSet::default();
    for (position, counts) in cx.drives.counts.iter().enumerate() {
        let component = &wiring.plan.components[position];
        let (Some(counts), Some(field)) = (counts, component.field_meaning(Meaning::Lanes)) else { continue };
        let lanes_range = wiring.range(component.site, Some(field.argument + 2));
        let lanes = Lanes { cx, wiring, position, component, lanes_range };
        // A CM's count runs on to the end of the byte.
        let counts = if component.kind == Kind::Cm { &counts[7..] } else { &counts[..] };
        if counts.iter().any(|count| count.peak > lanes.len()) {
            lanes.too_many(counts, sink);
        } else if let Some(given) = lanes.shortfall(counts).filter(|_| reported.insert(lanes_range)) {
            lanes.too_few(given, counts, sink);
        }
    }
}

struct Lanes<'a> {
    cx: &'a Context<'a>,
    wiring: Wiring<'a>,
    position: usize,
    component: &'a Component,
    lanes_range: TextRange,
}

impl Lanes<'_> {
    fn len(&self) -> i32 {
        self.component.lanes() as i32
    }

    fn visits(&self) -> impl Iterator<Item = (&Drive, &Visit)> + Clone {
        self.cx.drives.visits().filter(|(_, visit)| visit.component == Some(self.position) && !visit.is_query)
    }

    fn too_many(&self, counts: &[Value], sink: &mut Sink) {
        let (component, module) = (self.component, self.cx.module);
        let Some(given) = counts.iter().max_by_key(|count| count.peak) else { return };
        let followed = self.visits().filter(|(_, visit)| visit.time != Time::Unknown);
        let first_extra = followed.clone().filter_map(|(drive, visit)| Some((drive, visit, visit.lanes.clone()?)));
        let first_extra = first_extra
            .filter(|(.., lanes)| *lanes.end() >= component.lanes())
            .min_by_key(|(.., lanes)| (*lanes.start() < component.lanes(), *lanes.end()));
        let blamed = first_extra.as_ref().map(|&(drive, visit, _)| (drive, visit));
        let Some((drive, visit)) = blamed.or(followed.clone().last()) else { return };

        let facts = format!("{component} has {}, but gets {} contexts", count(self.len(), "lane"), given.peak);
        let is_mid_byte = followed.clone().any(|(_, visit)| matches!(visit.time, Time::Bit(1..)));
        let (code, message) = if component.kind == Kind::Cm {
            let is_plain = first_extra.is_some_and(|(.., lanes)| *lanes.start() >= component.lanes())
                && module[drive.arguments[1]].constant.is_some()
                && self.cx.flow.reach(drive.call) == Reach::Open;
            let advice = if is_mid_byte { "; give them only when `bpos` is 0" } else { "" };
            (driving::code(given.min > self.len() || is_plain), format!("{facts} in one byte{advice}"))
        } else {
            (&codes::LANE_COUNT, format!("{facts} in one bit, so its lanes get each other's"))
        };
        // In a helper with several callers, the mistake is at one of those.
        let is_shared = drive.visits.iter().any(|other| other.caller != visit.caller);
        let problem =
            sink.report(code, module[visit.caller.filter(|_| is_shared).unwrap_or(drive.call)].range, message);
        problem.relate(self.lanes_range, "its lanes");
        if component.kind != Kind::Cm || !is_mid_byte {
            self.offer_count(given.max, counts, problem);
        }
    }

    /// The most contexts that it can get at some time, if that leaves lanes without one.
    fn shortfall(&self, counts: &[Value]) -> Option<i32> {
        let is_asked = || self.cx.drives.visits().any(|(_, visit)| visit.component == Some(self.position));
        // A component that nothing drives has a lint of its own, and so has a DS that misses whole bits.
        let is_short = |&given: &i32| given < self.len() && (given > 0 || (counts.len() == 1 && is_asked()));
        let given = counts.iter().map(|count| count.max).find(is_short)?;
        let is_switched_off = |(drive, visit): (&Drive, &Visit)| {
            visit.time == Time::Unknown
                && visit.may_drive(self.component)
                && self.cx.flow.reach(drive.call) != Reach::Never
        };
        (!self.cx.drives.visits().any(is_switched_off)).then_some(given)
    }

    fn too_few(&self, given: i32, counts: &[Value], sink: &mut Sink) {
        let facts = format!("{} has {}, but gets", self.component, count(self.len(), "lane"));
        let message = match (self.component.kind, count(given, "context")) {
            (Kind::Cm, _) if given == 0 => format!("{facts} no context, since in `bitupdate` a `vmx` only counts them"),
            (Kind::Cm, contexts) => format!("{facts} only {contexts} in a byte, so its mixers weigh idle inputs"),
            (_, contexts) => format!("{facts} only {contexts} in a bit, so its lanes take turns"),
        };
        let problem = sink.report(&codes::LANE_COUNT, self.lanes_range, message);
        if let Some((drive, _)) = self.visits().last() {
            problem.relate(self.cx.module[drive.call].range, "its last context");
        }
        if given > 0 {
            self.offer_count(given, counts, problem);
        }
    }

    fn offer_count(&self, lanes: i32, counts: &[Value], problem: &mut Diagnostic) {
        let edit = lane_count::edit(self.wiring, self.cx.drives, self.cx.source.text(), self.position, lanes);
        if let Some(edit) = edit.filter(|_| counts.iter().all(|count| count.max == lanes)) {
            problem.offer(format!("Give {} {}", self.component, count(lanes, "lane")), [edit]);
        }
    }
}
