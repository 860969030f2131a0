//! Edits that add or remove whole lines of a function.

use syntax::fx::{SyntaxKind, ast};
use syntax::{AstNode, TextEdit, TextRange, TextSize};

use super::checks::Context;
use super::hir::Function;
use crate::format::INDENT;
use crate::text::{indentation_at, line_at, line_end};

/// Inserts lines between a function's declarations and its first statement.
pub(super) fn insert_below_locals(cx: &Context, function: &Function, lines: &[String]) -> Option<TextEdit> {
    let body = cx.parse.root().covering_element(function.body.range).ancestors().find_map(ast::Block::cast)?;
    let (text, brace) = (cx.source.text(), body.token(SyntaxKind::LBrace)?.text_range());
    let last = body.syntax().children().map_while(ast::LocalDeclaration::cast).last().map_or(brace, |it| it.range());
    let first_item = body.syntax().first_child().map(|item| item.text_range().start());
    let indentation = match first_item.filter(|&start| start > line_at(text, brace.end()).end()) {
        Some(start) => indentation_at(text, start).to_owned(),
        None => format!("{}{:INDENT$}", indentation_at(text, brace.start()), ""),
    };
    let inserted = String::from_iter(lines.iter().map(|line| format!("{}{indentation}{line}", line_end(text))));
    // A comment stays on the line of its declaration.
    let rest = &text[last.end().into()..line_at(text, last.end()).end().into()];
    let is_line_done = rest.trim().is_empty() || rest.trim_start().starts_with("//");
    Some(TextEdit::insert(last.end() + TextSize::of(if is_line_done { rest } else { "" }), inserted))
}

/// What to delete with a statement: its whole line, if that holds nothing else but a comment.
pub(super) fn with_own_line(text: &str, statement: TextRange) -> TextRange {
    let lines = line_at(text, statement.start()).cover(line_at(text, statement.end()));
    let before = &text[TextRange::new(lines.start(), statement.start())];
    let after = text[TextRange::new(statement.end(), lines.end())].trim_start();
    match text[lines.end().into()..].find('\n') {
        Some(line_end) if before.trim().is_empty() && (after.is_empty() || after.starts_with("//")) => {
            crate::text::range(lines.start().into(), usize::from(lines.end()) + line_end + 1)
        }
        _ => statement,
    }
}
