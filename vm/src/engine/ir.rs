//! What a language lowers to: 32-bit cells, arrays in one address space, and calls to a host.
//!
//! Nothing here holds a source position. A [`Site`] is a key that the language maps back to one, so
//! a program compares equal after an edit that only moves it.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FunctionId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ArrayId(pub u32);

/// Unique within its function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct LabelId(pub u32);

/// A function of the host, which gives the numbers their meaning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Native(pub u32);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Program {
    pub globals: Vec<Global>,
    pub arrays: Vec<Array>,
    pub functions: Vec<Function>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Global {
    pub name: String,
    pub initial: Initial,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Initial {
    Number(i32),
    Address(ArrayId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Array {
    pub name: String,
    pub site: Site,
    pub bytes: u64,
    /// The first bytes. The rest are 0.
    pub data: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Function {
    pub name: String,
    pub site: Site,
    /// The first so many locals are the parameters. The others start at 0.
    pub parameters: u32,
    pub locals: Vec<String>,
    /// A function that reaches its end yields 0.
    pub body: Vec<Stmt>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stmt {
    pub site: Site,
    pub kind: StmtKind,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StmtKind {
    Eval(Expr),
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    While {
        condition: Expr,
        body: Vec<Stmt>,
    },
    Return(Expr),
    Label(LabelId),
    /// The label must be in the same function, at any depth.
    Goto(LabelId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Global(u32),
    Local(u32),
}

/// Operands are evaluated from left to right.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expr {
    Number(i32),
    Address(ArrayId),
    Get(Variable),
    /// It yields the value.
    Set(Variable, Box<Expr>),
    Load(Box<Cell>),
    /// It yields the value as the cell holds it.
    Store(Box<Cell>, Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// Faults where [`Division::apply`] has no result.
    Divide(Division, Site, Box<[Expr; 2]>),
    Guard(Box<Guard>),
    /// 0 if the left operand is, else the right one.
    And(Box<[Expr; 2]>),
    /// The left operand unless that is 0, else the right one.
    Or(Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// It yields the last, or 0 if there is none.
    Sequence(Vec<Expr>),
    /// Takes exactly one argument for each parameter.
    Call(FunctionId, Site, Vec<Expr>),
    Native(Native, Site, Vec<Expr>),
    /// Leaves every function, up to the one that the host called.
    Exit(Box<Expr>),
}

/// `pointer[index]`. Outside the array that the pointer is in, it reads 0 and ignores writes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cell {
    pub pointer: Expr,
    pub index: Expr,
    pub width: Width,
    pub site: Site,
}

/// Yields `value` if that is below `limit`, both read as unsigned. Otherwise the run ends with the
/// fault that `complaint` gives for the two.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Guard {
    pub value: Expr,
    pub limit: u32,
    pub complaint: Native,
    pub site: Site,
}

/// The size of an unsigned, little-endian cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Width {
    Byte = 1,
    Half = 2,
    Word = 4,
}

impl Width {
    pub fn bytes(self) -> u32 {
        self as u32
    }

    pub fn mask(self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes())
    }
}

/// Arithmetic wraps, shift counts are taken mod 32, and `ShiftRight` is logical.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    Compare(Comparison),
}

impl Operator {
    pub fn apply(self, left: i32, right: i32) -> i32 {
        match self {
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left.wrapping_shl(right as u32),
            Self::ShiftRight => (left as u32).wrapping_shr(right as u32) as i32,
            Self::ShiftRightSigned => left.wrapping_shr(right as u32),
            Self::Compare(comparison) => comparison.holds(left, right).into(),
        }
    }
}

/// Its operands are signed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds(self, left: i32, right: i32) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::Greater => left > right,
            Self::LessOrEqual => left <= right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::Greater => Self::LessOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}

/// Its operands are signed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Division {
    /// Rounds towards 0. The one quotient that overflows is a fault.
    Quotient,
    Remainder,
    /// Rounds down, and wraps.
    FloorQuotient,
    /// Has the divisor's sign.
    FloorRemainder,
}

impl Division {
    pub fn apply(self, left: i32, right: i32) -> Option<i32> {
        match self {
            Self::Quotient => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::FloorQuotient | Self::FloorRemainder if right == 0 => None,
            Self::FloorQuotient => Some(left.wrapping_div(right) - i32::from(was_rounded_up(left, right))),
            Self::FloorRemainder => {
                Some(left.wrapping_rem(right) + if was_rounded_up(left, right) { right } else { 0 })
            }
        }
    }
}

fn was_rounded_up(left: i32, right: i32) -> bool {
    left.wrapping_rem(right) != 0 && (left < 0) != (right < 0)
}

impl Expr {
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new([left, right]))
    }

    pub fn set(variable: Variable, value: Expr) -> Expr {
        Expr::Set(variable, Box::new(value))
    }

    /// Calls `visit` on this expression and on all within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        let operands: &[Expr] = match self {
            Expr::Number(_) | Expr::Address(_) | Expr::Get(_) | Expr::Load(_) => &[],
            Expr::Set(_, value) | Expr::Store(_, value) | Expr::Exit(value) => std::slice::from_ref(value),
            Expr::Binary(_, pair) | Expr::Divide(_, _, pair) | Expr::And(pair) | Expr::Or(pair) => &pair[..],
            Expr::Guard(guard) => std::slice::from_ref(&guard.value),
            Expr::Conditional(parts) => &parts[..],
            Expr::Sequence(list) | Expr::Call(_, _, list) | Expr::Native(_, _, list) => list,
        };
        if let Expr::Load(cell) | Expr::Store(cell, _) = self {
            cell.pointer.walk(visit);
            cell.index.walk(visit);
        }
        operands.iter().for_each(|operand| operand.walk(visit));
    }
}

/// Calls `visit` on every expression in `body`.
pub(crate) fn walk(body: &[Stmt], visit: &mut impl FnMut(&Expr)) {
    for statement in body {
        match &statement.kind {
            StmtKind::Eval(value) | StmtKind::Return(value) => value.walk(visit),
            StmtKind::Label(_) | StmtKind::Goto(_) => {}
            StmtKind::If { condition, then, otherwise } => {
                condition.walk(visit);
                walk(then, visit);
                walk(otherwise, visit);
            }
            StmtKind::While { condition, body } => {
                condition.walk(visit);
                walk(body, visit);
            }
        }
    }
}
