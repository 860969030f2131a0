//! Changes the number of lanes that a `vmi` gives a component.

use syntax::fx::literal;
use syntax::{TextEdit, TextRange};
use vm::fx::spec::Meaning;
use vm::ir::Operator;

use super::drives::Drives;
use super::hir::{Def, ExprId, ExprKind, Module};
use super::plan::Wiring;

/// The edit that gives the component at `position` in the plan so many lanes, and changes no other.
/// There is none for one whose lanes fill slots, since all later slots would move.
pub(super) fn edit(wiring: Wiring, drives: &Drives, text: &str, position: usize, lanes: i32) -> Option<TextEdit> {
    let (module, components) = (wiring.module, &wiring.plan.components);
    let component = &components[position];
    let field = component.field_meaning(Meaning::Lanes).filter(|field| field.valid.contains(&lanes))?;
    if !component.slots.is_empty() {
        return None;
    }
    let change = lanes - component.lanes() as i32;
    let literal_of = |position: usize| {
        let component = &components[position];
        let field = component.field_meaning(Meaning::Lanes)?;
        let search = Search {
            module,
            text,
            index_argument: wiring.argument(component.site, 1)?,
            index: component.index,
            lanes: component.lanes() as i32,
            mask: field.mask() as i32,
        };
        search.term(wiring.argument(component.site, field.argument + 2)?, drives.creators.get(&position)?, false)
    };
    if let Some(range) = literal_of(position)
        && (0..components.len()).all(|other| other == position || literal_of(other) != Some(range))
        && let old = literal::number(&text[range])
        && field.valid.contains(&(old & field.mask() as i32).saturating_add(change))
    {
        let new = old.wrapping_add(change);
        let is_hex = text[range].starts_with("0x");
        return Some(TextEdit::replace(range, if is_hex { format!("{new:#x}") } else { new.to_string() }));
    }

    // No literal is this component's alone, so a term is added.
    let (index, argument) = (wiring.argument(component.site, 1)?, wiring.argument(component.site, field.argument + 2)?);
    let mut siblings = components.iter().filter(|other| other.site == component.site);
    let term = match (siblings.clone().count(), change.abs()) {
        (1, amount) => amount.to_string(),
        _ if module.has_effects(index) || siblings.any(|other| other.kind != component.kind) => return None,
        (_, 1) => format!("({} == {})", as_operand(module, text, index), component.index),
        (_, amount) => format!("{amount} * ({} == {})", as_operand(module, text, index), component.index),
    };
    let sum = format!("{} {} {term}", as_operand(module, text, argument), if change < 0 { '-' } else { '+' });
    Some(TextEdit::replace(module[argument].range, sum))
}

/// The text of an expression, in parentheses unless it binds at least as tightly as a sum.
fn as_operand(module: &Module, text: &str, expr: ExprId) -> String {
    let written = &text[module[expr].range];
    match module[expr].kind {
        ExprKind::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, ..)
        | ExprKind::Number
        | ExprKind::Name(_)
        | ExprKind::Paren(_)
        | ExprKind::Index(_)
        | ExprKind::Call(..) => written.to_owned(),
        _ => format!("({written})"),
    }
}

/// Looks for a literal that is added into the lanes of one component.
struct Search<'a> {
    module: &'a Module,
    text: &'a str,
    index_argument: ExprId,
    index: u32,
    lanes: i32,
    /// The bits of the argument that hold the lanes. They are its lowest.
    mask: i32,
}

impl Search<'_> {
    /// `callers` are the calls that lead to the function of `id`. Under a `|`, only a literal that holds all
    /// the lanes will do.
    fn term(&self, id: ExprId, callers: &[ExprId], needs_all: bool) -> Option<TextRange> {
        let module = self.module;
        let either = |[a, b]: [ExprId; 2], needs_all| {
            self.term(a, callers, needs_all).or_else(|| self.term(b, callers, needs_all))
        };
        match module[id].kind {
            ExprKind::Number => self.literal(module[id].range, needs_all),
            ExprKind::Paren(inner) | ExprKind::Binary(Operator::Subtract, [inner, _], _) => {
                self.term(inner, callers, needs_all)
            }
            ExprKind::Binary(Operator::Add, pair, _) => either(pair, needs_all),
            ExprKind::Binary(Operator::Or, pair, _) => either(pair, true),
            ExprKind::Name(symbol) => {
                let (&call, outer) = callers.split_last()?;
                let function = module.callee(&module[call])?;
                let parameters = &module[function].locals[..module[function].parameters];
                let from_last = parameters.iter().rev().position(|&parameter| parameter == symbol)?;
                // Any other use would change as well.
                let is_sole_use = module.index.references_to(symbol).count() == 2;
                self.term(
                    *module[call].kind.operands().iter().rev().nth(from_last).filter(|_| is_sole_use)?,
                    outer,
                    needs_all,
                )
            }
            ExprKind::Index([base, subscript]) => {
                let table = module.named(base).filter(|&table| module.index.references_to(table).count() == 2)?;
                let Def::Array(array) = &module[table] else { return None };
                let is_own_index = self.text[module[subscript].range] == self.text[module[self.index_argument].range];
                let at = module[subscript].constant.or(is_own_index.then_some(self.index as i32))?;
                let item = array.literals.get(at as usize).filter(|_| array.literals.len() == array.items.len())?;
                self.literal(*item, needs_all)
            }
            _ => None,
        }
    }

    fn literal(&self, range: TextRange, needs_all: bool) -> Option<TextRange> {
        let written = &self.text[range];
        let lanes =
            written.starts_with(|first: char| first.is_ascii_digit()).then(|| literal::number(written) & self.mask)?;
        (lanes == self.lanes || (lanes != 0 && !needs_all)).then_some(range)
    }
}
