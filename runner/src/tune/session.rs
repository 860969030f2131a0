//! The stages of tuning: the first run, the search, the check on held-out data, taking back, and the last run.

use std::time::{Duration, Instant};

use vm::Cancel;

use super::axis::Axis;
use super::clock::Clock;
use super::evaluator::Evaluator;
use super::search::Search;
use super::take_back::{Measured, take_back};
use super::{DEFAULT_RUNS, Sizes, Tuned, Tuner, length};
use crate::error::invalid;
use crate::trial::Cost;
use crate::{Error, Progress, Result, Stream};

/// The first run and the last one are part of the budget.
const RUNS_BESIDE_SEARCH: u32 = 2;
/// Taking back tries each change, and then again those that stay.
const CHECKS_PER_CHANGE: u32 = 2;
/// Under a time limit, taking back gets at most one part in so many. The rest is better spent on the search.
const TIME_SHARE_OF_CHECKS: u32 = 3;
/// How much slower than the first run the last may be, on a busy machine, and still end in time.
const TIME_MARGIN: f64 = 1.5;
/// How many stages of the search are tried on held-out data: its end, its first half, quarter and eighth.
const STAGES: usize = 4;

pub(super) struct Session<'a> {
    tuner: &'a Tuner<'a>,
    evaluator: Evaluator<'a>,
    searched: &'a [Stream],
    /// The streams with their held-out ends, and the size that the model gives them as it stands.
    whole: Option<(&'a [Stream], u64)>,
    clock: Clock<'a>,
    progress: &'a Progress,
    original: Measured<Cost>,
    /// How long the runs take that confirm a result.
    time_to_confirm: Duration,
    time_per_candidate: Duration,
    runs: u32,
    checks: u32,
}

impl<'a> Session<'a> {
    /// Measures the model as it stands. `whole` is given if data is held out.
    pub(super) fn start(
        tuner: &'a Tuner,
        mut evaluator: Evaluator<'a>,
        searched: &'a [Stream],
        whole: Option<&'a [Stream]>,
        clock: Clock<'a>,
        progress: &'a Progress,
    ) -> Result<Self> {
        let runs = tuner.request.runs.unwrap_or(DEFAULT_RUNS);
        progress.expect(u64::from(runs) * length(searched) + whole.map_or(0, |whole| 2 * length(whole)));
        let (start, interrupt) = (Instant::now(), &tuner.settings.options.cancel);
        let mut measure = |streams| match clock
            .run(Duration::ZERO, interrupt, |cancel| evaluator.measure_original(streams, cancel))
        {
            Err(Error::Cancelled) if !interrupt.is_cancelled() => {
                Err(invalid!("the time was up before the first run had ended; `--first` makes runs shorter"))
            }
            result => result,
        };
        let (cost, time_per_candidate) = (measure(searched)?, start.elapsed());
        let whole = whole.map(|streams| measure(streams).map(|cost| (streams, cost.bytes))).transpose()?;
        Ok(Self {
            original: Measured { values: evaluator.tuning.values(), cost },
            time_to_confirm: start.elapsed().mul_f64(TIME_MARGIN),
            tuner,
            evaluator,
            searched,
            whole,
            clock,
            progress,
            time_per_candidate,
            runs: 1,
            checks: whole.is_some().into(),
        })
    }

    /// Tunes the parameters at these positions. The result lacks its `tuning`.
    pub(super) fn run(mut self, picked: &[usize]) -> Result<Tuned> {
        // It is not known yet how many checks there will be, but the progress should not jump back for them.
        let checks = picked.len().min(self.tuner.request.runs.unwrap_or(DEFAULT_RUNS) as usize) as u64;
        let stages = self.progress.with_more_to_come(checks * length(self.searched), || self.search(picked))?;
        let before_bytes = self.original.cost.bytes;
        let mut tuned = Tuned {
            values: self.original.values.clone(),
            sizes: Sizes::unchanged(before_bytes),
            held_out: self.whole.map(|(_, whole)| Sizes::unchanged(whole.saturating_sub(before_bytes))),
            seed: self.tuner.request.seed,
            ..Tuned::default()
        };
        if let Some(mut best) = self.choose(stages)? {
            let changes = self.changes(&best);
            let is_pruned = self.take_back(&mut best)?;
            match self.confirm(&best.values)? {
                (_, Some(held_out)) if held_out.is_worse() => tuned.refused = Some(held_out),
                (sizes, held_out) if sizes.after_bytes < before_bytes => {
                    (tuned.taken_back, tuned.may_have_idle_changes) = (changes - self.changes(&best), !is_pruned);
                    (tuned.values, tuned.sizes, tuned.held_out) = (best.values, sizes, held_out);
                }
                _ => {}
            }
        }
        Ok(Tuned { runs: self.runs, checks: self.checks, is_interrupted: self.interrupt().is_cancelled(), ..tuned })
    }

    /// Gives each point that the search went on from, if it is smaller than the original.
    fn search(&mut self, picked: &[usize]) -> Result<Vec<Measured<Cost>>> {
        let (request, mut stages) = (self.tuner.request, Vec::new());
        let axes = picked.iter().map(|&position| Axis::new(&self.evaluator.tuning.parameters[position])).collect();
        let mut search = Search::new(axes, self.original.cost.bits(), request.seed);
        let runs = request.runs.unwrap_or(if request.time.is_some() { u32::MAX } else { DEFAULT_RUNS });
        let (budget, mut spent) = (runs.saturating_sub(RUNS_BESIDE_SEARCH) as usize, 0);
        while !self.interrupt().is_cancelled() {
            let reserve = self.time_to_finish(stages.last());
            let affordable = self.clock.left().saturating_sub(reserve).div_duration_f64(self.time_per_candidate);
            let left = (budget - spent).min(affordable as usize);
            let points = search.propose(self.round_size(&search, spent + left).min(left));
            if points.is_empty() {
                break;
            }
            let with_point = |point: &Vec<i32>| {
                let mut values = self.original.values.clone();
                picked.iter().zip(point).for_each(|(&position, &value)| values[position] = value);
                values
            };
            let (candidates, start) = (Vec::from_iter(points.iter().map(with_point)), Instant::now());
            let Some(costs) = unless_cancelled(self.measure(&candidates, self.searched))? else { break };
            self.time_per_candidate = start.elapsed() / costs.len() as u32;
            spent += costs.len();
            let winner = search.learn(&Vec::from_iter(costs.iter().map(|cost| cost.map(Cost::bits))));
            let winner = winner.and_then(|at| Some(Measured { values: candidates[at].clone(), cost: costs[at]? }));
            if let Some(best) = winner.filter(|winner| winner.cost.bytes < self.original.cost.bytes) {
                tracing::info!(runs = spent, bytes = best.cost.bytes, changes = self.changes(&best), "tuning");
                (self.tuner.on_gain)(Sizes { before_bytes: self.original.cost.bytes, after_bytes: best.cost.bytes });
                stages.push(best);
            }
        }
        self.runs += spent as u32;
        Ok(stages)
    }

    /// A time limit already makes the result depend on the machine, so then a round may as well fill its cores.
    fn round_size(&self, search: &Search, budget: usize) -> usize {
        let threads = self.tuner.request.time.map_or(1, |_| self.tuner.settings.options.threads);
        search.round_size(budget).max(threads)
    }

    fn time_to_finish(&self, best: Option<&Measured<Cost>>) -> Duration {
        let Some(limit) = self.tuner.request.time else { return Duration::ZERO };
        let changes = best.map_or(0, |best| self.changes(best)) as u32;
        let checks = CHECKS_PER_CHANGE * changes + self.whole.map_or(0, |_| STAGES as u32);
        self.time_to_confirm + (self.time_per_candidate * checks).min(limit / TIME_SHARE_OF_CHECKS)
    }

    /// The longer a search goes on, the more it fits its own data alone. So if its end is worse on the held-out
    /// data, this takes an earlier stage that is not.
    fn choose(&mut self, mut stages: Vec<Measured<Cost>>) -> Result<Option<Measured<Cost>>> {
        let (Some((whole, whole_before)), 2..) = (self.whole, stages.len()) else { return Ok(stages.pop()) };
        let lengths = std::iter::successors(Some(stages.len()), |length| Some(length / 2).filter(|&half| half > 0));
        let tried = Vec::from_iter(lengths.take(STAGES).map(|length| &stages[length - 1]));
        let candidates = Vec::from_iter(tried.iter().map(|stage| stage.values.clone()));
        let costs = unless_cancelled(self.check(&candidates, whole))?.unwrap_or_default();
        let holds = |stage: &Measured<Cost>, cost: Cost| !self.held_out(whole_before, stage.cost, cost).is_worse();
        let chosen = tried.iter().zip(costs).find(|(stage, cost)| cost.is_some_and(|cost| holds(stage, cost)));
        Ok(Some(chosen.map_or(tried[0], |(stage, _)| stage).clone()))
    }

    /// Returns whether it got to the end.
    fn take_back(&mut self, best: &mut Measured<Cost>) -> Result<bool> {
        let original = self.original.values.clone();
        let ending = take_back(&original, best, |cost| cost.bytes, |candidates| self.check(candidates, self.searched));
        Ok(unless_cancelled(ending)?.is_some())
    }

    /// Runs the very source that is offered, even after an interrupt. Gives its sizes, and those of the held-out data.
    fn confirm(&mut self, values: &[i32]) -> Result<(Sizes, Option<Sizes>)> {
        let mut measure = |streams, what| {
            let cost = self.evaluator.measure(values, streams, &Cancel::default())?;
            cost.ok_or_else(|| invalid!("the tuned model faults on {what}, so it is not offered"))
        };
        let cost = measure(self.searched, "its samples")?;
        let whole =
            self.whole.map(|(streams, before)| measure(streams, "the held-out data").map(|cost| (before, cost)));
        let held_out = whole.transpose()?.map(|(before, whole)| self.held_out(before, cost, whole));
        (self.runs, self.checks) = (self.runs + 1, self.checks + u32::from(held_out.is_some()));
        Ok((Sizes { before_bytes: self.original.cost.bytes, after_bytes: cost.bytes }, held_out))
    }

    /// What the held-out ends add to the size, once the model has learnt from what comes before them.
    fn held_out(&self, whole_before: u64, searched: Cost, whole: Cost) -> Sizes {
        Sizes {
            before_bytes: whole_before.saturating_sub(self.original.cost.bytes),
            after_bytes: whole.bytes.saturating_sub(searched.bytes),
        }
    }

    /// Measures candidates that the search has not asked for, and that its budget does not count.
    fn check(&mut self, candidates: &[Vec<i32>], streams: &[Stream]) -> Result<Vec<Option<Cost>>> {
        self.progress.expect(candidates.len() as u64 * length(streams));
        self.measure(candidates, streams).inspect(|costs| self.checks += costs.len() as u32)
    }

    /// Is cancelled in time for the last run.
    fn measure(&mut self, candidates: &[Vec<i32>], streams: &[Stream]) -> Result<Vec<Option<Cost>>> {
        let interrupt = self.interrupt();
        self.clock
            .run(self.time_to_confirm, interrupt, |cancel| self.evaluator.measure_all(candidates, streams, cancel))
    }

    fn interrupt(&self) -> &'a Cancel {
        &self.tuner.settings.options.cancel
    }

    fn changes(&self, candidate: &Measured<Cost>) -> usize {
        candidate.values.iter().zip(&self.original.values).filter(|(new, old)| new != old).count()
    }
}

fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Cancelled) => Ok(None),
        result => result.map(Some),
    }
}
