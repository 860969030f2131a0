//! The components without a table: AVG, LMX, MM and ERR. An ST or an SK is no more than its port.

use super::{Bit, NotAProbability, Recipe, Slots};
use crate::languages::fx::Component;

pub(in crate::languages::fx) struct Avg {
    /// The other weights, and then the first list.
    weights: [[i32; 4]; 2],
    total: i32,
    /// With two, the last two have no weight.
    sources: [u8; 4],
}

impl Avg {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Self {
        let list = |name: &str| std::array::from_fn(|n| recipe.get(&format!("{name}{n}")));
        let sources: Vec<_> = recipe.component.sources().iter().map(|&(_, slot)| slot as u8).collect();
        let mut first: [i32; 4] = list("weight");
        let total = first.iter().sum();
        first[sources.len()..].fill(0);
        let other = if sources.len() == 4 { list("other") } else { first };
        Self { weights: [other, first], total, sources: std::array::from_fn(|n| sources[n % sources.len()]) }
    }

    #[inline]
    pub(in crate::languages::fx) fn predict(&self, choice: i32, slots: &Slots) -> i32 {
        let terms = self.sources.iter().zip(self.weights[usize::from(choice != 0)]);
        terms.fold(1, |sum: i32, (&slot, weight)| sum.wrapping_add(slots[usize::from(slot)].wrapping_mul(weight)))
            / self.total
    }
}

pub(in crate::languages::fx) struct Lmx {
    sources: [u8; 2],
    weight: i32,
}

impl Lmx {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Self {
        Self { sources: ["first", "second"].map(|field| recipe.get(field) as u8), weight: recipe.get("weight") }
    }

    #[inline]
    pub(in crate::languages::fx) fn predict(&self, slots: &Slots) -> i32 {
        let [first, second] = self.sources.map(|slot| slots[usize::from(slot)]);
        first.wrapping_add(second.wrapping_sub(first).wrapping_mul(self.weight) >> 12)
    }
}

pub(in crate::languages::fx) struct Mm {
    mode: i32,
    source: u8,
}

impl Mm {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Self {
        Self { mode: recipe.get("mode"), source: recipe.get("source") as u8 }
    }

    /// Its mode, and how far its source is from its index. MMs in a row that agree in both read slots in a row.
    pub(in crate::languages::fx) fn pattern(component: &Component) -> (i32, i64) {
        (component.get("mode"), i64::from(component.get("source") as u8) - i64::from(component.index))
    }

    /// Gives its own input, and those of the MMs that follow it in the same pattern.
    #[inline(always)]
    pub(in crate::languages::fx) fn feed(
        &self,
        inputs: &mut [i16],
        slots: &Slots,
        bit: &Bit,
    ) -> Result<(), NotAProbability> {
        let sources = &slots[usize::from(self.source)..][..inputs.len()];
        if self.mode > 1 {
            for (input, p) in inputs.iter_mut().zip(sources) {
                *input = p.wrapping_sub(2048).wrapping_shr(self.mode as u32) as i16;
            }
            return Ok(());
        }
        for ((input, &p), slot) in inputs.iter_mut().zip(sources).zip(usize::from(self.source)..) {
            if p as u32 >= 4096 {
                return Err(NotAProbability(slot as u32));
            }
            *input = (bit.curves.stretch(p) >> u8::from(self.mode == 1)) as i16;
        }
        Ok(())
    }
}

pub(in crate::languages::fx) struct ErrorClass {
    low: i32,
    high: i32,
}

impl ErrorClass {
    pub(in crate::languages::fx) fn new(recipe: &Recipe) -> Self {
        Self { low: recipe.get("low"), high: recipe.get("high") }
    }

    #[inline]
    pub(in crate::languages::fx) fn classify(&self, prediction: i32, bit: &Bit) -> i32 {
        let error = prediction ^ (bit.y * 4095);
        if error > self.high { 3 } else { i32::from(error > self.low) }
    }
}
