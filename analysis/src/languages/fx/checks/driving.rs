//! `vmx` calls that stop a run.

use syntax::TextRange;
use vm::fx::Component;
use vm::fx::spec::Kind;

use super::Context;
use crate::diagnostics::{Code, Sink};
use crate::languages::fx::codes;
use crate::languages::fx::drives::{Drive, Value, Visit};
use crate::languages::fx::flow::Reach;
use crate::languages::fx::hir::ExprId;
use crate::languages::fx::plan::Wiring;

struct BadDrive<'a> {
    /// The argument that is to blame.
    argument: ExprId,
    range: TextRange,
    message: String,
    /// Whether each time that the call is made there, it fails.
    always_fails: bool,
    mixer: Option<&'a Component>,
}

pub(super) fn check(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    let mut made = [0; Kind::ALL.len()];
    wiring.plan.components.iter().for_each(|component| made[component.kind as usize] += 1);
    for drive in cx.drives.calls.iter().filter(|drive| cx.flow.reach(drive.call) != Reach::Never) {
        let found = drive.visits.iter().filter_map(|visit| {
            let bad = bad_drive(cx, wiring, &made, drive, visit)?;
            let is_literal = cx.module[bad.argument].constant.is_some();
            let is_reached = visit.is_certain || (is_literal && cx.flow.reach(drive.call) == Reach::Open);
            (is_literal || cx.is_whole()).then(|| (code(bad.always_fails && is_reached), bad, visit))
        });
        if let Some((code, bad, visit)) = found.min_by_key(|(code, ..)| code.severity) {
            let problem = sink.report(code, bad.range, bad.message);
            if let Some(mixer) = bad.mixer {
                problem.relate(wiring.range(mixer.site, Some(3)), "its number of contexts");
            }
            if let Some(caller) = visit.caller {
                problem.relate(cx.module[caller].range, "when it is called from here");
            }
        }
    }
}

pub(super) fn code(is_sure: bool) -> &'static Code {
    if is_sure { &codes::BAD_DRIVE } else { &codes::LATENT_BAD_DRIVE }
}

/// `made` is the number of components of each kind.
fn bad_drive<'a>(cx: &Context, wiring: Wiring<'a>, made: &[i32], drive: &Drive, visit: &Visit) -> Option<BadDrive<'a>> {
    let [selector, index, value] = drive.arguments;
    let blame = |argument: ExprId, message| BadDrive {
        argument,
        range: cx.module[argument].range,
        message,
        always_fails: true,
        mixer: None,
    };
    let Some(kind) = visit.kind else {
        return Some(blame(selector, format!("{} is not a kind of component", visit.selector.as_constant()?)));
    };
    let (name, made) = (kind.name(), made[kind as usize]);
    if kind.spec().drive.is_none() {
        return Some(blame(selector, format!("{name} takes no `vmx`, which stops fxv")));
    } else if made == 0 {
        let range = cx.module[selector].range.cover(cx.module[index].range);
        return Some(BadDrive { range, ..blame(selector, format!("`main` creates no {name}")) });
    } else if let Some(unmade) = visit.index.excess(made) {
        let message = format!("`main` never creates {name} {unmade}; the last is {name} {}", made - 1);
        return Some(BadDrive { always_fails: visit.index.is_always_outside(made), ..blame(index, message) });
    }
    let mixer = &wiring.plan.components[visit.component.filter(|_| kind == Kind::Mx)?];
    let contexts = mixer.get("contexts");
    let reached = at_least(visit.value, visit.value.excess(contexts)?);
    let message = format!("this can be {reached}, but the contexts of {mixer} are 0 to {}", contexts - 1);
    Some(BadDrive {
        always_fails: visit.value.is_always_outside(contexts),
        mixer: Some(mixer),
        ..blame(value, message)
    })
}

/// Words for a number that a value reaches or passes.
fn at_least(value: Value, reached: i32) -> String {
    match reached {
        _ if reached == value.min && reached < 0 || reached == value.max && reached >= 0 => reached.to_string(),
        0.. => format!("{reached} or more"),
        _ => format!("{reached} or less"),
    }
}
