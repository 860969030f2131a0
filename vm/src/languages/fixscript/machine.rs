//! The scripts that have been loaded, with their code, their variables and their heap.

use std::sync::Arc;
use std::time::Instant;

use super::heap::{Array, Heap, Kind};
use super::ir::{self, Constant, FunctionId, Site};
use super::op::{JumpTable, Op, Register, Target};
use super::processing::{Host, Job};
use super::run::Run;
use super::trace::ScriptLines;
use super::value::{FIRST_FUNCTION, Outcome, Trap, Value};
use super::{compile, trace};
use crate::{Cause, Limit, Options};

/// The stack of the reference has so many slots. A call takes one, besides its registers.
pub(super) const STACK_SLOTS: usize = 8192;
/// Any register is within a frame of this size, so none needs a check.
pub(super) const WINDOW: usize = 1 << Register::BITS;

/// The code that every machine starts with. A call from the host returns to [`HOST_RETURN`], and
/// `funcref_call` starts at [`SPREAD`]. Being a built-in, that passes on a second result only if it is not 0.
const PRELUDE: [Op; 7] = [
    Op::Receive(0),
    Op::Halt,
    Op::CallSpread(0),
    Op::Receive(2),
    Op::JumpIf(3, true, 6),
    Op::Return(2),
    Op::ReturnPair(2, 3),
];
pub(super) const HOST_RETURN: Target = 0;
pub(super) const SPREAD: Target = 2;

/// A clone is a snapshot, which goes on by itself.
#[derive(Clone)]
pub struct Machine {
    pub(super) heap: Heap,
    pub(super) code: Vec<Op>,
    /// The site of each instruction.
    pub(super) sites: Vec<Site>,
    pub(super) jump_tables: Vec<JumpTable>,
    pub(super) functions: Vec<Function>,
    pub(super) scripts: Vec<Arc<ScriptLines>>,
    pub(super) globals: Vec<Value>,
    /// The strings that the code holds.
    literals: Vec<Value>,
    /// The stack is empty until something runs.
    pub(super) stack: Vec<Value>,
    /// Where each call that is under way returns to.
    pub(super) frames: Vec<Frame>,
    /// The registers from here on are dead, while a built-in runs.
    pub(super) top: usize,
    pub(super) largest_frame: usize,
    /// The files that are being processed, innermost last.
    pub(super) jobs: Vec<Job>,
    /// The last `perf_reset`, and the last `perf_log` since.
    pub(super) stopwatch: Option<(Instant, Option<Instant>)>,
}

#[derive(Clone)]
pub(super) struct Function {
    pub(super) entry: Target,
    pub(super) arity: u16,
    pub(super) script: u32,
    pub(super) name: Arc<str>,
    pub(super) title: Option<Arc<str>>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The next instruction.
    pub(super) pc: Target,
    pub(super) base: u32,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    pub ending: Ending,
    /// Where it happened, and then the calls that led there.
    pub calls: Vec<Call>,
}

/// A function that was running, and how far it had got.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Call {
    /// The name that a trace shows, such as `area#2`.
    pub function: Arc<str>,
    /// The number that [`Machine::add`] gave the function's script.
    pub script: usize,
    pub site: Site,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    /// Nothing caught an error. One that wraps another has the innermost message and trace.
    Uncaught {
        message: String,
        trace: Vec<String>,
    },
    Stopped(Cause),
}

impl Default for Machine {
    fn default() -> Self {
        let (jump_tables, functions, scripts, globals, literals, stack, frames, jobs) = Default::default();
        Self {
            heap: Heap::new(),
            code: PRELUDE.into(),
            sites: vec![Site(0); PRELUDE.len()],
            jump_tables,
            functions,
            scripts,
            globals,
            literals,
            stack,
            frames,
            top: 0,
            largest_frame: 4,
            jobs,
            stopwatch: None,
        }
    }
}

impl Machine {
    /// Starts counting steps anew, and says which limits count the steps and the memory.
    pub fn allow(&mut self, steps: Limit, memory: Limit, options: &Options) {
        self.heap.allow(steps, memory, options);
    }

    /// The ids that the next script's first function and first variable will have.
    pub fn next_ids(&self) -> (FunctionId, u32) {
        (FunctionId(self.functions.len() as u32), self.globals.len() as u32)
    }

    /// Scripts are numbered in the order in which they are added.
    pub fn add(&mut self, script: ir::Script) -> Result<usize, Cause> {
        if !Value::new(FIRST_FUNCTION + (self.functions.len() + script.functions.len()) as u32, true).is_function() {
            return Err(Cause::error("the program has more functions than FixScript can refer to"));
        }
        let ir::Script { name, globals, functions, lines, line_map } = script;
        self.globals.resize(self.globals.len() + globals as usize, Value::ZERO);
        self.scripts.push(Arc::new(ScriptLines { name, lines, map: line_map }));
        for function in functions {
            let (entry, script) = (self.code.len() as Target, self.scripts.len() as u32 - 1);
            let (name, arity) = (format!("{}#{}", function.name, function.arity).into(), function.arity.into());
            self.functions.push(Function { entry, arity, script, name, title: function.title.clone() });
            compile::function(self, &function).map_err(Trap::into_cause)?;
        }
        Ok(self.scripts.len() - 1)
    }

    /// Calls a function that has no parameters.
    pub fn run(&mut self, function: FunctionId, host: &mut dyn Host) -> Result<(), Failure> {
        Run::new(self, host).call(Value::function(function), &[])
    }

    pub(super) fn value_of(&mut self, constant: &Constant) -> Outcome {
        Ok(match constant {
            Constant::Int(number) => (*number).into(),
            Constant::Float(number) => (*number).into(),
            Constant::Function(id) => Value::function(*id),
            Constant::Text(text) => self.heap.intern(Array::of_text(Kind::Constant, text.to_string()))?,
        })
    }

    /// A value that code will hold, and that is therefore never collected.
    pub(super) fn literal(&mut self, constant: &Constant) -> Outcome {
        let value = self.value_of(constant)?;
        self.literals.extend(value.is_reference().then_some(value));
        Ok(value)
    }

    /// Frees what neither the scripts nor the first `top` slots of the stack can reach. Says
    /// whether doing so again might free more.
    pub(super) fn collect(&mut self, top: usize) -> Outcome<bool> {
        let held = [&self.stack[..top], &self.globals, &self.literals].into_iter().flatten().copied();
        self.heap.collect(held.chain(self.jobs.iter().flat_map(Job::roots)))
    }

    /// `script.fix:name#2`.
    pub(super) fn full_name(&self, function: usize) -> String {
        let name = |it: &Function| format!("{}:{}", self.scripts[it.script as usize].name, it.name);
        self.functions.get(function).map(name).unwrap_or_default()
    }

    pub(super) fn failure(&mut self, trap: Trap, calls: Vec<Call>) -> Failure {
        let ending = match trap {
            Trap::Pair(_, error) => {
                trace::read_error(self, error).unwrap_or_else(|it| Ending::Stopped(it.into_cause()))
            }
            Trap::Error(message) => Ending::Uncaught { message: message.into(), trace: Vec::new() },
            Trap::Stop(cause) => Ending::Stopped(cause),
        };
        Failure { ending, calls }
    }
}

impl Trap {
    /// Turns a trap into a cause, where there is no script to catch it.
    fn into_cause(self) -> Cause {
        match self {
            Self::Stop(cause) => cause,
            Self::Error(message) => Cause::error(message),
            Self::Pair(..) => Cause::error("an error was not caught"),
        }
    }
}
