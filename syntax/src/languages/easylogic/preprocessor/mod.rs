//! Hands the parser one token at a time, with files spliced in and macros expanded.

mod directives;
mod macros;

use rowan::{TextRange, TextSize};

use self::macros::Definition;
use super::ast::{Ident, QuestionKind, Unit};
use super::{FileId, Host, MAX_NAME_LENGTH, Name, Problem, Source, Span, SyntaxKind};

/// How many tokens the macros of one program may read and make. A long one counts for several.
const MACRO_BUDGET: usize = 2_000_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Token {
    pub(super) kind: SyntaxKind,
    pub(super) starts_line: bool,
    /// Whether nothing stands between it and the token before.
    pub(super) is_joined: bool,
    /// How many macros it has come through.
    depth: u16,
    /// Only a word or a number has a name.
    pub(super) ident: Ident,
}

impl Token {
    pub(super) fn made_up(kind: SyntaxKind, site: Span) -> Self {
        let ident = Ident { name: Name::MISSING, spelled: site, site };
        Self { kind, starts_line: true, is_joined: false, depth: 0, ident }
    }

    pub(super) fn site(self) -> Span {
        self.ident.site
    }
}

/// A file that is being read.
struct Reader {
    file: FileId,
    next: usize,
    /// The `#if`s that are open in it.
    branches: Vec<directives::Branching>,
}

pub(super) struct Preprocessor<'t, 'h> {
    pub(super) unit: Unit,
    pub(super) host: &'h mut dyn Host<'t>,
    /// What the last [`SyntaxKind::QuestionStart`] asks.
    pub(super) question: QuestionKind,
    sources: Vec<Source<'t>>,
    readers: Vec<Reader>,
    /// Tokens that come before the rest of the file, last first.
    pending: Vec<Token>,
    /// The macro that each name stands for, by the name's index.
    definitions: Vec<Option<std::rc::Rc<Definition>>>,
    budget: usize,
    is_after_defined: bool,
    /// The end of the last file, where the tokens run out.
    end: Span,
}

impl<'t, 'h> Preprocessor<'t, 'h> {
    /// Reads `sources` one after the other.
    pub(super) fn new(sources: &[Source<'t>], host: &'h mut dyn Host<'t>) -> Self {
        let reader = |file| Reader { file: FileId(file as u32), next: 0, branches: Vec::new() };
        let last = sources.last().and_then(|it| it.words.last()).map_or(TextSize::new(0), |it| it.range.end());
        Self {
            unit: Unit::default(),
            host,
            question: QuestionKind::If,
            sources: sources.to_vec(),
            readers: (0..sources.len()).rev().map(reader).collect(),
            pending: Vec::new(),
            definitions: Vec::new(),
            budget: MACRO_BUDGET,
            is_after_defined: false,
            end: Span { file: FileId(sources.len().saturating_sub(1) as u32), range: TextRange::empty(last) },
        }
    }

    /// After a [`SyntaxKind::QuestionEnd`], it needs [`Self::answer`] before it is called again.
    pub(super) fn next(&mut self) -> Token {
        // A macro that stands for nothing passes its place in the line on.
        let mut starts_line = false;
        loop {
            let mut token = self.unexpanded();
            token.starts_line |= starts_line;
            let is_after_defined = self.is_after_defined;
            self.is_after_defined =
                token.kind == SyntaxKind::DefinedKw || (is_after_defined && token.kind == SyntaxKind::LParen);
            let Some(definition) = self.definition(token.ident.name).cloned() else { return self.cut(token) };
            self.unit.macro_uses.push((token.ident.spelled, definition.id));
            if is_after_defined {
                return Token { kind: SyntaxKind::MacroName, ..token };
            }
            if !self.expand(token, &definition) {
                return self.cut(token);
            }
            starts_line = token.starts_line;
        }
    }

    fn unexpanded(&mut self) -> Token {
        loop {
            if let Some(token) = self.pending.pop() {
                return token;
            }
            let Some(token) = self.in_file(0) else {
                let Some(reader) = self.readers.pop() else { return Token::made_up(SyntaxKind::Eof, self.end) };
                reader.branches.iter().for_each(|open| self.report(open.span, Problem::UnclosedIf));
                continue;
            };
            self.skip(1);
            match token.kind {
                SyntaxKind::Directive if token.starts_line => self.directive(token),
                SyntaxKind::Comment => self.report(token.site(), Problem::UnclosedComment),
                _ => return token,
            }
        }
    }

    /// The token that is so far ahead in the current file.
    fn in_file(&mut self, distance: usize) -> Option<Token> {
        let &Reader { file, next, .. } = self.readers.last()?;
        let Source { text, words } = self.sources[file.0 as usize];
        let word = words.get(next + distance)?;
        let name = self.name(word.kind, &text[word.range]);
        let span = Span { file, range: word.range };
        let is_joined = words[..next + distance].last().is_some_and(|it| it.range.end() == word.range.start());
        let ident = Ident { name, spelled: span, site: span };
        Some(Token { kind: word.kind, starts_line: word.starts_line, is_joined, depth: 0, ident })
    }

    fn name(&mut self, kind: SyntaxKind, text: &str) -> Name {
        if kind.is_word() || kind == SyntaxKind::Number { self.unit.names.intern(text) } else { Name::MISSING }
    }

    /// Cuts a long name to the part that counts. Only the name of a macro counts in full.
    fn cut(&mut self, mut token: Token) -> Token {
        if token.kind == SyntaxKind::Ident && usize::from(token.ident.spelled.range.len()) > MAX_NAME_LENGTH {
            let name = String::from_iter(self.unit.names[token.ident.name].chars().take(MAX_NAME_LENGTH));
            token.ident.name = self.unit.names.intern(&name);
        }
        token
    }

    /// The token that is so far ahead, if it is on this line.
    fn on_line(&mut self, distance: usize) -> Option<Token> {
        let token = match distance.checked_sub(self.pending.len()) {
            Some(distance) => self.in_file(distance)?,
            None => self.pending[self.pending.len() - 1 - distance],
        };
        (!token.starts_line).then_some(token)
    }

    fn skip(&mut self, count: usize) {
        let from_pending = count.min(self.pending.len());
        self.pending.truncate(self.pending.len() - from_pending);
        if let Some(reader) = self.readers.last_mut() {
            reader.next += count - from_pending;
        }
    }

    fn definition(&self, name: Name) -> Option<&std::rc::Rc<Definition>> {
        self.definitions.get(name.index())?.as_ref()
    }

    pub(super) fn text(&self, span: Span) -> &'t str {
        &self.sources[span.file.0 as usize].text[span.range]
    }

    pub(super) fn report(&mut self, span: Span, problem: Problem) {
        self.unit.problems.push((span, problem));
    }

    /// Gives no more tokens.
    pub(super) fn stop(&mut self) {
        self.pending.clear();
        self.readers.clear();
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.budget == 0
    }
}
