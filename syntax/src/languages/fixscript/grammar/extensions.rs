//! What `classes`, `macros`, `optional` and `unpack` add. It is parsed for the editor's sake alone:
//! the processors decide what is valid.

use super::Grammar;
use crate::languages::fixscript::Problem;
use crate::languages::fixscript::SyntaxKind::*;

const MODIFIERS: [&str; 3] = ["static", "virtual", "override"];

impl Grammar<'_> {
    /// Says whether there was one.
    pub(super) fn added_declaration(&mut self) -> bool {
        let mark = self.mark();
        if self.at_class() {
            self.recovered();
            self.nested(Self::class);
        } else if self.at_method() {
            self.function();
        } else if self.dialect.has_macros && self.at(Ident) && !self.at_definition() {
            self.postfix();
            self.eat(Semicolon);
            self.wrap(mark, ExprStmt);
        } else {
            return self.eat(Semicolon) || self.definition(Self::declaration);
        }
        true
    }

    /// Says whether there was one.
    pub(super) fn added_statement(&mut self) -> bool {
        let mark = self.mark();
        if self.at_word("foreach") && self.nth(1) == LParen {
            self.bump();
            self.bracketed(LParen, Self::foreach_clause);
            self.body();
            self.wrap(mark, ForeachStmt);
        } else if self.at_word("throw") && self.dialect.has_classes {
            self.bump();
            self.expression();
            self.semicolon();
            self.wrap(mark, ThrowStmt);
        } else {
            return self.definition(Self::entry);
        }
        true
    }

    fn at_class(&self) -> bool {
        (self.at_word("class") || self.at_word("struct")) && matches!(self.nth(1), Ident | At)
    }

    fn at_method(&self) -> bool {
        match self.nth(1) {
            FunctionKw => MODIFIERS.iter().any(|word| self.at_word(word)),
            Ident | At => self.at_word("constructor"),
            _ => false,
        }
    }

    pub(super) fn at_member_or_class(&self) -> bool {
        self.at_class() || self.at_method()
    }

    fn at_definition(&self) -> bool {
        match self.nth(1) {
            Ident | At | FunctionKw => self.at_word("macro"),
            LBrace => self.at_word("generate") && self.dialect.has_macros,
            StringLiteral | Bang => self.at_word("optional"),
            _ => false,
        }
    }

    /// Parses a definition that can stand anywhere. `item` parses what else can stand in this place.
    fn definition(&mut self, item: fn(&mut Self)) -> bool {
        if !self.at_definition() {
            return false;
        }
        let (mark, word) = (self.mark(), self.text());
        self.recovered();
        self.bump();
        let kind = match word {
            "macro" if self.at(FunctionKw) => {
                self.nested(Self::function);
                Generate
            }
            "macro" => {
                self.eat(At);
                self.name();
                if self.at(LParen) {
                    self.parameters();
                }
                self.token_tree();
                Macro
            }
            "generate" => {
                self.token_tree();
                Generate
            }
            _ => {
                self.eat(Bang);
                self.expect(StringLiteral);
                if !self.eat(Semicolon) {
                    self.braced(|this| {
                        this.nested(item);
                        true
                    });
                }
                Optional
            }
        };
        self.wrap(mark, kind);
        true
    }

    fn token_tree(&mut self) {
        let mark = self.mark();
        match self.closer_of(0).filter(|_| self.at(LBrace)) {
            Some(end) => (0..=end).for_each(|_| self.bump()),
            None if self.at(LBrace) => return self.fail(self.range(), Problem::Unclosed(self.range())),
            None => return self.expected("a body in braces"),
        }
        self.wrap(mark, TokenTree);
    }

    fn class(&mut self) {
        let mark = self.mark();
        self.bump();
        self.eat(At);
        self.name();
        self.annotation();
        self.braced(|this| {
            let is_within = !this.at_class();
            if is_within {
                this.class_member();
            }
            is_within
        });
        self.wrap(mark, Class);
    }

    fn class_member(&mut self) {
        if self.at_word("operator") || self.at_method() {
            self.recovered();
            self.function();
        } else {
            self.declaration();
        }
    }

    /// Parses all of a function that comes before its parameters.
    pub(super) fn added_function_head(&mut self) {
        if self.at_word("operator") {
            self.bump();
            let mark = self.mark();
            while (Tilde..=CaretEq).contains(&self.current()) {
                self.bump();
            }
            return self.wrap(mark, Name);
        }
        if self.nth(1) == FunctionKw {
            self.bump();
        }
        self.bump();
        self.eat(At);
        if self.qualifier_length(0) == 3 {
            self.bump_as(Type);
            self.bump();
            self.bump();
            self.eat(At);
        }
        self.name();
    }

    /// What a variable or a parameter declares: a name, and in an extended file a pattern or a type.
    pub(super) fn binding(&mut self) {
        if !self.dialect.is_extended {
            return self.name();
        }
        if !self.at(LBracket) {
            self.name();
        }
        if self.at(LBracket) {
            let mark = self.mark();
            self.bracketed(LBracket, |this| this.list(|this| this.nested(Self::bound_variable)));
            self.wrap(mark, Pattern);
        }
        self.annotation();
    }

    fn bound_variable(&mut self) {
        let mark = self.mark();
        self.binding();
        self.wrap(mark, Variable);
    }

    /// Says whether there was a `: Type`.
    pub(super) fn annotation(&mut self) -> bool {
        let is_there = self.dialect.is_extended && self.eat(Colon);
        if is_there {
            self.type_name();
            while self.at_word("or") {
                self.bump();
                self.type_name();
            }
        }
        is_there
    }

    pub(super) fn type_name(&mut self) {
        self.nested(|this| {
            let mark = this.mark();
            if this.at(LBracket) {
                this.bracketed(LBracket, Self::type_name);
            } else if !this.eat(Ident) {
                return this.expected("a type");
            }
            this.wrap(mark, Type);
            while this.at(LBracket) {
                this.bracketed(LBracket, |this| {
                    if !this.at(RBracket) {
                        this.type_name();
                    }
                });
                this.wrap(mark, Type);
                this.deepen();
            }
        });
    }

    fn foreach_clause(&mut self) {
        let declares = self.eat(VarKw);
        self.list(if declares { Self::bound_variable } else { Self::postfix });
        if self.at_word("in") {
            self.bump();
            self.expression();
        } else {
            self.expected("`in`");
        }
    }

    /// Parses the name after a `.`.
    pub(super) fn member(&mut self) {
        if !self.eat(Ident) {
            self.fail(self.previous_range(), Problem::Expected("a field or a method after this"));
        }
    }

    /// The `.field` of `{.field: value}`, which fills in a struct.
    pub(super) fn field_label(&mut self) {
        let mark = self.mark();
        self.bump();
        self.member();
        self.wrap(mark, MemberExpr);
    }

    pub(super) fn new_instance(&mut self) {
        let mark = self.mark();
        self.bump();
        self.bump_as(Type);
        if !self.awaits_colon && self.eat(Colon) {
            self.expression();
        }
        self.wrap(mark, NewExpr);
    }
}
