//! Tests, which become jumps.

use super::{Compiler, Jumps};
use crate::languages::fixscript::ir::{Comparison, Constant, Expr, Site};
use crate::languages::fixscript::op::Op;

impl Compiler<'_> {
    /// Jumps if the truth of `condition` is `when`, and else goes on.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool) -> Jumps {
        self.scoped(|this| match condition {
            Expr::Constant(Constant::Int(number)) => {
                Vec::from_iter(((*number != 0) == when).then(|| this.emit(Op::Jump(0))))
            }
            Expr::Not(operand) => this.branch(operand, !when),
            Expr::ShortCircuit(decisive, operands) => {
                let (mut early, mut late) = (this.branch(&operands[0], *decisive), this.branch(&operands[1], when));
                if *decisive == when {
                    early.append(&mut late);
                    return early;
                }
                this.land(early);
                late
            }
            Expr::Compare(comparison, operands, site) => vec![this.compare(*comparison, operands, when, *site)],
            _ => {
                let register = this.operand(condition);
                vec![this.emit(Op::JumpIf(register, when, 0))]
            }
        })
    }

    fn compare(&mut self, comparison: Comparison, [left, right]: &[Expr; 2], when: bool, site: Site) -> usize {
        use Comparison::*;
        let comparison = match (comparison, when) {
            (Less, false) => GreaterOrEqual,
            (LessOrEqual, false) => Greater,
            (Greater, false) => LessOrEqual,
            (GreaterOrEqual, false) => Less,
            _ => comparison,
        };
        let a = self.operand_before(left, [right]);
        let with_constant = match (comparison, right.as_int()) {
            (Less, Some(b)) => Some(Op::JumpLessInt(a, b, 0)),
            (LessOrEqual, Some(b)) => b.checked_add(1).map(|b| Op::JumpLessInt(a, b, 0)),
            (Greater, Some(b)) => Some(Op::JumpGreaterInt(a, b, 0)),
            (GreaterOrEqual, Some(b)) => b.checked_sub(1).map(|b| Op::JumpGreaterInt(a, b, 0)),
            (Equal | Same, Some(b)) => Some(Op::JumpSameInt(a, b, when, 0)),
            _ => None,
        };
        let op = with_constant.unwrap_or_else(|| {
            let b = self.operand(right);
            match comparison {
                Less => Op::JumpLess(a, b, 0),
                LessOrEqual => Op::JumpLessOrEqual(a, b, 0),
                Greater => Op::JumpLess(b, a, 0),
                GreaterOrEqual => Op::JumpLessOrEqual(b, a, 0),
                Equal => Op::JumpEqual(a, b, when, 0),
                Same => Op::JumpSame(a, b, when, 0),
                FloatLess => Op::JumpFloatLess(a, b, when, 0),
                FloatLessOrEqual => Op::JumpFloatLessOrEqual(a, b, when, 0),
                FloatGreater => Op::JumpFloatLess(b, a, when, 0),
                FloatGreaterOrEqual => Op::JumpFloatLessOrEqual(b, a, when, 0),
                FloatEqual => Op::JumpFloatEqual(a, b, when, 0),
            }
        });
        self.emit_at(site, op)
    }
}
