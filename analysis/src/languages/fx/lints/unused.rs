//! Names that nothing uses, and statements that nothing reaches.

use syntax::fx::Habit;

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Module, Stmt, StmtKind};
use crate::{Access, SymbolKind};

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    if cx.is_whole() {
        names(cx.module, sink);
    }
    for function in cx.module.functions.iter().filter(|it| !it.is_broken) {
        function.body.walk(&mut |block| unreachable(cx.module, block, std::ptr::eq(block, &function.body), sink));
    }
}

fn names(module: &Module, sink: &mut Sink) {
    let mut is_used = vec![false; module.defs.len()];
    for reference in module.index.references.iter().filter(|it| it.access != Access::Define) {
        is_used[reference.symbol.0 as usize] = true;
    }
    for (id, symbol) in module.index.iter() {
        let is_imposed = symbol.has_fixed_name
            || (symbol.kind == SymbolKind::Parameter
                && symbol.container.is_some_and(|it| module.index[it].has_fixed_name));
        let is_excused = || symbol.name.starts_with('_') || Habit::is_type_word(&symbol.name);
        if let Some(definition) = symbol.definition.filter(|_| !is_used[id.0 as usize] && !is_imposed && !is_excused())
        {
            sink.report(&codes::UNUSED_NAME, definition.name, format!("`{}` is never used", symbol.name));
        }
    }
}

fn unreachable(module: &Module, block: &Stmt, is_body: bool, sink: &mut Sink) {
    let StmtKind::Block(list) = &block.kind else { return };
    // What follows `exit` does run under fxv's JIT.
    let ends = |it: &Stmt| !matches!(it.kind, StmtKind::Expr(_)) && !module.completes(it);
    let Some(end) = list.iter().position(ends) else { return };
    let rest: Vec<_> = list[end + 1..].iter().filter(|it| it.kind != StmtKind::Block(Vec::new())).collect();
    // A last `return` after a loop or an `if` is a habit that FX rewards.
    let is_precaution = is_body
        && matches!(rest[..], [Stmt { kind: StmtKind::Return(_), .. }])
        && !matches!(list[end].kind, StmtKind::Return(_));
    if let (Some(first), Some(last), false) = (rest.first(), rest.last(), is_precaution) {
        sink.report(&codes::UNREACHABLE_CODE, first.range.cover(last.range), "this is never reached")
            .relate(list[end].range, "nothing gets past this");
    }
}
