//! Gives every global, register and constant of the flat code a cell in one file of cells.
//!
//! An instruction then has a single form, whatever its operands were. A function's registers stay
//! in place, so a recursive call saves them and its return puts them back.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::engine::code::{Access, Base, Code, CodeSiteId, Inst, Operand, Routine, Slot};
use crate::engine::ir::{Comparison, Division, Native, Operator, Width};

pub(super) type Cell = u32;

#[derive(Clone, Copy)]
pub(super) struct Three {
    pub(super) to: Cell,
    pub(super) left: Cell,
    pub(super) right: Cell,
}

#[derive(Clone, Copy)]
pub(super) struct Test {
    pub(super) left: Cell,
    pub(super) right: Cell,
    pub(super) target: u32,
}

/// A load into `value` or a store from it. The details are in [`Assembly::accesses`].
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub(super) value: Cell,
    pub(super) index: Cell,
    pub(super) access: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Op {
    Move { to: Cell, from: Cell },
    Add(Three),
    Subtract(Three),
    Multiply(Three),
    And(Three),
    Or(Three),
    Xor(Three),
    ShiftLeft(Three),
    ShiftRight(Three),
    ShiftRightSigned(Three),
    Compare(Comparison, Three),
    Divide(Division, Three, CodeSiteId),
    Guard { value: Cell, limit: u32, complaint: Native, place: CodeSiteId },
    Load(Width, Transfer),
    Store(Width, Transfer),
    Jump(u32),
    IfEqual(Test),
    IfNotEqual(Test),
    IfLess(Test),
    IfLessOrEqual(Test),
    Step(CodeSiteId),
    Call { function: u32, call: u32 },
    Native { native: Native, call: u32 },
    Return(Cell),
    Exit(Cell),
}

/// An index below `cells` is within the array at `offset`. Any other goes through `pointer`.
pub(super) struct CellAccess {
    pub(super) offset: u32,
    pub(super) cells: u32,
    pub(super) pointer: Cell,
    pub(super) place: CodeSiteId,
}

pub(super) struct Call {
    pub(super) to: Cell,
    pub(super) args: Box<[Cell]>,
    pub(super) place: CodeSiteId,
}

#[derive(Clone, Default)]
pub(super) struct Function {
    pub(super) start: usize,
    pub(super) registers: Range<usize>,
    /// 0 unless it is recursive.
    pub(super) frame_bytes: i64,
}

#[derive(Default)]
pub(super) struct Assembly {
    pub(super) ops: Vec<Op>,
    pub(super) accesses: Vec<CellAccess>,
    pub(super) calls: Vec<Call>,
    pub(super) functions: Vec<Function>,
}

/// `cells` starts with the globals, and gets the rest.
pub(super) fn assemble(code: &Code, cells: &mut Vec<i32>) -> Assembly {
    let mut assembler =
        Assembler { assembly: Assembly::default(), cells, constants: FxHashMap::default(), first_register: 0 };
    for routine in &code.routines {
        let function = routine.as_ref().map(|routine| assembler.routine(routine));
        assembler.assembly.functions.push(function.unwrap_or_default());
    }
    assembler.assembly
}

struct Assembler<'a> {
    assembly: Assembly,
    cells: &'a mut Vec<i32>,
    constants: FxHashMap<i32, Cell>,
    first_register: Cell,
}

impl Assembler<'_> {
    fn routine(&mut self, routine: &Routine) -> Function {
        let registers = self.cells.len()..self.cells.len() + routine.registers as usize;
        self.cells.resize(registers.end, 0);
        self.first_register = registers.start as Cell;

        let start = self.assembly.ops.len();
        let mut labels = vec![0; routine.labels as usize];
        let mut address = start as u32;
        for inst in &routine.insts {
            match inst {
                Inst::Label(label) => labels[label.0 as usize] = address,
                Inst::Probe { .. } => {}
                _ => address += 1,
            }
        }
        for inst in &routine.insts {
            let op = self.op(inst, &labels);
            self.assembly.ops.extend(op);
        }
        Function { start, registers, frame_bytes: if routine.is_recursive { routine.frame_bytes() } else { 0 } }
    }

    fn op(&mut self, inst: &Inst, labels: &[u32]) -> Option<Op> {
        Some(match *inst {
            Inst::Label(_) | Inst::Probe { .. } => return None,
            Inst::Move { to, from } => Op::Move { to: self.slot(to), from: self.cell(from) },
            Inst::Binary { operator, to, left, right } => {
                let three = self.three(to, left, right);
                match operator {
                    Operator::Add => Op::Add(three),
                    Operator::Subtract => Op::Subtract(three),
                    Operator::Multiply => Op::Multiply(three),
                    Operator::And => Op::And(three),
                    Operator::Or => Op::Or(three),
                    Operator::Xor => Op::Xor(three),
                    Operator::ShiftLeft => Op::ShiftLeft(three),
                    Operator::ShiftRight => Op::ShiftRight(three),
                    Operator::ShiftRightSigned => Op::ShiftRightSigned(three),
                    Operator::Compare(comparison) => Op::Compare(comparison, three),
                }
            }
            Inst::Divide { division, to, left, right, place } => {
                Op::Divide(division, self.three(to, left, right), place)
            }
            Inst::Guard { value, limit, complaint, place } => {
                Op::Guard { value: self.cell(value), limit, complaint, place }
            }
            Inst::Load { to, access } => Op::Load(access.width, self.transfer(Operand::Slot(to), access)),
            Inst::Store { access, value } => Op::Store(access.width, self.transfer(value, access)),
            Inst::Jump(target) => Op::Jump(labels[target.0 as usize]),
            Inst::Branch { comparison, left, right, target } => {
                let test = Test { left: self.cell(left), right: self.cell(right), target: labels[target.0 as usize] };
                let swapped = Test { left: test.right, right: test.left, ..test };
                match comparison {
                    Comparison::Equal => Op::IfEqual(test),
                    Comparison::NotEqual => Op::IfNotEqual(test),
                    Comparison::Less => Op::IfLess(test),
                    Comparison::Greater => Op::IfLess(swapped),
                    Comparison::LessOrEqual => Op::IfLessOrEqual(test),
                    Comparison::GreaterOrEqual => Op::IfLessOrEqual(swapped),
                }
            }
            Inst::Step(place) => Op::Step(place),
            Inst::Call { to, function, ref args, place } => {
                Op::Call { function: function.0, call: self.call(to, args, place) }
            }
            Inst::Native { to, native, ref args, place, .. } => Op::Native { native, call: self.call(to, args, place) },
            Inst::Return(value) => Op::Return(self.cell(value)),
            Inst::Exit(value) => Op::Exit(self.cell(value)),
        })
    }

    fn slot(&self, slot: Slot) -> Cell {
        match slot {
            Slot::Global(global) => global,
            Slot::Register(register) => self.first_register + register,
        }
    }

    fn cell(&mut self, operand: Operand) -> Cell {
        match operand {
            Operand::Slot(slot) => self.slot(slot),
            Operand::Constant(value) => *self.constants.entry(value).or_insert_with(|| {
                self.cells.push(value);
                self.cells.len() as Cell - 1
            }),
        }
    }

    fn three(&mut self, to: Slot, left: Operand, right: Operand) -> Three {
        Three { to: self.slot(to), left: self.cell(left), right: self.cell(right) }
    }

    fn transfer(&mut self, value: Operand, access: Access) -> Transfer {
        let (offset, cells, pointer) = match access.base {
            Base::Array { extent, .. } => {
                (extent.offset, extent.length / access.width.bytes(), Operand::Constant(extent.address))
            }
            Base::Pointer(pointer) => (0, 0, pointer),
        };
        let details = CellAccess { offset, cells, pointer: self.cell(pointer), place: access.place };
        self.assembly.accesses.push(details);
        let id = self.assembly.accesses.len() as u32 - 1;
        Transfer { value: self.cell(value), index: self.cell(access.index), access: id }
    }

    fn call(&mut self, to: Slot, args: &[Operand], place: CodeSiteId) -> u32 {
        let call = Call { to: self.slot(to), args: args.iter().map(|&arg| self.cell(arg)).collect(), place };
        self.assembly.calls.push(call);
        self.assembly.calls.len() as u32 - 1
    }
}
