//! A model's parameters: each tunable field, tied to the literal that it comes from, so that a new
//! value can be written back there.

mod literals;
mod probe;

use std::ops::RangeInclusive;

use syntax::{TextEdit, TextRange};
use vm::fx::spec::{Default, Field, Kind};
use vm::fx::{Component, Plan};

use self::literals::{Literal, Place};
use self::probe::{Probe, Use, has_same_components};
use super::plan::Wiring;
use super::{Role, Unit};
use crate::{Database, File};

pub struct Tuning {
    pub parameters: Vec<Parameter>,
    /// The tunable fields that are no parameter, each with the reason.
    pub fixed: Vec<(FieldOf, &'static str)>,
    literals: Vec<Literal>,
    /// By literal, where the fields that it spans begin.
    shifts: Vec<Vec<u32>>,
}

#[derive(Debug, Clone)]
pub struct Parameter {
    /// All that share it. The first gives it its name.
    pub fields: Vec<FieldOf>,
    /// As the component sees it, after any default.
    pub value: i32,
    pub range: RangeInclusive<i32>,
    /// The literal.
    pub source: TextRange,
    literal: usize,
    /// Where the field lies within the literal.
    shift: u32,
    /// The field as it is written.
    raw: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FieldOf {
    pub kind: Kind,
    pub index: u32,
    pub field: &'static Field,
    /// The component's position in the plan.
    component: usize,
}

/// `MX3.rate`.
impl std::fmt::Display for FieldOf {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}.{}", self.component_name(), self.field.name)
    }
}

impl FieldOf {
    /// `MX3`, or `APM1_0` where the kind ends in a digit.
    fn component_name(&self) -> String {
        let kind = self.kind.name();
        format!("{kind}{}{}", if kind.ends_with(char::is_numeric) { "_" } else { "" }, self.index)
    }

    /// A pattern is a kind, a component or a field, or one of the first two with `.field`.
    pub fn matches(&self, pattern: &str) -> bool {
        let is_owner =
            |name: &str| [self.kind.name(), &self.component_name()].iter().any(|it| it.eq_ignore_ascii_case(name));
        let is_field = |name: &str| self.field.name.eq_ignore_ascii_case(name);
        pattern
            .split_once('.')
            .map_or_else(|| is_owner(pattern) || is_field(pattern), |(owner, field)| is_owner(owner) && is_field(field))
    }
}

impl Parameter {
    pub fn name(&self) -> String {
        self.fields[0].to_string()
    }

    /// Whether both lean on one joint default, which ends as soon as either is written.
    fn shares_default_with(&self, other: &Self) -> bool {
        let groups = |it: &Self| {
            let joint =
                it.fields.iter().filter(|of| it.raw != it.value && matches!(of.field.default, Default::Jointly(_)));
            Vec::from_iter(joint.map(|of| of.component))
        };
        groups(self).iter().any(|component| groups(other).contains(component))
    }
}

impl Tuning {
    /// `None` unless the file is a model whose wiring is sound.
    pub fn of(db: &Database, file: File) -> Option<Self> {
        let wiring =
            Wiring::of(db, Unit::alone(db, file)).filter(|it| it.module.role == Role::Model && it.is_sound())?;
        let (plan, mut probe) = (wiring.plan, Probe::new(db, file, wiring.module));
        let literals = literals::candidates(wiring.module, file.text(db));
        let uses: Vec<_> = literals.iter().map(|literal| probe.uses(literal, plan)).collect();
        let shifts = uses.iter().map(|uses| field_shifts(plan, uses)).collect();
        let mut tuning = Self { parameters: Vec::new(), fixed: Vec::new(), literals, shifts };
        for (position, component) in plan.components.iter().enumerate() {
            for field in component.fields().iter().filter(|field| field.tuning.is_some()) {
                let of = FieldOf { kind: component.kind, index: component.index, field, component: position };
                tuning.add(of, component, &uses).unwrap_or_else(|reason| tuning.fixed.push((of, reason)));
            }
        }
        // Dropping one can leave another without a partner in its joint default.
        while tuning.drop_unsound(plan, &mut probe) {}
        tuning.fixed.sort_by_key(|it| it.0.component);
        Some(tuning)
    }

    pub fn values(&self) -> Vec<i32> {
        self.parameters.iter().map(|parameter| parameter.value).collect()
    }

    /// The edits that give the parameters these values.
    pub fn edits(&self, values: &[i32]) -> Vec<TextEdit> {
        let pairs = || self.parameters.iter().zip(values.iter().copied());
        let changed: Vec<_> = pairs().filter(|(it, value)| it.value != *value).map(|pair| pair.0).collect();
        let mut numbers: Vec<_> = self.literals.iter().map(|literal| literal.value).collect();
        for (it, value) in pairs() {
            if it.value != value || (it.raw != it.value && changed.iter().any(|other| it.shares_default_with(other))) {
                numbers[it.literal] = numbers[it.literal].wrapping_add((value.wrapping_sub(it.raw) as u32) << it.shift);
            }
        }
        let rewrite = |(id, (literal, number)): (usize, (&Literal, u32))| {
            let keeps_first = self.parameters.iter().any(|it| (it.literal, it.shift) == (id, 0));
            TextEdit::replace(literal.range, literal.spell(number, &self.shifts[id], keeps_first))
        };
        self.literals
            .iter()
            .zip(numbers)
            .enumerate()
            .filter(|(_, (literal, number))| literal.value != *number)
            .map(rewrite)
            .collect()
    }

    fn add(&mut self, of: FieldOf, component: &Component, uses: &[Vec<Use>]) -> Result<(), &'static str> {
        let (literal, shift) =
            self.owner(of, uses).ok_or("it comes from no literal; write it as a number in the argument")?;
        let (value, raw) = (component.value(of.field), of.field.raw(component.arguments));
        let (mut least, mut most) = of.field.tuning.clone().unwrap_or(value..=value).into_inner();
        if of.kind == Kind::Byt {
            most = component.get("maximum");
        }
        // A 0 would stand for the default, and a literal cannot go below 0 to undo other terms.
        let own_part = (self.literals[literal].value >> shift & of.field.mask() >> of.field.shift) as i32;
        least = least.max(matches!(of.field.default, Default::Value(_)).into()).max(raw.saturating_sub(own_part));
        match self.parameters.iter_mut().find(|it| (it.literal, it.shift) == (literal, shift)) {
            _ if least >= most => return Err("its range has only one value"),
            Some(shared) if (shared.value, shared.raw) != (value, raw) => {
                return Err("its literal gives another field another value");
            }
            Some(shared) => {
                shared.range = least.max(*shared.range.start())..=most.min(*shared.range.end());
                shared.fields.push(of);
            }
            None => {
                let source = self.literals[literal].range;
                self.parameters.push(Parameter {
                    fields: vec![of],
                    value,
                    range: least..=most,
                    source,
                    literal,
                    shift,
                    raw,
                });
            }
        }
        Ok(())
    }

    /// The literal that should hold a field, and where the field lies within it.
    fn owner(&self, of: FieldOf, uses: &[Vec<Use>]) -> Option<(usize, u32)> {
        let ranked = self.literals.iter().zip(uses).enumerate().filter_map(|(id, (literal, uses))| {
            let used = uses.iter().find(|it| (it.component, it.argument) == (of.component, of.field.argument))?;
            let shift = of.field.shift.checked_sub(used.shift)?;
            let has_bits = literal.value << used.shift & of.field.mask() != 0;
            // A name such as `LANES` must go on meaning what it says.
            let can_grow = matches!(literal.place, Place::Expression { .. }) || literal.value == 0;
            (shift == 0 || has_bits || can_grow).then_some(((!has_bits, shift != 0, uses.len(), used.shift), id, shift))
        });
        ranked.min().map(|(_, id, shift)| (id, shift))
    }

    /// Tries each parameter at both ends of its range, and says whether any has had to go.
    fn drop_unsound(&mut self, plan: &Plan, probe: &mut Probe) -> bool {
        let is_sound = |(position, parameter): (usize, &Parameter)| {
            let mut values = self.values();
            let mut works_at = |value| {
                values[position] = value;
                probe
                    .plan(&self.edits(&values))
                    .is_some_and(|after| changes_only(plan, after, &parameter.fields, value))
            };
            !parameter.range.is_empty() && works_at(*parameter.range.start()) && works_at(*parameter.range.end())
        };
        let verdicts: Vec<_> = self.parameters.iter().enumerate().map(is_sound).collect();
        let mut verdict = verdicts.iter();
        for dropped in self.parameters.extract_if(.., |_| verdict.next() == Some(&false)) {
            self.fixed.extend(
                dropped.fields.iter().map(|of| (*of, "its literal cannot change it without changing something else")),
            );
        }
        verdicts.contains(&false)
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

fn changes_only(before: &Plan, after: &Plan, fields: &[FieldOf], value: i32) -> bool {
    let is_right = |position, old: &Component, new: &Component, field: &'static Field| {
        if fields.iter().any(|of| (of.component, of.field) == (position, field)) {
            return new.value(field) == value;
        }
        // A default mask follows the number of bits.
        old.value(field) == new.value(field) || (field.default == Default::Mask && field.raw(new.arguments) == 0)
    };
    let mut pairs = before.components.iter().zip(&after.components).enumerate();
    has_same_components(before, after)
        && pairs.all(|(at, (old, new))| old.fields().iter().all(|it| is_right(at, old, new, it)))
}
