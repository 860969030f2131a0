//! Standard Fx's interpreter. Neither calls nor nested values use the native stack.

mod budget;
mod code;
mod library;
mod machine;
mod natives;
mod operators;
mod show;
mod tasks;
mod value;

pub use self::code::{Constant, Op, Operator, Pattern, Program, Routine, Shape, Truth};
pub use self::library::{BUILT_INS, BuiltIn, Module, Native};
pub use self::machine::run;
pub use self::operators::{BUILT_IN_OPERATORS, BuiltInOperator};
