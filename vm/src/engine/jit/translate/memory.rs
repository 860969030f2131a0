//! Reading and writing registers, globals and arrays.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::{Translator, callbacks};
use crate::engine::code::{Access, Base, Operand, Slot};
use crate::engine::ir::Width;
use crate::engine::runtime::Host;

impl<H: Host> Translator<'_, H> {
    /// The address and the offset of a cell, in an array that is at some distance from the runtime.
    pub(super) fn cell(&mut self, distance: i64, index: Option<Value>, width: Width) -> (Value, i32) {
        let (mut base, offset) = match i32::try_from(distance) {
            Ok(offset) => (self.runtime, offset),
            Err(_) => (self.b.ins().iadd_imm_s(self.runtime, distance & !0xfff_ffff), distance as i32 & 0xfff_ffff),
        };
        if let Some(index) = index {
            let index = self.b.ins().uextend(I64, index);
            let scaled = self.b.ins().ishl_imm_u(index, i64::from(width.bytes().ilog2()));
            base = self.b.ins().iadd(base, scaled);
        }
        (base, offset)
    }

    fn global(&mut self, global: u32) -> (Value, i32) {
        self.cell(self.target.globals + 4 * i64::from(global), None, Width::Word)
    }

    pub(super) fn get(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(value) => self.word(value as u32),
            Operand::Slot(Slot::Register(register)) => self.b.use_var(self.registers[register as usize]),
            Operand::Slot(Slot::Global(global)) => {
                let (base, offset) = self.global(global);
                self.b.ins().load(I32, self.flags.globals, base, offset)
            }
        }
    }

    pub(super) fn set(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Register(register) => self.b.def_var(self.registers[register as usize], value),
            Slot::Global(global) => {
                let (base, offset) = self.global(global);
                self.b.ins().store(self.flags.globals, value, base, offset);
            }
        }
    }

    /// Stores `value`, or loads if there is none.
    pub(super) fn access(&mut self, access: Access, value: Option<Value>) -> Value {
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
        let (address, offset) = self.cell(self.target.arrays + i64::from(offset), Some(index), width);
        let (flags, cell) = (self.flags.arrays, cell_type(width));
        let Some(value) = value else {
            let loaded = self.b.ins().load(cell, flags, address, offset);
            return if cell == I32 { loaded } else { self.b.ins().uextend(I32, loaded) };
        };
        let narrow = if cell == I32 { value } else { self.b.ins().ireduce(cell, value) };
        self.b.ins().store(flags, narrow, address, offset);
        value
    }
}

fn cell_type(width: Width) -> Type {
    match width {
        Width::Byte => I8,
        Width::Half => I16,
        Width::Word => I32,
    }
}
