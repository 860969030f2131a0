//! EasyLogic's layout. Directives, calls of macros, inactive branches and the rows of tables keep theirs.

use syntax::easylogic::SyntaxKind::*;
use syntax::easylogic::{Parse, SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{TextEdit, TextSize};

use crate::format::{self, INDENT, Lines, Style};

pub(super) fn edits(parse: &Parse, text: &str) -> Vec<TextEdit> {
    format::edits(&PawnStyle(text), &parse.root(), text)
}

struct PawnStyle<'a>(&'a str);

/// The indentation of the line that holds `offset`, in columns.
pub(super) fn indentation_at(text: &str, offset: TextSize) -> usize {
    let advance = |column: usize, it| if it == '\t' { (column + 1).next_multiple_of(INDENT) } else { column + 1 };
    crate::text::indentation_at(text, offset).chars().fold(0, advance)
}

fn parent_kind(token: &SyntaxToken) -> SyntaxKind {
    token.parent().map_or(SourceFile, |parent| parent.kind())
}

impl Style for PawnStyle<'_> {
    type Kind = SyntaxKind;

    fn first_token(&self, text: &str) -> TextSize {
        syntax::easylogic::tokenize(text).tokens[0].1.len()
    }

    fn keeps_gap(&self, previous: Option<&SyntaxToken>, next: Option<&SyntaxToken>) -> bool {
        if previous.into_iter().chain(next).any(|token| matches!(token.kind(), Continuation | Unknown)) {
            return true;
        }
        let Some((previous, next)) = previous.zip(next) else { return false };
        let is_flat =
            matches!(parent_kind(next), DirectiveLine | MacroCall | Inactive) && previous.parent() == next.parent();
        // A space before a colon tells a tag from something else, so it stays unless the tree is sure.
        is_flat || (next.kind() == Colon && !matches!(parent_kind(next), ConditionalExpr | Case))
    }

    fn keeps_column(&self, token: &SyntaxToken) -> bool {
        let is_in_table = |node: SyntaxNode| {
            let (is_list, range) = (matches!(node.kind(), ListExpr | ConstList), node.text_range());
            let starts_line =
                || self.0[..token.text_range().start().into()].trim_end_matches([' ', '\t']).ends_with('\n');
            is_list && range.start() < token.text_range().start() && self.0[range].contains('\n') && !starts_line()
        };
        matches!(parent_kind(token), DirectiveLine | Inactive) || token.parent_ancestors().take(6).any(is_in_table)
    }

    fn wants_space(&self, previous: &SyntaxToken, next: &SyntaxToken) -> bool {
        let hugs = |token: &SyntaxToken| matches!(parent_kind(token), IndexExpr | Dimension | SizeofExpr);
        match (previous.kind(), next.kind()) {
            (LBrace, RBrace) | (LParen | LBracket | Dot, _) | (_, Comma | Semicolon | RParen | RBracket) => false,
            (Comma | Semicolon, _) => true,
            (_, Colon) => parent_kind(next) == ConditionalExpr,
            (Colon, _) => parent_kind(previous) != Tag,
            (_, Dot) => false,
            (_, LParen) if matches!(parent_kind(next), CallExpr | ParamList | SizeofExpr) => false,
            (_, LBracket | LBrace | RBrace) if hugs(next) => false,
            (LBrace, _) if hugs(previous) || parent_kind(previous) == ListExpr => false,
            (_, RBrace) if parent_kind(next) == ListExpr => false,
            (Amp, _) if parent_kind(previous) == Param => false,
            _ => parent_kind(previous) != PrefixExpr && parent_kind(next) != PostfixExpr,
        }
    }

    fn comment_indent(&self, code: &SyntaxToken, lines: &Lines) -> usize {
        if matches!(parent_kind(code), DirectiveLine | Inactive) {
            return indentation_at(self.0, code.text_range().start());
        }
        self.indent(code, lines) + if code.kind() == RBrace { INDENT } else { 0 }
    }

    fn indent(&self, token: &SyntaxToken, lines: &Lines) -> usize {
        let start = token.text_range().start();
        let starts_here = |node: &SyntaxNode| node.kind() != SourceFile && node.text_range().start() == start;
        let started = token.parent_ancestors().take_while(starts_here).last();
        let Some(parent) = token.parent_ancestors().find(|node| !starts_here(node)) else { return 0 };
        let inward = |is_level| if is_level { 0 } else { INDENT };
        match (parent.kind(), started) {
            (SourceFile, _) => 0,
            (Block, started) => {
                let is_label = started.is_some_and(|it| it.kind() == LabelStmt);
                lines.indent_at(head_of(&parent)) + inward(token.kind() == RBrace || is_label)
            }
            (IfStmt | WhileStmt | DoStmt | ForStmt | Function | Case, Some(body)) if body.kind().is_statement() => {
                lines.indent_at(head_of(&body)) + inward(body.kind() == Block)
            }
            _ => {
                let whole =
                    parent.ancestors().find(|it| it.kind().is_statement() || matches!(it.kind(), Function | Case));
                let is_closer = matches!(token.kind(), RParen | RBrace | RBracket);
                let is_opener = matches!(token.kind(), LBrace | LBracket) && parent.kind() != ListExpr;
                let is_level = is_closer || is_opener || matches!(token.kind(), ElseKw | WhileKw);
                let (is_wrapped, first) =
                    (!is_level && parent.kind() != SwitchStmt, whole.unwrap_or(parent).text_range().start());
                // A line that its author has lined up with something above moves with its statement.
                let depth = indentation_at(self.0, start).saturating_sub(indentation_at(self.0, first));
                lines.indent_at(first) + if is_wrapped { depth.max(INDENT) } else { inward(is_level) }
            }
        }
    }
}

/// Where the keyword or the name is that a body belongs to.
fn head_of(body: &SyntaxNode) -> TextSize {
    let Some(owner) = body.parent().filter(|owner| owner.kind() != Block) else { return body.text_range().start() };
    let mut earlier = body.siblings_with_tokens(syntax::Direction::Prev);
    earlier.find(|it| it.kind() == ElseKw).map_or(owner.text_range(), |keyword| keyword.text_range()).start()
}
