//! Text to lossless syntax trees.
//!
//! Any input gives a tree whose tokens spell that input again, beside a list of errors. The root
//! holds what all languages share, and each language has a folder in `languages`, with its grammar and typed views.

mod ast;
mod flat;
mod green;
mod languages;
mod parser;
mod tree;

pub use rowan::{Direction, NodeOrToken, SyntaxNode as Node, SyntaxToken as Token, TextRange, TextSize, WalkEvent};

pub use crate::ast::AstNode;
pub use crate::languages::*;
pub use crate::parser::MAX_DEPTH;
pub use crate::tree::{AnyNode, AnyToken, Child, Kind, Parse, SyntaxError, TextEdit, TokenClass, Tree};
