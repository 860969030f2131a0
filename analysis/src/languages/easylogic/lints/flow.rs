//! Follows the statements of each function.

use rustc_hash::FxHashSet;
use syntax::TextEdit;
use syntax::easylogic::ast::{ExprId, ExprKind, Loop, Stmt, StmtKind};
use syntax::easylogic::{Span, SyntaxKind};

use super::Linter;
use crate::diagnostics::codes::UNREACHABLE_CODE;
use crate::languages::easylogic::codes::{ASSIGNMENT_AS_TEST, IDLE_STATEMENT, NO_RESULT};
use crate::languages::easylogic::model::Ty;

#[derive(Default)]
struct Flow {
    gives_value: bool,
    bare_returns: Vec<Span>,
    loops: u32,
    /// Whether the innermost loop has a `break`, and a `continue`.
    jumps: [bool; 2],
    /// The calls whose results are dropped.
    dropped: FxHashSet<ExprId>,
}

impl Linter<'_> {
    pub(super) fn functions(&mut self) {
        let (mut flow, mut without_result) = (Flow::default(), FxHashSet::default());
        for (id, def) in self.model.iter() {
            let Some(body) = def.function().and_then(|it| self.unit[it.definition?].body.as_ref()) else { continue };
            flow = Flow { dropped: flow.dropped, ..Flow::default() };
            let (completes, name) = (self.completes(body, &mut flow), &self.unit.names[def.name.name]);
            if !flow.gives_value {
                without_result.insert(id);
            } else if Some(id) != self.model.main {
                for &span in &flow.bare_returns {
                    self.reports.report(&NO_RESULT, span, format!("`{name}` gives a value elsewhere, but none here"));
                }
                if completes {
                    self.reports.report(
                        &NO_RESULT,
                        def.name.site,
                        format!("`{name}` can come to its end without giving a value"),
                    );
                }
            }
        }
        for (id, expr) in (0..).map(ExprId).zip(&self.unit.exprs) {
            if let ExprKind::Call { callee, .. } = expr.kind
                && self.model[id].def.is_some_and(|def| without_result.contains(&def))
                && !flow.dropped.contains(&id)
            {
                self.reports.report(
                    &NO_RESULT,
                    expr.span,
                    format!("`{}` gives no value", &self.unit.names[callee.name]),
                );
            }
        }
    }

    /// Whether what follows the statement can be reached from its start.
    fn completes(&mut self, stmt: &Stmt, flow: &mut Flow) -> bool {
        match &stmt.kind {
            StmtKind::Block(list) => return self.block(list, flow),
            StmtKind::Loop(it) => return self.repeats(it, stmt.span, flow),
            StmtKind::If { condition, then, otherwise } => {
                self.test(*condition);
                return self.completes(then, flow) | otherwise.as_ref().is_none_or(|it| self.completes(it, flow));
            }
            StmtKind::Switch { cases, .. } => {
                if flow.loops > 0 {
                    self.breaks_in_cases(cases);
                }
                let has_default = cases.iter().any(|case| case.labels.is_empty());
                return cases.iter().fold(!has_default, |any, case| self.completes(&case.body, flow) | any);
            }
            StmtKind::Expr(expr) => self.dropped(*expr, flow),
            StmtKind::Return(None) => flow.bare_returns.push(stmt.span),
            StmtKind::Return(Some(_)) => flow.gives_value = true,
            StmtKind::Break => flow.jumps[0] = true,
            StmtKind::Continue => flow.jumps[1] = true,
            _ => {}
        }
        !matches!(stmt.kind, StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Goto(_))
    }

    fn block(&mut self, list: &[Stmt], flow: &mut Flow) -> bool {
        let (mut is_reached, mut dead) = (true, Vec::<Span>::new());
        let (mut was_dead, mut is_after_switch) = (false, false);
        for stmt in list.iter().filter(|it| !matches!(it.kind, StmtKind::Question(_) | StmtKind::Missing)) {
            is_reached |= matches!(stmt.kind, StmtKind::Label(_));
            match dead.last_mut() {
                // Pawn does not look into a `switch` or a loop, and asks for this `return`.
                _ if is_after_switch && !is_reached && matches!(stmt.kind, StmtKind::Return(_)) => continue,
                Some(run) if was_dead && !is_reached => *run = run.cover(stmt.span),
                _ => dead.extend((!is_reached).then_some(stmt.span)),
            }
            was_dead = !is_reached;
            is_after_switch = matches!(stmt.kind, StmtKind::Switch { .. } | StmtKind::Loop(_));
            is_reached &= self.completes(stmt, flow);
        }
        dead.into_iter().for_each(|span| _ = self.reports.report(&UNREACHABLE_CODE, span, "this is never reached"));
        is_reached
    }

    fn repeats(&mut self, it: &Loop, span: Span, flow: &mut Flow) -> bool {
        it.start.iter().for_each(|start| _ = self.completes(start, flow));
        it.step.into_iter().for_each(|step| self.dropped(step, flow));
        if let Some(condition) = it.condition {
            self.test(condition);
            self.counted_loop(condition, span);
        }
        let outer = std::mem::take(&mut flow.jumps);
        flow.loops += 1;
        let completes = self.completes(&it.body, flow);
        flow.loops -= 1;
        let [breaks, continues] = std::mem::replace(&mut flow.jumps, outer);
        let can_fail = it.condition.is_some_and(|it| self.model[it].constant.is_none_or(|value| value == 0));
        breaks || (can_fail && (it.tests_first || completes || continues))
    }

    fn test(&mut self, condition: ExprId) {
        let ExprKind::Assign(None, [target, value]) = self.unit[condition].kind else { return };
        let operator = self.operator_between(target, value, SyntaxKind::Eq);
        let diagnostic =
            self.reports.report(&ASSIGNMENT_AS_TEST, self.unit[condition].span, "this assigns; `==` compares");
        operator.into_iter().for_each(|it| _ = diagnostic.offer("Write `==`", [TextEdit::replace(it, "==")]));
    }

    fn dropped(&mut self, expr: ExprId, flow: &mut Flow) {
        let (expr, facts) = (self.unit.bare(expr), &self.model[expr]);
        match &self.unit[expr].kind {
            ExprKind::Call { .. } => _ = flow.dropped.insert(expr),
            // `for (i; …)` is a habit that does no harm, and a macro that is switched off may leave a constant.
            ExprKind::Name(_) | ExprKind::Number(_) => {}
            kind if !facts.has_effects && !matches!(facts.ty, Ty::Unknown) => {
                let operator = if let &ExprKind::Binary(it @ SyntaxKind::EqEq, [left, right]) = kind {
                    self.operator_between(left, right, it).filter(|_| self.model[left].is_place)
                } else {
                    None
                };
                let diagnostic = self.reports.report(&IDLE_STATEMENT, self.unit[expr].span, "this has no effect");
                operator.into_iter().for_each(|it| _ = diagnostic.offer("Write `=`", [TextEdit::replace(it, "=")]));
            }
            ExprKind::Comma(list) => list.iter().for_each(|&it| self.dropped(it, flow)),
            ExprKind::Conditional([_, arms @ ..]) => flow.dropped.extend(arms.map(|arm| self.unit.bare(arm))),
            _ => {}
        }
    }
}
