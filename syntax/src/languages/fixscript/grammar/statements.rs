//! Blocks and statements.

use super::Grammar;
use crate::languages::fixscript::Problem;
use crate::languages::fixscript::SyntaxKind::*;

impl Grammar<'_> {
    pub(super) fn block(&mut self) {
        // In a class, a method that lacks its `}` would take that of the class.
        let (mark, is_closed) = (self.mark(), self.closer_of(0).is_some() && !self.dialect.has_classes);
        self.braced(|this| {
            if is_closed && this.at(FunctionKw) {
                this.refuse(this.range(), Problem::NestedFunction);
                this.nested(Self::function);
                return true;
            }
            // The next function shows that this one lacks its `}`.
            let is_within = !this.at(FunctionKw) && !this.at_member_or_class();
            if is_within {
                this.entry();
            }
            is_within
        });
        self.wrap(mark, Block);
    }

    fn at_pair(&self) -> bool {
        matches!([0, 1, 2].map(|n| self.nth(n)), [VarKw, LParen, _] | [LParen, Ident, Comma])
    }

    /// A statement, or one of the declarations that stand only directly in a block.
    pub(super) fn entry(&mut self) {
        if self.at_line_start() && !self.at(Unknown) {
            self.recovered();
        }
        let mark = self.mark();
        if self.at_pair() {
            self.pair();
            self.semicolon();
            self.wrap(mark, PairAssign);
        } else if self.at(VarKw) {
            self.variables(false);
            self.semicolon();
            self.wrap(mark, VarDecl);
        } else {
            self.nested(Self::statement);
        }
    }

    fn pair(&mut self) {
        let declares = self.eat(VarKw);
        let target = |this: &mut Self| {
            let mark = this.mark();
            match declares {
                true => this.binding(),
                false if this.eat(Ident) => {}
                false => this.expected("a variable"),
            }
            this.wrap(mark, if declares { Variable } else { Path });
        };
        self.bracketed(LParen, |this| {
            target(this);
            if this.expect(Comma) {
                target(this);
            }
        });
        if self.expect(Eq) {
            self.expression();
        }
    }

    pub(super) fn body(&mut self) {
        if (self.at(VarKw) || self.at_pair()) && !self.dialect.is_extended {
            self.refuse(self.range(), Problem::DeclarationOutsideBlock);
        }
        self.entry();
    }

    fn statement(&mut self) {
        let mark = self.mark();
        let kind = match self.current() {
            LBrace => return self.block(),
            _ if self.dialect.is_extended && self.added_statement() => return,
            IfKw => {
                self.if_statement();
                IfStmt
            }
            WhileKw => {
                self.head();
                self.body();
                WhileStmt
            }
            DoKw => {
                self.do_statement();
                DoStmt
            }
            ForKw => {
                self.bump();
                self.bracketed(LParen, Self::for_clauses);
                self.body();
                ForStmt
            }
            SwitchKw => {
                self.head();
                self.braced(Self::switch_entry);
                SwitchStmt
            }
            keyword @ (ReturnKw | BreakKw | ContinueKw) => {
                self.bump();
                if keyword == ReturnKw && !self.at(Semicolon) {
                    self.expression();
                    if self.eat(Comma) {
                        self.expression();
                    }
                }
                self.semicolon();
                [(BreakKw, BreakStmt), (ContinueKw, ContinueStmt)]
                    .iter()
                    .find(|&&(kind, _)| kind == keyword)
                    .map_or(ReturnStmt, |&(_, node)| node)
            }
            Semicolon => {
                self.bump();
                EmptyStmt
            }
            _ => {
                self.expression();
                self.end_of_expression();
                ExprStmt
            }
        };
        self.wrap(mark, kind);
    }

    /// A macro can bring its own `;`.
    pub(super) fn end_of_expression(&mut self) {
        if self.at(Semicolon) || self.is_recovering() || !self.dialect.has_macros {
            self.semicolon();
        }
    }

    /// A keyword, and an expression in parentheses.
    fn head(&mut self) {
        self.bump();
        self.bracketed(LParen, Self::expression);
    }

    fn if_statement(&mut self) {
        self.head();
        let (has_braces, body) = (self.at(LBrace), self.mark());
        self.body();
        if self.at(ElseKw) {
            if !has_braces && !self.dialect.has_macros {
                self.refuse(self.range(), Problem::ElseWithoutBraces(self.range_from(body)));
            }
            self.bump();
            self.body();
        }
    }

    fn do_statement(&mut self) {
        self.bump();
        if !self.at(LBrace) {
            self.expected("a body in braces");
        }
        self.entry();
        if self.expect(WhileKw) {
            self.bracketed(LParen, Self::expression);
            self.semicolon();
        }
    }

    fn for_clauses(&mut self) {
        for (kind, end) in [(ForStart, Semicolon), (ForCondition, Semicolon), (ForStep, RParen)] {
            let mark = self.mark();
            if kind == ForStart && self.at(VarKw) {
                self.variables(false);
                self.wrap(mark, VarDecl);
            } else if !self.at(end) {
                self.expression();
                while kind != ForCondition && self.eat(Comma) {
                    self.expression();
                }
            }
            self.wrap(mark, kind);
            if end == Semicolon && !self.expect(Semicolon) {
                return;
            }
        }
    }

    fn switch_entry(&mut self) -> bool {
        let mark = self.mark();
        if self.at(FunctionKw) {
            return false;
        } else if self.eat(CaseKw) {
            self.recovered();
            self.case_range();
            while self.eat(Comma) {
                self.case_range();
            }
        } else if !self.eat(DefaultKw) {
            self.body();
            return true;
        }
        if !self.expect(Colon) {
            self.skip_line();
        }
        self.wrap(mark, CaseLabel);
        true
    }

    fn case_range(&mut self) {
        let mark = self.mark();
        self.expression();
        if self.eat(DotDot) {
            self.expression();
        }
        self.wrap(mark, CaseRange);
    }
}
