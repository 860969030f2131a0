//! Puts the problems of the preprocessor and the parser into words.

use syntax::TextEdit;
use syntax::easylogic::{Problem, Span, SyntaxKind};

use super::codes::*;
use super::sources::{Origins, Reports};
use crate::diagnostics::Code;
use crate::diagnostics::codes::{SYNTAX_ERROR, UNDEFINED_NAME};
use crate::{Db, suggest};

pub(super) const DIRECTIVES: [&str; 15] = [
    "#define",
    "#undef",
    "#include",
    "#tryinclude",
    "#if",
    "#ifdef",
    "#ifndef",
    "#elseif",
    "#else",
    "#endif",
    "#endinput",
    "#error",
    "#warning",
    "#assert",
    "#pragma",
];

pub(super) fn report(db: &dyn Db, origins: &Origins, span: Span, problem: &Problem, reports: &mut Reports) {
    let text = origins.text(db, span);
    let diagnostic = reports.report(code(problem), span, message(problem, text));
    match *problem {
        Problem::Unclosed(_, opener) => origins.relate(diagnostic, opener, "it is opened here"),
        Problem::MacroRedefined(name) | Problem::MacroMismatch(name) => {
            origins.relate(diagnostic, name, "it is defined here")
        }
        Problem::MissingSemicolon => _ = diagnostic.offer("Add `;`", [TextEdit::insert(span.range.end(), ";")]),
        Problem::BraceContinuesLine(end) => _ = diagnostic.offer("Add `;`", [TextEdit::insert(end, ";")]),
        Problem::UnaryPlus if text == "+" => _ = diagnostic.offer("Remove it", [TextEdit::delete(span.range)]),
        Problem::EmptyStatement if text == ";" => {
            let before = origins.of(span).text(db)[..span.range.start().into()].trim_end();
            match before.ends_with(')') {
                true => diagnostic.offer("Write `{}`", [TextEdit::replace(span.range, " {}")]),
                false => diagnostic.offer("Remove it", [TextEdit::delete(span.range)]),
            };
        }
        Problem::AdjacentStrings => _ = diagnostic.offer("Add `...`", [TextEdit::insert(span.range.start(), "... ")]),
        Problem::TypeName { needs_new: true, .. } => _ = diagnostic.offer_text("new"),
        Problem::TypeName { gap, .. } => _ = diagnostic.offer("Remove it", [TextEdit::delete(span.range.cover(gap))]),
        Problem::BadNumber if text.starts_with("0X") => _ = diagnostic.suggest(Some(&text.replacen('X', "x", 1))),
        Problem::UnknownDirective if text == "#elif" => _ = diagnostic.suggest(Some("#elseif")),
        Problem::UnknownDirective => _ = diagnostic.suggest(suggest::nearest(text, DIRECTIVES)),
        _ => {}
    }
}

pub(super) fn code(problem: &Problem) -> &'static Code {
    match problem {
        Problem::Unsupported(_) => &UNSUPPORTED_PAWN,
        Problem::TypeName { .. } | Problem::Enum => &NOT_IN_EASYLOGIC,
        Problem::ErrorDirective => &ERROR_DIRECTIVE,
        Problem::WarningDirective | Problem::UnknownPragma => &DIRECTIVE_WARNING,
        Problem::MacroRedefined(_) => &REDEFINITION,
        Problem::NamedMacroParameter => &NAMED_MACRO_PARAMETER,
        Problem::NotAMacro => &UNDEFINED_NAME,
        _ => &SYNTAX_ERROR,
    }
}

fn message(problem: &Problem, text: &str) -> String {
    let fixed = match problem {
        Problem::Expected(what) => return format!("expected {what}"),
        Problem::Unsupported(what) => return format!("{what} is a part of Pawn that fxlab does not support"),
        Problem::TypeName { .. } => return format!("there is no type `{text}`; every value is a 32-bit cell"),
        Problem::ReservedWord => return format!("`{text}` is a reserved word, and cannot be a name"),
        Problem::StrayCharacter => {
            let code = text.chars().next().map_or(0, u32::from);
            return format!("the character U+{code:04X} can stand only in a string or a comment");
        }
        Problem::BadNumber => return format!("`{text}` is not a number"),
        Problem::UnknownDirective => return format!("`{text}` is not a directive"),
        Problem::UnknownPragma => return format!("`{text}` is not a known pragma, and is ignored"),
        Problem::UnmatchedDirective => return format!("`{text}` has no open `#if` that it can belong to"),
        Problem::NotAMacro => return format!("`{text}` is not a macro"),
        Problem::MacroRedefined(_) => return format!("`{text}` is defined again, differently"),
        Problem::MacroMismatch(_) => return format!("this does not fit the pattern of `{text}`, within one line"),
        Problem::EndlessMacro => return format!("`{text}` expands without end"),
        Problem::ErrorDirective | Problem::WarningDirective => text,
        Problem::Unclosed(SyntaxKind::RParen, _) => "expected `)`",
        Problem::Unclosed(SyntaxKind::RBracket, _) => "expected `]`",
        Problem::Unclosed(..) => "expected `}`",
        Problem::MissingSemicolon => "expected `;` or a line break after this",
        Problem::EmptyStatement => "a lone `;` is not a statement; an empty one is written `{}`",
        Problem::BraceContinuesLine(_) => {
            "the `{` continues the line above it, as a byte index; end that line with `;`"
        }
        Problem::StatementOutsideFunction => "a statement cannot stand outside a function; it belongs in `main()`",
        Problem::DeclarationAsBody => "a declaration cannot be a body by itself; put it in braces",
        Problem::SecondStatementInCase => "a case takes one statement, and needs no `break`; put several in braces",
        Problem::EmptyCase => "a case needs a statement, as none falls through; list values as in `case 1, 2:`",
        Problem::CaseAfterDefault => "`default` must be the last case",
        Problem::AdjacentStrings => "strings are joined by `...` between them",
        Problem::UnaryPlus => "there is no unary `+`",
        Problem::Enum => "there is no `enum`; write `const { FIRST = 0, SECOND }`",
        Problem::TooDeep => "this is nested too deeply",
        Problem::Fraction => "there are no fractions; every number is a whole one",
        Problem::BadCharacter => "apostrophes hold one character; a string takes double quotes",
        Problem::UnknownEscape => "this has an unknown escape; a backslash itself is written `\\\\`",
        Problem::WideEscape => "an escape here is above 255, and does not fit a byte; a `;` ends an escape early",
        Problem::UnclosedLiteral => "this is not closed on its line",
        Problem::UnclosedComment => "this comment is never closed",
        Problem::UnclosedIf => "this has no `#endif`",
        Problem::NamedMacroParameter => "a macro's parameters are `%0` to `%9`; a name here matches only itself",
        Problem::TooManyTokens => "the macros expand to too much text",
    };
    fixed.to_owned()
}
