//! The engine that works everywhere, in safe code. It defines what the flat code means.

mod assemble;

use self::assemble::{Assembly, Op, Three};
use crate::engine::code::Code;
use crate::engine::ir::{FunctionId, Operator, Width};
use crate::engine::memory;
use crate::engine::runtime::{Host, Runtime, Stopped};

pub(crate) struct Interpreter {
    assembly: Assembly,
    /// The globals come first.
    pub(crate) cells: Box<[i32]>,
    frames: Vec<Frame>,
    /// The registers of recursive functions that have been entered again.
    saved: Vec<i32>,
    args: Vec<i32>,
}

struct Frame {
    function: u32,
    call: u32,
    resume_at: usize,
}

impl Interpreter {
    pub(crate) fn new(code: &Code, mut cells: Vec<i32>) -> Self {
        let assembly = assemble::assemble(code, &mut cells);
        Self { assembly, cells: cells.into(), frames: Vec::new(), saved: Vec::new(), args: Vec::new() }
    }

    pub(crate) fn call<H: Host>(
        &mut self,
        function: FunctionId,
        args: &[i32],
        runtime: &mut Runtime<H>,
    ) -> Result<i32, Stopped> {
        let function = &self.assembly.functions[function.0 as usize];
        for (cell, arg) in self.cells[function.registers.clone()].iter_mut().zip(args) {
            *cell = *arg;
        }
        let result = self.execute(function.start, runtime);
        if result.is_err() {
            self.saved.clear();
            for frame in self.frames.drain(..).rev() {
                runtime.stack += self.assembly.functions[frame.function as usize].frame_bytes;
                runtime.unwind_through(self.assembly.calls[frame.call as usize].place);
            }
        }
        result
    }

    fn execute<H: Host>(&mut self, mut next: usize, runtime: &mut Runtime<H>) -> Result<i32, Stopped> {
        let Assembly { ops, accesses, calls, functions } = &self.assembly;
        let (ops, cells) = (&ops[..], &mut self.cells[..]);
        macro_rules! cell {
            ($cell:expr) => {
                cells[$cell as usize]
            };
        }
        macro_rules! jump_if {
            ($test:ident, $operator:tt) => {
                if cell!($test.left) $operator cell!($test.right) {
                    // Keeps this a branch, which is predicted, where a conditional move would stall.
                    std::hint::cold_path();
                    next = $test.target as usize;
                }
            };
        }
        loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Move { to, from } => cell!(to) = cell!(from),
                Op::Add(three) => apply(Operator::Add, three, cells),
                Op::Subtract(three) => apply(Operator::Subtract, three, cells),
                Op::Multiply(three) => apply(Operator::Multiply, three, cells),
                Op::And(three) => apply(Operator::And, three, cells),
                Op::Or(three) => apply(Operator::Or, three, cells),
                Op::Xor(three) => apply(Operator::Xor, three, cells),
                Op::ShiftLeft(three) => apply(Operator::ShiftLeft, three, cells),
                Op::ShiftRight(three) => apply(Operator::ShiftRight, three, cells),
                Op::ShiftRightSigned(three) => apply(Operator::ShiftRightSigned, three, cells),
                Op::Compare(comparison, three) => apply(Operator::Compare(comparison), three, cells),
                Op::Divide(division, Three { to, left, right }, place) => {
                    let result = division.apply(cell!(left), cell!(right));
                    cell!(to) = result.ok_or_else(|| runtime.fail_division(cell!(right), place))?;
                }
                Op::Guard { value, limit, complaint, place } => {
                    if cell!(value) as u32 >= limit {
                        return Err(runtime.fail_guard(complaint, cell!(value), limit, place));
                    }
                }
                Op::Load(width, transfer) => {
                    let (access, index) = (&accesses[transfer.access as usize], cell!(transfer.index));
                    cell!(transfer.value) = if (index as u32) < access.cells {
                        let (bytes, start) = (&runtime.world.memory.bytes, access.offset as usize);
                        match width {
                            Width::Byte => memory::read(bytes, start + index as usize, Width::Byte),
                            Width::Half => memory::read(bytes, start + 2 * index as usize, Width::Half),
                            Width::Word => memory::read(bytes, start + 4 * index as usize, Width::Word),
                        }
                    } else {
                        runtime.load(cell!(access.pointer), index, width, access.place)?
                    };
                }
                Op::Store(width, transfer) => {
                    let (access, index) = (&accesses[transfer.access as usize], cell!(transfer.index));
                    let value = cell!(transfer.value);
                    if (index as u32) < access.cells {
                        let (bytes, start) = (&mut runtime.world.memory.bytes, access.offset as usize);
                        match width {
                            Width::Byte => memory::write(bytes, start + index as usize, Width::Byte, value),
                            Width::Half => memory::write(bytes, start + 2 * index as usize, Width::Half, value),
                            Width::Word => memory::write(bytes, start + 4 * index as usize, Width::Word, value),
                        }
                    } else {
                        runtime.store(cell!(access.pointer), index, width, value, access.place)?;
                    }
                }
                Op::Jump(target) => next = target as usize,
                Op::IfEqual(test) => jump_if!(test, ==),
                Op::IfNotEqual(test) => jump_if!(test, !=),
                Op::IfLess(test) => jump_if!(test, <),
                Op::IfLessOrEqual(test) => jump_if!(test, <=),
                Op::Step(place) => {
                    runtime.meter.step().map_err(|cause| runtime.fail(cause, place))?;
                }
                Op::Call { function, call } => {
                    let (callee, details) = (&functions[function as usize], &calls[call as usize]);
                    self.args.clear();
                    self.args.extend(details.args.iter().map(|&arg| cell!(arg)));
                    if callee.frame_bytes > 0 {
                        if runtime.stack < callee.frame_bytes {
                            return Err(runtime.overflow_stack(details.place));
                        }
                        runtime.stack -= callee.frame_bytes;
                        self.saved.extend_from_slice(&cells[callee.registers.clone()]);
                    }
                    for (cell, arg) in cells[callee.registers.start..].iter_mut().zip(&self.args) {
                        *cell = *arg;
                    }
                    self.frames.push(Frame { function, call, resume_at: next });
                    next = callee.start;
                }
                Op::Return(value) => {
                    let value = cell!(value);
                    let Some(frame) = self.frames.pop() else { return Ok(value) };
                    let callee = &functions[frame.function as usize];
                    if callee.frame_bytes > 0 {
                        runtime.stack += callee.frame_bytes;
                        let kept = self.saved.len() - callee.registers.len();
                        cells[callee.registers.clone()].copy_from_slice(&self.saved[kept..]);
                        self.saved.truncate(kept);
                    }
                    cell!(calls[frame.call as usize].to) = value;
                    next = frame.resume_at;
                }
                Op::Native { native, call } => {
                    let call = &calls[call as usize];
                    cell!(call.to) = if let [a, b, c] = *call.args {
                        runtime.native(native, &[cell!(a), cell!(b), cell!(c)], call.place)?
                    } else {
                        self.args.clear();
                        self.args.extend(call.args.iter().map(|&arg| cell!(arg)));
                        runtime.native(native, &self.args, call.place)?
                    };
                }
                Op::Exit(value) => return Err(runtime.exit(cell!(value))),
            }
        }
    }
}

#[inline(always)]
fn apply(operator: Operator, Three { to, left, right }: Three, cells: &mut [i32]) {
    cells[to as usize] = operator.apply(cells[left as usize], cells[right as usize]);
}
