//! Ties each tunable field to the literal that it comes from, or else to a new term of its argument.

use vm::fx::spec::{Default, Field, Kind};
use vm::fx::{Component, Plan};

use super::literals::{self, Argument, Position};
use super::probe::{Probe, Use, has_same_components};
use super::{ComponentField, Parameter, Storage, Tuning};
use crate::languages::fx::plan::Wiring;
use crate::{Database, File};

pub(super) struct Binder<'a> {
    wiring: Wiring<'a>,
    constants: &'a [Parameter],
    probe: Probe,
    /// For each literal, the arguments that it goes into.
    uses: Vec<Vec<Use>>,
    tuning: Tuning,
}

impl<'a> Binder<'a> {
    pub(super) fn new(db: &Database, file: File, wiring: Wiring<'a>, constants: &'a [Parameter]) -> Self {
        let mut probe = Probe::new(db, file, wiring.module);
        let literals = literals::candidates(wiring.module, file.text(db));
        let uses = Vec::from_iter(literals.iter().map(|literal| probe.uses(literal, wiring.plan)));
        let shifts = uses.iter().map(|uses| field_shifts(wiring.plan, uses)).collect();
        Self { wiring, constants, probe, uses, tuning: Tuning { literals, shifts, ..Tuning::default() } }
    }

    pub(super) fn bind(mut self) -> Tuning {
        for (position, component) in self.wiring.plan.components.iter().enumerate() {
            let field_of =
                |field| ComponentField { kind: component.kind, index: component.index, field, component: position };
            for of in component.fields().iter().map(field_of).filter(|of| of.range().is_some()) {
                let storage = self.owner(of).or_else(|| self.term_for(of));
                self.add_or_fix(of, storage);
            }
        }
        // A literal that also decides something else must stay, but a term beside it can still change the field.
        for of in self.drop_unsound() {
            let storage = self.term_for(of);
            self.add_or_fix(of, storage);
        }
        let unsound = self.drop_unsound().into_iter();
        self.tuning.fixed.extend(unsound.map(|of| (of, "it cannot change without changing something else")));
        let order = |of: &ComponentField| (of.component, of.field.argument, of.field.shift);
        self.tuning.fixed.sort_by_key(|(of, _)| order(of));
        self.tuning.parameters.sort_by_key(|parameter| order(&parameter.fields[0]));
        self.tuning
    }

    fn add_or_fix(&mut self, of: ComponentField, storage: Option<Storage>) {
        let added = storage.ok_or("its argument is missing").and_then(|storage| self.add(of, storage));
        self.tuning.fixed.extend(added.err().map(|reason| (of, reason)));
    }

    fn add(&mut self, of: ComponentField, storage: Storage) -> Result<(), &'static str> {
        let component = &self.wiring.plan.components[of.component];
        let (value, raw) = (component.value(of.field), of.field.raw(component.arguments));
        let (mut min, mut max) = of.range().unwrap_or(value..=value).into_inner();
        if of.kind == Kind::Byt {
            max = component.get("maximum");
        }
        // A 0 would stand for the default.
        min = min.max(matches!(of.field.default, Default::Value(_)).into());
        let source = match storage {
            Storage::Literal { literal, shift } => {
                let literal = &self.tuning.literals[literal];
                // A literal cannot go below 0 to undo other terms.
                let own_part = (literal.value >> shift & of.field.mask() >> of.field.shift) as i32;
                min = min.max(raw.saturating_sub(own_part));
                literal.range
            }
            Storage::Term { argument, .. } => self.tuning.arguments[argument].range,
            Storage::Constant { initializer, .. } => initializer,
        };
        if self.constants.iter().any(|constant| constant.source.contains_range(source)) {
            return Err("a marked constant sets it");
        }
        if min >= max {
            return Err("its range has only one value");
        }
        match self.tuning.parameters.iter_mut().find(|parameter| parameter.storage == storage) {
            Some(shared) if (shared.value, shared.raw) != (value, raw) => {
                return Err("the same code gives another component another value");
            }
            Some(shared) => {
                shared.range = min.max(*shared.range.start())..=max.min(*shared.range.end());
                shared.fields.push(of);
            }
            None => {
                let (name, fields, range) = (of.to_string(), vec![of], min..=max);
                let parameter = Parameter { name, fields, value, range, source, useless_because: None, storage, raw };
                self.tuning.parameters.push(parameter);
            }
        }
        Ok(())
    }

    /// The literal that should hold a field.
    fn owner(&self, of: ComponentField) -> Option<Storage> {
        let ranked = self.tuning.literals.iter().zip(&self.uses).enumerate().filter_map(|(id, (literal, uses))| {
            let used = uses.iter().find(|used| (used.component, used.argument) == (of.component, of.field.argument))?;
            let shift = of.field.shift.checked_sub(used.shift)?;
            let has_bits = literal.value << used.shift & of.field.mask() != 0;
            // A name such as `LANES` must go on meaning what it says.
            let can_grow = matches!(literal.position, Position::Expression { .. }) || literal.value == 0;
            (shift == 0 || has_bits || can_grow).then_some(((!has_bits, shift != 0, uses.len(), used.shift), id, shift))
        });
        ranked.min().map(|(_, literal, shift)| Storage::Literal { literal, shift })
    }

    fn term_for(&mut self, of: ComponentField) -> Option<Storage> {
        let site = self.wiring.plan.components[of.component].site;
        // The kind and the index come before the four arguments that hold fields.
        let own = Argument::of(self.wiring.module, self.wiring.argument(site, of.field.argument + 2)?);
        let arguments = &mut self.tuning.arguments;
        let argument = arguments.iter().position(|known| *known == own).unwrap_or_else(|| {
            arguments.push(own);
            arguments.len() - 1
        });
        Some(Storage::Term { argument, shift: of.field.shift })
    }

    /// Removes the parameters that do not work at both ends of their ranges, and gives their fields.
    fn drop_unsound(&mut self) -> Vec<ComponentField> {
        let mut dropped = Vec::new();
        // Dropping one can leave another without a partner in its joint default.
        loop {
            let all = Vec::from_iter(0..self.tuning.parameters.len());
            let unsound = self.unsound_among(&all);
            if unsound.is_empty() {
                return dropped;
            }
            for position in unsound.into_iter().rev() {
                dropped.splice(0..0, self.tuning.parameters.remove(position).fields);
            }
        }
    }

    /// Nearly all are sound, so they are tried together, and halved only if that fails.
    fn unsound_among(&mut self, positions: &[usize]) -> Vec<usize> {
        let (low, high) = (|it: &Parameter| *it.range.start(), |it: &Parameter| *it.range.end());
        match positions {
            _ if self.works_at(positions, low) && self.works_at(positions, high) => Vec::new(),
            [] | [_] => positions.to_vec(),
            _ => positions.chunks(positions.len().div_ceil(2)).flat_map(|half| self.unsound_among(half)).collect(),
        }
    }

    /// Whether giving these parameters new values changes their fields, and nothing else in the plan.
    fn works_at(&mut self, positions: &[usize], new_value: impl Fn(&Parameter) -> i32) -> bool {
        let (mut values, mut expected) = (self.tuning.values(), Vec::new());
        for &position in positions {
            let parameter = &self.tuning.parameters[position];
            if parameter.range.is_empty() {
                return false;
            }
            values[position] = new_value(parameter);
            expected.extend(parameter.fields.iter().map(|of| (*of, values[position])));
        }
        let after = self.probe.plan(&self.tuning.edits(&values));
        after.is_some_and(|after| changes_only(self.wiring.plan, after, &expected))
    }
}

/// Within a literal, where each field of its first use begins, and each gap between them.
fn field_shifts(plan: &Plan, uses: &[Use]) -> Vec<u32> {
    let mut shifts = vec![0];
    if let Some(used) = uses.first() {
        let fields = plan.components[used.component].fields().iter().filter(|field| field.argument == used.argument);
        let edges = fields.flat_map(|field| [field.shift, field.shift + field.bits]).filter(|&edge| edge < 32);
        shifts.extend(edges.filter_map(|edge| edge.checked_sub(used.shift)));
    }
    shifts.sort_unstable();
    shifts.dedup();
    shifts
}

fn changes_only(before: &Plan, after: &Plan, expected: &[(ComponentField, i32)]) -> bool {
    let is_right = |position, old: &Component, new: &Component, field: &'static Field| {
        match expected.iter().find(|(of, _)| of.component == position && of.field.name == field.name) {
            Some(&(_, value)) => new.value(field) == value,
            // A default mask follows the number of bits.
            None if field.default == Default::Mask && field.raw(new.arguments) == 0 => true,
            None => old.value(field) == new.value(field),
        }
    };
    let mut pairs = before.components.iter().zip(&after.components).enumerate();
    has_same_components(before, after)
        && pairs.all(|(position, (old, new))| old.fields().iter().all(|field| is_right(position, old, new, field)))
}
