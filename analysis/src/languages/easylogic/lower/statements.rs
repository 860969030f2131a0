//! Statements.

use syntax::easylogic::ast::{Case, ExprId, Ident, Loop, Stmt, StmtKind, Storage};
use vm::easylogic::Function as Native;
use vm::ir::{self, Comparison, Expr, LabelId, Operator, Site};

use super::expressions::is_zero;
use super::{FRAME, Home, Lowerer, evaluate, guard, offset};
use crate::languages::easylogic::model::{DefId, Ty};

/// The labels that the author names are even, and the others odd.
fn named(label: Ident) -> LabelId {
    LabelId(2 * label.name.index() as u32)
}

fn jump_if(condition: Expr, label: LabelId, site: Site) -> ir::Stmt {
    let then = vec![ir::Stmt { site, kind: ir::StmtKind::Goto(label) }];
    ir::Stmt { site, kind: ir::StmtKind::If { condition, then, otherwise: Vec::new() } }
}

impl Lowerer<'_> {
    pub(super) fn statement(&mut self, stmt: &Stmt, out: &mut Vec<ir::Stmt>) {
        let (site, depth) = (self.site(stmt.span), self.frame.depth);
        self.frame.temporaries_in_use = 0;
        let jump = |this: &Self, which: usize| this.frame.loops.last().map(|labels| ir::StmtKind::Goto(labels[which]));
        let last = match &stmt.kind {
            StmtKind::Missing | StmtKind::Question(_) => None,
            StmtKind::Declare(variables) => {
                return variables.iter().for_each(|id| self.declare(self.model.declared[id], out));
            }
            StmtKind::Block(list) => {
                list.iter().for_each(|stmt| self.statement(stmt, out));
                None
            }
            StmtKind::Expr(expr) => Some(ir::StmtKind::Eval(self.effect(*expr))),
            StmtKind::Assert(condition) => {
                Some(ir::StmtKind::Eval(guard(is_zero(self.condition(*condition)), 1, Native::FailedAssertion, site)))
            }
            StmtKind::Return(value) => Some(ir::StmtKind::Return(value.map_or(Expr::Number(0), |it| self.value(it)))),
            StmtKind::Label(label) => Some(ir::StmtKind::Label(named(*label))),
            StmtKind::Goto(label) => Some(ir::StmtKind::Goto(named(*label))),
            StmtKind::Break => jump(self, 0),
            StmtKind::Continue => jump(self, 1),
            StmtKind::If { condition, then, otherwise } => {
                let (condition, then) = (self.condition(*condition), self.body(then));
                let otherwise = otherwise.as_ref().map(|it| self.body(it)).unwrap_or_default();
                Some(ir::StmtKind::If { condition, then, otherwise })
            }
            StmtKind::Loop(it) => Some(ir::StmtKind::Label(self.repeat(it, site, out))),
            StmtKind::Switch { value, cases } => Some(ir::StmtKind::Label(self.switch(*value, cases, site, out))),
        };
        out.extend(last.map(|kind| ir::Stmt { site, kind }));
        self.frame.depth = depth;
    }

    fn body(&mut self, stmt: &Stmt) -> Vec<ir::Stmt> {
        let mut body = Vec::new();
        self.statement(stmt, &mut body);
        body
    }

    fn label(&mut self) -> LabelId {
        self.frame.labels += 1;
        LabelId(2 * self.frame.labels - 1)
    }

    fn declare(&mut self, def: DefId, out: &mut Vec<ir::Stmt>) {
        let Some(variable) = self.model[def].variable().filter(|it| self.unit[it.id].storage == Storage::Plain) else {
            return;
        };
        let (written, is_number) = (&self.unit[variable.id], matches!(variable.ty, Ty::Cell));
        let site = self.site(written.name.site);
        let check = self.reserve(variable.cells, site);
        let (distance, depth) = (-(self.frame.depth as i32), self.frame.depth);
        let home = if is_number && !variable.is_addressed {
            Home::Register(self.local(self.name(def)))
        } else {
            out.push(check);
            Home::Frame(distance)
        };
        self.homes.insert(def, home);
        if is_number {
            self.frame.being_initialized = Some(def);
            let value = written.value.map_or(Expr::Number(0), |value| self.value(value));
            (self.frame.being_initialized, self.frame.depth) = (None, depth);
            return out.push(evaluate(site, self.write(&self.place_at(home), value, site)));
        }
        let (given, at) = (variable.initial.len() as i32, |cell| offset(Expr::Get(FRAME), distance + cell));
        let mut native = |native: Native, args| out.push(evaluate(site, Expr::Native(native.native(), site, args)));
        if given > 0 {
            native(Native::Copy, vec![at(0), Expr::Number(self.images[&def]), Expr::Number(given)]);
        }
        if given < variable.cells as i32 {
            native(Native::Clear, vec![at(given), Expr::Number(variable.cells as i32 - given)]);
        }
    }

    /// Gives the label that must follow.
    fn repeat(&mut self, it: &Loop, site: Site, out: &mut Vec<ir::Stmt>) -> LabelId {
        it.start.iter().for_each(|start| self.statement(start, out));
        let [end, next] = [self.label(), self.label()];
        self.frame.loops.push([end, next]);
        let mut body = self.body(&it.body);
        self.frame.loops.pop();
        body.push(ir::Stmt { site, kind: ir::StmtKind::Label(next) });
        body.extend(it.step.map(|step| evaluate(site, self.effect(step))));
        let mut condition = it.condition.map_or(Expr::Number(1), |condition| self.condition(condition));
        if !it.tests_first {
            body.push(jump_if(is_zero(std::mem::replace(&mut condition, Expr::Number(1))), end, site));
        }
        out.push(ir::Stmt { site, kind: ir::StmtKind::While { condition, body } });
        end
    }

    /// Gives the label that must follow.
    fn switch(&mut self, value: ExprId, cases: &[Case], site: Site, out: &mut Vec<ir::Stmt>) -> LabelId {
        let value = self.value(value);
        let ((set, value), end) = (self.keep(value), self.label());
        out.push(evaluate(site, set));
        let labels = Vec::from_iter(cases.iter().map(|_| self.label()));
        for (case, &label) in cases.iter().zip(&labels) {
            for &[first, last] in &case.labels {
                let mut is =
                    |comparison, bound| Expr::binary(Operator::Compare(comparison), value.clone(), self.value(bound));
                let matches = match first == last {
                    true => is(Comparison::Equal, first),
                    false => {
                        Expr::And([is(Comparison::GreaterOrEqual, first), is(Comparison::LessOrEqual, last)].into())
                    }
                };
                out.push(jump_if(matches, label, site));
            }
        }
        let default = cases.iter().position(|case| case.labels.is_empty()).map_or(end, |at| labels[at]);
        out.push(ir::Stmt { site, kind: ir::StmtKind::Goto(default) });
        for (case, label) in cases.iter().zip(labels) {
            out.push(ir::Stmt { site, kind: ir::StmtKind::Label(label) });
            self.statement(&case.body, out);
            out.push(ir::Stmt { site, kind: ir::StmtKind::Goto(end) });
        }
        end
    }
}
