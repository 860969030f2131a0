//! A function that ends without `return value` yields the last expression that it evaluated. This
//! finds those expressions, in the functions whose value anything uses.

use vm::fx::Entry;

use crate::languages::fx::hir::{ExprId, Module, Stmt, StmtKind, Usage};

pub(super) fn mark(module: &mut Module) {
    let mut is_used = vec![false; module.functions.len()];
    // `main` has a value too, but only -1 matters there, and running it tells that.
    let answers = [Entry::Detect, Entry::Decode].map(|entry| module.entry(entry));
    let calls = module.exprs.iter().filter(|expr| expr.usage != Usage::Discarded).map(|expr| module.callee(expr));
    calls.chain(answers).flatten().for_each(|function| is_used[function.0 as usize] = true);

    // Callers come after their callees.
    for function in module.function_ids().rev() {
        let mut last = Vec::new();
        let evaluates_nothing = find_last(&module[function].body, true, &mut last);
        let is_value_used = is_used[function.0 as usize];
        while let Some(id) = last.pop().filter(|_| is_value_used) {
            module.exprs[id.0 as usize].is_result = true;
            last.extend(module[id].kind.outcomes());
            if let Some(callee) = module.callee(&module[id]) {
                is_used[callee.0 as usize] = true;
            }
        }
        let function = &mut module.functions[function.0 as usize];
        (function.evaluates_nothing, function.is_value_used) = (evaluates_nothing, is_value_used);
    }
}

/// Works backwards. `is_last` says whether the function can end after `statement` with nothing
/// more evaluated, and the result says the same of the place before it.
fn find_last(statement: &Stmt, is_last: bool, last: &mut Vec<ExprId>) -> bool {
    match &statement.kind {
        StmtKind::Return(value) => return value.is_none(),
        StmtKind::Block(list) => return list.iter().rfold(is_last, |is_last, it| find_last(it, is_last, last)),
        StmtKind::Expr(expr) => last.extend(is_last.then_some(expr)),
        StmtKind::If { condition, then, otherwise } => {
            let after_failing = otherwise.as_ref().map_or(is_last, |it| find_last(it, is_last, last));
            let after_holding = find_last(then, is_last, last);
            last.extend((after_failing || after_holding).then_some(condition));
        }
        StmtKind::Loop { condition, body, .. } => {
            let after_holding = find_last(body, false, last);
            last.extend((is_last || after_holding).then_some(condition));
        }
    }
    false
}
