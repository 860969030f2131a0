//! What stands at the top level of a file.

use super::Grammar;
use crate::languages::fixscript::Problem;
use crate::languages::fixscript::SyntaxKind::{self, *};

/// The base language wants its declarations in this order.
const ORDER: [SyntaxKind; 5] = [UseKw, ImportKw, ConstKw, VarKw, FunctionKw];

impl Grammar<'_> {
    pub(super) fn file(&mut self) {
        if self.text() == "\u{feff}" {
            self.refuse(self.range(), Problem::ByteOrderMark);
            self.bump_as(Error);
        }
        let mut latest = 0;
        while !self.at(End) {
            match ORDER.iter().position(|&keyword| self.at(keyword)) {
                Some(rank) if rank < latest && (rank == 0 || !self.dialect.is_extended) => {
                    self.refuse(self.range(), Problem::OutOfOrder(ORDER[rank], ORDER[latest]));
                }
                rank => latest = latest.max(rank.unwrap_or(0)),
            }
            let start = self.position();
            self.declaration();
            if self.position() == start {
                self.skip(self.closer_of(0).unwrap_or(0) + 1);
            }
        }
    }

    pub(super) fn declaration(&mut self) {
        if ORDER.contains(&self.current()) {
            self.recovered();
        }
        match self.current() {
            UseKw => self.use_line(),
            ImportKw => self.import(),
            ConstKw => self.constants(),
            VarKw => self.globals(),
            FunctionKw => self.function(),
            _ if self.dialect.is_extended && self.added_declaration() => {}
            Ident if self.nth(1) == Ident && matches!(self.text(), "class" | "struct" | "macro") => {
                let processor = if self.text() == "macro" { "macros" } else { "classes" };
                self.fail(self.range(), Problem::NeedsProcessor(processor));
            }
            _ => self.expected("a declaration"),
        }
    }

    fn script_name(&mut self) {
        if !self.eat(StringLiteral) {
            self.expected("a script's name in quotes");
        }
    }

    /// What stands before the `;` is the processor's business.
    fn use_line(&mut self) {
        let mark = self.mark();
        self.bump();
        self.script_name();
        if self.dialect.is_open {
            let arguments = self.mark();
            while !matches!(self.current(), Semicolon | End) {
                self.bump();
            }
            self.wrap(arguments, TokenTree);
        }
        self.semicolon();
        self.wrap(mark, Use);
    }

    pub(super) fn import(&mut self) {
        let mark = self.mark();
        self.bump();
        self.script_name();
        if self.eat(Colon) {
            self.name();
        }
        self.semicolon();
        self.wrap(mark, Import);
    }

    fn constants(&mut self) {
        let mark = self.mark();
        self.bump();
        if self.at(LBrace) {
            self.bracketed(LBrace, |this| match this.at(RBrace) {
                true => this.expected("a name"),
                false => this.list(|this| this.constant(false)),
            });
        } else {
            self.constant(true);
        }
        self.semicolon();
        self.wrap(mark, ConstDecl);
    }

    /// Any expression is parsed, so that the checker can say why it will not do.
    fn constant(&mut self, needs_value: bool) {
        let mark = self.mark();
        self.eat(At);
        self.name();
        if if needs_value { self.expect(Eq) } else { self.eat(Eq) } {
            self.expression();
        }
        self.wrap(mark, ConstItem);
    }

    pub(super) fn globals(&mut self) {
        let mark = self.mark();
        self.variables(true);
        self.semicolon();
        self.wrap(mark, VarDecl);
    }

    /// Parses a declaration of variables, starting at `var`.
    pub(super) fn variables(&mut self, may_be_private: bool) {
        self.bump();
        loop {
            let mark = self.mark();
            if may_be_private {
                self.eat(At);
            }
            self.binding();
            if self.eat(Eq) {
                self.expression();
            }
            self.wrap(mark, Variable);
            if !self.eat(Comma) {
                return;
            }
        }
    }

    pub(super) fn function(&mut self) {
        let mark = self.mark();
        if self.dialect.is_extended {
            self.added_function_head();
        } else {
            self.bump();
            self.eat(At);
            self.name();
        }
        self.parameters();
        if self.annotation() && self.eat(Comma) {
            self.type_name();
        }
        if !matches!(self.current(), LBrace | Semicolon) {
            self.expected("a body in braces");
            self.skip_while(|it| !it.at(LBrace) && !it.at_line_start());
        }
        if self.at(LBrace) {
            self.block();
        } else {
            self.eat(Semicolon);
        }
        self.wrap(mark, Function);
    }

    pub(super) fn parameters(&mut self) {
        let mark = self.mark();
        self.bracketed(LParen, |this| {
            this.list(|this| {
                let mark = this.mark();
                if this.dialect.has_macros {
                    this.eat(Amp);
                }
                match this.dialect.has_macros && this.at(Ident) && this.nth(1) == LParen {
                    true => this.postfix(),
                    false => this.binding(),
                }
                this.wrap(mark, Param);
            });
        });
        self.wrap(mark, ParamList);
    }
}
