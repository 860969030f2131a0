//! One call from the host: the instructions that the inner loop leaves, and unwinding.

use super::builtins::{BUILTINS, MAX_PARAMETERS};
use super::execute::Pause;
use super::heap::{Array, Kind};
use super::ir::Container;
use super::machine::{Failure, Frame, HOST_RETURN, Machine, SPREAD, STACK_SLOTS, WINDOW};
use super::op::{Op, Register};
use super::processing::Host;
use super::value::{Outcome, Trap, Value, message};

pub(super) struct Run<'a> {
    pub(super) machine: &'a mut Machine,
    pub(super) host: &'a mut dyn Host,
    /// The function that is running.
    pub(super) frame: Frame,
    /// How many of the machine's frames belong to an outer run, which waits in a built-in.
    floor: usize,
}

impl<'a> Run<'a> {
    pub(super) fn new(machine: &'a mut Machine, host: &'a mut dyn Host) -> Self {
        if machine.stack.is_empty() {
            machine.stack = vec![Value::ZERO; STACK_SLOTS + WINDOW];
        }
        Self { frame: Frame { pc: HOST_RETURN, base: machine.top as u32 }, floor: machine.frames.len(), machine, host }
    }

    pub(super) fn call(mut self, function: Value, arguments: &[Value]) -> Result<(), Failure> {
        let top = self.machine.top;
        let ended = self.enter(function, 0, arguments).and_then(|()| self.finish()).map_err(|trap| {
            let calls = self.machine.call_stack(self.frame);
            self.machine.failure(trap, calls)
        });
        self.machine.frames.truncate(self.floor);
        self.machine.top = top;
        ended
    }

    fn finish(&mut self) -> Outcome<()> {
        loop {
            let done = match self.machine.execute(&mut self.frame) {
                Pause::Undone => match self.machine.code[self.frame.pc as usize - 1] {
                    Op::Halt => return Ok(()),
                    op => self.make_room().and_then(|()| self.complete(op)),
                },
                Pause::Failed(message) => Err(message.into()),
                Pause::OutOfFuel => self.machine.heap.meter.refuel().map_err(|cause| {
                    // A place is that of the instruction before, which would be outside the loop or the function.
                    self.frame.pc += 1;
                    cause.into()
                }),
            };
            let (first, second) = match done {
                Ok(()) => continue,
                Err(Trap::Error(message)) => (Value::ZERO, self.error_of(&message, None)?),
                Err(Trap::Pair(first, second)) => (first, second),
                Err(stop) => return Err(stop),
            };
            if !self.unwind(first, second) {
                return if second.is_true() { Err(Trap::Pair(first, second)) } else { Ok(()) };
            }
        }
    }

    /// Stale registers may keep some garbage until the next time.
    fn make_room(&mut self) -> Outcome<()> {
        match self.machine.heap.wants_collection() {
            true => self.machine.collect(self.frame.base as usize + self.machine.largest_frame).map(drop),
            false => Ok(()),
        }
    }

    fn slot(&self, register: Register) -> usize {
        self.frame.base as usize + usize::from(register)
    }

    fn get(&self, register: Register) -> Value {
        self.machine.stack[self.slot(register)]
    }

    fn set(&mut self, register: Register, value: Value) {
        let slot = self.slot(register);
        self.machine.stack[slot] = value;
    }

    fn complete(&mut self, op: Op) -> Outcome<()> {
        let (stack, heap) = (&self.machine.stack[self.frame.base as usize..], &mut self.machine.heap);
        let r = |register: Register| stack[usize::from(register)];
        let (to, value) = match op {
            Op::JumpEqual(a, b, when, target) => {
                self.frame.pc = if heap.equal(r(a), r(b))? == when { target } else { self.frame.pc };
                return heap.work(0);
            }
            Op::Length(to, a) => (to, heap.hash(r(a)).ok_or(message::NO_LENGTH)?.len().into()),
            Op::GetEntry(to, hash, key) => (to, heap.entry(r(hash), r(key))?.ok_or(message::NO_SUCH_KEY)?),
            Op::SetElement(array, index, from) => return heap.set(r(array), r(index).int(), r(from)),
            Op::SetField(array, index, from) => return heap.set(r(array), index, r(from)),
            Op::SetEntry(hash, key, from) => return heap.set_entry(r(hash), r(key), r(from)).map(drop),
            Op::Append(array, from) => return heap.push(r(array), r(from)),
            Op::Build(container, at, count) => (at, self.build(container, None, at, count)?),
            Op::Extend(container, at, count) => (at, self.build(container, Some(self.get(at)), at + 1, count)?),
            Op::CallBuiltin(at, builtin) => return self.call_builtin(at, builtin.into()),
            Op::CallSpread(at) => return self.call_spread(at),
            Op::CallHost(at, name) => return self.call_host(at, Value::new(name, true)),
            Op::ReturnPair(first, second) => return Err(Trap::Pair(r(first), r(second))),
            _ => unreachable!("the inner loop always does {op:?}"),
        };
        self.set(to, value);
        Ok(())
    }

    fn build(&mut self, container: Container, old: Option<Value>, at: Register, count: u16) -> Outcome {
        let (slots, machine) = (self.slot(at)..self.slot(at + count), &mut *self.machine);
        let new = match container {
            Container::Array => Array::of_values(Kind::Plain, machine.stack[slots].to_vec()),
            Container::Text => {
                let mut text = String::new();
                slots.into_iter().try_for_each(|slot| machine.write_plainly(&mut text, machine.stack[slot]))?;
                Array::of_text(Kind::Text, text)
            }
            Container::Hash => {
                let hash = old.map_or_else(|| machine.heap.new_hash(), Ok)?;
                for &[key, value] in machine.stack[slots].as_chunks().0 {
                    machine.heap.set_entry(hash, key, value)?;
                }
                return Ok(hash);
            }
        };
        match old {
            Some(old) => machine.heap.append(old, new).map(|()| old),
            None => machine.heap.new_array(new),
        }
    }

    /// Starts a function whose frame begins at a register of the current one.
    fn enter(&mut self, function: Value, at: Register, arguments: &[Value]) -> Outcome<()> {
        let function = self.machine.functions.get(function.function_index()).ok_or(message::NOT_A_FUNCTION)?;
        if usize::from(function.arity) != arguments.len() {
            return Err(message::WRONG_ARITY.into());
        }
        self.push_frame(function.entry, at)?;
        self.machine.stack[self.frame.base as usize..][..arguments.len()].copy_from_slice(arguments);
        Ok(())
    }

    fn push_frame(&mut self, pc: u32, at: Register) -> Outcome<()> {
        if self.slot(at) + self.machine.frames.len() >= STACK_SLOTS {
            return Err(message::STACK_OVERFLOW.into());
        }
        self.machine.heap.work(0)?;
        self.machine.frames.push(self.frame);
        self.frame = Frame { pc, base: self.slot(at) as u32 };
        Ok(())
    }

    /// A bad reference or arity is reported as a bare string.
    fn call_spread(&mut self, at: Register) -> Outcome<()> {
        let arguments = Vec::from_iter(self.machine.heap.array(self.get(at + 1))?.iter().take(256));
        match self.enter(self.get(at), at + 2, &arguments) {
            Err(Trap::Error(text)) if text != message::STACK_OVERFLOW => {
                Err(Trap::Pair(Value::ZERO, self.machine.heap.new_text(text)?))
            }
            entered => entered,
        }
    }

    fn call_builtin(&mut self, at: Register, builtin: usize) -> Outcome<()> {
        let (builtin, start) = (&BUILTINS[builtin], self.slot(at));
        let Some(call) = builtin.call else { return self.push_frame(SPREAD, at) };
        let arguments: [Value; MAX_PARAMETERS] = std::array::from_fn(|n| self.machine.stack[start + n]);
        self.machine.top = start + builtin.parameters.len();
        let (first, second) = match call(self, &arguments[..builtin.parameters.len()]) {
            Ok(value) => (value, Value::ZERO),
            Err(Trap::Pair(first, second)) => (first, second),
            Err(Trap::Error(message)) => (Value::ZERO, self.error_of(&message, Some(builtin.signature()))?),
            Err(stop) => return Err(stop),
        };
        self.set(at, first);
        if !self.receive(self.frame, first, second) && second.is_true() {
            Err(Trap::Pair(first, second))
        } else {
            Ok(())
        }
    }

    fn call_host(&mut self, at: Register, name: Value) -> Outcome<()> {
        let message = format!("native function {} is not present", self.machine.plain_text(name)?);
        if !matches!(self.machine.code[self.frame.pc as usize], Op::Receive(register) if register == at) {
            return Err(message.into());
        }
        let text = self.machine.heap.new_text(format!("{message} ({})", self.machine.position(self.frame)))?;
        self.receive(self.frame, Value::ZERO, text);
        Ok(())
    }

    /// Goes on in `frame` with two results, if the call that it waits for takes two.
    fn receive(&mut self, frame: Frame, first: Value, second: Value) -> bool {
        let Op::Receive(at) = self.machine.code[frame.pc as usize] else { return false };
        self.frame = Frame { pc: frame.pc + 1, ..frame };
        self.set(at, first);
        self.set(at + 1, second);
        true
    }

    /// Hands two results to the nearest caller that takes two. Nothing changes if that is the host.
    fn unwind(&mut self, first: Value, second: Value) -> bool {
        let Machine { frames, code, .. } = &*self.machine;
        let nearest = frames.iter().rposition(|frame| matches!(code[frame.pc as usize], Op::Receive(_)));
        let Some(depth) = nearest.filter(|&depth| depth > self.floor) else { return false };
        let frame = frames[depth];
        self.machine.frames.truncate(depth);
        self.receive(frame, first, second)
    }

    fn error_of(&mut self, message: &str, builtin: Option<String>) -> Outcome {
        let message = self.machine.heap.new_text(message)?;
        self.machine.error(message, builtin, self.frame)
    }
}
