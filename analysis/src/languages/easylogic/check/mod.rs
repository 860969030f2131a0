//! Resolves names, works out shapes and constants, and reports what Pawn would refuse.
//!
//! Functions can be called above their definitions, so all headings are declared before any body is
//! checked. Variables and constants cannot, so each one remembers how far down it stands.

mod arrays;
mod calls;
mod declarations;
mod expressions;
mod functions;
mod initializers;
mod scopes;
mod statements;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::easylogic::ast::{Declared, ExprId, Ident, Item, Unit};
use syntax::easylogic::{Name, Span};

use self::scopes::Scopes;
use super::model::{DefId, Facts, Model};
use super::shape::Shape;
use super::sources::{Origins, Reports};
use crate::diagnostics::{Code, Diagnostic};
use crate::{Access, Db};

/// A function that returns an array can do so by calling another, and each such step takes a round.
const MAX_ROUNDS: usize = 8;

/// The names of the functions that `defined` finds although they are declared further down.
pub(super) type LaterFunctions = FxHashSet<String>;

/// What outlasts a look at the unit, which is still growing while a [`ConditionEvaluator`] works.
#[derive(Default)]
struct State {
    model: Model,
    reports: Reports,
    scopes: Scopes,
    later_functions: LaterFunctions,
    /// Where `defined` has named one of those, before it could be resolved.
    early_mentions: Vec<Ident>,
    /// What functions were found to return in the round before.
    returned_arrays: FxHashMap<Name, Arc<Shape>>,
    device_variables: FxHashMap<Name, DefId>,
    fields: FxHashMap<Span, DefId>,
    /// How many cells all the arrays take so far.
    cells: u32,
}

struct Checker<'a> {
    db: &'a dyn Db,
    origins: &'a Origins,
    unit: &'a Unit,
    state: &'a mut State,
    body: functions::Body,
}

pub(super) fn program(
    db: &dyn Db,
    origins: &Origins,
    unit: &Unit,
    later_functions: &LaterFunctions,
) -> (Model, Reports) {
    let mut state = State::default();
    for _ in 0..MAX_ROUNDS {
        let known = std::mem::take(&mut state.returned_arrays);
        state = State { returned_arrays: known.clone(), later_functions: later_functions.clone(), ..State::default() };
        Checker::new(db, origins, unit, &mut state).items();
        if state.returned_arrays.len() == known.len() {
            break;
        }
    }
    (state.model, state.reports)
}

/// Evaluates the conditions of `#if` while the program is being parsed. It reports nothing, since the
/// checker comes to each condition again.
pub(super) struct ConditionEvaluator {
    state: State,
    /// The declarations that have been taken in, each with how many names were bound before it.
    declared: Vec<(Declared, usize)>,
}

impl ConditionEvaluator {
    pub(super) fn new(later_functions: LaterFunctions) -> Self {
        Self { state: State { later_functions, ..State::default() }, declared: Vec::new() }
    }

    pub(super) fn evaluate(
        &mut self,
        db: &dyn Db,
        origins: &Origins,
        unit: &Unit,
        visible: &[Declared],
        condition: ExprId,
    ) -> Option<i32> {
        // Both are stacks, so all below a common entry is common too.
        while let Some(&(last, mark)) = self.declared.last()
            && visible.get(self.declared.len() - 1) != Some(&last)
        {
            self.state.scopes.unwind(mark);
            self.declared.pop();
        }
        let mut checker = Checker::new(db, origins, unit, &mut self.state);
        for &declared in &visible[self.declared.len()..] {
            self.declared.push((declared, checker.state.scopes.mark()));
            match declared {
                Declared::Variable(id) => _ = checker.declare_variable(id),
                Declared::Function(id) => checker.declare_name_of(id),
            }
        }
        let value = checker.constant(condition);
        self.state.reports.entries.clear();
        value
    }
}

impl<'a> Checker<'a> {
    fn new(db: &'a dyn Db, origins: &'a Origins, unit: &'a Unit, state: &'a mut State) -> Self {
        state.model.facts.resize(unit.exprs.len(), Facts::default());
        Self { db, origins, unit, state, body: functions::Body::default() }
    }

    fn items(&mut self) {
        let mut bodies = Vec::new();
        for item in &self.unit.items {
            match *item {
                Item::Question(question) => self.question(question),
                Item::Declared(Declared::Variable(id)) => _ = self.declare_variable(id),
                Item::Declared(Declared::Function(id)) => {
                    bodies.extend(self.declare_function(id).map(|def| (def, id, self.state.scopes.mark())));
                }
            }
        }
        for name in std::mem::take(&mut self.state.early_mentions) {
            self.state.scopes.look_up(name).into_iter().for_each(|def| self.note_use(name, def, Access::Read));
        }
        for (def, id, horizon) in bodies {
            self.state.scopes.hide_globals_from(horizon);
            self.function_body(def, id);
        }
        self.mark_reachable();
    }

    fn model(&self) -> &Model {
        &self.state.model
    }

    fn facts(&self, expr: ExprId) -> &Facts {
        &self.state.model[expr]
    }

    fn name(&self, ident: Ident) -> &'a str {
        &self.unit.names[ident.name]
    }

    fn report(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.state.reports.report(code, span, message)
    }

    fn report_expr(&mut self, code: &'static Code, expr: ExprId, message: impl Into<String>) -> &mut Diagnostic {
        self.report(code, self.unit[expr].span, message)
    }

    /// For a name that a macro brought, it points into the macro too.
    fn report_name(&mut self, code: &'static Code, ident: Ident, message: String, nearest: Option<&str>) {
        let diagnostic = self.state.reports.report(code, ident.site, message).suggest(nearest);
        if ident.site != ident.spelled {
            diagnostic.fix = None;
            self.origins.relate(diagnostic, ident.spelled, "the macro names it here");
        }
    }

    /// Points from the last report to a definition.
    fn relate(&mut self, def: DefId, message: &str) {
        if let Some((_, diagnostic)) = self.state.reports.entries.last_mut() {
            self.origins.relate(diagnostic, self.state.model[def].name.site, message);
        }
    }
}
