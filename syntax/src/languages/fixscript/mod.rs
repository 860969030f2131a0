//! FixScript, and the syntax that its standard token processors add.

pub mod ast;
mod dialect;
mod grammar;
mod kind;
mod lexer;
pub mod literal;
mod problem;

use rowan::TextRange;

pub use self::dialect::{Dialect, Request, RequestKind, requests};
pub use self::kind::SyntaxKind;
pub use self::lexer::{first_token, is_name, lex, tokenize};
pub use self::problem::Problem;
use crate::Tree;

pub type SyntaxNode = rowan::SyntaxNode<SyntaxKind>;
pub type SyntaxToken = rowan::SyntaxToken<SyntaxKind>;
pub type Parse = crate::Parse<SyntaxKind, Problem>;

/// What a user has written, in the dialect that its `use` lines ask for.
pub fn parse(text: &str, earlier: Option<&Tree>) -> Parse {
    let tokens = tokenize(text);
    let dialect = Dialect::of(&dialect::requests_among(text, &tokens));
    grammar::source_file(text, tokens, dialect, earlier)
}

/// What processors have left, which must be the base language. The tokens must cover the text.
pub fn parse_processed(text: &str, tokens: Vec<(SyntaxKind, TextRange)>) -> Parse {
    grammar::source_file(text, tokens, Dialect::default(), None)
}
