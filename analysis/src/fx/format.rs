//! The formatter. It changes white space alone, and keeps the author's line breaks and the layout of
//! lists and enums, which are often tables laid out by hand.

use syntax::fx::SyntaxKind::*;
use syntax::fx::{Parse, SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{TextEdit, TextRange, TextSize};

const INDENT: usize = 4;
const MOST_BLANK_LINES: usize = 2;

pub(super) fn edits(parse: &Parse, text: &str) -> Option<Vec<TextEdit>> {
    if !parse.errors().is_empty() {
        return None;
    }
    let tokens = parse.root().descendants_with_tokens().filter_map(|element| element.into_token());
    let tokens: Vec<_> = tokens.filter(|token| token.kind() != Whitespace).collect();
    let mut formatter = Formatter { text, line_end: crate::text::line_end(text), indents: Vec::new(), column: 0 };
    let mut edits = Vec::new();
    for at in 0..=tokens.len() {
        let (previous, rest) = (at.checked_sub(1).map(|at| &tokens[at]), &tokens[at..]);
        let start = previous.map_or(0.into(), |token| token.text_range().end());
        let gap = TextRange::new(start, rest.first().map_or(TextSize::of(text), |token| token.text_range().start()));
        let space = formatter.space(previous, gap, rest);
        formatter.advance(&space, rest.first());
        edits.extend(difference(gap, &text[gap], &space));
    }
    Some(edits)
}

/// Leaves out the line ends that stay, so that an edit keeps to its line where it can.
fn difference(gap: TextRange, old: &str, new: &str) -> Option<TextEdit> {
    let shared = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let kept = old[..shared].rfind('\n').map_or(0, |at| at + 1);
    let range = TextRange::new(gap.start() + TextSize::of(&old[..kept]), gap.end());
    (old != new).then(|| TextEdit::replace(range, &new[kept..]))
}

struct Formatter<'a> {
    text: &'a str,
    line_end: &'static str,
    /// The first token of each line so far, with its new indentation.
    indents: Vec<(TextSize, usize)>,
    /// Where the output has got to on its line.
    column: usize,
}

impl Formatter<'_> {
    /// What should stand in `gap`, before the `rest` of the tokens.
    fn space(&self, previous: Option<&SyntaxToken>, gap: TextRange, rest: &[SyntaxToken]) -> std::string::String {
        let (old, next) = (&self.text[gap], rest.first());
        let is_odd = |token: &SyntaxToken| matches!(token.kind(), Skipped | Unread) && token.text() != "\u{feff}";
        if previous.into_iter().chain(next).any(is_odd) || old.replace("\r\n", "").contains('\r') {
            return old.into();
        }
        let Some(previous) = previous.filter(|token| token.kind() != Skipped) else { return "".into() };
        let Some(next) = next else { return self.line_end.into() };
        let breaks = self.line_end.repeat(old.matches('\n').count().min(MOST_BLANK_LINES + 1));
        if is_in_table(next) {
            breaks + old.rsplit('\n').next().unwrap_or_default()
        } else if !breaks.is_empty() {
            breaks + &" ".repeat(self.indent(previous, rest))
        } else if next.kind() == Comment && (old.len() > 1 || old == "\t") {
            " ".repeat(self.old_column(next).saturating_sub(self.column).max(1))
        } else {
            " ".repeat(usize::from(wants_space(previous, next) || (!old.is_empty() && would_join(previous, next))))
        }
    }

    fn advance(&mut self, space: &str, token: Option<&SyntaxToken>) {
        self.column = column_after(self.column, space);
        let Some(token) = token else { return };
        if space.contains('\n') || self.indents.is_empty() {
            self.indents.push((token.text_range().start(), self.column));
        }
        self.column = column_after(self.column, token.text());
    }

    fn old_column(&self, token: &SyntaxToken) -> usize {
        let start = token.text_range().start();
        column_after(0, &self.text[TextRange::new(crate::text::line_at(self.text, start).start(), start)])
    }

    /// The new indentation of the line that holds `offset`.
    fn indent_at(&self, offset: TextSize) -> usize {
        self.indents[..self.indents.partition_point(|line| line.0 <= offset)].last().map_or(0, |line| line.1)
    }

    /// For the first of `rest`, which starts a line.
    fn indent(&self, previous: &SyntaxToken, rest: &[SyntaxToken]) -> usize {
        if rest[0].kind() != Comment {
            return self.code_indent(&rest[0]);
        }
        let column = self.old_column(&rest[0]);
        // In column 0 it is usually code that has been switched off.
        if column == 0 {
            return 0;
        }
        if previous.kind() == Comment && self.old_column(previous) == column {
            return self.column.saturating_sub(column_after(column, previous.text()) - column);
        }
        match rest.iter().find(|token| !syntax::Kind::is_trivia(token.kind())) {
            Some(code) => self.code_indent(code) + if code.kind() == RBrace { INDENT } else { 0 },
            None => 0,
        }
    }

    fn code_indent(&self, token: &SyntaxToken) -> usize {
        let start = token.text_range().start();
        let starts_here = |node: &SyntaxNode| node.kind() != SourceFile && node.text_range().start() == start;
        let started = token.parent_ancestors().take_while(starts_here).last();
        let Some(parent) = token.parent_ancestors().find(|node| !starts_here(node)) else { return 0 };
        let is_statement = started.as_ref().is_some_and(|node| is_statement(node.kind()));
        let inward = |is_level| if is_level { 0 } else { INDENT };
        match (parent.kind(), started) {
            (SourceFile, _) => 0,
            (Block, _) => self.indent_at(head_of(&parent)) + inward(token.kind() == RBrace),
            (IfStmt | WhileStmt | ForStmt | Function, Some(body)) if is_statement => {
                self.indent_at(head_of(&body)) + inward(body.kind() == Block)
            }
            _ => {
                let whole = parent.ancestors().find(|it| self::is_statement(it.kind()) || it.kind() == Declaration);
                let is_level = matches!(token.kind(), ElseKw | RParen | LBrace);
                self.indent_at(whole.unwrap_or(parent).text_range().start()) + inward(is_level)
            }
        }
    }
}

fn is_statement(kind: SyntaxKind) -> bool {
    (Block..=ForeignStmt).contains(&kind)
}

/// Where the keyword or the name is that a body belongs to.
fn head_of(body: &SyntaxNode) -> TextSize {
    let Some(owner) = body.parent().filter(|owner| owner.kind() != Block) else { return body.text_range().start() };
    let mut earlier = body.siblings_with_tokens(syntax::Direction::Prev);
    earlier.find(|it| it.kind() == ElseKw).map_or(owner.text_range(), |keyword| keyword.text_range()).start()
}

/// Whether it follows the opening brace of a list or an enum.
fn is_in_table(token: &SyntaxToken) -> bool {
    let Some(list) = token.parent_ancestors().take(5).find(|node| matches!(node.kind(), ItemList | Enum)) else {
        return false;
    };
    let opener = list.children_with_tokens().find(|it| it.kind() == LBrace);
    opener.is_some_and(|opener| opener.text_range().end() <= token.text_range().start())
}

fn wants_space(previous: &SyntaxToken, next: &SyntaxToken) -> bool {
    let within = |token: &SyntaxToken, kind| token.parent().is_some_and(|parent| parent.kind() == kind);
    let is_pointer_star = |token: &SyntaxToken| token.kind() == Star && !within(token, BinaryExpr);
    match (previous.kind(), next.kind()) {
        (_, Comment) => true,
        (LBrace, RBrace) | (LParen | LBracket, _) | (_, Comma | RParen | RBracket | LBracket) => false,
        (RParen | ElseKw, Semicolon) => within(next, EmptyStmt),
        (_, Semicolon) => false,
        (Ident, LParen) => !within(next, ArgList) && !within(next, ParamList),
        (SizeofKw, _) => false,
        (Minus, _) if within(previous, Initializer) => false,
        (RParen, _) if within(previous, CastExpr) => false,
        _ => !within(previous, PrefixExpr) && !within(next, PostfixExpr) && !is_pointer_star(previous),
    }
}

fn would_join(previous: &SyntaxToken, next: &SyntaxToken) -> bool {
    let tokens = syntax::fx::tokenize(&format!("{}{}", previous.text(), next.text()));
    tokens[0].1.len() != previous.text_range().len()
}

fn column_after(start: usize, text: &str) -> usize {
    text.chars().fold(start, |column, character| match character {
        '\n' => 0,
        '\u{feff}' => column,
        '\t' => (column + 1).next_multiple_of(INDENT),
        _ => column + 1,
    })
}
