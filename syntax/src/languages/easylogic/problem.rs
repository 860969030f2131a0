//! What the preprocessor and the parser can find wrong.

use rowan::{TextRange, TextSize};

use super::{Span, SyntaxKind};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Problem {
    /// A phrase such as "a name".
    Expected(&'static str),
    /// A token that must come here, and the place of the one that it would close.
    Unclosed(SyntaxKind, Span),
    /// The range is that of the token before.
    MissingSemicolon,
    ReservedWord,
    EmptyStatement,
    /// Holds the end of the statement above the `{`.
    BraceContinuesLine(TextSize),
    /// A declaration starts with a type, as in C. The range is that of the type, and `gap` is what follows it.
    TypeName {
        gap: TextRange,
        needs_new: bool,
    },
    DeclarationAsBody,
    StatementOutsideFunction,
    SecondStatementInCase,
    EmptyCase,
    CaseAfterDefault,
    AdjacentStrings,
    UnaryPlus,
    /// A phrase such as "`sleep`".
    Unsupported(&'static str),
    Enum,
    TooDeep,

    StrayCharacter,
    BadNumber,
    Fraction,
    BadCharacter,
    UnknownEscape,
    WideEscape,
    UnclosedLiteral,
    UnclosedComment,

    UnknownDirective,
    UnknownPragma,
    UnmatchedDirective,
    UnclosedIf,
    NotAMacro,
    /// Holds the earlier definition's name.
    MacroRedefined(Span),
    NamedMacroParameter,
    /// Holds the definition's name.
    MacroMismatch(Span),
    EndlessMacro,
    TooManyTokens,
    ErrorDirective,
    WarningDirective,
}

impl Problem {
    pub fn is_of_preprocessor(&self) -> bool {
        use Problem::*;
        let is_of_macro = matches!(self, NotAMacro | MacroRedefined(_) | NamedMacroParameter);
        let is_of_directive = matches!(self, UnknownDirective | UnknownPragma | UnmatchedDirective | UnclosedIf);
        is_of_macro || is_of_directive || matches!(self, ErrorDirective | WarningDirective) || self.ends_reading()
    }

    /// Whether the rest of the program has not been read.
    pub fn ends_reading(&self) -> bool {
        matches!(self, Self::TooDeep | Self::TooManyTokens | Self::EndlessMacro | Self::UnclosedComment)
    }
}
