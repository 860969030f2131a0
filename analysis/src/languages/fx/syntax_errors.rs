//! Puts the parser's errors into words, with a fix where there is one right rewrite.

use syntax::fx::{Habit, Problem, SyntaxKind};
use syntax::{MAX_DEPTH, SyntaxError, TextEdit};

use super::checks::Context;
use super::{codes, habit_fixes};
use crate::diagnostics::Sink;

pub(super) fn report(cx: &Context, sink: &mut Sink) {
    for &SyntaxError { range, problem } in cx.parse.errors() {
        let found = cx.text(range);
        let message = match problem {
            Problem::Habit(habit) => {
                habit_fixes::offer(cx, habit, sink.report(&codes::NOT_IN_FX, range, advice(habit, found)));
                continue;
            }
            Problem::Missing(SyntaxKind::Semicolon) => "expected `;` after this".into(),
            Problem::Missing(kind) => format!("expected `{}`", spelling(kind)),
            Problem::Expected(what) => format!("expected {what}"),
            Problem::UnclosedBrace => "this `{` is never closed".into(),
            Problem::UnclosedLiteral => format!("this literal lacks its closing `{}`", &found[..1]),
            Problem::KeywordAsName => format!("`{found}` is a keyword, so it cannot be a name"),
            Problem::ElseWithoutIf => "this `else` follows no `if`".into(),
            Problem::ContextForm(keyword) => context_form(keyword).into(),
            Problem::TooDeep => format!("this is nested more than {MAX_DEPTH} deep; split it into parts"),
        };
        let error = sink.report(&codes::SYNTAX_ERROR, range, message);
        if problem == Problem::Missing(SyntaxKind::Semicolon) {
            error.offer("Add the `;`", [TextEdit::insert(range.end(), ";")]);
        }
    }
}

fn spelling(kind: SyntaxKind) -> &'static str {
    match kind {
        SyntaxKind::Semicolon => ";",
        SyntaxKind::Comma => ",",
        SyntaxKind::Colon => ":",
        SyntaxKind::Eq => "=",
        SyntaxKind::LParen => "(",
        SyntaxKind::RParen => ")",
        SyntaxKind::LBracket => "[",
        SyntaxKind::RBracket => "]",
        SyntaxKind::LBrace => "{",
        SyntaxKind::RBrace => "}",
        _ => "while",
    }
}

fn context_form(keyword: SyntaxKind) -> &'static str {
    match keyword {
        SyntaxKind::DistanceKw => "write `distance FLAG PAIRS NAME;`, with `true` or `false` and a `char` array",
        SyntaxKind::ColumnKw => "write `column LIMIT MAX_FIRST NEWLINE NAME;`, with three literals and no enum name",
        SyntaxKind::TableKw => "write `table MARKS CELLS NAME;`, with two `int` arrays",
        SyntaxKind::DictionaryKw => "write `dictionary \"FILE\" BUFFER NAME;`, with a `char` array of 64",
        _ => "write `record NAME;`",
    }
}

fn advice(habit: Habit, found: &str) -> String {
    let text = match habit {
        Habit::CompoundAssignment => {
            return format!("FX has no `{found}`; write `x = x {} y`", found.trim_end_matches('='));
        }
        Habit::TypeWord => {
            let word = found.split(|it: char| !it.is_alphanumeric() && it != '_').find(|it| Habit::is_type_word(it));
            let word = word.unwrap_or(found);
            return format!("FX has no `{word}`; write `int`, or `char` or `short`, which are unsigned");
        }
        Habit::BlockComment => "FX has no `/* */`; write `//`",
        Habit::Switch => "FX has no `switch`; write `if` and `else if`",
        Habit::DoWhile => "FX has no `do`; write a `while` loop, with a flag for the first turn",
        Habit::Goto => "FX has no `goto` and no labels; use a flag, or a function and `return`",
        Habit::Struct => "FX has no `struct`, `union` or `typedef`; use one array for each field",
        Habit::TwoTypes => "a type is one word in FX: `char`, `short` or `int`",
        Habit::NumberSuffix => "numbers have no suffix in FX; leave it out",
        Habit::AddressOf => "FX has no `&x`; pass an array, or write `array + index`",
        Habit::Dereference => "FX has no `*p`; write `p[0]`",
        Habit::NestedComma => "FX has no comma operator in parentheses or an `if`; make the first part a statement",
        Habit::SizeofValue => "`sizeof` takes only a type in parentheses; keep an array's length in an enum",
        Habit::Prototype => "FX has no prototypes; define the function above its first use",
        Habit::VoidParameters => "FX has no `(void)`; write `()`",
        Habit::ArrayParameter => "a parameter cannot be an array in FX; write `int *name`",
        Habit::PointerVariable => "only a parameter can be a pointer in FX; keep an index instead",
        Habit::LocalInitializer => "a local has no initialiser in FX; assign to it below the declarations",
        Habit::LocalArray => "a local cannot be an array in FX; make it a global, as in `int name[4] = {};`",
        Habit::LateDeclaration => "locals come first in FX; declare this at the top of the function",
        Habit::DeclarationInFor => "a `for` declares nothing in FX; declare this at the top of the function",
        Habit::LocalEnum => "an enum is global in FX; move it above the function",
        Habit::ArrayWithoutInitializer => "an array needs an initialiser in FX; add `= {}` for zeros",
        Habit::ArrayWithoutSize => "an array needs its size in FX; write it between the brackets",
        Habit::ArraySizeExpression => "an array's size is one literal or enum name in FX; write the result",
        Habit::SecondDimension => "an array has one dimension in FX; index it with `row * width + column`",
        Habit::StringInitializer => "a string cannot fill an array in FX; write `{'a', 'b'}`",
        Habit::ItemExpression => {
            "an item is literals and enum names joined by `|` or `+` in FX; write the result, in hex if it is negative"
        }
        Habit::DeclaratorAfterList => "a list of items ends its declaration in FX; start a new one",
        Habit::InitializerExpression => {
            "a global starts as one literal in FX; write the result, or assign it in `main`"
        }
        Habit::EnumValueExpression => {
            "an enum's value is one literal in FX; write the result, in hex if it is negative"
        }
    };
    text.into()
}
