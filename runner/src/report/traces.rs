//! The costs of a stream's bytes under a model and under its baseline, side by side.

use std::ops::Range;

use crate::Result;
use crate::run::trace::{Trace, UNITS_PER_BIT, batches};

/// A figure for the model, and one for the baseline. Without a baseline, the second is 0.
pub(super) type Pair<T> = [T; 2];

/// The traces of one stream.
#[derive(Clone, Copy)]
pub(super) struct Traces<'a> {
    pub(super) own: &'a Trace,
    pub(super) baseline: Option<&'a Trace>,
    pub(super) length: usize,
}

impl Traces<'_> {
    /// Gives each byte's offset, value and costs.
    pub(super) fn visit(self, range: Range<usize>, mut visit: impl FnMut(usize, u8, Pair<u16>)) -> Result<()> {
        for range in batches(range) {
            let baseline = self.baseline.map_or(Ok(Vec::new()), |trace| trace.read(range.clone()))?;
            for (at, own) in self.own.read(range.clone())?.iter().enumerate() {
                visit(range.start + at, own.byte, [own.cost, baseline.get(at).map_or(0, |record| record.cost)]);
            }
        }
        Ok(())
    }

    /// Adds up the costs of the bytes, in bits.
    pub(super) fn cost_of(self, range: Range<usize>) -> Result<Pair<f64>> {
        let mut sums = [0; 2];
        self.visit(range, |_, _, costs| add(&mut sums, costs))?;
        Ok(sums.map(|sum| sum as f64 / UNITS_PER_BIT as f64))
    }
}

pub(super) fn add(sums: &mut Pair<u64>, [own, baseline]: Pair<u16>) {
    *sums = [sums[0] + u64::from(own), sums[1] + u64::from(baseline)];
}
