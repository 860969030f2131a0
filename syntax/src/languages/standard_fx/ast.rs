//! Typed views of Standard Fx's nodes.

use rowan::NodeOrToken;

use super::{SyntaxKind, SyntaxToken};
use crate::AstNode;
use crate::ast::{ast_enum, ast_nodes};

ast_nodes!(SourceFile, Pattern, Note, Field, Parameters, Body, Clause);

ast_enum!(Item { Import(Import), Global(Global), Operator(OperatorDefinition) });

ast_enum!(Expr {
    Chain(Chain),
    Postfix(Postfix),
    Literal(Literal),
    Name(NameRef),
    Object(Object),
    List(List),
    Function(Function),
    Paren(Paren),
});

ast_enum!(Suffix { Call(Arguments), Member(Member) });

/// A node with one name of its own.
pub trait Named: AstNode<Kind = SyntaxKind> {
    fn name(&self) -> Option<SyntaxToken> {
        self.token(SyntaxKind::Ident)
    }
}

impl Named for Import {}
impl Named for Global {}
impl Named for Pattern {}
impl Named for NameRef {}
impl Named for Object {}
impl Named for Field {}
impl Named for Member {}

impl SourceFile {
    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.children()
    }

    /// The file's expression, if the file is nothing else.
    pub fn expression(&self) -> Option<Expr> {
        self.child()
    }
}

impl Import {
    /// Whether it names a module of the standard library, rather than a file.
    pub fn is_standard(&self) -> bool {
        self.token(SyntaxKind::Dollar).is_some()
    }
}

impl Item {
    pub fn note(&self) -> Option<SyntaxToken> {
        self.child::<Note>()?.token(SyntaxKind::NoteText)
    }

    pub fn body(&self) -> Option<Expr> {
        self.child()
    }
}

impl OperatorDefinition {
    pub fn operator(&self) -> Option<SyntaxToken> {
        self.token(SyntaxKind::Operator)
    }

    /// The operand patterns: one for a prefix operator, and two for a binary one.
    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        self.children()
    }
}

/// An operator of a chain, and what follows it.
pub struct Link {
    pub operator: SyntaxToken,
    pub operand: Option<Expr>,
    pub is_prefix: bool,
}

impl Chain {
    /// `None` if the chain opens with a prefix operator.
    pub fn first(&self) -> Option<Expr> {
        self.0.first_child_or_token()?.into_node().and_then(Expr::cast)
    }

    pub fn links(&self) -> impl Iterator<Item = Link> {
        self.tokens().map(|operator| {
            let mut later = std::iter::successors(operator.next_sibling_or_token(), |it| it.next_sibling_or_token());
            let operand = later.find(|it| it.kind() != SyntaxKind::Whitespace).and_then(NodeOrToken::into_node);
            let is_prefix = operator.text_range().start() == self.range().start();
            Link { operator, operand: operand.and_then(Expr::cast), is_prefix }
        })
    }
}

impl Postfix {
    pub fn operand(&self) -> Option<Expr> {
        self.child()
    }

    pub fn suffixes(&self) -> impl Iterator<Item = Suffix> {
        self.children()
    }
}

impl Arguments {
    pub fn values(&self) -> impl Iterator<Item = Expr> {
        self.children()
    }

    /// The name that is called, if the callee is no more than that.
    pub fn callee(&self) -> Option<NameRef> {
        self.0.prev_sibling().and_then(NameRef::cast)
    }
}

impl NameRef {
    pub fn call(&self) -> Option<Arguments> {
        self.0.next_sibling().and_then(Arguments::cast)
    }
}

impl Object {
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.children()
    }
}

impl Field {
    pub fn value(&self) -> Option<Expr> {
        self.child()
    }
}

impl List {
    pub fn values(&self) -> impl Iterator<Item = Expr> {
        self.children()
    }
}

impl Function {
    pub fn parameters(&self) -> Vec<SyntaxToken> {
        let list = self.child::<Parameters>();
        list.iter().flat_map(AstNode::tokens).filter(|token| token.kind() == SyntaxKind::Ident).collect()
    }

    pub fn clauses(&self) -> Vec<Clause> {
        self.child::<Body>().iter().flat_map(AstNode::children).collect()
    }
}

impl Clause {
    pub fn guard(&self) -> Option<Expr> {
        self.token(SyntaxKind::Colon).and_then(|_| self.child())
    }

    pub fn result(&self) -> Option<Expr> {
        self.children().last()
    }
}

impl Paren {
    pub fn inner(&self) -> Option<Expr> {
        self.child()
    }
}
