//! The grammar, over the preprocessor's tokens.
//!
//! A statement may end with its line, so the parser looks at the next token before it knows that a
//! declaration is whole. An `#if` there must see that declaration. So the parser decides an `#if`
//! only when it needs a token ([`Parser::current`]), and not when it could do without ([`Parser::peek`]).

mod declarations;
mod expressions;
mod statements;

use super::SyntaxKind::{self, *};
use super::ast::{self, Declared, Question, QuestionKind, Unit};
use super::preprocessor::{Preprocessor, Token};
use super::{Host, Name, Problem, Source, Span};

/// Statements and expressions may each nest so deep.
const MAX_NESTING: u32 = crate::MAX_DEPTH / 2;

/// Reads `sources` one after the other, with all that they include.
pub fn parse<'t>(sources: &[Source<'t>], host: &mut dyn Host<'t>) -> Unit {
    let mut input = Preprocessor::new(sources, host);
    let token = input.next();
    let mut p = Parser {
        input,
        token,
        following: None,
        previous: token.site(),
        position: 0,
        is_recovering: false,
        has_given_up: false,
        depth: 0,
        heights: Vec::new(),
        context: Context::default(),
        visible: Vec::new(),
        questions: Vec::new(),
    };
    declarations::items(&mut p);
    p.input.unit
}

struct Parser<'t, 'h> {
    input: Preprocessor<'t, 'h>,
    token: Token,
    following: Option<Token>,
    previous: Span,
    /// How many tokens have been consumed.
    position: usize,
    /// Set from an error until the grammar finds its feet, so that one mistake gives one error.
    is_recovering: bool,
    has_given_up: bool,
    depth: u32,
    /// The height of each expression's tree, by its id.
    heights: Vec<u32>,
    context: Context,
    visible: Vec<Declared>,
    /// The questions that have not been put among the items or the statements yet.
    questions: Vec<Question>,
}

/// The part of the parser's state that starts afresh within brackets.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The first token of the statement, where a line break could end it.
    statement: Option<Span>,
    /// Whether a `:` is awaited, so that a name before one is no tag.
    awaits_colon: bool,
}

impl Parser<'_, '_> {
    fn peek(&self) -> SyntaxKind {
        self.token.kind
    }

    fn current(&mut self) -> SyntaxKind {
        while self.token.kind == QuestionStart {
            self.question();
        }
        self.token.kind
    }

    /// The token after the current one, which must not end a question.
    fn following(&mut self) -> Token {
        *self.following.get_or_insert_with(|| self.input.next())
    }

    fn question(&mut self) {
        let (kind, previous, was_recovering) = (self.input.question, self.previous, self.is_recovering);
        self.bump();
        self.is_recovering = false;
        let value = self.enclosed(expressions::expression);
        if self.peek() != QuestionEnd {
            self.expected("the end of the directive");
        }
        self.skip_while(|_| true);
        if kind == QuestionKind::If {
            let holds = self.input.host.decide(&self.input.unit, &self.visible, value);
            self.input.answer(holds);
        }
        self.questions.push(Question { kind, value });
        self.token = self.input.next();
        (self.previous, self.is_recovering) = (previous, was_recovering);
    }

    fn bump(&mut self) -> Token {
        let token = self.token;
        if !matches!(token.kind, Eof | QuestionEnd) {
            self.token = self.following.take().unwrap_or_else(|| self.input.next());
            (self.previous, self.position) = (token.site(), self.position + 1);
        }
        token
    }

    fn at(&mut self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        self.current();
        self.eat_if_next(kind)
    }

    /// Takes a token that may continue what has been read, but need not.
    fn eat_if_next(&mut self, kind: SyntaxKind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: SyntaxKind, what: &'static str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(what);
        }
        found
    }

    /// Expects the bracket that closes the one at `opener`.
    fn close(&mut self, closer: SyntaxKind, opener: Span) {
        if !self.eat(closer) {
            self.error(self.place_of_mistake(), Problem::Unclosed(closer, opener));
            self.skip_while(|token| {
                !token.starts_line && token.kind != closer && !matches!(token.kind, Semicolon | LBrace | RBrace)
            });
            self.eat_if_next(closer);
        }
    }

    fn name(&mut self) -> ast::Ident {
        if self.current().is_keyword() && !self.token.starts_line {
            self.error(self.token.site(), Problem::ReservedWord);
            return ast::Ident { name: Name::MISSING, ..self.bump().ident };
        }
        if self.at(Ident) { self.bump().ident } else { self.missing_name() }
    }

    /// Parses the name after a `.`, where a keyword is a name too.
    fn field_name(&mut self) -> ast::Ident {
        if self.peek().is_word() && !self.token.starts_line { self.bump().ident } else { self.missing_name() }
    }

    fn missing_name(&mut self) -> ast::Ident {
        self.expected("a name");
        let site = self.previous.with(rowan::TextRange::empty(self.previous.range.end()));
        ast::Ident { name: Name::MISSING, spelled: site, site }
    }

    fn at_tag(&mut self) -> bool {
        let is_allowed =
            |it: &Self| !it.context.awaits_colon || [Name::BOOL, Name::UNDERSCORE].contains(&it.token.ident.name);
        self.at(Ident) && is_allowed(self) && self.following().kind == Colon && self.following().is_joined
    }

    fn tag(&mut self) -> Option<ast::Ident> {
        self.at_tag().then(|| {
            let tag = self.bump().ident;
            self.bump();
            self.node(Tag, tag.site);
            tag
        })
    }

    /// The site of the token that is needed next.
    fn start(&mut self) -> Span {
        self.current();
        self.token.site()
    }

    /// Notes a node for the tree, from `start` to the last token, and gives its span.
    fn node(&mut self, kind: SyntaxKind, start: Span) -> Span {
        let span = if self.previous.range.end() > start.range.start() { start.cover(self.previous) } else { start };
        self.input.unit.nodes.push((kind, span));
        span
    }

    /// Parses what stands within brackets.
    fn enclosed<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Context::default(), parse)
    }

    fn within<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = parse(self);
        self.context = outer;
        result
    }

    /// Every cycle of the grammar goes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            self.give_up();
        }
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn give_up(&mut self) {
        self.reject(self.token.site(), Problem::TooDeep);
        self.input.stop();
        (self.token, self.following, self.has_given_up) = (self.input.next(), None, true);
    }

    /// Parses what has declarations of its own.
    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.visible.len();
        let result = parse(self);
        self.visible.truncate(outer);
        result
    }

    fn skip_while(&mut self, skips: impl Fn(Token) -> bool) {
        let (start, position) = (self.token.site(), self.position);
        while !matches!(self.peek(), Eof | QuestionStart | QuestionEnd) && skips(self.token) {
            self.bump();
        }
        if self.position > position {
            self.node(Error, start);
        }
    }

    /// What is missing at the end of a line is missing there, and not on the next.
    fn place_of_mistake(&self) -> Span {
        let is_near = self.previous.file == self.token.site().file && !self.token.starts_line;
        match self.token.site() {
            site if is_near => site,
            site if self.previous.file == site.file && !site.range.is_empty() => self.previous.cover(site),
            _ => self.previous,
        }
    }

    fn expected(&mut self, what: &'static str) {
        self.error(self.place_of_mistake(), Problem::Expected(what));
    }

    /// Reports a problem that leaves the parser unsure where it is.
    fn error(&mut self, span: Span, problem: Problem) {
        let is_stray = self.peek() == Unknown;
        let (span, problem) =
            if is_stray { (self.token.ident.spelled, Problem::StrayCharacter) } else { (span, problem) };
        if !std::mem::replace(&mut self.is_recovering, true) {
            self.reject(span, problem);
        }
    }

    /// Reports a construct that was understood, but is not allowed.
    fn reject(&mut self, span: Span, problem: Problem) {
        if !self.has_given_up && !self.input.has_stopped() {
            self.input.report(span, problem);
        }
    }
}
