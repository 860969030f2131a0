//! The contexts that a model gives to its lanes, and how to take one out of its source.

use syntax::{TextEdit, TextRange};
use vm::fx::spec::Kind;

use super::drives::{Drive, Drives, Visit, drives};
use super::hir::{ExprId, Module, Stmt, StmtKind};
use super::plan::Wiring;
use super::{Role, Unit, lane_count, line_edits};
use crate::{Db, File};

/// A `vmx` call, and one lane of a CM, a DS or a DHS that it gives a context to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LaneContext {
    pub range: TextRange,
    pub kind: Kind,
    pub index: u32,
    /// Counted from 0.
    pub lane: u32,
}

/// The contexts of a model in source order, with an entry for each lane that a call feeds. Two branches of an
/// `if` can feed the same lane. A call whose lane depends on the data is left out, and so is one that adds 256
/// to its kind, since that gives no new context.
pub fn contexts(db: &dyn Db, model: File) -> Vec<LaneContext> {
    let Some((wiring, drives)) = analyse(db, model) else { return Vec::new() };
    let giving = drives.visits().filter(|(_, visit)| !visit.is_second_operation());
    let mut contexts = Vec::from_iter(giving.filter_map(|(drive, visit)| {
        let (component, range) = (&wiring.plan.components[visit.component?], wiring.module[drive.call].range);
        Some(LaneContext { range, kind: component.kind, index: component.index, lane: visit.lane()? })
    }));
    contexts.sort_by_key(|context| (context.range.start(), context.kind, context.index, context.lane));
    contexts.dedup();
    contexts
}

/// The edits, in source order, that remove every call for this context's lane and give its component one lane
/// fewer. The side effects of the calls' arguments stay.
///
/// `None` if that cannot be done without changing something else: for one, if the lanes fill slots, or if a DHS
/// would be left with none.
pub fn remove_context(db: &dyn Db, model: File, context: &LaneContext) -> Option<Vec<TextEdit>> {
    let ((wiring, drives), text) = (analyse(db, model)?, model.text(db));
    let components = &wiring.plan.components;
    let position = components.iter().position(|it| (it.kind, it.index) == (context.kind, context.index))?;
    let remover = Remover { module: wiring.module, text, position, lane: context.lane };
    let mut edits = Vec::new();
    for (drive, visit) in drives.visits().filter(|(_, visit)| !visit.is_query && visit.may_drive(&components[position]))
    {
        if remover.is_doomed(visit) {
            edits.push(remover.remove(drive, visit)?);
        } else if visit.lanes.as_ref().is_none_or(|lanes| lanes.contains(&context.lane)) {
            return None;
        }
    }
    edits.first()?;
    edits.push(lane_count::edit(wiring, drives, text, position, components[position].lanes() as i32 - 1)?);
    edits.sort_by_key(|edit| edit.range.start());
    edits.dedup();
    edits.windows(2).all(|pair| pair[0].range.end() <= pair[1].range.start()).then_some(edits)
}

fn analyse(db: &dyn Db, model: File) -> Option<(Wiring<'_>, &Drives)> {
    let unit = Unit::alone(db, model);
    let wiring = Wiring::of(db, unit).filter(|wiring| wiring.module.role == Role::Model && wiring.is_sound())?;
    Some((wiring, drives(db, unit)))
}

struct Remover<'a> {
    module: &'a Module,
    text: &'a str,
    /// The component's position in the plan.
    position: usize,
    lane: u32,
}

impl Remover<'_> {
    fn is_doomed(&self, visit: &Visit) -> bool {
        visit.component == Some(self.position) && visit.lane() == Some(self.lane)
    }

    /// The edit that keeps this visit from happening, and no visit for another lane.
    fn remove(&self, drive: &Drive, visit: &Visit) -> Option<TextEdit> {
        let are_all_doomed =
            |is_hit: &dyn Fn(&Visit) -> bool| drive.visits.iter().all(|it| !is_hit(it) || self.is_doomed(it));
        if are_all_doomed(&|_| true) {
            return self.remove_call(drive.call);
        }
        if let Some((counter, value)) = visit.turn
            && are_all_doomed(&|other| other.turn.is_none_or(|turn| turn == (counter, value)))
        {
            return self.guard_call(drive.call, &format!("{} != {value}", self.module.name(counter)));
        }
        let caller = visit.caller.filter(|&caller| self.only_wraps(caller, drive.call))?;
        are_all_doomed(&|other| other.caller == visit.caller).then(|| self.remove_call(caller))?
    }

    /// Whether the function that `caller` calls changes nothing but through `call`.
    fn only_wraps(&self, caller: ExprId, call: ExprId) -> bool {
        let module = self.module;
        let is_value_used = module.is_value_used(caller);
        !is_value_used
            && module.exprs_of(module.function_of(call)).all(|(id, _)| id == call || !module.changes_globals(id))
    }

    fn remove_call(&self, call: ExprId) -> Option<TextEdit> {
        let (module, range) = (self.module, self.module[call].range);
        let acting = module[call].kind.operands().iter().filter(|&&argument| module.changes_anything(argument));
        let kept = Vec::from_iter(acting.map(|&argument| &self.text[module[argument].range])).join(", ");
        match self.statement_of(call) {
            Some(_) if !kept.is_empty() => Some(TextEdit::replace(range, kept)),
            Some((statement, true)) => Some(TextEdit::delete(line_edits::with_own_line(self.text, statement.range))),
            Some((statement, false)) => Some(TextEdit::replace(statement.range, "{}")),
            None => kept.is_empty().then(|| TextEdit::replace(range, "0")),
        }
    }

    fn guard_call(&self, call: ExprId, condition: &str) -> Option<TextEdit> {
        let (module, range) = (self.module, self.module[call].range);
        if module[call].kind.operands().iter().any(|&argument| module.changes_anything(argument)) {
            return None;
        }
        Some(match self.statement_of(call) {
            Some((_, true)) => TextEdit::insert(range.start(), format!("if ({condition}) ")),
            // The braces keep a following `else` with its own `if`.
            Some((statement, false)) => {
                TextEdit::replace(statement.range, format!("{{ if ({condition}) {} }}", &self.text[statement.range]))
            }
            None => TextEdit::replace(range, format!("({condition} ? {} : 0)", &self.text[range])),
        })
    }

    /// The statement that is nothing but this call, and whether that is one of a block's.
    fn statement_of(&self, call: ExprId) -> Option<(&Stmt, bool)> {
        let mut found = None;
        self.module[self.module.function_of(call)].body.walk(&mut |parent| {
            let statement = parent.children().find(|child| child.kind == StmtKind::Expr(call));
            found = found.or(statement.map(|statement| (statement, matches!(parent.kind, StmtKind::Block(_)))));
        });
        found.filter(|_| !self.module.is_value_used(call))
    }
}
