//! The tokens that the loader reads, each of which remembers where it was written.

use syntax::fxscript::SyntaxKind;
use syntax::{Kind, TextRange};

use crate::{File, Location};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ExpansionId(pub(super) usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) location: Location,
    /// The use of the macro in whose body it is written.
    pub(super) expansion: Option<ExpansionId>,
    /// For an argument of a macro, the `$parameter` that it has replaced.
    pub(super) pasted_at: Option<Location>,
}

impl Span {
    pub(super) fn at(file: File, range: TextRange) -> Self {
        Self { location: Location { file, range }, expansion: None, pasted_at: None }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: SyntaxKind,
    pub(super) text: &'a str,
    pub(super) span: Span,
    /// What it stands for in its stream's text. All the tokens of an argument have that of the `$parameter`.
    pub(super) slot: TextRange,
    pub(super) follows_space: bool,
    /// False if the host has supplied it, so that its span is only the `@def`'s.
    pub(super) is_written: bool,
}

impl<'a> Token<'a> {
    /// Wraps the tokens of a file that are not trivia.
    pub(super) fn all(
        file: File,
        text: &'a str,
        tokens: impl IntoIterator<Item = (SyntaxKind, TextRange)>,
    ) -> impl Iterator<Item = Self> {
        let mut previous_end = 0.into();
        tokens.into_iter().filter(|(kind, _)| !kind.is_trivia()).map(move |(kind, range)| {
            let follows_space = std::mem::replace(&mut previous_end, range.end()) < range.start();
            Self { kind, text: &text[range], span: Span::at(file, range), slot: range, follows_space, is_written: true }
        })
    }

    /// Writes tokens on one line, spaced as they are in the source.
    pub(super) fn spell(tokens: &[Self]) -> String {
        let words = tokens.iter().flat_map(|token| [if token.follows_space { " " } else { "" }, token.text]);
        String::from_iter(words).trim().into()
    }
}

/// The tokens of a file, of one expansion of a macro, or of the host's answer to a `@def`.
pub(super) struct Stream<'a> {
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) position: usize,
    /// The file that the slots are in.
    file: File,
    pub(super) expansion: Option<ExpansionId>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(tokens: Vec<Token<'a>>, file: File, expansion: Option<ExpansionId>) -> Self {
        Self { tokens, position: 0, file, expansion }
    }

    pub(super) fn nth(&self, n: usize) -> SyntaxKind {
        self.tokens.get(self.position + n).map_or(SyntaxKind::Eof, |token| token.kind)
    }

    pub(super) fn current(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub(super) fn peek(&self) -> Option<Token<'a>> {
        self.tokens.get(self.position).copied()
    }

    pub(super) fn next(&mut self) -> Option<Token<'a>> {
        self.peek().inspect(|_| self.position += 1)
    }

    pub(super) fn eat(&mut self, kind: SyntaxKind) -> Option<Token<'a>> {
        if self.current() == kind { self.next() } else { None }
    }

    /// Moves to the next token that `is_end`, and gives those that it passes.
    pub(super) fn take_until(&mut self, is_end: impl Fn(SyntaxKind) -> bool) -> &[Token<'a>] {
        let rest = &self.tokens[self.position..];
        let length = rest.iter().position(|token| is_end(token.kind)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// The span of what has been read since `start`.
    pub(super) fn span_from(&self, start: usize) -> Span {
        self.span_of(&self.tokens[start..self.position])
    }

    pub(super) fn span_of(&self, tokens: &[Token]) -> Span {
        let (first, last) = (tokens[0], tokens[tokens.len() - 1]);
        let is_one_argument = first.slot == last.slot
            && (first.span.location.file, first.span.expansion) == (last.span.location.file, last.span.expansion);
        if is_one_argument {
            let range = first.span.location.range.cover(last.span.location.range);
            Span { location: Location { range, ..first.span.location }, ..first.span }
        } else {
            Span { expansion: self.expansion, ..Span::at(self.file, first.slot.cover(last.slot)) }
        }
    }
}
