//! What fits at the cursor: a statement's first word, a value, a label, a parameter, a path or a key.

use syntax::fxscript::{SyntaxKind, SyntaxToken};
use syntax::{Kind, TextRange, TextSize};

use super::calls::Call;
use super::names;
use crate::ide::{Completion, CompletionKind, Completions};
use crate::index::Symbol;
use crate::languages::fxscript::host::ParameterType;
use crate::languages::fxscript::load::Meaning;
use crate::languages::fxscript::{EXTENSIONS, parse, root_of, sections, settings};
use crate::text::line_at;
use crate::{Db, File};

#[derive(Clone, Copy, PartialEq, Eq)]
enum CursorContext {
    Statement,
    Value,
    /// A value, where a label is the likeliest.
    Target,
    AfterPercent,
    AfterDollar,
    NewName,
}

pub(crate) fn completions(db: &dyn Db, file: File, offset: TextSize) -> Completions {
    let text = file.text(db);
    let line = &text[TextRange::new(line_at(text, offset).start(), offset)];
    if let Some(directive) = line.trim_start().strip_prefix('@') {
        return in_directive(db, file, directive, offset);
    }
    let word = line.rsplit(|it: char| !it.is_ascii_alphanumeric() && !"_-".contains(it)).next().unwrap_or_default();
    let word = word.trim_start_matches(|it: char| it == '-' || it.is_ascii_digit());
    let start = offset - TextSize::of(word);
    let before = parse(db, file).root().token_at_offset(start).left_biased().filter(|_| start > 0.into());
    if before.as_ref().is_some_and(|it| it.kind() == SyntaxKind::String && start < it.text_range().end()) {
        return Completions::default();
    }
    let context = cursor_context(db, file, before, offset);

    let names = names(db, file);
    let is_in_macro = sections::around(db, file, offset).is_some_and(|it| it.is_macro);
    let fits = |&(id, symbol): &(_, &Symbol)| {
        let is_below = symbol.definition.is_some_and(|it| it.file == file && start <= it.name.start());
        symbol.scope.contains_inclusive(start)
            && match (&names[id].meaning, context) {
                (Meaning::Parameter, _) => context == CursorContext::AfterDollar,
                (Meaning::Label { is_local: true, .. }, _) => context == CursorContext::AfterPercent,
                // By custom, a label that starts with `_` is for the host to call.
                (Meaning::Label { .. }, CursorContext::Value | CursorContext::Target) => {
                    !symbol.name.starts_with('_') || word.starts_with('_')
                }
                (Meaning::Command(_) | Meaning::Macro { .. }, CursorContext::Statement)
                | (
                    Meaning::Identifier { .. } | Meaning::Variable { .. } | Meaning::Def { .. },
                    CursorContext::Value | CursorContext::Target,
                ) => is_in_macro || !is_below,
                _ => false,
            }
    };
    let mut chosen = Vec::from_iter(names.index.iter().filter(fits).map(|(id, _)| id));
    if matches!(context, CursorContext::Value | CursorContext::Target) {
        chosen.reverse();
    }
    chosen.sort_by_key(|&id| matches!(names[id].meaning, Meaning::Label { .. }) != (context == CursorContext::Target));
    let items = if context == CursorContext::Statement { statement_starts(is_in_macro) } else { Vec::new() };
    let wants_symbols = !matches!(context, CursorContext::AfterDollar | CursorContext::AfterPercent);
    Completions { items, chosen: Some(chosen), wants_symbols, replaces: Some(TextRange::new(start, offset)) }
}

fn cursor_context(db: &dyn Db, file: File, before: Option<SyntaxToken>, offset: TextSize) -> CursorContext {
    let code =
        |from| std::iter::successors(from, SyntaxToken::prev_token).find(|it: &SyntaxToken| !it.kind().is_trivia());
    let Some(previous) = code(before) else { return CursorContext::Statement };
    let is_modulo = previous.parent().is_some_and(|it| matches!(it.kind(), SyntaxKind::Argument | SyntaxKind::Group))
        && code(previous.prev_token())
            .is_some_and(|it| it.kind() != SyntaxKind::LParen && !it.kind().is_binary_operator());
    match previous.kind() {
        SyntaxKind::Newline | SyntaxKind::Colon => CursorContext::Statement,
        SyntaxKind::VarKw | SyntaxKind::DefKw | SyntaxKind::MacroKw => CursorContext::NewName,
        _ if previous.parent_ancestors().any(|it| it.kind() == SyntaxKind::Header) => CursorContext::NewName,
        SyntaxKind::Dollar => CursorContext::AfterDollar,
        SyntaxKind::Percent if !is_modulo => CursorContext::AfterPercent,
        _ => {
            let wanted = Call::at(db, file, offset).and_then(|call| match &call.callee.meaning {
                Meaning::Command(command) => command.parameters.get(call.active(offset)),
                _ => None,
            });
            if wanted.is_some_and(|it| it.ty == ParameterType::Label) {
                CursorContext::Target
            } else {
                CursorContext::Value
            }
        }
    }
}

fn statement_starts(is_in_macro: bool) -> Vec<Completion> {
    let keyword = |word| Completion::new(word, CompletionKind::Keyword, "");
    let snippet = Some("macro ${1:name} \\$${2:parameter}\n\t$0\nendmacro".into());
    let last = if is_in_macro { keyword("endmacro") } else { Completion { snippet, ..keyword("macro") } };
    vec![keyword("var"), keyword("def"), last]
}

/// `typed` is what stands between the `@` and the cursor.
fn in_directive(db: &dyn Db, file: File, typed: &str, offset: TextSize) -> Completions {
    let replacing = |typed: &str, items| Completions {
        items,
        replaces: Some(TextRange::new(offset - TextSize::of(typed), offset)),
        ..Completions::default()
    };
    match (typed.split_once(' '), file.folder(db)) {
        (None, _) => {
            replacing(typed, ["include", "def"].map(|it| Completion::new(it, CompletionKind::Value, "")).into())
        }
        (Some(("include", path)), Some(folder)) => {
            Completions::paths(db, folder, path.trim_start_matches([' ', '"']), offset, &EXTENSIONS[..1])
        }
        (Some(("def", key)), _) => {
            let answers = settings::host(db, root_of(db, file)).answers.iter();
            replacing(key, answers.map(|(key, answer)| Completion::new(key, CompletionKind::Value, answer)).collect())
        }
        _ => Completions::default(),
    }
}
