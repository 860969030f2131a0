//! What a candidate is judged by.

use std::sync::LazyLock;

use analysis::languages::fx::Program;
use anyhow::Result;
use vm::fx::Observer;

use crate::run::{self, Outcome, Progress, Sample, Settings};

/// Whole numbers add up alike in any order, on any machine.
const UNITS_PER_BIT: f64 = 65536.0;

/// The payload's size decides. The ideal code length is finer, so it breaks ties and guides the search.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Cost {
    pub(super) bytes: u64,
    pub(super) bits: f64,
}

impl std::iter::Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), |sum, cost| Self { bytes: sum.bytes + cost.bytes, bits: sum.bits + cost.bits })
    }
}

pub(super) struct Meter {
    /// By the probability that was given to the bit that came.
    prices: &'static [u32; 4096],
    total: u64,
}

impl Meter {
    /// The inner error is a run that has faulted.
    pub(super) fn run(
        program: &Program,
        sample: &Sample,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Result<Cost, Box<Outcome>>> {
        static PRICES: LazyLock<[u32; 4096]> =
            LazyLock::new(|| std::array::from_fn(|p| ((4096.0 / p.max(1) as f64).log2() * UNITS_PER_BIT) as u32));
        let mut meter = Self { prices: &PRICES, total: 0 };
        let outcome = run::observe_model(program, sample, settings, progress, &mut meter)?;
        Ok(outcome
            .size()
            .map(|bytes| Cost { bytes, bits: meter.total as f64 / UNITS_PER_BIT })
            .ok_or_else(|| outcome.into()))
    }
}

impl Observer for Meter {
    #[inline]
    fn observe(&mut self, y: i32, prediction: i32, _: &[i32]) {
        let p = prediction.max(1);
        self.total += u64::from(self.prices[(if y == 1 { p } else { 4096 - p }) as usize & 4095]);
    }
}
