//! Measures many variations of a model on one stream.
//!
//! The variations follow one pass of the pipeline, so the hash tables are worked through once for all of them.
//! Each runs its own script and mixers, which makes feedback exact. A change to a component that runs ahead
//! redoes that component alone, and a variation that changes the contexts is run again on its own.

mod candidate;
mod variation;

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use self::candidate::{Attempt, Candidate, Entry};
use self::variation::Varied;
pub use self::variation::{Change, Variation};
use super::pipeline::{Ending, Kinds, Pass, Stage};
use super::{Pace, Plan, Script, StreamError, StreamSource, model};
use crate::engine::ir::Site;
use crate::{Cause, Fault, Limit, Options};

/// The memory for one chunk. It is large, as each follower must load its weights anew for a chunk.
const CHUNK_MEMORY: usize = 8 << 20;
/// Past this many, sharing a pass saves next to nothing, and each takes memory that no limit counts.
const MAX_FOLLOWERS: usize = 32;

#[derive(Clone, Copy)]
pub struct Trial<'a, 'source> {
    pub script: &'a Script,
    /// Its limit on memory holds for all the variations that run at once.
    pub options: &'a Options,
    pub source: &'a StreamSource<'source>,
    pub variations: &'a [Variation],
    /// Whether to give a [`Survey`].
    pub surveys: bool,
    /// [`Pace::Plain`] shares nothing, and makes every cost exact.
    pub pace: Pace,
    /// Gets each further number of bytes that is done, on any thread. They add up to the stream's length, once
    /// for the model and once for each variation.
    pub progress: &'a (dyn Fn(u64) + Sync),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cost {
    /// The sum of the bits' prices, in [`UNITS_PER_BIT`](super::UNITS_PER_BIT).
    pub units: u64,
    /// The length of the payload.
    pub compressed_bytes: u64,
    /// Whether a run of its own gives just this. It may not where a muted lane has still taken rows of a CM's
    /// table from the other lanes.
    pub is_exact: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Findings {
    /// That of the model as it is, with each component's site and memory.
    pub plan: Plan,
    pub base: Cost,
    /// One for each variation. A fault is the variation's own: a refused allocation was tried again alone.
    pub costs: Vec<Result<Cost, Box<Fault>>>,
    pub survey: Option<Survey>,
}

/// What was seen of the model as it is.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Survey {
    /// Each `vmx` with each lane of a CM, DS or DHS that it has given a context, in order.
    pub lanes: Vec<LaneSite>,
    /// For each component of the plan, the share of its table that is in use at the end. A CM, DS, DHS or RCM has one.
    pub fills: Vec<Option<f32>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LaneSite {
    /// The position in [`Plan::components`].
    pub component: usize,
    pub lane: u32,
    pub site: Site,
}

/// The results so far.
struct Tally {
    base: Option<Cost>,
    costs: Vec<Option<Result<Cost, Box<Fault>>>>,
    survey: Option<Survey>,
}

impl<'a> Trial<'a, '_> {
    /// Fails if the model as it is does. No result depends on the number of threads.
    pub fn run(self) -> Result<Findings, StreamError> {
        let passes = self.script.record_main(&mut self.script.machine(self.options, 0)?)?;
        let plan = Plan::from_passes(passes[0].clone(), passes[1].clone());
        let check = |plan: &Plan| model::check(plan, self.script.array_memory(), self.options);
        check(&plan)?;
        let mut tally = Tally { base: None, costs: vec![None; self.variations.len()], survey: None };
        let base = Varied { plan: plan.clone(), mutes: Vec::new() };
        let mut waiting = VecDeque::from([Entry { variation: None, varied: base, reported_bytes: 0 }]);
        for (number, variation) in self.variations.iter().enumerate() {
            match Varied::new(variation, &plan, &passes).and_then(|varied| check(&varied.plan).map(|()| varied)) {
                Ok(varied) => waiting.push_back(Entry { variation: Some(number), varied, reported_bytes: 0 }),
                Err(fault) => tally.costs[number] = Some(Err(fault)),
            }
        }

        let mut ahead = self.kinds_ahead(&plan);
        let mut apart = VecDeque::new();
        while ahead != Kinds::NONE && !waiting.is_empty() {
            if tally.base.is_some() && self.fitting(&plan, ahead, 1, &waiting) == 0 {
                apart.extend(waiting.pop_front());
                continue;
            }
            let (unfinished, blamed) = self.pass(&plan, ahead, MAX_FOLLOWERS, &mut waiting, &mut tally)?;
            if tally.base.is_some() {
                apart.extend(unfinished);
            } else {
                ahead = ahead.without(blamed);
                tracing::info!("starting the trial over with {:?} ahead", ahead.list());
                unfinished.into_iter().rev().for_each(|entry| waiting.push_front(entry));
            }
        }
        waiting.append(&mut apart);
        // Only a refused allocation leaves one of these unfinished, and only if it has run beside others.
        for at_once in [self.options.threads.max(1), 1] {
            while !waiting.is_empty() {
                apart.extend(self.pass(&plan, Kinds::NONE, at_once, &mut waiting, &mut tally)?.0);
            }
            std::mem::swap(&mut waiting, &mut apart);
        }
        let done = "a pass of one plain model ends with a cost or a fault";
        let costs = tally.costs.into_iter().map(|cost| cost.expect(done)).collect();
        Ok(Findings { plan, base: tally.base.expect(done), costs, survey: tally.survey })
    }

    /// The limits on memory that make a difference, in bytes. The lowest gives the same findings in more passes, and
    /// the run takes no more than the highest. It runs `main` to find out.
    pub fn memory(self) -> Result<RangeInclusive<u64>, Box<Fault>> {
        let passes = self.script.record_main(&mut self.script.machine(self.options, 0)?)?;
        let plan = Plan::from_passes(passes[0].clone(), passes[1].clone());
        let ahead = self.kinds_ahead(&plan);
        let pass = self.new_pass(&plan, ahead);
        let varied = self.variations.iter().filter_map(|variation| Varied::new(variation, &plan, &passes).ok());
        let mut followers = Vec::from_iter(varied.map(|varied| pass.follower_memory(&varied.plan)));
        followers.push(pass.follower_memory(&plan));
        followers.sort_unstable();
        let memory_for = |at_once| {
            let largest = followers.iter().rev().take(at_once).copied();
            largest.fold(pass.shared_memory(), u64::saturating_add).min(self.options.limits.bytes(Limit::MemoryMib))
        };
        Ok(memory_for(1)..=memory_for(if ahead == Kinds::NONE { self.options.threads.max(1) } else { MAX_FOLLOWERS }))
    }

    fn kinds_ahead(self, plan: &Plan) -> Kinds {
        if self.pace == Pace::Plain { Kinds::NONE } else { Kinds::able_to_run_ahead(self.script, plan, self.options) }
    }

    /// Makes one pass with as many of the waiting entries as fit. Gives those that need another, and the kinds
    /// to blame if the model as it is does.
    fn pass(
        self,
        plan: &Plan,
        ahead: Kinds,
        at_once: usize,
        waiting: &mut VecDeque<Entry>,
        tally: &mut Tally,
    ) -> Result<(Vec<Entry>, Kinds), StreamError> {
        let entries = Vec::from_iter(waiting.drain(..self.fitting(plan, ahead, at_once, waiting).max(1)));
        let (attempts, ending) = self.attempt(plan, ahead, &entries)?;
        if self.options.cancel.is_cancelled() {
            return Err(Fault::unplaced(Cause::Cancelled).into());
        }
        let is_alone = ahead == Kinds::NONE && entries.len() == 1;
        let (mut unfinished, mut blamed) = (Vec::new(), ending.blamed);
        for (entry, Attempt { cost, out_of_step, survey, reported_bytes }) in entries.into_iter().zip(attempts) {
            let is_crowded_out = matches!(&cost, Some(Err(fault)) if matches!(fault.cause, Cause::OutOfMemory(_)));
            match (cost.filter(|_| is_alone || !is_crowded_out), entry.variation) {
                (Some(cost), Some(number)) => tally.costs[number] = Some(cost),
                (Some(cost), None) => {
                    tally.base = Some(cost?);
                    tally.survey = survey.map(|survey| survey.with_fills(plan, &ending));
                }
                (None, variation) => {
                    blamed = if variation.is_none() { blamed.union(out_of_step) } else { blamed };
                    unfinished.push(Entry { reported_bytes, ..entry });
                }
            }
        }
        Ok((unfinished, blamed))
    }

    /// How many of the first entries fit within the limit on memory.
    fn fitting(self, plan: &Plan, ahead: Kinds, at_once: usize, waiting: &VecDeque<Entry>) -> usize {
        let pass = self.new_pass(plan, ahead);
        let (limit, mut memory) = (self.options.limits.bytes(Limit::MemoryMib), pass.shared_memory());
        let fitting = waiting.iter().take(at_once).take_while(|entry| {
            memory = memory.saturating_add(pass.follower_memory(&entry.varied.plan));
            memory <= limit
        });
        fitting.count()
    }

    fn new_pass<'p>(self, plan: &'p Plan, ahead: Kinds) -> Pass<'p>
    where
        'a: 'p,
    {
        Pass::new(self.script, plan, ahead, self.pace.chunk_size(CHUNK_MEMORY))
    }

    fn attempt(self, plan: &Plan, ahead: Kinds, entries: &[Entry]) -> Result<(Vec<Attempt>, Ending), StreamError> {
        let mut pass = self.new_pass(plan, ahead);
        pass.measures_fill = self.surveys && entries[0].variation.is_none();
        let candidates = entries.iter().map(|entry| Candidate::new(&self, entry, pass.connect(&entry.varied.plan)));
        let mut candidates = Vec::from_iter(candidates);
        let followers = candidates.iter_mut().map(|candidate| candidate as &mut (dyn Stage + Send)).collect();
        let ending = pass.run(self.source, self.options, None, followers).map_err(StreamError::Read)?;
        Ok((candidates.into_iter().map(|candidate| candidate.result).collect(), ending))
    }
}

impl Survey {
    fn with_fills(mut self, plan: &Plan, ending: &Ending) -> Self {
        // The base plan's banks come first, so a variation's own bank for the same component is overwritten.
        for &(kind, index, fill) in ending.fills.iter().rev() {
            plan.position(kind, index).into_iter().for_each(|position| self.fills[position] = Some(fill));
        }
        self
    }
}
