//! Statements.

use syntax::TextEdit;
use syntax::easylogic::ast::{Case, Ident, Stmt, StmtKind};

use super::Checker;
use crate::diagnostics::codes::DUPLICATE_NAME;
use crate::languages::easylogic::codes::BAD_JUMP;
use crate::languages::easylogic::model::DefKind;

impl Checker<'_> {
    pub(super) fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Missing | StmtKind::Return(None) => {}
            StmtKind::Block(list) => self.block(stmt.span, |this| list.iter().for_each(|it| this.statement(it))),
            StmtKind::Declare(variables) => variables.iter().for_each(|&id| _ = self.declare_variable(id)),
            StmtKind::Expr(expr) => self.expression(*expr),
            StmtKind::Assert(condition) => self.number(*condition),
            StmtKind::Return(Some(value)) => self.returned(*value),
            StmtKind::Question(question) => self.question(*question),
            StmtKind::Label(name) => self.label(*name),
            StmtKind::Goto(name) => self.body.gotos.push(*name),
            StmtKind::If { condition, then, otherwise } => {
                self.number(*condition);
                [then].into_iter().chain(otherwise).for_each(|branch| self.statement(branch));
            }
            StmtKind::Loop(it) => self.block(stmt.span, |this| {
                it.start.iter().for_each(|start| this.statement(start));
                it.condition.into_iter().for_each(|condition| this.number(condition));
                it.step.into_iter().for_each(|step| this.expression(step));
                this.body.loops += 1;
                this.statement(&it.body);
                this.body.loops -= 1;
            }),
            StmtKind::Switch { value, cases } => {
                self.number(*value);
                self.case_labels(cases);
                self.body.switches += 1;
                cases.iter().for_each(|case| self.statement(&case.body));
                self.body.switches -= 1;
            }
            StmtKind::Break | StmtKind::Continue if self.body.loops > 0 => {}
            StmtKind::Break if self.body.switches > 0 => {
                let message = "`break` has no loop to leave; a case ends by itself";
                self.report(&BAD_JUMP, stmt.span, message)
                    .offer("Write `{}`", [TextEdit::replace(stmt.span.range, "{}")]);
            }
            StmtKind::Break | StmtKind::Continue => _ = self.report(&BAD_JUMP, stmt.span, "this is not within a loop"),
        }
    }

    fn label(&mut self, name: Ident) {
        let def = self.define(name, None, DefKind::Label);
        if let Some(earlier) = self.body.labels.insert(name.name, def) {
            self.report(&DUPLICATE_NAME, name.site, format!("there is a label `{}` already", self.name(name)));
            self.relate(earlier, "the other one is here");
        }
    }

    fn case_labels(&mut self, cases: &[Case]) {
        // The last value of each range, by its first.
        let mut taken = std::collections::BTreeMap::new();
        for &[first, last] in cases.iter().flat_map(|case| &case.labels) {
            let low = self.constant(first);
            let Some((low, high)) = low.zip(if last == first { low } else { self.constant(last) }) else { continue };
            let span = self.unit[first].span.cover(self.unit[last].span);
            match taken.range(..=high).next_back() {
                _ if low > high => _ = self.report(&BAD_JUMP, span, format!("no value is from {low} up to {high}")),
                Some((&start, &end)) if end >= low => {
                    self.report(&BAD_JUMP, span, format!("{} has a case already", low.max(start)));
                }
                _ => _ = taken.insert(low, high),
            }
        }
    }
}
