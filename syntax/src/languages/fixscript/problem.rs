//! What the parser can find wrong.

use rowan::TextRange;

use super::SyntaxKind;
use super::literal::Flaw;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    /// A phrase such as "a value".
    Expected(&'static str),
    /// It belongs after the token that the error is on.
    Missing(SyntaxKind),
    /// Holds the `{`. Its partner belongs after the token that the error is on.
    Unclosed(TextRange),
    NestedFunction,
    BadLiteral(Flaw),
    BadNumber,
    StrayCharacter,
    ByteOrderMark,
    TrailingComma,
    /// The keyword of a declaration, and that of an earlier one which must come after it.
    OutOfOrder(SyntaxKind, SyntaxKind),
    /// Holds the body that lacks the braces.
    ElseWithoutBraces(TextRange),
    DeclarationOutsideBlock,
    MixedFloatOperators,
    /// Something else within braces that an operator has made a float operation.
    NoFloatOperator,
    /// A word that `classes` or `macros` would understand.
    NeedsProcessor(&'static str),
    TooDeep,
}
