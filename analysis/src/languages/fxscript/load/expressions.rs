//! Reads expressions. Each function gives `None` once it has reported a syntax error.

use syntax::MAX_DEPTH;
use syntax::fxscript::SyntaxKind::{self, *};
use vm::fxscript::{Expr, Operator};

use super::operations::{Form, Term, Type};
use super::stream::Token;
use super::variables::Variable;
use super::{DeclarationId, Loader};
use crate::Access;
use crate::diagnostics::codes::{MISUSED_NAME, SYNTAX_ERROR};
use crate::languages::fxscript::codes;

/// The operator, and its rank: a higher one binds tighter.
pub(super) fn binary_operator(kind: SyntaxKind) -> Option<(Operator, u8)> {
    Some(match kind {
        Star => (Operator::Multiply, 5),
        Slash => (Operator::Divide, 5),
        Percent => (Operator::Remainder, 5),
        Plus => (Operator::Add, 4),
        Minus => (Operator::Subtract, 4),
        Amp => (Operator::And, 4),
        Pipe => (Operator::Or, 4),
        Caret => (Operator::Xor, 4),
        Shl => (Operator::ShiftLeft, 3),
        Shr => (Operator::ShiftRight, 3),
        Less => (Operator::Less, 2),
        Greater => (Operator::Greater, 2),
        LessEq => (Operator::LessOrEqual, 2),
        GreaterEq => (Operator::GreaterOrEqual, 2),
        EqEq => (Operator::Equal, 1),
        NotEq => (Operator::NotEqual, 1),
        _ => return None,
    })
}

fn integer(text: &str) -> Option<i64> {
    let bases = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)];
    let (digits, base) = bases.into_iter().find_map(|(prefix, base)| Some((text.strip_prefix(prefix)?, base)))?;
    i64::from_str_radix(digits, base).ok()
}

impl<'a> Loader<'a> {
    pub(super) fn expression(&mut self) -> Option<Term> {
        self.operators_above(0)
    }

    fn operators_above(&mut self, floor: u8) -> Option<Term> {
        let start = self.stream.position;
        let mut left = self.operand()?;
        while let Some((operator, rank)) = binary_operator(self.stream.current()).filter(|&(_, rank)| rank > floor) {
            let at = self.stream.position;
            self.stream.next();
            let right = self.operators_above(rank)?;
            let form = self.check_binary(operator, [&left, &right], start, at);
            left = Term { form, ..self.binary(operator, &left, &right, self.stream.span_from(start)) };
            self.check_height(left.node.height, start)?;
        }
        Some(left)
    }

    fn check_height(&mut self, height: u32, start: usize) -> Option<()> {
        if height > MAX_DEPTH {
            let span = self.stream.tokens[start.min(self.stream.tokens.len() - 1)].span;
            self.report(&SYNTAX_ERROR, span, format!("this expression is more than {MAX_DEPTH} levels deep"));
        }
        (height <= MAX_DEPTH).then_some(())
    }

    fn operand(&mut self) -> Option<Term> {
        let start = self.stream.position;
        self.check_height(self.depth, start)?;
        self.depth += 1;
        let term = self.unguarded_operand(start);
        self.depth -= 1;
        term.filter(|term| self.check_height(term.node.height, start).is_some())
    }

    fn unguarded_operand(&mut self, start: usize) -> Option<Term> {
        let kind = self.stream.current();
        if !kind.is_prefix_operator() && !matches!(kind, Integer | Float | String | Name | Percent | LParen) {
            return self.expected("a value");
        }
        let token = self.stream.next()?;
        match kind {
            Integer | Float | String => Some(self.literal(token)),
            Name => self.name(token, start),
            Percent => {
                let name = self.stream.eat(Name).or_else(|| self.expected("a label's name"))?;
                Some(self.label_value(name, true, self.stream.span_from(start)))
            }
            LParen => {
                let inner = self.bracketed(RParen)?;
                let form = if let Form::Binary { .. } = inner.form { Form::Other } else { inner.form };
                Some(Term { form, span: self.stream.span_from(start), ..inner })
            }
            _ => {
                let operand = self.operand()?;
                self.check_prefix(kind, &operand, start);
                Some(self.prefix(kind, operand, self.stream.span_from(start)))
            }
        }
    }

    /// An expression, and the `closer` after it.
    pub(super) fn bracketed(&mut self, closer: SyntaxKind) -> Option<Term> {
        let outer = self.suspects.lopsided.take();
        let inner = self.expression()?;
        self.suspects.lopsided = outer;
        self.stream.eat(closer).or_else(|| self.expected(if closer == RParen { "`)`" } else { "`]`" }))?;
        Some(inner)
    }

    fn literal(&mut self, token: Token) -> Term {
        let (value, ty) = match token.kind {
            Integer => (integer(token.text), Type::Integer),
            Float => {
                (token.text.parse().ok().filter(|it: &f64| it.is_finite()).map(|it| it.to_bits() as i64), Type::Float)
            }
            _ if !token.is_written => (Some(0), Type::Text(token.text.as_bytes().into())),
            _ => {
                (Some(0), Type::Text(token.span.location.file.source(self.db).bytes(token.span.location.range).into()))
            }
        };
        if value.is_none() {
            self.report(&SYNTAX_ERROR, token.span, "this number does not fit in 64 bits with a sign");
        }
        self.number(value.unwrap_or(1), ty, token.span)
    }

    fn name(&mut self, name: Token<'a>, start: usize) -> Option<Term> {
        let term = if let Some((declaration, term)) = self.defs.get(name.text).cloned() {
            self.mention(name, Some(declaration), Access::Read);
            let form = if let Form::Binary { .. } = term.form { Form::Other } else { term.form };
            Term { form, span: name.span, mention: None, ..term }
        } else if let Some(variable) = self.variables.find(name.text) {
            let whole = self.cell(name, variable.declaration, variable.address);
            return if self.stream.eat(LBracket).is_some() {
                self.element(whole, variable, start)
            } else {
                Some(whole)
            };
        } else if let Some(&(declaration, address)) = self.identifiers.get(name.text) {
            self.cell(name, declaration, address)
        } else {
            self.label_value(name, false, name.span)
        };
        if self.stream.eat(LBracket).is_some() {
            self.bracketed(RBracket)?;
            // An unknown name gets an error of its own.
            if !matches!(term.form, Form::Label) || self.labels.is_declared(name.text) {
                self.report(&MISUSED_NAME, name.span, format!("`{}` is not a `var`, so it takes no index", name.text));
            } else {
                self.labels.forbid_last();
            }
        }
        Some(term)
    }

    fn cell(&mut self, name: Token, declaration: DeclarationId, address: i64) -> Term {
        let (mention, address) =
            (self.mention(name, Some(declaration), Access::Read), self.builder.number(address, name.span));
        Term { form: Form::Name(address), mention, ..self.read(address, name.span) }
    }

    fn element(&mut self, whole: Term, variable: Variable, start: usize) -> Option<Term> {
        let index = self.bracketed(RBracket)?;
        let span = self.stream.span_from(start);
        if index.ty != Type::Integer {
            return Some(self.fail("an index must be an integer", index.span));
        }
        match index.node.constant() {
            Some(value @ ..0) => {
                self.report(&codes::NEGATIVE_INDEX, index.span, format!("the index is {value}, which means element 0"));
            }
            Some(value) if value >= variable.length => {
                let last = variable.length - 1;
                let message = format!("this stops the run: the index is {value}, but the last element is {last}");
                self.report(&codes::CERTAIN_FAULT, index.span, message);
            }
            _ => {}
        }
        let element = Expr::Element(self.variables.array_at(variable.address), index.node.id);
        let address = self.builder.add(element, &[index.node], span);
        Some(Term { form: Form::Element(address), mention: whole.mention, ..self.read(address, span) })
    }
}
