//! The inner loop. It does what needs no memory and cannot fail, and leaves the rest to [`super::run`].

use super::intrinsics::INTRINSICS;
use super::machine::{Frame, Machine, STACK_SLOTS, WINDOW};
use super::op::Op;
use super::value::{Value, message};

pub(super) enum Pause {
    /// The instruction before `pc` has not been done.
    Undone,
    /// The instruction before `pc` has failed.
    Failed(&'static str),
    /// The steps must be paid for before it goes on.
    OutOfFuel,
}

#[inline(always)]
fn window(stack: &mut [Value], base: usize) -> &mut [Value; WINDOW] {
    stack[base..].first_chunk_mut().expect("a frame starts within the stack's slots")
}

fn division_failure(divisor: Value) -> &'static str {
    if divisor.is_true() { message::OVERFLOW } else { message::DIVISION_BY_ZERO }
}

impl Machine {
    pub(super) fn execute(&mut self, frame: &mut Frame) -> Pause {
        let Self { heap, code, jump_tables, functions, globals, stack, frames, .. } = self;
        let (code, stack) = (&code[..], &mut stack[..]);
        let (mut pc, mut base) = (frame.pc as usize, frame.base as usize);
        let mut registers = window(stack, base);

        macro_rules! r {
            ($register:expr) => {
                registers[usize::from($register)]
            };
        }
        let pause = loop {
            macro_rules! set {
                ($to:expr, $value:expr) => {
                    r![$to] = Value::from($value)
                };
            }
            macro_rules! attempt {
                ($result:expr, $pause:expr) => {
                    match $result {
                        Some(it) => it,
                        None => break $pause,
                    }
                };
            }
            macro_rules! checked {
                ($to:expr, $result:expr) => {
                    set!($to, attempt!($result, Pause::Failed(message::OVERFLOW)))
                };
            }
            macro_rules! step {
                () => {{
                    heap.meter.fuel -= 1;
                    if heap.meter.fuel < 0 {
                        break Pause::OutOfFuel;
                    }
                }};
            }
            // A jump backwards is a turn of a loop.
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition && std::mem::replace(&mut pc, $target as usize) > pc {
                        step!();
                    }
                };
            }
            macro_rules! call {
                ($at:expr, $function:expr) => {{
                    if base + usize::from($at) + frames.len() >= STACK_SLOTS {
                        break Pause::Failed(message::STACK_OVERFLOW);
                    }
                    frames.push(Frame { pc: pc as u32, base: base as u32 });
                    (pc, base) = ($function.entry as usize, base + usize::from($at));
                    registers = window(stack, base);
                    step!();
                }};
            }

            let op = &code[pc];
            pc += 1;
            match *op {
                Op::Move(to, from) => r![to] = r![from],
                Op::Load(to, bits, is_flagged) => r![to] = Value::new(bits, is_flagged),
                Op::GetGlobal(to, global) => r![to] = globals[global as usize],
                Op::SetGlobal(global, from) => globals[global as usize] = r![from],

                Op::Add(to, a, b) => checked!(to, r![a].int().checked_add(r![b].int())),
                Op::Sub(to, a, b) => checked!(to, r![a].int().checked_sub(r![b].int())),
                Op::Mul(to, a, b) => checked!(to, r![a].int().checked_mul(r![b].int())),
                Op::Div(to, a, b) => {
                    set!(to, attempt!(r![a].int().checked_div(r![b].int()), Pause::Failed(division_failure(r![b]))));
                }
                Op::Rem(to, a, b) => {
                    set!(to, attempt!(r![a].int().checked_rem(r![b].int()), Pause::Failed(division_failure(r![b]))));
                }
                Op::Shl(to, a, b) => set!(to, r![a].int().wrapping_shl(r![b].bits())),
                Op::Shr(to, a, b) => set!(to, r![a].int().wrapping_shr(r![b].bits())),
                Op::UShr(to, a, b) => set!(to, r![a].bits().wrapping_shr(r![b].bits()) as i32),
                Op::And(to, a, b) => set!(to, r![a].int() & r![b].int()),
                Op::Or(to, a, b) => set!(to, r![a].int() | r![b].int()),
                Op::Xor(to, a, b) => set!(to, r![a].int() ^ r![b].int()),
                Op::AddInt(to, a, b) => checked!(to, r![a].int().checked_add(b)),
                Op::MulInt(to, a, b) => checked!(to, r![a].int().checked_mul(b)),
                Op::ShlInt(to, a, b) => set!(to, r![a].int().wrapping_shl(b as u32)),
                Op::ShrInt(to, a, b) => set!(to, r![a].int().wrapping_shr(b as u32)),
                Op::UShrInt(to, a, b) => set!(to, r![a].bits().wrapping_shr(b as u32) as i32),
                Op::AndInt(to, a, b) => set!(to, r![a].int() & b),
                Op::WrappingAdd(to, a, b) => set!(to, r![a].int().wrapping_add(r![b].int())),
                Op::WrappingMul(to, a, b) => set!(to, r![a].int().wrapping_mul(r![b].int())),
                Op::FloatAdd(to, a, b) => set!(to, r![a].float() + r![b].float()),
                Op::FloatSub(to, a, b) => set!(to, r![a].float() - r![b].float()),
                Op::FloatMul(to, a, b) => set!(to, r![a].float() * r![b].float()),
                Op::FloatDiv(to, a, b) => set!(to, r![a].float() / r![b].float()),

                Op::Jump(target) => jump_if!(true, target),
                Op::JumpIf(a, when, target) => jump_if!(r![a].is_true() == when, target),
                Op::JumpLess(a, b, target) => jump_if!(r![a].int() < r![b].int(), target),
                Op::JumpLessOrEqual(a, b, target) => jump_if!(r![a].int() <= r![b].int(), target),
                Op::JumpLessInt(a, b, target) => jump_if!(r![a].int() < b, target),
                Op::JumpGreaterInt(a, b, target) => jump_if!(r![a].int() > b, target),
                Op::JumpSame(a, b, when, target) => jump_if!((r![a] == r![b]) == when, target),
                Op::JumpSameInt(a, b, when, target) => jump_if!((r![a] == b.into()) == when, target),
                Op::JumpEqual(a, b, when, target) if r![a].is_int() || r![b].is_int() => {
                    jump_if!((r![a] == r![b]) == when, target);
                }
                Op::JumpFloatLess(a, b, when, target) => jump_if!((r![a].float() < r![b].float()) == when, target),
                Op::JumpFloatLessOrEqual(a, b, when, target) => {
                    jump_if!((r![a].float() <= r![b].float()) == when, target)
                }
                Op::JumpFloatEqual(a, b, when, target) => jump_if!((r![a].float() == r![b].float()) == when, target),
                Op::Switch(a, table) => pc = jump_tables[table as usize].target(r![a].int()) as usize,

                Op::Length(to, a) => set!(to, attempt!(heap.as_array(r![a]), Pause::Undone).len()),
                Op::GetElement(to, array, index) => {
                    let array = attempt!(heap.as_array(r![array]), Pause::Failed(message::NOT_AN_ARRAY));
                    r![to] = attempt!(array.get(r![index].bits() as usize), Pause::Failed(message::OUT_OF_BOUNDS));
                }
                Op::GetField(to, array, index) => {
                    let array = attempt!(heap.as_array(r![array]), Pause::Failed(message::NOT_AN_ARRAY));
                    r![to] = attempt!(array.get(index as u32 as usize), Pause::Failed(message::OUT_OF_BOUNDS));
                }
                Op::SetElement(array, index, from) => {
                    let array = attempt!(heap.as_array_mut(r![array]), Pause::Undone);
                    attempt!(array.try_set(r![index].bits() as usize, r![from]), Pause::Undone);
                }
                Op::SetField(array, index, from) => {
                    let array = attempt!(heap.as_array_mut(r![array]), Pause::Undone);
                    attempt!(array.try_set(index as u32 as usize, r![from]), Pause::Undone);
                }
                Op::Append(array, from) => {
                    attempt!(heap.as_array_mut(r![array]).and_then(|it| it.try_push(r![from])), Pause::Undone);
                }

                Op::Call(at, function) => call!(at, functions[function as usize]),
                Op::CallDynamic(at, count) => {
                    let function = functions.get(r![at - 1].function_index());
                    let function = attempt!(function, Pause::Failed(message::NOT_A_FUNCTION));
                    if function.arity != count {
                        break Pause::Failed(message::WRONG_ARITY);
                    }
                    call!(at, function);
                }
                Op::CallIntrinsic(at, intrinsic) => {
                    let (intrinsic, at) = (&INTRINSICS[usize::from(intrinsic)], usize::from(at));
                    match (intrinsic.evaluate)(heap, &registers[at..at + intrinsic.parameters.len()]) {
                        Ok(results) => (registers[at], registers[at + 1]) = results,
                        Err(message) => break Pause::Failed(message),
                    }
                }
                Op::Receive(at) => r![at + 1] = Value::ZERO,
                Op::Return(from) => {
                    registers[0] = r![from];
                    let caller = attempt!(frames.pop(), Pause::Undone);
                    (pc, base) = (caller.pc as usize, caller.base as usize);
                    registers = window(stack, base);
                }
                Op::Overflow => break Pause::Failed(message::STACK_OVERFLOW),
                _ => break Pause::Undone,
            }
        };
        *frame = Frame { pc: pc as u32, base: base as u32 };
        pause
    }
}
