//! A script with its names resolved.

use std::sync::Arc;

use super::LineMap;
pub use crate::engine::ir::Site;

/// A function's number among all the scripts of a machine. [`Assignable::Global`] counts variables likewise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FunctionId(pub u32);

/// A variable's number within its function: the parameters first, and then the declarations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Local(pub u32);

#[derive(Debug, Default)]
pub struct Script {
    /// The script's name, with `.fix`.
    pub name: String,
    pub globals: u32,
    pub functions: Vec<Function>,
    /// The line of each site, as traces show it.
    pub lines: Vec<i32>,
    pub line_map: LineMap,
}

#[derive(Debug)]
pub struct Function {
    /// The name without the arity.
    pub name: String,
    /// What traces call it instead. If that is empty, they leave it out.
    pub title: Option<Arc<str>>,
    pub arity: u8,
    pub site: Site,
    pub body: Vec<Stmt>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Constant {
    Int(i32),
    Float(f32),
    Text(Arc<str>),
    Function(FunctionId),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Stmt {
    Expr(Expr),
    Declare(Local, Expr),
    /// The flag says whether it declares the two.
    Pair([Local; 2], bool, Call),
    Block(Vec<Stmt>),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    Break,
    Continue,
    Return(Expr),
    ReturnPair(Expr, Expr, Site),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Loop {
    pub tests_first: bool,
    pub condition: Expr,
    pub step: Vec<Expr>,
    pub body: Stmt,
    pub site: Site,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Switch {
    pub value: Expr,
    /// Both ends of a range, and the statement where it starts. Sorted, and without overlaps.
    pub cases: Vec<(i32, i32, usize)>,
    pub default: Option<usize>,
    pub body: Vec<Stmt>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Constant(Constant),
    Read(Assignable),
    Assign(Assignable, Option<Arithmetic>, Box<Expr>, Site),
    Step {
        place: Assignable,
        by: i32,
        gives_old: bool,
        site: Site,
    },
    Append(Box<[Expr; 2]>, Site),
    Not(Box<Expr>),
    Arithmetic(Arithmetic, Box<[Expr; 2]>, Site),
    Compare(Comparison, Box<[Expr; 2]>, Site),
    /// Gives the first operand if its truth is this, and else the second.
    ShortCircuit(bool, Box<[Expr; 2]>),
    Choice(Box<[Expr; 3]>),
    /// A hash has keys and values in turn.
    Build(Container, Vec<Expr>, Site),
    Block(Vec<Stmt>, Box<Expr>),
    Call(Call),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Assignable {
    Local(Local),
    Global(u32),
    Element(Box<[Expr; 2]>, Site),
    Entry(Box<[Expr; 2]>, Site),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Expr>,
    pub site: Site,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Callee {
    Script(FunctionId),
    /// A position in [`super::BUILTINS`].
    Builtin(usize),
    /// A position in [`super::INTRINSICS`].
    Intrinsic(usize),
    Dynamic(Box<Expr>),
    /// A function of the host, as `name#arity`. There is no host, so the call fails.
    Host(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Array,
    Hash,
    Text,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    UShr,
    And,
    Or,
    Xor,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Same,
    FloatLess,
    FloatLessOrEqual,
    FloatGreater,
    FloatGreaterOrEqual,
    FloatEqual,
}

impl Expr {
    pub fn int(number: i32) -> Self {
        Self::Constant(Constant::Int(number))
    }

    pub(super) fn as_int(&self) -> Option<i32> {
        if let Self::Constant(Constant::Int(number)) = self { Some(*number) } else { None }
    }

    /// Whether evaluating it could assign to a variable of the function.
    pub(super) fn may_assign(&self) -> bool {
        let any = |operands: &[Self]| operands.iter().any(Self::may_assign);
        match self {
            Self::Constant(_) | Self::Read(Assignable::Local(_) | Assignable::Global(_)) => false,
            Self::Assign(..) | Self::Step { .. } | Self::Block(..) => true,
            Self::Read(Assignable::Element(pair, _) | Assignable::Entry(pair, _))
            | Self::Append(pair, _)
            | Self::Arithmetic(_, pair, _)
            | Self::Compare(_, pair, _)
            | Self::ShortCircuit(_, pair) => any(&pair[..]),
            Self::Not(operand) => operand.may_assign(),
            Self::Choice(operands) => any(&operands[..]),
            Self::Build(_, items, _) => any(items),
            Self::Call(call) => any(&call.arguments) || matches!(&call.callee, Callee::Dynamic(it) if it.may_assign()),
        }
    }
}
