//! `vmi` and `vmx`: counts the calls that each component gets, and follows its next lane.

use std::ops::RangeInclusive;

use vm::fx::Component;
use vm::fx::spec::{Kind, Meaning, Rate};

use super::{Interpreter, Key, Phase, Value};
use crate::languages::fx::drives::{Time, Visit, kind_of};
use crate::languages::fx::hir::ExprId;

pub(super) struct Components<'a> {
    all: &'a [Component],
    /// By kind and then by index, the position in `all`.
    positions: Vec<Vec<Option<usize>>>,
    /// By position, the key of the lane that a DS or a DHS moves next.
    cursors: Vec<Option<Key>>,
    /// By position, the key of the number of calls in this bit, or for a CM in this byte.
    counts: Vec<Option<Key>>,
    pub(super) first_count: Key,
    /// The positions of those whose lanes do not start afresh at each bit.
    out_of_step: Vec<usize>,
}

impl<'a> Components<'a> {
    /// Adds the cursors and then the counts to `store`.
    pub(super) fn new(all: &'a [Component], store: &mut Vec<Value>) -> Self {
        let mut positions = vec![Vec::new(); Kind::ALL.len()];
        for (position, component) in all.iter().enumerate() {
            let of_kind = &mut positions[component.kind as usize];
            of_kind.resize(component.index as usize, None);
            of_kind.push(Some(position));
        }
        let mut add_keys = |is_needed: fn(Kind) -> bool| {
            let keys = Vec::from_iter(all.iter().map(|component| {
                is_needed(component.kind).then(|| {
                    store.push(Value::ZERO);
                    store.len() - 1
                })
            }));
            (keys, store.len())
        };
        let (cursors, first_count) = add_keys(|kind| matches!(kind, Kind::Ds | Kind::Dhs));
        let (counts, _) = add_keys(|kind| kind.spec().drive.as_ref().is_some_and(|drive| drive.rate != Rate::Any));
        Self { all, positions, cursors, counts, first_count, out_of_step: Vec::new() }
    }

    fn position(&self, kind: Option<Kind>, index: Value) -> Option<usize> {
        *self.positions[kind? as usize].get(index.as_constant()? as usize)?
    }
}

impl Interpreter<'_> {
    pub(super) fn create(&mut self, kind: ExprId, index: ExprId, fields: &[ExprId]) {
        let is_final = self.phase == Phase::SecondMain;
        let (kind, index) = (kind_of(self.evaluate(kind)), self.evaluate(index));
        self.is_creating = is_final;
        for &expr in fields {
            if is_final || !self.effects.is_pure(expr) {
                self.evaluate(expr);
            }
        }
        self.is_creating = false;
        if let Some(position) = self.components.position(kind, index)
            && self.components.all[position].field_meaning(Meaning::Lanes).is_some()
        {
            self.result.creators.insert(position, self.frames.iter().filter_map(|frame| frame.call).collect());
        }
    }

    pub(super) fn drive(&mut self, call: ExprId, [selector, index, value]: [ExprId; 3]) -> Value {
        let (selector, index) = (self.evaluate(selector), self.evaluate(index));
        let kind = kind_of(selector);
        // Only a mixer's context can stop a run.
        let is_dispensable = self.is_hurried() && kind != Some(Kind::Mx) && self.effects.is_pure(value);
        let value = if is_dispensable { Value::UNKNOWN } else { self.evaluate(value) };
        let Phase::Running { time, is_in_bit_update } = self.phase else { return Value::UNKNOWN };
        let (component, is_query) = (self.components.position(kind, index), is_in_bit_update && kind == Some(Kind::Cm));
        let (is_certain, frame) = (self.is_certain(), self.frame());
        let (caller, turn) = (frame.call, frame.turn);
        let mut visit =
            Visit { selector, kind, index, value, component, lanes: None, time, is_certain, is_query, caller, turn };
        match component {
            _ if is_query => {}
            Some(position) => {
                visit.lanes = self.next_lanes(position, time);
                self.count(position, true);
            }
            None => {
                let all = self.components.all;
                self.spend(all.len() / 4);
                let reached = all.iter().enumerate().filter(|(_, component)| visit.may_drive(component));
                reached.for_each(|(position, _)| self.count(position, false));
            }
        }
        let answer = self.answer(&visit);
        if let Some(position) = self.result.position(call) {
            self.result.calls[position].visits.push(visit);
        }
        if is_certain { answer } else { answer.bounds_only() }
    }

    fn next_lanes(&self, position: usize, time: Time) -> Option<RangeInclusive<u32>> {
        // The first byte lacks the calls at `bpos` 0, so the lanes of a CM's later calls differ there.
        let is_known = self.components.all[position].kind == Kind::Cm && time == Time::Bit(0);
        let next = self
            .store
            .get(self.components.cursors[position].or(self.components.counts[position].filter(|_| is_known))?);
        (self.open_loops == 0 && next.max < i32::MAX).then_some(next.min as u32..=next.max as u32)
    }

    /// Without `is_sure`, the call may have gone to another component.
    fn count(&mut self, position: usize, is_sure: bool) {
        let may_repeat = self.open_loops > 0;
        if let Some(count) = self.components.counts[position] {
            self.store.set(count, self.store.get(count).counted(is_sure, may_repeat));
        }
        if let Some(cursor) = self.components.cursors[position] {
            let lanes = self.components.all[position].lanes().max(1) as i32;
            let next = self.store.get(cursor).as_constant().filter(|_| is_sure && !may_repeat);
            self.store
                .set(cursor, next.map_or(Value::within(0, lanes - 1), |lane| Value::constant((lane + 1) % lanes)));
        }
    }

    /// What `vmx` returns.
    fn answer(&self, visit: &Visit) -> Value {
        let component = visit.component.map(|position| (position, &self.components.all[position]));
        match (visit.kind, component) {
            (Some(Kind::Cm), Some((position, map))) if visit.is_query => {
                let given = self.components.counts[position].map_or(0, |count| self.store.get(count).min);
                let lanes = map.lanes() as i32;
                Value::within(0, lanes).join(Value::constant(given.min(lanes)))
            }
            (Some(Kind::Byt), Some((_, number))) => Value::constant(number.get("value")),
            (Some(Kind::Dhs), _) => Value::spanning(0, 1),
            (Some(Kind::Err), _) => Value::within(0, 3),
            (None | Some(Kind::Cm | Kind::Byt), _) => Value::UNKNOWN,
            (Some(_), _) => Value::ZERO,
        }
    }

    pub(super) fn start_byte(&mut self) {
        self.result.calls.iter_mut().for_each(|drive| drive.visits.clear());
        self.result.counts = self.components.counts.iter().map(|count| count.map(|_| [Value::ZERO; 8])).collect();
        self.components.out_of_step.clear();
        self.components.counts.iter().flatten().for_each(|&count| self.store.reset(count, Value::ZERO));
    }

    pub(super) fn end_bit(&mut self, bpos: u8) {
        for (position, counts) in self.result.counts.iter_mut().enumerate() {
            let (Some(counts), Some(count)) = (counts, self.components.counts[position]) else { continue };
            counts[usize::from(bpos)] = self.store.get(count);
            if self.components.all[position].kind != Kind::Cm {
                self.store.reset(count, Value::ZERO);
            }
            if let Some(cursor) = self.components.cursors[position].filter(|&it| self.store.get(it).max != 0) {
                self.components.out_of_step.push(position);
                self.store.reset(cursor, Value::ZERO);
            }
        }
    }

    /// The lanes were found on the guess that each bit starts at lane 0.
    pub(super) fn drop_guessed_lanes(&mut self) {
        let visits = self.result.calls.iter_mut().flat_map(|drive| &mut drive.visits);
        for visit in visits.filter(|visit| visit.component.is_some_and(|it| self.components.out_of_step.contains(&it)))
        {
            visit.lanes = None;
        }
    }
}
