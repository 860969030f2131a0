//! The tuner. Every candidate is the model's source with other literals, compiled and run like any
//! other, so what is written back is exactly what was measured.

mod cost;
mod evaluator;
mod parameters;
mod result;
mod search;

use analysis::Database;
use analysis::languages::fx::tuning::Tuning;

use self::evaluator::Evaluator;
pub use self::parameters::{parameters, pick, source_with};
pub use self::result::{Tuned, fixed_json, gain};
use self::search::{Axis, Search};
use crate::display::bytes;
use crate::error::invalid;
use crate::run::{Settings, Target};
use crate::{Error, Progress, Result, Samples, Stream};

pub const DEFAULT_RUNS: u32 = 200;

pub struct Tuner<'a> {
    pub db: &'a Database,
    pub target: &'a Target,
    pub settings: Settings,
    /// The most passes over the samples. The first run and the final check are among them.
    pub runs: u32,
    pub seed: u64,
    /// Patterns for the parameters to search, or none for all.
    pub only: &'a [String],
}

impl Tuner<'_> {
    /// Cancelling the settings ends the search, and keeps the best so far.
    pub fn tune(&self, samples: &Samples, progress: &Progress) -> Result<Tuned> {
        let (tuning, cancel) = (parameters(self.db, self.target)?, &self.settings.options.cancel);
        let picked = pick(&tuning, self.only)?;
        let streams = self.target.streams(self.db, samples, &self.settings)?;
        let mut evaluator = Evaluator::new(self, &tuning, &streams, progress);
        progress.expect(u64::from(self.runs) * streams.iter().map(Stream::length).sum::<u64>());
        let before = evaluator.measure(&tuning.values());
        let before = before.map_err(|error| if cancel.is_cancelled() { Error::Cancelled } else { error })?;
        let all_values = |point: &Vec<i32>| {
            let mut values = tuning.values();
            picked.iter().zip(point).for_each(|(&position, &value)| values[position] = value);
            values
        };
        let axes = picked.iter().map(|&position| Axis::new(&tuning.parameters[position])).collect();
        let mut search = Search::new(axes, before.bits, self.runs.saturating_sub(2), self.seed);
        let (mut best, mut values, mut runs) = (before, tuning.values(), 1);
        while let Some(points) = search.propose().filter(|_| !cancel.is_cancelled()) {
            let candidates = Vec::from_iter(points.iter().map(all_values));
            let costs = evaluator.measure_all(&candidates)?;
            runs += costs.len() as u32;
            search.learn(costs.iter().map(|cost| cost.map(|cost| cost.bits)));
            for (candidate, cost) in candidates.into_iter().zip(costs) {
                if let Some(cost) = cost.filter(|cost| cost.bytes < before.bytes && *cost < best) {
                    (best, values) = (cost, candidate);
                }
            }
        }
        let is_interrupted = cancel.is_cancelled();
        if best != before {
            if self.size(&tuning, &values, &streams, progress)? != Some(best.bytes) {
                return Err(invalid!("the tuned model does not give {} when it is run again", bytes(best.bytes)));
            }
            runs += 1;
        }
        let (before_bytes, after_bytes) = (before.bytes, best.bytes);
        Ok(Tuned { tuning, values, before_bytes, after_bytes, runs, seed: self.seed, is_interrupted })
    }

    /// Measures the model before and after, on samples that it was not tuned on.
    pub fn validate(&self, tuned: &Tuned, samples: &Samples, progress: &Progress) -> Result<(u64, u64)> {
        let streams = self.target.streams(self.db, samples, &self.settings)?;
        progress.expect(2 * streams.iter().map(Stream::length).sum::<u64>());
        let size = |values: &[i32]| {
            let size = self.size(&tuned.tuning, values, &streams, progress)?;
            size.ok_or_else(|| invalid!("the model faults on the samples of `--validate`; `fxlab run` shows where"))
        };
        Ok((size(&tuned.tuning.values())?, size(&tuned.values)?))
    }

    /// A run from a fresh compile, which goes on after the search was cancelled. `None` on a fault.
    fn size(&self, tuning: &Tuning, values: &[i32], streams: &[Stream], progress: &Progress) -> Result<Option<u64>> {
        let mut evaluator = Evaluator::new(self, tuning, streams, progress);
        evaluator.settings.options.cancel = vm::Cancel::default();
        Ok(evaluator.measure_all(&[values.to_vec()])?.remove(0).map(|cost| cost.bytes))
    }
}
