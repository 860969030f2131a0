//! A parameter as the search sees it: a line on which a step is the logarithm of a factor.

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

use analysis::languages::fx::tuning::Parameter;
use vm::fx::Component;
use vm::fx::spec::{Kind, Meaning};

/// A dead zone below this has next to no effect, so steps from 0 must get past it. Upstream's reach 600 and more.
const SMALL_DEAD_ZONE: f64 = 64.0;
/// Likewise for the bound of a state table.
const SMALL_BOUND: f64 = 8.0;
/// Steps from the low end of a marked constant's range start as if it were this share of the way up.
const MARKED_HEAD_START: f64 = 0.125;

pub(super) struct Axis {
    pub(super) start: i32,
    pub(super) range: RangeInclusive<i32>,
    pub(super) scale: Scale,
    /// The kind and the field. The axes of a family also move together. A marked constant has none.
    pub(super) family: Option<(Kind, &'static str)>,
    /// The index of its component.
    pub(super) index: u32,
    /// Those of its component. The more there are, the more of its family's effect is its own.
    pub(super) lanes: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// A step multiplies the distance from this point, which lies below the range.
    From(f64),
    PowerOfTwo,
    /// The value is itself a logarithm, as a number of bits is.
    Bits,
}

impl Axis {
    pub(super) fn new(parameter: &Parameter, components: &[Component]) -> Self {
        let (low, high) = (f64::from(*parameter.range.start()), f64::from(*parameter.range.end()));
        let of = parameter.fields.first();
        let scale = match of {
            None => Scale::From(low - 1.0 - MARKED_HEAD_START * (high - low)),
            Some(of) if of.kind == Kind::Sta => Scale::From(-SMALL_BOUND),
            Some(of) if !of.is_on_request() => Scale::From(-1.0),
            Some(of) if of.kind == Kind::Mx => Scale::From(-SMALL_DEAD_ZONE),
            Some(of) if of.field.meaning == Meaning::PowerOfTwo => Scale::PowerOfTwo,
            Some(_) => Scale::Bits,
        };
        let (family, index) = (of.map(|of| (of.kind, of.field.name)), of.map_or(0, |of| of.index));
        let lanes = of.and_then(|of| components.get(of.component)).map_or(1, |component| component.lanes().max(1));
        Self { start: parameter.value, range: parameter.range.clone(), scale, family, index, lanes }
    }

    /// Where a value lies on the line.
    pub(super) fn position(&self, value: i32) -> f64 {
        match self.scale {
            Scale::From(origin) => (f64::from(value) - origin).max(1.0).ln(),
            Scale::PowerOfTwo => f64::from(value.max(1)).ln(),
            Scale::Bits => f64::from(value) * LN_2,
        }
    }

    /// Goes at least to the next value, unless the range ends.
    pub(super) fn shifted(&self, value: i32, step: f64) -> i32 {
        let at_least_one_from = |old: f64, new: f64| match step > 0.0 {
            true => new.round().max(old.floor() + 1.0),
            false => new.round().min(old.ceil() - 1.0),
        };
        let (old, position) = (f64::from(value), self.position(value) + step);
        let moved = match self.scale {
            Scale::From(origin) => at_least_one_from(old, position.exp() + origin),
            Scale::PowerOfTwo => at_least_one_from(old.max(1.0).log2(), position / LN_2).exp2(),
            Scale::Bits => at_least_one_from(old, position / LN_2),
        };
        (moved as i32).clamp(*self.range.start(), *self.range.end())
    }

    /// How much is expected of it, against a mixer's fields. A mixer acts on every bit and every input, a map's
    /// gains on some inputs, and the rest on a single one or on rare histories. An author marks a constant that matters.
    pub(super) fn hope(&self) -> f64 {
        match self.family {
            None | Some((Kind::Mx, _)) => 1.0,
            Some((Kind::Cm | Kind::Byt, _)) => 0.6,
            Some(_) => 0.3,
        }
    }

    /// How many changes a value counts as. A table must earn each doubling, or it would grow for nothing.
    pub(super) fn changes(&self, value: i32) -> f64 {
        match self.scale {
            _ if value == self.start => 0.0,
            Scale::From(_) => 1.0,
            Scale::PowerOfTwo | Scale::Bits => ((self.position(value) - self.position(self.start)) / LN_2).max(1.0),
        }
    }

    pub(super) fn shares_component_with(&self, other: &Self) -> bool {
        self.family.zip(other.family).is_some_and(|((own, _), (theirs, _))| own == theirs && self.index == other.index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_always_moves_and_keeps_to_the_scale_and_the_range() {
        let steps = |scale, value| {
            let axis = Axis { start: value, range: 1..=4096, scale, family: None, index: 0, lanes: 1 };
            [-9.0, -0.7, -0.001, 0.001, 0.7, 9.0].map(|step| axis.shifted(value, step))
        };
        assert_eq!(steps(Scale::From(-1.0), 99), [1, 49, 98, 100, 200, 4096]);
        assert_eq!(steps(Scale::PowerOfTwo, 64), [1, 32, 32, 128, 128, 4096]);
        assert_eq!(steps(Scale::PowerOfTwo, 100), [1, 64, 64, 128, 256, 4096]);
        assert_eq!(steps(Scale::Bits, 16), [3, 15, 15, 17, 17, 29]);
    }
}
