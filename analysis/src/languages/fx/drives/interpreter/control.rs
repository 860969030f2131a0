//! Statements, branches and calls.

use vm::ir::{Comparison, Operator};

use super::{Frame, Interpreter, Outcome, Value, key};
use crate::index::SymbolId;
use crate::languages::fx::drives::effects::Summary;
use crate::languages::fx::hir::{ExprId, ExprKind, FunctionId, Scaling, Stmt, StmtKind, Unary};

/// Code of up to this many expressions is run even in a hurry, since `index++` and `min(a, b)` are like that.
const SMALL_SIZE: u32 = 24;
/// No call is followed from deeper than this, so that the stack need hold only one function of the greatest depth.
const MAX_CALL_DEPTH: u32 = 200;

impl Interpreter<'_> {
    pub(super) fn statement(&mut self, statement: &Stmt) -> Outcome {
        self.spend(1);
        if self.has_given_up() || (self.is_hurried() && self.pass_over(statement)) {
            return Outcome::Continues;
        }
        self.depth += 1;
        let outcome = match &statement.kind {
            StmtKind::Expr(expr) => {
                self.evaluate(*expr);
                Outcome::Continues
            }
            StmtKind::Block(list) => {
                let returns = list.iter().any(|statement| self.statement(statement) == Outcome::Returns);
                if returns { Outcome::Returns } else { Outcome::Continues }
            }
            StmtKind::If { condition, then, otherwise } => {
                let value = self.evaluate(*condition);
                self.branch(*condition, value, |this, holds| match (holds, otherwise) {
                    (true, _) => this.statement(then),
                    (false, Some(otherwise)) => this.statement(otherwise),
                    (false, None) => Outcome::Continues,
                })
            }
            StmtKind::Loop { .. } => self.run_loop(statement),
            StmtKind::Return(value) => {
                let value = value.map_or(Value::UNKNOWN, |value| self.evaluate(value));
                self.add_result(value);
                Outcome::Returns
            }
        };
        self.depth -= 1;
        outcome
    }

    /// Assumes the worst of a long statement that drives nothing, and says whether it is one.
    fn pass_over(&mut self, statement: &Stmt) -> bool {
        // A block may have short statements among its long ones, and a lone expression passes over its calls.
        if !matches!(statement.kind, StmtKind::If { .. } | StmtKind::Loop { .. }) {
            return false;
        }
        let stretch = self.effects.of_stretch(&statement.exprs);
        let summary = stretch.summary;
        if !self.is_dispensable(summary) {
            return false;
        }
        self.write_anything(&stretch.written);
        if summary.exits {
            self.may_exit();
        }
        if statement.can_return() {
            self.add_result(Value::UNKNOWN);
            self.set_aside_return();
            self.doubt += 1;
        }
        true
    }

    fn is_dispensable(&self, summary: Summary) -> bool {
        !summary.drives && summary.size > SMALL_SIZE && !self.is_filling_contexts(summary)
    }

    fn add_result(&mut self, value: Value) {
        let result = &mut self.frame().result;
        *result = Some(result.map_or(value, |earlier| earlier.join(value)));
    }

    /// Keeps the current state for the end of the function.
    pub(super) fn set_aside_return(&mut self) {
        self.set_aside(self.frames.len() - 1);
    }

    /// fxv's JIT ignores `exit`, so the path also goes on.
    pub(super) fn may_exit(&mut self) {
        self.set_aside(0);
        self.may_have_exited = true;
    }

    fn set_aside(&mut self, frame: usize) {
        let start = self.frames[frame].start;
        self.spend(self.store.writes_since(start));
        let changes = self.store.changes_since(start);
        self.frames[frame].early_returns.push(changes);
    }

    /// Runs `arm` for each outcome that the condition can have, given its `value`, and joins the states.
    pub(super) fn branch(
        &mut self,
        condition: ExprId,
        value: Value,
        mut arm: impl FnMut(&mut Self, bool) -> Outcome,
    ) -> Outcome {
        if let Some(holds) = value.truth() {
            return arm(self, holds);
        }
        let (start, doubt, returns) = (self.store.mark(), self.doubt, self.frame().early_returns.len());
        let mut take = |this: &mut Self, holds| {
            this.doubt = doubt + 1;
            this.assume(condition, holds);
            let outcome = arm(this, holds);
            if outcome == Outcome::Returns {
                this.set_aside_return();
            }
            this.spend(this.store.writes_since(start));
            outcome
        };
        let first = take(self, true);
        let after_first = self.store.rewind(start);
        let second = take(self, false);
        match (first, second) {
            (Outcome::Continues, Outcome::Continues) => self.store.merge(start, &after_first),
            (Outcome::Continues, Outcome::Returns) => {
                self.store.rewind(start);
                self.store.apply(&after_first);
            }
            (Outcome::Returns, _) => {}
        }
        self.doubt = doubt + u32::from(self.frame().early_returns.len() > returns);
        if first == second { first } else { Outcome::Continues }
    }

    /// Narrows the variables that a condition tests, just after it has been evaluated.
    pub(super) fn assume(&mut self, condition: ExprId, holds: bool) {
        self.spend(1);
        match self.module[condition].kind {
            ExprKind::Paren(inner) => self.assume(inner, holds),
            ExprKind::Unary(Unary::Not, operand) => self.assume(operand, !holds),
            ExprKind::And(pair) if holds => self.assume_both(pair, true),
            ExprKind::Or(pair) if !holds => self.assume_both(pair, false),
            ExprKind::Binary(Operator::Compare(comparison), [left, right], Scaling::None)
                if self.effects.is_pure(right) =>
            {
                let comparison = if holds { comparison } else { comparison.negated() };
                self.narrow(left, comparison, self.current_value(right));
                self.narrow(right, mirrored(comparison), self.current_value(left));
            }
            _ => self.narrow(condition, if holds { Comparison::NotEqual } else { Comparison::Equal }, Value::ZERO),
        }
    }

    fn assume_both(&mut self, [left, right]: [ExprId; 2], holds: bool) {
        if self.effects.is_pure(right) {
            self.assume(left, holds);
        }
        self.assume(right, holds);
    }

    fn narrow(&mut self, expr: ExprId, comparison: Comparison, other: Value) {
        if let Some(variable) = self.holder(expr).map(key) {
            self.store.set(variable, self.store.get(variable).given(comparison, other));
        }
    }

    /// The variable that holds the value of an expression, once that has been evaluated.
    fn holder(&self, expr: ExprId) -> Option<SymbolId> {
        match self.module[self.module.unparenthesized(expr)].kind {
            ExprKind::Assign([target, _]) | ExprKind::Step { target, is_prefix: true, .. } => self.variable(target),
            _ => self.variable(expr),
        }
    }

    fn current_value(&self, expr: ExprId) -> Value {
        let held = || self.holder(expr).map_or(Value::UNKNOWN, |variable| self.store.get(key(variable)));
        self.module[expr].constant.map_or_else(held, Value::constant)
    }

    /// The last parameters take the last arguments. `call` is `None` when fxv is the caller.
    pub(super) fn call(&mut self, id: FunctionId, arguments: &[Value], call: Option<ExprId>) -> Value {
        let (module, summary) = (self.module, self.effects.of_function(id));
        let cannot_follow = self.depth > MAX_CALL_DEPTH || self.frames.iter().any(|frame| frame.function == id);
        if cannot_follow || (call.is_some() && self.is_hurried() && self.is_dispensable(summary)) {
            self.write_anything(self.effects.globals_written(id));
            if summary.drives {
                self.give_up();
            } else if summary.exits {
                self.may_exit();
            }
            if self.is_filling_contexts(summary) {
                self.result.initial_feeds.push(None);
            }
            return Value::UNKNOWN;
        }

        let function = &module[id];
        self.spend(function.locals.len());
        function.locals.iter().for_each(|&local| self.store.reset(key(local), Value::ZERO));
        for (&parameter, argument) in function.locals[..function.parameters].iter().rev().zip(arguments.iter().rev()) {
            let value = self.width(parameter).map_or(Value::UNKNOWN, |width| argument.truncated(width));
            self.store.reset(key(parameter), value);
        }
        let (start, doubt) = (self.store.mark(), self.doubt);
        self.frames.push(Frame { function: id, call, start, early_returns: Vec::new(), result: None, turn: None });
        if self.statement(&function.body) == Outcome::Continues {
            self.add_result(Value::UNKNOWN);
        }
        let frame = self.frames.pop().expect("its frame was pushed above");
        for changes in &frame.early_returns {
            self.spend(self.store.writes_since(start));
            self.store.merge(start, changes);
        }
        // A function's locals are declared one after another.
        if let (Some(&first), Some(&last)) = (function.locals.first(), function.locals.last()) {
            self.store.discard(start, |written| (key(first)..=key(last)).contains(&written));
        }
        self.doubt = doubt;
        frame.result.unwrap_or(Value::UNKNOWN)
    }
}

/// The comparison that says the same with its operands swapped.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::Greater => Comparison::Less,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        Comparison::Equal | Comparison::NotEqual => comparison,
    }
}
