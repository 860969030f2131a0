//! Text to lossless syntax trees.
//!
//! Any input gives a tree whose tokens spell that input again, beside a list of errors. The root
//! holds what all languages share, and each language has a folder with its grammar and typed views.

mod ast;
pub mod easylogic;
pub mod fixscript;
mod flat;
pub mod fx;
pub mod fxscript;
mod green;
mod parser;
pub mod pxv;
pub mod standard_fx;
mod tree;

pub use rowan::{Direction, NodeOrToken, SyntaxNode as Node, SyntaxToken as Token, TextRange, TextSize, WalkEvent};

pub use crate::ast::AstNode;
pub use crate::parser::MAX_DEPTH;
pub use crate::tree::{AnyNode, AnyToken, Child, Kind, Parse, SyntaxError, TextEdit, TokenClass, Tree};
