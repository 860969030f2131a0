//! FXScript. A macro's arguments are pasted as tokens and may be operators, so what an expression means
//! is known only once macros are expanded. The tree gives statements, arguments and brackets, and
//! `analysis` reads expressions from the tokens.

mod grammar;
mod kind;
mod lexer;

pub use self::grammar::{UnclosedMacro, parse, reparse};
pub use self::kind::SyntaxKind;
pub use self::lexer::{is_name, tokenize};

pub type Parse = crate::Parse<SyntaxKind, UnclosedMacro>;
pub type SyntaxNode = rowan::SyntaxNode<SyntaxKind>;
pub type SyntaxToken = rowan::SyntaxToken<SyntaxKind>;
