//! The values and the effects of expressions.

use vm::fx::Builtin;
use vm::ir::{Comparison, Operator};

use super::{Interpreter, Outcome, Phase, Value};
use crate::index::SymbolId;
use crate::languages::fx::drives::effects::Summary;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, Scaling};

impl Interpreter<'_> {
    #[inline]
    pub(super) fn evaluate(&mut self, id: ExprId) -> Value {
        match self.module[id].constant {
            Some(value) => Value::constant(value),
            None => self.compute(id),
        }
    }

    fn compute(&mut self, id: ExprId) -> Value {
        self.spend(1);
        self.depth += 1;
        let value = match self.module[id].kind {
            ExprKind::Name(symbol) if self.width(symbol).is_some() => self.read(symbol),
            ExprKind::Paren(inner) | ExprKind::Cast(inner) => self.evaluate(inner),
            ExprKind::Unary(unary, operand) => {
                let ((operator, right), left) = (unary.as_binary(), self.evaluate(operand));
                self.binary(operator, left, Value::constant(right))
            }
            ExprKind::Binary(operator, [left, right], Scaling::None) => {
                let (left, right) = (self.evaluate(left), self.evaluate(right));
                self.binary(operator, left, right)
            }
            ExprKind::Divide(division, [left, right]) => {
                Value::divide(division, self.evaluate(left), self.evaluate(right))
            }
            ExprKind::And(pair) => self.short_circuit(pair, true),
            ExprKind::Or(pair) => self.short_circuit(pair, false),
            ExprKind::Conditional([condition, then, otherwise]) => {
                let value = self.evaluate(condition);
                self.choose(condition, value, |this, holds| this.evaluate(if holds { then } else { otherwise }))
            }
            ExprKind::Assign([target, value]) => self.assign(target, |this, _| this.evaluate(value)),
            ExprKind::Step { target, amount, is_prefix } => {
                let amount = Value::constant(amount);
                let stored = self.assign(target, |_, old| Value::binary(Operator::Add, old, amount));
                if is_prefix { stored } else { Value::binary(Operator::Subtract, stored, amount) }
            }
            ExprKind::Index(pair) => {
                let cell = self.cell(id, pair);
                self.load(cell)
            }
            ExprKind::Feed(context, value) => self.feed(context, value),
            ExprKind::Comma(ref list) => list.iter().fold(Value::UNKNOWN, |_, &operand| self.evaluate(operand)),
            ExprKind::Call(callee, ref arguments) => self.call_named(id, callee, arguments),
            // Addresses and the values of context variables are not followed.
            ref kind => {
                kind.operands().iter().for_each(|&operand| _ = self.evaluate(operand));
                Value::UNKNOWN
            }
        };
        self.depth -= 1;
        if self.is_creating {
            self.result.argument_values.entry(id).and_modify(|seen| *seen = seen.join(value)).or_insert(value);
        }
        value
    }

    fn binary(&self, operator: Operator, left: Value, right: Value) -> Value {
        let value = Value::binary(operator, left, right);
        // Under a condition, a comparison may always have the same outcome.
        if matches!(operator, Operator::Compare(_)) && !self.is_certain() { value.bounds_only() } else { value }
    }

    /// `&&` goes on to its right operand if the left one holds, and `||` if it does not.
    fn short_circuit(&mut self, [left, right]: [ExprId; 2], goes_on_if: bool) -> Value {
        let first = self.evaluate(left);
        let skipping =
            if goes_on_if { Value::ZERO } else { first.given(Comparison::NotEqual, Value::ZERO).bounds_only() };
        if first.truth().is_none() && self.effects.is_pure(right) {
            // Without effects there are no states to join.
            self.doubt += 1;
            let second = self.evaluate(right);
            self.doubt -= 1;
            return skipping.join(second);
        }
        self.choose(left, first, |this, holds| if holds == goes_on_if { this.evaluate(right) } else { skipping })
    }

    fn choose(&mut self, condition: ExprId, value: Value, mut arm: impl FnMut(&mut Self, bool) -> Value) -> Value {
        let mut result: Option<Value> = None;
        self.branch(condition, value, |this, holds| {
            let value = arm(this, holds);
            result = Some(result.map_or(value, |other| other.join(value)));
            Outcome::Continues
        });
        result.unwrap_or(Value::UNKNOWN)
    }

    /// Stores what `new` makes of the old value, and gives the value as it is stored.
    fn assign(&mut self, target: ExprId, new: impl FnOnce(&mut Self, Value) -> Value) -> Value {
        let target = self.module.unparenthesized(target);
        let width = self.module[target].ty.width();
        if let ExprKind::Index(pair) = self.module[target].kind {
            let cell = self.cell(target, pair);
            let old = self.load(cell);
            let value = new(self, old).truncated(width);
            self.store_cell(cell, value);
            return value;
        }
        let old = self.evaluate(target);
        let value = new(self, old).truncated(width);
        if let Some(variable) = self.variable(target) {
            self.write(variable, value);
        }
        value
    }

    /// Whether this code may be what gives a `column` its first cells, which is then followed feed by feed.
    pub(super) fn is_filling_contexts(&self, summary: Summary) -> bool {
        summary.feeds && self.phase == Phase::FirstMain
    }

    fn feed(&mut self, context: SymbolId, value: ExprId) -> Value {
        let value = self.evaluate(value).as_constant().filter(|_| self.is_certain() && self.open_loops == 0);
        if self.phase == Phase::FirstMain {
            self.result.initial_feeds.push(value.map(|value| (context, value)));
        }
        Value::UNKNOWN
    }

    fn call_named(&mut self, call: ExprId, callee: SymbolId, arguments: &[ExprId]) -> Value {
        match (&self.module[callee], arguments) {
            (Def::Native(Builtin::Vmx), &[kind, index, value]) => return self.drive(call, [kind, index, value]),
            (Def::Native(Builtin::Vmi), [kind, index, rest @ ..]) => self.create(*kind, *index, rest),
            (&Def::Function(function), _) => {
                let arguments = Vec::from_iter(arguments.iter().map(|&argument| self.evaluate(argument)));
                return self.call(function, &arguments, Some(call));
            }
            (def, _) => {
                arguments.iter().for_each(|&argument| _ = self.evaluate(argument));
                if matches!(def, Def::Exit) {
                    self.may_exit();
                }
            }
        }
        Value::UNKNOWN
    }
}
