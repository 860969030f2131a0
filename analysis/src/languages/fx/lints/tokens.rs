//! Traps within single tokens.

use syntax::fx::{SyntaxKind, literal};
use syntax::{TextEdit, TextRange, TextSize};

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    for (kind, range) in cx.parse.tokens() {
        match kind {
            SyntaxKind::Comment => comment(cx, range, sink),
            SyntaxKind::Number => leading_zero(cx.text(range), range, sink),
            SyntaxKind::Character | SyntaxKind::String => quoted(cx, kind, range, sink),
            SyntaxKind::Skipped => skipped(cx.text(range), range, sink),
            SyntaxKind::Unread
                if !cx.text(range).trim_matches(|it: char| it == '\0' || it.is_whitespace()).is_empty() =>
            {
                sink.report(
                    &codes::UNREAD_TEXT,
                    TextRange::at(range.start(), 1.into()),
                    "fxv stops reading at this NUL byte",
                );
            }
            _ => {}
        }
    }
}

fn comment(cx: &Context, range: TextRange, sink: &mut Sink) {
    let text = cx.text(range);
    if let Some(end) = text.find('\r') {
        let message = "only LF ends a comment, so this one swallows the lines after its lone CR";
        sink.report(&codes::UNREAD_TEXT, TextRange::at(range.start(), TextSize::of(&text[..end])), message)
            .offer("End these lines with LF", [TextEdit::replace(range, text.replace('\r', "\n"))]);
    }
    let Some(line) = text.strip_prefix('#') else { return };
    let code = line.split("//").next().unwrap_or_default().trim_end();
    let words: Vec<_> = code.split([' ', '\t', '<', '"', '(']).filter(|word| !word.is_empty()).collect();
    let is_directive = match words[..] {
        ["define" | "include" | "undef" | "ifdef" | "ifndef" | "endif" | "elif" | "pragma", ..] => {
            // A sentence may start with one of these words too.
            !line.starts_with([' ', '\t']) || words.len() <= 3
        }
        ["if" | "else", ..] => !line.starts_with([' ', '\t']),
        _ => false,
    };
    if !is_directive {
        return;
    }
    let range = TextRange::at(range.start(), TextSize::of(code) + TextSize::of('#'));
    let problem = sink.report(&codes::PREPROCESSOR_LINE, range, "FX has no preprocessor, so this line is a comment");
    if let ["define", name, value] = code.split_whitespace().collect::<Vec<_>>()[..]
        && matches!(syntax::fx::tokenize(value)[..], [(SyntaxKind::Number | SyntaxKind::Character, _)])
        && syntax::fx::is_name(name)
        && cx.module.global(name).is_none()
        && cx.module.index.function_at(cx.file, range.start()).is_none()
    {
        problem.offer_text(&format!("enum {{{name} = {value}}};"));
    }
}

/// `007` is the same in C, and `08` cannot be meant as octal.
fn leading_zero(text: &str, range: TextRange, sink: &mut Sink) {
    let decimal = text.trim_start_matches('0');
    if decimal.len() < text.len()
        && decimal.len() > 1
        && let Ok(octal) = u64::from_str_radix(decimal, 8)
    {
        let message = format!("FX has no octal, so this is {decimal}, not {octal}");
        sink.report(&codes::LEADING_ZERO, range, message).offer_text(decimal);
    }
}

fn quoted(cx: &Context, kind: SyntaxKind, range: TextRange, sink: &mut Sink) {
    let Some(body) = literal::body(cx.text(range)) else { return };
    let mut characters = body.char_indices();
    while let Some((at, _)) = characters.find(|&(_, character)| character == '\\') {
        let Some((_, letter @ ('t' | 'r' | 'a' | 'b' | 'f' | 'v' | 'e' | 'x' | '0'..='7'))) = characters.next() else {
            continue;
        };
        let message = format!("`\\{letter}` is just `{letter}` in FX, whose only escape is `\\n`");
        let problem = sink.report(&codes::UNKNOWN_ESCAPE, range, message);
        if let (SyntaxKind::Character, 0, Some(meant)) = (kind, at, c_escape(&body[at + 1..])) {
            problem.offer_text(&meant.to_string());
        }
        return;
    }
    let bytes =
        literal::unescape(&cx.source.bytes(TextRange::at(range.start() + TextSize::of('\''), TextSize::of(body))));
    if let (SyntaxKind::Character, [_, .., last]) = (kind, &bytes[..]) {
        let message = format!("this has {} bytes, but is worth only the last, {}", bytes.len(), *last as i8);
        sink.report(&codes::LONG_CHARACTER, range, message);
    }
}

/// What follows the backslash, as C reads it.
fn c_escape(escape: &str) -> Option<u8> {
    let named = [("a", 7), ("b", 8), ("t", 9), ("v", 11), ("f", 12), ("r", 13), ("e", 27)];
    match (named.iter().find(|(name, _)| *name == escape), escape.strip_prefix('x')) {
        (Some(&(_, value)), _) => Some(value),
        (_, Some(digits)) => u8::from_str_radix(digits, 16).ok(),
        _ => u8::from_str_radix(escape, 8).ok(),
    }
}

fn skipped(text: &str, range: TextRange, sink: &mut Sink) {
    let message = match text.chars().next() {
        _ if text == "\u{feff}" && range.start() == 0.into() => return,
        Some('.') => "FX has no fractions and no members; fxv takes `.` for a space".to_owned(),
        Some(first) if first.is_ascii_graphic() => format!("fxv takes `{first}` for a space"),
        first => format!("fxv takes this character (U+{:04X}) for a space", first.map_or(0, u32::from)),
    };
    sink.report(&codes::SKIPPED_CHARACTER, range, message);
}
