//! Calls of the script's functions, and of the host's.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::Module;

use super::{Translator, callbacks};
use crate::engine::code::{CodeSiteId, Operand};
use crate::engine::ir::{FunctionId, Native, Site, Width};
use crate::engine::ports::{PORTS, Ports};
use crate::engine::runtime::{Host, Runtime, Shortcut};

impl<H: Host> Translator<'_, H> {
    pub(super) fn call(&mut self, function: FunctionId, args: &[Operand], place: CodeSiteId) -> Value {
        let index = function.0 as usize;
        let (Some(callee), Some((id, arity))) = (&self.target.routines[index], self.target.functions[index]) else {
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
        let values: Vec<_> =
            [self.address(self.target.runtime)].into_iter().chain(padded.map(|arg| self.get(arg))).collect();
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

    pub(super) fn native(
        &mut self,
        native: Native,
        args: &[Operand],
        is_result_used: bool,
        place: CodeSiteId,
    ) -> Value {
        let values: Vec<_> = args.iter().map(|&arg| self.get(arg)).collect();
        let general = |this: &mut Self| {
            let [address, count] = this.lay_out(&values);
            let args = [this.word(native.0), address, count, this.word(place.0)];
            this.checked_callback(callbacks::native::<H> as *const (), &args)
        };
        let shortcut = match *args {
            [Operand::Constant(first), _, _] => self.target.host.shortcut(native, first, is_result_used),
            _ => None,
        };
        match shortcut {
            None => general(self),
            Some(Shortcut::Ignore) => self.word(0),
            Some(Shortcut::Put(ports)) => self.put(ports, args[1], [values[1], values[2]], general),
            Some(Shortcut::Call(function)) => {
                let host = self.address(self.target.runtime + offset_of!(Runtime<H>, host));
                let result = self.call_address(function as *const (), &[host, values[1], values[2]]);
                let is_declined = self.is_negative(result);
                self.either(is_declined, general, |this| this.b.ins().ireduce(I32, result))
            }
        }
    }

    pub(super) fn probe(&mut self, site: Site, locals: &[Operand]) {
        let values: Vec<_> = locals.iter().map(|&local| self.get(local)).collect();
        let [locals, local_count] = self.lay_out(&values);
        let globals = self.b.ins().iadd_imm_s(self.runtime, self.target.globals);
        let args = [self.word(site.0), locals, local_count, globals, self.word(self.target.global_count)];
        self.checked_callback(callbacks::probe::<H> as *const (), &args);
    }

    /// Puts values side by side on the stack, and gives their address and their number.
    fn lay_out(&mut self, values: &[Value]) -> [Value; 2] {
        for (n, value) in values.iter().enumerate() {
            self.b.ins().stack_store(I64, *value, self.args, 4 * n as i32);
        }
        [self.b.ins().stack_addr(I64, self.args, 0), self.word(values.len() as u32)]
    }

    /// [`Ports::put`], without the checks that cannot fail. What it refuses goes the `general` way.
    fn put(
        &mut self,
        ports: &Ports,
        index_operand: Operand,
        [index, value]: [Value; 2],
        general: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let start = std::ptr::from_ref(ports).addr().wrapping_sub(std::ptr::from_ref(self.target.host).addr());
        assert!(start < size_of::<H>(), "the ports are a field of the host");
        let start = offset_of!(Runtime<H>, host) + start;
        let (bounds, flags) = (ports.bounds(), self.flags.counters);
        let known =
            if let Operand::Constant(index) = index_operand { bounds.get(index as usize).copied() } else { None };
        let cell = |this: &mut Self, field: usize, index, width| this.cell((start + field) as i64, Some(index), width);
        let store = |this: &mut Self| {
            let (address, offset) = cell(this, offset_of!(Ports, values), index, Width::Word);
            this.b.ins().store(flags, value, address, offset);
            let (address, offset) = cell(this, offset_of!(Ports, is_fresh), index, Width::Byte);
            let yes = this.b.ins().iconst(I8, 1);
            this.b.ins().store(flags, yes, address, offset);
            this.word(0)
        };
        let is_refused = match known {
            Some(u32::MAX) => return store(self),
            Some(max) => self.b.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, value, i64::from(max)),
            None => {
                let is_missing = self.b.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, index, bounds.len() as i64);
                if bounds.iter().all(|&max| max == u32::MAX) {
                    is_missing
                } else {
                    // Masked, as the index is not yet known to be within the ports.
                    let within = self.b.ins().band_imm_u(index, PORTS as i64 - 1);
                    let (address, offset) = cell(self, offset_of!(Ports, max), within, Width::Word);
                    let max = self.b.ins().load(I32, flags, address, offset);
                    let is_above = self.b.ins().icmp(IntCC::UnsignedGreaterThan, value, max);
                    self.b.ins().bor(is_missing, is_above)
                }
            }
        };
        self.either(is_refused, general, store)
    }
}
