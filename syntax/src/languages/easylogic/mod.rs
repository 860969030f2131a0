//! EasyLogic, a dialect of Pawn 4.0.
//!
//! A macro can stand for any tokens, and `#if` sees the declarations above it, so no file can be
//! parsed alone. [`parse`] reads a whole program through the preprocessor into an [`ast::Unit`].
//! [`tree`] then lays what was parsed back over the text of one file, which gives its lossless tree.

pub mod ast;
mod grammar;
mod kind;
mod lexer;
pub mod literal;
mod names;
mod preprocessor;
mod problem;
mod tree;

use rowan::TextRange;

pub use self::grammar::parse;
pub use self::kind::SyntaxKind;
pub use self::lexer::{Lexed, Word, is_name, tokenize};
pub use self::names::{MAX_NAME_LENGTH, Name, Names};
pub use self::problem::Problem;
pub use self::tree::tree;

pub type SyntaxNode = rowan::SyntaxNode<SyntaxKind>;
pub type SyntaxToken = rowan::SyntaxToken<SyntaxKind>;
/// A file's tree. Its errors are in the [`ast::Unit`].
pub type Parse = crate::Parse<SyntaxKind, std::convert::Infallible>;

/// The files of a program are numbered in the order in which they are opened.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub range: TextRange,
}

impl Span {
    /// Grows the span to hold `other`, unless that is in another file.
    #[must_use]
    pub fn cover(self, other: Self) -> Self {
        if self.file == other.file { self.with(self.range.cover(other.range)) } else { self }
    }

    #[must_use]
    pub fn with(self, range: TextRange) -> Self {
        Self { range, ..self }
    }

    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.range.contains_range(other.range)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Source<'t> {
    pub text: &'t str,
    pub words: &'t [Word],
}

#[derive(Debug, Clone, Copy)]
pub struct Include<'t> {
    /// The path with its quotes or angle brackets.
    pub path: &'t str,
    pub span: Span,
    /// Whether it is a `#tryinclude`.
    pub is_optional: bool,
}

/// What the parser must ask while it reads.
pub trait Host<'t> {
    /// `None` if there is nothing to read. The host reports why, if that is a mistake.
    fn include(&mut self, include: Include<'t>) -> Option<Source<'t>>;

    /// Whether the condition of an `#if` holds, below the `visible` declarations.
    fn decide(&mut self, unit: &ast::Unit, visible: &[ast::Declared], condition: ast::ExprId) -> bool;
}
