//! The four expressions that are written in braces.

use super::Grammar;
use crate::languages::fixscript::Problem;
use crate::languages::fixscript::SyntaxKind::{self, *};

impl Grammar<'_> {
    pub(super) fn brace_form(&mut self) {
        let (mark, form) = (self.mark(), self.which_form());
        self.bracketed(LBrace, |this| {
            match form {
                HashExpr => this.list(Self::hash_entry),
                FloatExpr => this.float_operation(),
                BlockExpr => this.statements_and_value(),
                _ => this.list(Self::expression),
            }
            if form == FloatExpr && (matches!(this.current(), Colon | Question) || this.current().level().is_some()) {
                this.fail(this.range(), Problem::NoFloatOperator);
            }
        });
        self.wrap(mark, form);
    }

    /// Tells what a pair of braces means. Only the tokens outside nested brackets count.
    fn which_form(&self) -> SyntaxKind {
        let Some(end) = self.closer_of(0) else { return ConcatExpr };
        let (mut form, mut n) = ((end == 1).then_some(HashExpr), 1);
        while n < end {
            let kind = self.nth(n);
            form = match (form, kind) {
                (_, Eq) if matches!(self.nth(n - 1), Semicolon | RBrace | LBrace) => return BlockExpr,
                (None, Colon) => Some(HashExpr),
                (None, Question) | (None | Some(FloatExpr), Comma) => Some(ConcatExpr),
                (None, Plus | Minus) if n == 1 => None,
                (None, _) if kind.is_float_operator() => Some(FloatExpr),
                _ => form,
            };
            n = self.closer_of(n).unwrap_or(n) + self.qualifier_length(n).max(1);
        }
        form.unwrap_or(ConcatExpr)
    }

    fn hash_entry(&mut self) {
        self.awaits_colon = true;
        if self.dialect.is_extended && self.at(Dot) {
            self.field_label();
        } else {
            self.expression();
        }
        self.awaits_colon = false;
        if self.expect(Colon) {
            self.expression();
        }
    }

    fn float_operation(&mut self) {
        self.float_operand();
        let first = self.current();
        if !first.is_float_operator() {
            return self.fail(self.range(), Problem::NoFloatOperator);
        }
        let (mut is_first, mut is_mixed) = (true, false);
        while self.current().is_float_operator() {
            let is_chain = self.current().level() == first.level() && !(Lt..=Ne).contains(&first);
            if !std::mem::take(&mut is_first) && !is_chain && !std::mem::replace(&mut is_mixed, true) {
                self.refuse(self.range(), Problem::MixedFloatOperators);
            }
            self.bump();
            self.float_operand();
            self.deepen();
        }
    }

    fn float_operand(&mut self) {
        let is_signed = matches!(self.current(), Plus | Minus);
        self.nested(if is_signed || self.dialect.is_extended { Self::unary } else { Self::postfix });
    }

    fn statements_and_value(&mut self) {
        self.repeat(|this| {
            let is_statement = !this.at(Eq);
            if is_statement {
                this.nested(Self::entry);
            }
            is_statement
        });
        if self.expect(Eq) {
            self.expression();
        }
    }
}
