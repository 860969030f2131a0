//! The numbers in the source that the arguments of `vmi` may come from.

use rustc_hash::FxHashSet;
use syntax::TextRange;
use syntax::fx::literal;
use vm::fx::Builtin;
use vm::ir::Operator;

use crate::index::SymbolId;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, Module, StmtKind};

#[derive(Debug, Clone)]
pub(super) struct Literal {
    pub(super) range: TextRange,
    pub(super) value: u32,
    pub(super) is_hex: bool,
    pub(super) place: Place,
}

/// What the grammar allows in a literal's stead.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Expression {
        binds_tighter_than_sum: bool,
    },
    /// In a table: literals joined by `+`.
    Item,
    /// An enum member's or a global's value: one literal.
    Value,
}

impl Literal {
    /// `value` as the sum of the parts that start at `shifts`, which ascend. With
    /// `keeps_first`, a 0 stays for the first part, so that its field still has a literal.
    pub(super) fn spell(&self, value: u32, shifts: &[u32], keeps_first: bool) -> String {
        let number = |value: u32| if self.is_hex { format!("{value:#x}") } else { value.to_string() };
        let ends = shifts.iter().skip(1).map(|&next| !(u32::MAX << next)).chain([u32::MAX]);
        let parts = shifts.iter().zip(ends).map(|(&shift, mask)| ((value & mask) >> shift, shift));
        let parts: Vec<_> = parts.filter(|part| part.0 != 0 || (keeps_first && part.1 == 0)).collect();
        let term = |&(part, shift): &(u32, u32)| match self.place {
            _ if shift == 0 => part.to_string(),
            Place::Item => format!("{:#x}", part << shift),
            _ => format!("({part} << {shift})"),
        };
        let sum = Vec::from_iter(parts.iter().map(term)).join(" + ");
        match (self.place, &parts[..]) {
            (_, [] | [(_, 0)]) => number(value),
            (Place::Value, _) => format!("{value:#x}"),
            (Place::Expression { binds_tighter_than_sum: true }, [_, _, ..]) => format!("({sum})"),
            _ => sum,
        }
    }
}

/// Follows each argument back through sums, shifts, variables, tables and calls. It ignores the
/// order of execution, so it finds too many; trying each one then tells.
pub(super) fn candidates(module: &Module, text: &str) -> Vec<Literal> {
    let mut search = Search { module, text, seen: FxHashSet::default(), found: Vec::new(), pending: Vec::new() };
    let calls = module.exprs.iter().filter_map(|expr| module.builtin_call(expr, Builtin::Vmi));
    search.pending.extend(calls.flat_map(|arguments| arguments.iter().skip(2)));
    while let Some(id) = search.pending.pop() {
        search.expression(id);
    }
    search.found.sort_by_key(|literal| literal.range.start());
    search.found.dedup_by_key(|literal| literal.range);
    search.found
}

struct Search<'a> {
    module: &'a Module,
    text: &'a str,
    seen: FxHashSet<SymbolId>,
    found: Vec<Literal>,
    pending: Vec<ExprId>,
}

impl Search<'_> {
    fn add(&mut self, range: TextRange, place: Place) {
        let written = &self.text[range];
        if written.starts_with(|it: char| it.is_ascii_digit()) {
            let (value, is_hex) = (literal::number(written) as u32, written.starts_with("0x"));
            self.found.push(Literal { range, value, is_hex, place });
        }
    }

    fn expression(&mut self, id: ExprId) {
        let (module, expr) = (self.module, &self.module[id]);
        let is_unit = |it: ExprId| module[it].constant.is_some_and(|value| [1 << 8, 1 << 16, 1 << 24].contains(&value));
        match expr.kind {
            ExprKind::Number => {
                let parent = expr.parent.map(|parent| &module[parent].kind);
                let binds_tighter_than_sum = matches!(
                    parent,
                    Some(ExprKind::Cast(_) | ExprKind::Binary(Operator::Multiply | Operator::ShiftLeft, ..))
                );
                self.add(expr.range, Place::Expression { binds_tighter_than_sum });
            }
            ExprKind::Name(symbol) | ExprKind::Call(symbol, _) => self.symbol(symbol),
            ExprKind::Binary(Operator::Add | Operator::Or, pair, _) => self.pending.extend(pair),
            ExprKind::Binary(Operator::Multiply, [one, unit] | [unit, one], _) if is_unit(unit) => {
                self.pending.push(one)
            }
            ExprKind::Binary(Operator::ShiftLeft | Operator::Subtract, [one, _], _)
            | ExprKind::Index([one, _])
            | ExprKind::Assign([_, one]) => self.pending.push(one),
            _ => self.pending.extend(expr.kind.outcomes()),
        }
    }

    fn symbol(&mut self, symbol: SymbolId) {
        if !self.seen.insert(symbol) {
            return;
        }
        let module = self.module;
        match &module[symbol] {
            Def::Constant { literal, .. } | Def::Scalar { literal, .. } => {
                literal.iter().for_each(|it| self.add(*it, Place::Value))
            }
            Def::Array(array) => array.literals.iter().for_each(|it| self.add(*it, Place::Item)),
            Def::Function(function) => module[*function].body.walk(&mut |statement| {
                if let StmtKind::Return(value) = statement.kind {
                    self.pending.extend(value);
                }
            }),
            _ => {}
        }
        self.pending.extend(module.exprs.iter().filter_map(|expr| match &expr.kind {
            &ExprKind::Assign([target, value]) => {
                let target = if let ExprKind::Index([array, _]) = module[target].kind { array } else { target };
                (module.named(target) == Some(symbol)).then_some(value)
            }
            ExprKind::Call(_, arguments) => {
                let callee = &module[module.callee(expr)?];
                let from_last = callee.locals[..callee.parameters].iter().rev().position(|it| *it == symbol)?;
                arguments.iter().rev().nth(from_last).copied()
            }
            _ => None,
        }));
    }
}
