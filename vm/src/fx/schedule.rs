//! The order in which a model's components work on each bit, resolved once from its plan.

use std::ops::Range;

use super::components::{Mm, NotAProbability};
use super::network::Circuit;
use super::spec::Kind;
use super::{Component, Plan};

type Outcome = Result<(), NotAProbability>;
type Work = fn(&mut Circuit, Range<usize>, usize) -> Outcome;

/// What the members of a batch have in common: their kind, and for MMs their pattern.
type Family = (Kind, Option<(i32, i64)>);

/// Components of one kind that work one after another.
pub(super) struct Batch {
    family: Family,
    work: Work,
    indexes: Range<usize>,
    /// The set that they feed, or the first slot that they fill.
    target: usize,
}

#[derive(Default)]
pub(super) struct Schedule {
    /// In a model with `byteupdate`, each CM feeds its set before `bitupdate` runs.
    pub(super) early: Vec<Batch>,
    /// All that feed a set, and then all that fill or read a slot.
    pub(super) late: Vec<Batch>,
}

#[inline(always)]
pub(super) fn run(batches: &[Batch], circuit: &mut Circuit) -> Outcome {
    batches.iter().try_for_each(|batch| (batch.work)(circuit, batch.indexes.clone(), batch.target))
}

impl Schedule {
    pub(super) fn new(plan: &Plan, has_byte_update: bool) -> Self {
        let (mut schedule, mut predictions) = (Self::default(), Vec::new());
        let feeders = plan.components.iter().filter(|it| it.kind != Kind::Mm);
        let mut feeders: Vec<_> = feeders.filter_map(|it| Some((it.fed_set?, it))).collect();
        feeders.sort_by_key(|it| it.0);
        for (set, component) in feeders {
            let is_early = has_byte_update && component.kind == Kind::Cm;
            let list = if is_early { &mut schedule.early } else { &mut schedule.late };
            extend(list, component, feeder(component.kind), set, 0);
        }
        for component in &plan.components {
            match component.fed_set {
                Some(set) if component.kind == Kind::Mm => extend(&mut predictions, component, feed_slots, set, 0),
                _ if component.slots.is_empty() => {}
                _ => extend(&mut predictions, component, predictor(component.kind), component.slots.start, 1),
            }
        }
        schedule.late.append(&mut predictions);
        schedule
    }
}

/// Adds a component to the last batch if it follows on, each member moving the target by `stride`.
fn extend(list: &mut Vec<Batch>, component: &Component, work: Work, target: u32, stride: usize) {
    let family = (component.kind, (component.kind == Kind::Mm).then(|| Mm::pattern(component)));
    let (index, target) = (component.index as usize, target as usize);
    let end_of = |it: &Batch| (it.family, it.indexes.end, it.target + stride * it.indexes.len());
    match list.last_mut() {
        Some(last) if end_of(last) == (family, index, target) => last.indexes.end += 1,
        _ => list.push(Batch { family, work, indexes: index..index + 1, target }),
    }
}

fn feeder(kind: Kind) -> Work {
    macro_rules! feed {
        ($list:ident, |$it:ident, $bit:pat_param| $inputs:expr) => {
            |Circuit { parts, sets, bit, .. }, indexes, set| {
                let $bit = &*bit;
                sets[set].extend(parts.$list[indexes].iter_mut().map(|$it| $inputs));
                Ok(())
            }
        };
    }
    // All move on to their next cell before any reads it, so that they wait for memory together.
    macro_rules! feed_together {
        ($list:ident) => {
            |Circuit { parts, sets, bit, .. }, indexes, set| {
                let members = &mut parts.$list[indexes];
                members.iter_mut().for_each(|it| it.learn(bit));
                sets[set].extend(members.iter().map(|it| it.inputs(bit)));
                Ok(())
            }
        };
    }
    match kind {
        Kind::Smc => feed!(smc, |it, bit| [bit.curves.stretch(it.probability()) as i16]),
        Kind::Scm => feed_together!(scm),
        Kind::Sm => feed_together!(sm),
        Kind::Rcm => feed!(rcm, |it, bit| [it.input(bit) as i16]),
        Kind::St => feed!(st, |it, _| [it.value as i16]),
        Kind::Sk => feed!(sk, |it, _| [it.value as i16]),
        Kind::Cm => |Circuit { parts, sets, bit, .. }, indexes, set| {
            parts.cm.iter_mut().for_each(|maps| maps.feed(indexes.clone(), &mut sets[set], bit));
            Ok(())
        },
        Kind::Dhs => |Circuit { parts, sets, bit, .. }, indexes, set| {
            for it in &mut parts.dhs[indexes] {
                sets[set].extend(it.settled().probabilities().map(|p| [bit.curves.stretch(p) as i16]));
            }
            Ok(())
        },
        _ => unreachable!("only these kinds have a set to feed"),
    }
}

fn feed_slots(Circuit { parts, sets, slots, bit }: &mut Circuit, indexes: Range<usize>, set: usize) -> Outcome {
    parts.mm[indexes.start].feed(sets[set].append(indexes.len()), slots, bit)
}

fn predictor(kind: Kind) -> Work {
    macro_rules! fill {
        ($list:ident, |$it:ident, $circuit:ident| $prediction:expr) => {
            |$circuit, indexes, first| {
                for (slot, $it) in (first..).zip(&mut $circuit.parts.$list[indexes]) {
                    $circuit.slots[slot & 255] = $prediction;
                }
                Ok(())
            }
        };
    }
    // These have a slot for each lane, so only one with a single lane has another after it in a batch.
    macro_rules! fill_lanes {
        ($list:ident, |$it:ident| $lanes:expr) => {
            |circuit, indexes, first| {
                (first..).zip(&mut circuit.parts.$list[indexes]).for_each(|(slot, $it)| {
                    $lanes.fill(&mut circuit.slots[slot..]);
                });
                Ok(())
            }
        };
    }
    match kind {
        Kind::Mx => fill!(mx, |it, circuit| it.predict(&circuit.sets, &circuit.bit)),
        Kind::Smc => fill!(smc, |it, circuit| it.probability()),
        Kind::Apm1 => fill!(apm1, |it, circuit| it.predict(&circuit.slots, &circuit.bit)?),
        Kind::Apm2 => fill!(apm2, |it, circuit| it.predict(&circuit.slots, &circuit.bit)?),
        Kind::Avg => fill!(avg, |it, circuit| it.predict(&circuit.slots)),
        Kind::Lmx => fill!(lmx, |it, circuit| it.predict(&circuit.slots)),
        Kind::Uas => fill!(uas, |it, circuit| it.predict(&circuit.bit)),
        Kind::St => fill!(st, |it, circuit| it.value),
        Kind::Sk => fill!(sk, |it, circuit| it.value),
        Kind::Ds => fill_lanes!(ds, |it| it.lanes),
        Kind::Dhs => fill_lanes!(dhs, |it| it.settled()),
        _ => unreachable!("only these kinds fill a slot"),
    }
}
