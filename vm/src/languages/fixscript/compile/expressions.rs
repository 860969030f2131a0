//! Expressions. Operands are evaluated from left to right, and a destination is written last.

use super::Compiler;
use crate::languages::fixscript::INTRINSICS;
use crate::languages::fixscript::ir::{Arithmetic, Assignable, Call, Callee, Constant, Container, Expr, Site};
use crate::languages::fixscript::op::{Op, Register};
use crate::languages::fixscript::value::Value;

const ITEMS_AT_ONCE: usize = 256;
/// No more than these wait in registers while a literal within theirs is built.
const ITEMS_WAITING: usize = 8;

/// A place whose container and index have been evaluated.
#[derive(Clone, Copy)]
enum Address {
    Local(Register),
    Global(u32),
    Element(Register, Register, Site),
    Field(Register, i32, Site),
    Entry(Register, Register, Site),
}

impl Compiler<'_> {
    pub(super) fn copy(&mut self, to: Register, from: Register) {
        if to != from {
            self.emit(Op::Move(to, from));
        }
    }

    /// Evaluates it into a new register.
    pub(super) fn push(&mut self, expr: &Expr) -> Register {
        self.evaluate(expr, self.top);
        self.take()
    }

    /// A register that holds its value, which may be a variable's own.
    pub(super) fn operand(&mut self, expr: &Expr) -> Register {
        self.operand_before(expr, [])
    }

    /// Works as [`Self::operand`] does, for a value that must outlast the evaluation of `later`.
    pub(super) fn operand_before<'e>(&mut self, expr: &Expr, later: impl IntoIterator<Item = &'e Expr>) -> Register {
        match expr {
            Expr::Read(Assignable::Local(local)) if !later.into_iter().any(Expr::may_assign) => self.register(*local),
            _ => self.push(expr),
        }
    }

    pub(super) fn effect(&mut self, expr: &Expr) {
        self.scoped(|this| match expr {
            Expr::Assign(place, operator, value, site) => this.assign(place, *operator, value, *site),
            Expr::Step { place, by, site, .. } => this.assign(place, Some(Arithmetic::Add), &Expr::int(*by), *site),
            _ => this.push(expr),
        });
    }

    /// `to` is a register that is taken, or the first free one.
    fn evaluate(&mut self, expr: &Expr, to: Register) {
        self.scoped(|this| match expr {
            Expr::Constant(constant) => {
                let value = this.constant(constant);
                this.emit(Op::Load(to, value.bits(), !value.is_int()));
            }
            Expr::Read(place) => {
                let address = this.address(place, None);
                this.load(to, address);
            }
            Expr::Assign(place, operator, value, site) => {
                let result = this.assign(place, *operator, value, *site);
                this.copy(to, result);
            }
            Expr::Step { place, by, gives_old, site } => this.step(place, *by, *gives_old, *site, to),
            Expr::Append(operands, site) => {
                let (array, value) = this.operands(operands);
                this.emit_at(*site, Op::Append(array, value));
            }
            Expr::Arithmetic(operator, operands, site) => {
                let left = this.operand_before(&operands[0], [&operands[1]]);
                this.arithmetic(*operator, to, left, &operands[1], *site);
            }
            Expr::Not(_) | Expr::Compare(..) => this.choose(expr, &Expr::int(1), &Expr::int(0), to),
            Expr::Choice(parts) => this.choose(&parts[0], &parts[1], &parts[2], to),
            Expr::ShortCircuit(decisive, operands) => {
                let result = this.top;
                this.evaluate(&operands[0], result);
                let past = this.emit(Op::JumpIf(result, *decisive, 0));
                this.push(&operands[1]);
                this.land([past]);
                this.copy(to, result);
            }
            Expr::Build(container, items, site) => this.build(*container, items, *site, to),
            Expr::Block(statements, value) => {
                statements.iter().for_each(|statement| this.statement(statement));
                let result = this.operand(value);
                this.copy(to, result);
            }
            Expr::Call(call) => this.call_into(call, to),
        });
    }

    fn constant(&mut self, constant: &Constant) -> Value {
        self.machine.literal(constant).map_err(|trap| self.trap = Some(trap)).unwrap_or_default()
    }

    fn operands(&mut self, [left, right]: &[Expr; 2]) -> (Register, Register) {
        (self.operand_before(left, [right]), self.operand(right))
    }

    fn choose(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr, to: Register) {
        let skips = self.branch(condition, false);
        self.evaluate(then, to);
        let past = self.emit(Op::Jump(0));
        self.land(skips);
        self.evaluate(otherwise, to);
        self.land([past]);
    }

    fn arithmetic(&mut self, operator: Arithmetic, to: Register, a: Register, right: &Expr, site: Site) {
        use Arithmetic::*;
        let with_constant = right.as_int().and_then(|b| match operator {
            Add => Some(Op::AddInt(to, a, b)),
            Sub => b.checked_neg().map(|b| Op::AddInt(to, a, b)),
            Mul => Some(Op::MulInt(to, a, b)),
            Shl => Some(Op::ShlInt(to, a, b)),
            Shr => Some(Op::ShrInt(to, a, b)),
            UShr => Some(Op::UShrInt(to, a, b)),
            And => Some(Op::AndInt(to, a, b)),
            _ => None,
        });
        let instruction = match operator {
            Add => Op::Add,
            Sub => Op::Sub,
            Mul => Op::Mul,
            Div => Op::Div,
            Rem => Op::Rem,
            Shl => Op::Shl,
            Shr => Op::Shr,
            UShr => Op::UShr,
            And => Op::And,
            Or => Op::Or,
            Xor => Op::Xor,
            FloatAdd => Op::FloatAdd,
            FloatSub => Op::FloatSub,
            FloatMul => Op::FloatMul,
            FloatDiv => Op::FloatDiv,
        };
        let op = with_constant.unwrap_or_else(|| instruction(to, a, self.operand(right)));
        self.emit_at(site, op);
    }

    fn address(&mut self, place: &Assignable, later: Option<&Expr>) -> Address {
        let (operands, site) = match place {
            Assignable::Local(local) => return Address::Local(self.register(*local)),
            Assignable::Global(global) => return Address::Global(*global),
            Assignable::Element(operands, site) | Assignable::Entry(operands, site) => (operands, site),
        };
        let container = self.operand_before(&operands[0], later.into_iter().chain([&operands[1]]));
        match (place, operands[1].as_int()) {
            (Assignable::Element(..), Some(index)) => Address::Field(container, index, *site),
            (Assignable::Element(..), None) => {
                Address::Element(container, self.operand_before(&operands[1], later), *site)
            }
            _ => Address::Entry(container, self.operand_before(&operands[1], later), *site),
        }
    }

    fn load(&mut self, to: Register, address: Address) {
        _ = match address {
            Address::Local(from) => return self.copy(to, from),
            Address::Global(global) => self.emit(Op::GetGlobal(to, global)),
            Address::Element(array, index, site) => self.emit_at(site, Op::GetElement(to, array, index)),
            Address::Field(array, index, site) => self.emit_at(site, Op::GetField(to, array, index)),
            Address::Entry(hash, key, site) => self.emit_at(site, Op::GetEntry(to, hash, key)),
        };
    }

    fn store(&mut self, address: Address, from: Register, site: Site) {
        let op = match address {
            Address::Local(to) => return self.copy(to, from),
            Address::Global(global) => Op::SetGlobal(global, from),
            Address::Element(array, index, _) => Op::SetElement(array, index, from),
            Address::Field(array, index, _) => Op::SetField(array, index, from),
            Address::Entry(hash, key, _) => Op::SetEntry(hash, key, from),
        };
        self.emit_at(site, op);
    }

    /// Gives the register that holds the new value.
    fn assign(&mut self, place: &Assignable, operator: Option<Arithmetic>, value: &Expr, site: Site) -> Register {
        let address = self.address(place, Some(value));
        let result = match (address, operator) {
            (Address::Local(local), None) => {
                self.evaluate(value, local);
                local
            }
            (_, None) => self.operand(value),
            (Address::Local(local), Some(operator)) if !value.may_assign() => {
                self.arithmetic(operator, local, local, value, site);
                local
            }
            (_, Some(operator)) => {
                let old = self.take();
                self.load(old, address);
                self.arithmetic(operator, old, old, value, site);
                old
            }
        };
        self.store(address, result, site);
        result
    }

    fn step(&mut self, place: &Assignable, by: i32, gives_old: bool, site: Site, to: Register) {
        let (address, old) = (self.address(place, None), self.take());
        self.load(old, address);
        let new = if let Address::Local(local) = address { local } else { self.take() };
        self.emit_at(site, Op::AddInt(new, old, by));
        self.store(address, new, site);
        self.copy(to, if gives_old { old } else { new });
    }

    fn build(&mut self, container: Container, items: &[Expr], site: Site, to: Register) {
        let (at, mut pieces) = (self.top, pieces(items, if container == Container::Hash { 2 } else { 1 }));
        let first = pieces.next().unwrap_or_default();
        self.scoped(|it| first.iter().for_each(|item| _ = it.push(item)));
        self.emit_at(site, Op::Build(container, at, first.len() as u16));
        self.take();
        for piece in pieces {
            self.scoped(|it| piece.iter().for_each(|item| _ = it.push(item)));
            self.emit_at(site, Op::Extend(container, at, piece.len() as u16));
        }
        self.copy(to, at);
    }

    /// The commonest intrinsics have instructions of their own.
    fn call_into(&mut self, call: &Call, to: Register) {
        let name = if let Callee::Intrinsic(id) = call.callee { INTRINSICS[id].name } else { "" };
        let op = match (name, &call.arguments[..]) {
            ("length", [value]) => Op::Length(to, self.operand(value)),
            ("add32", [a, b]) => Op::WrappingAdd(to, self.operand_before(a, [b]), self.operand(b)),
            ("mul32", [a, b]) => Op::WrappingMul(to, self.operand_before(a, [b]), self.operand(b)),
            _ => {
                let result = self.call(call);
                return self.copy(to, result);
            }
        };
        self.emit_at(call.site, op);
    }

    /// Gives the register of the first result, which is not taken.
    pub(super) fn call(&mut self, call: &Call) -> Register {
        self.scoped(|this| {
            if let Callee::Dynamic(function) = &call.callee {
                this.push(function);
            }
            let at = this.top;
            call.arguments.iter().for_each(|argument| _ = this.push(argument));
            let op = match &call.callee {
                Callee::Script(function) => Op::Call(at, function.0),
                Callee::Builtin(id) => Op::CallBuiltin(at, *id as u16),
                Callee::Intrinsic(id) => Op::CallIntrinsic(at, *id as u16),
                Callee::Dynamic(_) => Op::CallDynamic(at, this.top - at),
                Callee::Host(name) => Op::CallHost(at, this.constant(&Constant::Text(name.as_str().into())).bits()),
            };
            this.emit_at(call.site, op);
            at
        })
    }
}

/// A long literal is built in pieces, so that it needs few registers. `unit` items stay together.
fn pieces(mut items: &[Expr], unit: usize) -> impl Iterator<Item = &[Expr]> {
    std::iter::from_fn(move || {
        let most = items.len().min(ITEMS_AT_ONCE);
        let nested = (ITEMS_WAITING..most).find(|&at| matches!(items[at], Expr::Build(..)));
        items.split_off(..nested.map_or(most, |at| at - at % unit)).filter(|piece| !piece.is_empty())
    })
}
