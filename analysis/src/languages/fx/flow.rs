//! Which expressions can run at all, going by the text alone.
//!
//! Unlike the drives, this treats every global as a switch that the author may turn on.

use vm::fx::Entry;

use super::hir::{Def, ExprId, ExprKind, FunctionId, Module, Stmt, StmtKind};

/// Whether an expression runs once the data is being coded. `main` does not count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Never,
    /// A global decides, which may be a switch that the author has turned off.
    Guarded,
    /// Nothing but the data decides.
    Open,
}

pub(super) struct Flow<'a> {
    module: &'a Module,
    /// By expression, given that its function is called.
    reach: Vec<Reach>,
    /// What a call of each function reaches, by the function's number.
    called: Vec<Reach>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(module: &'a Module) -> Self {
        let mut called = vec![Reach::Never; module.functions.len()];
        for (_, function) in module.entries.iter().filter(|(entry, _)| *entry != Entry::Main) {
            called[function.0 as usize] = Reach::Open;
        }
        let mut flow = Self { module, reach: vec![Reach::Never; module.exprs.len()], called };
        // Callers come after their callees.
        for function in module.function_ids().rev() {
            flow.statement(&module[function].body, Reach::Open, flow.called[function.0 as usize]);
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

    /// Gives the reach of what follows. `called` is the reach of the function.
    fn statement(&mut self, statement: &Stmt, reach: Reach, called: Reach) -> Reach {
        match &statement.kind {
            StmtKind::Expr(expr) => self.expression(*expr, reach, called),
            StmtKind::Block(list) => return list.iter().fold(reach, |reach, it| self.statement(it, reach, called)),
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.expression(*value, reach, called));
                return Reach::Never;
            }
            StmtKind::If { condition, then, otherwise } => {
                self.expression(*condition, reach, called);
                let starts = [true, false].map(|holds| self.under(*condition, holds, reach));
                let after_then = self.statement(then, starts[0], called);
                let after_else = otherwise.as_ref().map_or(starts[1], |it| self.statement(it, starts[1], called));
                // What follows a `return` is reached only as surely as the `return` is not.
                if [after_then, after_else] != starts {
                    return after_then.max(after_else);
                }
            }
            StmtKind::Loop { start, condition, step, body } => {
                start.iter().chain([condition]).for_each(|expr| self.expression(*expr, reach, called));
                let after_body = self.statement(body, self.under(*condition, true, reach), called);
                step.iter().for_each(|step| self.expression(*step, after_body, called));
            }
        }
        reach
    }

    fn expression(&mut self, id: ExprId, reach: Reach, called: Reach) {
        self.reach[id.0 as usize] = reach;
        let expr = &self.module[id];
        if let Some(FunctionId(callee)) = self.module.callee(expr) {
            self.called[callee as usize] = self.called[callee as usize].max(reach.min(called));
        }
        for (position, &operand) in expr.kind.operands().iter().enumerate() {
            let reach = match (&expr.kind, position) {
                (ExprKind::And([first, _]) | ExprKind::Conditional([first, ..]), 1) => self.under(*first, true, reach),
                (ExprKind::Or([first, _]), 1) | (ExprKind::Conditional([first, ..]), 2) => {
                    self.under(*first, false, reach)
                }
                _ => reach,
            };
            self.expression(operand, reach, called);
        }
    }

    /// The reach of the code that runs when a condition `holds`, or does not.
    fn under(&self, condition: ExprId, holds: bool, reach: Reach) -> Reach {
        let module = self.module;
        let is_opaque = |kind: &ExprKind| match kind {
            ExprKind::Name(symbol) => !matches!(module[*symbol], Def::Local { .. } | Def::Constant { .. }),
            _ => matches!(kind, ExprKind::Call(..)),
        };
        match module[condition].constant {
            Some(value) if (value != 0) == holds => reach,
            Some(_) => Reach::Never,
            None if reach == Reach::Open && module.subtree(condition).any(|(_, part)| is_opaque(&part.kind)) => {
                Reach::Guarded
            }
            None => reach,
        }
    }
}
