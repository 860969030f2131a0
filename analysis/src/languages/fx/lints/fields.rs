//! Parts of a packed `vmi` argument that miss their bit fields.

use rustc_hash::FxHashSet;
use vm::fx::Component;
use vm::fx::spec::Field;
use vm::ir::{Operator, Site};

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{ExprId, ExprKind, Module};
use crate::languages::fx::plan::Wiring;

pub(super) fn lint(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    let mut seen = FxHashSet::<Site>::default();
    for component in wiring.plan.components.iter().filter(|it| seen.insert(it.site)) {
        for position in 0..4 {
            let Some(argument) = wiring.argument(component.site, position + 2) else { continue };
            if component.kind.spec().is_packed(position) {
                sum_under_shift(cx, argument, sink);
            }
            let mut parts = Vec::new();
            split(cx.module, argument, 0, &mut parts);
            for field in component.fields().iter().filter(|it| it.argument == position && it.bits < 32) {
                overflow(cx, component, field, &parts, sink);
            }
        }
    }
}

/// `32 + 14 << 24`, where the shift takes the whole sum and leaves the lowest field empty.
fn sum_under_shift(cx: &Context, argument: ExprId, sink: &mut Sink) {
    let module = cx.module;
    let ExprKind::Binary(Operator::ShiftLeft, [left, right], _) = module[module.unparenthesized(argument)].kind else {
        return;
    };
    let terms =
        |id: ExprId| if let ExprKind::Binary(Operator::Add, pair, _) = module[id].kind { Some(pair) } else { None };
    if terms(left).or(terms(right)).is_none() {
        return;
    }
    let message = "`+` binds before `<<`, so the parts are added first and shifted together";
    let problem = sink.report(&codes::OPERATOR_PRECEDENCE, module[argument].range, message);
    // In a longer chain of shifts, each needs a pair of its own.
    if !matches!(module[left].kind, ExprKind::Binary(Operator::ShiftLeft, ..)) {
        let first = terms(left).map_or(left, |[_, last]| last);
        let last = std::iter::successors(Some(right), |&id| terms(id).map(|[first, _]| first)).last().unwrap_or(right);
        problem.offer("Add parentheses", super::parenthesize(module[first].range.cover(module[last].range)));
    }
}

/// A part of a sum, and how far it is shifted.
struct Part {
    expr: ExprId,
    shift: u32,
}

fn split(module: &Module, id: ExprId, shift: u32, parts: &mut Vec<Part>) {
    let id = module.unparenthesized(id);
    let bytes =
        |factor: ExprId| module[factor].constant.filter(|it| [1 << 8, 1 << 16, 1 << 24].contains(it)).map(i32::ilog2);
    let scaled = match module[id].kind {
        ExprKind::Binary(Operator::Add | Operator::Or, pair, _) => {
            return pair.iter().for_each(|&it| split(module, it, shift, parts));
        }
        ExprKind::Binary(Operator::ShiftLeft, [left, right], _) => {
            module[right].constant.filter(|it| [8, 16, 24].contains(it)).map(|it| (left, it as u32))
        }
        ExprKind::Binary(Operator::Multiply, [left, right], _) => {
            bytes(right).map(|it| (left, it)).or(bytes(left).map(|it| (right, it)))
        }
        _ => None,
    };
    match scaled {
        Some((inner, more)) => split(module, inner, shift + more, parts),
        None => parts.push(Part { expr: id, shift }),
    }
}

fn overflow(cx: &Context, component: &Component, field: &Field, parts: &[Part], sink: &mut Sink) {
    let end = field.shift + field.bits;
    let next = component.fields().iter().find(|it| it.argument == field.argument && it.shift == end);
    // A lone number may hold the next field on purpose, unless that has a part of its own.
    if next.is_some() && parts.iter().all(|part| part.shift != end) {
        return;
    }
    let range = if field.is_signed { -(1 << (field.bits - 1))..1 << (field.bits - 1) } else { 0..1 << field.bits };
    for &Part { expr: part, .. } in parts.iter().filter(|part| part.shift == field.shift) {
        // What spills into a gap may be meant for a field beyond it.
        let reaches_a_field = |value: i32| {
            next.is_none()
                && component.fields().iter().any(|it| {
                    it.argument == field.argument && it.shift > end && (value << field.shift) as u32 & it.mask() != 0
                })
        };
        let computed = || {
            cx.drives
                .argument_values
                .get(&part)
                .map(|value| [value.peak, value.trough])
                .filter(|[peak, trough]| peak >= trough)
        };
        let extremes = cx.module[part].constant.map(|value| [value; 2]).or_else(computed);
        if let Some(value) =
            extremes.into_iter().flatten().find(|value| !range.contains(value) && !reaches_a_field(*value))
        {
            let effect = next.map_or("the rest is lost".into(), |next| format!("it spills into `{}`", next.name));
            let message = format!(
                "{value} does not fit `{}`, which holds {} to {}, so {effect}",
                field.name,
                range.start,
                range.end - 1
            );
            sink.report(&codes::FIELD_OVERFLOW, cx.module[part].range, message);
        }
    }
}
