//! EasyLogic's tokens and nodes.

use logos::Logos;

use super::lexer;
use crate::tree::syntax_kinds;
use crate::{Kind, TokenClass};

syntax_kinds! {
    #[derive(Logos)]
    pub enum SyntaxKind {
        #[regex(r"[ \t\r\n\x0b\x0c]+")] #[token("\u{feff}")] Whitespace,
        #[token("//", lexer::line_comment)] #[token("/*", lexer::block_comment)] Comment,
        /// A backslash that joins its line to the next.
        #[token("\\", lexer::ends_line)] Continuation,
        Unknown,

        #[regex("[A-Za-z_@][A-Za-z0-9_@]*")] Ident,
        #[regex("[0-9]", lexer::number)] Number,
        #[token("'", lexer::quoted)] #[token("`", lexer::quoted)] Character,
        #[token("\"", lexer::quoted)] #[token("''", lexer::quoted)]
        #[token("\\\"", lexer::quoted)] #[token("\\''", lexer::quoted)]
        #[token("``", lexer::quoted)] #[token("\\``", lexer::quoted)] String,
        /// `#` and the word after it.
        #[token("#", lexer::directive)] Directive,
        /// What `#include` names.
        Path,
        /// What `#error` says.
        Message,

        #[token("assert")] AssertKw,
        #[token("break")] BreakKw,
        #[token("case")] CaseKw,
        #[token("const")] ConstKw,
        #[token("continue")] ContinueKw,
        #[token("default")] DefaultKw,
        #[token("defined")] DefinedKw,
        #[token("do")] DoKw,
        #[token("else")] ElseKw,
        #[token("exit")] ExitKw,
        #[token("for")] ForKw,
        #[token("forward")] ForwardKw,
        #[token("goto")] GotoKw,
        #[token("if")] IfKw,
        #[token("native")] NativeKw,
        #[token("new")] NewKw,
        #[token("operator")] OperatorKw,
        #[token("public")] PublicKw,
        #[token("return")] ReturnKw,
        #[token("sizeof")] SizeofKw,
        #[token("sleep")] SleepKw,
        #[token("state")] StateKw,
        #[token("static")] StaticKw,
        #[token("stock")] StockKw,
        #[token("switch")] SwitchKw,
        #[token("tagof")] TagofKw,
        #[token("while")] WhileKw,

        #[token("=")] Eq,
        #[token("?")] Question,
        #[token(":")] Colon,
        #[token("||")] PipePipe,
        #[token("&&")] AmpAmp,
        #[token("==")] EqEq,
        #[token("!=")] NotEq,
        #[token("<")] Less,
        #[token(">")] Greater,
        #[token("<=")] LessEq,
        #[token(">=")] GreaterEq,
        #[token("|")] Pipe,
        #[token("^")] Caret,
        #[token("&")] Amp,
        #[token("<<")] Shl,
        #[token(">>")] Shr,
        #[token(">>>")] ShrUnsigned,
        #[token("+")] Plus,
        #[token("-")] Minus,
        #[token("*")] Star,
        #[token("/")] Slash,
        #[token("%")] Percent,
        #[token("|=")] PipeEq,
        #[token("^=")] CaretEq,
        #[token("&=")] AmpEq,
        #[token("<<=")] ShlEq,
        #[token(">>=")] ShrEq,
        #[token(">>>=")] ShrUnsignedEq,
        #[token("+=")] PlusEq,
        #[token("-=")] MinusEq,
        #[token("*=")] StarEq,
        #[token("/=")] SlashEq,
        #[token("%=")] PercentEq,
        #[token("!")] Bang,
        #[token("~")] Tilde,
        #[token("++")] PlusPlus,
        #[token("--")] MinusMinus,

        #[token("(")] LParen,
        #[token(")")] RParen,
        #[token("[")] LBracket,
        #[token("]")] RBracket,
        #[token("{")] LBrace,
        #[token("}")] RBrace,
        #[token(",")] Comma,
        #[token(";")] Semicolon,
        #[token(".")] Dot,
        #[token("..")] DotDot,
        #[token("...")] Ellipsis,

        /// The name of a macro after `defined`.
        MacroName,
        /// The preprocessor puts these two around an expression whose value it needs.
        QuestionStart,
        QuestionEnd,
        Eof,

        SourceFile,
        DirectiveLine,
        MacroCall,
        Inactive,
        Function,
        ParamList,
        Param,
        Tag,
        Declarator,
        Dimension,
        FieldDecl,
        ConstList,
        Case,
        Declaration,
        Block,
        IfStmt,
        WhileStmt,
        DoStmt,
        ForStmt,
        SwitchStmt,
        LabelStmt,
        SimpleStmt,
        Atom,
        ParenExpr,
        PrefixExpr,
        PostfixExpr,
        BinaryExpr,
        ConditionalExpr,
        IndexExpr,
        FieldExpr,
        CallExpr,
        SizeofExpr,
        ListExpr,
        Error,
    }
}

use SyntaxKind::*;

impl SyntaxKind {
    pub fn is_keyword(self) -> bool {
        (AssertKw..=WhileKw).contains(&self)
    }

    /// Whether it can name a macro or a field.
    pub fn is_word(self) -> bool {
        self == Ident || self.is_keyword()
    }

    pub fn is_statement(self) -> bool {
        (Declaration..=SimpleStmt).contains(&self)
    }

    pub fn is_comparison(self) -> bool {
        (EqEq..=GreaterEq).contains(&self)
    }

    /// The operator within a compound assignment, such as `+` for `+=`.
    pub fn assigning_operator(self) -> Option<Self> {
        let operator = || rowan::SyntaxKind(self as u16 - PipeEq as u16 + Pipe as u16);
        (PipeEq..=PercentEq).contains(&self).then(|| <Self as rowan::Language>::kind_from_raw(operator()))
    }

    /// How tightly a binary operator binds.
    pub(super) fn precedence(self) -> Option<u8> {
        Some(match self {
            PipePipe => 1,
            AmpAmp => 2,
            EqEq | NotEq => 3,
            Less | Greater | LessEq | GreaterEq => 4,
            Pipe => 5,
            Caret => 6,
            Amp => 7,
            Shl | Shr | ShrUnsigned => 8,
            Plus | Minus => 9,
            Star | Slash | Percent => 10,
            _ => return None,
        })
    }
}

impl Kind for SyntaxKind {
    const END: Self = Eof;
    const ERROR: Self = Error;

    fn is_trivia(self) -> bool {
        matches!(self, Whitespace | Comment)
    }

    fn class(self) -> TokenClass {
        match self {
            Whitespace => TokenClass::Space,
            Comment => TokenClass::Comment,
            Ident => TokenClass::Name,
            Number => TokenClass::Number,
            Character | String | Path | Message => TokenClass::String,
            LParen | LBracket | LBrace => TokenClass::Opener,
            RParen | RBracket | RBrace => TokenClass::Closer,
            _ if self == Directive || self.is_keyword() => TokenClass::Keyword,
            _ if (Eq..=MinusMinus).contains(&self) => TokenClass::Operator,
            _ => TokenClass::Other,
        }
    }
}
