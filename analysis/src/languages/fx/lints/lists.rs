//! Lists whose optional commas hide a mistake.

use syntax::fx::{Habit, SyntaxKind};
use syntax::{Child, TextEdit, TextRange};

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    use SyntaxKind::*;
    cx.parse.for_each_node(
        &[ArgList, ItemList, ParamList, LocalDeclaration, Item],
        |kind, range, children| match kind {
            Item => joined_items(cx, children, sink),
            _ if cx.has_syntax_error(range) => {}
            _ => commas(cx, kind, children, sink),
        },
    );
}

fn commas(cx: &Context, list: SyntaxKind, children: &[Child<SyntaxKind>], sink: &mut Sink) {
    let mut previous: Option<TextRange> = None;
    for child in children {
        match child.kind {
            // A skipped character has its own warning.
            SyntaxKind::Comma | SyntaxKind::Skipped | SyntaxKind::Type => previous = None,
            _ if child.is_node => {
                if let Some(previous) = previous.replace(child.range) {
                    neighbours(cx, list, previous, child.range, sink);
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

fn joined_items(cx: &Context, item: &[Child<SyntaxKind>], sink: &mut Sink) {
    let mut is_after_comma = false;
    for &Child { kind, range, .. } in item {
        match kind {
            SyntaxKind::Comma => is_after_comma = true,
            SyntaxKind::Plus | SyntaxKind::Pipe if std::mem::take(&mut is_after_comma) => {
                let sign = cx.text(range);
                let message = format!("despite the comma, this `{sign}` joins what follows to the item before");
                sink.report(&codes::JOINED_ITEMS, range, message)
                    .offer(format!("Remove the `{sign}`"), [TextEdit::delete(range)]);
            }
            _ => {}
        }
    }
}
