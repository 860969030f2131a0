//! Counts the contexts that a CM is sure to get within one byte, against the lanes that it has.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use vm::fx::Entry;
use vm::fx::spec::Kind;

use super::{Context, driving};
use crate::diagnostics::Sink;
use crate::languages::fx::drives::Drive;
use crate::languages::fx::flow::{Reach, can_return};
use crate::languages::fx::hir::{ExprId, FunctionId, Stmt, StmtKind};
use crate::languages::fx::plan::Wiring;
use crate::text::count;

/// By the CM's index: how many contexts, and the call that gave the last.
type Tally = BTreeMap<i32, (u32, ExprId)>;

pub(super) fn check(cx: &Context, wiring: Wiring, sink: &mut Sink) {
    let module = cx.module;
    // From `bitupdate`, the same call only counts lanes.
    let only_counts = module.reachable_from(module.entry(Entry::BitUpdate));
    let mut counter = Counter { cx, wiring, sink, per_call: FxHashMap::default(), reported: FxHashSet::default() };
    for function in module.function_ids().filter(|it| !only_counts[it.0 as usize]) {
        let tally = counter.sequence(&module[function].body, &mut Tally::new());
        if module.entry(Entry::Update) == Some(function) {
            for (&index, &(each_bit, call)) in &tally {
                counter.judge(index, each_bit.saturating_mul(8), call, "; give them only when `bpos` is 0");
            }
        }
        counter.per_call.insert(function, tally);
    }
}

struct Counter<'a> {
    cx: &'a Context<'a>,
    wiring: Wiring<'a>,
    sink: &'a mut Sink,
    per_call: FxHashMap<FunctionId, Tally>,
    reported: FxHashSet<i32>,
}

impl Counter<'_> {
    /// Adds to `tally` what has surely run when the statements have. Gives the same for any way out of them.
    fn sequence(&mut self, block: &Stmt, tally: &mut Tally) -> Tally {
        let mut at_first_return = None;
        for statement in block.children() {
            if at_first_return.is_none() && can_return(statement) {
                at_first_return = Some(tally.clone());
            }
            self.statement(statement, 1, tally);
        }
        at_first_return.unwrap_or_else(|| tally.clone())
    }

    fn statement(&mut self, statement: &Stmt, times: u32, tally: &mut Tally) {
        match (&statement.kind, self.cx.flow.counter_of(statement)) {
            (StmtKind::Expr(call), _) => self.call(*call, times, tally),
            (StmtKind::Block(list), _) => list.iter().for_each(|it| self.statement(it, times, tally)),
            (StmtKind::Loop { body, .. }, Some(counter)) => {
                self.statement(body, times.saturating_mul(counter.values.len() as u32), tally);
            }
            _ => statement.children().for_each(|branch| self.statement(branch, times.min(1), &mut tally.clone())),
        }
    }

    fn call(&mut self, call: ExprId, times: u32, tally: &mut Tally) {
        let module = self.cx.module;
        let drive = Drive::of(module, &self.cx.flow, call).filter(|drive| drive.kind() == Some(Kind::Cm));
        let added: Vec<_> = match (drive.and_then(|it| it.indexes).as_deref(), module.callee(&module[call])) {
            (Some(&[index]), _) => vec![(index, 1)],
            (_, Some(callee)) => {
                self.per_call.get(&callee).into_iter().flatten().map(|(&index, it)| (index, it.0)).collect()
            }
            _ => return,
        };
        for (index, contexts) in added {
            let total = tally.get(&index).map_or(0, |it| it.0).saturating_add(times.saturating_mul(contexts));
            tally.insert(index, (total, call));
            self.judge(index, total, call, "");
        }
    }

    fn judge(&mut self, index: i32, contexts: u32, call: ExprId, advice: &str) {
        let reach = self.cx.flow.reach(call);
        let Some(map) = self.wiring.plan.find(Kind::Cm, index).filter(|it| contexts > it.lanes()) else { return };
        if reach != Reach::Never && self.reported.insert(index) {
            let message = format!(
                "{map} has {}, but this makes {contexts} contexts in one byte{advice}",
                count(map.lanes(), "lane")
            );
            driving::report(self.sink, reach, self.cx.module[call].range, message)
                .relate(self.wiring.range(map.site, Some(3)), "its lanes");
        }
    }
}
