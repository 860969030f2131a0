//! Runs FXScript. Memory holds integers alone, so the type of every expression is known beforehand,
//! and a value is 64 bits with no tag.

mod compile;
mod machine;
mod memory;
mod number;

pub use self::number::{Operator, cut, show_float};
use crate::engine::ir::Site;

/// The address of the first `var`.
pub const FIRST_VARIABLE: i64 = 1 << 24;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Program {
    pub exprs: Vec<(Expr, Site)>,
    pub commands: Vec<(Command, Site)>,
    pub arrays: Vec<Array>,
    /// How many cells the variables take.
    pub variables: u64,
    /// The addresses that do not start at 0, with their values.
    pub memory: Vec<(i64, i64)>,
    /// The index of the first command to run.
    pub entry: usize,
    pub call_stack: usize,
    pub operand_stack: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ExprId(pub u32);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expr {
    /// An integer, or the bits of a float.
    Number(i64),
    /// The value at an address.
    Read(ExprId),
    /// The address of an element of one of the [`Program::arrays`].
    Element(u32, ExprId),
    Integers(Operator, [ExprId; 2]),
    Floats(Operator, [ExprId; 2]),
    ToFloat(ExprId),
    ToInteger(ExprId),
    Fail(&'static str),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    Set { address: ExprId, value: ExprId },
    Push(ExprId),
    Pop { address: ExprId },
    Goto(ExprId),
    JumpIf { condition: ExprId, target: ExprId },
    Call(ExprId),
    Return,
    Exit,
    Print(Vec<Piece<ExprId>>),
    Nothing,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece<N> {
    Text(std::sync::Arc<[u8]>),
    Integer(N),
    Float(N),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Array {
    pub address: i64,
    /// The address and length of each declaration that it has elements of, the latest first. An
    /// array that is declared again keeps the old elements beyond its new length.
    pub extents: Vec<(i64, i64)>,
}

impl Array {
    #[inline]
    fn element(&self, index: i64) -> Option<i64> {
        if index <= 0 {
            return Some(self.address);
        }
        self.extents.iter().find(|extent| index < extent.1).map(|extent| extent.0 + index)
    }
}
