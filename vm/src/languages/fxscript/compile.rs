//! Flattens a program into three-address code, whose operands are slots of its memory.

use rustc_hash::FxHashMap;

use super::memory::{Memory, Slot};
use super::{Command, Expr, ExprId, Operator, Piece, Program};
use crate::engine::ir::Site;

/// A `target` holds the index of a command.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Move { to: Slot, from: Slot },
    Integers { operator: Operator, to: Slot, left: Slot, right: Slot },
    Floats { operator: Operator, to: Slot, left: Slot, right: Slot },
    ToFloat { to: Slot, from: Slot },
    ToInteger { to: Slot, from: Slot },
    Element { to: Slot, array: u32, index: Slot },
    Read { to: Slot, address: Slot },
    Write { address: Slot, from: Slot },
    Push { from: Slot },
    Pop { address: Slot },
    Goto { target: Slot },
    JumpIf { condition: Slot, target: Slot },
    Call { target: Slot },
    Return,
    Exit,
    Print { line: u32 },
    Fail { reason: u32 },
}

#[derive(Default)]
pub(super) struct Code {
    pub(super) ops: Vec<Op>,
    pub(super) sites: Vec<Site>,
    /// The first op of each command.
    pub(super) starts: Vec<u32>,
    pub(super) lines: Vec<Vec<Piece<Slot>>>,
    pub(super) reasons: Vec<&'static str>,
}

pub(super) fn compile(program: &Program, memory: &mut Memory) -> Code {
    let (code, constants, temporaries) = Default::default();
    let mut compiler = Compiler { program, memory, code, constants, temporaries, temporaries_in_use: 0 };
    program.commands.iter().for_each(|(command, site)| compiler.command(command, *site));
    compiler.code
}

struct Compiler<'a> {
    program: &'a Program,
    memory: &'a mut Memory,
    code: Code,
    constants: FxHashMap<i64, Slot>,
    temporaries: Vec<Slot>,
    temporaries_in_use: usize,
}

impl Compiler<'_> {
    fn command(&mut self, command: &Command, site: Site) {
        self.code.starts.push(self.code.ops.len() as u32);
        self.temporaries_in_use = 0;
        let op = match *command {
            Command::Set { address, value } => match self.slot_at(address) {
                Some(to) => return self.compute(value, to),
                None => Op::Write { address: self.value(address), from: self.value(value) },
            },
            Command::Push(value) => Op::Push { from: self.value(value) },
            Command::Pop { address } => Op::Pop { address: self.value(address) },
            Command::Goto(target) => Op::Goto { target: self.value(target) },
            Command::JumpIf { condition, target } => {
                Op::JumpIf { condition: self.value(condition), target: self.value(target) }
            }
            Command::Call(target) => Op::Call { target: self.value(target) },
            Command::Return => Op::Return,
            Command::Exit => Op::Exit,
            Command::Print(ref pieces) => {
                let line = pieces.iter().map(|piece| self.piece(piece)).collect();
                self.code.lines.push(line);
                Op::Print { line: self.code.lines.len() as u32 - 1 }
            }
            Command::Nothing => return,
        };
        self.emit(op, site);
    }

    fn piece(&mut self, piece: &Piece<ExprId>) -> Piece<Slot> {
        match piece {
            Piece::Text(text) => Piece::Text(text.clone()),
            Piece::Integer(value) => Piece::Integer(self.value(*value)),
            Piece::Float(value) => Piece::Float(self.value(*value)),
        }
    }

    fn emit(&mut self, op: Op, site: Site) {
        self.code.ops.push(op);
        self.code.sites.push(site);
    }

    fn slot_at(&self, address: ExprId) -> Option<Slot> {
        let Expr::Number(address) = self.program.exprs[address.0 as usize].0 else { return None };
        self.memory.slot_at(address)
    }

    /// The slot that holds it without any code. No expression writes, so a variable needs no copy.
    fn ready(&mut self, expr: ExprId) -> Option<Slot> {
        match self.program.exprs[expr.0 as usize].0 {
            Expr::Number(value) => Some(self.constant(value)),
            Expr::Read(address) => self.slot_at(address),
            _ => None,
        }
    }

    fn constant(&mut self, value: i64) -> Slot {
        *self.constants.entry(value).or_insert_with(|| self.memory.add_slot(value))
    }

    fn value(&mut self, expr: ExprId) -> Slot {
        self.ready(expr).unwrap_or_else(|| {
            if self.temporaries_in_use == self.temporaries.len() {
                self.temporaries.push(self.memory.add_slot(0));
            }
            let to = self.temporaries[self.temporaries_in_use];
            self.temporaries_in_use += 1;
            self.compute(expr, to);
            to
        })
    }

    fn compute(&mut self, expr: ExprId, to: Slot) {
        let (&(ref kind, site), in_use) = (&self.program.exprs[expr.0 as usize], self.temporaries_in_use);
        let op = match *kind {
            Expr::Number(value) => Op::Move { to, from: self.constant(value) },
            Expr::Read(address) => match self.slot_at(address) {
                Some(from) => Op::Move { to, from },
                None => Op::Read { to, address: self.value(address) },
            },
            Expr::Element(array, index) => Op::Element { to, array, index: self.value(index) },
            Expr::Integers(operator, [left, right]) => {
                Op::Integers { operator, to, left: self.value(left), right: self.value(right) }
            }
            Expr::Floats(operator, [left, right]) => {
                Op::Floats { operator, to, left: self.value(left), right: self.value(right) }
            }
            Expr::ToFloat(from) => Op::ToFloat { to, from: self.value(from) },
            Expr::ToInteger(from) => Op::ToInteger { to, from: self.value(from) },
            Expr::Fail(reason) => {
                self.code.reasons.push(reason);
                Op::Fail { reason: self.code.reasons.len() as u32 - 1 }
            }
        };
        self.temporaries_in_use = in_use;
        self.emit(op, site);
    }
}
