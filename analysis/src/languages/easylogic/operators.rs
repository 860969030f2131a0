//! What each binary operator does, for both constants and code.

use syntax::easylogic::SyntaxKind::{self, *};
use vm::ir::{Comparison, Division, Operator};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Plain(Operator),
    Divide(Division),
    And,
    Or,
}

impl Operation {
    pub(super) fn of(token: SyntaxKind) -> Self {
        Self::Plain(match token {
            AmpAmp => return Self::And,
            PipePipe => return Self::Or,
            Slash => return Self::Divide(Division::FloorQuotient),
            Percent => return Self::Divide(Division::FloorRemainder),
            Plus => Operator::Add,
            Minus => Operator::Subtract,
            Star => Operator::Multiply,
            Amp => Operator::And,
            Pipe => Operator::Or,
            Caret => Operator::Xor,
            Shl => Operator::ShiftLeft,
            Shr => Operator::ShiftRightSigned,
            ShrUnsigned => Operator::ShiftRight,
            EqEq => Operator::Compare(Comparison::Equal),
            NotEq => Operator::Compare(Comparison::NotEqual),
            Less => Operator::Compare(Comparison::Less),
            Greater => Operator::Compare(Comparison::Greater),
            LessEq => Operator::Compare(Comparison::LessOrEqual),
            GreaterEq => Operator::Compare(Comparison::GreaterOrEqual),
            _ => unreachable!("the parser takes no other token for a binary operator"),
        })
    }

    /// `None` for a division by zero.
    pub(super) fn apply(self, left: i32, right: i32) -> Option<i32> {
        match self {
            Self::Plain(operator) => Some(operator.apply(left, right)),
            Self::Divide(division) => division.apply(left, right),
            Self::And => Some((left != 0 && right != 0).into()),
            Self::Or => Some((left != 0 || right != 0).into()),
        }
    }
}
