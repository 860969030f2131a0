//! The built-in functions that call a program's own. Each hands its calls to the machine one at a
//! time, so recursion through them is counted and bounded like any other.

use std::mem;

use super::Native;
use super::budget::Budget;
use super::value::{Items, List, Value};
use crate::Cause;

pub(super) struct Task {
    pub(super) function: Value,
    list: List,
    /// How many items have been handed out.
    position: usize,
    work: Work,
}

enum Work {
    Map(Items),
    Filter(Items),
    Fold(Value),
    Sort(Box<Merge>),
}

pub(super) enum Step {
    /// Asks for a call with these arguments.
    Call(Value, Option<Value>),
    Done(Value),
}

impl Task {
    /// `None` for another built-in, and for arguments of the wrong types.
    pub(super) fn new(native: Native, arguments: &[Value], budget: &mut Budget) -> Result<Option<Self>, Cause> {
        let [Value::List(list), .., function @ (Value::Function(_) | Value::Native(_))] = arguments else {
            return Ok(None);
        };
        let work = match native {
            Native::Map => Work::Map(Items::empty(budget)?),
            Native::Filter => Work::Filter(Items::empty(budget)?),
            Native::Fold => Work::Fold(arguments[1].clone()),
            Native::Sort => Work::Sort(Box::new(Merge::new(Items::new(list.iter().cloned(), budget)?, budget)?)),
            _ => return Ok(None),
        };
        Ok(Some(Self { function: function.clone(), list: list.clone(), position: 0, work }))
    }

    /// `answer` is the result of the call that it last asked for.
    pub(super) fn resume(&mut self, answer: Option<Value>, budget: &mut Budget) -> Result<Step, Cause> {
        let next = self.list.get(self.position).cloned();
        self.position += 1;
        let (results, result) = match &mut self.work {
            Work::Sort(merge) => return merge.resume(answer, budget),
            Work::Fold(start) => {
                let so_far = answer.unwrap_or_else(|| mem::replace(start, false.into()));
                return Ok(if next.is_some() { Step::Call(so_far, next) } else { Step::Done(so_far) });
            }
            Work::Map(results) => (results, answer),
            Work::Filter(kept) => (kept, answer.filter(Value::is_true).map(|_| self.list[self.position - 2].clone())),
        };
        if let Some(result) = result {
            results.push(result, budget)?;
        }
        Ok(match next {
            Some(item) => Step::Call(item, None),
            None => Step::Done(mem::replace(results, Items::empty(budget)?).into()),
        })
    }
}

/// A merge sort from the bottom up. It ends whatever the comparisons say.
struct Merge {
    /// Sorted runs of `width` items.
    runs: Items,
    width: usize,
    merged: Items,
    /// What is left of the two runs that are being merged.
    left: std::ops::Range<usize>,
    right: std::ops::Range<usize>,
}

impl Merge {
    fn new(runs: Items, budget: &mut Budget) -> Result<Self, Cause> {
        Ok(Self { runs, width: 1, merged: Items::empty(budget)?, left: 0..0, right: 0..0 })
    }

    fn resume(&mut self, right_is_first: Option<Value>, budget: &mut Budget) -> Result<Step, Cause> {
        let first = right_is_first.and_then(|it| if it.is_true() { self.right.next() } else { self.left.next() });
        if let Some(first) = first {
            self.merged.push(self.runs[first].clone(), budget)?;
        }
        while self.left.is_empty() || self.right.is_empty() {
            for rest in mem::take(&mut self.left).chain(mem::take(&mut self.right)) {
                self.merged.push(self.runs[rest].clone(), budget)?;
            }
            if self.merged.len() == self.runs.len() {
                let merged = mem::replace(&mut self.merged, Items::empty(budget)?);
                self.width *= 2;
                if self.width >= merged.len() {
                    return Ok(Step::Done(merged.into()));
                }
                self.runs = merged;
            }
            let bound = |runs: usize| (self.merged.len() + runs * self.width).min(self.runs.len());
            (self.left, self.right) = (bound(0)..bound(1), bound(1)..bound(2));
        }
        Ok(Step::Call(self.runs[self.right.start].clone(), Some(self.runs[self.left.start].clone())))
    }
}
