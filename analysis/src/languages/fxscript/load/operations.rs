//! What operators and conversions mean for each type of operand.

use std::sync::Arc;

use syntax::fxscript::SyntaxKind;
use vm::fxscript::{Expr, Operator, show_float};

use super::builder::Node;
use super::{Loader, Span};
use crate::Access;
use crate::languages::fxscript::codes;

#[derive(Clone)]
pub(super) struct Term {
    pub(super) node: Node,
    pub(super) ty: Type,
    pub(super) form: Form,
    pub(super) span: Span,
    /// The name that it is, or is an element of, as an index into the script's mentions.
    pub(super) mention: Option<usize>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Type {
    Integer,
    Float,
    /// A string is always a literal, since no operator makes one. This has its quotes.
    Text(Arc<[u8]>),
}

/// What matters of how it is written. Parentheses and `def`s keep all but `Binary`.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// A variable or an identifier, with its address.
    Name(Node),
    Element(Node),
    Label,
    /// `*` on a bare name, and where that is.
    StarOnName(Span),
    Binary {
        operator: Operator,
        has_bare_bit_operand: bool,
    },
    Other,
}

impl Term {
    pub(super) fn new(node: Node, ty: Type, span: Span) -> Self {
        Self { node, ty, form: Form::Other, span, mention: None }
    }

    /// The value as `eval` prints it, if it is constant.
    pub(super) fn value(&self) -> Option<String> {
        match &self.ty {
            Type::Integer => self.node.constant().map(|value| value.to_string()),
            Type::Float => self.node.constant().map(show_float),
            Type::Text(text) => Some(String::from_utf8_lossy(text).into()),
        }
    }
}

impl Loader<'_> {
    pub(super) fn number(&mut self, value: i64, ty: Type, span: Span) -> Term {
        Term::new(self.builder.number(value, span), ty, span)
    }

    pub(super) fn read(&mut self, address: Node, span: Span) -> Term {
        Term::new(self.builder.add(Expr::Read(address.id), &[address], span), Type::Integer, span)
    }

    pub(super) fn fail(&mut self, reason: &'static str, span: Span) -> Term {
        self.report(&codes::CERTAIN_FAULT, span, format!("this stops the run: {reason}"));
        Term::new(self.builder.add(Expr::Fail(reason), &[], span), Type::Integer, span)
    }

    fn integers(&mut self, operator: Operator, left: Node, right: i64, span: Span) -> Node {
        let right = self.builder.number(right, span);
        self.builder.add(Expr::Integers(operator, [left.id, right.id]), &[left, right], span)
    }

    pub(super) fn binary(&mut self, operator: Operator, left: &Term, right: &Term, span: Span) -> Term {
        let (ty, operands) = match (&left.ty, &right.ty) {
            (Type::Text(_), _) | (_, Type::Text(_)) => return self.fail("no binary operator takes a string", span),
            (Type::Integer, Type::Integer) => (Type::Integer, [left.node, right.node]),
            _ => (Type::Float, [self.as_float(left), self.as_float(right)]),
        };
        let ids = operands.map(|operand| operand.id);
        let (expr, apply): (_, fn(_, _, _) -> _) = match ty {
            Type::Integer => (Expr::Integers(operator, ids), Operator::on_integers),
            _ => (Expr::Floats(operator, ids), Operator::on_floats),
        };
        // The right operand alone decides whether an operator fails.
        match operands[1].constant().and_then(|right| apply(operator, 0, right).err()) {
            Some(reason) => self.fail(reason, span),
            None => Term::new(self.builder.add(expr, &operands, span), ty, span),
        }
    }

    pub(super) fn prefix(&mut self, operator: SyntaxKind, operand: Term, span: Span) -> Term {
        let integer = |node| Term::new(node, Type::Integer, span);
        match (operator, &operand.ty, operand.form) {
            (SyntaxKind::Plus, ..) => self.fail("there is no prefix `+`", span),
            (SyntaxKind::Amp, Type::Integer, Form::Name(address)) => integer(address),
            (SyntaxKind::Amp, Type::Integer, _) => integer(operand.node),
            (SyntaxKind::Star, Type::Integer, Form::Name(_)) => {
                Term { form: Form::StarOnName(span), ..integer(operand.node) }
            }
            (SyntaxKind::Star, Type::Integer, _) => self.read(operand.node, span),
            (SyntaxKind::Amp | SyntaxKind::Star, ..) => self.fail("prefix `&` and `*` take integers only", span),
            (_, Type::Text(_), _) => Term { span, ..operand },
            (SyntaxKind::Minus, Type::Integer, _) => integer(self.integers(Operator::Multiply, operand.node, -1, span)),
            // This flips the sign bit.
            (SyntaxKind::Minus, ..) => {
                Term::new(self.integers(Operator::Xor, operand.node, i64::MIN, span), Type::Float, span)
            }
            (SyntaxKind::Caret, ..) => {
                let operand = self.as_integer(&operand);
                integer(self.integers(Operator::Xor, operand, -1, span))
            }
            // `!` gives 1 for every number, but its operand may still fail.
            _ => {
                let zero = self.integers(Operator::And, operand.node, 0, span);
                integer(self.integers(Operator::Or, zero, 1, span))
            }
        }
    }

    pub(super) fn as_integer(&mut self, term: &Term) -> Node {
        match term.ty {
            Type::Integer => term.node,
            Type::Float => self.builder.add(Expr::ToInteger(term.node.id), &[term.node], term.span),
            Type::Text(_) => self.string_as_number(term.span),
        }
    }

    pub(super) fn as_float(&mut self, term: &Term) -> Node {
        match term.ty {
            Type::Integer => self.builder.add(Expr::ToFloat(term.node.id), &[term.node], term.span),
            Type::Float => term.node,
            Type::Text(_) => self.string_as_number(term.span),
        }
    }

    fn string_as_number(&mut self, span: Span) -> Node {
        self.report(&codes::STRING_AS_NUMBER, span, "a number is needed here, so this string counts as 0");
        self.builder.number(0, span)
    }

    /// The address that a target stands for.
    pub(super) fn as_target(&mut self, term: &Term) -> Node {
        self.suspects.clear_star(term.form);
        match (term.form, &term.ty) {
            (Form::Name(address) | Form::Element(address), _) => {
                if let Some(at) = term.mention {
                    self.script.mentions[at].access = Access::Write;
                }
                address
            }
            (_, Type::Text(_)) => self.fail("a string is no address", term.span).node,
            _ => self.as_integer(term),
        }
    }
}
