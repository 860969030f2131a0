//! Turns one function's tree, with the small functions that it calls, into flat code.
//!
//! Registers are handed out like a stack: an expression frees those of its operands, and its own
//! value takes the first free one.

use rustc_hash::FxHashMap;

use super::calls::Facts;
use super::values::{self, Value};
use super::{Access, Base, CodeSite, CodeSiteId, Inst, Label, Operand, Routine, Slot};
use crate::engine::ir::{
    Cell, Comparison, Expr, FunctionId, Guard, LabelId, Native, Operator, Program, Site, Stmt, StmtKind, Variable,
};
use crate::engine::memory::Memory;

pub(super) fn routine(
    id: FunctionId,
    program: &Program,
    facts: &[Facts],
    memory: &Memory,
    probed: &[Site],
    places: &mut Vec<CodeSite>,
) -> Routine {
    let function = &program.functions[id.0 as usize];
    let (parameters, is_recursive) = (function.parameters, facts[id.0 as usize].is_recursive);
    let routine = Routine { parameters, registers: 0, labels: 0, is_recursive, insts: Vec::new() };
    let scope = Scope { function: id, locals: Vec::new(), labels: FxHashMap::default(), inlining: None };
    let mut flattener = Flattener { program, facts, memory, probed, places, routine, scope, next_register: 0 };
    flattener.scope.locals = (0..parameters).map(|_| Value::unknown(flattener.register())).collect();
    flattener.body();
    flattener.routine
}

/// One copy of a function.
struct Scope {
    function: FunctionId,
    locals: Vec<Value>,
    /// Each with whether it has been passed.
    labels: FxHashMap<LabelId, (Label, bool)>,
    inlining: Option<Inlining>,
}

#[derive(Clone, Copy)]
struct Inlining {
    call: CodeSiteId,
    result: Slot,
    /// A bound on all that has been returned so far.
    max: u32,
    end: Label,
}

struct Flattener<'a> {
    program: &'a Program,
    facts: &'a [Facts],
    memory: &'a Memory,
    probed: &'a [Site],
    places: &'a mut Vec<CodeSite>,
    routine: Routine,
    scope: Scope,
    next_register: u32,
}

impl Flattener<'_> {
    fn emit(&mut self, inst: Inst) {
        let insts = &mut self.routine.insts;
        if let (Inst::Label(label), Some(Inst::Jump(target))) = (&inst, insts.last())
            && label.0 == target.0
        {
            insts.pop();
        }
        if matches!(inst, Inst::Label(_)) || self.is_reachable() {
            self.routine.insts.push(inst);
        }
    }

    fn is_reachable(&self) -> bool {
        !matches!(self.routine.insts.last(), Some(Inst::Jump(_) | Inst::Return(_) | Inst::Exit(_)))
    }

    fn register(&mut self) -> Slot {
        self.next_register += 1;
        self.routine.registers = self.routine.registers.max(self.next_register);
        Slot::Register(self.next_register - 1)
    }

    /// Frees the registers from `first` on, and finds a slot for a result.
    fn result_slot(&mut self, first: u32, wish: Option<Slot>) -> Slot {
        self.next_register = first;
        wish.unwrap_or_else(|| self.register())
    }

    fn label(&mut self) -> Label {
        self.routine.labels += 1;
        Label(self.routine.labels - 1)
    }

    fn named_label(&mut self, id: LabelId) -> (Label, bool) {
        self.scope.labels.get(&id).copied().unwrap_or_else(|| {
            let new = (self.label(), false);
            self.scope.labels.insert(id, new);
            new
        })
    }

    fn place(&mut self, site: Site) -> CodeSiteId {
        let inlined_at = self.scope.inlining.map(|inlining| inlining.call);
        self.places.push(CodeSite { site, function: self.scope.function, inlined_at });
        CodeSiteId(self.places.len() as u32 - 1)
    }

    /// The parameters are in the scope already.
    fn body(&mut self) {
        let function = &self.program.functions[self.scope.function.0 as usize];
        for _ in function.parameters as usize..function.locals.len() {
            let local = self.copy(Value::constant(0));
            self.scope.locals.push(Value { max: u32::MAX, ..local });
        }
        self.statements(&function.body);
        self.leave(&Expr::Number(0));
    }

    fn statements(&mut self, body: &[Stmt]) {
        for statement in body {
            let first = self.next_register;
            self.statement(statement);
            self.next_register = first;
        }
    }

    fn probe(&mut self, site: Site) {
        if self.probed.contains(&site) {
            self.emit(Inst::Probe { site, locals: self.scope.locals.iter().map(|local| local.operand).collect() });
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        if !matches!(statement.kind, StmtKind::Label(_) | StmtKind::While { .. }) {
            self.probe(statement.site);
        }
        match &statement.kind {
            StmtKind::Eval(expr) => self.discard(expr),
            StmtKind::Return(value) => self.leave(value),
            StmtKind::Label(id) => {
                let (label, _) = self.named_label(*id);
                self.scope.labels.insert(*id, (label, true));
                self.emit(Inst::Label(label));
            }
            StmtKind::Goto(id) => {
                let (label, makes_a_loop) = self.named_label(*id);
                if makes_a_loop {
                    let place = self.place(statement.site);
                    self.emit(Inst::Step(place));
                }
                self.emit(Inst::Jump(label));
            }
            StmtKind::If { condition, then, otherwise } => {
                self.choose(condition, |this, holds| this.statements(if holds { then } else { otherwise }));
            }
            StmtKind::While { condition, body } => {
                let (top, test) = (self.label(), self.label());
                self.emit(Inst::Jump(test));
                self.emit(Inst::Label(top));
                let place = self.place(statement.site);
                self.emit(Inst::Step(place));
                self.statements(body);
                self.emit(Inst::Label(test));
                self.probe(statement.site);
                self.jump_if(true, condition, top);
            }
        }
    }

    fn leave(&mut self, value: &Expr) {
        if !self.is_reachable() {
            return;
        }
        let Some(inlining) = self.scope.inlining else {
            let value = self.value(value, None);
            return self.emit(Inst::Return(value.operand));
        };
        let max = self.value_into(value, inlining.result).max(inlining.max);
        self.scope.inlining = Some(Inlining { max, ..inlining });
        self.emit(Inst::Jump(inlining.end));
    }

    /// Emits `arm` once for a condition that holds and once for one that does not.
    fn choose(&mut self, condition: &Expr, mut arm: impl FnMut(&mut Self, bool)) {
        let (otherwise, end) = (self.label(), self.label());
        self.jump_if(false, condition, otherwise);
        arm(self, true);
        self.emit(Inst::Jump(end));
        let jump = self.routine.insts.len();
        self.emit(Inst::Label(otherwise));
        arm(self, false);
        let is_second_arm_empty = self.routine.insts.len() == jump + 1;
        if is_second_arm_empty && matches!(self.routine.insts[jump - 1], Inst::Jump(label) if label.0 == end.0) {
            self.routine.insts.remove(jump - 1);
        }
        self.emit(Inst::Label(end));
    }

    /// Jumps if the truth of `condition` is `sense`.
    fn jump_if(&mut self, sense: bool, condition: &Expr, target: Label) {
        let first = self.next_register;
        match condition {
            Expr::And(pair) | Expr::Or(pair) => {
                let decisive = matches!(condition, Expr::Or(_));
                let past = (decisive != sense).then(|| self.label());
                self.jump_if(decisive, &pair[0], past.unwrap_or(target));
                self.jump_if(sense, &pair[1], target);
                if let Some(past) = past {
                    self.emit(Inst::Label(past));
                }
            }
            Expr::Binary(Operator::Compare(Comparison::Equal), pair) if pair[1] == Expr::Number(0) => {
                self.jump_if(!sense, &pair[0], target);
            }
            Expr::Binary(Operator::Compare(comparison), pair) => {
                let [left, right] = self.operands([&pair[0], &pair[1]]);
                self.branch(if sense { *comparison } else { comparison.negated() }, left, right, target);
            }
            _ => {
                let value = self.value(condition, None);
                let comparison = if sense { Comparison::NotEqual } else { Comparison::Equal };
                self.branch(comparison, value, Value::constant(0), target);
            }
        }
        self.next_register = first;
    }

    fn branch(&mut self, comparison: Comparison, left: Value, right: Value, target: Label) {
        match left.as_constant().zip(right.as_constant()).map(|(a, b)| comparison.holds(a, b)) {
            Some(true) => self.emit(Inst::Jump(target)),
            Some(false) => {}
            None => self.emit(Inst::Branch { comparison, left: left.operand, right: right.operand, target }),
        }
    }

    fn discard(&mut self, expr: &Expr) {
        let first = self.next_register;
        match expr {
            Expr::Store(cell, value) => _ = self.store(cell, value),
            Expr::Sequence(list) => list.iter().for_each(|expr| self.discard(expr)),
            Expr::Native(native, site, args) => _ = self.native(*native, *site, args, None, false),
            _ => _ = self.value(expr, None),
        }
        self.next_register = first;
    }

    /// Evaluates `expr`, into `wish` if that saves a move. Only its last instruction writes there.
    fn value(&mut self, expr: &Expr, wish: Option<Slot>) -> Value {
        let first = self.next_register;
        match expr {
            Expr::Number(value) => Value::constant(*value),
            Expr::Address(array) => Value::constant(self.memory.extent(*array).address),
            Expr::Get(variable) => self.variable(*variable),
            Expr::Set(variable, value) => {
                let Operand::Slot(slot) = self.variable(*variable).operand else {
                    unreachable!("a parameter that is assigned has a register");
                };
                Value::bounded(slot, self.value_into(value, slot))
            }
            Expr::Load(cell) => {
                let [pointer, index] = self.operands([&cell.pointer, &cell.index]);
                let access = self.access(cell, pointer, index);
                let to = self.result_slot(first, wish);
                self.emit(Inst::Load { to, access });
                Value::bounded(to, cell.width.mask())
            }
            Expr::Store(cell, value) => {
                let value = self.store(cell, value);
                self.binary(Operator::And, [value, Value::constant(cell.width.mask() as i32)], first, wish)
            }
            Expr::Binary(operator, pair) => {
                let operands = self.operands([&pair[0], &pair[1]]);
                self.binary(*operator, operands, first, wish)
            }
            Expr::Divide(division, site, pair) => {
                let [left, right] = self.operands([&pair[0], &pair[1]]);
                let constants = left.as_constant().zip(right.as_constant());
                if let Some(value) = constants.and_then(|(left, right)| division.apply(left, right)) {
                    return Value::constant(value);
                }
                if let Some((operator, right)) = values::instead_of(*division, right) {
                    return self.binary(operator, [left, right], first, wish);
                }
                let (to, place) = (self.result_slot(first, wish), self.place(*site));
                let (left, right) = (left.operand, right.operand);
                self.emit(Inst::Divide { division: *division, to, left, right, place });
                Value::unknown(to)
            }
            Expr::Guard(guard) => self.guard(guard),
            Expr::And(pair) | Expr::Or(pair) => {
                let (to, end) = (self.register(), self.label());
                let left = self.value_into(&pair[0], to);
                let decided = if matches!(expr, Expr::Or(_)) { Comparison::NotEqual } else { Comparison::Equal };
                self.branch(decided, Value::unknown(to), Value::constant(0), end);
                let right = self.value_into(&pair[1], to);
                self.emit(Inst::Label(end));
                Value::bounded(to, left.max(right))
            }
            Expr::Conditional(parts) => {
                let (to, mut max) = (self.result_slot(first, wish), 0);
                self.choose(&parts[0], |this, holds| {
                    max = max.max(this.value_into(&parts[if holds { 1 } else { 2 }], to));
                });
                Value::bounded(to, max)
            }
            Expr::Sequence(list) => {
                let Some((last, rest)) = list.split_last() else { return Value::constant(0) };
                rest.iter().for_each(|expr| self.discard(expr));
                self.value(last, wish)
            }
            Expr::Call(function, site, args)
                if self.facts[function.0 as usize].is_inlined && !self.routine.is_recursive =>
            {
                self.inline(*function, *site, args)
            }
            Expr::Call(function, site, args) => {
                let args = self.arguments(args);
                let (to, place) = (self.result_slot(first, wish), self.place(*site));
                self.emit(Inst::Step(place));
                self.emit(Inst::Call { to, function: *function, args, place });
                Value::unknown(to)
            }
            Expr::Native(native, site, args) => self.native(*native, *site, args, wish, true),
            Expr::Exit(value) => {
                let value = self.value(value, None);
                self.emit(Inst::Exit(value.operand));
                Value::constant(0)
            }
        }
    }

    fn guard(&mut self, &Guard { ref value, limit, complaint, site }: &Guard) -> Value {
        let value = self.value(value, None);
        if value.max < limit {
            return value;
        }
        let place = self.place(site);
        self.emit(Inst::Guard { value: value.operand, limit, complaint, place });
        if value.as_constant().is_some() { value } else { Value { max: limit.saturating_sub(1), ..value } }
    }

    fn native(&mut self, native: Native, site: Site, args: &[Expr], wish: Option<Slot>, is_result_used: bool) -> Value {
        let first = self.next_register;
        let args = self.arguments(args);
        let (to, place) = (self.result_slot(first, wish), self.place(site));
        self.emit(Inst::Native { to, native, args, is_result_used, place });
        Value::unknown(to)
    }

    /// Evaluates `expr` into `to`, and gives its bound.
    fn value_into(&mut self, expr: &Expr, to: Slot) -> u32 {
        let first = self.next_register;
        let value = self.value(expr, Some(to));
        if value.operand != Operand::Slot(to) {
            self.emit(Inst::Move { to, from: value.operand });
        }
        self.next_register = first;
        value.max
    }

    fn variable(&self, variable: Variable) -> Value {
        match variable {
            Variable::Global(global) => Value::unknown(Slot::Global(global)),
            Variable::Local(local) => self.scope.locals[local as usize],
        }
    }

    fn copy(&mut self, value: Value) -> Value {
        let to = self.register();
        self.emit(Inst::Move { to, from: value.operand });
        Value::bounded(to, value.max)
    }

    /// Evaluates in order. A variable is copied if an operand after it could change it.
    fn in_order(&mut self, exprs: &[&Expr]) -> Vec<Value> {
        let last_writer = exprs.iter().skip(1).rposition(|expr| may_assign(expr)).map_or(0, |n| n + 1);
        let mut values = Vec::with_capacity(exprs.len());
        for (n, expr) in exprs.iter().enumerate() {
            let first = self.next_register;
            let value = self.value(expr, None);
            let is_variable = match value.operand {
                Operand::Constant(_) => false,
                Operand::Slot(Slot::Global(_)) => true,
                Operand::Slot(Slot::Register(register)) => register < first,
            };
            values.push(if is_variable && n < last_writer { self.copy(value) } else { value });
        }
        values
    }

    fn operands<const N: usize>(&mut self, exprs: [&Expr; N]) -> [Value; N] {
        let values = self.in_order(&exprs);
        std::array::from_fn(|n| values[n])
    }

    fn arguments(&mut self, args: &[Expr]) -> Vec<Operand> {
        self.in_order(&Vec::from_iter(args)).iter().map(|value| value.operand).collect()
    }

    fn binary(&mut self, operator: Operator, [left, right]: [Value; 2], first: u32, wish: Option<Slot>) -> Value {
        values::fold(operator, left, right).unwrap_or_else(|| {
            let to = self.result_slot(first, wish);
            self.emit(Inst::Binary { operator, to, left: left.operand, right: right.operand });
            Value::bounded(to, values::bound(operator, left, right))
        })
    }

    fn store(&mut self, cell: &Cell, value: &Expr) -> Value {
        let [pointer, index, value] = self.operands([&cell.pointer, &cell.index, value]);
        let access = self.access(cell, pointer, index);
        self.emit(Inst::Store { access, value: value.operand });
        value
    }

    fn access(&mut self, cell: &Cell, pointer: Value, index: Value) -> Access {
        let base = match pointer.as_constant().map(|address| self.memory.locate(address)) {
            Some(Ok((array, 0))) => {
                let extent = self.memory.extent(array);
                Base::Array { extent, is_safe: index.max < extent.length / cell.width.bytes() }
            }
            _ => Base::Pointer(pointer.operand),
        };
        Access { base, index: index.operand, width: cell.width, place: self.place(cell.site) }
    }

    fn inline(&mut self, function: FunctionId, site: Site, args: &[Expr]) -> Value {
        let result = self.register();
        let first = self.next_register;
        let mut locals = self.in_order(&Vec::from_iter(args));
        for (local, is_assigned) in locals.iter_mut().zip(&self.facts[function.0 as usize].is_assigned) {
            if *is_assigned {
                *local = Value { max: u32::MAX, ..self.copy(*local) };
            } else if matches!(local.operand, Operand::Slot(Slot::Global(_))) {
                *local = self.copy(*local);
            }
        }
        let end = self.label();
        let inlining = Some(Inlining { call: self.place(site), result, max: 0, end });
        let caller =
            std::mem::replace(&mut self.scope, Scope { function, locals, labels: FxHashMap::default(), inlining });
        self.body();
        let callee = std::mem::replace(&mut self.scope, caller);
        self.emit(Inst::Label(end));
        self.next_register = first;
        Value::bounded(result, callee.inlining.map_or(u32::MAX, |inlining| inlining.max))
    }
}

fn may_assign(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |expr| found |= matches!(expr, Expr::Set(..) | Expr::Call(..)));
    found
}
