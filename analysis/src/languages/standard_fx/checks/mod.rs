//! The diagnostics of a program's files.

mod definitions;
mod expressions;
mod names;
mod syntax_errors;

use rustc_hash::FxHashSet;
use syntax::standard_fx::ast::{Arguments, Expr, Member};
use syntax::{AstNode, TextRange};

use super::scope::{Scope, scope};
use super::walk::walk;
use crate::diagnostics::{Code, Diagnostic, Finding, Sink};
use crate::{Db, File};

struct Checker<'db> {
    db: &'db dyn Db,
    file: File,
    text: &'db str,
    scope: &'db Scope,
    sink: Sink,
}

#[salsa::tracked(returns(deref))]
pub(super) fn findings(db: &dyn Db, root: File) -> Vec<Finding> {
    let (scope, mut findings) = (scope(db, root), Vec::new());
    for &file in &scope.files {
        let mut checker = Checker { db, file, text: file.text(db), scope, sink: Sink::default() };
        checker.check(file == root);
        findings.extend(checker.sink.0.into_iter().map(|diagnostic| Finding { file, diagnostic }));
    }
    findings
}

impl Checker<'_> {
    fn check(&mut self, is_root: bool) {
        let root = super::source_file(self.db, self.file);
        self.imports();
        self.definitions(is_root);
        walk(root.syntax(), |node, locals| match Expr::cast(node.clone()) {
            Some(Expr::Name(name)) => _ = self.name(&name, locals),
            Some(Expr::Chain(chain)) => self.chain(&chain),
            Some(Expr::Function(function)) => self.function(&function),
            Some(Expr::Object(object)) => self.object(&object),
            Some(_) => {}
            None => {
                Arguments::cast(node.clone()).and_then(|call| self.call(&call, locals));
                Member::cast(node).and_then(|member| self.member(&member));
            }
        });
        self.drop_guesses_about_broken_items(&root);
        self.syntax_errors();
    }

    fn drop_guesses_about_broken_items(&mut self, root: &syntax::standard_fx::ast::SourceFile) {
        let starts = Vec::from_iter(root.items().map(|item| item.range().start()));
        let item_at = |range: TextRange| starts.partition_point(|&start| start <= range.start());
        let broken = FxHashSet::from_iter(super::parse(self.db, self.file).errors().iter().map(|it| item_at(it.range)));
        self.sink.0.retain(|it| !broken.contains(&item_at(it.range)));
    }

    fn report(&mut self, code: &'static Code, range: TextRange, message: impl Into<String>) -> &mut Diagnostic {
        self.sink.report(code, range, message)
    }
}
