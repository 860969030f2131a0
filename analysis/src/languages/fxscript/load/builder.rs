//! Builds the program's expressions, and works out those that are constant.

use vm::fxscript::{Command, Expr, ExprId, cut};
use vm::ir::Site;

use super::Span;
use crate::site_map::SiteMap;

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub(super) id: ExprId,
    /// Its value while the script loads, when every label is still 0.
    pub(super) early_value: Option<i64>,
    has_label: bool,
    pub(super) height: u32,
    /// The number of operations. A `def` is shared, so this can grow much faster than the text.
    pub(super) size: u64,
}

impl Node {
    pub(super) fn constant(self) -> Option<i64> {
        self.early_value.filter(|_| !self.has_label)
    }
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) exprs: Vec<(Expr, Site)>,
    pub(super) commands: Vec<(Command, Site)>,
    pub(super) sites: SiteMap<Span>,
    /// The number of operations in all the commands' arguments.
    pub(super) size: u64,
}

impl Builder {
    pub(super) fn command(&mut self, command: Command, span: Span) {
        let site = self.sites.add(span);
        self.commands.push((command, site));
    }

    pub(super) fn number(&mut self, value: i64, span: Span) -> Node {
        self.add(Expr::Number(value), &[], span)
    }

    /// A number that [`Self::set_label`] fills in.
    pub(super) fn label(&mut self, span: Span) -> Node {
        Node { has_label: true, ..self.number(0, span) }
    }

    pub(super) fn set_label(&mut self, label: ExprId, index: usize) {
        self.exprs[label.0 as usize].0 = Expr::Number(index as i64);
    }

    /// `operands` are those that `expr` names.
    pub(super) fn add(&mut self, expr: Expr, operands: &[Node], span: Span) -> Node {
        let mut node = Node {
            id: ExprId(self.exprs.len() as u32),
            early_value: evaluate(&expr, operands),
            has_label: operands.iter().any(|it| it.has_label),
            height: 1 + operands.iter().map(|it| it.height).max().unwrap_or(0),
            size: operands.iter().fold(1, |size, it| it.size.saturating_add(size)),
        };
        if node.constant().is_some() {
            (node.height, node.size) = (1, 1);
        }
        let site = self.sites.add(span);
        self.exprs.push((node.constant().map_or(expr, Expr::Number), site));
        node
    }
}

fn evaluate(expr: &Expr, operands: &[Node]) -> Option<i64> {
    let operand = |at: usize| operands[at].early_value;
    match *expr {
        Expr::Number(value) => Some(value),
        Expr::Integers(operator, _) => operator.on_integers(operand(0)?, operand(1)?).ok(),
        Expr::Floats(operator, _) => operator.on_floats(operand(0)?, operand(1)?).ok(),
        Expr::ToFloat(_) => Some((operand(0)? as f64).to_bits() as i64),
        Expr::ToInteger(_) => Some(cut(operand(0)?)),
        Expr::Read(_) | Expr::Element(..) | Expr::Fail(_) => None,
    }
}
