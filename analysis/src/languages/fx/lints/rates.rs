//! Components that are driven too seldom or too often, or with more contexts than they can tell apart.

use vm::fx::Component;
use vm::fx::spec::{Kind, Rate};

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::drives::{Drive, Time, Value, Visit};
use crate::languages::fx::plan::Wiring;

/// `c0` has 255 values, so a table that is smaller than this cannot even tell the bits of a byte apart.
const ORDER_ZERO_CONTEXTS: i32 = 256;

pub(super) fn lint(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    let components = &wiring.plan.components;
    let mut visits = vec![Vec::new(); components.len()];
    for (drive, visit) in cx.drives.visits().filter(|(_, visit)| visit.time != Time::Unknown && !visit.is_query) {
        if let Some(position) = visit.component {
            visits[position].push((drive, visit));
        }
    }
    // A call in a loop is reported once.
    let mut reported = Vec::new();
    for (position, component) in components.iter().enumerate() {
        let (visits, counts) = (&visits[position], cx.drives.counts.get(position).and_then(Option::as_ref));
        if let Some((drive, message)) = counts.and_then(|counts| wrong_rate(component, counts, visits))
            && !reported.contains(&drive.call)
        {
            reported.push(drive.call);
            sink.report(&codes::WRONG_RATE, cx.module[drive.call].range, message)
                .relate(wiring.range(component.site, None), "it is created here");
        }
        too_few_contexts(cx, wiring, component, visits, sink);
    }
}

/// The call to blame, and why.
fn wrong_rate<'a>(
    component: &Component,
    counts: &[Value; 8],
    visits: &[(&'a Drive, &Visit)],
) -> Option<(&'a Drive, String)> {
    let at = |bpos: u8| visits.iter().filter(move |(_, visit)| visit.time == Time::Bit(bpos)).map(|&(drive, _)| drive);
    let count = |bpos: u8| counts[usize::from(bpos)];
    if matches!(component.kind, Kind::Smc | Kind::Rcm)
        && let Some(bpos) = (0..8).find(|&bpos| count(bpos).peak > 1)
    {
        let harm = match component.kind {
            Kind::Smc => "this call trains the context of the call before on the wrong bit",
            _ => "this call files the last byte under the context of the call before",
        };
        return Some((at(bpos).next_back()?, format!("{component} is driven more than once in a bit, so {harm}")));
    }
    if component.kind.spec().drive.as_ref()?.rate == Rate::EachBit {
        let driven = Vec::from_iter((0..8).filter(|&bpos| count(bpos).max > 0).map(|bpos| bpos.to_string()));
        // With one context there is nothing to select.
        let has_choice = component.kind != Kind::Apm2 || component.get("contexts") > 1;
        let drive = (0..8).find_map(|bpos| at(bpos).next()).filter(|_| driven.len() < 8 && has_choice)?;
        let when = driven.join(", ");
        return Some((
            drive,
            format!("{component} needs a context for each bit, but gets one only when `bpos` is {when}"),
        ));
    }
    // An SCM can be restarted within a byte on purpose, to model shorter symbols.
    let is_too_often = component.kind != Kind::Scm || (0..8).all(|bpos| count(bpos).min > 0);
    let drive = (1..8).find_map(|bpos| at(bpos).find(|_| is_surely_mid_byte(component, counts, bpos)))?;
    // A CM that gets more contexts than it has lanes is reported for that.
    let overflows = component.kind == Kind::Cm && count(7).peak > component.lanes() as i32;
    let message = format!("{component} takes a context for a whole byte, so give it only when `bpos` is 0");
    (is_too_often && !overflows).then_some((drive, message))
}

/// A call under a condition may be kept to the start of a byte by a counter of the script's own.
fn is_surely_mid_byte(component: &Component, counts: &[Value; 8], bpos: u8) -> bool {
    let earlier = if component.kind == Kind::Cm { counts[usize::from(bpos) - 1].min } else { 0 };
    counts[usize::from(bpos)].min > earlier
}

fn too_few_contexts(cx: &Context, wiring: Wiring, component: &Component, visits: &[(&Drive, &Visit)], sink: &mut Sink) {
    let is_masked = matches!(component.kind, Kind::Smc | Kind::Apm1 | Kind::Apm2);
    let Some(contexts) = is_masked.then(|| component.get("contexts")).filter(|&it| it < ORDER_ZERO_CONTEXTS) else {
        return;
    };
    let Some((drive, visit)) = visits.iter().max_by_key(|(_, visit)| visit.value.peak) else { return };
    let range = wiring.range(component.site, Some(2));
    if visit.value.peak >= contexts
        && !sink.0.iter().any(|known| known.code == &codes::FEW_CONTEXTS && known.range == range)
    {
        let hint = if (8..=30).contains(&contexts) && visit.value.peak >= ORDER_ZERO_CONTEXTS - 1 {
            format!("; for {contexts} bits, write `1 << {contexts}`")
        } else {
            String::new()
        };
        let told_apart = crate::text::count(contexts, "context");
        sink.report(
            &codes::FEW_CONTEXTS,
            range,
            format!("{component} tells only {told_apart} apart, and gets more{hint}"),
        )
        .relate(cx.module[drive.arguments[2]].range, format!("this reaches {}", visit.value.peak));
    }
}
