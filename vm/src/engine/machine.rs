//! A loaded program: its memory, its host, and the engine that runs its functions.

use crate::engine::code;
use crate::engine::code::Routine;
use crate::engine::debug::{Attachment, Debugger};
use crate::engine::interpreter::Interpreter;
use crate::engine::ir::{FunctionId, Initial, Program};
use crate::engine::jit::Jit;
use crate::engine::memory::Memory;
use crate::engine::runtime::{Host, Runtime, Stop, Stopped};
use crate::{Cancel, Fault, Limit, Limits};

/// The most arguments that a host passes to an entry point.
pub(crate) const ENTRY_ARGUMENTS: usize = 4;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Engine {
    Interpreter,
    /// Falls back to the interpreter where it cannot run.
    #[default]
    Jit,
}

#[derive(Debug, Clone)]
pub struct Options {
    pub engine: Engine,
    pub limits: Limits,
    pub cancel: Cancel,
    /// How many threads the run may use, the calling one included. No result depends on it.
    pub threads: usize,
    /// A run with a debugger must use one thread, and load each of its programs only to run it.
    pub debugger: Option<Debugger>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            limits: Limits::default(),
            cancel: Cancel::default(),
            threads: 1,
            debugger: None,
        }
    }
}

pub(crate) struct Machine<H> {
    // Compiled code holds addresses within `interpreter` and `runtime`, which do not move with this.
    jit: Option<Jit<H>>,
    uncompiled: Option<Vec<Option<Routine>>>,
    interpreter: Interpreter,
    /// Under a debugger the compiled code is here instead of in `jit`, so that a run without one tests for nothing more.
    debugged: Option<Box<Attachment<H>>>,
    pub(crate) runtime: Box<Runtime<H>>,
}

impl<H: Host> Machine<H> {
    /// `entries` are the functions that the host will call. They are interpreted until [`Self::compile`].
    /// `touches` is a guess at how many scattered cells of its arrays the program will use.
    pub(crate) fn new(
        program: &Program,
        entries: &[FunctionId],
        host: H,
        options: &Options,
        touches: u64,
    ) -> Result<Self, Box<Fault>> {
        let memory = Memory::new(&program.arrays, &options.limits, touches)?;
        let code = code::compile(program, &memory, entries, &[]);
        let globals = program.globals.iter().map(|global| match global.initial {
            Initial::Number(value) => value,
            Initial::Address(array) => memory.extent(array).address,
        });
        let interpreter = Interpreter::new(&code, globals.collect());
        let names = program.functions.iter().map(|function| function.name.clone()).collect();
        let debugged =
            options.debugger.as_ref().and_then(|debugger| Attachment::new(debugger, program, entries, &code));
        let uncompiled = (options.engine == Engine::Jit).then_some(code.routines);
        Ok(Self {
            jit: None,
            debugged,
            uncompiled,
            interpreter,
            runtime: Box::new(Runtime::new(host, memory, code.places, names, options)),
        })
    }

    /// Hands the entries that are called often to the JIT, if that is the engine. The code relies on the
    /// host's shortcuts as they are now.
    pub(crate) fn compile(&mut self, entries: &[FunctionId]) {
        if let Some(routines) = self.uncompiled.take() {
            let home = self.debugged.as_mut().map_or(&mut self.jit, |attachment| &mut attachment.jit);
            *home = Jit::compile(&routines, entries, &mut self.interpreter.cells, &mut self.runtime)
                .inspect_err(|reason| tracing::info!("falling back from the JIT to the interpreter: {reason}"))
                .ok();
        }
    }

    pub(crate) fn engine(&self) -> Engine {
        let jit = self.debugged.as_ref().map_or(&self.jit, |attachment| &attachment.jit);
        if jit.is_some() { Engine::Jit } else { Engine::Interpreter }
    }

    pub(crate) fn is_debugged(&self) -> bool {
        self.debugged.is_some()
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
        self.call_again(function, args)
    }

    /// Calls an entry point within as many steps as were last allowed.
    #[inline(always)]
    pub(crate) fn call_again(&mut self, function: FunctionId, args: [i32; ENTRY_ARGUMENTS]) -> Result<i32, Box<Fault>> {
        self.runtime.meter.restart();
        let compiled = self.jit.as_ref().and_then(|jit| jit.call(function, args, &mut self.runtime));
        let [a, b, c, d] = args;
        compiled.unwrap_or_else(|| self.interpret(function, a, b, c, d)).or_else(|Stopped| self.take_stop())
    }

    /// With the arguments one by one, so that the caller can keep them in registers for the JIT.
    #[inline(never)]
    fn interpret(&mut self, function: FunctionId, a: i32, b: i32, c: i32, d: i32) -> Result<i32, Stopped> {
        let (args, runtime) = ([a, b, c, d], &mut *self.runtime);
        match &mut self.debugged {
            Some(attachment) => attachment.call(function, args, &mut self.interpreter, runtime),
            None => self.interpreter.call(function, &args, runtime),
        }
    }

    #[cold]
    fn take_stop(&mut self) -> Result<i32, Box<Fault>> {
        match self.runtime.stop.take().expect("an engine stops only with a reason") {
            Stop::Exit(value) => Ok(value),
            Stop::Fault(fault) => Err(fault),
        }
    }
}
