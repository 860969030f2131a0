//! Changes to globals that the second pass of `main` makes again.

use rustc_hash::FxHashSet;
use vm::fx::Entry;
use vm::ir::Operator;

use crate::diagnostics::Sink;
use crate::index::SymbolId;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::flow::Reach;
use crate::languages::fx::hir::{self, Def, ExprId, ExprKind, FunctionId, Module};

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    if let Some(main) = cx.module.entry(Entry::Main) {
        Pass { cx, sink, visited: FxHashSet::default(), settled: FxHashSet::default() }.function(main);
    }
}

struct Pass<'a> {
    cx: &'a Context<'a>,
    sink: &'a mut Sink,
    visited: FxHashSet<FunctionId>,
    /// The globals that have been set afresh, or reported.
    settled: FxHashSet<SymbolId>,
}

impl Pass<'_> {
    fn function(&mut self, function: FunctionId) {
        let module = self.cx.module;
        if !self.visited.insert(function) || module[function].is_broken {
            return;
        }
        for (id, expr) in module.exprs_of(function) {
            let (variable, builds_on_old) = match expr.kind {
                ExprKind::Step { target, .. } => (global(module, target), true),
                ExprKind::Assign([target, value]) => (global(module, target), self.builds_on(target, value)),
                // A column is fed in `main` to clear its cells, and a second time does no harm.
                ExprKind::Feed(context, _) if matches!(module[context], Def::Context(hir::Context::Column { .. })) => {
                    (None, false)
                }
                ExprKind::Feed(context, _) => (Some(context), !module.is_dictionary(context)),
                ExprKind::Reset(context) => (Some(context), false),
                _ => (None, false),
            };
            // Behind a test of a global, the author has seen to the second pass.
            let is_unguarded = self.cx.flow.reach_in_function(id) == Reach::Open;
            if let Some(variable) = variable.filter(|&it| self.settled.insert(it) && builds_on_old && is_unguarded) {
                let message =
                    format!("fxv runs `main` twice, so `{}` is changed twice; set it first", module.name(variable));
                self.sink.report(&codes::MAIN_RUNS_TWICE, expr.range, message);
            }
            if let Some(callee) = module.callee(expr).filter(|_| is_unguarded) {
                self.function(callee);
            }
        }
    }

    fn builds_on(&self, target: ExprId, value: ExprId) -> bool {
        let module = self.cx.module;
        let is_repeatable = matches!(module[module.unparenthesized(value)].kind, ExprKind::Binary(Operator::And | Operator::Or, pair, _)
            if pair.iter().any(|&it| self.cx.written(it) == self.cx.written(target)));
        !is_repeatable && module.subtree(value).any(|(id, _)| self.cx.written(id) == self.cx.written(target))
    }
}

/// The global that a target is, or is a cell of.
fn global(module: &Module, target: ExprId) -> Option<SymbolId> {
    let base = if let ExprKind::Index([base, _]) = module[module.unparenthesized(target)].kind { base } else { target };
    module.named(base).filter(|&it| !matches!(module[it], Def::Local { .. }))
}
