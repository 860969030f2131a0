//! Bit histories. A state is a byte that stands for a count of zeros and a count of ones.

use std::sync::LazyLock;

/// `b0` to `b5`, and `cap`.
pub type Bounds = [i32; 7];

pub(super) static BUILT_IN: LazyLock<StateTable> = LazyLock::new(|| {
    use super::spec::Kind;
    let spec = Kind::Sta.spec();
    let defaults = std::array::from_fn(|n| spec.value(&spec.fields[n], [0; 4]));
    StateTable::new(defaults).expect("the default bounds are valid")
});

#[derive(Clone)]
pub(super) struct StateTable {
    /// By bit, and then by state.
    pub(super) next: [[u8; 256]; 2],
    pub(super) counts: [[u8; 2]; 256],
}

const MAX_COUNT: i32 = 63;

impl StateTable {
    /// `None` if a step from some state leads to no other, which hangs fxv.
    pub(super) fn new(bounds: Bounds) -> Option<Self> {
        let pairs = |totals| (0..totals).flat_map(|total| (0..=total).map(move |n1| (total - n1, n1)));
        let mut numbers = vec![[0; 128]; 128];
        let mut number = 0;
        for (n0, n1) in pairs(128) {
            numbers[n0 as usize][n1 as usize] = number;
            number += variants(bounds, n0, n1);
        }
        let first = |(n0, n1): (i32, i32)| numbers[n0 as usize][n1 as usize];

        let mut table = Self { next: [[0; 256]; 2], counts: [[0; 2]; 256] };
        for (n0, n1) in pairs(MAX_COUNT + 1) {
            for state in (first((n0, n1))..256).take(variants(bounds, n0, n1)) {
                let (after_0, after_1) = (step(bounds, n0, n1, 0)?, step(bounds, n0, n1, 1)?);
                table.next[0][state] = first(after_0) as u8;
                table.next[1][state] = (first(after_1) + variants(bounds, after_1.0, after_1.1) - 1) as u8;
                table.counts[state] = [n0 as u8, n1 as u8];
            }
        }
        Some(table)
    }

    /// The probability of a 1 that a state suggests, out of `1 << bits`.
    pub(super) fn prior(&self, state: usize, bits: u32) -> u32 {
        let [n0, n1] = self.counts[state].map(u32::from);
        ((3 * n1 + 1) << bits) / (3 * n0 + 3 * n1 + 2)
    }

    /// The cells that an adaptive map over these states starts with.
    pub(super) fn first_cells(&self) -> [u32; 256] {
        std::array::from_fn(|state| self.prior(state, 20) << 12)
    }
}

/// How many states the bounds call for. A table has room for 256.
pub fn state_count(bounds: Bounds) -> usize {
    (0..=MAX_COUNT).flat_map(|n0| (0..=MAX_COUNT).map(move |n1| variants(bounds, n0, n1))).sum()
}

/// How many states stand for a pair of counts: two where the last bit is remembered as well.
fn variants(bounds: Bounds, n0: i32, n1: i32) -> usize {
    let (high, low) = (n0.max(n1), n0.min(n1));
    if high > MAX_COUNT || low >= 5 || high >= bounds[low as usize] {
        0
    } else if low > 0 && high + low < bounds[5] {
        2
    } else {
        1
    }
}

fn step(bounds: Bounds, n0: i32, n1: i32, bit: usize) -> Option<(i32, i32)> {
    if n0 < n1 {
        return step(bounds, n1, n0, 1 - bit).map(|(n1, n0)| (n0, n1));
    }
    let mut counts = [n0, n1];
    counts[bit] += 1;
    if counts[1 - bit] > 2 {
        counts[1 - bit] = counts[1 - bit].min(bounds[6] - 1).max(0);
    }
    let [mut n0, mut n1] = counts;
    while variants(bounds, n0, n1) == 0 {
        if n1 < 2 && n0 > 0 {
            n0 -= 1;
        } else {
            n0 = (n0 * (n1 - 1) + n1 / 2).checked_div(n1)?;
            n1 -= 1;
        }
    }
    Some((n0, n1))
}
