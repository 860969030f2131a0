//! What a trial gives, added up over its streams.

use std::collections::BTreeSet;

use vm::fx::{LaneSite, UNITS_PER_BIT};

/// The payload's size decides. The ideal code length is finer, so it breaks ties and guides a search.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    pub(crate) bytes: u64,
    units: u64,
    /// Whether a run of its own may give a slightly different size.
    pub(crate) is_estimate: bool,
}

#[derive(Default)]
pub(crate) struct Findings {
    /// The cost of the trial's own source, which is never an estimate.
    pub(crate) base: Cost,
    /// The cost of each variation, or `None` for one that faults.
    pub(crate) costs: Vec<Option<Cost>>,
    /// With a survey, each `vmx` with each lane that it has given a context on any stream.
    pub(crate) lanes: BTreeSet<LaneSite>,
    /// With a survey, the largest share of each component's table that any stream has used.
    pub(crate) fills: Vec<Option<f32>>,
}

impl Cost {
    pub(crate) fn bits(self) -> f64 {
        self.units as f64 / UNITS_PER_BIT as f64
    }

    fn plus(self, more: vm::fx::Cost) -> Self {
        Self {
            bytes: self.bytes + more.compressed_bytes,
            units: self.units + more.units,
            is_estimate: self.is_estimate || !more.is_exact,
        }
    }
}

impl Findings {
    pub(super) fn sum(variations: usize, streams: Vec<vm::fx::Findings>) -> Self {
        let mut total = Self { costs: vec![Some(Cost::default()); variations], ..Self::default() };
        for stream in streams {
            total.base = total.base.plus(stream.base);
            for (sum, cost) in total.costs.iter_mut().zip(stream.costs) {
                *sum = sum.zip(cost.ok()).map(|(sum, cost)| sum.plus(cost));
            }
            let Some(survey) = stream.survey else { continue };
            total.lanes.extend(survey.lanes);
            total.fills.resize(survey.fills.len(), None);
            for (largest, fill) in total.fills.iter_mut().zip(survey.fills) {
                *largest = largest.iter().copied().chain(fill).reduce(f32::max);
            }
        }
        total
    }
}
