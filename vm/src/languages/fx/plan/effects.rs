//! What a stretch of code may read and write.

use rustc_hash::FxHashSet;

use crate::engine::ir::{self, Expr, FunctionId, Program, Stmt, StmtKind, Variable};
use crate::languages::fx::Builtin;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Storage {
    Local(u32),
    Global(u32),
    Array(u32),
}

impl Storage {
    fn of(variable: Variable) -> Self {
        match variable {
            Variable::Local(local) => Self::Local(local),
            Variable::Global(global) => Self::Global(global),
        }
    }

    pub(super) fn outlives_call(self) -> bool {
        !matches!(self, Self::Local(_))
    }
}

#[derive(Default)]
pub(super) struct Effects {
    /// What it may read without having set it first.
    pub(super) inputs: FxHashSet<Storage>,
    pub(super) outputs: FxHashSet<Storage>,
    /// Whether it may also reach arrays that it does not name.
    pub(super) follows_pointers: bool,
    /// Whether it may reach the arrays of a context.
    pub(super) feeds_contexts: bool,
    pub(super) callees: Vec<FunctionId>,
    /// What is surely set at the statement that is being looked at.
    assigned: FxHashSet<Storage>,
}

impl Effects {
    /// Without those of the functions that it calls.
    pub(super) fn of(body: &[Stmt]) -> Self {
        let mut effects = Self::default();
        effects.block(body);
        effects
    }

    pub(super) fn with_callees(body: &[Stmt], program: &Program) -> Self {
        let mut effects = Self::of(body);
        let (mut pending, mut seen) = (std::mem::take(&mut effects.callees), FxHashSet::default());
        while let Some(function) = pending.pop() {
            if seen.insert(function.0) {
                let callee = Self::of(&program.functions[function.0 as usize].body);
                effects.inputs.extend(callee.inputs.into_iter().filter(|it| it.outlives_call()));
                effects.outputs.extend(callee.outputs.into_iter().filter(|it| it.outlives_call()));
                effects.follows_pointers |= callee.follows_pointers;
                effects.feeds_contexts |= callee.feeds_contexts;
                effects.callees.push(function);
                pending.extend(callee.callees);
            }
        }
        effects
    }

    fn block(&mut self, body: &[Stmt]) {
        let mut assigned_here = Vec::new();
        for statement in body {
            let (expr, blocks): (_, &[&[Stmt]]) = match &statement.kind {
                StmtKind::Eval(value) | StmtKind::Return(value) => (value, &[]),
                StmtKind::If { condition, then, otherwise } => (condition, &[then, otherwise]),
                StmtKind::While { condition, body } => (condition, &[body]),
                // FX has no jumps.
                StmtKind::Label(_) | StmtKind::Goto(_) => continue,
            };
            expr.walk(&mut |expr| self.note(expr));
            if let Expr::Set(variable, _) = *expr {
                assigned_here.extend(Some(Storage::of(variable)).filter(|&it| self.assigned.insert(it)));
            }
            blocks.iter().for_each(|block| self.block(block));
        }
        // The block may not run at all.
        assigned_here.iter().for_each(|it| _ = self.assigned.remove(it));
    }

    fn note(&mut self, expr: &Expr) {
        match expr {
            Expr::Get(variable) => {
                self.inputs.extend(Some(Storage::of(*variable)).filter(|it| !self.assigned.contains(it)));
            }
            Expr::Set(variable, _) => _ = self.outputs.insert(Storage::of(*variable)),
            Expr::Load(cell) => self.read_through(&cell.pointer),
            Expr::Store(cell, _) => match cell.pointer {
                Expr::Address(ir::ArrayId(array)) => _ = self.outputs.insert(Storage::Array(array)),
                _ => self.follows_pointers = true,
            },
            Expr::Call(function, ..) => self.callees.push(*function),
            Expr::Native(native, _, args) => match (Builtin::of(*native), &args[..]) {
                (Builtin::Vmi | Builtin::Reset, _) => {}
                (Builtin::Feed, _) => self.feeds_contexts = true,
                // Any further argument could be the pointer for a `%s`.
                (Builtin::Printf, [format]) => self.read_through(format),
                _ => self.follows_pointers = true,
            },
            _ => {}
        }
    }

    fn read_through(&mut self, pointer: &Expr) {
        match *pointer {
            Expr::Address(ir::ArrayId(array)) => _ = self.inputs.insert(Storage::Array(array)),
            _ => self.follows_pointers = true,
        }
    }
}
