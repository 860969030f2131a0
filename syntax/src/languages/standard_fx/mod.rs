//! Standard Fx, a small functional language in which blanks mean nothing, even inside a name.

pub mod ast;
mod grammar;
mod kind;
mod lexer;
pub mod words;

pub use self::kind::SyntaxKind;
pub use self::lexer::{first_token, starts_with_definition};

pub type SyntaxNode = rowan::SyntaxNode<SyntaxKind>;
pub type SyntaxToken = rowan::SyntaxToken<SyntaxKind>;
pub type Parse = crate::Parse<SyntaxKind, Problem>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    /// What would have fitted, in words.
    Expected(&'static str),
    /// Reported at the item that follows.
    MissingSemicolon,
    MissingNote,
    /// A name and a note with nothing after them, which is most likely meant as a call.
    NoDefinition,
    UnclosedNote,
    UnclosedQuote,
    /// The name holds a character that names cannot have.
    BadName,
    /// A word that starts with `_`, and is not one of those that fit here.
    ReservedWord,
    /// The whole, and the part of which it needs one.
    Empty(&'static str, &'static str),
    TrailingComma,
    UnguardedClause,
    TooDeep,
}

pub fn parse(text: &str) -> Parse {
    reparse(text, None)
}

/// The same as [`parse`], but quicker where `earlier` is the tree of a similar text.
///
/// A file is one expression or a list of items. They are split into tokens differently, since the
/// parentheses of `print("a")` hold code, and those of `print("a"): 1` a note.
pub fn reparse(text: &str, earlier: Option<&crate::Tree>) -> Parse {
    let expression = lexer::expression(text).map(|tokens| grammar::expression_file(text, tokens, earlier));
    match expression {
        Some(parse) if parse.errors().is_empty() || !starts_with_definition(text) => parse,
        _ => grammar::item_file(text, lexer::items(text), earlier),
    }
}
