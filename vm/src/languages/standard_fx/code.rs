//! A program as code for a stack machine. Each `u32` is a position in one of the program's tables.

use super::Native;
use crate::engine::ir::Site;

#[derive(Debug, Default)]
pub struct Program {
    /// The first so many routines give the values of globals and of operator definitions.
    pub globals: usize,
    pub routines: Vec<Routine>,
    pub constants: Vec<Constant>,
    pub operators: Vec<Operator>,
    pub shapes: Vec<Shape>,
    /// The names of types and of members.
    pub names: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Routine {
    pub name: String,
    pub parameters: usize,
    pub code: Vec<(Op, Site)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Op {
    Constant(u32),
    Parameter(u32),
    /// The last use of a parameter. It gives the value up, so that a list can grow in place.
    TakeParameter(u32),
    Global(u32),
    /// Gathers so many values.
    List(u32),
    /// Gathers the members of a shape.
    Object(u32),
    Member(u32),
    /// Calls the validator on top with the object below it, which stays.
    Validate,
    /// Takes the validator's verdict, and puts an error in the object's place unless that is `_true`.
    Accept,
    /// With so many arguments above the callee. Before a `Return`, this and the operators are tail calls.
    Call(u32),
    Prefix(u32),
    Binary(u32),
    /// Jumps unless it is given `_true`.
    Guard(u32),
    Return,
    /// Ends the routine of a global.
    Store(u32),
    /// Takes a built-in that calls functions one step further.
    Resume,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Constant {
    Number(f64),
    Truth(Truth),
    String(String),
    Error(String),
    Function(u32),
    Native(Native),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    True,
    False,
    Possible,
    Illegal,
}

impl Truth {
    pub const ALL: [Self; 4] = [Self::True, Self::False, Self::Possible, Self::Illegal];

    pub fn name(self) -> &'static str {
        ["_true", "_false", "_possible", "_illegal"][self as usize]
    }
}

/// An object's type, and its members in the order written.
#[derive(Debug)]
pub struct Shape {
    pub name: u32,
    pub members: Vec<u32>,
}

#[derive(Debug)]
pub struct Operator {
    pub spelling: String,
    /// The patterns of the operands, and the global to call.
    pub definitions: Vec<(Vec<Pattern>, u32)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pattern {
    Any,
    Number,
    String,
    Error,
    Truth,
    List,
    Function,
    /// Holds the name of the object's type.
    Object(u32),
}

impl Pattern {
    pub const STANDARD: [Self; 7] =
        [Self::Any, Self::Number, Self::String, Self::Error, Self::Truth, Self::List, Self::Function];

    pub fn name(self, names: &[String]) -> &str {
        match self {
            Self::Any => "?",
            Self::Number => "_num",
            Self::String => "_str",
            Self::Error => "_err",
            Self::Truth => "_bool",
            Self::List => "_list",
            Self::Function => "_func",
            Self::Object(name) => &names[name as usize],
        }
    }
}
