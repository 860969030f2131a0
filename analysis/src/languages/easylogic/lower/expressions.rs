//! Expressions. The value of an array is its address.

use syntax::easylogic::SyntaxKind;
use syntax::easylogic::ast::{ExprId, ExprKind};
use vm::easylogic::Function as Native;
use vm::ir::{Comparison, Expr, Operator, Site};

use super::Lowerer;
use crate::languages::easylogic::operators::Operation;

pub(super) fn is_zero(value: Expr) -> Expr {
    Expr::binary(Operator::Compare(Comparison::Equal), value, Expr::Number(0))
}

fn operate(operator: SyntaxKind, operands: [Expr; 2], site: Site) -> Expr {
    match Operation::of(operator) {
        Operation::Plain(operator) => Expr::Binary(operator, operands.into()),
        Operation::Divide(division) => Expr::Divide(division, site, operands.into()),
        Operation::And => Expr::And(operands.into()),
        Operation::Or => Expr::Or(operands.into()),
    }
}

impl Lowerer<'_> {
    pub(super) fn value(&mut self, id: ExprId) -> Expr {
        let facts = &self.model[id];
        if let Some(value) = facts.constant.filter(|_| !facts.has_effects) {
            return Expr::Number(value);
        }
        match self.unit[id].kind {
            ExprKind::String(_) | ExprKind::List { .. } => Expr::Number(self.literals[&id]),
            ExprKind::Paren(inner) | ExprKind::Cast(_, inner) => self.value(inner),
            ExprKind::Name(_) if facts.def == self.frame.being_initialized => Expr::Number(0),
            ExprKind::Name(_) | ExprKind::Index { .. } | ExprKind::Field(..) if facts.ty.shape().is_some() => {
                self.address(id)
            }
            ExprKind::Name(_) | ExprKind::Index { .. } | ExprKind::Field(..) => {
                let (place, site) = (self.place(id), self.site_of(id));
                self.read(&place, site)
            }
            ExprKind::Prefix(SyntaxKind::Bang, operand) => is_zero(self.condition(operand)),
            ExprKind::Prefix(SyntaxKind::Tilde, operand) => {
                Expr::binary(Operator::Xor, self.value(operand), Expr::Number(-1))
            }
            ExprKind::Prefix(_, operand) => Expr::binary(Operator::Subtract, Expr::Number(0), self.value(operand)),
            ExprKind::Binary(SyntaxKind::AmpAmp | SyntaxKind::PipePipe, _) => {
                Expr::Conditional(Box::new([self.condition(id), Expr::Number(1), Expr::Number(0)]))
            }
            ExprKind::Binary(operator, operands) => self.binary(id, operator, operands),
            ExprKind::Chain(ref operators, ref operands) => self.chain(id, operators, operands),
            ExprKind::Step { .. } | ExprKind::Assign(..) => self.change(id, true),
            ExprKind::Conditional([condition, then, otherwise]) => {
                Expr::Conditional(Box::new([self.condition(condition), self.value(then), self.value(otherwise)]))
            }
            ExprKind::Comma(ref list) => Expr::Sequence(list.iter().map(|&it| self.value(it)).collect()),
            ExprKind::Call { .. } => self.call(id),
            ExprKind::Missing | ExprKind::Number(_) | ExprKind::SizeOf(..) | ExprKind::Defined(_) => {
                unreachable!("these are constants or errors")
            }
        }
    }

    /// Lowers a condition, which may give any number but 0 if it holds.
    pub(super) fn condition(&mut self, id: ExprId) -> Expr {
        match self.unit[self.unit.bare(id)].kind {
            ExprKind::Binary(operator @ (SyntaxKind::AmpAmp | SyntaxKind::PipePipe), operands) => {
                operate(operator, operands.map(|operand| self.condition(operand)), self.site_of(id))
            }
            _ => self.value(id),
        }
    }

    /// Lowers an expression whose value is not used.
    pub(super) fn effect(&mut self, id: ExprId) -> Expr {
        match &self.unit[id].kind {
            ExprKind::Step { .. } | ExprKind::Assign(..) => self.change(id, false),
            ExprKind::Comma(list) => Expr::Sequence(list.iter().map(|&it| self.effect(it)).collect()),
            _ => self.value(id),
        }
    }

    fn binary(&mut self, id: ExprId, operator: SyntaxKind, operands: [ExprId; 2]) -> Expr {
        let ([left, right], site) = (operands.map(|operand| self.value(operand)), self.site_of(id));
        let Some(cells) = self.cells_of(operands[0]) else { return operate(operator, [left, right], site) };
        let are_equal = Expr::Native(Native::AreEqual.native(), site, vec![left, right, Expr::Number(cells)]);
        if operator == SyntaxKind::EqEq { are_equal } else { is_zero(are_equal) }
    }

    pub(super) fn cells_of(&self, array: ExprId) -> Option<i32> {
        self.model[array].ty.shape()?.cells().map(|cells| cells as i32)
    }

    /// Unlike `&&`, it evaluates every operand.
    fn chain(&mut self, id: ExprId, operators: &[SyntaxKind], operands: &[ExprId]) -> Expr {
        let mut kept = |&operand| {
            let value = self.value(operand);
            self.keep(value)
        };
        let (mut steps, values): (Vec<_>, Vec<_>) = operands.iter().map(&mut kept).unzip();
        let site = self.site_of(id);
        let links = operators
            .iter()
            .zip(values.windows(2))
            .map(|(&it, two)| operate(it, [two[0].clone(), two[1].clone()], site));
        steps.extend(links.reduce(|all, link| Expr::binary(Operator::And, all, link)));
        Expr::Sequence(steps)
    }

    /// An assignment, a `++` or a `--`.
    fn change(&mut self, id: ExprId, is_used: bool) -> Expr {
        let (site, target) = (self.site_of(id), self.unit[id].kind.operands()[0]);
        match self.unit[id].kind {
            ExprKind::Assign(None, [_, source]) if self.model[target].ty.shape().is_some() => {
                let cells = Expr::Number(self.cells_of(source).unwrap_or(0));
                return Expr::Native(
                    Native::Copy.native(),
                    site,
                    vec![self.address(target), self.value(source), cells],
                );
            }
            ExprKind::Assign(None, [_, value]) if !is_used => {
                let (place, value) = (self.place(target), self.value(value));
                return self.write(&place, value, site);
            }
            _ => {}
        }
        let (mut steps, place) = self.reusable_place(target);
        let old = self.read(&place, site);
        let (new, undone) = match self.unit[id].kind {
            ExprKind::Assign(None, [_, value]) => (self.value(value), 0),
            ExprKind::Assign(Some(operator), [_, value]) => (operate(operator, [old, self.value(value)], site), 0),
            ExprKind::Step { by, is_postfix, .. } => (super::offset(old, by), if is_postfix { by } else { 0 }),
            _ => unreachable!("nothing else changes a place"),
        };
        // A byte keeps only its low bits, but the expression is worth them all.
        let (new, result) = if is_used { self.keep(new) } else { (new, Expr::Number(0)) };
        steps.extend([self.write(&place, new, site), super::offset(result, -undone)]);
        Expr::Sequence(steps)
    }
}
