//! The numbers in the source that the arguments of `vmi` may come from.

use rustc_hash::FxHashSet;
use syntax::fx::literal;
use syntax::{TextEdit, TextRange};
use vm::fx::{Builtin, Entry};
use vm::ir::Operator;

use crate::index::SymbolId;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, Module, StmtKind};

#[derive(Debug, Clone)]
pub(super) struct Literal {
    pub(super) range: TextRange,
    pub(super) value: u32,
    pub(super) is_hex: bool,
    pub(super) position: Position,
    /// Whether it belongs to a name that the script also uses while it predicts.
    pub(super) is_read_by_script: bool,
}

/// An argument of `vmi`, which can be given further terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Argument {
    pub(super) range: TextRange,
    binds_looser_than_sum: bool,
}

/// What the grammar allows in a literal's stead.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Expression {
        binds_tighter_than_sum: bool,
    },
    /// In a table: literals joined by `+`.
    Item,
    /// An enum member's or a global's value: one literal.
    Value,
}

impl Literal {
    fn new(range: TextRange, value: u32, is_hex: bool, position: Position) -> Self {
        Self { range, value, is_hex, position, is_read_by_script: false }
    }

    /// `value` as the sum of the parts that start at `shifts`, which ascend. With
    /// `keeps_first`, a 0 stays for the first part, so that its field still has a literal.
    pub(super) fn spell(&self, value: u32, shifts: &[u32], keeps_first: bool) -> String {
        let number = |value: u32| if self.is_hex { format!("{value:#x}") } else { value.to_string() };
        let ends = shifts.iter().skip(1).map(|&next| !(u32::MAX << next)).chain([u32::MAX]);
        let parts = shifts.iter().zip(ends).map(|(&shift, mask)| ((value & mask) >> shift, shift));
        let parts: Vec<_> = parts.filter(|&(part, shift)| part != 0 || (keeps_first && shift == 0)).collect();
        let term = |&(part, shift): &(u32, u32)| match self.position {
            _ if shift == 0 => part.to_string(),
            Position::Item => format!("{:#x}", part << shift),
            _ => format!("({part} << {shift})"),
        };
        let sum = Vec::from_iter(parts.iter().map(term)).join(" + ");
        match (self.position, &parts[..]) {
            (_, [] | [(_, 0)]) => number(value),
            (Position::Value, _) => format!("{value:#x}"),
            (Position::Expression { binds_tighter_than_sum: true }, [_, _, ..]) => format!("({sum})"),
            _ => sum,
        }
    }
}

impl Argument {
    pub(super) fn of(module: &Module, id: ExprId) -> Self {
        use ExprKind::*;
        let binds_looser_than_sum = match module[id].kind {
            Binary(operator, ..) => !matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply),
            And(_) | Or(_) | Conditional(_) | Assign(_) | Feed(..) => true,
            _ => false,
        };
        Self { range: module[id].range, binds_looser_than_sum }
    }

    /// The edits that add each number, shifted left so far.
    pub(super) fn with_terms(self, terms: &[(i32, u32)]) -> Vec<TextEdit> {
        let spell = |&(number, shift): &(i32, u32)| {
            let (sign, size) = (if number < 0 { '-' } else { '+' }, number.unsigned_abs());
            if shift == 0 { format!(" {sign} {size}") } else { format!(" {sign} ({size} << {shift})") }
        };
        let (sum, range) = (String::from_iter(terms.iter().map(spell)), self.range);
        match terms {
            [] => Vec::new(),
            _ if self.binds_looser_than_sum => {
                vec![TextEdit::insert(range.start(), "("), TextEdit::insert(range.end(), format!("){sum}"))]
            }
            _ => vec![TextEdit::insert(range.end(), sum)],
        }
    }
}

/// Follows each argument back through sums, shifts, variables, tables and calls. It ignores the
/// order of execution, so it finds too many; trying each one then tells.
pub(super) fn candidates(module: &Module, text: &str) -> Vec<Literal> {
    let (seen, found, pending) = Default::default();
    let mut search = Search { module, text, used_by_script: used_by_script(module), seen, found, pending };
    let calls = module.exprs.iter().filter_map(|expr| module.builtin_call(expr, Builtin::Vmi));
    search.pending.extend(calls.flat_map(|arguments| arguments.iter().skip(2)));
    while let Some(id) = search.pending.pop() {
        search.expression(id);
    }
    search.found.sort_by_key(|literal| literal.range.start());
    search.found.dedup_by_key(|literal| literal.range);
    search.found
}

/// The names that are used by the functions which run after `main`.
fn used_by_script(module: &Module) -> FxHashSet<SymbolId> {
    let entries = module.entries.iter().filter(|(entry, _)| *entry != Entry::Main).map(|&(_, function)| function);
    let is_reached = module.reachable_from(entries);
    let functions = module.function_ids().zip(is_reached).filter(|&(_, is_reached)| is_reached);
    let exprs = functions.flat_map(|(function, _)| module.exprs_of(function));
    exprs.filter_map(|(id, _)| module.named(id)).collect()
}

struct Search<'a> {
    module: &'a Module,
    text: &'a str,
    used_by_script: FxHashSet<SymbolId>,
    seen: FxHashSet<SymbolId>,
    found: Vec<Literal>,
    pending: Vec<ExprId>,
}

impl Search<'_> {
    fn add(&mut self, range: TextRange, position: Position) {
        let written = &self.text[range];
        if written.starts_with(|it: char| it.is_ascii_digit()) {
            let (value, is_hex) = (literal::number(written) as u32, written.starts_with("0x"));
            self.found.push(Literal::new(range, value, is_hex, position));
        }
    }

    fn expression(&mut self, id: ExprId) {
        let (module, expr) = (self.module, &self.module[id]);
        let is_unit = |it: ExprId| module[it].constant.is_some_and(|value| [1 << 8, 1 << 16, 1 << 24].contains(&value));
        let binds_tighter_than_sum = matches!(
            expr.parent.map(|parent| &module[parent].kind),
            Some(ExprKind::Cast(_) | ExprKind::Binary(Operator::Multiply | Operator::ShiftLeft, ..))
        );
        let position = Position::Expression { binds_tighter_than_sum };
        match expr.kind {
            ExprKind::Number => self.add(expr.range, position),
            ExprKind::Name(symbol) | ExprKind::Call(symbol, _) => self.symbol(symbol),
            ExprKind::Binary(Operator::Add | Operator::Or, pair, _) => self.pending.extend(pair),
            ExprKind::Binary(Operator::Multiply, [one, unit] | [unit, one], _) if is_unit(unit) => {
                self.pending.push(one)
            }
            // A size is often written as `4*4096`, which is then one number to change.
            ExprKind::Binary(Operator::Multiply, pair, _) | ExprKind::Divide(_, pair) => {
                let is_plain = pair.iter().all(|&operand| module[operand].kind == ExprKind::Number);
                let literal = |value: i32| Literal::new(expr.range, value as u32, false, position);
                self.found.extend(expr.constant.filter(|_| is_plain).map(literal));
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
        let (module, first_own) = (self.module, self.found.len());
        match &module[symbol] {
            Def::Constant { literal, .. } | Def::Scalar { literal, .. } => {
                literal.iter().for_each(|it| self.add(*it, Position::Value))
            }
            Def::Array(array) => array.literals.iter().for_each(|it| self.add(*it, Position::Item)),
            Def::Function(function) => module[*function].body.walk(&mut |statement| {
                if let StmtKind::Return(value) = statement.kind {
                    self.pending.extend(value);
                }
            }),
            _ => {}
        }
        let is_read_by_script = self.used_by_script.contains(&symbol);
        self.found[first_own..].iter_mut().for_each(|literal| literal.is_read_by_script = is_read_by_script);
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
