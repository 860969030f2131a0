//! `vmx` calls that the plan shows to be faults.

use std::ops::RangeInclusive;

use syntax::TextRange;
use vm::fx::spec::Kind;
use vm::fx::{Component, Entry};

use super::Context;
use crate::diagnostics::{Diagnostic, Sink};
use crate::languages::fx::codes;
use crate::languages::fx::drives::Drive;
use crate::languages::fx::flow::{Reach, can_return};
use crate::languages::fx::hir::{Def, ExprId, StmtKind};
use crate::languages::fx::plan::Wiring;

pub(super) fn report(sink: &mut Sink, reach: Reach, range: TextRange, message: String) -> &mut Diagnostic {
    sink.report(if reach == Reach::Open { &codes::BAD_DRIVE } else { &codes::LATENT_BAD_DRIVE }, range, message)
}

pub(super) fn check(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    for drive in &cx.drives {
        let reach = cx.flow.reach(drive.call);
        let Some(selector) = drive.selector.filter(|_| reach != Reach::Never) else { continue };
        let [kind_range, index_range, value_range] = drive.arguments.map(|it| cx.module[it].range);
        let Some(kind) = drive.kind() else {
            report(sink, reach, kind_range, format!("{selector} is not a kind of component"));
            continue;
        };
        let (name, made) = (kind.name(), wiring.plan.components.iter().filter(|it| it.kind == kind).count());
        let unmade = drive.indexes.iter().flatten().find(|&&index| index as usize >= made);
        if kind.spec().drive.is_none() {
            report(sink, reach, kind_range, format!("{name} takes no `vmx`, which stops fxv"));
        } else if made == 0 {
            report(sink, reach, kind_range.cover(index_range), format!("`main` creates no {name}"));
        } else if let Some(index) = unmade {
            report(
                sink,
                reach,
                index_range,
                format!("`main` never creates {name} {index}; the last is {name} {}", made - 1),
            );
        } else if let (Kind::Mx, Some([index])) = (kind, drive.indexes.as_deref())
            && let Some(mixer) = wiring.plan.find(kind, *index)
            && let Some((context, reach)) = context_outside(cx, drive, mixer)
        {
            let message =
                format!("this can be {context}, but the contexts of {mixer} are 0 to {}", mixer.get("contexts") - 1);
            report(sink, reach, value_range, message)
                .relate(wiring.range(mixer.site, Some(3)), "its number of contexts");
        }
    }
}

fn context_outside(cx: &Context, drive: &Drive, mixer: &Component) -> Option<(i32, Reach)> {
    let (value, contexts) = (drive.arguments[2], mixer.get("contexts"));
    let is_outside = |it: &i32| !(0..contexts).contains(it);
    if cx.module.largest(value) < contexts as u32 {
        return None;
    }
    if let Some(values) = cx.flow.values(value) {
        return Some((values.into_iter().find(is_outside)?, cx.flow.reach(drive.call)));
    }
    let module = cx.module;
    let parameter = module
        .subtree(value)
        .find_map(|(id, _)| module.named(id).filter(|&it| matches!(module[it], Def::Local { .. })))?;
    let function = module.function_of(drive.call);
    let is_changed =
        module.exprs_of(function).any(|(_, it)| module.target(it).and_then(|it| module.named(it)) == Some(parameter));
    let Def::Local { slot, .. } = module[parameter] else { return None };
    let values = passed_values(cx, drive.call, slot as usize).filter(|_| !is_changed)?;
    // Most contexts depend on more than the parameter, which the first try shows.
    let worst = values.rev().map_while(|it| cx.flow.evaluate(value, Some((parameter, it)))).filter(is_outside).max()?;
    Some((worst, Reach::Guarded))
}

/// Values that fxv can pass for a parameter, if `call` runs for each of them.
fn passed_values(cx: &Context, call: ExprId, slot: usize) -> Option<RangeInclusive<i32>> {
    let module = cx.module;
    let update = module.entry(Entry::Update).or(module.entry(Entry::BitUpdate)).map(|it| &module[it])?;
    let mut certain = update.body.children().take_while(|statement| !can_return(statement));
    let is_certain = certain.any(|statement| matches!(statement.kind, StmtKind::Expr(it) if it == call));
    let is_plain = is_certain && update.parameters == 4;
    [0..=1, 1..=255, 0..=7, 0..=0xffff].get(slot).filter(|_| is_plain).cloned()
}
