//! Computed indexes that leave their array.

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, ExprKind};

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    for (&cell, reached) in &cx.drives.stray_cells {
        // A constant index is an error.
        if let ExprKind::Index([base, index]) = module[cell].kind
            && let Some(symbol) = module.named(base).filter(|_| module[index].constant.is_none())
            && let Def::Array(array) = &module[symbol]
        {
            let (name, last) = (module.name(symbol), array.length - 1);
            let message = format!("this index can reach {reached}, but the cells of `{name}` are 0 to {last}");
            let problem = sink.report(&codes::LATENT_INDEX_OUTSIDE, module[cell].range, message);
            if let Some(definition) = module.index[symbol].definition {
                problem.relate(definition.name, "the array");
            }
        }
    }
}
