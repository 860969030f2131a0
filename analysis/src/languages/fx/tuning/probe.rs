//! Learns what a change to the source does to the plan, by making the change.

use syntax::{TextEdit, TextRange};
use vm::fx::{Component, Entry, Plan};

use super::literals::Literal;
use crate::languages::fx::Unit;
use crate::languages::fx::hir::Module;
use crate::languages::fx::plan::Wiring;
use crate::{Database, Db, File};

pub(super) struct Probe {
    db: Database,
    file: File,
    text: String,
}

/// A literal is added into an argument of a component, shifted so far.
#[derive(Debug, Clone, Copy)]
pub(super) struct Use {
    pub(super) component: usize,
    pub(super) argument: usize,
    pub(super) shift: u32,
}

impl Probe {
    /// There are hundreds of probes, so the functions that `main` never calls are blanked out.
    pub(super) fn new(db: &Database, file: File, module: &Module) -> Self {
        let is_needed = module.reachable_from(module.entry(Entry::Main));
        let unneeded = module.functions.iter().zip(is_needed).filter(|&(_, is_needed)| !is_needed);
        let unneeded = unneeded.map(|(function, _)| function.body.range);
        let blank = |range: TextRange| {
            TextEdit::replace(range, format!("{{{}}}", " ".repeat(usize::from(range.len()).saturating_sub(2))))
        };
        let (text, fork) = (TextEdit::apply(&Vec::from_iter(unneeded.map(blank)), file.text(db)), db.fork());
        Self { file: fork.file(file.path(db)), db: fork, text }
    }

    /// Also a plan with errors, since a step past a field's last value still shows where it leads.
    pub(super) fn plan(&mut self, edits: &[TextEdit]) -> Option<&Plan> {
        self.db.edit(self.file, &TextEdit::apply(edits, &self.text));
        Some(Wiring::of(&self.db, Unit::alone(&self.db, self.file))?.plan)
    }

    /// Empty unless the literal does nothing to the plan but go into arguments.
    pub(super) fn uses(&mut self, literal: &Literal, before: &Plan) -> Vec<Use> {
        // Flipping the lowest bit carries into no other, so it acts alike in a `+` and in a `|`.
        let (value, step) = (literal.value ^ 1, if literal.value.is_multiple_of(2) { 1 } else { -1 });
        let after = self.plan(&[TextEdit::replace(literal.range, value.to_string())]);
        let Some(after) = after.filter(|after| has_same_components(before, after)) else { return Vec::new() };
        let pairs = before.components.iter().zip(&after.components).enumerate();
        let changes = pairs.flat_map(|(component, (old, new))| {
            (0..4).map(move |at| {
                (component, at, new.arguments[at].wrapping_sub(old.arguments[at]).wrapping_mul(step) as u32)
            })
        });
        let as_use = |(component, argument, change): (_, _, u32)| {
            change.is_power_of_two().then(|| Use { component, argument, shift: change.ilog2() })
        };
        changes.filter(|&(.., change)| change != 0).map(as_use).collect::<Option<_>>().unwrap_or_default()
    }
}

pub(super) fn has_same_components(a: &Plan, b: &Plan) -> bool {
    let identity = |it: &Component| (it.kind, it.index);
    a.components.iter().map(identity).eq(b.components.iter().map(identity))
}
