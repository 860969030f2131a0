//! A walk over a file that knows which parameters are in sight.

use rustc_hash::FxHashMap;
use syntax::standard_fx::ast::Function;
use syntax::standard_fx::words::squeeze;
use syntax::standard_fx::{SyntaxNode, SyntaxToken};
use syntax::{AstNode, WalkEvent};

/// The parameters of each function around a node, the innermost last.
#[derive(Default)]
pub(super) struct Locals(Vec<FxHashMap<String, SyntaxToken>>);

impl Locals {
    /// Finds a parameter of the innermost function. Outer ones do not count, as there are no closures.
    pub(super) fn parameter(&self, name: &str) -> Option<&SyntaxToken> {
        self.0.last()?.get(name)
    }

    pub(super) fn outer_parameter(&self, name: &str) -> Option<&SyntaxToken> {
        self.0.iter().rev().skip(1).find_map(|parameters| parameters.get(name))
    }

    pub(super) fn names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.0.last().into_iter().flat_map(|it| it.keys().map(String::as_str)));
        names.sort_unstable();
        names
    }
}

pub(super) fn walk(root: &SyntaxNode, mut visit: impl FnMut(SyntaxNode, &Locals)) {
    let mut locals = Locals::default();
    for event in root.preorder() {
        match event {
            WalkEvent::Enter(node) => {
                let by_name =
                    |it: Function| it.parameters().into_iter().rev().map(|it| (squeeze(it.text()), it)).collect();
                locals.0.extend(Function::cast(node.clone()).map(by_name));
                visit(node, &locals);
            }
            WalkEvent::Leave(node) => _ = Function::cast(node).and_then(|_| locals.0.pop()),
        }
    }
}
