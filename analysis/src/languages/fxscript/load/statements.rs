//! Reads statements, and declares variables and `def`s.

use syntax::fxscript::SyntaxKind::{self, *};

use super::operations::{Term, Type};
use super::stream::{Stream, Token};
use super::variables::MAX_ARRAY_LENGTH;
use super::{DeclarationId, Loader, Meaning};
use crate::diagnostics::codes::SYNTAX_ERROR;
use crate::languages::fxscript::codes;

impl<'a> Loader<'a> {
    /// Reads all of a stream, and then goes back to the one that it was reading.
    pub(super) fn statements(&mut self, stream: Stream<'a>) {
        let outer = std::mem::replace(&mut self.stream, stream);
        while self.stream.current() != Eof && !(self.is_abandoned && self.stream.expansion.is_some()) {
            let (start, calls) = (self.stream.position, self.script.expansions.len());
            if self.statement().is_none() {
                self.stream.take_until(SyntaxKind::ends_line);
            }
            self.report_suspects();
            if self.script.expansions.len() == calls {
                self.record_line(start);
            }
        }
        self.stream = outer;
    }

    /// `None` after a syntax error.
    fn statement(&mut self) -> Option<()> {
        match (self.stream.current(), self.stream.nth(1)) {
            (Newline, _) => self.stream.next().map(drop),
            (VarKw, _) => self.variable(),
            (DefKw, _) => {
                self.stream.next();
                self.def()
            }
            (MacroKw, _) => self.define_macro(),
            (Directive, _) => self.directive(),
            (Name, Colon) | (Percent, Name) => {
                let is_local = self.stream.eat(Percent).is_some();
                let name = self.stream.next()?;
                self.declare_label(name, is_local);
                self.stream.eat(Colon).map(drop).or_else(|| self.expected("`:`"))
            }
            (Name, _) => self.command(),
            (EndmacroKw, _) => {
                let span = self.stream.next()?.span;
                self.report(&SYNTAX_ERROR, span, "this `endmacro` has no `macro`");
                Some(())
            }
            _ => self.expected("a command, a label or a declaration"),
        }
    }

    fn variable(&mut self) -> Option<()> {
        self.stream.next();
        let name = self.stream.eat(Name).or_else(|| self.expected("the variable's name"))?;
        let size = self.stream.eat(LBracket).map(|_| self.bracketed(RBracket));
        let length = size.as_ref().map(|size| size.as_ref().and_then(|it| self.length(it)));
        let earlier = self.variables.find(name.text).map(|it| self.place_of(it.declaration));
        let meaning = Meaning::Variable { address: self.variables.next_address(), length: length.flatten() };
        let declaration = self.declare(name, meaning);
        // One of unknown length is as long as can be, so that no index draws a second finding.
        self.variables.declare(name.text, length.map_or(1, |it| it.unwrap_or(MAX_ARRAY_LENGTH)), declaration);

        self.warn_if_hidden(name, self.defs.get(name.text).map(|&(declaration, _)| declaration));
        if let Some(earlier) = earlier {
            let message = format!("`{}` is declared again, so it shares a cell with the next variable", name.text);
            let warning = self.report(&codes::DECLARED_AGAIN, name.span, message);
            if let Some(it) = earlier.filter(|&it| it != name.span.location) {
                warning.relate_in(it, "it is declared here first");
            }
        }
        if matches!(self.stream.current(), Comma | Integer | Float | String)
            || self.stream.peek().is_some_and(|it| it.text == "=")
        {
            let span = self.stream.next()?.span;
            self.report(&SYNTAX_ERROR, span, "`var` takes one name and no value; `set` stores one");
            return None;
        }
        size.map_or(Some(()), |size| size.map(drop))
    }

    fn length(&mut self, size: &Term) -> Option<i64> {
        let problem = match size.node.early_value {
            _ if size.ty != Type::Integer => "an array's size must be an integer".into(),
            None => "an array's size is needed while the script loads, so it must be constant".into(),
            Some(length) if length > MAX_ARRAY_LENGTH => format!("an array has at most {MAX_ARRAY_LENGTH} elements"),
            Some(length) => return Some(length.max(1)),
        };
        self.report(&codes::BAD_SIZE, size.span, problem);
        None
    }

    /// What follows the keyword.
    pub(super) fn def(&mut self) -> Option<()> {
        let name = self.stream.eat(Name).or_else(|| self.expected("a name"))?;
        let start = self.stream.position;
        let term = self.expression();
        self.bind(name, Token::spell(&self.stream.tokens[start..self.stream.position]), term.clone());
        term.map(drop)
    }

    /// Without a `term`, the name is still declared, so that its uses draw no further errors.
    pub(super) fn bind(&mut self, name: Token<'a>, text: std::string::String, term: Option<Term>) {
        let value = term.as_ref().and_then(Term::value);
        let declaration = self.declare(name, Meaning::Def { text, value, is_from_host: !name.is_written });
        let term = term.unwrap_or_else(|| Term::new(self.builder.label(name.span), Type::Integer, name.span));
        self.defs.insert(name.text, (declaration, term));
    }

    /// The `def`, variable or identifier that a name means by now.
    pub(super) fn value_named(&self, name: &str) -> Option<DeclarationId> {
        let def = self.defs.get(name).map(|&(declaration, _)| declaration);
        def.or_else(|| Some(self.variables.find(name)?.declaration)).or_else(|| Some(self.identifiers.get(name)?.0))
    }

    pub(super) fn warn_if_hidden(&mut self, name: Token, by: Option<DeclarationId>) {
        let Some(by) = by else { return };
        let (place, other) = (self.place_of(by), self.script.declarations[by].meaning.noun());
        let message = format!("from here on, `{}` still means the {other} of that name", name.text);
        let warning = self.report(&codes::HIDDEN_NAME, name.span, message);
        if let Some(place) = place {
            warning.relate_in(place, "that is declared here");
        }
    }
}
