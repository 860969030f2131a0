//! Closures that are compiled for this processor, and that the JIT can chain with nothing to choose between them.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::resume_unwind;
use std::rc::Rc;

use crate::Engine;
use crate::engine::jit::{Call, Function, Sequence};
use crate::languages::fx::simd::{Kernels, PANICKED, Version};

/// A task's status is this, a fault's number plus 1, or [`PANICKED`].
const DONE: u32 = 0;

pub(crate) struct Task<T> {
    call: Call<T>,
    /// All that `call` points to.
    _owner: Rc<dyn Any + Send>,
}

// SAFETY: `call` points only into the owner, which is `Send`, and whose `Rc` is never cloned.
unsafe impl<T> Send for Task<T> {}

impl<T: 'static> Default for Task<T> {
    fn default() -> Self {
        Self::chain(Vec::new(), Engine::Interpreter)
    }
}

impl<T: 'static> Task<T> {
    /// `work` should be `#[inline(always)]`, to be compiled for the instructions of the `kernels`.
    pub(crate) fn new(kernels: Kernels, work: impl Fn(&mut T, Kernels) -> Result<(), u32> + Send + 'static) -> Self {
        Self::with_status(
            kernels,
            #[inline(always)]
            move |on: &mut T, kernels| work(on, kernels).map_or_else(|fault| 1 + fault, |()| DONE),
        )
    }

    fn with_status<W: Fn(&mut T, Kernels) -> u32 + Send + 'static>(kernels: Kernels, work: W) -> Self {
        let closure = Rc::new(work);
        // SAFETY: a reference is passed as a pointer is, and this function only ever gets its own closure.
        let function = unsafe { std::mem::transmute::<Version<W, T>, Function<T>>(kernels.version()) };
        Self { call: Call { function, data: Rc::as_ptr(&closure).cast() }, _owner: closure }
    }

    /// Runs the tasks in order, and stops at the first that fails.
    pub(crate) fn chain(mut tasks: Vec<Self>, engine: Engine) -> Self {
        if tasks.len() == 1 {
            return tasks.remove(0);
        }
        if engine == Engine::Jit
            && !tasks.is_empty()
            && let Ok(sequence) = Sequence::compile(tasks.iter().map(|task| &task.call))
                .inspect_err(|reason| tracing::info!("chaining tasks without the JIT: {reason}"))
        {
            return Self { call: sequence.call(), _owner: Rc::new((sequence, tasks)) };
        }
        Self::with_status(Kernels::best(), move |on: &mut T, _| {
            tasks.iter().map(|task| task.status(on)).find(|&status| status != DONE).unwrap_or(DONE)
        })
    }

    #[inline(always)]
    pub(crate) fn run(&self, on: &mut T) -> Result<(), u32> {
        match self.status(on) {
            DONE => Ok(()),
            status => Err(fault_of(status)),
        }
    }

    #[inline(always)]
    fn status(&self, on: &mut T) -> u32 {
        // SAFETY: what the call points to is alive, and its function came from `Kernels` that this processor has.
        unsafe { (self.call.function)(self.call.data, on) }
    }
}

#[cold]
fn fault_of(status: u32) -> u32 {
    if status == PANICKED {
        resume_unwind(Box::new("a task has panicked"));
    }
    status - 1
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    /// Each task notes its number. Task 7 then fails, and task 9 panics.
    fn chains(numbers: &[u32]) -> impl Iterator<Item = Task<Vec<u32>>> {
        let task = |kernels, number| {
            Task::new(kernels, move |seen: &mut Vec<u32>, _| {
                seen.push(number);
                assert_ne!(number, 9);
                if number == 7 { Err(0) } else { Ok(()) }
            })
        };
        let ways = Kernels::available().flat_map(|kernels| [(kernels, Engine::Interpreter), (kernels, Engine::Jit)]);
        ways.map(move |(kernels, engine)| Task::chain(numbers.iter().map(|&it| task(kernels, it)).collect(), engine))
    }

    #[test]
    fn tasks_run_in_order_until_one_fails() {
        for (numbers, done, outcome) in
            [(&[][..], 0, Ok(())), (&[7], 1, Err(0)), (&[3, 1, 2], 3, Ok(())), (&[1, 7, 2], 2, Err(0))]
        {
            for chain in chains(numbers) {
                let mut seen = Vec::new();
                assert_eq!((chain.run(&mut seen), &seen[..]), (outcome, &numbers[..done]));
            }
        }
    }

    #[test]
    fn a_panic_in_a_task_reaches_the_caller() {
        for chain in chains(&[1, 9, 2]) {
            let mut seen = Vec::new();
            assert!(catch_unwind(AssertUnwindSafe(|| chain.run(&mut seen))).is_err());
            assert_eq!(seen, [1, 9]);
        }
    }
}
