//! FX, the C subset of the fxv compressor.

pub mod ast;
mod grammar;
mod kind;
mod lexer;
pub mod literal;
mod problem;
pub mod pxv;

pub use self::kind::SyntaxKind;
pub use self::lexer::{is_name, tokenize};
pub use self::problem::{Habit, Problem};

pub type SyntaxNode = rowan::SyntaxNode<SyntaxKind>;
pub type SyntaxToken = rowan::SyntaxToken<SyntaxKind>;
pub type Parse = crate::Parse<SyntaxKind, Problem>;

pub fn parse(text: &str) -> Parse {
    reparse(text, None)
}

/// The same as [`parse`], but quicker where `earlier` is the tree of a similar text.
pub fn reparse(text: &str, earlier: Option<&crate::Tree>) -> Parse {
    grammar::source_file(text, earlier)
}
