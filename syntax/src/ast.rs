//! Typed views of tree nodes. Every accessor is optional, because code may be half typed.

use rowan::{Language, SyntaxNode, SyntaxToken, TextRange};

use crate::Kind;

pub trait AstNode: Sized {
    type Kind: Kind;

    fn cast(node: SyntaxNode<Self::Kind>) -> Option<Self>;
    fn syntax(&self) -> &SyntaxNode<Self::Kind>;

    fn range(&self) -> TextRange {
        self.syntax().text_range()
    }

    fn child<N: AstNode<Kind = Self::Kind>>(&self) -> Option<N> {
        self.syntax().children().find_map(N::cast)
    }

    fn children<N: AstNode<Kind = Self::Kind>>(&self) -> impl Iterator<Item = N> {
        self.syntax().children().filter_map(N::cast)
    }

    /// The node's own tokens, without trivia.
    fn tokens(&self) -> impl Iterator<Item = SyntaxToken<Self::Kind>> {
        let elements = self.syntax().children_with_tokens();
        elements.filter_map(|element| element.into_token()).filter(|token| !token.kind().is_trivia())
    }

    /// The kind and text of the first of [`Self::tokens`]. Unlike that, it allocates nothing.
    fn first_word(&self) -> Option<(Self::Kind, &str)> {
        let tokens = self.syntax().green().children().filter_map(|child| child.into_token());
        tokens.map(|token| (Self::Kind::kind_from_raw(token.kind()), token.text())).find(|(kind, _)| !kind.is_trivia())
    }

    fn token(&self, kind: Self::Kind) -> Option<SyntaxToken<Self::Kind>> {
        self.tokens().find(|token| token.kind() == kind)
    }
}

/// Declares a view for each named kind of the `SyntaxKind` in scope.
macro_rules! ast_nodes {
    ($($name:ident),* $(,)?) => {$(
        #[derive(Debug, Clone, PartialEq, Eq)]
        pub struct $name(rowan::SyntaxNode<SyntaxKind>);

        impl $crate::AstNode for $name {
            type Kind = SyntaxKind;

            fn cast(node: rowan::SyntaxNode<SyntaxKind>) -> Option<Self> {
                (node.kind() == SyntaxKind::$name).then_some(Self(node))
            }

            fn syntax(&self) -> &rowan::SyntaxNode<SyntaxKind> {
                &self.0
            }
        }
    )*};
}

/// Declares a choice between views, and the views themselves.
macro_rules! ast_enum {
    ($name:ident { $($variant:ident($node:ident)),* $(,)? }) => {
        $crate::ast::ast_nodes!($($node),*);

        #[derive(Debug, Clone, PartialEq, Eq)]
        pub enum $name { $($variant($node)),* }

        impl $crate::AstNode for $name {
            type Kind = SyntaxKind;

            fn cast(node: rowan::SyntaxNode<SyntaxKind>) -> Option<Self> {
                match node.kind() {
                    $(SyntaxKind::$node => Some(Self::$variant($node(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &rowan::SyntaxNode<SyntaxKind> {
                match self { $(Self::$variant(it) => &it.0),* }
            }
        }
    };
}

pub(crate) use {ast_enum, ast_nodes};
