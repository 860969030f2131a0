//! What a candidate is judged by.

use vm::fx::{Observer, Prices, UNITS_PER_BIT};

use crate::run::model::Job;
use crate::run::{Details, Outcome};
use crate::{Error, Result};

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

impl Cost {
    /// Runs the job. A fault in it gives [`Error::Faulted`].
    pub(super) fn of(job: &Job) -> Result<Self> {
        let mut total = PriceSum { prices: vm::fx::prices(), units: 0 };
        let (coded, transcript) = job.run(&mut |_| Ok(()), &mut total)?;
        let outcome = Outcome::new(Details::Model(vec![coded]), job.stream.length(), transcript);
        match outcome.size() {
            Some(bytes) => Ok(Self { bytes, bits: total.units as f64 / UNITS_PER_BIT as f64 }),
            None => Err(Error::Faulted(Box::new(outcome))),
        }
    }
}

struct PriceSum {
    prices: &'static Prices,
    units: u64,
}

impl Observer for PriceSum {
    #[inline]
    fn observe(&mut self, y: i32, prediction: i32, _: &[i32]) {
        self.units += self.prices.of(y, prediction);
    }
}
