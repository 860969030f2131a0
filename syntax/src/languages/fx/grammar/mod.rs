//! FX's grammar. It accepts exactly what fxv parses, and recognises the C that fxv refuses well
//! enough to name it and carry on.

mod declarations;
mod expressions;
mod functions;
mod initializers;
mod statements;

use std::ops::{Deref, DerefMut};

use rowan::TextRange;
use rustc_hash::FxHashMap;

use super::SyntaxKind::{self, *};
use super::{Habit, Parse, Problem, lexer, literal};
use crate::Tree;
use crate::parser::{MAX_DEPTH, Mark};

type Cursor<'t> = crate::parser::Parser<'t, SyntaxKind, Problem>;

pub(super) fn source_file(text: &str, earlier: Option<&Tree>) -> Parse {
    let tokens = lexer::tokenize(text);
    let problems: Vec<_> = tokens
        .iter()
        .filter_map(|&(kind, range)| match kind {
            BlockComment => Some((range, Problem::Habit(Habit::BlockComment))),
            Character | String if literal::body(&text[range]).is_none() => Some((range, Problem::UnclosedLiteral)),
            _ => None,
        })
        .collect();
    let cursor = Cursor::new(text, tokens);
    let mut p = Parser { cursor, text, declared: FxHashMap::default(), depth: 0 };
    for (range, problem) in problems {
        p.reject(range, problem);
    }
    while !p.at(Eof) {
        declarations::declaration(&mut p);
    }
    p.cursor.finish(SourceFile, earlier)
}

/// What the grammar must know about a name. As with C's typedefs, it changes how code parses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Declared {
    Ordinary,
    /// A context variable that is fed with `x = x + value`.
    Fed,
}

struct Parser<'t> {
    cursor: Cursor<'t>,
    text: &'t str,
    declared: FxHashMap<&'t str, Declared>,
    /// Enclosing statements plus the operators of this one: a bound on the height of the tree.
    depth: u32,
}

impl<'t> Deref for Parser<'t> {
    type Target = Cursor<'t>;

    fn deref(&self) -> &Self::Target {
        &self.cursor
    }
}

impl DerefMut for Parser<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cursor
    }
}

impl<'t> Parser<'t> {
    fn expect(&mut self, kind: SyntaxKind) -> bool {
        let found = self.eat(kind);
        if !found {
            let range = if kind == Semicolon { self.previous_range() } else { self.gap() };
            self.error(range, Problem::Missing(kind));
        }
        found
    }

    fn expected(&mut self, what: &'static str) {
        let range = self.gap();
        self.error(range, Problem::Expected(what));
    }

    /// Where something is lacking. fxv names the line of the next token, while the mistake is
    /// usually on the line before, so the range has both when they are close.
    fn gap(&self) -> TextRange {
        let (before, after) = (self.previous_range(), self.range());
        let between = &self.text[TextRange::new(before.end(), after.start())];
        match between.matches('\n').count() {
            _ if self.at(Eof) => before,
            _ if self.position() == 0 => after,
            0 => after,
            1 | 2 => before.cover(after),
            _ => before,
        }
    }

    /// Rejects everything since `mark`.
    fn habit(&mut self, mark: Mark, habit: Habit) {
        let range = self.range_from(mark);
        self.reject(range, Problem::Habit(habit));
    }

    /// Rejects the current token, and leaves it to be consumed.
    fn habit_here(&mut self, habit: Habit) {
        let range = self.range();
        self.reject(range, Problem::Habit(habit));
    }

    /// The text of the `n`th token, if it is a name that the file has not declared.
    fn foreign_word(&self, n: usize) -> Option<&'t str> {
        let text = self.nth_text(n);
        (self.nth(n) == Ident && !self.declared.contains_key(text)).then_some(text)
    }

    fn is_foreign_type(&self, n: usize) -> bool {
        self.foreign_word(n).is_some_and(Habit::is_type_word)
    }

    /// Whether the tokens ahead are `type name (`.
    fn at_function(&self) -> bool {
        self.current().is_type() && self.nth(1) == Ident && self.nth(2) == LParen
    }

    /// Counts one more level, and says whether it is allowed.
    fn deepen(&mut self) -> bool {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let range = self.range();
            self.error(range, Problem::TooDeep);
        }
        self.depth <= MAX_DEPTH
    }

    /// Skips to the first token outside any nested braces at which `stop` holds.
    fn skip_to(&mut self, mut stop: impl FnMut(&Cursor) -> bool) {
        let mut open = 0u32;
        self.skip_while(|p| {
            if open == 0 && stop(p) {
                return false;
            }
            match p.current() {
                LBrace => open += 1,
                RBrace => open = open.saturating_sub(1),
                _ => {}
            }
            true
        });
    }

    /// The name that a declaration introduces.
    fn name(&mut self, declared: Option<Declared>) -> bool {
        let (range, text) = (self.range(), self.text());
        let ends_name = matches!(self.nth(1), Semicolon | Comma | Eq | LBracket | LParen | RParen | RBrace);
        if self.current().is_keyword() && !self.current().is_type() && ends_name {
            self.reject(range, Problem::KeywordAsName);
        } else if !self.at(Ident) {
            self.expected("a name");
            return false;
        }
        // A local hides a global for one function only, so it changes nothing that is known.
        let entry = self.declared.entry(text).or_insert(Declared::Ordinary);
        *entry = declared.unwrap_or(*entry);
        self.bump_as(Name);
        true
    }

    fn global_name(&mut self) -> bool {
        self.name(Some(Declared::Ordinary))
    }

    fn local_name(&mut self) -> bool {
        self.name(None)
    }

    /// How many tokens ahead make up a type as C would write it.
    ///
    /// With `names_follow`, a word such as `long` that comes after the last keyword is left alone,
    /// because fxv takes it as the first name of the declaration.
    fn type_length(&self, names_follow: bool) -> usize {
        const MAX_WORDS: usize = 5;
        let words = (0..MAX_WORDS).take_while(|&n| self.nth(n).is_type() || self.is_foreign_type(n)).count();
        let keywords = (0..words).rfind(|&n| self.nth(n).is_type()).map_or(0, |n| n + 1);
        if names_follow { keywords } else { words }
    }

    /// Consumes `length` words of a type, and rejects all but a single keyword.
    fn type_words(&mut self, length: usize) {
        let start = self.mark();
        let is_foreign = (0..length).any(|n| self.nth(n) == Ident);
        (0..length).for_each(|_| self.bump());
        if is_foreign {
            self.habit(start, Habit::TypeWord);
        } else if length > 1 {
            self.habit(start, Habit::TwoTypes);
        }
    }
}
