//! What can be known about an expression's value without running it.

use vm::ir::{Operator, Width};

use super::hir::{Def, Expr, ExprId, ExprKind, Module, Scaling, Ty, Unary};

impl Module {
    /// The value of an expression that has no effects, from those of its operands.
    pub(super) fn fold(&self, kind: &ExprKind, value: impl Fn(ExprId) -> Option<i32>) -> Option<i32> {
        match *kind {
            ExprKind::Name(symbol) => {
                if let Def::Constant { value, .. } = self[symbol] {
                    Some(value)
                } else {
                    None
                }
            }
            ExprKind::Paren(inner) | ExprKind::Cast(inner) => value(inner),
            ExprKind::Unary(unary, operand) => {
                let (operator, right) = unary.as_binary();
                Some(operator.apply(value(operand)?, right))
            }
            ExprKind::Binary(operator, [left, right], Scaling::None) => {
                Some(operator.apply(value(left)?, value(right)?))
            }
            ExprKind::Divide(division, [left, right]) => division.apply(value(left)?, value(right)?),
            ExprKind::And([left, right]) => {
                if value(left)? == 0 {
                    Some(0)
                } else {
                    value(right)
                }
            }
            ExprKind::Or([left, right]) => {
                value(left).and_then(|left| if left == 0 { value(right) } else { Some(left) })
            }
            ExprKind::Conditional([condition, then, otherwise]) => {
                value(if value(condition)? != 0 { then } else { otherwise })
            }
            _ => None,
        }
    }

    /// An upper bound on the value, read as unsigned.
    pub(super) fn largest(&self, id: ExprId) -> u32 {
        self.largest_within(id, 3)
    }

    /// Looks into calls down to `depth`.
    fn largest_within(&self, id: ExprId, depth: u32) -> u32 {
        let (expr, largest) = (&self[id], |operand| self.largest_within(operand, depth));
        match expr.kind {
            _ if expr.constant.is_some() => expr.constant.unwrap_or(-1) as u32,
            ExprKind::Binary(Operator::Compare(_), ..) | ExprKind::Unary(Unary::Not, _) => 1,
            ExprKind::Binary(Operator::And, [left, right], _) => largest(left).min(largest(right)),
            ExprKind::Binary(Operator::Or | Operator::Xor, [left, right], _) => {
                u32::MAX.checked_shr((largest(left) | largest(right)).leading_zeros()).unwrap_or(0)
            }
            ExprKind::Binary(Operator::ShiftRight, [left, right], _) => {
                largest(left) >> (self[right].constant.unwrap_or(0) as u32 % 32)
            }
            ExprKind::Name(_) | ExprKind::Index(_) => expr.ty.width().mask(),
            ExprKind::Assign([_, value]) => expr.ty.width().mask().min(largest(value)),
            ExprKind::Call(..) if depth > 0 => {
                self.sole_return(id).map_or(u32::MAX, |it| self.largest_within(it, depth - 1))
            }
            _ => expr.kind.outcomes().iter().map(|&outcome| largest(outcome)).max().unwrap_or(u32::MAX),
        }
    }

    /// For a call of a short function that does nothing but return an expression, that expression.
    fn sole_return(&self, call: ExprId) -> Option<ExprId> {
        const SHORT: usize = 24;
        let function = self.functions.get(self.callee(&self[call])?.0 as usize).filter(|it| it.exprs.len() <= SHORT)?;
        let mut statements = function.body.children();
        match (&statements.next()?.kind, statements.next()) {
            (super::hir::StmtKind::Return(value), None) => *value,
            _ => None,
        }
    }

    pub(super) fn has_effects(&self, id: ExprId) -> bool {
        use ExprKind::*;
        self.subtree(id).any(|(_, it)| matches!(it.kind, Step { .. } | Assign(_) | Feed(..) | Reset(_) | Call(..)))
    }

    /// Like [`Self::has_effects`], but a call of a function that only computes a value has none.
    pub(super) fn changes_anything(&self, id: ExprId) -> bool {
        self.subtree(id).any(|(id, part)| self.target(part).is_some() || self.changes_globals(id))
    }

    /// Whether an expression, apart from its operands, has an effect that outlasts its function.
    pub(super) fn changes_globals(&self, id: ExprId) -> bool {
        let acts = |expr: &Expr| match expr.kind {
            ExprKind::Feed(..) | ExprKind::Reset(_) => true,
            ExprKind::Call(..) => self.callee(expr).is_none(),
            _ => self
                .target(expr)
                .is_some_and(|it| !self.named(it).is_some_and(|it| matches!(self[it], Def::Local { .. }))),
        };
        let Some(callee) = self.callee(&self[id]) else { return acts(&self[id]) };
        let is_called = self.reachable_from([callee]);
        let mut called = self.function_ids().filter(|function| is_called[function.0 as usize]);
        called.any(|function| self.exprs_of(function).any(|(_, expr)| acts(expr)))
    }

    /// For a pointer that is known: the length in bytes of its array, and its offset there.
    pub(super) fn pointee(&self, id: ExprId) -> Option<(u64, i64)> {
        match &self[id].kind {
            ExprKind::String(bytes) => Some((bytes.len() as u64 + 1, 0)),
            ExprKind::Name(symbol) => match &self[*symbol] {
                Def::Array(array) if !array.is_moved => Some((array.bytes(), 0)),
                _ => None,
            },
            ExprKind::Paren(inner) | ExprKind::Cast(inner) => self.pointee(*inner),
            &ExprKind::Binary(operator @ (Operator::Add | Operator::Subtract), [left, right], scaling) => {
                let (length, offset) = self.pointee(left)?;
                let distance = i64::from(self[right].constant?) * if scaling == Scaling::None { 1 } else { 4 };
                Some((length, if operator == Operator::Add { offset + distance } else { offset - distance }))
            }
            _ => None,
        }
    }

    /// The bits of a value that survive the store or the mask that it goes straight into.
    pub(super) fn kept_bits(&self, id: ExprId) -> u32 {
        let Some(parent) = self[id].parent else { return u32::MAX };
        match self[parent].kind {
            ExprKind::Paren(_) => self.kept_bits(parent),
            ExprKind::Assign([_, value]) if value == id => self[parent].ty.width().mask(),
            ExprKind::Binary(Operator::And, pair, _) => {
                pair.iter().find_map(|&it| self[it].constant).map_or(u32::MAX, |mask| mask as u32)
            }
            _ => u32::MAX,
        }
    }

    pub(super) fn is_narrow(&self, id: ExprId) -> bool {
        matches!(self[id].ty, Ty::Number(Width::Byte | Width::Half))
    }
}
