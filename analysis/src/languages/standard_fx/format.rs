//! Standard Fx's layout. Notes, and the blanks within a name or a number, stay as they are.

use syntax::standard_fx::SyntaxKind::{self, *};
use syntax::standard_fx::{Parse, SyntaxNode, SyntaxToken};
use syntax::{TextEdit, TextSize};

use crate::format::{self, INDENT, Lines, Style};

pub(super) fn edits(parse: &Parse, text: &str) -> Option<Vec<TextEdit>> {
    parse.errors().is_empty().then(|| format::edits(&StandardFxStyle, &parse.root(), text))
}

struct StandardFxStyle;

impl Style for StandardFxStyle {
    type Kind = SyntaxKind;

    fn first_token(&self, text: &str) -> TextSize {
        syntax::standard_fx::first_token(text)
    }

    fn keeps_gap(&self, previous: Option<&SyntaxToken>, next: Option<&SyntaxToken>) -> bool {
        previous.into_iter().chain(next).any(|token| token.kind() == NoteText)
    }

    fn wants_space(&self, previous: &SyntaxToken, next: &SyntaxToken) -> bool {
        let within = |token: &SyntaxToken, kind| token.parent().is_some_and(|parent| parent.kind() == kind);
        let opens = |token: &SyntaxToken| token.parent().is_some_and(|it| start(&it) == token.text_range().start());
        match (previous.kind(), next.kind()) {
            (_, Comma | Semicolon | Colon | RParen | Dot | NoteOpen | NoteClose) | (LParen | Dot | Dollar | At, _) => {
                false
            }
            (LBrace, _) => within(previous, Body),
            (_, RBrace) => within(next, Body),
            (Operator, _) => !(within(previous, Chain) && opens(previous)),
            (Colon, _) => !within(previous, Function),
            (Comma | Semicolon, _) | (_, Operator) => true,
            _ => false,
        }
    }

    fn comment_indent(&self, code: &SyntaxToken, lines: &Lines) -> usize {
        self.indent(code, lines)
    }

    /// A line lies one level deeper than the start of the innermost list, clause or item that it goes on with.
    fn indent(&self, token: &SyntaxToken, lines: &Lines) -> usize {
        let mut continued = token.parent_ancestors().filter(|node| start(node) < token.text_range().start());
        let Some(owner) = continued.find(|node| !is_part_of_a_line(node)).filter(|it| it.kind() != SourceFile) else {
            return 0;
        };
        let is_body_opener = token.kind() == LBrace && token.parent().is_some_and(|parent| parent.kind() == Body);
        let is_level = is_body_opener || matches!(token.kind(), RParen | RBrace | NoteClose);
        lines.indent_at(start(&owner)) + if is_level { 0 } else { INDENT }
    }
}

fn start(node: &SyntaxNode) -> TextSize {
    node.text_range().start()
}

/// Whether its further lines line up with those of what holds it, as the operands in parentheses do.
fn is_part_of_a_line(node: &SyntaxNode) -> bool {
    let holder = node.parent().map(|parent| parent.kind());
    matches!(node.kind(), Chain | Postfix) && matches!(holder, Some(Paren | Global | OperatorDefinition))
}
