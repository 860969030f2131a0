//! Cuts a script down to the statements that the scout needs, which saves their time and their arrays' pages.
//!
//! A statement is needed if it drives a kind that runs ahead, or sets something that a needed one reads.
//! The followers check all that the scout records, so a mistake here could cost only time.

use rustc_hash::FxHashSet;

use super::Kinds;
use crate::engine::ir::{self, Expr, Initial, Stmt, StmtKind, Variable};
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Builtin, Context, Script};

/// Real scripts settle in under ten. Only a very long chain of functions takes more, and is left whole.
const MAX_ROUNDS: usize = 32;

pub(super) fn for_contexts(script: &Script, kinds: Kinds) -> Script {
    let mut slicer = Slicer { kinds, needed: FxHashSet::default(), function: 0 };
    slicer.needed.extend(script.entries.iter().map(|(_, function)| Need::Result(function.0)));
    let addressed = script.program.globals.iter().filter_map(|global| match global.initial {
        Initial::Address(array) => Some(array),
        Initial::Number(_) => None,
    });
    let arrays = addressed.chain(script.contexts.iter().flat_map(Context::arrays));
    slicer.needed.extend(arrays.map(|array| Need::Array(array.0)));

    let mut sliced = script.clone();
    let has_settled = (0..MAX_ROUNDS).any(|_| {
        let before = slicer.needed.len();
        for (number, function) in (0..).zip(&script.program.functions) {
            slicer.function = number;
            slicer.mark(&function.body);
        }
        slicer.needed.len() == before
    });
    if has_settled {
        for (number, function) in (0..).zip(&mut sliced.program.functions) {
            slicer.function = number;
            slicer.prune(&mut function.body);
        }
    }
    sliced
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Global(u32),
    Local {
        function: u32,
        local: u32,
    },
    Array(u32),
    /// A needed statement calls this function, so it must return when and what it did.
    Result(u32),
    /// This function does something that is needed, so its calls are.
    Call(u32),
}

struct Slicer {
    kinds: Kinds,
    needed: FxHashSet<Need>,
    /// The one that is being looked at.
    function: u32,
}

impl Slicer {
    fn need_of(&self, variable: Variable) -> Need {
        match variable {
            Variable::Global(global) => Need::Global(global),
            Variable::Local(local) => Need::Local { function: self.function, local },
        }
    }

    /// Whether this node itself does something that is needed, leaving its function's locals aside.
    fn has_lasting_effect(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Set(Variable::Global(global), _) => self.needed.contains(&Need::Global(*global)),
            Expr::Store(cell, _) => match cell.pointer {
                Expr::Address(array) => self.needed.contains(&Need::Array(array.0)),
                _ => true,
            },
            Expr::Call(function, ..) => self.needed.contains(&Need::Call(function.0)),
            Expr::Native(native, _, args) => match (Builtin::of(*native), args.first()) {
                (Builtin::Vmx, Some(&Expr::Number(selector))) => {
                    Kind::driven_by(selector).is_some_and(|(kind, _)| self.kinds.contains(kind))
                }
                (Builtin::Vmi | Builtin::Printf, _) => false,
                _ => true,
            },
            Expr::Exit(_) => true,
            _ => false,
        }
    }

    fn has_effect(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |expr| {
            found |= self.has_lasting_effect(expr)
                || matches!(expr, Expr::Set(variable, _) if self.needed.contains(&self.need_of(*variable)));
        });
        found
    }

    /// Notes what the needed statements read, and says whether there are any.
    fn mark(&mut self, body: &[Stmt]) -> bool {
        let mut is_any_needed = false;
        for statement in body.iter().rev() {
            let (expr, is_needed) = match &statement.kind {
                StmtKind::Eval(expr) => (expr, false),
                StmtKind::Return(expr) => (expr, self.needed.contains(&Need::Result(self.function))),
                StmtKind::If { condition, then, otherwise } => (condition, self.mark(then) | self.mark(otherwise)),
                StmtKind::While { condition, body } => (condition, self.mark(body)),
                // FX has no jumps.
                StmtKind::Label(_) | StmtKind::Goto(_) => continue,
            };
            if is_needed || self.has_effect(expr) {
                is_any_needed = true;
                expr.walk(&mut |expr| self.mark_node(expr));
            }
        }
        is_any_needed
    }

    fn mark_node(&mut self, expr: &Expr) {
        let read = match *expr {
            Expr::Get(variable) => Some(self.need_of(variable)),
            Expr::Address(ir::ArrayId(array)) => Some(Need::Array(array)),
            Expr::Call(function, ..) => Some(Need::Result(function.0)),
            _ => None,
        };
        self.needed.extend(read);
        if self.has_lasting_effect(expr) {
            self.needed.insert(Need::Call(self.function));
        }
    }

    fn prune(&self, body: &mut Vec<Stmt>) {
        body.retain_mut(|statement| match &mut statement.kind {
            StmtKind::Eval(expr) => self.has_effect(expr),
            StmtKind::If { condition, then, otherwise } => {
                self.prune(then);
                self.prune(otherwise);
                !then.is_empty() || !otherwise.is_empty() || self.has_effect(condition)
            }
            StmtKind::While { condition, body } => {
                self.prune(body);
                !body.is_empty() || self.has_effect(condition)
            }
            StmtKind::Return(_) | StmtKind::Label(_) | StmtKind::Goto(_) => true,
        });
    }
}
