//! The formatter. It changes white space alone, and keeps the author's line breaks. A language says
//! where a space belongs and how deep a line lies.

use syntax::{Kind, Node, TextEdit, TextRange, TextSize, Token, TokenClass};

pub(crate) const INDENT: usize = 4;
const MAX_BLANK_LINES: usize = 2;
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// It sees all tokens but those of [`TokenClass::Space`].
pub(crate) trait Style {
    type Kind: Kind;

    /// Whether a space belongs between two tokens on one line.
    fn wants_space(&self, previous: &Token<Self::Kind>, next: &Token<Self::Kind>) -> bool;

    /// The indentation of a line that starts with a token other than a comment.
    fn indent(&self, token: &Token<Self::Kind>, lines: &Lines) -> usize;

    /// The indentation of a comment on a line of its own, above `code`.
    fn comment_indent(&self, code: &Token<Self::Kind>, lines: &Lines) -> usize;

    /// The length of the first token of `text`. It keeps two tokens from being joined into another.
    fn first_token(&self, text: &str) -> TextSize;

    /// Whether each [`INDENT`] columns of indentation are written as a tab.
    fn indents_with_tabs(&self) -> bool {
        false
    }

    /// Whether the white space between two tokens must stay exactly as it is.
    fn keeps_gap(&self, _previous: Option<&Token<Self::Kind>>, _next: Option<&Token<Self::Kind>>) -> bool {
        false
    }

    /// Whether its column is the author's business, as in a table laid out by hand.
    fn keeps_column(&self, _: &Token<Self::Kind>) -> bool {
        false
    }
}

/// The lines that have been laid out so far: where the first token of each is, and its new column.
#[derive(Default)]
pub(crate) struct Lines(Vec<(TextSize, usize)>);

impl Lines {
    /// The new indentation of the line that holds `offset`.
    pub(crate) fn indent_at(&self, offset: TextSize) -> usize {
        self.0[..self.0.partition_point(|&(start, _)| start <= offset)].last().map_or(0, |&(_, column)| column)
    }
}

pub(crate) fn edits<S: Style>(style: &S, root: &Node<S::Kind>, text: &str) -> Vec<TextEdit> {
    let tokens = root.descendants_with_tokens().filter_map(|element| element.into_token());
    let tokens: Vec<_> = tokens.filter(|it| it.kind().class() != TokenClass::Space || is_mark(it)).collect();
    // Blank lines at the top are dropped, so they must not decide how the other lines end.
    let line_end = crate::text::line_end(text.trim_start_matches(BYTE_ORDER_MARK).trim_start());
    let mut formatter = Formatter { style, text, line_end, lines: Lines::default(), column: 0 };
    let mut edits = Vec::new();
    for at in 0..=tokens.len() {
        let (previous, rest) = (at.checked_sub(1).map(|at| &tokens[at]), &tokens[at..]);
        let start = previous.map_or(0.into(), |token| token.text_range().end());
        let gap = TextRange::new(start, rest.first().map_or(TextSize::of(text), |token| token.text_range().start()));
        let space = formatter.space(previous, gap, rest);
        formatter.advance(&space, rest.first());
        edits.extend(difference(gap, &text[gap], &space));
    }
    edits
}

fn is_mark<K: Kind>(token: &Token<K>) -> bool {
    token.text() == BYTE_ORDER_MARK
}

fn is_comment<K: Kind>(token: &Token<K>) -> bool {
    token.kind().class() == TokenClass::Comment
}

/// Leaves out the line ends that stay, so that an edit keeps to its line where it can.
fn difference(gap: TextRange, old: &str, new: &str) -> Option<TextEdit> {
    let shared = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let kept = old[..shared].rfind('\n').map_or(0, |at| at + 1);
    let range = TextRange::new(gap.start() + TextSize::of(&old[..kept]), gap.end());
    (old != new).then(|| TextEdit::replace(range, &new[kept..]))
}

struct Formatter<'a, S> {
    style: &'a S,
    text: &'a str,
    line_end: &'static str,
    lines: Lines,
    /// Where the output has got to on its line.
    column: usize,
}

impl<S: Style> Formatter<'_, S> {
    /// What should stand in `gap`, before the `rest` of the tokens.
    fn space(&self, previous: Option<&Token<S::Kind>>, gap: TextRange, rest: &[Token<S::Kind>]) -> String {
        let (old, next) = (&self.text[gap], rest.first());
        if self.style.keeps_gap(previous, next) || old.replace("\r\n", "").contains('\r') {
            return old.into();
        }
        let Some(previous) = previous.filter(|token| !is_mark(token)) else { return "".into() };
        let Some(next) = next else { return self.line_end.into() };
        let breaks = self.line_end.repeat(old.matches('\n').count().min(MAX_BLANK_LINES + 1));
        if self.style.keeps_column(next) {
            breaks + old.rsplit('\n').next().unwrap_or_default()
        } else if !breaks.is_empty() {
            let indent = self.indent(previous, rest);
            let tabs = if self.style.indents_with_tabs() { indent / INDENT } else { 0 };
            breaks + &"\t".repeat(tabs) + &" ".repeat(indent - tabs * INDENT)
        } else if is_comment(next) && (old.len() > 1 || old == "\t") {
            " ".repeat(self.old_column(next).saturating_sub(self.column).max(1))
        } else {
            let is_needed = || !old.is_empty() && self.would_join(previous, next);
            " ".repeat(usize::from(is_comment(next) || self.style.wants_space(previous, next) || is_needed()))
        }
    }

    fn would_join(&self, previous: &Token<S::Kind>, next: &Token<S::Kind>) -> bool {
        self.style.first_token(&format!("{}{}", previous.text(), next.text())) != previous.text_range().len()
    }

    fn advance(&mut self, space: &str, token: Option<&Token<S::Kind>>) {
        self.column = column_after(self.column, space);
        let Some(token) = token else { return };
        if space.contains('\n') || self.lines.0.is_empty() {
            self.lines.0.push((token.text_range().start(), self.column));
        }
        self.column = column_after(self.column, token.text());
    }

    fn old_column(&self, token: &Token<S::Kind>) -> usize {
        let start = token.text_range().start();
        column_after(0, &self.text[TextRange::new(crate::text::line_at(self.text, start).start(), start)])
    }

    /// The indentation of the first of `rest`, which starts a line.
    fn indent(&self, previous: &Token<S::Kind>, rest: &[Token<S::Kind>]) -> usize {
        if !is_comment(&rest[0]) {
            return self.style.indent(&rest[0], &self.lines);
        }
        let column = self.old_column(&rest[0]);
        // In column 0 it is usually code that has been switched off. One of several lines cannot move as a whole.
        if column == 0 || rest[0].text().contains('\n') {
            return column;
        }
        if is_comment(previous) && !previous.text().contains('\n') && self.old_column(previous) == column {
            return self.column.saturating_sub(column_after(column, previous.text()) - column);
        }
        let code = rest.iter().find(|token| !token.kind().is_trivia());
        code.map_or(0, |code| self.style.comment_indent(code, &self.lines))
    }
}

pub(crate) fn column_after(start: usize, text: &str) -> usize {
    text.chars().fold(start, |column, character| match character {
        '\n' => 0,
        '\u{feff}' => column,
        '\t' => (column + 1).next_multiple_of(INDENT),
        _ => column + 1,
    })
}
