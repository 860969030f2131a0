//! One routine of flat code as a Cranelift function.

use std::marker::PhantomData;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, AliasRegionData, Block, Function, InstBuilder, MemFlagsData, Signature, StackSlot, StackSlotData,
    StackSlotKind, Type, Value,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use super::callbacks;
use crate::code::{Access, Base, Code, Inst, Operand, PlaceId, Routine, Slot};
use crate::ir::{Comparison, Division, FunctionId, Native, Operator, Width};
use crate::runtime::{Host, Runtime};

/// What all the functions of one program refer to.
pub(super) struct Target<'a> {
    pub(super) code: &'a Code,
    /// By [`FunctionId`], with the number of arguments in the signature.
    pub(super) functions: Vec<Option<(FuncId, usize)>>,
    pub(super) globals: usize,
    pub(super) arrays: usize,
}

pub(super) fn signature(module: &JITModule, arity: usize) -> Signature {
    let mut signature = module.make_signature();
    signature.params.push(AbiParam::new(I64));
    signature.params.extend(vec![AbiParam::new(I32); arity]);
    signature.returns.push(AbiParam::new(I64));
    signature
}

pub(super) fn routine<H: Host>(
    routine: &Routine,
    target: &Target,
    module: &mut JITModule,
    function: &mut Function,
    scratch: &mut FunctionBuilderContext,
) {
    // Telling the three apart lets a global stay in a register across stores to arrays.
    let [globals, arrays, counters] = [0, 1, 2].map(|user_id| {
        let region = function.dfg.alias_regions.insert(AliasRegionData { user_id, description: "".into() });
        MemFlagsData::new().with_notrap().with_alias_region(Some(region))
    });
    let most_args = routine.insts.iter().map(|inst| if let Inst::Native { args, .. } = inst { args.len() } else { 0 });
    let args_size = 4 * most_args.max().unwrap_or(0) as u32;

    let mut b = FunctionBuilder::new(function, scratch);
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    let params = b.block_params(entry).to_vec();
    let registers: Vec<_> = (0..routine.registers).map(|_| b.declare_var(I32)).collect();
    for (register, value) in registers.iter().zip(&params[1..=routine.parameters as usize]) {
        b.def_var(*register, *value);
    }
    let mut translator = Translator::<H> {
        labels: (0..routine.labels).map(|_| b.create_block()).collect(),
        stopping: b.create_block(),
        args: b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, args_size, 2)),
        b,
        module,
        target,
        runtime: params[0],
        registers,
        flags: Flags { globals, arrays, counters },
        is_open: true,
        host: PhantomData,
    };
    routine.insts.iter().for_each(|inst| translator.inst(inst));
    translator.finish();
}

struct Flags {
    globals: MemFlagsData,
    arrays: MemFlagsData,
    counters: MemFlagsData,
}

struct Translator<'a, H> {
    b: FunctionBuilder<'a>,
    module: &'a mut JITModule,
    target: &'a Target<'a>,
    runtime: Value,
    registers: Vec<Variable>,
    labels: Vec<Block>,
    /// Returns to the caller that the run is stopping.
    stopping: Block,
    /// Where the arguments of a host call are laid out.
    args: StackSlot,
    flags: Flags,
    /// Whether the current block still lacks its last instruction.
    is_open: bool,
    host: PhantomData<H>,
}

impl<H: Host> Translator<'_, H> {
    fn finish(mut self) {
        self.b.set_cold_block(self.stopping);
        self.b.switch_to_block(self.stopping);
        let stopping = self.b.ins().iconst(I64, -1);
        self.b.ins().return_(&[stopping]);
        self.b.seal_all_blocks();
        self.b.finalize(self.module.target_config());
    }

    fn inst(&mut self, inst: &Inst) {
        match *inst {
            Inst::Move { to, from } => {
                let value = self.get(from);
                self.set(to, value);
            }
            Inst::Binary { operator, to, left, right } => {
                let value = self.binary(operator, left, right);
                self.set(to, value);
            }
            Inst::Divide { division, to, left, right, place } => {
                let value = self.divide(division, left, right, place);
                self.set(to, value);
            }
            Inst::Guard { value, limit, complaint, place } => {
                let args = [self.word(complaint.0), self.get(value), self.word(limit)];
                let fails = self.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, args[1], args[2]);
                self.fail_if(fails, callbacks::fail_guard::<H> as *const (), &args, place);
            }
            Inst::Load { to, access } => {
                let value = self.access(access, None);
                self.set(to, value);
            }
            Inst::Store { access, value } => {
                let value = self.get(value);
                self.access(access, Some(value));
            }
            Inst::Label(label) => {
                let block = self.labels[label.0 as usize];
                if self.is_open {
                    self.b.ins().jump(block, &[]);
                }
                self.b.switch_to_block(block);
            }
            Inst::Jump(label) => _ = self.b.ins().jump(self.labels[label.0 as usize], &[]),
            Inst::Branch { comparison, left, right, target } => {
                let holds = self.compare(comparison, left, right);
                self.branch_if(holds, self.labels[target.0 as usize]);
            }
            Inst::Step(place) => self.step(place),
            Inst::Call { to, function, ref args, place } => {
                let value = self.call(function, args, place);
                self.set(to, value);
            }
            Inst::Native { to, native, ref args, is_result_used, place } => {
                let value = self.native(native, args, is_result_used, place);
                self.set(to, value);
            }
            Inst::Return(value) => {
                let value = self.get(value);
                let result = self.b.ins().uextend(I64, value);
                self.b.ins().return_(&[result]);
            }
            Inst::Exit(value) => {
                let value = self.get(value);
                let result = self.callback(callbacks::exit::<H> as *const (), &[value]);
                self.b.ins().return_(&[result]);
            }
        }
        self.is_open = !matches!(inst, Inst::Jump(_) | Inst::Return(_) | Inst::Exit(_));
    }

    fn word(&mut self, value: u32) -> Value {
        self.b.ins().iconst(I32, i64::from(value))
    }

    fn address(&mut self, address: usize) -> Value {
        self.b.ins().iconst(I64, address as i64)
    }

    /// A base that all globals share, so that it can stay in a register, and an offset.
    fn global(&mut self, global: u32) -> (Value, i32) {
        (self.address(self.target.globals), 4 * global as i32)
    }

    fn get(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(value) => self.word(value as u32),
            Operand::Slot(Slot::Register(register)) => self.b.use_var(self.registers[register as usize]),
            Operand::Slot(Slot::Global(global)) => {
                let (base, offset) = self.global(global);
                self.b.ins().load(I32, self.flags.globals, base, offset)
            }
        }
    }

    fn set(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Register(register) => self.b.def_var(self.registers[register as usize], value),
            Slot::Global(global) => {
                let (base, offset) = self.global(global);
                self.b.ins().store(self.flags.globals, value, base, offset);
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: Operand, right: Operand) -> Value {
        let (x, y) = (self.get(left), self.get(right));
        match operator {
            Operator::Add => self.b.ins().iadd(x, y),
            Operator::Subtract => self.b.ins().isub(x, y),
            Operator::Multiply => self.b.ins().imul(x, y),
            Operator::And => self.b.ins().band(x, y),
            Operator::Or => self.b.ins().bor(x, y),
            Operator::Xor => self.b.ins().bxor(x, y),
            Operator::ShiftLeft => self.b.ins().ishl(x, y),
            Operator::ShiftRight => self.b.ins().ushr(x, y),
            Operator::ShiftRightSigned => self.b.ins().sshr(x, y),
            Operator::Compare(comparison) => {
                let holds = self.b.ins().icmp(condition_code(comparison), x, y);
                self.b.ins().uextend(I32, holds)
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Value {
        let (left, right) = (self.get(left), self.get(right));
        self.b.ins().icmp(condition_code(comparison), left, right)
    }

    fn branch_if(&mut self, condition: Value, target: Block) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, target, &[], next, &[]);
        self.b.switch_to_block(next);
    }

    /// Emits `rare` out of line, to run when `condition` holds.
    fn rarely(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        let (cold, next) = (self.b.create_block(), self.b.create_block());
        self.b.set_cold_block(cold);
        self.b.ins().brif(condition, cold, &[], next, &[]);
        self.b.switch_to_block(cold);
        rare(self);
        self.b.ins().jump(next, &[]);
        self.b.switch_to_block(next);
    }

    /// The value of `rare` when `condition` holds, else that of `usual`.
    fn either(
        &mut self,
        condition: Value,
        rare: impl FnOnce(&mut Self) -> Value,
        usual: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (cold, join) = (self.b.create_block(), self.b.create_block());
        let result = self.b.append_block_param(join, I32);
        self.b.set_cold_block(cold);
        self.branch_if(condition, cold);
        let value = usual(self);
        self.b.ins().jump(join, &[value.into()]);
        self.b.switch_to_block(cold);
        let value = rare(self);
        self.b.ins().jump(join, &[value.into()]);
        self.b.switch_to_block(join);
        result
    }

    /// Calls a callback that always stops the run, if `condition` holds.
    fn fail_if(&mut self, condition: Value, callback: *const (), args: &[Value], place: PlaceId) {
        let (cold, next) = (self.b.create_block(), self.b.create_block());
        self.b.set_cold_block(cold);
        self.b.ins().brif(condition, cold, &[], next, &[]);
        self.b.switch_to_block(cold);
        let place = self.word(place.0);
        let result = self.callback(callback, &[args, &[place]].concat());
        self.b.ins().return_(&[result]);
        self.b.switch_to_block(next);
    }

    fn call_address(&mut self, function: *const (), args: &[Value]) -> Value {
        let mut signature = self.module.make_signature();
        signature.params.extend(args.iter().map(|&arg| AbiParam::new(self.b.func.dfg.value_type(arg))));
        signature.returns.push(AbiParam::new(I64));
        let (signature, callee) = (self.b.import_signature(signature), self.address(function as usize));
        let call = self.b.ins().call_indirect(signature, callee, args);
        self.b.inst_results(call)[0]
    }

    fn callback(&mut self, function: *const (), args: &[Value]) -> Value {
        self.call_address(function, &[&[self.runtime], args].concat())
    }

    fn is_negative(&mut self, value: Value) -> Value {
        self.b.ins().icmp_imm_s(IntCC::SignedLessThan, value, 0)
    }

    /// The value of a callback, leaving the function if that has stopped the run.
    fn checked_callback(&mut self, function: *const (), args: &[Value]) -> Value {
        let result = self.callback(function, args);
        let is_stopping = self.is_negative(result);
        self.branch_if(is_stopping, self.stopping);
        self.b.ins().ireduce(I32, result)
    }

    fn divide(&mut self, division: Division, left: Operand, right: Operand, place: PlaceId) -> Value {
        let (mut x, mut y) = (self.get(left), self.get(right));
        let is_floored = matches!(division, Division::FloorQuotient | Division::FloorRemainder);
        if !matches!(right, Operand::Constant(divisor) if divisor != 0 && divisor != -1) {
            let [is_zero, is_minus_one, is_least] = [(right, 0), (right, -1), (left, i32::MIN)]
                .map(|(operand, value)| self.compare(Comparison::Equal, operand, Operand::Constant(value)));
            let overflows = self.b.ins().band(is_minus_one, is_least);
            let fails = if is_floored { is_zero } else { self.b.ins().bor(is_zero, overflows) };
            self.fail_if(fails, callbacks::fail_division::<H> as *const (), &[y], place);
            if is_floored {
                // Negating both wraps, where the processor's division would trap.
                let (negated, one) = (self.b.ins().ineg(x), self.word(1));
                (x, y) = (self.b.ins().select(is_minus_one, negated, x), self.b.ins().select(is_minus_one, one, y));
            }
        }
        match division {
            Division::Quotient => self.b.ins().sdiv(x, y),
            Division::Remainder => self.b.ins().srem(x, y),
            Division::FloorQuotient => self.divide_down(x, y).0,
            Division::FloorRemainder => self.divide_down(x, y).1,
        }
    }

    /// The quotient and the remainder.
    fn divide_down(&mut self, x: Value, y: Value) -> (Value, Value) {
        let quotient = self.b.ins().sdiv(x, y);
        let product = self.b.ins().imul(quotient, y);
        let remainder = self.b.ins().isub(x, product);
        let (signs, zero, sign_bit) = (self.b.ins().bxor(remainder, y), self.word(0), self.word(31));
        let signs = self.b.ins().select(remainder, signs, zero);
        // -1 if the quotient was rounded up, else 0.
        let correction = self.b.ins().sshr(signs, sign_bit);
        let more = self.b.ins().band(y, correction);
        (self.b.ins().iadd(quotient, correction), self.b.ins().iadd(remainder, more))
    }

    /// Stores `value`, or loads if there is none.
    fn access(&mut self, access: Access, value: Option<Value>) -> Value {
        let index = self.get(access.index);
        let through = |this: &mut Self, pointer: Operand| {
            let mut args = vec![this.get(pointer), index, this.word(access.width.bytes()), this.word(access.place.0)];
            args.extend(value);
            let (store, load) = (callbacks::store::<H> as *const (), callbacks::load::<H> as *const ());
            this.checked_callback(if value.is_some() { store } else { load }, &args)
        };
        let (extent, is_safe) = match access.base {
            Base::Pointer(pointer) => return through(self, pointer),
            Base::Array { extent, is_safe } => (extent, is_safe),
        };
        let direct = |this: &mut Self| this.transfer(extent.offset, index, access.width, value);
        let cells = extent.length / access.width.bytes();
        if is_safe {
            return direct(self);
        }
        let is_outside = self.b.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, index, i64::from(cells));
        self.either(is_outside, |this| through(this, Operand::Constant(extent.address)), direct)
    }

    fn transfer(&mut self, offset: u32, index: Value, width: Width, value: Option<Value>) -> Value {
        let base = self.address(self.target.arrays);
        let index = self.b.ins().uextend(I64, index);
        let distance = self.b.ins().ishl_imm_u(index, i64::from(width.bytes().ilog2()));
        let address = self.b.ins().iadd(base, distance);
        let (flags, cell, offset) = (self.flags.arrays, cell_type(width), offset as i32);
        let Some(value) = value else {
            let loaded = self.b.ins().load(cell, flags, address, offset);
            return if cell == I32 { loaded } else { self.b.ins().uextend(I32, loaded) };
        };
        let narrow = if cell == I32 { value } else { self.b.ins().ireduce(cell, value) };
        self.b.ins().store(flags, narrow, address, offset);
        value
    }

    /// Adds to a counter of the runtime, and gives its new value.
    fn count(&mut self, field: usize, amount: i64) -> Value {
        let old = self.b.ins().load(I64, self.flags.counters, self.runtime, field as i32);
        let new = self.b.ins().iadd_imm_s(old, amount);
        self.b.ins().store(self.flags.counters, new, self.runtime, field as i32);
        new
    }

    fn step(&mut self, place: PlaceId) {
        let fuel = self.count(offset_of!(Runtime<H>, meter.fuel), -1);
        let is_empty = self.is_negative(fuel);
        self.rarely(is_empty, |this| {
            let place = this.word(place.0);
            this.checked_callback(callbacks::refuel::<H> as *const (), &[place]);
        });
    }

    fn call(&mut self, function: FunctionId, args: &[Operand], place: PlaceId) -> Value {
        let index = function.0 as usize;
        let (Some(callee), Some((id, arity))) = (&self.target.code.routines[index], self.target.functions[index])
        else {
            unreachable!("every callee is declared before any function is translated");
        };
        let stack = offset_of!(Runtime<H>, stack);
        if callee.is_recursive {
            let left = self.b.ins().load(I64, self.flags.counters, self.runtime, stack as i32);
            let overflows = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, left, callee.frame_bytes());
            self.fail_if(overflows, callbacks::overflow_stack::<H> as *const (), &[], place);
            self.count(stack, -callee.frame_bytes());
        }
        let padded = args.iter().copied().chain(std::iter::repeat(Operand::Constant(0))).take(arity);
        let values: Vec<_> = [self.runtime].into_iter().chain(padded.map(|arg| self.get(arg))).collect();
        let reference = self.module.declare_func_in_func(id, self.b.func);
        let call = self.b.ins().call(reference, &values);
        let result = self.b.inst_results(call)[0];
        if callee.is_recursive {
            self.count(stack, callee.frame_bytes());
        }
        let is_stopping = self.is_negative(result);
        self.fail_if(is_stopping, callbacks::unwind_through::<H> as *const (), &[], place);
        self.b.ins().ireduce(I32, result)
    }

    fn native(&mut self, native: Native, args: &[Operand], is_result_used: bool, place: PlaceId) -> Value {
        let values: Vec<_> = args.iter().map(|&arg| self.get(arg)).collect();
        let general = |this: &mut Self| {
            for (n, value) in values.iter().enumerate() {
                this.b.ins().stack_store(I64, *value, this.args, 4 * n as i32);
            }
            let address = this.b.ins().stack_addr(I64, this.args, 0);
            let args = [this.word(native.0), address, this.word(values.len() as u32), this.word(place.0)];
            this.checked_callback(callbacks::native::<H> as *const (), &args)
        };
        let shortcut = match *args {
            [Operand::Constant(first), _, _] => H::shortcut(native, first, is_result_used),
            _ => None,
        };
        let Some(shortcut) = shortcut else { return general(self) };
        let host = self.b.ins().iadd_imm_u(self.runtime, offset_of!(Runtime<H>, host) as i64);
        let result = self.call_address(shortcut as *const (), &[host, values[1], values[2]]);
        let is_declined = self.is_negative(result);
        self.either(is_declined, general, |this| this.b.ins().ireduce(I32, result))
    }
}

fn cell_type(width: Width) -> Type {
    match width {
        Width::Byte => I8,
        Width::Half => I16,
        Width::Word => I32,
    }
}

fn condition_code(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Equal => IntCC::Equal,
        Comparison::NotEqual => IntCC::NotEqual,
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}
