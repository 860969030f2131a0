//! A model's parameters: the tunable fields of its components and its marked constants, each tied to the place in
//! the source where a new value is written.

mod binding;
mod field;
mod literals;
mod marks;
mod probe;
mod reach;

use std::ops::RangeInclusive;

use syntax::{TextEdit, TextRange, TextSize};
use vm::fx::spec;

use self::binding::Binder;
pub use self::field::{ComponentField, component_name};
use self::literals::{Argument, Literal};
use super::drives::drives;
use super::plan::Wiring;
use super::{Role, Unit};
use crate::text::line_at;
use crate::{Database, File};

#[derive(Default)]
pub struct Tuning {
    pub parameters: Vec<Parameter>,
    /// The tunable fields that are no parameter, each with the reason.
    fixed: Vec<(ComponentField, &'static str)>,
    literals: Vec<Literal>,
    /// For each literal, where the fields that it spans begin.
    shifts: Vec<Vec<u32>>,
    /// The arguments of `vmi` that get a term for a field without a literal.
    arguments: Vec<Argument>,
}

#[derive(Debug, Clone)]
pub struct Parameter {
    pub name: String,
    /// All the fields that share it. A marked constant has none.
    pub fields: Vec<ComponentField>,
    /// The value as the component sees it, after any default.
    pub value: i32,
    pub range: RangeInclusive<i32>,
    pub source: TextRange,
    /// Why no value of it can change a result, if that is so.
    pub useless_because: Option<&'static str>,
    storage: Storage,
    /// The value as it is written, where 0 may stand for a default.
    raw: i32,
}

/// Where a parameter's value is written. `shift` is where its field starts within that place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Storage {
    Literal {
        literal: usize,
        shift: u32,
    },
    Term {
        argument: usize,
        shift: u32,
    },
    /// A marked constant. Its initialiser is empty if it has none.
    Constant {
        initializer: TextRange,
        is_hex: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TuningError {
    /// The file is not a model whose wiring is known and sound.
    NoWiring,
    /// A `fxlab: tune` comment is wrong. The text is a whole message.
    BadMark(TextRange, String),
}

impl Parameter {
    /// Whether it is a table's size or a dead zone, which are searched only if they are named.
    pub fn is_on_request(&self) -> bool {
        self.fields.first().is_some_and(ComponentField::is_on_request)
    }

    /// See [`ComponentField::matches`]. A marked constant is matched by its name.
    pub fn matches(&self, pattern: &str) -> bool {
        self.name == pattern || self.fields.iter().any(|field| field.matches(pattern))
    }

    /// Whether both lean on one joint default, which ends as soon as either is written.
    fn shares_default_with(&self, other: &Self) -> bool {
        self.joint_components().any(|own| other.joint_components().any(|theirs| theirs == own))
    }

    fn joint_components(&self) -> impl Iterator<Item = usize> {
        let is_joint =
            |of: &&ComponentField| self.raw != self.value && matches!(of.field.default, spec::Default::Jointly(_));
        self.fields.iter().filter(is_joint).map(|of| of.component)
    }
}

impl Tuning {
    pub fn of(db: &Database, file: File) -> Result<Self, TuningError> {
        let wiring = Wiring::of(db, Unit::alone(db, file));
        let wiring = wiring.filter(|wiring| wiring.module.role == Role::Model && wiring.is_sound());
        let wiring = wiring.ok_or(TuningError::NoWiring)?;
        let constants = marks::parameters(db, file, wiring.module)?;
        let mut tuning = Binder::new(db, file, wiring, &constants).bind();
        let reasons = reach::why_useless(db, Unit::alone(db, file), wiring);
        for parameter in &mut tuning.parameters {
            let reasons = Option::<Vec<_>>::from_iter(parameter.fields.iter().map(|of| reasons[of.component]));
            parameter.useless_because = reasons.map(|reasons| reasons[0]);
        }
        tuning.parameters.extend(constants);
        Ok(tuning)
    }

    pub fn values(&self) -> Vec<i32> {
        self.parameters.iter().map(|parameter| parameter.value).collect()
    }

    /// The fields that cannot be tuned, or only in vain, each with the reason.
    pub fn obstacles(&self) -> impl Iterator<Item = (ComponentField, &'static str)> {
        let useless =
            self.parameters.iter().filter_map(|parameter| Some((&parameter.fields, parameter.useless_because?)));
        self.fixed
            .iter()
            .copied()
            .chain(useless.flat_map(|(fields, reason)| fields.iter().map(move |of| (*of, reason))))
    }

    /// The names of the components that this offset's line creates or drives, and of the parameters on it.
    pub fn names_at(&self, db: &Database, file: File, offset: TextSize) -> Vec<String> {
        let (unit, line) = (Unit::alone(db, file), line_at(file.text(db), offset));
        let Some(wiring) = Wiring::of(db, unit) else { return Vec::new() };
        let is_on_line = |range: TextRange| range.intersect(line).is_some();
        let calls = drives(db, unit).calls.iter().filter(|drive| is_on_line(wiring.module[drive.call].range));
        let driven = Vec::from_iter(calls.flat_map(|drive| drive.components()));
        let components = wiring.plan.components.iter().enumerate();
        let components =
            components.filter(|(position, it)| driven.contains(position) || is_on_line(wiring.range(it.site, None)));
        let written =
            self.parameters.iter().filter(|parameter| !parameter.is_on_request() && is_on_line(parameter.source));
        let names = components.map(|(_, component)| component_name(component.kind, component.index));
        names.chain(written.map(|parameter| parameter.name.clone())).collect()
    }

    /// The edits that give the parameters these values, in source order.
    pub fn edits(&self, values: &[i32]) -> Vec<TextEdit> {
        let mut numbers = Vec::from_iter(self.literals.iter().map(|literal| literal.value));
        let mut terms = vec![Vec::new(); self.arguments.len()];
        let mut edits = Vec::new();
        for (parameter, raw) in self.parameters.iter().zip(self.raw_values(values)) {
            let change = raw.wrapping_sub(parameter.raw);
            match parameter.storage {
                _ if change == 0 => {}
                Storage::Literal { literal, shift } => {
                    numbers[literal] = numbers[literal].wrapping_add((change as u32) << shift);
                }
                Storage::Term { argument, shift } => terms[argument].push((change, shift)),
                Storage::Constant { initializer, is_hex } => edits.push(marks::edit(initializer, raw, is_hex)),
            }
        }
        for (id, (literal, number)) in self.literals.iter().zip(numbers).enumerate() {
            if literal.value != number {
                let first = Storage::Literal { literal: id, shift: 0 };
                let keeps_first = self.parameters.iter().any(|parameter| parameter.storage == first);
                edits.push(TextEdit::replace(literal.range, literal.spell(number, &self.shifts[id], keeps_first)));
            }
        }
        edits.extend(self.arguments.iter().zip(terms).flat_map(|(argument, terms)| argument.with_terms(&terms)));
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        edits
    }

    /// What to write into the fields of the model with the values `from`, to get the one with the values `to`.
    /// It is `None` if the two differ in more than fields, as they do in a number that the script reads.
    pub fn field_changes(&self, from: &[i32], to: &[i32]) -> Option<Vec<(ComponentField, i32)>> {
        let mut changes = Vec::new();
        for ((parameter, old), new) in self.parameters.iter().zip(self.raw_values(from)).zip(self.raw_values(to)) {
            match parameter.storage {
                _ if old == new => {}
                Storage::Constant { .. } => return None,
                Storage::Literal { literal, .. } if self.literals[literal].is_read_by_script => return None,
                _ => changes.extend(parameter.fields.iter().map(|of| (*of, new))),
            }
        }
        Some(changes)
    }

    /// The values as they will be written: a default stays a 0 for as long as it can.
    fn raw_values(&self, values: &[i32]) -> Vec<i32> {
        let pairs = || self.parameters.iter().zip(values.iter().copied());
        let changed = pairs().filter(|(parameter, value)| parameter.value != *value);
        let changed = Vec::from_iter(changed.map(|(parameter, _)| parameter));
        let raw = |(parameter, value): (&Parameter, i32)| {
            let is_written = parameter.value != value || changed.iter().any(|it| parameter.shares_default_with(it));
            if is_written { value } else { parameter.raw }
        };
        pairs().map(raw).collect()
    }
}
