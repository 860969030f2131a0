//! FXScript's tokens and nodes.

use logos::Logos;

use super::lexer;
use crate::tree::syntax_kinds;
use crate::{Kind, TokenClass};

syntax_kinds! {
    #[derive(Logos)]
    pub enum SyntaxKind {
        /// The line end after a [`Self::Join`] is this too.
        #[regex(r"[ \t]+")] Whitespace,
        ByteOrderMark,
        #[regex(r"#[^\r\n]*")] Comment,
        #[regex(r"//[^\r\n]*")] SlashComment,
        #[token("\\")] Join,
        /// The line `--- EXPECT ---` of a test, and all that follows it.
        Expectations,

        #[regex(r"\r\n|\r|\n")] Newline,
        #[regex("[A-Za-z_][A-Za-z0-9_-]*")] Name,
        #[regex("[0-9]+|0x[0-9A-Fa-f]+|0o[0-7]+|0b[01]+", priority = 4)] Integer,
        #[regex(r"[0-9]+\.[0-9]*")] Float,
        #[token("\"", lexer::string)] String,
        /// `@` and the word after it.
        #[regex(r"@[^\r\n]*")] Directive,
        /// The rest of a directive's line, without the blanks and the comment around it.
        DirectiveText,
        /// What is no token. It does no harm in a macro that is never used.
        #[regex(r"[-+*/%&|^!=<>][=<>]", priority = 1)]
        #[regex(r"0[xob]|(0[0-9]+|[1-9][0-9]*)[xob][0-9A-Fa-f]*|[0-9]+\.[0-9]*\.[0-9.]*")]
        Bad,

        #[token("var")] VarKw,
        #[token("def")] DefKw,
        #[token("macro")] MacroKw,
        #[token("endmacro")] EndmacroKw,

        #[token("*")] Star,
        #[token("/")] Slash,
        #[token("%")] Percent,
        #[token("+")] Plus,
        #[token("-")] Minus,
        #[token("&")] Amp,
        #[token("|")] Pipe,
        #[token("^")] Caret,
        #[token("<<")] Shl,
        #[token(">>")] Shr,
        #[token("<")] Less,
        #[token(">")] Greater,
        #[token("<=")] LessEq,
        #[token(">=")] GreaterEq,
        #[token("==")] EqEq,
        #[token("!=")] NotEq,
        #[token("!")] Bang,
        #[token("$")] Dollar,
        #[token(":")] Colon,
        #[token(",")] Comma,
        #[token("(")] LParen,
        #[token(")")] RParen,
        #[token("[")] LBracket,
        #[token("]")] RBracket,
        Eof,

        SourceFile,
        Macro,
        /// A macro's first line.
        Header,
        Label,
        Var,
        Def,
        DirectiveLine,
        Command,
        Argument,
        /// Parentheses or brackets, with what they hold.
        Group,
        /// An operator that has no left operand.
        Prefix,
        /// `%name`.
        LocalName,
        /// `$name`.
        Parameter,
        Error,
    }
}

impl SyntaxKind {
    pub fn is_binary_operator(self) -> bool {
        (Self::Star..=Self::NotEq).contains(&self)
    }

    pub fn is_prefix_operator(self) -> bool {
        matches!(self, Self::Minus | Self::Plus | Self::Caret | Self::Bang | Self::Star | Self::Amp)
    }

    pub fn ends_line(self) -> bool {
        matches!(self, Self::Newline | Self::Eof)
    }
}

impl Kind for SyntaxKind {
    const END: Self = Self::Eof;
    const ERROR: Self = Self::Error;

    fn is_trivia(self) -> bool {
        self <= Self::Expectations
    }

    fn class(self) -> TokenClass {
        match self {
            Self::Whitespace | Self::ByteOrderMark | Self::Newline => TokenClass::Space,
            Self::Comment | Self::SlashComment | Self::Expectations => TokenClass::Comment,
            Self::VarKw | Self::DefKw | Self::MacroKw | Self::EndmacroKw | Self::Directive => TokenClass::Keyword,
            Self::Name => TokenClass::Name,
            Self::Integer | Self::Float => TokenClass::Number,
            Self::String => TokenClass::String,
            Self::LParen | Self::LBracket => TokenClass::Opener,
            Self::RParen | Self::RBracket => TokenClass::Closer,
            _ if self.is_binary_operator() || self == Self::Bang => TokenClass::Operator,
            _ => TokenClass::Other,
        }
    }
}
