//! The cursor and tree builder that every grammar drives.

use rowan::{TextRange, TextSize};

use crate::flat::Element;
use crate::{Kind, Parse, SyntaxError, Tree};

/// The deepest nesting that a grammar accepts. It bounds every recursive walk over a tree.
pub const MAX_DEPTH: u32 = 2000;

/// The start of a node whose kind is not known yet.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    first_element: usize,
    pub(crate) offset: TextSize,
}

pub(crate) struct Parser<'t, K, P> {
    text: &'t str,
    tokens: Vec<(K, TextRange)>,
    /// Indexes of the tokens that are not trivia.
    significant: Vec<usize>,
    position: usize,
    /// How many of `tokens` are in the tree already.
    emitted: usize,
    elements: Vec<Element>,
    errors: Vec<SyntaxError<P>>,
    /// Set from an error until the grammar finds its feet, so that one mistake gives one error.
    recovering: bool,
}

impl<'t, K: Kind, P> Parser<'t, K, P> {
    pub(crate) fn new(text: &'t str, tokens: Vec<(K, TextRange)>) -> Self {
        // Without a branch, as nothing predicts where trivia is.
        let (mut significant, mut count) = (vec![0; tokens.len()], 0);
        for (index, token) in tokens.iter().enumerate() {
            significant[count] = index;
            count += usize::from(!token.0.is_trivia());
        }
        significant.truncate(count);
        let (elements, errors) = (Vec::with_capacity(2 * tokens.len()), Vec::new());
        Self { text, tokens, significant, position: 0, emitted: 0, elements, errors, recovering: false }
    }

    /// `earlier` changes nothing but the time that this takes.
    pub(crate) fn finish(mut self, root: K, earlier: Option<&Tree>) -> Parse<K, P> {
        self.emit_until(self.tokens.len());
        self.wrap(Mark { first_element: 0, offset: 0.into() }, root);
        Parse::new(Tree::new(self.text, self.elements, earlier), self.errors)
    }

    /// How many significant tokens have been consumed.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn nth(&self, n: usize) -> K {
        self.significant.get(self.position + n).map_or(K::END, |&i| self.tokens[i].0)
    }

    pub(crate) fn nth_range(&self, n: usize) -> TextRange {
        let end = TextRange::empty(TextSize::of(self.text));
        self.significant.get(self.position + n).map_or(end, |&i| self.tokens[i].1)
    }

    pub(crate) fn nth_text(&self, n: usize) -> &'t str {
        &self.text[self.nth_range(n)]
    }

    pub(crate) fn current(&self) -> K {
        self.nth(0)
    }

    pub(crate) fn range(&self) -> TextRange {
        self.nth_range(0)
    }

    pub(crate) fn text(&self) -> &'t str {
        self.nth_text(0)
    }

    pub(crate) fn at(&self, kind: K) -> bool {
        self.current() == kind
    }

    /// The last token that was consumed.
    pub(crate) fn previous_range(&self) -> TextRange {
        self.position.checked_sub(1).map_or(TextRange::default(), |n| self.tokens[self.significant[n]].1)
    }

    pub(crate) fn range_from(&self, mark: Mark) -> TextRange {
        TextRange::new(mark.offset, self.previous_range().end().max(mark.offset))
    }

    /// Whether the current token is the first of its line.
    pub(crate) fn at_line_start(&self) -> bool {
        let gap = TextRange::new(self.previous_range().end(), self.range().start());
        self.position == 0 || self.text[gap].contains('\n')
    }

    /// Whether the token that is `n` ahead is the first of its line.
    pub(crate) fn nth_starts_line(&self, n: usize) -> bool {
        let Some(before) = n.checked_sub(1) else { return self.at_line_start() };
        self.text[TextRange::new(self.nth_range(before).end(), self.nth_range(n).start())].contains('\n')
    }

    pub(crate) fn bump(&mut self) {
        if let Some(&index) = self.significant.get(self.position) {
            self.emit_until(index + 1);
            self.position += 1;
        }
    }

    pub(crate) fn eat(&mut self, kind: K) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    /// Leading trivia stays outside the node, so a node starts at its first real token.
    pub(crate) fn mark(&mut self) -> Mark {
        if let Some(&index) = self.significant.get(self.position) {
            self.emit_until(index);
        }
        Mark { first_element: self.elements.len(), offset: self.emitted_length() }
    }

    /// Wraps everything since `mark` in a node. A mark can be used again for an outer node.
    pub(crate) fn wrap(&mut self, mark: Mark, kind: K) {
        let length = self.emitted_length() - mark.offset;
        let descendants = (self.elements.len() - mark.first_element) as u32;
        self.elements.push(Element { kind: K::kind_to_raw(kind), is_node: true, length, descendants });
    }

    /// Consumes the current token as a node of its own.
    pub(crate) fn bump_as(&mut self, kind: K) {
        let mark = self.mark();
        self.bump();
        self.wrap(mark, kind);
    }

    /// Wraps tokens in an error node for as long as `skip` says so.
    pub(crate) fn skip_while(&mut self, mut skip: impl FnMut(&Self) -> bool) {
        if self.at(K::END) || !skip(self) {
            return;
        }
        let mark = self.mark();
        self.bump();
        while !self.at(K::END) && skip(self) {
            self.bump();
        }
        self.wrap(mark, K::ERROR);
    }

    /// Reports a problem that leaves the parser unsure where it is. Further ones are dropped until
    /// [`Self::recovered`] is called.
    pub(crate) fn error(&mut self, range: TextRange, problem: P) {
        if !std::mem::replace(&mut self.recovering, true) {
            self.errors.push(SyntaxError { range, problem });
        }
    }

    /// Reports a construct that was understood, but is not allowed.
    pub(crate) fn reject(&mut self, range: TextRange, problem: P) {
        self.errors.push(SyntaxError { range, problem });
    }

    /// Drops errors as [`Self::error`] does, after a mistake that is reported elsewhere.
    pub(crate) fn lose_track(&mut self) {
        self.recovering = true;
    }

    pub(crate) fn recovered(&mut self) {
        self.recovering = false;
    }

    pub(crate) fn is_recovering(&self) -> bool {
        self.recovering
    }

    fn emitted_length(&self) -> TextSize {
        self.tokens.get(self.emitted).map_or(TextSize::of(self.text), |(_, range)| range.start())
    }

    fn emit_until(&mut self, end: usize) {
        for &(kind, range) in self.tokens.get(self.emitted..end).unwrap_or_default() {
            let kind = K::kind_to_raw(kind);
            self.elements.push(Element { kind, is_node: false, length: range.len(), descendants: 0 });
        }
        self.emitted = self.emitted.max(end);
    }
}
