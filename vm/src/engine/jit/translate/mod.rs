//! One routine of flat code as a Cranelift function.

mod arithmetic;
mod calls;
mod memory;

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, AliasRegionData, Block, Function, InstBuilder, MemFlagsData, Signature, StackSlot, StackSlotData,
    StackSlotKind, Value,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use super::callbacks;
use crate::engine::code::{CodeSiteId, Inst, Routine};
use crate::engine::runtime::{Host, Runtime};

/// What all the functions of one program refer to.
pub(super) struct Target<'a, H> {
    pub(super) routines: &'a [Option<Routine>],
    pub(super) host: &'a H,
    /// By [`FunctionId`], with the number of arguments in the signature.
    pub(super) functions: Vec<Option<(FuncId, usize)>>,
    /// Calls pass this constant, since passing the register that holds it would keep moving that.
    pub(super) runtime: usize,
    /// These count from the runtime, whose address is in a register anyway.
    pub(super) globals: i64,
    pub(super) arrays: i64,
    pub(super) global_count: u32,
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
    target: &Target<H>,
    module: &mut JITModule,
    function: &mut Function,
    scratch: &mut FunctionBuilderContext,
) {
    // Telling the three apart lets a global stay in a register across stores to arrays.
    let [globals, arrays, counters] = [0, 1, 2].map(|user_id| {
        let region = function.dfg.alias_regions.insert(AliasRegionData { user_id, description: "".into() });
        MemFlagsData::new().with_notrap().with_alias_region(Some(region))
    });
    let arg_counts = routine.insts.iter().map(|inst| match inst {
        Inst::Native { args, .. } | Inst::Probe { locals: args, .. } => args.len(),
        _ => 0,
    });
    let args_size = 4 * arg_counts.max().unwrap_or(0) as u32;

    let mut b = FunctionBuilder::new(function, scratch);
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    let params = b.block_params(entry).to_vec();
    let registers: Vec<_> = (0..routine.registers).map(|_| b.declare_var(I32)).collect();
    for (register, value) in registers.iter().zip(&params[1..=routine.parameters as usize]) {
        b.def_var(*register, *value);
    }
    let mut translator = Translator {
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
    target: &'a Target<'a, H>,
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
            Inst::Probe { site, ref locals } => self.probe(site, locals),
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
    fn fail_if(&mut self, condition: Value, callback: *const (), args: &[Value], place: CodeSiteId) {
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
        let runtime = self.address(self.target.runtime);
        self.call_address(function, &[&[runtime], args].concat())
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

    /// Adds to a counter of the runtime, and gives its new value.
    fn count(&mut self, field: usize, amount: i64) -> Value {
        let old = self.b.ins().load(I64, self.flags.counters, self.runtime, field as i32);
        let new = self.b.ins().iadd_imm_s(old, amount);
        self.b.ins().store(self.flags.counters, new, self.runtime, field as i32);
        new
    }

    fn step(&mut self, place: CodeSiteId) {
        let fuel = self.count(offset_of!(Runtime<H>, meter.fuel), -1);
        let is_empty = self.is_negative(fuel);
        self.rarely(is_empty, |this| {
            let place = this.word(place.0);
            this.checked_callback(callbacks::refuel::<H> as *const (), &[place]);
        });
    }
}
