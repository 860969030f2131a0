//! From the tree of a function to register code.
//!
//! Registers are taken and given back as on a stack, and each is written before it is taken. So all
//! registers below a call's arguments are live, and `heap_collect` can be exact.

mod conditions;
mod expressions;

use super::ir::{self, Callee, Expr, Local, Site, Stmt};
use super::machine::{Machine, STACK_SLOTS};
use super::op::{JumpTable, Op, Register, Target};
use super::value::{Outcome, Trap};

struct Compiler<'a> {
    machine: &'a mut Machine,
    /// The register of each local.
    locals: Vec<Register>,
    /// The first free register.
    top: Register,
    highest: Register,
    /// What the next instructions are blamed on.
    site: Site,
    exits: Vec<Exits>,
    /// What stopped the compiler, if there was no memory for a string.
    trap: Option<Trap>,
}

/// The jumps out of a loop or a switch.
struct Exits {
    breaks: Jumps,
    /// `None` for a switch.
    continues: Option<Jumps>,
}

/// The positions of jumps whose target is yet to be set.
type Jumps = Vec<usize>;

pub(super) fn function(machine: &mut Machine, function: &ir::Function) -> Outcome<()> {
    let (entry, top) = (machine.code.len(), function.arity.into());
    let (locals, site) = ((0..top).collect(), function.site);
    let mut compiler = Compiler { machine, locals, top, highest: top, site, exits: Vec::new(), trap: None };
    compiler.block(&function.body);
    compiler.statement(&Stmt::Return(Expr::int(0)));
    let Compiler { highest, trap, .. } = compiler;
    if usize::from(highest) >= STACK_SLOTS {
        machine.code[entry] = Op::Overflow;
    }
    // Results can lie in the registers after the highest.
    machine.largest_frame = machine.largest_frame.max(usize::from(highest) + 3);
    trap.map_or(Ok(()), Err)
}

impl Compiler<'_> {
    fn emit(&mut self, op: Op) -> usize {
        self.machine.code.push(op);
        self.machine.sites.push(self.site);
        self.machine.code.len() - 1
    }

    fn emit_at(&mut self, site: Site, op: Op) -> usize {
        self.site = site;
        self.emit(op)
    }

    fn here(&self) -> Target {
        self.machine.code.len() as Target
    }

    fn aim(&mut self, jumps: impl IntoIterator<Item = usize>, target: Target) {
        for jump in jumps {
            self.machine.code[jump].target_mut().into_iter().for_each(|it| *it = target);
        }
    }

    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        self.aim(jumps, self.here());
    }

    /// Takes the first free register. A function that needs too many never runs, so they may repeat.
    fn take(&mut self) -> Register {
        let register = self.top;
        self.top = (register + 1).min(STACK_SLOTS as Register);
        self.highest = self.highest.max(self.top);
        register
    }

    /// Gives back the registers that `compile` takes.
    fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.top;
        let result = compile(self);
        self.top = top;
        result
    }

    fn register(&self, local: Local) -> Register {
        self.locals[local.0 as usize]
    }

    fn bind(&mut self, local: Local, register: Register) {
        self.locals.resize(self.locals.len().max(local.0 as usize + 1), 0);
        self.locals[local.0 as usize] = register;
    }

    fn block(&mut self, statements: &[Stmt]) {
        self.scoped(|it| statements.iter().for_each(|statement| it.statement(statement)));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr) => self.effect(expr),
            Stmt::Declare(local, value) => {
                let register = self.push(value);
                self.bind(*local, register);
            }
            Stmt::Pair(targets, declares, call) => self.pair(*targets, *declares, call),
            Stmt::Block(statements) => self.block(statements),
            Stmt::If(condition, then, otherwise) => {
                let mut skips = self.branch(condition, false);
                self.statement(then);
                if let Some(otherwise) = otherwise {
                    let past = vec![self.emit(Op::Jump(0))];
                    self.land(std::mem::replace(&mut skips, past));
                    self.statement(otherwise);
                }
                self.land(skips);
            }
            Stmt::Loop(it) => self.repetition(it),
            Stmt::Switch(it) => self.switch(it),
            Stmt::Break => {
                let jump = self.emit(Op::Jump(0));
                self.exits.last_mut().into_iter().for_each(|it| it.breaks.push(jump));
            }
            Stmt::Continue => {
                let jump = self.emit(Op::Jump(0));
                self.exits
                    .iter_mut()
                    .rev()
                    .find_map(|it| it.continues.as_mut())
                    .into_iter()
                    .for_each(|it| it.push(jump));
            }
            Stmt::Return(Expr::Choice(parts)) => self.return_either(parts),
            Stmt::Return(value) => self.return_value(value),
            Stmt::ReturnPair(first, second, site) => self.scoped(|this| {
                let (first, second) = (this.operand_before(first, [second]), this.operand(second));
                this.emit_at(*site, Op::ReturnPair(first, second));
            }),
        }
    }

    fn return_value(&mut self, value: &Expr) {
        let register = self.scoped(|it| it.operand(value));
        self.emit(Op::Return(register));
    }

    fn return_either(&mut self, [condition, then, otherwise]: &[Expr; 3]) {
        let skips = self.branch(condition, false);
        self.return_value(then);
        self.land(skips);
        self.return_value(otherwise);
    }

    fn pair(&mut self, targets: [Local; 2], declares: bool, call: &ir::Call) {
        let at = self.call(call);
        if !matches!(call.callee, Callee::Intrinsic(_)) {
            self.emit(Op::Receive(at));
        }
        for (target, result) in targets.into_iter().zip([at, at + 1]) {
            if declares {
                let register = self.take();
                self.bind(target, register);
            }
            self.copy(self.register(target), result);
        }
    }

    /// The test is at the bottom, so a turn takes one jump.
    fn repetition(&mut self, repetition: &ir::Loop) {
        self.site = repetition.site;
        let entry = repetition.tests_first.then(|| self.emit(Op::Jump(0)));
        let start = self.here();
        self.exits.push(Exits { breaks: Vec::new(), continues: Some(Vec::new()) });
        self.statement(&repetition.body);
        let exits = self.exits.pop();
        let (breaks, continues) = exits.map(|it| (it.breaks, it.continues.unwrap_or_default())).unwrap_or_default();
        self.land(continues);
        repetition.step.iter().for_each(|step| self.effect(step));
        self.land(entry);
        self.site = repetition.site;
        let again = self.branch(&repetition.condition, true);
        self.aim(again, start);
        self.land(breaks);
    }

    fn switch(&mut self, switch: &ir::Switch) {
        let (value, table) = (self.scoped(|it| it.operand(&switch.value)), self.machine.jump_tables.len());
        self.machine.jump_tables.push(JumpTable::default());
        self.emit(Op::Switch(value, table as u32));
        self.exits.push(Exits { breaks: Vec::new(), continues: None });
        let mut starts = vec![self.here()];
        for statement in &switch.body {
            self.statement(statement);
            starts.push(self.here());
        }
        let breaks = self.exits.pop().map(|it| it.breaks).unwrap_or_default();
        self.land(breaks);
        self.machine.jump_tables[table] = JumpTable {
            cases: switch.cases.iter().map(|&(low, high, statement)| (low, high, starts[statement])).collect(),
            otherwise: starts[switch.default.unwrap_or(switch.body.len())],
        };
    }
}
