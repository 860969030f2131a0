//! Typed views of FX's nodes.

use super::{SyntaxKind, SyntaxToken};
use crate::AstNode;
use crate::ast::{ast_enum, ast_nodes};

ast_nodes! {
    SourceFile, Type, Enum, EnumMember, ArraySize, Initializer, ItemList, Item, ParamList, Param,
    Name, ArgList,
}

ast_enum!(TopLevel { Declaration(Declaration), Context(ContextDeclaration) });

ast_enum!(Declarator { Variable(Variable), Function(Function) });

ast_enum!(Stmt {
    Block(Block),
    Locals(LocalDeclaration),
    If(IfStmt),
    While(WhileStmt),
    For(ForStmt),
    Return(ReturnStmt),
    Expr(ExprStmt),
    Empty(EmptyStmt),
    Foreign(ForeignStmt),
});

ast_enum!(Expr {
    Literal(Literal),
    String(StringExpr),
    Name(NameRef),
    Paren(ParenExpr),
    Cast(CastExpr),
    Sizeof(SizeofExpr),
    Prefix(PrefixExpr),
    Postfix(PostfixExpr),
    Binary(BinaryExpr),
    Conditional(ConditionalExpr),
    Assign(AssignExpr),
    Feed(FeedExpr),
    Comma(CommaExpr),
    Index(IndexExpr),
    Call(CallExpr),
});

/// Declares accessors for the first child of a type, or for all of them.
macro_rules! accessors {
    ($($node:ident { $($name:ident: $child:tt),* })*) => {
        $(impl $node { $(accessors!(@one $name $child);)* })*
    };
    (@one $name:ident [$child:ident]) => {
        pub fn $name(&self) -> impl Iterator<Item = $child> { self.children() }
    };
    (@one $name:ident $child:ident) => {
        pub fn $name(&self) -> Option<$child> { self.child() }
    };
}

accessors! {
    SourceFile { items: [TopLevel] }
    Declaration { ty: Type, enumeration: Enum, declarators: [Declarator] }
    ContextDeclaration { operands: [Expr], name: Name }
    Enum { members: [EnumMember] }
    EnumMember { name: Name, value: Literal }
    Variable { name: Name, size: ArraySize, initializer: Initializer, item_list: ItemList }
    ArraySize { value: Expr }
    Initializer { value: Expr }
    ItemList { items: [Item] }
    Item { operands: [Expr] }
    Function { name: Name, param_list: ParamList, body: Block }
    ParamList { params: [Param] }
    Param { ty: Type, name: Name }
    Block { statements: [Stmt] }
    LocalDeclaration { ty: Type, variables: [Variable] }
    IfStmt { condition: Expr }
    WhileStmt { condition: Expr, body: Stmt }
    ReturnStmt { value: Expr }
    ExprStmt { expr: Expr }
    ParenExpr { inner: Expr }
    CastExpr { ty: Type, operand: Expr }
    SizeofExpr { ty: Type }
    PrefixExpr { operand: Expr }
    PostfixExpr { operand: Expr }
    FeedExpr { operands: [Expr] }
    CommaExpr { operands: [Expr] }
    CallExpr { callee: NameRef, arg_list: ArgList }
    ArgList { args: [Expr] }
}

/// Declares an accessor for the first token of nodes that always have one.
macro_rules! first_token {
    ($name:ident: $($node:ident),*) => {$(
        impl $node {
            pub fn $name(&self) -> SyntaxToken {
                self.tokens().next().expect("the grammar makes this node only after a token")
            }
        }
    )*};
}

first_token!(word: Name, NameRef, Literal);
first_token!(keyword: ContextDeclaration);
first_token!(operator: AssignExpr);

/// Declares `operator` for nodes that always have one, and of which only its kind matters.
macro_rules! operator_kind {
    ($($node:ident),*) => {$(
        impl $node {
            pub fn operator(&self) -> SyntaxKind {
                self.first_word().expect("the grammar makes this node only after a token").0
            }
        }
    )*};
}

operator_kind!(PrefixExpr, PostfixExpr, BinaryExpr);

/// The first child of type `N` after exactly `n` separators.
fn in_stretch<N: AstNode<Kind = SyntaxKind>>(
    node: &impl AstNode<Kind = SyntaxKind>,
    separator: SyntaxKind,
    n: usize,
) -> Option<N> {
    let mut passed = 0;
    node.syntax().children_with_tokens().find_map(|element| {
        passed += usize::from(element.kind() == separator);
        element.into_node().filter(|_| passed == n).and_then(N::cast)
    })
}

impl Type {
    pub fn keyword(&self) -> Option<SyntaxKind> {
        self.tokens().map(|token| token.kind()).find(|kind| kind.is_type())
    }

    pub fn stars(&self) -> usize {
        self.tokens().filter(|token| token.kind() == SyntaxKind::Star).count()
    }
}

impl IfStmt {
    pub fn then_branch(&self) -> Option<Stmt> {
        in_stretch(self, SyntaxKind::ElseKw, 0)
    }

    pub fn else_branch(&self) -> Option<Stmt> {
        in_stretch(self, SyntaxKind::ElseKw, 1)
    }
}

impl ForStmt {
    /// C's `for (int i = 0; …)`, which is an error.
    pub fn declaration(&self) -> Option<LocalDeclaration> {
        in_stretch(self, SyntaxKind::Semicolon, 0)
    }

    pub fn start(&self) -> Option<Expr> {
        in_stretch(self, SyntaxKind::Semicolon, 0)
    }

    pub fn condition(&self) -> Option<Expr> {
        in_stretch(self, SyntaxKind::Semicolon, 1)
    }

    pub fn step(&self) -> Option<Expr> {
        in_stretch(self, SyntaxKind::Semicolon, 2)
    }

    pub fn body(&self) -> Option<Stmt> {
        self.children().nth(usize::from(self.declaration().is_some()))
    }
}

impl ConditionalExpr {
    pub fn condition(&self) -> Option<Expr> {
        self.child()
    }

    pub fn then_value(&self) -> Option<Expr> {
        let colon = self.token(SyntaxKind::Colon).map(|colon| colon.text_range().start());
        self.children::<Expr>().nth(1).filter(|value| colon.is_none_or(|at| value.range().end() <= at))
    }

    pub fn else_value(&self) -> Option<Expr> {
        in_stretch(self, SyntaxKind::Colon, 1)
    }
}

/// Declares `operands` for nodes whose left operand always exists.
macro_rules! two_operands {
    ($($node:ident),*) => {$(
        impl $node {
            pub fn operands(&self) -> (Option<Expr>, Option<Expr>) {
                let mut children = self.children();
                (children.next(), children.next())
            }
        }
    )*};
}

two_operands!(BinaryExpr, AssignExpr, IndexExpr);
