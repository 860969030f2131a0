//! Slips of the pen that C accepts as well: a stray `;`, one `=` too many or too few, and missing parentheses.

use syntax::{TextEdit, TextRange};
use vm::ir::{Comparison, Operator};

use crate::SymbolKind;
use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, FunctionId, Module, Stmt, StmtKind};
use crate::text::indentation_at;

pub(super) fn lint(cx: &Context, function: FunctionId, sink: &mut Sink) {
    cx.module[function].body.walk(&mut |statement| match &statement.kind {
        StmtKind::Expr(expr) => no_effect(cx, *expr, sink),
        StmtKind::If { condition, then, otherwise } => {
            assignment_as_condition(cx, *condition, sink);
            let last = otherwise.as_ref().unwrap_or(then);
            empty_body(cx, last, if otherwise.is_some() { "else" } else { "if" }, sink);
        }
        StmtKind::Block(list) => {
            for (statement, next) in list.iter().zip(list.iter().skip(1)) {
                empty_loop(cx, statement, next, sink);
            }
        }
        _ => {}
    });
    for (id, expr) in cx.module.exprs_of(function) {
        if let ExprKind::Binary(Operator::And | Operator::Or | Operator::Xor, operands, _) = expr.kind {
            comparison_under_mask(cx, id, operands, sink);
        }
    }
}

fn empty_body(cx: &Context, body: &Stmt, keyword: &str, sink: &mut Sink) {
    if cx.text(body.range) == ";" {
        let message = format!("this `;` ends the `{keyword}`, so what follows is not a part of it");
        sink.report(&codes::EMPTY_BODY, body.range, message).offer("Remove the `;`", [TextEdit::delete(body.range)]);
    }
}

/// A loop may do all its work in its head, so only the layout shows that more was meant.
fn empty_loop(cx: &Context, statement: &Stmt, next: &Stmt, sink: &mut Sink) {
    let StmtKind::Loop { body, .. } = &statement.kind else { return };
    if body.exprs.is_empty() {
        let indentation =
            |of: &Stmt| crate::format::column_after(0, indentation_at(cx.source.text(), of.range.start()));
        if cx.text(next.range).starts_with('{') || indentation(next) > indentation(statement) {
            empty_body(cx, body, if cx.text(statement.range).starts_with("for") { "for" } else { "while" }, sink);
        }
    }
}

fn no_effect(cx: &Context, id: ExprId, sink: &mut Sink) {
    let module = cx.module;
    if let ExprKind::Comma(list) = &module[id].kind {
        return list.iter().for_each(|&part| no_effect(cx, part, sink));
    }
    // A bare parameter is C's way to mark it as used.
    let is_parameter = module.named(id).is_some_and(|symbol| module.index[symbol].kind == SymbolKind::Parameter);
    if is_parameter || module[id].is_result || module.has_effects(id) {
        return;
    }
    let mut leftmost = std::iter::successors(Some(id), |&it| {
        matches!(module[it].kind, ExprKind::Binary(..) | ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Conditional(_))
            .then(|| module[it].kind.operands()[0])
    });
    let meant = leftmost.find_map(|it| match module[it].kind {
        ExprKind::Binary(Operator::Compare(Comparison::Equal), pair, _) if is_assignable(module, pair[0]) => {
            cx.operator_between(pair, "==")
        }
        _ => None,
    });
    let problem = sink.report(&codes::NO_EFFECT, module[id].range, "this computes a value, and does nothing with it");
    if let Some(operator) = meant {
        problem.message += "; did you mean `=`?";
        problem.offer("Write `=`", [TextEdit::replace(operator, "=")]);
    }
}

fn is_assignable(module: &Module, id: ExprId) -> bool {
    match module[id].kind {
        ExprKind::Name(symbol) => matches!(module[symbol], Def::Scalar { .. } | Def::Local { .. }),
        ref kind => matches!(kind, ExprKind::Index(_)),
    }
}

/// As in C, a second pair of parentheses says that the assignment is meant.
fn assignment_as_condition(cx: &Context, condition: ExprId, sink: &mut Sink) {
    let module = cx.module;
    // With a constant it is a constant condition, and the result of a call is often kept and tested at once.
    if let ExprKind::Assign(pair @ [_, value]) = module[condition].kind
        && module[value].constant.is_none()
        && !module.has_effects(value)
        && let Some(operator) = cx.operator_between(pair, "=")
    {
        let message = "this assigns, and then tests the value; did you mean `==`?";
        sink.report(&codes::ASSIGNMENT_AS_CONDITION, module[condition].range, message)
            .offer("Write `==`", [TextEdit::replace(operator, "==")]);
    }
}

/// `c & 0xe0 == 0x60`. Comparisons that are joined by `&` or `|`, or packed into bits, are left alone.
fn comparison_under_mask(cx: &Context, id: ExprId, [left, right]: [ExprId; 2], sink: &mut Sink) {
    let module = cx.module;
    let ExprKind::Binary(Operator::Compare(_), [mask, _], _) = module[right].kind else { return };
    let is_mask = module[mask].constant.is_some() || matches!(module[id].kind, ExprKind::Binary(Operator::And, ..));
    if is_mask && module.largest(left) > 1 {
        let meant = TextRange::new(module[left].range.start(), module[mask].range.end());
        let message = format!("a comparison binds before `&`, `|` and `^`, so `{}` comes first", cx.written(right));
        sink.report(&codes::OPERATOR_PRECEDENCE, module[id].range, message)
            .offer("Add parentheses", super::parenthesize(meant));
    }
}
