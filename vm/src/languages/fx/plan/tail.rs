//! Many a `main` ends by filling tables, which takes far longer than its wiring and has no bearing
//! on it. The checker runs such a tail on its own, and so need not run it after every edit.

use rustc_hash::FxHashMap;

use super::Plan;
use super::effects::{Effects, Storage};
use crate::engine::ir::{self, ArrayId, Cell, Expr, FunctionId, Initial, Program, Site, Stmt, StmtKind, Variable};
use crate::languages::fx::script::FAILURE;
use crate::languages::fx::{Context, Entry, Script};
use crate::{Cause, Engine, Fault, Limit, Limits, Options};

const NOWHERE: Site = Site(0);

/// The last statements of `main`, which exchange no value with the rest of the script, nor between
/// the two passes. It stays equal whatever happens to the rest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tail {
    /// Its `main` is those statements.
    script: Script,
    limits: Limits,
}

impl Tail {
    /// `None` unless `main` ends with a loop that is certain to stand alone.
    pub fn of(script: &Script, limits: Limits) -> Option<Self> {
        let (program, main) = (&script.program, script.entry(Entry::Main)?);
        let body = &program.functions[main.0 as usize].body;
        let mut trial = Copier::new(program);
        let length = body.iter().rev().take_while(|it| trial.statement(it).is_some()).count();
        let (head, tail) = body.split_at(body.len() - length);
        let has_loop = tail.iter().any(|it| matches!(it.kind, StmtKind::While { .. }));
        if !has_loop || !stands_alone(script, main, head, tail) {
            return None;
        }
        let program = Copier::new(program).program(tail)?;
        let script = Script { program, contexts: Vec::new(), entries: vec![(Entry::Main, FunctionId(0))] };
        Some(Self { script, limits: with_half_the_steps(limits) })
    }

    /// Runs it, and says whether it leaves the plan as it is. One pass tells, as both are alike.
    pub fn is_harmless(&self) -> bool {
        let options = Options { engine: Engine::Interpreter, limits: self.limits, ..Options::default() };
        let machine = self.script.machine(&options, 0);
        let result = machine.and_then(|mut machine| machine.call(FunctionId(0), [0; 4], Limit::MainSteps, 0));
        result.is_ok_and(|result| result != FAILURE)
    }
}

impl Script {
    /// The same as [`Self::plan`], given that its `tail` is harmless under the same limits.
    pub fn plan_without(&self, tail: &Tail, options: &Options) -> Result<Plan, Box<Fault>> {
        let mut head = self.clone();
        let body = &mut head.program.functions[self.required(Entry::Main)?.0 as usize].body;
        body.truncate(body.len().saturating_sub(tail.script.program.functions[0].body.len()));
        match head.plan(&Options { limits: with_half_the_steps(options.limits), ..options.clone() }) {
            // Only the whole can tell whether and where the steps run out.
            Err(fault) if matches!(fault.cause, Cause::Limit(Limit::MainSteps, _)) => self.plan(options),
            outcome => outcome,
        }
    }
}

/// If both parts keep to this, the whole keeps to `limits`.
fn with_half_the_steps(limits: Limits) -> Limits {
    limits.with(Limit::MainSteps, limits.get(Limit::MainSteps) / 2)
}

fn stands_alone(script: &Script, main: FunctionId, head: &[Stmt], tail: &[Stmt]) -> bool {
    let (mut rest, tail) = (Effects::with_callees(head, &script.program), Effects::of(tail));
    for array in script.contexts.iter().filter(|_| rest.feeds_contexts).flat_map(Context::arrays) {
        rest.inputs.insert(Storage::Array(array.0));
        rest.outputs.insert(Storage::Array(array.0));
    }
    // The next pass starts with fresh locals, so only the others can carry a value back.
    let mut lasting = tail.outputs.iter().filter(|it| it.outlives_call());
    !rest.follows_pointers
        && !rest.callees.contains(&main)
        && tail.inputs.is_disjoint(&rest.outputs)
        && lasting.all(|it| !rest.inputs.contains(it) && !tail.inputs.contains(it))
}

/// Copies statements into a program of their own, without sites, and numbers what they use afresh.
/// It gives `None` for what could then act otherwise: a call, or an address that is used as a value.
struct Copier<'a> {
    from: &'a Program,
    to: Program,
    locals: FxHashMap<u32, u32>,
    globals: FxHashMap<u32, u32>,
    arrays: FxHashMap<u32, u32>,
}

/// The new number for `old`, and whether this is its first use.
fn renumber(numbers: &mut FxHashMap<u32, u32>, old: u32) -> (u32, bool) {
    let next = numbers.len() as u32;
    let new = *numbers.entry(old).or_insert(next);
    (new, new == next)
}

impl<'a> Copier<'a> {
    fn new(from: &'a Program) -> Self {
        let (to, locals, globals, arrays) = Default::default();
        Self { from, to, locals, globals, arrays }
    }

    fn program(mut self, body: &[Stmt]) -> Option<Program> {
        let (body, locals) = (self.block(body)?, vec![String::new(); self.locals.len()]);
        self.to.functions.push(ir::Function { name: "main".into(), site: NOWHERE, parameters: 0, locals, body });
        Some(self.to)
    }

    fn block(&mut self, body: &[Stmt]) -> Option<Vec<Stmt>> {
        body.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Stmt) -> Option<Stmt> {
        let kind = match &statement.kind {
            StmtKind::Eval(value) => StmtKind::Eval(self.expr(value)?),
            StmtKind::Return(value) => StmtKind::Return(self.expr(value)?),
            StmtKind::If { condition, then, otherwise } => StmtKind::If {
                condition: self.expr(condition)?,
                then: self.block(then)?,
                otherwise: self.block(otherwise)?,
            },
            StmtKind::While { condition, body } => {
                StmtKind::While { condition: self.expr(condition)?, body: self.block(body)? }
            }
            StmtKind::Label(_) | StmtKind::Goto(_) => return None,
        };
        Some(Stmt { site: NOWHERE, kind })
    }

    fn expr(&mut self, expr: &Expr) -> Option<Expr> {
        Some(match expr {
            Expr::Address(_) | Expr::Call(..) | Expr::Native(..) | Expr::Guard(_) | Expr::Exit(_) => return None,
            Expr::Number(value) => Expr::Number(*value),
            Expr::Get(variable) => Expr::Get(self.variable(*variable)?),
            Expr::Set(variable, value) => Expr::set(self.variable(*variable)?, self.expr(value)?),
            Expr::Load(cell) => Expr::Load(self.cell(cell)?),
            Expr::Store(cell, value) => Expr::Store(self.cell(cell)?, Box::new(self.expr(value)?)),
            Expr::Binary(operator, pair) => Expr::Binary(*operator, self.operands(pair)?),
            Expr::Divide(division, _, pair) => Expr::Divide(*division, NOWHERE, self.operands(pair)?),
            Expr::And(pair) => Expr::And(self.operands(pair)?),
            Expr::Or(pair) => Expr::Or(self.operands(pair)?),
            Expr::Conditional(parts) => Expr::Conditional(self.operands(parts)?),
            Expr::Sequence(list) => Expr::Sequence(self.list(list)?),
        })
    }

    fn list(&mut self, list: &[Expr]) -> Option<Vec<Expr>> {
        list.iter().map(|expr| self.expr(expr)).collect()
    }

    fn operands<const N: usize>(&mut self, operands: &[Expr; N]) -> Option<Box<[Expr; N]>> {
        self.list(operands)?.try_into().ok()
    }

    fn variable(&mut self, variable: Variable) -> Option<Variable> {
        match variable {
            Variable::Local(old) => Some(Variable::Local(renumber(&mut self.locals, old).0)),
            Variable::Global(old) => {
                let (global, (new, is_first)) = (&self.from.globals[old as usize], renumber(&mut self.globals, old));
                self.to.globals.extend(is_first.then(|| global.clone()));
                matches!(global.initial, Initial::Number(_)).then_some(Variable::Global(new))
            }
        }
    }

    fn cell(&mut self, cell: &Cell) -> Option<Box<Cell>> {
        let Expr::Address(ArrayId(old)) = cell.pointer else { return None };
        let (new, is_first) = renumber(&mut self.arrays, old);
        self.to.arrays.extend(is_first.then(|| ir::Array { site: NOWHERE, ..self.from.arrays[old as usize].clone() }));
        let (pointer, index) = (Expr::Address(ArrayId(new)), self.expr(&cell.index)?);
        Some(Box::new(Cell { pointer, index, width: cell.width, site: NOWHERE }))
    }
}
