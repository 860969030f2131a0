//! FX's tokens and nodes.

use logos::Logos;

use super::lexer;
use crate::tree::syntax_kinds;
use crate::{Kind, TokenClass};

syntax_kinds! {
    #[derive(Logos)]
    pub enum SyntaxKind {
        #[regex(r"[ \t\r\n\x0b\x0c]+")] Whitespace,
        #[token("//", lexer::line_comment)] #[token("#", lexer::line_comment)] Comment,
        /// Always an error, but read as a comment so that its words cause no more.
        #[token("/*", lexer::block_comment)] BlockComment,
        /// Characters that fxv passes over like a space.
        Skipped,
        /// A NUL and all that follows it, which fxv never reads.
        #[token("\0", lexer::rest)] Unread,

        #[regex("[A-Za-z_][A-Za-z0-9_]*")] Ident,
        #[regex("[0-9]+")] #[regex("0x[0-9A-Fa-f]*")] Number,
        #[token("'", lexer::quoted)] Character,
        #[token("\"", lexer::quoted)] String,

        #[token("char")] CharKw,
        #[token("short")] ShortKw,
        #[token("int")] IntKw,
        #[token("void")] VoidKw,
        #[token("enum")] EnumKw,
        #[token("if")] IfKw,
        #[token("else")] ElseKw,
        #[token("for")] ForKw,
        #[token("while")] WhileKw,
        #[token("return")] ReturnKw,
        #[token("sizeof")] SizeofKw,
        #[token("distance")] DistanceKw,
        #[token("column")] ColumnKw,
        #[token("table")] TableKw,
        #[token("record")] RecordKw,
        #[token("dictionary")] DictionaryKw,

        #[token("=")] Eq,
        /// `+=` and its kin. Always an error.
        #[regex(r"[-+*/%&|^]=|<<=|>>=")] CompoundEq,
        #[token("?")] Question,
        #[token(":")] Colon,
        #[token("||")] PipePipe,
        #[token("&&")] AmpAmp,
        #[token("|")] Pipe,
        #[token("^")] Caret,
        #[token("&")] Amp,
        #[token("==")] EqEq,
        #[token("!=")] NotEq,
        #[token("<")] Less,
        #[token(">")] Greater,
        #[token("<=")] LessEq,
        #[token(">=")] GreaterEq,
        #[token("<<")] Shl,
        #[token(">>")] Shr,
        #[token("+")] Plus,
        #[token("-")] Minus,
        #[token("*")] Star,
        #[token("/")] Slash,
        #[token("%")] Percent,
        #[token("++")] PlusPlus,
        #[token("--")] MinusMinus,
        #[token("!")] Bang,
        #[token("~")] Tilde,
        #[token(",")] Comma,
        #[token(";")] Semicolon,
        #[token("(")] LParen,
        #[token(")")] RParen,
        #[token("[")] LBracket,
        #[token("]")] RBracket,
        #[token("{")] LBrace,
        #[token("}")] RBrace,
        Eof,

        SourceFile,
        Declaration,
        ContextDeclaration,
        Type,
        Enum,
        EnumMember,
        Variable,
        ArraySize,
        Initializer,
        ItemList,
        Item,
        Function,
        ParamList,
        Param,
        Name,

        Block,
        LocalDeclaration,
        IfStmt,
        WhileStmt,
        ForStmt,
        ReturnStmt,
        ExprStmt,
        EmptyStmt,
        /// A statement of C that FX lacks, such as `switch`.
        ForeignStmt,

        Literal,
        StringExpr,
        NameRef,
        ParenExpr,
        CastExpr,
        SizeofExpr,
        PrefixExpr,
        PostfixExpr,
        BinaryExpr,
        ConditionalExpr,
        AssignExpr,
        /// `x = x + value` on a context variable, where all that follows the `+` is the value.
        FeedExpr,
        CommaExpr,
        IndexExpr,
        CallExpr,
        ArgList,

        Error,
    }
}

impl SyntaxKind {
    pub fn is_type(self) -> bool {
        matches!(self, Self::CharKw | Self::ShortKw | Self::IntKw | Self::VoidKw)
    }

    pub fn is_context_type(self) -> bool {
        (Self::DistanceKw..=Self::DictionaryKw).contains(&self)
    }

    pub fn is_keyword(self) -> bool {
        (Self::CharKw..=Self::DictionaryKw).contains(&self)
    }
}

impl Kind for SyntaxKind {
    const END: Self = Self::Eof;
    const ERROR: Self = Self::Error;

    fn is_trivia(self) -> bool {
        self <= Self::Unread
    }

    fn class(self) -> TokenClass {
        match self {
            Self::Whitespace => TokenClass::Space,
            Self::Comment | Self::BlockComment | Self::Unread => TokenClass::Comment,
            Self::Ident => TokenClass::Name,
            Self::Number => TokenClass::Number,
            Self::Character | Self::String => TokenClass::String,
            Self::LParen | Self::LBracket | Self::LBrace => TokenClass::Opener,
            Self::RParen | Self::RBracket | Self::RBrace => TokenClass::Closer,
            _ if self.is_type() || self.is_context_type() => TokenClass::Type,
            _ if self.is_keyword() => TokenClass::Keyword,
            _ if (Self::Eq..=Self::Tilde).contains(&self) => TokenClass::Operator,
            _ => TokenClass::Other,
        }
    }
}
