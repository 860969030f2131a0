//! A resolved FX file: every name bound, and every expression with its type and constant value.

use std::ops::{Index, Range};
use std::sync::Arc;

use syntax::TextRange;
use vm::fx::{Builtin, Dictionary, Entry};
use vm::ir::{Division, Operator, Width};

use super::Role;
use crate::diagnostics::Sink;
use crate::index::{SymbolId, SymbolIndex};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Module {
    pub(super) role: Role,
    pub(super) index: SymbolIndex,
    /// What each symbol of the index stands for.
    pub(super) defs: Vec<Def>,
    /// An expression comes after its operands.
    pub(super) exprs: Vec<Expr>,
    /// A function calls only itself and those before it.
    pub(super) functions: Vec<Function>,
    /// The functions that fxv calls.
    pub(super) entries: Vec<(Entry, FunctionId)>,
    pub(super) diagnostics: Sink,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ExprId(pub(super) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct FunctionId(pub(super) u32);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Def {
    /// `literal` is the number that is written for it, if any.
    Constant {
        value: i32,
        literal: Option<TextRange>,
    },
    Scalar {
        width: Width,
        initial: i32,
        literal: Option<TextRange>,
    },
    Array(Array),
    Context(Context),
    Function(FunctionId),
    Native(Builtin),
    Exit,
    /// `slot` counts the parameters first.
    Local {
        ty: Ty,
        slot: u32,
    },
    /// Its declaration has an error, so nothing is said about its uses.
    Broken,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Array {
    pub(super) cell: Width,
    pub(super) length: u32,
    pub(super) has_literal_length: bool,
    pub(super) items: Vec<i32>,
    /// The numbers among the items.
    pub(super) literals: Vec<TextRange>,
    /// An array's name is a pointer variable. This says whether the file ever changes it.
    pub(super) is_moved: bool,
}

impl Array {
    pub(super) fn bytes(&self) -> u64 {
        u64::from(self.length) * u64::from(self.cell.bytes())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Context {
    Distance { closes_only: bool, pairs: SymbolId },
    Column { limit: i32, largest_first: u8, newline: u8 },
    Table { marks: SymbolId, cells: SymbolId },
    Record,
    Dictionary { words: Arc<Dictionary>, buffer: SymbolId },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ty {
    Number(Width),
    /// A pointer to a number of this width, through so many further pointers.
    Pointer(Width, u8),
    /// fxv gives it the type of a `short` pointer, with all that follows from that.
    Context,
    /// The type of an expression that has an error.
    Unknown,
}

impl Ty {
    pub(super) const INT: Ty = Ty::Number(Width::Word);
    pub(super) const CHAR_POINTER: Ty = Ty::Pointer(Width::Byte, 0);

    /// The width of a variable or a cell of this type.
    pub(super) fn width(self) -> Width {
        if let Ty::Number(width) = self { width } else { Width::Word }
    }

    /// Whether `+` and `-` count in fours.
    pub(super) fn is_scaled(self) -> bool {
        matches!(self, Ty::Pointer(..) | Ty::Context) && self != Ty::CHAR_POINTER
    }

    /// What `++` adds.
    pub(super) fn step(self) -> i32 {
        match self {
            Ty::CHAR_POINTER => 2,
            _ if self.is_scaled() => 4,
            _ => 1,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Function {
    pub(super) symbol: SymbolId,
    pub(super) name_range: TextRange,
    pub(super) range: TextRange,
    pub(super) result: Width,
    pub(super) parameters: usize,
    /// The parameters come first.
    pub(super) locals: Vec<SymbolId>,
    pub(super) body: Stmt,
    pub(super) exprs: Range<u32>,
    /// Whether it has an error, so that its meaning is not known for sure.
    pub(super) is_broken: bool,
    pub(super) is_value_used: bool,
    /// Whether it ends without evaluating anything, and so yields its last argument.
    pub(super) evaluates_nothing: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Stmt {
    pub(super) range: TextRange,
    pub(super) kind: StmtKind,
    /// The expressions within it, at any depth.
    pub(super) exprs: Range<u32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum StmtKind {
    Expr(ExprId),
    /// An empty block also stands for `;`.
    Block(Vec<Stmt>),
    If {
        condition: ExprId,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    /// `while` or `for`.
    Loop {
        start: Option<ExprId>,
        condition: ExprId,
        step: Option<ExprId>,
        body: Box<Stmt>,
    },
    Return(Option<ExprId>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Expr {
    pub(super) kind: ExprKind,
    pub(super) range: TextRange,
    pub(super) ty: Ty,
    pub(super) constant: Option<i32>,
    pub(super) usage: Usage,
    pub(super) parent: Option<ExprId>,
    /// Whether it can be the last thing evaluated by a function that ends without `return value`,
    /// and whose value is used.
    pub(super) is_result: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Discarded,
    /// Only whether it is 0 matters.
    Condition,
    Returned,
    Number,
    /// It is assigned to, and not read.
    Target,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum ExprKind {
    Missing,
    /// A literal or a `sizeof`. The value is the expression's constant.
    Number,
    String(Vec<u8>),
    Name(SymbolId),
    Paren(ExprId),
    /// Unary `+` is a cast to `int`.
    Cast(ExprId),
    Unary(Unary, ExprId),
    Step {
        target: ExprId,
        amount: i32,
        is_prefix: bool,
    },
    Binary(Operator, [ExprId; 2], Scaling),
    Divide(Division, [ExprId; 2]),
    And([ExprId; 2]),
    Or([ExprId; 2]),
    Conditional([ExprId; 3]),
    Assign([ExprId; 2]),
    /// `context = context + value`, or an operation on a dictionary.
    Feed(SymbolId, ExprId),
    Reset(SymbolId),
    Comma(Vec<ExprId>),
    Index([ExprId; 2]),
    Call(SymbolId, Vec<ExprId>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unary {
    Negate,
    Not,
    Complement,
}

impl Unary {
    /// The binary operation that does the same with a constant on its right.
    pub(super) fn as_binary(self) -> (Operator, i32) {
        match self {
            Self::Negate => (Operator::Multiply, -1),
            Self::Not => (Operator::Compare(vm::ir::Comparison::Equal), 0),
            Self::Complement => (Operator::Xor, -1),
        }
    }
}

/// What pointer arithmetic does besides adding or subtracting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scaling {
    None,
    RightTimesFour,
    ResultOverFour,
}

impl ExprKind {
    /// Its operands, in the order of evaluation.
    pub(super) fn operands(&self) -> &[ExprId] {
        use ExprKind::*;
        match self {
            Missing | Number | String(_) | Name(_) | Reset(_) => &[],
            Paren(one) | Cast(one) | Unary(_, one) | Step { target: one, .. } | Feed(_, one) => {
                std::slice::from_ref(one)
            }
            Binary(_, two, _) | Divide(_, two) | And(two) | Or(two) | Assign(two) | Index(two) => two,
            Conditional(three) => three,
            Comma(list) | Call(_, list) => list,
        }
    }

    /// The operands whose value can be this expression's own.
    pub(super) fn outcomes(&self) -> &[ExprId] {
        match self {
            Self::Paren(_) | Self::Cast(_) | Self::Or(_) => self.operands(),
            Self::And(_) | Self::Conditional(_) => &self.operands()[1..],
            Self::Comma(list) => &list[list.len().saturating_sub(1)..],
            _ => &[],
        }
    }
}

impl Stmt {
    pub(super) fn children(&self) -> impl Iterator<Item = &Stmt> {
        let (list, last): (&[Stmt], _) = match &self.kind {
            StmtKind::Block(list) => (list, None),
            StmtKind::If { then, otherwise, .. } => (std::slice::from_ref(then), otherwise.as_deref()),
            StmtKind::Loop { body, .. } => (&[], Some(&**body)),
            StmtKind::Expr(_) | StmtKind::Return(_) => (&[], None),
        };
        list.iter().chain(last)
    }

    /// Calls `visit` on this statement and on all within it.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        self.children().for_each(|child| child.walk(visit));
    }

    pub(super) fn can_return(&self) -> bool {
        matches!(self.kind, StmtKind::Return(_)) || self.children().any(Self::can_return)
    }

    pub(super) fn condition(&self) -> Option<ExprId> {
        match self.kind {
            StmtKind::If { condition, .. } | StmtKind::Loop { condition, .. } => Some(condition),
            _ => None,
        }
    }
}

impl Index<ExprId> for Module {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }
}

impl Index<SymbolId> for Module {
    type Output = Def;

    fn index(&self, id: SymbolId) -> &Def {
        &self.defs[id.0 as usize]
    }
}

impl Index<FunctionId> for Module {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}
