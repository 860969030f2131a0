//! The order in which a model's components work on each bit, resolved once from its plan.

use std::ops::Range;

use super::component_tasks::Tasks;
use super::components::{Mm, Mx};
use super::network::Circuit;
use super::spec::Kind;
use super::{Component, Plan};
use crate::Engine;
use crate::languages::fx::simd::Kernels;
use crate::languages::fx::task::Task;

#[derive(Default)]
pub(super) struct Schedule {
    /// In a model with `byteupdate`, each CM feeds its set before `bitupdate` runs.
    pub(super) early: Task<Circuit>,
    /// All that feed a set, and then all that fill or read a slot.
    pub(super) late: Task<Circuit>,
}

impl Schedule {
    pub(super) fn new(plan: &Plan, has_byte_update: bool, engine: Engine) -> Self {
        let (tasks, mut is_fed) = (Tasks(Kernels::best()), vec![false; plan.sets.len()]);
        let mut feed = |batch: Batch| {
            let is_first = !std::mem::replace(&mut is_fed[batch.target], true);
            tasks.feed(batch.kind(), batch.indexes(), batch.target, is_first)
        };
        let is_early = |batch: &Batch| has_byte_update && batch.kind() == Kind::Cm;
        let (early, late): (Vec<_>, Vec<_>) = feeders(plan).into_iter().partition(is_early);
        let [mut early, mut late] = [early, late].map(|batches| Vec::from_iter(batches.into_iter().map(&mut feed)));
        let mut training = Vec::new();
        for batch in predictors(plan) {
            let (first, indexes) = (batch.members[0], batch.indexes());
            if let Some(set) = first.read_set {
                let [train, predict] = tasks.mix(indexes, set as usize, Mx::blocks(first, plan), batch.target);
                training.push(train);
                late.push(predict);
            } else {
                late.push(if first.kind == Kind::Mm {
                    feed(batch)
                } else {
                    tasks.fill(first.kind, indexes, batch.target)
                });
            }
        }
        // The mixers learn from the old inputs, so they come just before the first new one.
        let first_to_feed = if early.is_empty() { &mut late } else { &mut early };
        first_to_feed.splice(..0, training);
        let counts = Kind::ALL.iter().map(|&kind| (kind, plan.components.iter().filter(|it| it.kind == kind).count()));
        late.splice(
            ..0,
            counts.filter(|&(_, count)| count > 0).filter_map(|(kind, count)| tasks.look_ahead(kind, count)),
        );
        Self { early: Task::chain(early, engine), late: Task::chain(late, engine) }
    }
}

/// Components of one kind that work one after another.
struct Batch<'a> {
    members: Vec<&'a Component>,
    /// The set that they feed, or the first slot that they fill.
    target: usize,
}

impl Batch<'_> {
    fn kind(&self) -> Kind {
        self.members[0].kind
    }

    fn indexes(&self) -> Range<usize> {
        let first = self.members[0].index as usize;
        first..first + self.members.len()
    }

    fn goes_on_with(&self, next: &Component) -> bool {
        let first = self.members[0];
        let is_in_place = match next.fed_set {
            Some(_) => next.fed_set == first.fed_set,
            None => {
                (first.fed_set, first.read_set) == (None, next.read_set)
                    && next.slots.start as usize == self.target + self.members.len()
            }
        };
        (next.kind, next.index as usize) == (first.kind, self.indexes().end)
            && is_in_place
            && (next.kind != Kind::Mm || Mm::pattern(next) == Mm::pattern(first))
    }

    /// Whether these are MMs that make no difference to the mixer, nor it to them.
    fn can_follow(&self, mixer: &Component) -> bool {
        let is_apart = |mm: &&Component| mm.fed_set != mixer.read_set && mm.get("source") as u32 != mixer.slots.start;
        (self.kind(), mixer.kind) == (Kind::Mm, Kind::Mx) && self.members.iter().all(is_apart)
    }
}

fn feeders(plan: &Plan) -> Vec<Batch<'_>> {
    let mut feeders = Vec::from_iter(plan.components.iter().filter(|it| it.kind != Kind::Mm && it.fed_set.is_some()));
    feeders.sort_by_key(|it| it.fed_set);
    in_batches(feeders)
}

fn predictors(plan: &Plan) -> Vec<Batch<'_>> {
    in_batches(plan.components.iter().filter(|it| it.kind == Kind::Mm || !it.slots.is_empty()))
}

fn in_batches<'a>(components: impl IntoIterator<Item = &'a Component>) -> Vec<Batch<'a>> {
    let mut batches = Vec::<Batch>::new();
    for component in components {
        // Scripts tend to create each mixer together with the MM that reads it.
        match batches.iter_mut().rfind(|batch| !batch.can_follow(component)) {
            Some(batch) if batch.goes_on_with(component) => batch.members.push(component),
            _ => {
                let target = component.fed_set.unwrap_or(component.slots.start) as usize;
                batches.push(Batch { members: vec![component], target });
            }
        }
    }
    batches
}
