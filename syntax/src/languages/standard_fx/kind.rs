//! The kinds of token and node.

use crate::tree::syntax_kinds;
use crate::{Kind, TokenClass};

syntax_kinds! {
    pub enum SyntaxKind {
        Whitespace,
        /// The white space before an item that no `;` sets apart from the last.
        MissingSemicolon,
        Ident,
        Constant,
        StandardType,
        /// Any other word that starts with `_`.
        Reserved,
        Operator,
        Number,
        String,
        Message,
        NoteOpen,
        NoteText,
        NoteClose,
        LParen,
        RParen,
        LBrace,
        RBrace,
        Comma,
        Colon,
        Semicolon,
        Dot,
        Question,
        Dollar,
        At,
        Unknown,
        Eof,

        SourceFile,
        Import,
        Global,
        OperatorDefinition,
        Pattern,
        Note,
        /// Operands and operators in a row. It is flat, as no operator binds tighter than another.
        Chain,
        /// An operand with its calls and members, also in a row.
        Postfix,
        Arguments,
        Member,
        Literal,
        NameRef,
        Object,
        Field,
        List,
        Function,
        Parameters,
        Body,
        Clause,
        Paren,
        Error,
    }
}

impl Kind for SyntaxKind {
    const END: Self = Self::Eof;
    const ERROR: Self = Self::Error;

    fn is_trivia(self) -> bool {
        self == Self::Whitespace
    }

    fn class(self) -> TokenClass {
        match self {
            Self::Whitespace | Self::MissingSemicolon => TokenClass::Space,
            Self::NoteText => TokenClass::Comment,
            Self::Constant => TokenClass::Keyword,
            Self::StandardType => TokenClass::Type,
            Self::Ident => TokenClass::Name,
            Self::Number => TokenClass::Number,
            Self::String | Self::Message => TokenClass::String,
            Self::Operator => TokenClass::Operator,
            Self::NoteOpen | Self::LParen | Self::LBrace => TokenClass::Opener,
            Self::NoteClose | Self::RParen | Self::RBrace => TokenClass::Closer,
            _ => TokenClass::Other,
        }
    }
}
