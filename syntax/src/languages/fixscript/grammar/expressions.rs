//! Expressions, apart from those in braces.

use super::Grammar;
use crate::languages::fixscript::SyntaxKind::*;

impl Grammar<'_> {
    pub(super) fn expression(&mut self) {
        self.nested(|this| {
            let mark = this.mark();
            this.binary(0);
            if this.eat(Question) {
                let outer = std::mem::replace(&mut this.awaits_colon, true);
                this.expression();
                this.awaits_colon = outer;
                if this.expect(Colon) {
                    this.expression();
                }
                this.wrap(mark, TernaryExpr);
            } else if this.current().is_assignment() {
                this.bump();
                this.expression();
                this.wrap(mark, AssignExpr);
            }
        });
    }

    fn binary(&mut self, lowest: u8) {
        let mark = self.mark();
        self.unary();
        while let Some(level) = self.current().level().filter(|&level| level >= lowest) {
            let is_three_way = self.dialect.has_classes && self.at(Le) && self.nth(1) == Gt;
            (0..=usize::from(is_three_way)).for_each(|_| self.bump());
            self.nested(|it| it.binary(level + 1));
            self.wrap(mark, BinaryExpr);
            self.deepen();
        }
    }

    fn at_signed_number(&self) -> bool {
        matches!(self.current(), Plus | Minus) && self.nth(1).is_number()
    }

    pub(super) fn unary(&mut self) {
        let mark = self.mark();
        let is_output = self.at(Amp) && self.dialect.has_macros;
        if is_output
            || (matches!(self.current(), Tilde | Bang | Plus | Minus | PlusPlus | MinusMinus)
                && !self.at_signed_number())
        {
            self.bump();
            self.nested(Self::unary);
            return self.wrap(mark, PrefixExpr);
        }
        self.postfix();
        if self.eat(PlusPlus) || self.eat(MinusMinus) {
            self.wrap(mark, PostfixExpr);
        }
    }

    pub(super) fn postfix(&mut self) {
        let (mark, start) = (self.mark(), self.position());
        self.primary();
        while self.position() > start {
            let kind = match self.current() {
                LParen => {
                    self.arguments();
                    CallExpr
                }
                LBracket => {
                    self.bracketed(LBracket, |this| {
                        if !this.at(RBracket) {
                            this.expression();
                        }
                    });
                    IndexExpr
                }
                LBrace if self.dialect.has_classes && matches!(self.nth(1), Dot | RBrace) && !self.at_line_start() => {
                    self.brace_form();
                    NewExpr
                }
                LBrace if self.opens_key() => {
                    self.bracketed(LBrace, Self::expression);
                    KeyExpr
                }
                Arrow => {
                    self.bump();
                    self.path();
                    FieldExpr
                }
                Dot if self.dialect.is_extended => {
                    self.bump();
                    self.member();
                    MemberExpr
                }
                _ if self.at_word("as") => {
                    self.bump();
                    self.type_name();
                    CastExpr
                }
                _ => return,
            };
            self.wrap(mark, kind);
            self.deepen();
        }
    }

    /// A `{` with statements in it is a block: the `)` before it is missing, or a macro takes it.
    fn opens_key(&self) -> bool {
        self.closer_of(0).is_some_and(|end| match self.nth(end - 1) {
            Semicolon => false,
            LBrace | RBrace => !self.nth_starts_line(end),
            _ => true,
        })
    }

    fn arguments(&mut self) {
        let (mark, was_lost) = (self.mark(), self.is_recovering());
        let leniency = u32::from(self.dialect.has_macros && self.closer_of(0).is_some());
        self.leniency += leniency;
        self.bracketed(LParen, |it| it.list(Self::expression));
        self.leniency -= leniency;
        if leniency > 0 && !was_lost {
            self.recovered();
        }
        self.wrap(mark, ArgList);
    }

    fn primary(&mut self) {
        let mark = self.mark();
        match self.current() {
            _ if self.at_signed_number() => {
                self.bump();
                self.bump();
                self.wrap(mark, Literal);
            }
            Number | HexNumber | FloatNumber | CharLiteral | StringLiteral => self.bump_as(Literal),
            Ident if self.at_word("new") && self.nth(1) == Ident => self.new_instance(),
            Ident | FuncRef | At => self.path(),
            LParen => {
                self.bracketed(LParen, Self::expression);
                self.wrap(mark, ParenExpr);
            }
            LBracket => {
                self.bracketed(LBracket, |it| it.list(Self::expression));
                self.wrap(mark, ArrayExpr);
            }
            LBrace => self.brace_form(),
            _ => self.expected("a value"),
        }
    }

    /// How many tokens of `alias:` or `Class::` start `n` tokens ahead.
    pub(super) fn qualifier_length(&self, n: usize) -> usize {
        match [0, 1, 2].map(|ahead| self.nth(n + ahead)) {
            [Ident, Colon, Colon] if self.dialect.is_extended => 3,
            [Ident, Colon, _] if self.aliases.contains(self.nth_text(n)) => 2,
            _ => 0,
        }
    }

    fn path(&mut self) {
        let mark = self.mark();
        if !self.eat(At) {
            (0..self.qualifier_length(0)).for_each(|_| self.bump());
        }
        if !self.eat(Ident) && !self.eat(FuncRef) {
            self.expected("a name");
        }
        self.wrap(mark, Path);
    }
}
