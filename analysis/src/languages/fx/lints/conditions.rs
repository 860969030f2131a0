//! Tests that always have the same outcome.

use std::ops::RangeInclusive;

use syntax::TextEdit;
use vm::fx::Entry;
use vm::ir::Operator;

use crate::Access;
use crate::diagnostics::Sink;
use crate::index::Reference;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{ExprId, ExprKind, FunctionId, Usage};

/// A longer chain is not worth the quadratic time.
const MAX_TERMS: usize = 32;

pub(super) fn lint(cx: &Context, function: FunctionId, sink: &mut Sink) {
    let module = cx.module;
    for (id, expr) in module.exprs_of(function).filter(|(_, expr)| expr.constant.is_none()) {
        let outcome = match expr.kind {
            ExprKind::Binary(Operator::Compare(_), ..) => same_for_all(cx, &[id], false),
            ExprKind::And(_) | ExprKind::Or(_) => chain(cx, id),
            ExprKind::Assign([_, value]) if expr.usage == Usage::Condition => module[value].constant.map(|it| it != 0),
            _ => None,
        };
        if let Some(outcome) = outcome {
            let problem = sink.report(&codes::CONSTANT_CONDITION, expr.range, format!("this is always {outcome}"));
            if let ExprKind::Assign(pair) = expr.kind
                && let Some(operator) = cx.operator_between(pair, "=")
            {
                problem.message += "; did you mean `==`?";
                problem.offer("Write `==`", [TextEdit::replace(operator, "==")]);
            } else if let Some((subject, _)) = comparison(cx, id)
                && let Some(range) = passed_range(cx, subject)
            {
                problem.message +=
                    &format!(", since `{}` is {} to {}", cx.written(subject), range.start(), range.end());
            }
        }
    }
}

/// Judges a whole run of `||`, or of `&&`, at its top.
fn chain(cx: &Context, top: ExprId) -> Option<bool> {
    let module = cx.module;
    let is_link = |id: ExprId| std::mem::discriminant(&module[id].kind) == std::mem::discriminant(&module[top].kind);
    let mut above = std::iter::successors(module[top].parent, |&it| module[it].parent);
    if above.find(|&it| !matches!(module[it].kind, ExprKind::Paren(_))).is_some_and(is_link) {
        return None;
    }
    let (mut terms, mut open) = (Vec::new(), vec![top]);
    while let Some(id) = open.pop().map(|it| module.unparenthesized(it)) {
        if is_link(id) { open.extend(module[id].kind.operands()) } else { terms.push(id) }
    }
    let deciding = matches!(module[top].kind, ExprKind::Or(_));
    // `c == 'a' || 'b'`. An enum name, a 0 or a 1 is more likely a switch.
    let is_bare = |&it: &ExprId| module[it].kind == ExprKind::Number && !matches!(module[it].constant, Some(0 | 1));
    if deciding && module[top].usage != Usage::Number && terms.iter().any(is_bare) {
        return Some(true);
    }
    terms.retain(|&it| comparison(cx, it).is_some() && same_for_all(cx, &[it], false).is_none());
    terms.truncate(MAX_TERMS);
    let subject = |term| comparison(cx, term).map(|(subject, _)| cx.written(subject));
    let is_decided = terms.iter().any(|&term| {
        let group: Vec<_> = terms.iter().copied().filter(|&it| subject(it) == subject(term)).collect();
        group.len() > 1 && same_for_all(cx, &group, deciding) == Some(deciding)
    });
    (is_decided && !module.has_effects(top)).then_some(deciding)
}

/// For a comparison of something with a constant: that thing and the constant.
fn comparison(cx: &Context, id: ExprId) -> Option<(ExprId, i32)> {
    let ExprKind::Binary(Operator::Compare(_), pair, _) = cx.module[id].kind else { return None };
    match pair.map(|it| cx.module[it].constant) {
        [None, Some(constant)] => Some((cx.module.unparenthesized(pair[0]), constant)),
        [Some(constant), None] => Some((cx.module.unparenthesized(pair[1]), constant)),
        _ => None,
    }
}

/// Tries comparisons of one subject, joined by `||` or `&&`, at each value where one of them can change.
fn same_for_all(cx: &Context, terms: &[ExprId], is_or: bool) -> Option<bool> {
    let module = cx.module;
    let (subject, _) = comparison(cx, terms[0])?;
    let by_its_form = || i32::try_from(module.largest(subject)).map_or(i32::MIN..=i32::MAX, |largest| 0..=largest);
    let range = passed_range(cx, subject).unwrap_or_else(by_its_form);
    let edges = terms
        .iter()
        .filter_map(|&it| comparison(cx, it))
        .flat_map(|(_, at)| [at.wrapping_sub(1), at, at.wrapping_add(1)]);
    let holds =
        |term: ExprId, value| module.fold(&module[term].kind, |it| module[it].constant.or(Some(value))) == Some(1);
    let joined =
        |value| if is_or { terms.iter().any(|&it| holds(it, value)) } else { terms.iter().all(|&it| holds(it, value)) };
    let first = joined(*range.start());
    let is_same = edges.chain([*range.end()]).filter(|value| range.contains(value)).all(|value| joined(value) == first);
    is_same.then_some(first)
}

/// The values of `y`, `c0` or `bpos`, in an update function that leaves the parameter as fxv passed it.
fn passed_range(cx: &Context, subject: ExprId) -> Option<RangeInclusive<i32>> {
    let module = cx.module;
    let parameter = module.named(subject)?;
    let update = &module[module.entry(Entry::Update).or(module.entry(Entry::BitUpdate))?];
    let from_last = update.locals[..update.parameters].iter().rev().position(|&it| it == parameter)?;
    let range = [0..=7, 1..=255, 0..=1].get(from_last.checked_sub(1)?)?.clone();
    let changes_it = |reference: &Reference| match reference.access {
        Access::Write => reference.symbol == parameter,
        Access::Call => reference.symbol == update.symbol,
        Access::Define | Access::Read => false,
    };
    (!module.index.references.iter().any(changes_it)).then_some(range)
}
