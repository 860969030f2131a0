//! What a trial gives, added up over its streams.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use vm::fx::UNITS_PER_BIT;

/// The payload's size decides. The ideal code length is finer, so it breaks ties and guides a search.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Cost {
    pub(crate) bytes: u64,
    /// The ideal code length, in [`UNITS_PER_BIT`].
    pub(crate) units: u64,
    /// Whether a run of its own may give a slightly different size.
    pub(crate) is_estimate: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// The cost of the trial's own source, which is never an estimate.
    pub(crate) base: Cost,
    /// The cost of each variation, or `None` for one that faults.
    pub(crate) costs: Vec<Option<Cost>>,
    /// With a survey, each `vmx` with each lane that it has given a context on any stream.
    pub(crate) lanes: BTreeSet<FedLane>,
    /// With a survey, the largest share of each component's table that any stream has used.
    pub(crate) fills: Vec<Option<f32>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct FedLane {
    /// The component's position in the plan.
    pub(crate) component: usize,
    pub(crate) lane: u32,
    /// The number of the `vmx`'s site.
    pub(crate) site: u32,
}

impl Cost {
    pub(crate) fn bits(self) -> f64 {
        self.units as f64 / UNITS_PER_BIT as f64
    }

    fn plus(self, more: Self) -> Self {
        Self {
            bytes: self.bytes + more.bytes,
            units: self.units + more.units,
            is_estimate: self.is_estimate || more.is_estimate,
        }
    }
}

impl From<vm::fx::Cost> for Cost {
    fn from(cost: vm::fx::Cost) -> Self {
        Self { bytes: cost.compressed_bytes, units: cost.units, is_estimate: !cost.is_exact }
    }
}

impl From<vm::fx::Findings> for Findings {
    fn from(findings: vm::fx::Findings) -> Self {
        let survey = findings.survey.unwrap_or_default();
        let lanes =
            survey.lanes.iter().map(|fed| FedLane { component: fed.component, lane: fed.lane, site: fed.site.0 });
        Self {
            base: findings.base.into(),
            costs: findings.costs.into_iter().map(|cost| cost.ok().map(Cost::from)).collect(),
            lanes: lanes.collect(),
            fills: survey.fills,
        }
    }
}

impl Findings {
    pub(super) fn sum(variations: usize, streams: Vec<Self>) -> Self {
        let mut total = Self { costs: vec![Some(Cost::default()); variations], ..Self::default() };
        for stream in streams {
            total.base = total.base.plus(stream.base);
            for (sum, cost) in total.costs.iter_mut().zip(stream.costs) {
                *sum = sum.zip(cost).map(|(sum, cost)| sum.plus(cost));
            }
            total.lanes.extend(stream.lanes);
            total.fills.resize(stream.fills.len(), None);
            for (largest, fill) in total.fills.iter_mut().zip(stream.fills) {
                *largest = largest.iter().copied().chain(fill).reduce(f32::max);
            }
        }
        total
    }
}
