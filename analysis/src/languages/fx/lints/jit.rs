//! Code on which fxv's JIT and its interpreter disagree, so that neither reads the other's archives.

use syntax::TextEdit;
use vm::fx::Entry;
use vm::fx::spec::Kind;
use vm::ir::{Comparison, Operator, Width};

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::drives::Visit;
use crate::languages::fx::hir::{ExprId, ExprKind, FunctionId, Module, Scaling, Ty};

/// The limits of fxv's JIT.
const MAX_LOCALS: usize = 31;
const MAX_PARAMETERS: usize = 30;
const MAX_SKIPPABLE_LANES: u32 = 31;

pub(super) fn lint_function(cx: &Context, id: FunctionId, sink: &mut Sink) {
    let (module, function) = (cx.module, &cx.module[id]);
    let (parameters, locals) = function.locals.split_at(function.parameters);
    for (names, max, noun) in [(locals, MAX_LOCALS, "locals"), (parameters, MAX_PARAMETERS, "parameters")] {
        if let Some(first_extra) = names.get(max).and_then(|&it| module.index[it].definition) {
            let count = names.len();
            let message = format!("`fxv -j` refuses a function with more than {max} {noun}, and this has {count}");
            sink.report(&codes::JIT_TOO_MANY_LOCALS, first_extra.name, message);
        }
    }
    function.body.walk(&mut |statement| {
        if let Some(test) = statement.condition() {
            condition(cx, test, sink);
            condition_as_result(module, test, sink);
        }
    });
    for (id, expr) in module.exprs_of(id) {
        match expr.kind {
            ExprKind::Conditional([test, ..]) => condition(cx, test, sink),
            ExprKind::Binary(Operator::Add, [_, right], Scaling::None) => skipped_product(module, right, sink),
            ExprKind::Index([_, index]) if expr.ty == Ty::Number(Width::Byte) => skipped_product(module, index, sink),
            ExprKind::Assign(_) | ExprKind::Step { .. } if module.is_narrow(id) => narrow_value(module, id, sink),
            _ if module.is_exit(expr) => {
                _ = sink.report(&codes::JIT_EXIT, expr.range, "`fxv -j` ignores `exit` and carries on")
            }
            _ => {}
        }
    }
}

/// The expression whose code comes last, and those around it that can jump past that code.
fn ending(module: &Module, expr: ExprId) -> (ExprId, Vec<ExprId>) {
    let mut path: Vec<_> =
        std::iter::successors(Some(expr), |&it| module[it].kind.outcomes().last().copied()).collect();
    let last = path.pop().unwrap_or(expr);
    path.retain(|&it| matches!(module[it].kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Conditional(_)));
    (last, path)
}

/// The JIT merges these three with the jump after them.
fn merged_comparison(module: &Module, expr: ExprId) -> Option<Comparison> {
    let ExprKind::Binary(Operator::Compare(comparison), ..) = module[expr].kind else { return None };
    matches!(comparison, Comparison::Less | Comparison::Greater | Comparison::NotEqual).then_some(comparison)
}

fn condition(cx: &Context, test: ExprId, sink: &mut Sink) {
    let module = cx.module;
    let (last, jumps) = ending(module, test);
    let Some(comparison) = merged_comparison(module, last) else { return };
    let verdict = jumps.iter().find_map(|&jump| match (&module[jump].kind, comparison) {
        (ExprKind::Conditional(_), _) => {
            Some((&codes::JIT_CONDITIONAL_COMPARISON, "arbitrary when `?:` takes its first value"))
        }
        (ExprKind::Or(_), Comparison::Less) => {
            Some((&codes::JIT_OR_COMPARISON, "false when the left side of `||` is true"))
        }
        (ExprKind::Or([left, _]), Comparison::Greater) if module.largest(*left) > i32::MAX as u32 => {
            Some((&codes::JIT_OR_COMPARISON, "false when the left side of `||` is negative"))
        }
        _ => None,
    });
    if let Some((code, effect)) = verdict {
        let range = module[jumps[0]].range;
        sink.report(code, range, format!("under `fxv -j`, this condition is {effect}"))
            .relate(module[last].range, "because it ends in this comparison")
            .offer("Compare the whole with 0", [TextEdit::replace(range, format!("({}) != 0", cx.text(range)))]);
    }
}

fn condition_as_result(module: &Module, test: ExprId, sink: &mut Sink) {
    let function = module.function_of(test);
    if module[test].is_result && merged_comparison(module, ending(module, test).0).is_some() {
        let name = module.name(module[function].symbol);
        let message =
            format!("when this fails, `{name}` yields 0, but under `fxv -j` the right operand; end it with a `return`");
        sink.report(&codes::JIT_CONDITION_AS_RESULT, module[test].range, message);
    }
}

fn skipped_product(module: &Module, addend: ExprId, sink: &mut Sink) {
    let (last, jumps) = ending(module, addend);
    let ExprKind::Binary(Operator::Multiply, [_, factor], _) = module[last].kind else { return };
    let written = &module[module.unparenthesized(factor)];
    if let (Some(factor_value @ (2 | 4)), true, false) =
        (written.constant, written.kind.operands().is_empty(), jumps.is_empty())
    {
        let operator =
            syntax::TextRange::new(module[module[last].kind.operands()[0]].range.end(), module[last].range.end());
        sink.report(
            &codes::JIT_SKIPPED_PRODUCT,
            module[last].range,
            "`fxv -j` crashes or goes wrong when this product is skipped",
        )
        .offer("Shift instead", [TextEdit::replace(operator, format!(" << {}", factor_value.ilog2()))]);
    }
}

fn narrow_value(module: &Module, id: ExprId, sink: &mut Sink) {
    let mask = module[id].ty.width().mask();
    let can_overflow = !matches!(module[id].kind, ExprKind::Assign([_, value]) if module.largest(value) <= mask);
    if can_overflow && module.is_value_used(id) && module.kept_bits(id) > mask {
        let message =
            format!("under `fxv -j`, the value of this is not cut to {} bits; make it a statement", mask.count_ones());
        sink.report(&codes::JIT_NARROW_VALUE, module[id].range, message);
    }
}

pub(super) fn lint_drives(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    let bit_update = module.entry(Entry::BitUpdate);
    let is_called_each_bit = module.reachable_from(bit_update);
    for drive in &cx.drives.calls {
        let (Some(kind), function) = (drive.kind(), module.function_of(drive.call)) else { continue };
        let has_constant_index = module[drive.arguments[1]].constant.is_some();
        let is_below_bit_update = bit_update.is_some_and(|bit_update| function >= bit_update);
        let skips_in_a_crowd = |visit: &Visit| {
            let map = cx.wiring.zip(visit.component).map(|(wiring, position)| &wiring.plan.components[position]);
            visit.is_second_operation() && map.is_some_and(|map| map.lanes() > MAX_SKIPPABLE_LANES)
        };
        let (code, message) = match kind {
            _ if kind.spec().drive.as_ref().is_some_and(|it| !it.has_result) && module.is_value_used(drive.call) => (
                &codes::JIT_VMX_VALUE,
                format!("{} returns nothing: this is 0, but arbitrary under `fxv -j`", kind.name()),
            ),
            Kind::Dhs if has_constant_index && is_below_bit_update && has_pending_operand(module, drive.call) => (
                &codes::JIT_DHS_OPERAND,
                "to the right of an operator, this crashes `fxv -j` or goes wrong; put its index in a variable".into(),
            ),
            Kind::Cm if has_constant_index && !is_below_bit_update && is_called_each_bit[function.0 as usize] => (
                &codes::JIT_CM_COUNT,
                "called from `bitupdate` this counts lanes, but `fxv -j` adds one; move it there".into(),
            ),
            Kind::Cm if drive.visits.iter().any(skips_in_a_crowd) => {
                (&codes::JIT_CM_SKIP, "with 32 or more live lanes, `fxv -j` skips the wrong ones".into())
            }
            _ => continue,
        };
        sink.report(code, module[drive.call].range, message);
    }
}

fn has_pending_operand(module: &Module, expr: ExprId) -> bool {
    std::iter::successors(Some(expr), |&it| module[it].parent).any(|it| {
        let parent = module[it].parent.map(|parent| &module[parent].kind);
        matches!(parent, Some(ExprKind::Binary(_, [_, right], _) | ExprKind::Divide(_, [_, right]) | ExprKind::Assign([_, right]) | ExprKind::Index([_, right])) if *right == it)
    })
}
