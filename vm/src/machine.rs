//! A loaded program: its memory, its host, and the engine that runs its functions.

use crate::interpreter::Interpreter;
use crate::ir::{FunctionId, Initial, Program};
use crate::jit::Jit;
use crate::memory::Memory;
use crate::runtime::{Host, Runtime, Stop, Stopped};
use crate::{Cancel, Fault, Limit, Limits, code};

/// The most arguments that a host passes to an entry point.
pub(crate) const ENTRY_ARGUMENTS: usize = 4;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Engine {
    Interpreter,
    /// Falls back to the interpreter where it cannot run.
    #[default]
    Jit,
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub engine: Engine,
    pub limits: Limits,
    pub cancel: Cancel,
}

pub(crate) struct Machine<H> {
    // Compiled code holds addresses within the other two fields, which never move their data.
    jit: Option<Jit<H>>,
    interpreter: Interpreter,
    pub(crate) runtime: Runtime<H>,
}

/// The functions that a host will call.
pub(crate) struct Entries<'a> {
    /// Called too seldom to be worth compiling.
    pub(crate) cold: &'a [FunctionId],
    pub(crate) hot: &'a [FunctionId],
}

impl<H: Host> Machine<H> {
    /// `touches` is a guess at how many scattered cells of its arrays the program will use.
    pub(crate) fn new(
        program: &Program,
        entries: Entries,
        host: H,
        options: &Options,
        touches: u64,
    ) -> Result<Self, Box<Fault>> {
        let mut memory = Memory::new(&program.arrays, &options.limits, touches)?;
        let code = code::compile(program, &memory, &[entries.cold, entries.hot].concat());
        let globals = program.globals.iter().map(|global| match global.initial {
            Initial::Number(value) => value,
            Initial::Address(array) => memory.extent(array).address,
        });
        let mut interpreter = Interpreter::new(&code, globals.collect());
        let jit = (options.engine == Engine::Jit && !entries.hot.is_empty())
            .then(|| Jit::compile(&code, entries.hot, &mut interpreter.cells, &mut memory, &options.limits))
            .flatten();
        let names = program.functions.iter().map(|function| function.name.clone()).collect();
        Ok(Self { jit, interpreter, runtime: Runtime::new(host, memory, code.places, names, options) })
    }

    pub(crate) fn engine(&self) -> Engine {
        if self.jit.is_some() { Engine::Jit } else { Engine::Interpreter }
    }

    /// Calls an entry point within `limit` plus `extra_steps`. Its parameters take the first `args`.
    #[inline(always)]
    pub(crate) fn call(
        &mut self,
        function: FunctionId,
        args: [i32; ENTRY_ARGUMENTS],
        limit: Limit,
        extra_steps: u64,
    ) -> Result<i32, Box<Fault>> {
        self.runtime.allow_steps(limit, extra_steps);
        let compiled = self.jit.as_ref().and_then(|jit| jit.call(function, args, &mut self.runtime));
        let [a, b, c, d] = args;
        compiled.unwrap_or_else(|| self.interpret(function, a, b, c, d)).or_else(|Stopped| self.take_stop())
    }

    /// With the arguments one by one, so that the caller can keep them in registers for the JIT.
    #[inline(never)]
    fn interpret(&mut self, function: FunctionId, a: i32, b: i32, c: i32, d: i32) -> Result<i32, Stopped> {
        self.interpreter.call(function, &[a, b, c, d], &mut self.runtime)
    }

    #[cold]
    fn take_stop(&mut self) -> Result<i32, Box<Fault>> {
        match self.runtime.stop.take().expect("an engine stops only with a reason") {
            Stop::Exit(value) => Ok(value),
            Stop::Fault(fault) => Err(fault),
        }
    }
}
