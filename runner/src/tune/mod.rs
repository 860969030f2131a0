//! The tuner. Every candidate is the model's source with other literals, compiled and run like any
//! other, so what is written back is exactly what was measured.

mod bench;
mod cost;
mod result;
mod search;

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::{Database, File};
use anyhow::{Result, anyhow, bail, ensure};

use self::bench::Bench;
pub use self::result::{Tuned, fixed_json, gain};
use self::search::{Axis, Search};
use crate::display::{self, bytes};
use crate::run::{Outcome, Progress, Rejection, Sample, Settings, Target};

pub const DEFAULT_RUNS: u32 = 200;

pub struct Tuner<'a> {
    pub db: &'a Database,
    pub file: File,
    pub samples: &'a [Sample],
    pub settings: Settings,
    /// Passes over the samples, at most. The first and the last check are among them.
    pub runs: u32,
    pub seed: u64,
    pub jobs: usize,
    /// Patterns for the parameters to search, or none for all.
    pub only: &'a [String],
}

/// What keeps a model from being tuned, when the script is to blame.
pub enum Obstacle {
    Rejected(Rejection),
    Faulted(Box<Outcome>),
}

/// For a model that compiles.
pub fn parameters(db: &Database, file: File) -> Result<Result<Tuning, Rejection>> {
    match Target::compile(db, file)? {
        Ok(Target::Model(_)) => {
            Tuning::of(db, file).map(Ok).ok_or_else(|| anyhow!("`main` takes too long for its parameters to be traced"))
        }
        Ok(_) => bail!("`{}` is not a model, and only a model has parameters", display::path(file.path(db))),
        Err(rejection) => Ok(Err(rejection)),
    }
}

/// The values with each `NAME=VALUE` put in.
pub fn assign(tuning: &Tuning, assignments: &[(String, i32)]) -> Result<Vec<i32>> {
    let mut values = tuning.values();
    for (name, value) in assignments {
        let is_named = |it: &Parameter| it.fields.iter().any(|of| of.to_string().eq_ignore_ascii_case(name));
        let position = tuning.parameters.iter().position(is_named).ok_or_else(|| unknown(tuning, name))?;
        let parameter = &tuning.parameters[position];
        let (least, most) = parameter.range.clone().into_inner();
        ensure!(
            parameter.range.contains(value) || *value == parameter.value,
            "`{name}` goes from {least} to {most}, so it cannot be {value}"
        );
        values[position] = *value;
    }
    Ok(values)
}

fn unknown(tuning: &Tuning, pattern: &str) -> anyhow::Error {
    match tuning.fixed.iter().find(|(of, _)| of.matches(pattern)) {
        Some((of, reason)) => anyhow!("`{of}` cannot be tuned: {reason}"),
        None => anyhow!("the model has no parameter `{pattern}`; `fxlab tune --list` names them"),
    }
}

/// The positions of the parameters that the patterns pick.
pub fn pick(tuning: &Tuning, patterns: &[String]) -> Result<Vec<usize>> {
    let matches = |it: &Parameter, pattern: &String| it.fields.iter().any(|of| of.matches(pattern));
    if let Some(idle) = patterns.iter().find(|pattern| !tuning.parameters.iter().any(|it| matches(it, pattern))) {
        return Err(unknown(tuning, idle));
    }
    let is_picked = |at: &usize| patterns.is_empty() || patterns.iter().any(|it| matches(&tuning.parameters[*at], it));
    Ok((0..tuning.parameters.len()).filter(is_picked).collect())
}

impl Tuner<'_> {
    /// Cancelling the settings ends the search, and keeps the best so far.
    pub fn tune(&self, progress: &Progress) -> Result<Result<Tuned, Obstacle>> {
        let tuning = match parameters(self.db, self.file)? {
            Ok(tuning) => tuning,
            Err(rejection) => return Ok(Err(Obstacle::Rejected(rejection))),
        };
        let picked = pick(&tuning, self.only)?;
        let mut bench = Bench::new(self, &tuning, self.samples, progress);
        progress.expect(u64::from(self.runs) * self.samples.iter().map(|sample| sample.length).sum::<u64>());
        let before = match bench.measure(&[tuning.values()])?.remove(0) {
            Ok(cost) => cost,
            Err(_) if self.settings.options.cancel.is_cancelled() => bail!("stopped before the first run had ended"),
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let spread = |point: &Vec<i32>| {
            let mut values = tuning.values();
            picked.iter().zip(point).for_each(|(&position, &value)| values[position] = value);
            values
        };
        let axes = picked.iter().map(|&position| Axis::new(&tuning.parameters[position])).collect();
        let mut search = Search::new(axes, before.bits, self.runs.saturating_sub(2), self.seed);
        let (mut best, mut values, mut runs) = (before, tuning.values(), 1);
        while let Some(points) = search.propose().filter(|_| !self.settings.options.cancel.is_cancelled()) {
            let candidates: Vec<_> = points.iter().map(spread).collect();
            let costs: Vec<_> = bench.measure(&candidates)?.into_iter().map(Result::ok).collect();
            runs += costs.len() as u32;
            search.learn(costs.iter().map(|cost| cost.map(|it| it.bits)));
            for (candidate, cost) in candidates.into_iter().zip(costs) {
                if let Some(cost) = cost.filter(|cost| cost.bytes < before.bytes && *cost < best) {
                    (best, values) = (cost, candidate);
                }
            }
        }
        let is_interrupted = self.settings.options.cancel.is_cancelled();
        if best != before {
            let again = self.size(&tuning, &values, self.samples, progress)?;
            ensure!(
                again == Some(best.bytes),
                "the tuned model does not give {} when it is run again",
                bytes(best.bytes)
            );
            runs += 1;
        }
        let (before_bytes, after_bytes) = (before.bytes, best.bytes);
        Ok(Ok(Tuned { tuning, values, before_bytes, after_bytes, runs, seed: self.seed, is_interrupted }))
    }

    /// A run from a fresh compile, which goes on after the search was cancelled. `None` on a fault.
    pub fn size(
        &self,
        tuning: &Tuning,
        values: &[i32],
        samples: &[Sample],
        progress: &Progress,
    ) -> Result<Option<u64>> {
        let mut bench = Bench::new(self, tuning, samples, progress);
        bench.settings.options.cancel = vm::Cancel::default();
        Ok(bench.measure(&[values.to_vec()])?.remove(0).ok().map(|cost| cost.bytes))
    }
}
