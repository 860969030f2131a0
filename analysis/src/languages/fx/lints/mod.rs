//! What fxv accepts, but does not do as its author would expect.

mod columns;
mod conditions;
mod fields;
mod indexes;
mod jit;
mod kinds;
mod lists;
mod locals;
mod main_twice;
mod rates;
mod slips;
mod tokens;
mod traps;
mod unused;
mod wiring;

use syntax::{TextEdit, TextRange};

use super::Role;
use super::checks::Context;
use crate::diagnostics::Sink;

pub(super) fn run(cx: &Context, sink: &mut Sink) {
    tokens::lint(cx, sink);
    lists::lint(cx, sink);
    for function in cx.module.function_ids().filter(|&it| !cx.module[it].is_broken) {
        traps::lint(cx, function, sink);
        slips::lint(cx, function, sink);
        conditions::lint(cx, function, sink);
        locals::lint(cx, function, sink);
        jit::lint_function(cx, function, sink);
    }
    jit::lint_drives(cx, sink);
    main_twice::lint(cx, sink);
    unused::lint(cx, sink);
    kinds::lint(cx, sink);
    if cx.is_whole() {
        indexes::lint(cx, sink);
    }
    if cx.module.role == Role::Model && cx.has_all_drives() {
        columns::lint(cx, sink);
    }
    if let Some(plan) = cx.wiring {
        wiring::lint(cx, plan, sink);
        fields::lint(cx, plan, sink);
        if cx.has_all_drives() {
            rates::lint(cx, plan, sink);
        }
    }
}

fn parenthesize(range: TextRange) -> [TextEdit; 2] {
    [TextEdit::insert(range.start(), "("), TextEdit::insert(range.end(), ")")]
}
