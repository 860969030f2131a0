//! A program as the parser saw it: all its files, after the preprocessor.

use super::{Name, Names, Problem, Span, SyntaxKind};

macro_rules! arena_ids {
    ($($id:ident => $field:ident: $item:ident),*) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl std::ops::Index<$id> for Unit {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }
    )*};
}

arena_ids!(ExprId => exprs: Expr, VariableId => variables: Variable, FunctionId => functions: Function, MacroId => macros: Macro);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Unit {
    pub names: Names,
    /// Each expression comes after its operands.
    pub exprs: Vec<Expr>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub items: Vec<Item>,

    pub macros: Vec<Macro>,
    /// Where a macro's name is spelled, once for each time that it was read.
    pub macro_uses: Vec<(Span, MacroId)>,
    /// The calls of macros that are not within another call, with their arguments.
    pub macro_calls: Vec<Span>,
    pub inactive: Vec<Span>,
    /// Lines that could be statements of their own, but go on with the line above.
    pub continuations: Vec<Continuation>,
    pub problems: Vec<(Span, Problem)>,
    /// Each node comes after those within it.
    pub(super) nodes: Vec<(SyntaxKind, Span)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ident {
    pub name: Name,
    /// Where its letters are, which may be in a `#define`.
    pub spelled: Span,
    /// The same as `spelled`, or else the call of the macro that brought the name here.
    pub site: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Macro {
    pub name: Ident,
    /// The whole directive.
    pub span: Span,
    /// The numbers of its `%` parameters, in order.
    pub parameters: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Continuation {
    pub statement: Span,
    pub last_above: Span,
    pub first_below: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Item {
    Declared(Declared),
    Question(Question),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Declared {
    Variable(VariableId),
    Function(FunctionId),
}

/// A directive with a constant expression.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Question {
    pub kind: QuestionKind,
    pub value: ExprId,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum QuestionKind {
    #[default]
    If,
    Assert,
    StackSize,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Plain,
    Static,
    Constant,
    /// A constant without a value, which is 1 more than another.
    Successor(VariableId),
    Parameter,
    Reference,
}

/// A variable, a constant or a parameter.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Variable {
    pub name: Ident,
    pub tag: Option<Ident>,
    pub storage: Storage,
    pub is_read_only: bool,
    pub is_stock: bool,
    pub dimensions: Vec<Dimension>,
    /// The initial value, or a parameter's default.
    pub value: Option<ExprId>,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Dimension {
    Length(Length),
    Fields(Vec<Field>, Span),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Length {
    pub value: Option<ExprId>,
    pub is_in_bytes: bool,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    pub name: Ident,
    pub tag: Option<Ident>,
    pub length: Option<Length>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Function {
    pub name: Ident,
    pub tag: Option<Ident>,
    pub is_stock: bool,
    pub is_static: bool,
    pub is_native: bool,
    /// The `other` of `native name() = other`.
    pub external_name: Option<Ident>,
    pub parameters: Vec<VariableId>,
    /// Where its `...` is.
    pub ellipsis: Option<Span>,
    /// `None` for a prototype.
    pub body: Option<Stmt>,
    /// The expressions that lie within it.
    pub exprs: std::ops::Range<u32>,
    pub heading: Span,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StmtKind {
    Missing,
    Block(Vec<Stmt>),
    Declare(Vec<VariableId>),
    Expr(ExprId),
    If { condition: ExprId, then: Box<Stmt>, otherwise: Option<Box<Stmt>> },
    Loop(Box<Loop>),
    Switch { value: ExprId, cases: Vec<Case> },
    Break,
    Continue,
    Return(Option<ExprId>),
    Assert(ExprId),
    Label(Ident),
    Goto(Ident),
    Question(Question),
}

/// A `while`, a `do` or a `for`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Loop {
    pub start: Option<Stmt>,
    pub condition: Option<ExprId>,
    pub step: Option<ExprId>,
    pub tests_first: bool,
    pub body: Stmt,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    /// The first and the last of each range, which may be the same. Empty for `default`.
    pub labels: Vec<[ExprId; 2]>,
    pub body: Stmt,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// An operator is given by the kind of its token.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ExprKind {
    Missing,
    Number(i32),
    /// The literals that `...` joins.
    String(Vec<Span>),
    /// A list in brackets or braces. If it `continues`, it ends with `...`.
    List {
        items: Vec<ExprId>,
        is_packed: bool,
        continues: bool,
    },
    Name(Ident),
    Paren(ExprId),
    Cast(Ident, ExprId),
    Prefix(SyntaxKind, ExprId),
    Step {
        target: ExprId,
        by: i32,
        is_postfix: bool,
    },
    Binary(SyntaxKind, [ExprId; 2]),
    /// `a < b <= c`, with one operand more than operators.
    Chain(Vec<SyntaxKind>, Vec<ExprId>),
    /// An assignment. The operator is `+` for `+=`, and `None` for `=`.
    Assign(Option<SyntaxKind>, [ExprId; 2]),
    Conditional([ExprId; 3]),
    Comma(Vec<ExprId>),
    /// The array and the index.
    Index {
        operands: [ExprId; 2],
        is_byte: bool,
    },
    Field(ExprId, Ident),
    /// The names are those of the last so many arguments.
    Call {
        callee: Ident,
        arguments: Vec<ExprId>,
        names: Vec<Ident>,
    },
    /// A step is a field, or `None` for `[]`.
    SizeOf(Ident, Vec<Option<Ident>>),
    /// `defined`, for a name that is not a macro's.
    Defined(Ident),
}

impl ExprKind {
    pub fn operands(&self) -> &[ExprId] {
        use ExprKind::*;
        match self {
            Missing | Number(_) | String(_) | Name(_) | SizeOf(..) | Defined(_) => &[],
            Paren(one) | Cast(_, one) | Prefix(_, one) | Step { target: one, .. } | Field(one, _) => {
                std::slice::from_ref(one)
            }
            Binary(_, two) | Assign(_, two) | Index { operands: two, .. } => two,
            Conditional(three) => three,
            List { items: all, .. } | Chain(_, all) | Comma(all) | Call { arguments: all, .. } => all,
        }
    }
}

impl Unit {
    /// The expression within any parentheses and casts.
    pub fn bare(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Paren(inner) | ExprKind::Cast(_, inner) = self[id].kind {
            id = inner;
        }
        id
    }
}
