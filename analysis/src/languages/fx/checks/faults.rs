//! Crashes and stray memory that can be seen without running anything.

use syntax::{TextEdit, TextRange, TextSize};

use super::Context;
use crate::diagnostics::Sink;
use crate::languages::fx::codes;
use crate::languages::fx::flow::Reach;
use crate::languages::fx::hir::{ExprId, ExprKind, Function, Module, Stmt, StmtKind};

/// fxv's instruction for `return`. It looks only at the last word of code, which may be an operand.
const RETURN_OPCODE: i32 = 10;

pub(super) fn check(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    for (id, expr) in module.all_exprs().filter(|&(id, _)| cx.flow.reach_in_function(id) != Reach::Never) {
        match expr.kind {
            ExprKind::Divide(_, operands) => match operands.map(|it| module[it].constant) {
                [_, Some(0)] => _ = sink.report(&codes::DIVISION_FAULT, expr.range, "this divides by zero"),
                [Some(i32::MIN), Some(-1)] => {
                    _ = sink.report(&codes::DIVISION_FAULT, expr.range, "this division overflows")
                }
                _ => {}
            },
            ExprKind::Index([base, index]) => index_outside(module, id, base, index, sink),
            ExprKind::Call(symbol, ref args) if args.is_empty() && module.is_value_used(id) => {
                let callee = module.callee(expr).map(|it| &module[it]);
                if callee.is_some_and(|it| it.evaluates_nothing && !it.is_broken) {
                    let message =
                        format!("`{}` evaluates nothing, so its value is a leftover one", module.name(symbol));
                    sink.report(&codes::STRAY_VALUE, expr.range, message);
                }
            }
            _ => {}
        }
    }
    module.functions.iter().filter(|it| !it.is_broken).for_each(|function| missing_return(module, function, sink));
}

fn index_outside(module: &Module, cell: ExprId, base: ExprId, index: ExprId, sink: &mut Sink) {
    let (Some((bytes, offset)), Some(index)) = (module.pointee(base), module[index].constant) else { return };
    let width = i64::from(module[cell].ty.width().bytes());
    let start = offset + i64::from(index) * width;
    if start < 0 || start + width > bytes as i64 {
        let message = format!(
            "cell {} is outside the array, whose last is {}",
            start.div_euclid(width),
            bytes as i64 / width - 1
        );
        sink.report(&codes::INDEX_OUTSIDE, module[cell].range, message);
    }
}

fn missing_return(module: &Module, function: &Function, sink: &mut Sink) {
    let Some(last) = last_compiled(&function.body).filter(|_| module.completes(&function.body)) else { return };
    let cause = match last.kind {
        StmtKind::Return(_) => "its code ends in a `return` that some path misses",
        StmtKind::Expr(expr) => match &module[last_evaluated(module, expr)] {
            it if matches!(&it.kind, ExprKind::Call(_, args) if args.len() == RETURN_OPCODE as usize) => {
                "it ends in a call with ten arguments"
            }
            it if matches!(it.kind, ExprKind::Number | ExprKind::Name(_)) && it.constant == Some(RETURN_OPCODE) => {
                "it ends in the value 10"
            }
            _ => return,
        },
        _ => return,
    };
    let message =
        format!("`{}` runs on into the next function: fxv adds no return, since {cause}", module.name(function.symbol));
    let brace = TextRange::new(function.range.end() - TextSize::of('}'), function.range.end());
    sink.report(&codes::MISSING_RETURN, last.range, message)
        .relate(brace, "write `return 0;` before this")
        .offer("Add `return 0;`", [TextEdit::insert(brace.start(), "return 0; ")]);
}

/// The statement that gives the last of a body's code. An `else`, even an empty one, has a jump.
fn last_compiled(statement: &Stmt) -> Option<&Stmt> {
    match &statement.kind {
        StmtKind::Block(list) => list.iter().rev().find_map(last_compiled),
        StmtKind::If { then, otherwise, .. } => last_compiled(otherwise.as_ref().unwrap_or(then)).or(Some(statement)),
        _ => Some(statement),
    }
}

fn last_evaluated(module: &Module, expr: ExprId) -> ExprId {
    std::iter::successors(Some(expr), |&it| module[it].kind.outcomes().last().copied()).last().unwrap_or(expr)
}
