//! Expressions that look like C and mean something else.

use syntax::TextEdit;
use syntax::fx::Habit;
use vm::ir::{Comparison, Operator, Width};

use crate::diagnostics::Sink;
use crate::index::SymbolId;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{self, Def, ExprId, ExprKind, FunctionId, Scaling, Ty, Usage};
use crate::text::count;

const SHORT_POINTER: Ty = Ty::Pointer(Width::Half, 0);

pub(super) fn lint(cx: &Context, function: FunctionId, sink: &mut Sink) {
    for (id, expr) in cx.module.exprs_of(function) {
        match expr.kind {
            ExprKind::Cast(operand) => cast(cx, id, operand, sink),
            ExprKind::And(_) | ExprKind::Or(_) => logical(cx, id, sink),
            ExprKind::Binary(operator @ (Operator::Add | Operator::Subtract), pair, scaling) => {
                sum(cx, id, operator, pair, scaling, sink);
            }
            ExprKind::Step { target, amount, .. } => step(cx, id, target, amount, sink),
            ExprKind::Reset(context) => reset(cx, id, context, sink),
            ExprKind::Call(_, ref args) => argument_count(cx, id, args.len(), sink),
            _ => {}
        }
    }
}

fn cast(cx: &Context, id: ExprId, operand: ExprId, sink: &mut Sink) {
    let (module, mask) = (cx.module, cx.module[id].ty.width().mask());
    if module.is_narrow(id) && module.largest(operand) > mask && module.is_value_used(id) && module.kept_bits(id) > mask
    {
        sink.report(
            &codes::CAST_KEEPS_BITS,
            module[id].range,
            format!("a cast changes no bits; write `& {mask:#x}` to truncate"),
        )
        .offer_text(&format!("({} & {mask:#x})", cx.written(operand)));
    }
}

fn logical(cx: &Context, id: ExprId, sink: &mut Sink) {
    let (module, expr) = (cx.module, &cx.module[id]);
    let mut outer =
        std::iter::successors(Some(id), |&it| module[it].parent.filter(|&up| module[up].kind.outcomes().contains(&it)));
    let user = outer.clone().last().and_then(|top| module[top].parent).map(|parent| &module[parent].kind);
    let is_tested = matches!(user, Some(ExprKind::Binary(Operator::Compare(Comparison::Equal | Comparison::NotEqual), pair, _))
        if pair.iter().any(|&it| module[it].constant == Some(0)));
    if is_tested
        || module.largest(id) <= 1
        || outer.any(|it| it != id && matches!(module[it].kind, ExprKind::And(_) | ExprKind::Or(_)))
    {
        return;
    }
    let is_counted =
        |call: &hir::Expr| call.usage == Usage::Number && module.callee(call) == Some(module.function_of(id));
    if expr.usage == Usage::Number || (expr.usage == Usage::Returned && module.exprs.iter().any(is_counted)) {
        let operator = if matches!(expr.kind, ExprKind::And(_)) { "&&" } else { "||" };
        sink.report(
            &codes::LOGICAL_AS_NUMBER,
            expr.range,
            format!("`{operator}` is worth one of its operands, not 0 or 1"),
        )
        .offer("Compare it with 0", [TextEdit::replace(expr.range, format!("({}) != 0", cx.written(id)))]);
    }
}

fn sum(cx: &Context, id: ExprId, operator: Operator, [left, right]: [ExprId; 2], scaling: Scaling, sink: &mut Sink) {
    let (module, range) = (cx.module, cx.module[id].range);
    let is_first_of_chain = !matches!(module[module.unparenthesized(left)].kind, ExprKind::Binary(..));
    match (module[left].ty, module[right].ty) {
        _ if module[right].constant == Some(0) || module[left].constant == Some(0) => {}
        (Ty::Context, _) if is_first_of_chain => {
            let effect = if scaling == Scaling::ResultOverFour {
                "the difference is divided"
            } else {
                "the right side is multiplied"
            };
            let problem = sink.report(
                &codes::CONTEXT_ARITHMETIC,
                range,
                format!("with a context variable on the left, {effect} by 4"),
            );
            if module.named(left).is_some() {
                problem.offer("Cast it to `int`", [TextEdit::insert(module[left].range.start(), "(int)")]);
            }
        }
        (SHORT_POINTER, _) if is_first_of_chain => {
            sink.report(&codes::POINTER_STEP, range, "arithmetic on a `short` pointer counts two cells for one");
        }
        (Ty::Number(_), pointer @ Ty::Pointer(..)) if operator == Operator::Add && pointer.is_scaled() => {
            sink.report(&codes::POINTER_STEP, range, "with the pointer on the right, this counts bytes, not cells");
        }
        _ => {}
    }
}

fn step(cx: &Context, id: ExprId, target: ExprId, amount: i32, sink: &mut Sink) {
    let expr = &cx.module[id];
    match expr.ty {
        Ty::Context => {
            _ = sink.report(&codes::CONTEXT_ARITHMETIC, expr.range, "this changes the value by 4, and feeds nothing")
        }
        Ty::CHAR_POINTER | SHORT_POINTER => {
            let problem = sink.report(&codes::POINTER_STEP, expr.range, "this moves the pointer by two cells, not one");
            if expr.ty == Ty::CHAR_POINTER && expr.usage == Usage::Discarded && cx.module.named(target).is_some() {
                problem.offer_text(&format!("{0} = {0} {1} 1", cx.written(target), if amount > 0 { '+' } else { '-' }));
            }
        }
        _ => {}
    }
}

fn reset(cx: &Context, id: ExprId, context: SymbolId, sink: &mut Sink) {
    let (module, name) = (cx.module, cx.module.name(context));
    let reads = |expr: &hir::Expr| expr.kind == ExprKind::Name(context);
    let feeds = |expr: &hir::Expr| matches!(expr.kind, ExprKind::Feed(it, _) if it == context);
    let next = module.exprs_of(module.function_of(id)).find(|(later, it)| *later > id && (reads(it) || feeds(it)));
    if matches!(module[context], Def::Context(hir::Context::Column { .. })) {
        sink.report(&codes::RESET_KEEPS_VALUE, module[id].range, "a `column` cannot be reset, so this does nothing");
    } else if let Some(read) =
        next.map(|(_, expr)| expr).or_else(|| module.exprs.iter().find(|it| reads(it))).filter(|it| reads(it))
    {
        let message = format!("`{name}` keeps its old value until it is next fed; only its hidden state is reset");
        sink.report(&codes::RESET_KEEPS_VALUE, module[id].range, message).relate(read.range, "it is read here");
    }
}

fn argument_count(cx: &Context, id: ExprId, given: usize, sink: &mut Sink) {
    let module = cx.module;
    let Some(callee) = module.callee(&module[id]).map(|it| &module[it]).filter(|it| !it.is_broken) else { return };
    let parameters = &callee.locals[..callee.parameters];
    // `unsigned` and its kin have been reported where they stand.
    let meant = parameters.iter().filter(|&&it| !Habit::is_type_word(module.name(it))).count();
    let effect = match parameters.len().checked_sub(given) {
        _ if given == parameters.len() || given == meant => return,
        Some(1) => format!("`{}` holds stray memory", module.name(parameters[0])),
        Some(missing) => format!("the first {missing} parameters hold stray memory"),
        None if given == parameters.len() + 1 => "the first is ignored".into(),
        None => format!("the first {} are ignored", given - parameters.len()),
    };
    let name = module.name(callee.symbol);
    let message = format!("`{name}` takes {} but gets {given}, so {effect}", count(parameters.len(), "argument"));
    sink.report(&codes::ARGUMENT_COUNT, module[id].range, message).relate(callee.name_range, "defined here");
}
