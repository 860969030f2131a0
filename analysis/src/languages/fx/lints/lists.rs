//! Lists whose optional commas hide a mistake.

use syntax::fx::{Habit, SyntaxKind};
use syntax::{Child, Kind as _, TextEdit, TextRange};

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::{codes, habit_fixes};

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    use SyntaxKind::*;
    cx.parse.for_each_node(&[ArgList, ItemList, ParamList, LocalDeclaration, Declaration], |kind, range, children| {
        match kind {
            _ if cx.has_syntax_error(range) => {}
            Declaration => type_word_as_global(cx, children, sink),
            _ => commas(cx, kind, children, sink),
        }
    });
}

/// fxv takes `unsigned size;` for two globals.
fn type_word_as_global(cx: &Context, children: &[Child<SyntaxKind>], sink: &mut Sink) {
    let mut parts = children.iter().filter(|child| !child.kind.is_trivia());
    if let (Some(first), Some(second)) = (parts.next(), parts.next())
        && first.kind == SyntaxKind::Variable
        && second.is_node
        && let word = cx.text(first.range)
        && Habit::is_type_word(word)
    {
        let message = format!("FX has no `{word}`, so this is one more global, and what follows is an `int`");
        let problem = sink.report(&codes::QUALIFIER_IS_PARAMETER, first.range, message);
        if let Some(keyword) = habit_fixes::plain_type(word) {
            problem.offer_text(keyword);
        }
    }
}

fn commas(cx: &Context, list: SyntaxKind, children: &[Child<SyntaxKind>], sink: &mut Sink) {
    let mut previous: Option<TextRange> = None;
    for child in children {
        match child.kind {
            // A skipped character has its own warning.
            SyntaxKind::Comma | SyntaxKind::Skipped | SyntaxKind::Type => previous = None,
            _ if child.is_node => {
                // Tables have thousands of items, and hardly any holds a comma.
                if child.kind == SyntaxKind::Item && cx.text(child.range).contains(',') {
                    joined_items(cx, child.range, sink);
                }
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
        let has_own_type = cx.text(second).contains(char::is_whitespace) || cx.text(second).contains('*');
        match habit_fixes::plain_type(word) {
            _ if word != cx.text(first) => {}
            Some(keyword) if list == SyntaxKind::ParamList && !has_own_type => _ = problem.offer_text(keyword),
            _ => {
                let removal = TextEdit::delete(TextRange::new(first.start(), second.start()));
                problem.offer(format!("Remove `{word}`"), [removal]);
            }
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

fn joined_items(cx: &Context, item: TextRange, sink: &mut Sink) {
    let mut is_after_comma = false;
    for (kind, range) in syntax::fx::tokenize(cx.text(item)) {
        let range = range + item.start();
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
