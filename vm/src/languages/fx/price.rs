//! What a bit costs, given the prediction that was made for it. Reports, trials and the tuner all count in these units.

use std::sync::LazyLock;

/// Prices are whole numbers, so that they add up alike in any order and on any machine.
pub const UNITS_PER_BIT: u64 = 1 << 24;
/// A prediction is the chance of a 1 bit, out of this.
const CERTAIN: usize = 4096;

/// The price of a bit, by the chance that it was given.
pub struct Prices([u32; CERTAIN]);

pub fn prices() -> &'static Prices {
    static PRICES: LazyLock<Prices> = LazyLock::new(|| {
        let bits = |chance: usize| (CERTAIN as f64 / chance.max(1) as f64).log2();
        Prices(std::array::from_fn(|chance| (bits(chance) * UNITS_PER_BIT as f64).round() as u32))
    });
    &PRICES
}

impl Prices {
    /// The price of the bit `y`. A prediction outside 1 to 4095 is clamped, as the coder takes 0 for 1.
    #[inline]
    pub fn of(&self, y: i32, prediction: i32) -> u64 {
        let chance_of_one = prediction.clamp(1, CERTAIN as i32 - 1) as usize;
        self.0[if y == 0 { CERTAIN - chance_of_one } else { chance_of_one }].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bit_costs_the_logarithm_of_its_chance() {
        let bits = |y, prediction| prices().of(y, prediction) as f64 / UNITS_PER_BIT as f64;
        assert_eq!([bits(0, 2048), bits(1, 1024), bits(0, 3072), bits(1, 0)], [1.0, 2.0, 2.0, 12.0]);
    }
}
