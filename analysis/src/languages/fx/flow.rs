//! Which expressions run, and with what values: enough to tell what is certain from what is possible.

use std::ops::Range;

use rustc_hash::FxHashSet;
use vm::fx::Entry;
use vm::ir::{Comparison, Operator};

use super::hir::{Def, ExprId, ExprKind, FunctionId, Module, Stmt, StmtKind};
use crate::index::SymbolId;

/// Longer loops are not followed turn by turn.
const MOST_TURNS: i32 = 256;

/// Whether an expression runs once the data is being coded. `main` does not count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Never,
    /// A global decides, which may be a switch that the author has turned off.
    Guarded,
    /// Nothing but the data decides.
    Open,
}

/// `for (i = first; i < end; i++)`, where the body leaves `i` alone.
#[derive(Debug, Clone)]
pub(super) struct Counter {
    variable: SymbolId,
    pub(super) values: Range<i32>,
}

pub(super) struct Flow<'a> {
    module: &'a Module,
    /// By expression, given that its function is called.
    reach: Vec<Reach>,
    /// By function.
    called: Vec<Reach>,
    /// By expression, the counted loop that runs it on every turn.
    counters: Vec<Option<u32>>,
    loops: Vec<Counter>,
    /// Globals and arrays that may differ from their initial value.
    written: FxHashSet<SymbolId>,
}

#[derive(Clone, Copy)]
struct Place {
    reach: Reach,
    counter: Option<u32>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(module: &'a Module) -> Self {
        let count = module.exprs.len();
        let (reach, counters) = (vec![Reach::Never; count], vec![None; count]);
        let mut called = vec![Reach::Never; module.functions.len()];
        for (_, function) in module.entries.iter().filter(|it| it.0 != Entry::Main) {
            called[function.0 as usize] = Reach::Open;
        }
        let mut flow = Self { module, reach, called, counters, loops: Vec::new(), written: written(module) };
        for function in module.function_ids().rev() {
            flow.statement(&module[function].body, &mut Place { reach: Reach::Open, counter: None });
            for (id, expr) in module.exprs_of(function) {
                if let Some(FunctionId(callee)) = module.callee(expr) {
                    flow.called[callee as usize] = flow.called[callee as usize].max(flow.reach(id));
                }
            }
        }
        flow
    }

    pub(super) fn reach(&self, expr: ExprId) -> Reach {
        self.reach_in_function(expr).min(self.called[self.module.function_of(expr).0 as usize])
    }

    /// Given that its function is called.
    pub(super) fn reach_in_function(&self, expr: ExprId) -> Reach {
        self.reach[expr.0 as usize]
    }

    /// Every value that an expression takes, if they are known.
    pub(super) fn values(&self, expr: ExprId) -> Option<Vec<i32>> {
        if let Some(value) = self.evaluate(expr, None) {
            return Some(vec![value]);
        }
        let counter = &self.loops[self.counters[expr.0 as usize]? as usize];
        counter.values.clone().map(|value| self.evaluate(expr, Some((counter.variable, value)))).collect()
    }

    /// `counter` gives one local a value.
    pub(super) fn evaluate(&self, id: ExprId, counter: Option<(SymbolId, i32)>) -> Option<i32> {
        let (module, expr) = (self.module, &self.module[id]);
        let fixed = |symbol| (!self.written.contains(&symbol)).then(|| &module[symbol]);
        match expr.kind {
            _ if expr.constant.is_some() => expr.constant,
            ExprKind::Name(symbol) => match (counter, fixed(symbol)) {
                (Some((variable, value)), _) if variable == symbol => Some(value),
                (_, Some(Def::Scalar { initial, .. })) => Some(*initial),
                _ => None,
            },
            ExprKind::Index([base, index]) => {
                let Def::Array(array) = fixed(module.named(base)?)? else { return None };
                let index = u32::try_from(self.evaluate(index, counter)?).ok().filter(|&it| it < array.length)?;
                Some(array.items.get(index as usize).copied().unwrap_or(0))
            }
            _ => module.fold(&expr.kind, |operand| self.evaluate(operand, counter)),
        }
    }

    pub(super) fn counter_of(&self, statement: &Stmt) -> Option<Counter> {
        let module = self.module;
        let StmtKind::Loop { start: Some(start), condition, step: Some(step), body } = &statement.kind else {
            return None;
        };
        let ExprKind::Assign([variable, first]) = module[*start].kind else { return None };
        let ExprKind::Binary(Operator::Compare(comparison), [tested, bound], _) = module[*condition].kind else {
            return None;
        };
        let ExprKind::Step { target, amount: 1, .. } = module[*step].kind else { return None };
        let variable = module.named(variable).filter(|&it| matches!(module[it], Def::Local { .. }))?;
        let (first, bound) = (self.evaluate(first, None)?, self.evaluate(bound, None)?);
        let end = match comparison {
            Comparison::Less => bound,
            Comparison::LessOrEqual => bound.checked_add(1)?,
            _ => return None,
        };
        let after_step = module.exprs[step.0 as usize + 1..].iter();
        let mut inside = after_step.take_while(|expr| body.range.contains_range(expr.range));
        let is_counted = [tested, target].map(|it| module.named(it)) == [Some(variable); 2]
            && end.checked_sub(first)? <= MOST_TURNS
            && !can_return(body)
            && inside.all(|expr| module.target(expr).and_then(|it| module.named(it)) != Some(variable));
        is_counted.then_some(Counter { variable, values: first..end })
    }

    /// What follows a `return` is reached only as surely as the `return` is not.
    fn statement(&mut self, statement: &Stmt, place: &mut Place) {
        match &statement.kind {
            StmtKind::Expr(expr) => self.expression(*expr, *place),
            StmtKind::Block(list) => list.iter().for_each(|it| self.statement(it, place)),
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.expression(*value, *place));
                place.reach = Reach::Never;
            }
            StmtKind::If { condition, then, otherwise } => {
                self.expression(*condition, *place);
                let mut ends = [true, false].map(|holds| self.under(*condition, holds, *place));
                let starts = ends.map(|it| it.reach);
                self.statement(then, &mut ends[0]);
                otherwise.iter().for_each(|it| self.statement(it, &mut ends[1]));
                if ends.map(|it| it.reach) != starts {
                    place.reach = ends[0].reach.max(ends[1].reach);
                }
            }
            StmtKind::Loop { start, condition, step, body } => {
                start.iter().chain([condition]).for_each(|it| self.expression(*it, *place));
                let mut inside = self.under(*condition, true, *place);
                if let Some(counter) = self.counter_of(statement) {
                    let reach = if counter.values.is_empty() { Reach::Never } else { place.reach };
                    inside = Place { reach, counter: Some(self.loops.len() as u32) };
                    self.loops.push(counter);
                }
                self.statement(body, &mut inside);
                step.iter().for_each(|step| self.expression(*step, inside));
            }
        }
    }

    fn expression(&mut self, id: ExprId, place: Place) {
        (self.reach[id.0 as usize], self.counters[id.0 as usize]) = (place.reach, place.counter);
        let kind = &self.module[id].kind;
        for (position, &operand) in kind.operands().iter().enumerate() {
            let place = match (kind, position) {
                (ExprKind::And([first, _]) | ExprKind::Conditional([first, ..]), 1) => self.under(*first, true, place),
                (ExprKind::Or([first, _]), 1) | (ExprKind::Conditional([first, ..]), 2) => {
                    self.under(*first, false, place)
                }
                _ => place,
            };
            self.expression(operand, place);
        }
    }

    /// The place that is reached when a condition `holds`, or does not.
    fn under(&self, condition: ExprId, holds: bool, place: Place) -> Place {
        let module = self.module;
        let is_opaque = |kind: &ExprKind| match kind {
            ExprKind::Name(symbol) => !matches!(module[*symbol], Def::Local { .. } | Def::Constant { .. }),
            _ => matches!(kind, ExprKind::Call(..)),
        };
        let reach = match module[condition].constant {
            Some(value) if (value != 0) == holds => return place,
            Some(_) => Reach::Never,
            None if place.reach == Reach::Open && module.subtree(condition).any(|it| is_opaque(&it.1.kind)) => {
                Reach::Guarded
            }
            None => place.reach,
        };
        Place { reach, counter: None }
    }
}

pub(super) fn can_return(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Return(_)) || statement.children().any(can_return)
}

fn written(module: &Module) -> FxHashSet<SymbolId> {
    let mut written = FxHashSet::default();
    for (id, expr) in module.all_exprs() {
        let target = module.target(expr).map(|target| match module[target].kind {
            ExprKind::Index([base, _]) => base,
            _ => target,
        });
        written.extend(target.and_then(|target| module.named(target)));
        // An array that is used other than by indexing may be written through a pointer.
        if let ExprKind::Name(symbol) = expr.kind
            && matches!(module[symbol], Def::Array(_))
            && !expr
                .parent
                .is_some_and(|parent| matches!(module[parent].kind, ExprKind::Index([base, _]) if base == id))
        {
            written.insert(symbol);
        }
    }
    let buffers = module.defs.iter().filter_map(|def| match def {
        Def::Context(super::hir::Context::Dictionary { buffer, .. }) => Some(*buffer),
        _ => None,
    });
    written.extend(buffers);
    written
}
