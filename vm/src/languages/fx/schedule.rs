//! The order in which a model's components work on each bit, resolved once from its plan.

use std::ops::Range;

use super::component_tasks::Tasks;
use super::components::{Mm, Mx, may_be_packed};
use super::network::{Circuit, Mute};
use super::pipeline::Kinds;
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
    /// The kinds that run `ahead` are played back.
    pub(super) fn new(plan: &Plan, ahead: Kinds, mutes: &[Mute], has_byte_update: bool, engine: Engine) -> Self {
        let (tasks, mut is_fed) = (Tasks(Kernels::best()), vec![false; plan.sets.len()]);
        let mut give = |batch: Batch| {
            let (kind, indexes, target) = (batch.kind(), batch.indexes(), batch.target);
            let is_first = batch.feeds_a_set() && !std::mem::replace(&mut is_fed[target], true);
            let task = match (batch.feeds_a_set(), ahead.contains(kind)) {
                (true, false) => tasks.feed(kind, indexes, target, is_first),
                (true, true) => tasks.feed_played_back(kind, indexes, target, is_first),
                (false, false) => tasks.fill(kind, indexes, target),
                (false, true) => tasks.fill_played_back(indexes, target),
            };
            Vec::from_iter([task].into_iter().chain(mutes.iter().filter_map(|mute| batch.silence(mute, tasks))))
        };
        let is_early = |batch: &Batch| has_byte_update && batch.kind() == Kind::Cm;
        let (early, late): (Vec<_>, Vec<_>) = feeders(plan).into_iter().partition(is_early);
        let [mut early, mut late] =
            [early, late].map(|batches| Vec::from_iter(batches.into_iter().flat_map(&mut give)));
        if ahead.contains(Kind::Cm) {
            // `bitupdate` gets its counts from the banks, so the inputs can wait. The mixers' next weights are
            // then known, and load while they train.
            late.splice(..0, std::mem::take(&mut early));
        }
        let of_kind = |kind| plan.components.iter().filter(move |component| component.kind == kind);
        let packed = [Kind::Apm1, Kind::Apm2].into_iter().filter(|&kind| of_kind(kind).any(may_be_packed));
        late.extend(packed.map(|kind| tasks.prefetch_curves::<true>(kind, of_kind(kind).count())));
        let mut training = Vec::new();
        for batch in predictors(plan) {
            let first = batch.members[0];
            if let Some(set) = first.read_set {
                let [train, predict] = tasks.mix(batch.indexes(), set as usize, Mx::blocks(first, plan), batch.target);
                training.push(train);
                late.push(predict);
            } else {
                late.extend(give(batch));
            }
        }
        // The mixers learn from the old inputs, so they come just before the first new one.
        let first_to_feed = if early.is_empty() { &mut late } else { &mut early };
        first_to_feed.splice(..0, training);
        if ahead.contains(Kind::Cm) {
            (if has_byte_update { &mut early } else { &mut late }).insert(0, tasks.start_played_back_byte());
        }
        let own = Kind::ALL.iter().filter(|&&kind| !ahead.contains(kind));
        let counts = own.map(|&kind| (kind, of_kind(kind).count()));
        late.splice(
            ..0,
            counts.filter(|&(_, count)| count > 0).filter_map(|(kind, count)| tasks.look_ahead(kind, count)),
        );
        late.extend((ahead != Kinds::NONE).then(|| tasks.end_played_back_step()));
        Self { early: Task::chain(early, engine), late: Task::chain(late, engine) }
    }

    /// A scout only counts the bits.
    pub(super) fn recording() -> Self {
        Self { early: Task::default(), late: Tasks(Kernels::best()).end_recorded_step() }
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

    fn feeds_a_set(&self) -> bool {
        self.members[0].fed_set.is_some()
    }

    /// A task that overwrites what a muted member has just given. A CM mutes its lanes by skipping them instead.
    fn silence(&self, mute: &Mute, tasks: Tasks) -> Option<Task<Circuit>> {
        let is_muted = |member: &&Component| (member.kind, member.index) == (mute.kind, mute.index);
        let position = self.members.iter().position(is_muted).filter(|_| mute.kind != Kind::Cm)?;
        let (member, lanes) = (self.members[position], mute.lanes.start as usize..mute.lanes.end as usize);
        if !self.feeds_a_set() {
            return Some(tasks.silence_slots(member.slots.start as usize + lanes.start, lanes.len()));
        }
        let per_lane = (member.inputs / member.lanes()) as usize;
        let since_member = self.members[position..].iter().map(|member| member.inputs as usize).sum::<usize>();
        Some(tasks.silence_inputs(self.target, since_member - lanes.start * per_lane, lanes.len() * per_lane))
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
