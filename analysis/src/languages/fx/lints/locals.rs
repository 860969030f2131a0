//! Locals that are read before they are written.

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, FunctionId, Module, Stmt, StmtKind};

/// One bit for each local. fxv's JIT refuses far fewer, and the rest count as written.
type Locals = u128;

pub(super) fn lint(cx: &Context, function: FunctionId, sink: &mut Sink) {
    let module = cx.module;
    let (exprs, function) = (module.exprs_of(function), &module[function]);
    let (mut mentions, mut writes) = (Vec::new(), Vec::new());
    for (id, expr) in exprs {
        match expr.kind {
            ExprKind::Name(symbol) if matches!(module[symbol], Def::Local { .. }) => {
                mentions.push((id, bit(module, id)))
            }
            _ => writes.extend(module.target(expr).map(|target| (id, bit(module, target)))),
        }
    }
    let parameters = Locals::MAX.checked_shl(function.parameters as u32).map_or(Locals::MAX, |it| !it);
    Walker { module, sink, reported: 0, mentions, writes }
        .statement(&function.body, State { written: parameters, in_later_turn: 0 });
}

fn bit(module: &Module, expr: ExprId) -> Locals {
    match module.named(expr).map(|symbol| &module[symbol]) {
        Some(Def::Local { slot, .. }) => Locals::checked_shl(1, *slot).unwrap_or(0),
        _ => 0,
    }
}

/// The locals of those `uses` that lie in a statement.
fn within(uses: &[(ExprId, Locals)], statement: &Stmt) -> Locals {
    let [start, end] =
        [statement.exprs.start, statement.exprs.end].map(|at| uses.partition_point(|&(id, _)| id < ExprId(at)));
    uses[start..end].iter().fold(0, |all, (_, local)| all | local)
}

#[derive(Clone, Copy)]
struct State {
    /// On any path. A local that some path misses is often guarded in ways that cannot be seen here.
    written: Locals,
    /// Written further down the loops around this place, which excuses a read under a condition.
    in_later_turn: Locals,
}

impl State {
    fn conditional(self) -> Self {
        Self { written: self.written | self.in_later_turn, ..self }
    }
}

struct Walker<'a> {
    module: &'a Module,
    sink: &'a mut Sink,
    reported: Locals,
    /// The expressions that name a local, and those that write to one, in order.
    mentions: Vec<(ExprId, Locals)>,
    writes: Vec<(ExprId, Locals)>,
}

impl Walker<'_> {
    /// Gives the locals that it writes, on any path that goes on after it.
    fn statement(&mut self, statement: &Stmt, mut state: State) -> Locals {
        let before = state.written;
        // Most statements name only locals that are written already.
        if within(&self.mentions, statement) & !before == 0 {
            return 0;
        }
        match &statement.kind {
            StmtKind::Expr(expr) => return self.expression(*expr, state),
            StmtKind::Return(value) => _ = value.map(|it| self.expression(it, state)),
            StmtKind::Block(list) => list.iter().for_each(|it| state.written |= self.statement(it, state)),
            StmtKind::If { condition, .. } => {
                state.written |= self.expression(*condition, state);
                let inside = state.conditional();
                for branch in statement.children() {
                    let written = self.statement(branch, inside);
                    state.written |=
                        if self.module.completes(branch) { written | within(&self.writes, branch) } else { 0 };
                }
            }
            StmtKind::Loop { start, condition, step, body } => {
                start.iter().for_each(|&it| state.written |= self.expression(it, state));
                state.in_later_turn |= within(&self.writes, statement);
                state.written |= self.expression(*condition, state);
                state.written |= self.statement(body, state);
                step.iter().for_each(|&it| state.written |= self.expression(it, state));
                state.written |= within(&self.writes, statement);
            }
        }
        state.written & !before
    }

    fn expression(&mut self, id: ExprId, state: State) -> Locals {
        let expr = &self.module[id];
        match expr.kind {
            ExprKind::Name(symbol) if bit(self.module, id) & !(state.written | self.reported) != 0 => {
                self.reported |= bit(self.module, id);
                let message = format!(
                    "`{}` is read before it is written, so in fxv it holds stray memory",
                    self.module.name(symbol)
                );
                self.sink.report(&codes::UNINITIALIZED_LOCAL, expr.range, message);
                0
            }
            ExprKind::Assign([target, value]) if self.module.named(target).is_some() => {
                self.expression(value, state) | bit(self.module, target)
            }
            _ => {
                let is_lazy = matches!(expr.kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Conditional(_));
                expr.kind.operands().iter().enumerate().fold(0, |written, (position, &operand)| {
                    let state = State { written: state.written | written, ..state };
                    written
                        | self.expression(operand, if is_lazy && position > 0 { state.conditional() } else { state })
                })
            }
        }
    }
}
