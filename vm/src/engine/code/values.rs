//! What is known about a value while code is being flattened.

use super::{Operand, Slot};
use crate::engine::ir::{Division, Operator};

#[derive(Debug, Clone, Copy)]
pub(super) struct Value {
    pub(super) operand: Operand,
    /// An upper bound, read as unsigned. It is what lets a mask prove an index safe.
    pub(super) max: u32,
}

impl Value {
    pub(super) fn constant(value: i32) -> Self {
        Self { operand: Operand::Constant(value), max: value as u32 }
    }

    pub(super) fn bounded(slot: Slot, max: u32) -> Self {
        Self { operand: Operand::Slot(slot), max }
    }

    pub(super) fn unknown(slot: Slot) -> Self {
        Self::bounded(slot, u32::MAX)
    }

    pub(super) fn as_constant(self) -> Option<i32> {
        match self.operand {
            Operand::Constant(value) => Some(value),
            Operand::Slot(_) => None,
        }
    }
}

/// The result of an operation, if it needs no instruction.
pub(super) fn fold(operator: Operator, left: Value, right: Value) -> Option<Value> {
    use Operator::*;
    match (operator, left.as_constant(), right.as_constant()?) {
        (_, Some(left), right) => Some(Value::constant(operator.apply(left, right))),
        (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight | ShiftRightSigned, _, 0) | (Multiply, _, 1) => Some(left),
        (And, _, mask) if ones_covering(left.max) & !(mask as u32) == 0 => Some(left),
        _ => None,
    }
}

/// An operator and a right operand that do the same as a division, for less.
pub(super) fn instead_of(division: Division, divisor: Value) -> Option<(Operator, Value)> {
    let divisor = divisor.as_constant().filter(|&it| it > 0 && it.count_ones() == 1)?;
    match division {
        Division::FloorQuotient => Some((Operator::ShiftRightSigned, Value::constant(divisor.ilog2() as i32))),
        Division::FloorRemainder => Some((Operator::And, Value::constant(divisor - 1))),
        Division::Quotient | Division::Remainder => None,
    }
}

pub(super) fn bound(operator: Operator, left: Value, right: Value) -> u32 {
    let count = right.as_constant().map(|count| count as u32 % 32);
    let max = match operator {
        Operator::Add => left.max.checked_add(right.max),
        Operator::Multiply => left.max.checked_mul(right.max),
        Operator::And => Some(left.max.min(right.max)),
        Operator::Or | Operator::Xor => Some(ones_covering(left.max | right.max)),
        Operator::ShiftLeft => count.and_then(|count| left.max.checked_mul(1 << count)),
        Operator::ShiftRight => Some(left.max >> count.unwrap_or(0)),
        Operator::ShiftRightSigned => (left.max <= i32::MAX as u32).then(|| left.max >> count.unwrap_or(0)),
        Operator::Compare(_) => Some(1),
        Operator::Subtract => None,
    };
    max.unwrap_or(u32::MAX)
}

fn ones_covering(value: u32) -> u32 {
    u32::MAX.checked_shr(value.leading_zeros()).unwrap_or(0)
}
