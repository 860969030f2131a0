//! Which functions are recursive, and which are worth inlining.

use crate::engine::ir::{self, Expr, Program, Variable};

/// In expressions, callees included. Larger bodies gain little, and cost compile time.
const MAX_INLINED_SIZE: u32 = 60;

pub(super) struct Facts {
    pub(super) is_recursive: bool,
    pub(super) is_inlined: bool,
    /// By local. A parameter that is never assigned can stand for its argument.
    pub(super) is_assigned: Vec<bool>,
}

pub(super) fn analyse(program: &Program) -> Vec<Facts> {
    let mut callees = vec![Vec::new(); program.functions.len()];
    let mut sizes = vec![0u32; program.functions.len()];
    let mut facts = Vec::new();
    for (id, function) in program.functions.iter().enumerate() {
        let mut is_assigned = vec![false; function.locals.len()];
        ir::walk(&function.body, &mut |expr| {
            sizes[id] += 1;
            match expr {
                Expr::Call(callee, ..) => callees[id].push(callee.0 as usize),
                Expr::Set(Variable::Local(local), _) => is_assigned[*local as usize] = true,
                _ => {}
            }
        });
        facts.push(Facts { is_recursive: false, is_inlined: false, is_assigned });
    }
    let leads_to_recursion = lead_to_recursion(&callees);
    for (id, facts) in facts.iter_mut().enumerate() {
        facts.is_recursive = leads_to_recursion[id] && reaches_itself(id, &callees);
        let mut budget = MAX_INLINED_SIZE;
        facts.is_inlined = !facts.is_recursive && fits(id, &callees, &sizes, &mut budget);
    }
    facts
}

/// By function. Ruling the others out first keeps a long chain of calls from taking quadratic time.
fn lead_to_recursion(callees: &[Vec<usize>]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); callees.len()];
    for (caller, callees) in callees.iter().enumerate() {
        callees.iter().for_each(|&callee| callers[callee].push(caller));
    }
    let mut open_calls = Vec::from_iter(callees.iter().map(Vec::len));
    let mut finite = Vec::from_iter((0..callees.len()).filter(|&id| open_calls[id] == 0));
    while let Some(function) = finite.pop() {
        for &caller in &callers[function] {
            open_calls[caller] -= 1;
            finite.extend((open_calls[caller] == 0).then_some(caller));
        }
    }
    open_calls.into_iter().map(|calls| calls > 0).collect()
}

fn reaches_itself(function: usize, callees: &[Vec<usize>]) -> bool {
    let mut is_seen = vec![false; callees.len()];
    let mut pending = callees[function].clone();
    while let Some(next) = pending.pop() {
        if !std::mem::replace(&mut is_seen[next], true) {
            pending.extend(&callees[next]);
        }
    }
    is_seen[function]
}

/// Whether a function with all its calls expanded is within `budget`.
fn fits(function: usize, callees: &[Vec<usize>], sizes: &[u32], budget: &mut u32) -> bool {
    let Some(left) = budget.checked_sub(sizes[function]) else { return false };
    *budget = left;
    callees[function].iter().all(|&callee| fits(callee, callees, sizes, budget))
}
