//! Typed views of FixScript's nodes.

use rowan::TextRange;

use super::SyntaxKind::{self, At, FuncRef, Ident, Minus};
use super::{SyntaxNode, SyntaxToken, literal};
use crate::ast::{ast_enum, ast_nodes};
use crate::{AstNode, Kind};

ast_nodes!(ConstItem, Variable, ParamList, Param, Name, Type, TokenTree, CaseLabel, CaseRange, ArgList);
ast_nodes!(Import, ConstDecl, Function, Class, Macro);

ast_enum!(Stmt {
    Block(Block),
    Var(VarDecl),
    Pair(PairAssign),
    If(IfStmt),
    While(WhileStmt),
    Do(DoStmt),
    For(ForStmt),
    Switch(SwitchStmt),
    Return(ReturnStmt),
    Break(BreakStmt),
    Continue(ContinueStmt),
    Empty(EmptyStmt),
    Expr(ExprStmt),
});

ast_enum!(Expr {
    Literal(Literal),
    Path(Path),
    Paren(ParenExpr),
    Array(ArrayExpr),
    Hash(HashExpr),
    Concat(ConcatExpr),
    Float(FloatExpr),
    Block(BlockExpr),
    Call(CallExpr),
    Index(IndexExpr),
    Key(KeyExpr),
    Field(FieldExpr),
    Prefix(PrefixExpr),
    Postfix(PostfixExpr),
    Binary(BinaryExpr),
    Ternary(TernaryExpr),
    Assign(AssignExpr),
    Member(MemberExpr),
    Cast(CastExpr),
    New(NewExpr),
});

/// What most nodes are asked.
pub trait View: AstNode<Kind = SyntaxKind> {
    /// The name that it declares.
    fn name(&self) -> Option<Name> {
        self.child()
    }

    fn is_private(&self) -> bool {
        self.token(At).is_some()
    }

    /// The `n`th expression among its children.
    fn operand(&self, n: usize) -> Option<Expr> {
        self.children().nth(n)
    }

    /// Its own first token.
    fn operator(&self) -> Option<SyntaxToken> {
        self.tokens().next()
    }

    fn has_word(&self, word: &str) -> bool {
        self.tokens().any(|token| token.text() == word)
    }

    /// The range of its last token.
    fn ending(&self) -> TextRange {
        self.syntax().last_token().map_or(self.range(), |token| token.text_range())
    }

    /// The range of the token after it, or else of its last.
    fn following(&self) -> TextRange {
        let mut later = std::iter::successors(self.syntax().last_token(), SyntaxToken::next_token).skip(1);
        later.find(|token| !token.kind().is_trivia()).map_or(self.ending(), |token| token.text_range())
    }
}

impl<N: AstNode<Kind = SyntaxKind>> View for N {}

impl Name {
    pub fn text(&self) -> String {
        self.syntax().to_string()
    }
}

impl Function {
    pub fn parameters(&self) -> Vec<Param> {
        self.child::<ParamList>().map(|list| list.children().collect()).unwrap_or_default()
    }

    /// The `String` of `function String::f()`.
    pub fn owner(&self) -> Option<Type> {
        self.syntax().children().take_while(|it| it.kind() != SyntaxKind::ParamList).find_map(Type::cast)
    }

    pub fn result(&self) -> Option<Type> {
        self.syntax().children().skip_while(|it| it.kind() != SyntaxKind::ParamList).find_map(Type::cast)
    }
}

impl ForStmt {
    /// What is in its `ForStart`, `ForCondition` or `ForStep`.
    pub fn clause(&self, kind: SyntaxKind) -> impl Iterator<Item = SyntaxNode> {
        self.syntax().children().filter(move |it| it.kind() == kind).flat_map(|it| it.children())
    }
}

impl CallExpr {
    /// Whether its parentheses hold just expressions with commas between them.
    pub fn is_whole(&self) -> bool {
        self.child::<ArgList>().is_some_and(|list| {
            let is_expected = list.syntax().children().all(|it| it.kind() != SyntaxKind::Error);
            is_expected
                && list.token(SyntaxKind::RParen).is_some()
                && list.tokens().count() == 1 + self.arguments().len().max(1)
        })
    }

    pub fn arguments(&self) -> Vec<Expr> {
        self.child::<ArgList>().map(|list| list.children().collect()).unwrap_or_default()
    }
}

impl Literal {
    /// The token after any sign.
    pub fn value(&self) -> Option<SyntaxToken> {
        self.tokens().last()
    }

    pub fn is_negative(&self) -> bool {
        self.token(Minus).is_some()
    }
}

/// The parts of `name`, `name#2`, `@name`, `alias:name` or `Class::name`.
#[derive(Debug, Clone)]
pub struct PathParts {
    pub is_native: bool,
    pub alias: Option<SyntaxToken>,
    pub class: Option<SyntaxToken>,
    last: SyntaxToken,
}

impl Path {
    pub fn parts(&self) -> Option<PathParts> {
        let tokens = Vec::from_iter(self.tokens());
        let last = tokens.last().filter(|it| matches!(it.kind(), Ident | FuncRef))?.clone();
        let first_of = |count| (tokens.len() == count).then(|| tokens[0].clone());
        Some(PathParts { is_native: tokens[0].kind() == At, alias: first_of(3), class: first_of(4), last })
    }
}

impl PathParts {
    pub fn name(&self) -> &str {
        literal::function_reference(self.last.text()).0
    }

    /// `None` unless it is a function reference.
    pub fn arity(&self) -> Option<usize> {
        literal::function_reference(self.last.text()).1
    }

    /// The range of the name alone, without a qualifier or an arity.
    pub fn range(&self) -> TextRange {
        TextRange::at(self.last.text_range().start(), rowan::TextSize::of(self.name()))
    }
}

impl Expr {
    pub fn without_parentheses(mut self) -> Self {
        while let Self::Paren(outer) = &self
            && let Some(inner) = outer.operand(0)
        {
            self = inner;
        }
        self
    }
}
