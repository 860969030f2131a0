//! FX's layout. Lists and enums keep theirs, as they are often tables laid out by hand.

use syntax::fx::SyntaxKind::*;
use syntax::fx::{Parse, SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{TextEdit, TextSize};

use crate::format::{self, INDENT, Lines, Style};

pub(super) fn edits(parse: &Parse, text: &str) -> Option<Vec<TextEdit>> {
    parse.errors().is_empty().then(|| format::edits(&FxStyle, &parse.root(), text))
}

struct FxStyle;

impl Style for FxStyle {
    type Kind = SyntaxKind;

    fn first_token(&self, text: &str) -> TextSize {
        syntax::fx::tokenize(text)[0].1.len()
    }

    fn keeps_gap(&self, previous: Option<&SyntaxToken>, next: Option<&SyntaxToken>) -> bool {
        let is_odd = |token: &SyntaxToken| matches!(token.kind(), Skipped | Unread) && token.text() != "\u{feff}";
        previous.into_iter().chain(next).any(is_odd)
    }

    fn keeps_column(&self, token: &SyntaxToken) -> bool {
        is_in_table(token)
    }

    fn wants_space(&self, previous: &SyntaxToken, next: &SyntaxToken) -> bool {
        wants_space(previous, next)
    }

    fn comment_indent(&self, code: &SyntaxToken, lines: &Lines) -> usize {
        self.indent(code, lines) + if code.kind() == RBrace { INDENT } else { 0 }
    }

    fn indent(&self, token: &SyntaxToken, lines: &Lines) -> usize {
        let start = token.text_range().start();
        let starts_here = |node: &SyntaxNode| node.kind() != SourceFile && node.text_range().start() == start;
        let started = token.parent_ancestors().take_while(starts_here).last();
        let Some(parent) = token.parent_ancestors().find(|node| !starts_here(node)) else { return 0 };
        let is_statement = started.as_ref().is_some_and(|node| is_statement(node.kind()));
        let inward = |is_level| if is_level { 0 } else { INDENT };
        match (parent.kind(), started) {
            (SourceFile, _) => 0,
            (Block, _) => lines.indent_at(head_of(&parent)) + inward(token.kind() == RBrace),
            // A line that ends in `else` carries a chain on, unless that `else` has the line to itself.
            (IfStmt, Some(next)) if next.kind() == IfStmt && follows_trailing_else(&next) => {
                lines.indent_at(parent.text_range().start())
            }
            (IfStmt | WhileStmt | ForStmt | Function, Some(body)) if is_statement => {
                lines.indent_at(head_of(&body)) + inward(body.kind() == Block)
            }
            _ => {
                let whole = parent.ancestors().find(|it| self::is_statement(it.kind()) || it.kind() == Declaration);
                let is_level = matches!(token.kind(), ElseKw | RParen | LBrace);
                lines.indent_at(whole.unwrap_or(parent).text_range().start()) + inward(is_level)
            }
        }
    }
}

fn is_statement(kind: SyntaxKind) -> bool {
    (Block..=ForeignStmt).contains(&kind)
}

fn follows_trailing_else(statement: &SyntaxNode) -> bool {
    let mut earlier = statement.siblings_with_tokens(syntax::Direction::Prev).skip_while(|it| it.kind() != ElseKw);
    earlier.next().is_some()
        && !earlier.next().is_some_and(|gap| gap.as_token().is_some_and(|it| it.text().contains('\n')))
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
