//! Executes the three-address code.

use super::compile::{Code, Op, compile};
use super::memory::{Memory, Slot};
use super::{Array, Piece, Program, cut, show_float};
use crate::meter::Meter;
use crate::{Cause, Console, Fault, Frame, Limit, Options};

/// A jump is a step, and so is each stretch of this many ops before it.
const OPS_IN_A_STEP: usize = 64;

impl Program {
    /// A fault's stack holds its site, and then those of the `call`s that have not returned, up to `max_frames`.
    pub fn run(&self, options: &Options, console: &mut Console, max_frames: usize) -> Result<(), Box<Fault>> {
        let mut memory = Memory::new(self.variables, options.limits);
        let code = compile(self, &mut memory);
        self.memory.iter().try_for_each(|&(address, value)| memory.write(address, value)).map_err(Fault::unplaced)?;
        let meter = Meter::new(Limit::ProgramSteps, options);
        let mut machine =
            Machine { program: self, code: &code, memory, meter, calls: Vec::new(), operands: Vec::new() };
        machine.run(console).map_err(|(next, cause)| {
            let after_each = [next].into_iter().chain(machine.calls.into_iter().rev()).take(max_frames);
            let stack = after_each.map(|next| Frame { function: None, site: code.sites[next - 1] });
            Box::new(Fault { cause, stack: stack.collect(), sample_offset: None, related: None })
        })
    }
}

struct Machine<'a> {
    program: &'a Program,
    code: &'a Code,
    memory: Memory,
    meter: Meter,
    /// The op to go on with after each call.
    calls: Vec<usize>,
    operands: Vec<i64>,
}

/// Past the last op.
const END: usize = usize::MAX;

impl Machine<'_> {
    /// Fails with the index after that of the op at fault.
    fn run(&mut self, console: &mut Console) -> Result<(), (usize, Cause)> {
        let ops = &self.code.ops[..];
        let mut next = self.start_of(self.program.entry);
        let mut last_landing = next;
        while let Some(op) = ops.get(next) {
            next += 1;
            if let Some(target) = self.execute(op, next, console).map_err(|cause| (next, cause))? {
                let steps = 1 + (next - last_landing) / OPS_IN_A_STEP;
                self.meter.spend(steps as u32).map_err(|cause| (next, cause))?;
                (next, last_landing) = (target, target);
            }
        }
        Ok(())
    }

    /// Gives the op to jump to, if it jumps.
    #[inline(always)]
    fn execute(&mut self, op: &Op, next: usize, console: &mut Console) -> Result<Option<usize>, Cause> {
        let memory = &mut self.memory;
        match *op {
            Op::Move { to, from } => memory[to] = memory[from],
            Op::Integers { operator, to, left, right } => {
                memory[to] = operator.on_integers(memory[left], memory[right]).map_err(Cause::error)?;
            }
            Op::Floats { operator, to, left, right } => {
                memory[to] = operator.on_floats(memory[left], memory[right]).map_err(Cause::error)?;
            }
            Op::ToFloat { to, from } => memory[to] = (memory[from] as f64).to_bits() as i64,
            Op::ToInteger { to, from } => memory[to] = cut(memory[from]),
            Op::Element { to, array, index } => {
                let (array, index) = (&self.program.arrays[array as usize], memory[index]);
                memory[to] = array.element(index).ok_or_else(|| outside(array, index))?;
            }
            Op::Read { to, address } => memory[to] = memory.read(memory[address]),
            Op::Write { address, from } => memory.write(memory[address], memory[from])?,
            Op::Push { from } => {
                if self.operands.len() == self.program.operand_stack {
                    return Err(overflow("operand", self.operands.len()));
                }
                self.operands.push(memory[from]);
            }
            Op::Pop { address } => {
                if let Some(value) = self.operands.pop() {
                    memory.write(memory[address], value)?;
                }
            }
            Op::JumpIf { condition, .. } if memory[condition] == 0 => {}
            Op::Goto { target } | Op::JumpIf { target, .. } => return self.landing(target).map(Some),
            Op::Call { target } => {
                if self.calls.len() == self.program.call_stack {
                    return Err(overflow("call", self.calls.len()));
                }
                let landing = self.landing(target)?;
                self.calls.push(next);
                return Ok(Some(landing));
            }
            Op::Return => return Ok(Some(self.calls.pop().unwrap_or(END))),
            Op::Exit => return Ok(Some(END)),
            Op::Print { line } => print(&self.code.lines[line as usize], memory, console)?,
            Op::Fail { reason } => return Err(Cause::error(self.code.reasons[reason as usize])),
        }
        Ok(None)
    }

    #[inline(always)]
    fn landing(&self, target: Slot) -> Result<usize, Cause> {
        let command = self.memory[target];
        usize::try_from(command).map(|command| self.start_of(command)).map_err(|_| before_the_start(command))
    }

    #[inline(always)]
    fn start_of(&self, command: usize) -> usize {
        self.code.starts.get(command).map_or(END, |&start| start as usize)
    }
}

#[inline(never)]
fn print(pieces: &[Piece<Slot>], memory: &Memory, console: &mut Console) -> Result<(), Cause> {
    pieces.iter().try_for_each(|piece| match piece {
        Piece::Text(text) => console.print(text),
        Piece::Integer(slot) => console.print(memory[*slot].to_string().as_bytes()),
        Piece::Float(slot) => console.print(show_float(memory[*slot]).as_bytes()),
    })
}

#[cold]
fn outside(array: &Array, index: i64) -> Cause {
    let last = array.extents.iter().map(|extent| extent.1 - 1).max().unwrap_or(0);
    Cause::error(format!("the index is {index}, but the last element is {last}"))
}

#[cold]
fn overflow(stack: &str, depth: usize) -> Cause {
    Cause::error(format!(
        "the {stack} stack is full, at {depth}; `fxscript.{stack}-stack` in fxlab.toml sets its depth"
    ))
}

#[cold]
fn before_the_start(command: i64) -> Cause {
    Cause::error(format!("this jumps to command {command}, but the first is 0"))
}
