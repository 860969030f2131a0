//! Operators, comparisons and division.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Translator, callbacks};
use crate::engine::code::{CodeSiteId, Operand};
use crate::engine::ir::{Comparison, Division, Operator};
use crate::engine::runtime::Host;

impl<H: Host> Translator<'_, H> {
    pub(super) fn binary(&mut self, operator: Operator, left: Operand, right: Operand) -> Value {
        let (x, y) = (self.get(left), self.get(right));
        match operator {
            Operator::Add => self.b.ins().iadd(x, y),
            Operator::Subtract => self.b.ins().isub(x, y),
            Operator::Multiply => self.b.ins().imul(x, y),
            Operator::And => self.b.ins().band(x, y),
            Operator::Or => self.b.ins().bor(x, y),
            Operator::Xor => self.b.ins().bxor(x, y),
            Operator::ShiftLeft => self.b.ins().ishl(x, y),
            Operator::ShiftRight => self.b.ins().ushr(x, y),
            Operator::ShiftRightSigned => self.b.ins().sshr(x, y),
            Operator::Compare(comparison) => {
                let holds = self.b.ins().icmp(condition_code(comparison), x, y);
                self.b.ins().uextend(I32, holds)
            }
        }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Value {
        let (left, right) = (self.get(left), self.get(right));
        self.b.ins().icmp(condition_code(comparison), left, right)
    }

    pub(super) fn divide(&mut self, division: Division, left: Operand, right: Operand, place: CodeSiteId) -> Value {
        let (mut x, mut y) = (self.get(left), self.get(right));
        let is_floored = matches!(division, Division::FloorQuotient | Division::FloorRemainder);
        if !matches!(right, Operand::Constant(divisor) if divisor != 0 && divisor != -1) {
            let one_more = self.b.ins().iadd_imm_s(y, 1);
            let is_zero_or_minus_one = self.b.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, one_more, 1);
            self.rarely(is_zero_or_minus_one, |this| {
                let is_zero = this.b.ins().icmp_imm_s(IntCC::Equal, y, 0);
                let overflows = this.b.ins().icmp_imm_s(IntCC::Equal, x, i64::from(i32::MIN));
                let fails = if is_floored { is_zero } else { this.b.ins().bor(is_zero, overflows) };
                this.fail_if(fails, callbacks::fail_division::<H> as *const (), &[y], place);
            });
            if is_floored {
                // Negating both wraps, where the processor's division would trap.
                let is_minus_one = self.b.ins().icmp_imm_s(IntCC::Equal, y, -1);
                let (negated, one) = (self.b.ins().ineg(x), self.word(1));
                (x, y) = (self.b.ins().select(is_minus_one, negated, x), self.b.ins().select(is_minus_one, one, y));
            }
        }
        match division {
            Division::Quotient => self.b.ins().sdiv(x, y),
            Division::Remainder => self.b.ins().srem(x, y),
            Division::FloorQuotient => self.divide_down(x, y).0,
            Division::FloorRemainder => self.divide_down(x, y).1,
        }
    }

    /// The quotient and the remainder.
    fn divide_down(&mut self, x: Value, y: Value) -> (Value, Value) {
        let quotient = self.b.ins().sdiv(x, y);
        let product = self.b.ins().imul(quotient, y);
        let remainder = self.b.ins().isub(x, product);
        let (signs, zero, sign_bit) = (self.b.ins().bxor(remainder, y), self.word(0), self.word(31));
        let signs = self.b.ins().select(remainder, signs, zero);
        // -1 if the quotient was rounded up, else 0.
        let correction = self.b.ins().sshr(signs, sign_bit);
        let more = self.b.ins().band(y, correction);
        (self.b.ins().iadd(quotient, correction), self.b.ins().iadd(remainder, more))
    }
}

fn condition_code(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Equal => IntCC::Equal,
        Comparison::NotEqual => IntCC::NotEqual,
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}
