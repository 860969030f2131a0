//! Turns candidates, which are values for all the parameters, into trials.

use analysis::TextEdit;
use analysis::languages::fx::tuning::{ComponentField, Tuning};
use vm::Cancel;
use vm::fx::{Change, Variation};

use crate::trial::{Cost, Lab, Trial};
use crate::{Result, Stream};

pub(super) struct Evaluator<'a> {
    pub(super) lab: Lab<'a>,
    pub(super) tuning: &'a Tuning,
}

/// Candidates that differ only in fields, and so share a trial. The first is its source.
struct Group {
    members: Vec<usize>,
    variations: Vec<Variation>,
}

impl Evaluator<'_> {
    /// The cost of the model as it stands.
    pub(super) fn measure_original(&mut self, streams: &[Stream], cancel: &Cancel) -> Result<Cost> {
        let trial = Trial { source: self.lab.source().to_owned(), ..Trial::default() };
        Ok(self.lab.run_original(trial, streams, cancel)?.base)
    }

    /// The cost of exactly the source that would be written, or `None` if it has an error or faults.
    pub(super) fn measure(&mut self, values: &[i32], streams: &[Stream], cancel: &Cancel) -> Result<Option<Cost>> {
        Ok(self.measure_all(&[values.to_vec()], streams, cancel)?.remove(0))
    }

    /// Gives each candidate's cost, or `None` for one that has an error or faults.
    pub(super) fn measure_all(
        &mut self,
        candidates: &[Vec<i32>],
        streams: &[Stream],
        cancel: &Cancel,
    ) -> Result<Vec<Option<Cost>>> {
        let mut costs = vec![None; candidates.len()];
        let mut pending = Vec::from_iter(0..candidates.len());
        while !pending.is_empty() {
            let groups = self.group(candidates, std::mem::take(&mut pending));
            let trials = Vec::from_iter(groups.iter().map(|group| self.trial(&candidates[group.members[0]], group)));
            for (Group { members, .. }, findings) in groups.iter().zip(self.lab.run(&trials, streams, cancel)?) {
                // A source that fails takes its variations down with it, though they may be sound.
                let Some(findings) = findings else {
                    pending.extend(&members[1..]);
                    continue;
                };
                let measured = [Some(findings.base)].into_iter().chain(findings.costs);
                members.iter().zip(measured).for_each(|(&member, cost)| costs[member] = cost);
            }
        }
        Ok(costs)
    }

    fn group(&self, candidates: &[Vec<i32>], members: Vec<usize>) -> Vec<Group> {
        let mut groups = Vec::<Group>::new();
        for member in members {
            let changes_from =
                |group: &Group| self.tuning.field_changes(&candidates[group.members[0]], &candidates[member]);
            match groups.iter_mut().find_map(|group| Some((changes_from(group)?, group))) {
                Some((changes, group)) => {
                    group.members.push(member);
                    group.variations.push(Variation(changes.into_iter().map(set_field).collect()));
                }
                None => groups.push(Group { members: vec![member], variations: Vec::new() }),
            }
        }
        groups
    }

    fn trial(&self, values: &[i32], group: &Group) -> Trial {
        let source = TextEdit::apply(&self.tuning.edits(values), self.lab.source());
        Trial { source, variations: group.variations.clone(), ..Trial::default() }
    }
}

fn set_field((of, value): (ComponentField, i32)) -> Change {
    Change::Set { component: of.component, field: of.field.name.to_owned(), value }
}
