//! Puts the parser's problems into words.

use syntax::fixscript::literal::Flaw;
use syntax::fixscript::{Parse, Problem, SyntaxKind, lex};
use syntax::{Kind, MAX_DEPTH, SyntaxError, TextEdit, TextRange, TextSize};

use super::codes;
use crate::diagnostics::codes::SYNTAX_ERROR;
use crate::diagnostics::{Diagnostic, Sink};
use crate::text::Source;

/// An error reaches on to the next token only if that is at most this many lines below.
const MAX_LINES_SPANNED: usize = 2;

pub(super) fn all(parse: &Parse) -> Vec<Diagnostic> {
    let mut sink = Sink::default();
    let text = if parse.errors().is_empty() { String::new() } else { parse.root().to_string() };
    parse.errors().iter().for_each(|error| report(&text, error, &mut sink));
    sink.0
}

fn report(text: &str, &SyntaxError { range, problem }: &SyntaxError<Problem>, sink: &mut Sink) {
    let code = match problem {
        Problem::OutOfOrder(..) => &codes::DECLARATION_ORDER,
        Problem::ElseWithoutBraces(_) => &codes::ELSE_WITHOUT_BRACES,
        Problem::MixedFloatOperators => &codes::MIXED_FLOAT_OPERATORS,
        _ => &SYNTAX_ERROR,
    };
    let shown = if matches!(problem, Problem::Missing(_) | Problem::Unclosed(_) | Problem::TrailingComma) {
        with_next_token(text, range)
    } else {
        range
    };
    let diagnostic = sink.report(code, shown, message(problem));
    match problem {
        Problem::Missing(SyntaxKind::Semicolon) => diagnostic.offer("Add `;`", [TextEdit::insert(range.end(), ";")]),
        Problem::Unclosed(opener) => diagnostic.relate(opener, "this is never closed"),
        Problem::TrailingComma => diagnostic.offer("Remove the comma", [TextEdit::delete(range)]),
        Problem::ByteOrderMark => diagnostic.offer("Remove the mark", [TextEdit::delete(range)]),
        Problem::ElseWithoutBraces(body) => {
            diagnostic.offer("Add braces", [TextEdit::insert(body.start(), "{ "), TextEdit::insert(body.end(), " }")])
        }
        Problem::NeedsProcessor(name) => {
            diagnostic.offer(format!("Use `{name}`"), [TextEdit::insert(0.into(), format!("use \"{name}\";\n"))])
        }
        _ => diagnostic,
    };
}

/// The tokens on both sides of a gap, unless the second is far below. The reference blames that one.
fn with_next_token(text: &str, previous: TextRange) -> TextRange {
    let rest = &text[previous.end().into()..];
    let next =
        lex(rest.as_bytes()).find(|(kind, _)| !kind.is_trivia()).map_or(rest.len()..rest.len(), |(_, span)| span);
    match rest[..next.start].matches('\n').count() <= MAX_LINES_SPANNED {
        true => TextRange::at(previous.start(), previous.len() + TextSize::of(&rest[..next.end])),
        false => previous,
    }
}

fn message(problem: Problem) -> String {
    let fixed = match problem {
        Problem::Expected(what) => return format!("expected {what}"),
        Problem::Missing(kind) => return format!("a `{}` is missing here", kind.spelling()),
        Problem::Unclosed(_) => "a `}` is missing here",
        Problem::NestedFunction => "a function cannot stand within another",
        Problem::OutOfOrder(late, early) => {
            return format!("`{}` must come before the first `{}`", late.spelling(), early.spelling());
        }
        Problem::NeedsProcessor(name) => return format!("this needs `use \"{name}\";` at the top of the file"),
        Problem::TooDeep => return format!("this is nested or chained more than {MAX_DEPTH} deep"),
        Problem::BadLiteral(Flaw::Unclosed) => "this literal does not end on its line",
        Problem::BadLiteral(Flaw::BadEscape) => {
            r#"the escapes are \r, \n, \t, \\, \', \", and \XX, \uXXXX or \UXXXXXX with the number of a character"#
        }
        Problem::BadLiteral(Flaw::NotUtf8) => "this literal is not UTF-8; save the file as that",
        Problem::BadLiteral(Flaw::BadCharacterCount) => {
            "a character literal holds one character, or up to four of Latin-1"
        }
        Problem::BadNumber => "this number lacks digits at its end",
        Problem::StrayCharacter => "this character can stand only in a literal or a comment",
        Problem::ByteOrderMark => "FixScript takes no byte-order mark; save the file without it",
        Problem::TrailingComma => "a list cannot end with a comma",
        Problem::ElseWithoutBraces(_) => "an `if` with an `else` needs braces around its body",
        Problem::DeclarationOutsideBlock => "`var` and pair assignments stand only directly in a block; add braces",
        Problem::NoFloatOperator => {
            "an operator makes these braces a float operation, where this cannot stand; put the calculation in parentheses"
        }
        Problem::MixedFloatOperators => "these float operators cannot share their braces; nest another pair",
    };
    fixed.into()
}

/// The text of a file in a code page has been decoded, where the reference would refuse its bytes.
pub(super) fn misencoded_literals(parse: &Parse, source: &Source) -> Vec<Diagnostic> {
    let is_misencoded = |&(kind, range): &(SyntaxKind, TextRange)| {
        let text = &source.text()[range];
        matches!(kind, SyntaxKind::StringLiteral | SyntaxKind::CharLiteral)
            && !text.is_ascii()
            && source.bytes(range) != text.as_bytes()
    };
    let report = |(_, range)| Diagnostic::new(&SYNTAX_ERROR, range, message(Problem::BadLiteral(Flaw::NotUtf8)));
    parse.tokens().filter(is_misencoded).map(report).collect()
}
