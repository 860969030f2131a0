//! The kinds of token and node. Several methods rely on their order.

use self::SyntaxKind::*;
use crate::tree::syntax_kinds;
use crate::{Kind, TokenClass};

syntax_kinds! {
    pub enum SyntaxKind {
        // Processors know these tokens and the keywords by their position here.
        Ident, FuncRef, Number, HexNumber, FloatNumber, CharLiteral, StringLiteral, Unknown,
        DoKw, IfKw, ForKw, UseKw, VarKw, CaseKw, ElseKw, BreakKw,
        ConstKw, WhileKw, ImportKw, ReturnKw, SwitchKw, DefaultKw, ContinueKw, FunctionKw,

        LParen, RParen, LBrace, RBrace, LBracket, RBracket, Comma, Semicolon, Colon, At, Question,
        Hash, Dollar, Dot, DotDot, Backslash, Backtick, Arrow, Tilde, Bang, PlusPlus, MinusMinus,
        Star, Slash, Percent, Plus, Minus, Shl, Shr, UShr, Amp, Pipe, Caret,
        Lt, Le, Gt, Ge, EqEq, Ne, EqEqEq, NeEq, AmpAmp, PipePipe,
        Eq, StarEq, SlashEq, PercentEq, PlusEq, MinusEq, ShlEq, ShrEq, UShrEq, AmpEq, PipeEq, CaretEq,

        Whitespace, Comment, End,

        SourceFile, Use, Import, ConstDecl, ConstItem, VarDecl, Variable, Function, ParamList, Param, Name,
        Class, Macro, Generate, Optional, Pattern, Type, TokenTree,
        Block, PairAssign, IfStmt, WhileStmt, DoStmt, ForStmt, ForeachStmt, SwitchStmt,
        ReturnStmt, ThrowStmt, BreakStmt, ContinueStmt, EmptyStmt, ExprStmt,
        ForStart, ForCondition, ForStep, CaseLabel, CaseRange,
        Literal, Path, ParenExpr, ArrayExpr, HashExpr, ConcatExpr, FloatExpr, BlockExpr, CallExpr,
        IndexExpr, KeyExpr, FieldExpr, PrefixExpr, PostfixExpr, BinaryExpr, TernaryExpr, AssignExpr,
        MemberExpr, CastExpr, NewExpr, ArgList, Error,
    }
}

/// Declares the two ways between a kind and its one spelling.
macro_rules! spellings {
    ($($kind:ident $text:literal)*) => {
        impl SyntaxKind {
            /// The keyword or symbol that is spelled so.
            pub fn spelled(text: &str) -> Option<Self> {
                match text {
                    $($text => Some($kind),)*
                    _ => None,
                }
            }

            /// The text of a keyword or a symbol. It is empty for any other kind.
            pub fn spelling(self) -> &'static str {
                match self {
                    $($kind => $text,)*
                    _ => "",
                }
            }
        }
    };
}

spellings! {
    DoKw "do"  IfKw "if"  ForKw "for"  UseKw "use"  VarKw "var"  CaseKw "case"
    ElseKw "else"  BreakKw "break"  ConstKw "const"  WhileKw "while"  ImportKw "import"  ReturnKw "return"
    SwitchKw "switch"  DefaultKw "default"  ContinueKw "continue"  FunctionKw "function"  LParen "("  RParen ")"
    LBrace "{"  RBrace "}"  LBracket "["  RBracket "]"  Comma ","  Semicolon ";"
    Colon ":"  At "@"  Question "?"  Hash "#"  Dollar "$"  Dot "."
    DotDot ".."  Backslash "\\"  Backtick "`"  Arrow "->"  Tilde "~"  Bang "!"
    PlusPlus "++"  MinusMinus "--"  Star "*"  Slash "/"  Percent "%"  Plus "+"
    Minus "-"  Shl "<<"  Shr ">>"  UShr ">>>"  Amp "&"  Pipe "|"
    Caret "^"  Lt "<"  Le "<="  Gt ">"  Ge ">="  EqEq "=="
    Ne "!="  EqEqEq "==="  NeEq "!=="  AmpAmp "&&"  PipePipe "||"  Eq "="
    StarEq "*="  SlashEq "/="  PercentEq "%="  PlusEq "+="  MinusEq "-="  ShlEq "<<="
    ShrEq ">>="  UShrEq ">>>="  AmpEq "&="  PipeEq "|="  CaretEq "^="
}

impl SyntaxKind {
    pub fn is_keyword(self) -> bool {
        (DoKw..=FunctionKw).contains(&self)
    }

    pub fn is_number(self) -> bool {
        (Number..=FloatNumber).contains(&self)
    }

    pub fn is_assignment(self) -> bool {
        (Eq..=CaretEq).contains(&self)
    }

    pub fn is_statement(self) -> bool {
        (Block..=ExprStmt).contains(&self) || self == VarDecl
    }

    /// How tightly a binary operator binds. Those of one level go from left to right.
    pub fn level(self) -> Option<u8> {
        let levels = [AmpAmp..=PipePipe, Lt..=NeEq, Shl..=Caret, Plus..=Minus, Star..=Percent];
        levels.iter().position(|level| level.contains(&self)).map(|level| level as u8)
    }

    /// Whether it makes a float operation of the braces around it.
    pub fn is_float_operator(self) -> bool {
        matches!(self, Plus | Minus | Star | Slash) || (Lt..=Ne).contains(&self)
    }

    pub fn closer(self) -> Option<Self> {
        [(LParen, RParen), (LBrace, RBrace), (LBracket, RBracket)]
            .into_iter()
            .find(|&(opener, _)| opener == self)
            .map(|(_, closer)| closer)
    }

    /// A token's type as processors see it. That of a symbol is its bytes, the first one lowest.
    pub fn token_type(self) -> i32 {
        match self <= FunctionKw {
            true => self as i32,
            false => self.spelling().bytes().rfold(0, |code, byte| code << 8 | i32::from(byte)),
        }
    }
}

impl Kind for SyntaxKind {
    const END: Self = End;
    const ERROR: Self = Error;

    fn is_trivia(self) -> bool {
        matches!(self, Whitespace | Comment)
    }

    fn class(self) -> TokenClass {
        match self {
            Whitespace => TokenClass::Space,
            Comment => TokenClass::Comment,
            Ident | FuncRef => TokenClass::Name,
            Number | HexNumber | FloatNumber => TokenClass::Number,
            CharLiteral | StringLiteral => TokenClass::String,
            LParen | LBrace | LBracket => TokenClass::Opener,
            RParen | RBrace | RBracket => TokenClass::Closer,
            _ if self.is_keyword() => TokenClass::Keyword,
            _ if (Arrow..=CaretEq).contains(&self) => TokenClass::Operator,
            _ => TokenClass::Other,
        }
    }
}
