//! The components without a table: AVG, LMX, MM, ST, SK and ERR.

use super::{Bit, NotAProbability, Recipe, Slots, probability};
use crate::fx::Component;
use crate::fx::curves::clamp;
use crate::fx::spec::Kind;

pub(in crate::fx) struct Avg {
    /// The other weights, and then the first list.
    weights: [[i32; 4]; 2],
    total: i32,
    sources: Vec<u8>,
    choice: bool,
}

impl Avg {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Self {
        let list = |name: &str| std::array::from_fn(|n| recipe.get(&format!("{name}{n}")));
        let sources: Vec<_> = recipe.component.sources().iter().map(|source| source.1 as u8).collect();
        let first: [i32; 4] = list("weight");
        let other = if sources.len() == 4 { list("other") } else { first };
        Self { weights: [other, first], total: first.iter().sum(), sources, choice: false }
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, choice: i32) {
        self.choice = choice != 0;
    }

    #[inline]
    pub(in crate::fx) fn predict(&self, slots: &Slots) -> i32 {
        let terms = self.sources.iter().zip(self.weights[usize::from(self.choice)]);
        terms.fold(1, |sum: i32, (&slot, weight)| sum.wrapping_add(slots[usize::from(slot)].wrapping_mul(weight)))
            / self.total
    }
}

pub(in crate::fx) struct Lmx {
    sources: [u8; 2],
    weight: i32,
}

impl Lmx {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Self {
        Self { sources: ["first", "second"].map(|field| recipe.get(field) as u8), weight: recipe.get("weight") }
    }

    #[inline]
    pub(in crate::fx) fn predict(&self, slots: &Slots) -> i32 {
        let [first, second] = self.sources.map(|slot| slots[usize::from(slot)]);
        first.wrapping_add(second.wrapping_sub(first).wrapping_mul(self.weight) >> 12)
    }
}

pub(in crate::fx) struct Mm {
    mode: i32,
    source: u8,
}

impl Mm {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Self {
        Self { mode: recipe.get("mode"), source: recipe.get("source") as u8 }
    }

    /// Its mode, and how far its source is from its index. MMs in a row that agree in both read slots in a row.
    pub(in crate::fx) fn pattern(component: &Component) -> (i32, i64) {
        (component.get("mode"), i64::from(component.get("source") as u8) - i64::from(component.index))
    }

    /// Gives its own input, and those of the MMs that follow it in the same pattern.
    #[inline]
    pub(in crate::fx) fn feed(&self, inputs: &mut [i16], slots: &Slots, bit: &Bit) -> Result<(), NotAProbability> {
        let sources = &slots[usize::from(self.source)..][..inputs.len()];
        if self.mode > 1 {
            for (input, p) in inputs.iter_mut().zip(sources) {
                *input = p.wrapping_sub(2048).wrapping_shr(self.mode as u32) as i16;
            }
            return Ok(());
        }
        let (shift, mut all_bits) = (i32::from(self.mode == 1), 0);
        for (input, &p) in inputs.iter_mut().zip(sources) {
            *input = (bit.curves.stretch(p) >> shift) as i16;
            all_bits |= p as u32;
        }
        if all_bits < 4096 {
            return Ok(());
        }
        (self.source..=u8::MAX).try_for_each(|slot| probability(slots, slot).map(drop))
    }
}

/// ST or SK: a prediction or an input that changes only when the script says so.
pub(in crate::fx) struct Constant {
    pub(in crate::fx) value: i32,
    form: Form,
}

#[derive(Clone, Copy)]
enum Form {
    Input,
    Prediction,
    StretchedPrediction,
}

impl Constant {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Self {
        let (value, form) = match (recipe.component.kind, recipe.component.fed_set) {
            (Kind::St, Some(_)) => (16 * (recipe.get("value") - 128), Form::Input),
            (Kind::St, None) => (16 * recipe.get("value"), Form::Prediction),
            (_, Some(_)) => (0, Form::Input),
            (_, None) => (2048, Form::StretchedPrediction),
        };
        Self { value, form }
    }

    #[inline]
    pub(in crate::fx) fn drive(&mut self, value: i32, bit: &Bit) {
        self.value = match self.form {
            Form::Input => clamp(value),
            Form::Prediction => value,
            Form::StretchedPrediction => bit.curves.squash(clamp(value)),
        };
    }
}

pub(in crate::fx) struct ErrorClass {
    low: i32,
    high: i32,
}

impl ErrorClass {
    pub(in crate::fx) fn new(recipe: &Recipe) -> Self {
        Self { low: recipe.get("low"), high: recipe.get("high") }
    }

    #[inline]
    pub(in crate::fx) fn classify(&self, prediction: i32, bit: &Bit) -> i32 {
        let error = prediction ^ (bit.y * 4095);
        if error > self.high { 3 } else { i32::from(error > self.low) }
    }
}
