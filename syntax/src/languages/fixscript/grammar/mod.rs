//! Recursive descent. What processors add is parsed only in a file that has a `use` line.

mod braces;
mod declarations;
mod expressions;
mod extensions;
mod statements;

use std::ops::{Deref, DerefMut};

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::SyntaxKind::{self, *};
use super::{Dialect, Parse, Problem, literal};
use crate::parser::Parser;
use crate::{Kind, MAX_DEPTH, TokenClass, Tree};

struct Grammar<'t> {
    parser: Parser<'t, SyntaxKind, Problem>,
    dialect: Dialect,
    aliases: FxHashSet<&'t str>,
    /// For each opening bracket, how many tokens later it closes. 0 if it never does.
    spans: Vec<u32>,
    depth: u32,
    /// How deep the tree goes within the innermost [`Self::nested`].
    deepest: u32,
    /// Whether a `:` is due, so that `new A : b` leaves it alone.
    awaits_colon: bool,
    /// Above 0 among the arguments of what may be a macro, where any tokens will do.
    leniency: u32,
}

impl<'t> Deref for Grammar<'t> {
    type Target = Parser<'t, SyntaxKind, Problem>;

    fn deref(&self) -> &Self::Target {
        &self.parser
    }
}

impl DerefMut for Grammar<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.parser
    }
}

pub(super) fn source_file(
    text: &str,
    tokens: Vec<(SyntaxKind, TextRange)>,
    dialect: Dialect,
    earlier: Option<&Tree>,
) -> Parse {
    let significant = Vec::from_iter(tokens.iter().copied().filter(|(kind, _)| !kind.is_trivia()));
    let aliases = significant.windows(4).filter_map(|window| match *window {
        [(ImportKw, _), (StringLiteral, _), (Colon, _), (Ident, alias)] => Some(&text[alias]),
        _ => None,
    });
    let mut grammar = Grammar {
        parser: Parser::new(text, tokens),
        dialect,
        aliases: aliases.collect(),
        spans: spans(&significant),
        depth: 0,
        deepest: 0,
        awaits_colon: false,
        leniency: 0,
    };
    grammar.file();
    grammar.parser.finish(SourceFile, earlier)
}

/// Braces are trusted most: a `}` also ends the round and square brackets that are open within it.
fn spans(tokens: &[(SyntaxKind, TextRange)]) -> Vec<u32> {
    let (mut spans, mut open) = (vec![0; tokens.len()], Vec::<usize>::new());
    for (at, &(kind, _)) in tokens.iter().enumerate() {
        if kind.closer().is_some() {
            open.push(at);
        } else if kind.class() == TokenClass::Closer {
            while open.pop_if(|opener| kind == RBrace && tokens[*opener].0 != LBrace).is_some() {}
            if let Some(opener) = open.pop_if(|opener| tokens[*opener].0.closer() == Some(kind)) {
                spans[opener] = (at - opener) as u32;
            }
        }
    }
    spans
}

impl Grammar<'_> {
    /// How far ahead the bracket that is `n` tokens ahead closes.
    fn closer_of(&self, n: usize) -> Option<usize> {
        self.spans.get(self.position() + n).filter(|&&span| span > 0).map(|&span| n + span as usize)
    }

    /// Whether a word that only processors give a meaning is here.
    fn at_word(&self, word: &str) -> bool {
        self.dialect.is_extended && self.at(Ident) && self.text() == word
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self)) {
        self.depth += 1;
        let outer = std::mem::replace(&mut self.deepest, self.depth - 1);
        self.deepen();
        if self.depth <= MAX_DEPTH {
            parse(self);
        }
        self.deepest = self.deepest.max(outer);
        self.depth -= 1;
    }

    /// Counts a node that goes around what has been parsed, as each link of a chain does.
    fn deepen(&mut self) {
        self.deepest += 1;
        if self.deepest > MAX_DEPTH && !self.at(End) {
            let range = self.range();
            self.reject(range, Problem::TooDeep);
            self.skip_while(|_| true);
            self.leniency += 1;
        }
    }

    fn fail(&mut self, range: TextRange, problem: Problem) {
        if self.leniency > 0 { self.lose_track() } else { self.error(range, problem) }
    }

    fn refuse(&mut self, range: TextRange, problem: Problem) {
        if self.leniency == 0 {
            self.reject(range, problem);
        }
    }

    fn expected(&mut self, what: &'static str) {
        match self.current() {
            Unknown => self.bad_token(),
            End => self.fail(self.previous_range(), Problem::Expected(what)),
            _ => self.fail(self.range(), Problem::Expected(what)),
        }
    }

    fn bad_token(&mut self) {
        let (text, range) = (self.text(), self.range());
        let (range, problem) = match text.as_bytes()[0] {
            b'"' | b'\'' => match literal::scan(text.as_bytes(), |_| {}) {
                Err(literal::Fault { flaw, at }) => {
                    let start = range.start() + TextSize::new(at.start as u32);
                    (TextRange::new(start, range.end()), Problem::BadLiteral(flaw))
                }
                Ok(_) => (range, Problem::StrayCharacter),
            },
            b'0'..=b'9' => (range, Problem::BadNumber),
            _ => (range, Problem::StrayCharacter),
        };
        self.fail(range, problem);
    }

    fn expect(&mut self, kind: SyntaxKind) -> bool {
        let is_found = self.eat(kind);
        match self.current() {
            _ if is_found => {}
            Unknown => self.bad_token(),
            _ => self.fail(self.previous_range(), Problem::Missing(kind)),
        }
        is_found
    }

    /// Parses what lies between a bracket and its partner, and skips whatever `content` leaves.
    fn bracketed(&mut self, opener: SyntaxKind, content: impl FnOnce(&mut Self)) {
        let (end, closer) = (self.closer_of(0).map(|n| self.position() + n), opener.closer().unwrap_or(End));
        if !self.expect(opener) {
            return;
        }
        let outer = std::mem::take(&mut self.awaits_colon);
        content(self);
        self.awaits_colon = outer;
        let is_there = |it: &Parser<SyntaxKind, Problem>| end.is_none_or(|end| it.position() >= end);
        if !is_there(self) && !self.at(closer) {
            self.expect(closer);
            self.skip_while(|this| !(is_there(this) || (this.at(FunctionKw) && this.at_line_start())));
        }
        self.expect(closer);
    }

    /// Items with commas between them, up to a closing bracket.
    fn list(&mut self, mut item: impl FnMut(&mut Self)) {
        let at_closer = |it: &Self| it.current().class() == TokenClass::Closer;
        while !at_closer(self) {
            item(self);
            if !self.eat(Comma) {
                return;
            }
            if at_closer(self) {
                self.refuse(self.previous_range(), Problem::TrailingComma);
            }
        }
    }

    /// Ends a statement or a declaration. After an error, the rest of its line goes too.
    fn semicolon(&mut self) {
        if self.at(Semicolon) {
            self.recovered();
        }
        if !self.expect(Semicolon) {
            self.skip_line();
            self.eat(Semicolon);
        }
    }

    /// Brackets are skipped whole, so that their partners do not turn up alone.
    fn skip_line(&mut self) {
        let mut end = 0;
        while !matches!(self.nth(end), Semicolon | RBrace | End) && !self.nth_starts_line(end) {
            end = self.closer_of(end).unwrap_or(end) + 1;
        }
        self.skip(end);
    }

    fn skip(&mut self, count: usize) {
        let end = self.position() + count;
        self.skip_while(|it| it.position() < end);
    }

    /// Calls `item` until a `}` or the end, and sees to it that each call gets further.
    fn repeat(&mut self, mut item: impl FnMut(&mut Self) -> bool) {
        while !matches!(self.current(), RBrace | End) {
            let start = self.position();
            if !item(self) {
                return;
            }
            if self.position() == start {
                self.skip(self.closer_of(0).unwrap_or(0) + 1);
            }
        }
    }

    /// Braces around items that recover by themselves.
    fn braced(&mut self, item: impl FnMut(&mut Self) -> bool) {
        let opener = self.range();
        if self.expect(LBrace) {
            self.recovered();
            self.repeat(item);
            if !self.eat(RBrace) {
                self.fail(self.previous_range(), Problem::Unclosed(opener));
            }
        }
    }

    fn name(&mut self) {
        match self.current() {
            Ident => self.bump_as(Name),
            _ => self.expected("a name"),
        }
    }
}
