//! What compiles, but is probably not what was meant.

mod bytes;
mod flow;
mod formats;
mod habits;
mod names;

use syntax::easylogic::ast::{ExprId, ExprKind, Unit};
use syntax::easylogic::{Span, SyntaxKind};

use super::model::{Function, Model};
use super::sources::{Origins, Reports};
use crate::{Db, File};

struct Linter<'a> {
    db: &'a dyn Db,
    origins: &'a Origins,
    unit: &'a Unit,
    model: &'a Model,
    reports: &'a mut Reports,
}

pub(super) fn run(db: &dyn Db, root: File, origins: &Origins, unit: &Unit, model: &Model, reports: &mut Reports) {
    let mut linter = Linter { db, origins, unit, model, reports };
    for (id, expr) in (0..).map(ExprId).zip(&unit.exprs) {
        match expr.kind {
            ExprKind::Binary(operator, operands) if operator.is_comparison() => {
                linter.bit_operators(id, &operands);
                linter.character_in_cell(operands);
            }
            ExprKind::Chain(_, ref operands) => linter.bit_operators(id, operands),
            ExprKind::Assign(None, operands) => linter.character_in_cell(operands),
            ExprKind::Call { .. } => linter.call(id),
            _ => {}
        }
    }
    linter.continued_lines();
    linter.unknown_sizes();
    linter.functions();
    linter.unused_names();
    linter.unlisted_variables(root);
}

impl<'a> Linter<'a> {
    fn call(&mut self, id: ExprId) {
        let Some(function) = self.callee(id) else { return };
        if function.native == Some(vm::easylogic::Function::Diagnostics) {
            self.format(id);
        } else if function.native == Some(vm::easylogic::Function::Declared) {
            // Nothing is known of the units that it takes.
        } else if self.unit[id].kind.operands().iter().any(|&it| self.model[it].ty.shape().is_some()) {
            self.buffer_sizes(function, &self.model.bind(self.unit, function, id));
        }
    }

    fn callee(&self, call: ExprId) -> Option<&'a Function> {
        self.model[self.model[call].def?].function()
    }

    fn span(&self, expr: ExprId) -> Span {
        self.unit[expr].span
    }

    fn text(&self, expr: ExprId) -> &'a str {
        self.origins.text(self.db, self.span(expr))
    }

    /// Where the operator between two operands is, if the author wrote it there and not in a macro.
    fn operator_between(&self, left: ExprId, right: ExprId, kind: SyntaxKind) -> Option<syntax::TextRange> {
        let (left, right) = (self.span(left), self.span(right));
        let words = &self.origins.of(left).lexed(self.db).words;
        let word = words.get(words.partition_point(|word| word.range.start() < left.range.end()))?;
        (left.file == right.file && word.kind == kind && word.range.end() <= right.range.start()).then_some(word.range)
    }
}
