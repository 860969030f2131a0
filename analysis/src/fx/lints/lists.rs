//! Lists whose optional commas hide a mistake.

use syntax::fx::{Habit, SyntaxKind, SyntaxNode};
use syntax::{TextEdit, TextRange};

use crate::diagnostics::Sink;
use crate::fx::checks::Context;
use crate::fx::codes;

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    for node in cx.parse.root().descendants() {
        match node.kind() {
            SyntaxKind::ArgList | SyntaxKind::ItemList | SyntaxKind::ParamList | SyntaxKind::LocalDeclaration => {
                commas(cx, &node, sink);
            }
            SyntaxKind::Item => joined_items(&node, sink),
            _ => {}
        }
    }
}

fn commas(cx: &Context, list: &SyntaxNode, sink: &mut Sink) {
    if cx.has_syntax_error(list.text_range()) {
        return;
    }
    let mut previous: Option<TextRange> = None;
    for element in list.children_with_tokens() {
        match element.kind() {
            // A skipped character has its own warning.
            SyntaxKind::Comma | SyntaxKind::Skipped | SyntaxKind::Type => previous = None,
            _ if element.as_node().is_some() => {
                let next = element.text_range();
                if let Some(previous) = previous.replace(next) {
                    neighbours(cx, list.kind(), previous, next, sink);
                }
            }
            _ => {}
        }
    }
}

fn neighbours(cx: &Context, list: SyntaxKind, first: TextRange, second: TextRange, sink: &mut Sink) {
    let word = cx.text(first).rsplit([' ', '\t', '*']).next().unwrap_or_default();
    let noun = match list {
        SyntaxKind::ArgList => "argument",
        SyntaxKind::ItemList => "item",
        SyntaxKind::ParamList => "parameter",
        _ => "local",
    };
    if matches!(list, SyntaxKind::ParamList | SyntaxKind::LocalDeclaration) && Habit::is_type_word(word) {
        let problem = sink.report(
            &codes::QUALIFIER_IS_PARAMETER,
            first,
            format!("FX has no `{word}`, so this is one more {noun}"),
        );
        if word == cx.text(first) {
            problem
                .offer(format!("Remove `{word}`"), [TextEdit::delete(TextRange::new(first.start(), second.start()))]);
        }
    } else {
        sink.report(
            &codes::MISSING_COMMA,
            second,
            format!("no comma or operator comes before this, so it is one more {noun}"),
        )
        .offer("Add the comma", [TextEdit::insert(first.end(), ",")]);
    }
}

fn joined_items(item: &SyntaxNode, sink: &mut Sink) {
    let from_comma = item.children_with_tokens().skip_while(|it| it.kind() != SyntaxKind::Comma);
    let mut is_after_comma = false;
    for element in from_comma {
        match element.kind() {
            SyntaxKind::Comma => is_after_comma = true,
            SyntaxKind::Plus | SyntaxKind::Pipe if std::mem::take(&mut is_after_comma) => {
                let message = format!("despite the comma, this `{element}` joins what follows to the item before");
                sink.report(&codes::JOINED_ITEMS, element.text_range(), message)
                    .offer(format!("Remove the `{element}`"), [TextEdit::delete(element.text_range())]);
            }
            _ => {}
        }
    }
}
