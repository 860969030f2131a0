//! The stack machine.

use std::mem;

use super::budget::Budget;
use super::operators::{Dispatch, Meaning};
use super::tasks::{Step, Task};
use super::value::{Items, Value};
use super::{BuiltIn, Native, Op, Program, natives};
use crate::engine::ir::Site;
use crate::{Cause, Console, Fault, Frame, Limit, Options};

/// What a call counts against the limit on the stack. Its values count as memory.
const BYTES_PER_CALL: u64 = 16;
/// A call of a long function counts as several steps, so that the limit bounds time.
const OPS_PER_STEP: usize = 64;

/// Evaluates a global, and discards its value. A fault's stack has `max_frames` at most.
pub fn run(
    program: &Program,
    global: u32,
    options: &Options,
    console: &mut Console,
    max_frames: usize,
) -> Result<(), Box<Fault>> {
    let mut budget = Budget::new(options);
    let constants = program.constants.iter().map(|constant| Value::of(constant, &mut budget));
    let mut machine = Machine {
        program,
        constants: constants.collect::<Result<_, _>>().map_err(Fault::unplaced)?,
        operators: program.operators.iter().map(Dispatch::new).collect(),
        globals: vec![Global::Untouched; program.globals],
        stack: Vec::new(),
        current: Activation::of(program, global, 0),
        callers: Vec::new(),
        max_callers: usize::try_from(options.limits.bytes(Limit::StackKib) / BYTES_PER_CALL).unwrap_or(usize::MAX),
        tasks: Vec::new(),
        budget,
        console,
    };
    machine.globals[global as usize] = Global::Underway;
    let fault = |cause, stack| Box::new(Fault { cause, stack, sample_offset: None, related: None });
    machine.execute().map_err(|cause| fault(cause, machine.trace(max_frames)))
}

#[derive(Clone)]
enum Global {
    Untouched,
    Underway,
    Known(Value),
}

#[derive(Clone, Copy)]
struct Activation<'p> {
    /// `None` for a task.
    routine: Option<u32>,
    code: &'p [(Op, Site)],
    next: usize,
    /// Where its arguments start on the stack.
    base: usize,
}

impl<'p> Activation<'p> {
    fn of(program: &'p Program, routine: u32, base: usize) -> Self {
        Self { routine: Some(routine), code: &program.routines[routine as usize].code, next: 0, base }
    }
}

struct Machine<'p, 'c> {
    program: &'p Program,
    constants: Vec<Value>,
    operators: Vec<Dispatch>,
    globals: Vec<Global>,
    stack: Vec<Value>,
    current: Activation<'p>,
    callers: Vec<Activation<'p>>,
    max_callers: usize,
    tasks: Vec<Task>,
    budget: Budget,
    console: &'p mut Console<'c>,
}

impl<'p> Machine<'p, '_> {
    fn execute(&mut self) -> Result<(), Cause> {
        loop {
            let (op, base) = (self.current.code[self.current.next].0, self.current.base);
            self.current.next += 1;
            match op {
                Op::Constant(constant) => self.stack.push(self.constants[constant as usize].clone()),
                Op::Parameter(position) => self.stack.push(self.stack[base + position as usize].clone()),
                Op::TakeParameter(position) => {
                    let value = mem::replace(&mut self.stack[base + position as usize], false.into());
                    self.stack.push(value);
                }
                Op::Global(global) => {
                    let value = self.global(global)?;
                    self.stack.extend(value);
                }
                Op::List(length) => {
                    let items = self.gather(length as usize)?;
                    self.stack.push(items.into());
                }
                Op::Object(shape) => {
                    let members = self.gather(self.program.shapes[shape as usize].members.len())?;
                    self.stack.push(Value::Object(shape, members.into()));
                }
                Op::Member(name) => match self.pop().member(name, self.program) {
                    Some(member) => self.stack.push(member.clone()),
                    None => self.give_error(0, "undefined")?,
                },
                Op::Validate => {
                    let validator = self.pop();
                    self.stack.extend_from_within(self.stack.len() - 1..);
                    self.call(&validator, 1)?;
                }
                Op::Accept => {
                    if !self.pop().is_true() {
                        self.give_error(1, "Create object error")?;
                    }
                }
                Op::Call(arguments) => {
                    let callee = self.stack.remove(self.stack.len() - arguments as usize - 1);
                    self.call(&callee, arguments as usize)?;
                }
                Op::Prefix(operator) => self.operate(operator, 1)?,
                Op::Binary(operator) => self.operate(operator, 2)?,
                Op::Guard(otherwise) => {
                    if !self.pop().is_true() {
                        self.current.next = otherwise as usize;
                    }
                }
                Op::Return => {
                    let result = self.pop();
                    self.leave(result);
                }
                Op::Store(global) => {
                    self.globals[global as usize] = Global::Known(self.pop());
                    let Some(caller) = self.callers.pop() else { return Ok(()) };
                    self.current = Activation { next: caller.next - 1, ..caller };
                }
                Op::Resume => self.resume()?,
            }
        }
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("code pushes what it pops")
    }

    fn gather(&mut self, count: usize) -> Result<Items, Cause> {
        Items::new(self.stack.drain(self.stack.len() - count..), &mut self.budget)
    }

    /// Puts a result in the place of so many operands.
    fn give(&mut self, operands: usize, result: Value) {
        self.stack.truncate(self.stack.len() - operands);
        self.stack.push(result);
    }

    fn give_error(&mut self, operands: usize, message: &str) -> Result<(), Cause> {
        let error = Value::error(message, &mut self.budget)?;
        self.give(operands, error);
        Ok(())
    }

    /// `None` if its routine has to run first. The op that asked is then executed again.
    fn global(&mut self, global: u32) -> Result<Option<Value>, Cause> {
        match &self.globals[global as usize] {
            Global::Known(value) => Ok(Some(value.clone())),
            Global::Underway => {
                Err(Cause::error(format!("`{}` needs its own value", self.program.routines[global as usize].name)))
            }
            Global::Untouched => {
                self.globals[global as usize] = Global::Underway;
                self.enter(Activation::of(self.program, global, self.stack.len())).map(|()| None)
            }
        }
    }

    fn enter(&mut self, callee: Activation<'p>) -> Result<(), Cause> {
        if self.callers.len() >= self.max_callers {
            return Err(Cause::past(Limit::StackKib, &self.budget.limits));
        }
        self.budget.has_room_for(size_of_val(&self.stack[..]) + size_of_val(&self.callers[..]))?;
        self.callers.push(mem::replace(&mut self.current, callee));
        Ok(())
    }

    fn leave(&mut self, result: Value) {
        self.give(self.stack.len() - self.current.base, result);
        self.current = self.callers.pop().expect("the outermost routine is a global's");
    }

    /// The arguments are on top of the stack.
    fn call(&mut self, callee: &Value, arguments: usize) -> Result<(), Cause> {
        let base = self.stack.len() - arguments;
        match *callee {
            Value::Function(routine) if self.program.routines[routine as usize].parameters == arguments => {
                let callee = Activation::of(self.program, routine, base);
                self.budget.meter.spend(1 + (callee.code.len() / OPS_PER_STEP) as u32)?;
                if self.current.code[self.current.next].0 != Op::Return {
                    return self.enter(callee);
                }
                self.stack.drain(self.current.base..base);
                self.current = Activation { base: self.current.base, ..callee };
                Ok(())
            }
            Value::Native(native) if native == Native::Print || BuiltIn::of(native).parameters.len() == arguments => {
                self.call_native(native, base)
            }
            Value::Function(_) | Value::Native(_) => self.give_error(arguments, "Wrong number of arguments"),
            _ => self.give_error(arguments, "Not a function"),
        }
    }

    fn call_native(&mut self, native: Native, base: usize) -> Result<(), Cause> {
        let arguments = &self.stack[base..];
        self.budget.meter.step()?;
        if let Some(task) = Task::new(native, arguments, &mut self.budget)? {
            self.tasks.push(task);
            self.stack.truncate(base);
            return self.enter(Activation { routine: None, code: &[(Op::Resume, Site(0))], next: 0, base });
        }
        let result = natives::call(native, arguments, self.program, &mut self.budget, self.console)?;
        self.give(arguments.len(), result);
        Ok(())
    }

    fn resume(&mut self) -> Result<(), Cause> {
        let answer = (self.stack.len() > self.current.base).then(|| self.pop());
        let task = self.tasks.last_mut().expect("only a task resumes");
        match task.resume(answer, &mut self.budget)? {
            Step::Call(first, second) => {
                let function = task.function.clone();
                self.stack.extend(std::iter::once(first).chain(second));
                self.current.next = 0;
                self.call(&function, self.stack.len() - self.current.base)
            }
            Step::Done(result) => {
                self.tasks.pop();
                self.leave(result);
                Ok(())
            }
        }
    }

    #[inline]
    fn operate(&mut self, operator: u32, count: usize) -> Result<(), Cause> {
        let (program, operands) = (self.program, &self.stack[self.stack.len() - count..]);
        match self.operators[operator as usize].choose(operands, program) {
            Some(Meaning::BuiltIn(primitive)) => {
                let (right, left) = (self.pop(), (count == 2).then(|| self.pop()));
                self.stack.push(primitive.apply(left, right, program, &mut self.budget)?);
                Ok(())
            }
            Some(Meaning::Global(global)) => self.global(global)?.map_or(Ok(()), |callee| self.call(&callee, count)),
            None => {
                let left = if count == 2 { operands[0].type_name(program) } else { "" };
                let (spelling, right) = (&program.operators[operator as usize].spelling, &operands[count - 1]);
                self.give_error(count, &format!("{left}{spelling}{} is undefined.", right.type_name(program)))
            }
        }
    }

    fn trace(&self, max_frames: usize) -> Vec<Frame> {
        let frame = |activation: &Activation| {
            let function = Some(self.program.routines[activation.routine? as usize].name.clone());
            Some(Frame { function, site: activation.code[activation.next.saturating_sub(1)].1 })
        };
        [&self.current].into_iter().chain(self.callers.iter().rev()).filter_map(frame).take(max_frames).collect()
    }
}
