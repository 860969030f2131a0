//! The stages of tuning: the first run, the search, the check on held-out data, taking back, and the last run.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use vm::Cancel;

use super::axis::Axis;
use super::budget::Budget;
use super::clock::Clock;
use super::evaluator::Evaluator;
use super::journal::{Journal, Round, Stage};
use super::search::{Point, Search};
use super::state_tables::StateTable;
use super::take_back::{Measured, take_back};
use super::{DEFAULT_RUNS, Sizes, Tuned, Tuner};
use crate::error::invalid;
use crate::trial::{Cost, Data};
use crate::{Error, Progress, Result};

/// How much slower than the first run the last may be, on a busy machine, and still end in time.
const TIME_MARGIN: f64 = 1.5;
/// How many stages of the search are tried on held-out data: its end, its first half, quarter and eighth.
const STAGES: usize = 4;

/// What a session works with.
pub(super) struct Setup<'a> {
    pub(super) tuner: &'a Tuner<'a>,
    pub(super) evaluator: Evaluator<'a>,
    /// The positions of the parameters to search.
    pub(super) picked: &'a [usize],
    pub(super) searched: &'a Data,
    /// The data with its held-out ends, if it has such.
    pub(super) whole: Option<&'a Data>,
    pub(super) journal: Journal,
    pub(super) clock: Clock<'a>,
    pub(super) progress: &'a Progress,
}

pub(super) struct Session<'a> {
    setup: Setup<'a>,
    original: Measured<Cost>,
    /// The size that the model as it stands gives the whole data.
    whole_before: Option<u64>,
    /// Each candidate so far, on the searched data. These are what the budget counts.
    measured: FxHashMap<Vec<i32>, Option<Cost>>,
    /// How long the runs take that confirm a result.
    time_to_confirm: Duration,
    time_per_candidate: Duration,
    /// Why the cluster was given up.
    cluster_error: Option<String>,
}

impl Setup<'_> {
    /// Under a time limit it runs even if its cost is known, since that tells how long a run takes.
    fn measure_original(&mut self, stage: Stage, data: &Data) -> Result<Cost> {
        let (tuning, interrupt) = (self.evaluator.tuning, &self.tuner.settings.options.cancel);
        if let (Some(Some(cost)), None) = (self.journal.recall(stage, &tuning.values()), self.tuner.request.time) {
            return Ok(cost);
        }
        self.progress.expect(data.length());
        let cost = self.clock.run_first(interrupt, |cancel| self.evaluator.measure_original(data, cancel))?;
        self.journal.record(stage, tuning, &vec![(tuning.values(), Some(cost))])?;
        Ok(cost)
    }

    fn runs(&self) -> usize {
        let request = self.tuner.request;
        request.runs.unwrap_or(if request.time.is_some() { u32::MAX } else { DEFAULT_RUNS }) as usize
    }
}

impl<'a> Session<'a> {
    /// Measures the model as it stands.
    pub(super) fn start(mut setup: Setup<'a>) -> Result<Self> {
        let runs_left = setup.runs().saturating_sub(setup.journal.rounds.iter().map(Vec::len).sum());
        setup.progress.expect((runs_left as u64).saturating_mul(setup.searched.length()));
        let start = Instant::now();
        let (cost, time_per_candidate) = (setup.measure_original(Stage::Check, setup.searched)?, start.elapsed());
        let whole_before = setup.whole.map(|whole| setup.measure_original(Stage::HoldOut, whole)).transpose()?;
        let values = setup.evaluator.tuning.values();
        Ok(Self {
            setup,
            measured: FxHashMap::from_iter([(values.clone(), Some(cost))]),
            original: Measured { values, cost },
            whole_before: whole_before.map(|cost| cost.bytes),
            time_to_confirm: start.elapsed().mul_f64(TIME_MARGIN),
            time_per_candidate,
            cluster_error: None,
        })
    }

    /// The result lacks its `tuning`.
    pub(super) fn run(mut self) -> Result<Tuned> {
        let stages = self.search()?;
        let (before_bytes, runs_of_search) = (self.original.cost.bytes, self.measured.len());
        let mut tuned = Tuned {
            values: self.original.values.clone(),
            sizes: Sizes::unchanged(before_bytes),
            held_out: self.whole_before.map(|whole| Sizes::unchanged(whole.saturating_sub(before_bytes))),
            seed: self.setup.tuner.request.seed,
            ..Tuned::default()
        };
        if let Some(mut best) = self.choose(stages)? {
            let changes = self.changes(&best.values);
            let is_pruned = self.take_back(&mut best)?;
            match self.confirm(&best)? {
                (_, Some(held_out)) if held_out.is_worse() => tuned.refused = Some(held_out),
                (sizes, held_out) if sizes.after_bytes < before_bytes => {
                    (tuned.taken_back, tuned.may_have_idle_changes) =
                        (changes - self.changes(&best.values), !is_pruned);
                    (tuned.values, tuned.sizes, tuned.held_out) = (best.values, sizes, held_out);
                }
                _ => {}
            }
        }
        let (runs, checks) = (self.measured.len() as u32, (self.measured.len() - runs_of_search) as u32);
        Ok(Tuned { runs, checks, is_interrupted: self.is_stopped(), cluster_error: self.cluster_error, ..tuned })
    }

    /// Gives each point that was the best for a while, if it is smaller than the original.
    fn search(&mut self) -> Result<Vec<Measured<Cost>>> {
        let (picked, parameters) = (self.setup.picked, &self.setup.evaluator.tuning.parameters);
        let components = self.setup.evaluator.lab.components();
        let parameters = Vec::from_iter(picked.iter().map(|&position| &parameters[position]));
        let axes = parameters.iter().map(|parameter| Axis::new(parameter, &components)).collect();
        let state_tables = StateTable::all(&parameters, &components);
        let mut search = Search::new(axes, state_tables, self.original.cost.bits(), self.setup.tuner.request.seed);
        let (mut saved, mut stages) = (std::mem::take(&mut self.setup.journal.rounds).into_iter(), Vec::new());
        loop {
            let round = saved.next().map_or_else(|| self.next_round(&search), Ok)?;
            if round.is_empty() {
                return Ok(stages);
            }
            self.measured.extend(round.iter().cloned());
            let point = |values: &[i32]| Point::from_iter(picked.iter().map(|&position| values[position]));
            let costs = Vec::from_iter(round.iter().map(|(values, cost)| (point(values), cost.map(Cost::bits))));
            let winner = search.learn(&costs).map(|at| round[at].clone());
            if let Some((values, Some(cost))) = winner
                && cost.bytes < self.original.cost.bytes
            {
                let (runs, changes) = (self.measured.len(), self.changes(&values));
                tracing::info!(runs, bytes = cost.bytes, changes, "tuning");
                (self.setup.tuner.on_gain)(Sizes { before_bytes: self.original.cost.bytes, after_bytes: cost.bytes });
                stages.push(Measured { values, cost });
            }
        }
    }

    /// It is empty once the search should end.
    fn next_round(&mut self, search: &Search) -> Result<Round> {
        let (budget, picked, original) = (self.budget(), self.setup.picked, &self.original.values);
        let with_point = |point: &Point| {
            let mut values = original.clone();
            picked.iter().zip(point).for_each(|(&position, &value)| values[position] = value);
            values
        };
        let points = search.propose(&budget);
        let (candidates, start) = (Vec::from_iter(points.iter().map(with_point)), Instant::now());
        let result = self.measure(Stage::Search, self.setup.searched, &candidates);
        let costs = self.unless_stopped(result)?.unwrap_or_default();
        if !costs.is_empty() {
            self.time_per_candidate = start.elapsed() / costs.len() as u32;
        }
        Ok(candidates.into_iter().zip(costs).collect())
    }

    fn budget(&self) -> Budget {
        let (spent, setup) = (self.measured.len(), &self.setup);
        let runs_left = setup.runs().saturating_sub(spent);
        if setup.tuner.request.time.is_none() {
            return Budget { spent, left: runs_left, threads_if_timed: None };
        }
        let time_left = setup.clock.left().saturating_sub(self.time_to_confirm);
        let affordable = time_left.div_duration_f64(self.time_per_candidate) as usize;
        let left = runs_left.min(affordable.saturating_sub(setup.whole.map_or(0, |_| STAGES)));
        Budget { spent, left, threads_if_timed: Some(setup.evaluator.lab.threads()) }
    }

    /// The longer a search goes on, the more it fits its own data alone. So if its end is worse on the held-out
    /// data, this takes an earlier stage that is not.
    fn choose(&mut self, mut stages: Vec<Measured<Cost>>) -> Result<Option<Measured<Cost>>> {
        let (Some(whole), 2..) = (self.setup.whole, stages.len()) else { return Ok(stages.pop()) };
        let lengths = std::iter::successors(Some(stages.len()), |length| Some(length / 2).filter(|&half| half > 0));
        let tried = Vec::from_iter(lengths.take(STAGES).map(|length| &stages[length - 1]));
        let candidates = Vec::from_iter(tried.iter().map(|stage| stage.values.clone()));
        self.setup.progress.expect(candidates.len() as u64 * whole.length());
        let result = self.measure(Stage::HoldOut, whole, &candidates);
        let costs = self.unless_stopped(result)?.unwrap_or_default();
        let holds = |stage: &Measured<Cost>, cost: Cost| !self.held_out(stage.cost, cost).is_worse();
        let chosen = tried.iter().zip(costs).find(|(stage, cost)| cost.is_some_and(|cost| holds(stage, cost)));
        Ok(Some(chosen.map_or(tried[0], |(stage, _)| stage).clone()))
    }

    /// Returns whether each change that is left has been checked.
    fn take_back(&mut self, best: &mut Measured<Cost>) -> Result<bool> {
        let (original, batch) = (self.original.values.clone(), self.budget().round_size(self.setup.picked.len()));
        let ending = take_back(&original, best, batch, |cost| cost.bytes, |candidates| self.check(candidates));
        Ok(self.unless_stopped(ending)?.unwrap_or(false))
    }

    /// Gives the costs of as many of the first candidates as there are runs for. One that is known takes none.
    fn check(&mut self, candidates: &[Vec<i32>]) -> Result<Vec<Option<Cost>>> {
        let unknown = candidates.iter().filter(|values| !self.measured.contains_key(*values)).cloned();
        let unknown = Vec::from_iter(unknown.take(self.setup.runs().saturating_sub(self.measured.len())));
        let costs = self.measure(Stage::Check, self.setup.searched, &unknown)?;
        self.measured.extend(unknown.into_iter().zip(costs));
        Ok(candidates.iter().map_while(|values| self.measured.get(values).copied()).collect())
    }

    /// Runs the very source that is offered, even after an interrupt. Gives its sizes, and those of the held-out data.
    ///
    /// Work that took a cluster may take this machine hours. So once the cluster is left, the search's own cost
    /// stands, which is exact too, and only the held-out data is still measured.
    fn confirm(&mut self, best: &Measured<Cost>) -> Result<(Sizes, Option<Sizes>)> {
        let (searched, whole) = (self.setup.searched, self.setup.whole);
        let faults = |what| invalid!("the tuned model faults on {what}, so it is not offered");
        let mut run = |data, stand_in: Option<Cost>| {
            if let Some(cost) = self.run_on_cluster(&best.values, data)? {
                return Ok(cost);
            }
            match stand_in.filter(|_| self.setup.tuner.request.cluster.is_some()) {
                Some(cost) => Ok(Some(cost)),
                None => self.setup.evaluator.measure(&best.values, data, &Cancel::default()),
            }
        };
        let cost = run(searched, Some(best.cost))?.ok_or_else(|| faults("its samples"))?;
        let whole = whole.map(|whole| run(whole, None)?.ok_or_else(|| faults("the held-out data"))).transpose()?;
        let sizes = Sizes { before_bytes: self.original.cost.bytes, after_bytes: cost.bytes };
        Ok((sizes, whole.map(|whole| self.held_out(cost, whole))))
    }

    /// Gives `None`, and leaves the cluster, if there is none or tuning is stopped.
    fn run_on_cluster(&mut self, values: &[i32], data: &Data) -> Result<Option<Option<Cost>>> {
        let (interrupt, Setup { evaluator, clock, .. }) = (self.interrupt(), &mut self.setup);
        if !evaluator.lab.is_connected() {
            return Ok(None);
        }
        let result = clock.run(Duration::ZERO, interrupt, |cancel| evaluator.measure(values, data, cancel));
        if result.is_err() {
            evaluator.lab.disconnect();
        }
        self.unless_stopped(result)
    }

    /// What the held-out ends add to the size, once the model has learnt from what comes before them.
    fn held_out(&self, searched: Cost, whole: Cost) -> Sizes {
        Sizes {
            before_bytes: self.whole_before.unwrap_or(0).saturating_sub(self.original.cost.bytes),
            after_bytes: whole.bytes.saturating_sub(searched.bytes),
        }
    }

    /// Runs those that the journal lacks, and adds them to it. It is cancelled in time for the last run.
    fn measure(&mut self, stage: Stage, data: &Data, candidates: &[Vec<i32>]) -> Result<Vec<Option<Cost>>> {
        let (is_stopped, interrupt) = (self.is_stopped(), self.interrupt());
        let Setup { evaluator, journal, clock, .. } = &mut self.setup;
        let new = Vec::from_iter(candidates.iter().filter(|values| journal.recall(stage, values).is_none()).cloned());
        if is_stopped && !new.is_empty() {
            return Err(Error::Cancelled);
        }
        tracing::debug!(?stage, candidates = new.len(), "measuring");
        let costs = clock.run(self.time_to_confirm, interrupt, |cancel| evaluator.measure_all(&new, data, cancel))?;
        journal.record(stage, evaluator.tuning, &new.into_iter().zip(costs.iter().copied()).collect())?;
        let mut costs = costs.into_iter();
        Ok(candidates.iter().map(|values| journal.recall(stage, values).or_else(|| costs.next()).flatten()).collect())
    }

    /// A cluster that fails stops tuning as an interrupt does.
    fn unless_stopped<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Cancelled) => Ok(None),
            Err(Error::Cluster(message)) => {
                self.setup.evaluator.lab.disconnect();
                self.cluster_error = Some(message);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    fn is_stopped(&self) -> bool {
        self.interrupt().is_cancelled() || self.cluster_error.is_some()
    }

    fn interrupt(&self) -> &'a Cancel {
        &self.setup.tuner.settings.options.cancel
    }

    fn changes(&self, values: &[i32]) -> usize {
        values.iter().zip(&self.original.values).filter(|(new, old)| new != old).count()
    }
}
