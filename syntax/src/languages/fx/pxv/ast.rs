//! Typed views of a project file's nodes.

use rowan::SyntaxToken;

use super::SyntaxKind;
use crate::AstNode;
use crate::ast::ast_nodes;

ast_nodes!(SourceFile, Line);

impl SourceFile {
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        self.children()
    }
}

impl Line {
    pub fn keyword(&self) -> SyntaxToken<SyntaxKind> {
        self.token(SyntaxKind::Keyword).expect("a line starts with its keyword")
    }

    pub fn value(&self) -> Option<SyntaxToken<SyntaxKind>> {
        self.token(SyntaxKind::Value)
    }
}
