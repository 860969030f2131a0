//! Turns candidates, which are values for all the parameters, into trials.

use analysis::TextEdit;
use analysis::languages::fx::tuning::{ComponentField, Parameter, Tuning};
use vm::Cancel;
use vm::fx::{Change, Variation};

use crate::Result;
use crate::trial::{Cost, Data, Lab, Trial};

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
    pub(super) fn measure_original(&mut self, data: &Data, cancel: &Cancel) -> Result<Cost> {
        let trial = Trial { source: self.lab.source().to_owned(), ..Trial::default() };
        Ok(self.lab.run_original(trial, data, cancel)?.base)
    }

    /// The cost of exactly the source that would be written, or `None` if it has an error or faults.
    pub(super) fn measure(&mut self, values: &[i32], data: &Data, cancel: &Cancel) -> Result<Option<Cost>> {
        Ok(self.measure_all(&[values.to_vec()], data, cancel)?.remove(0))
    }

    /// A table may be too small for its contexts. That is an error in a trial's source, but need not fault in a
    /// variation, so the cost would depend on how the candidates are grouped.
    fn accepts(&mut self, values: &[i32]) -> bool {
        let is_risky = |(parameter, &value): (&Parameter, &i32)| value != parameter.value && parameter.is_on_request();
        !self.tuning.parameters.iter().zip(values).any(is_risky) || self.lab.accepts(&self.source(values))
    }

    /// Gives each candidate's cost, or `None` for one that has an error or faults.
    pub(super) fn measure_all(
        &mut self,
        candidates: &[Vec<i32>],
        data: &Data,
        cancel: &Cancel,
    ) -> Result<Vec<Option<Cost>>> {
        let mut costs = vec![None; candidates.len()];
        let mut pending = Vec::from_iter((0..candidates.len()).filter(|&member| self.accepts(&candidates[member])));
        while !pending.is_empty() {
            let groups = self.group(candidates, std::mem::take(&mut pending), data);
            let trials = Vec::from_iter(groups.iter().map(|group| self.trial(&candidates[group.members[0]], group)));
            for (Group { members, .. }, findings) in groups.iter().zip(self.lab.run(&trials, data, cancel)?) {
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

    fn group(&self, candidates: &[Vec<i32>], members: Vec<usize>, data: &Data) -> Vec<Group> {
        let max_members = self.lab.versions_per_trial(members.len(), data);
        let mut groups = Vec::<Group>::new();
        for member in members {
            let changes_from =
                |group: &Group| self.tuning.field_changes(&candidates[group.members[0]], &candidates[member]);
            let mut open = groups.iter_mut().filter(|group| group.members.len() < max_members);
            match open.find_map(|group| Some((changes_from(group)?, group))) {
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
        Trial { source: self.source(values), variations: group.variations.clone(), ..Trial::default() }
    }

    fn source(&self, values: &[i32]) -> String {
        TextEdit::apply(&self.tuning.edits(values), self.lab.source())
    }
}

fn set_field((of, value): (ComponentField, i32)) -> Change {
    Change::Set { component: of.component, field: of.field.name.to_owned(), value }
}
