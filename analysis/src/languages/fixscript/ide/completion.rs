//! What can be written at a place.

use rustc_hash::FxHashSet;
use syntax::fixscript::SyntaxKind::*;
use syntax::fixscript::{Dialect, SyntaxNode};
use syntax::{Kind, TextSize};

use super::words::TYPES;
use crate::ide::{Completion, CompletionKind, Completions};
use crate::index::SymbolId;
use crate::languages::fixscript::index::{self, Names};
use crate::languages::fixscript::{builtins, parse, roots};
use crate::text::line_at;
use crate::{Db, File, SymbolKind};

const STATEMENTS: &str = "var if else for while do switch case default return break continue";

pub(crate) fn completions(db: &dyn Db, file: File, offset: TextSize) -> Completions {
    if let Some(scripts) = script_names(db, file, offset) {
        return scripts;
    }
    let (text, names, dialect) = (file.text(db), index::of(db, file), roots::dialect(db, file));
    let start =
        TextSize::of(text[..offset.into()].trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_'));
    let before = Vec::from_iter(
        parse(db, file).tokens().take_while(|(_, range)| range.end() <= start).filter(|(kind, _)| !kind.is_trivia()),
    );
    let root = parse(db, file).root();
    let parent = before.last().and_then(|&(_, range)| root.covering_element(range).parent());
    let class = enclosing_class(db, file, start);
    let declared = |kind| {
        names
            .index
            .visible_at(start)
            .filter(move |(_, symbol)| symbol.kind == kind && symbol.definition.is_some())
            .map(|(id, _)| id)
    };
    match before[..] {
        [.., (Dot, dot)] if dialect.is_extended => {
            members(db, names, names.receivers.get(&dot.start()).map(|it| it.owner()), false)
        }
        [.., (Ident, owner), (Colon, _), (Colon, _)] if &text[owner] == "super" => {
            let base = class.and_then(|class| names.base_of(db, class));
            only(names, base.into_iter().flat_map(|base| names.members_of(db, base)))
        }
        [.., (Ident, owner), (Colon, _), (Colon, _)] => members(db, names, Some(&text[owner]), true),
        [.., (Ident, alias), (Colon, _)] if parent.as_ref().is_some_and(|it| it.kind() == Path) => {
            only(names, names.exports(&text[alias]))
        }
        [.., (Arrow, _)] => only(names, declared(SymbolKind::Constant)),
        [.., (Colon | Ident, _)] if parent.as_ref().is_some_and(wants_type) => Completions {
            items: words(TYPES.map(|(name, _)| name)),
            wants_symbols: true,
            ..only(names, declared(SymbolKind::Type))
        },
        [.., (VarKw | FunctionKw | Dot | Unknown | Number, _)] => Completions::default(),
        _ => {
            let is_outside = is_outside(parent.as_ref(), start);
            let inherited = class.into_iter().flat_map(|class| names.members_of(db, class));
            let in_scope = names.index.visible_at(start).map(|(id, _)| id).chain(inherited);
            let fitting = in_scope.filter(|&it| !is_outside || names.index[it].kind == SymbolKind::Macro);
            let items = words(keywords(dialect, is_outside, class.is_some()));
            Completions { items, wants_symbols: true, ..only(names, fitting) }
        }
    }
}

/// Completes a script's name within the quotes of `use` or `import`, which may not be closed yet.
fn script_names(db: &dyn Db, file: File, offset: TextSize) -> Option<Completions> {
    let line = &file.text(db)[line_at(file.text(db), offset).start().into()..offset.into()];
    let (_, typed) = line
        .split_once('"')
        .filter(|(keyword, typed)| ["use", "import", "optional"].contains(&keyword.trim()) && !typed.contains('"'))?;
    let mut in_each =
        roots::of(db, file).folders.iter().map(|folder| Completions::paths(db, folder, typed, offset, &["fix"]));
    let (mut completions, mut seen) = (in_each.next()?, FxHashSet::default());
    completions.items.extend(in_each.flat_map(|more| more.items));
    completions.items.retain(|item| seen.insert(item.label.clone()));
    for item in completions.items.iter_mut().filter(|it| it.kind == CompletionKind::File) {
        item.label.truncate(item.label.len() - ".fix".len());
    }
    Some(completions)
}

pub(super) fn enclosing_class(db: &dyn Db, file: File, offset: TextSize) -> Option<&str> {
    let innermost =
        index::declarations(db, file).iter().rfind(|it| it.whole.contains(offset) && it.kind != SymbolKind::Macro)?;
    if innermost.kind == SymbolKind::Type { Some(&innermost.name) } else { innermost.owner.as_deref() }
}

fn wants_type(parent: &SyntaxNode) -> bool {
    matches!(parent.kind(), Variable | Param | Function | Class | CastExpr | NewExpr)
}

/// Whether a declaration would start here, rather than a statement or a value.
fn is_outside(previous_parent: Option<&SyntaxNode>, offset: TextSize) -> bool {
    let is_closed = |node: &SyntaxNode| {
        node.text_range().end() <= offset && node.last_token().is_some_and(|it| matches!(it.kind(), RBrace | Semicolon))
    };
    let is_unclosed_block =
        |node: &SyntaxNode| node.kind() == Block && node.last_child_or_token().is_some_and(|it| it.kind() != RBrace);
    let mut around = previous_parent.into_iter().flat_map(SyntaxNode::ancestors);
    !around.any(|node| {
        is_unclosed_block(&node) || (matches!(node.kind(), Block | TokenTree | ConstDecl) && !is_closed(&node))
    })
}

fn keywords(dialect: Dialect, is_outside: bool, is_in_class: bool) -> impl Iterator<Item = &'static str> {
    let (base, of_classes) = match (is_outside, is_in_class) {
        (true, false) => ("function var const import use", "class struct static"),
        (true, true) => ("function var", "constructor static virtual override operator"),
        (false, false) => (STATEMENTS, "foreach in new as throw"),
        (false, true) => (STATEMENTS, "this super foreach in new as throw"),
    };
    let added = [(dialect.has_classes, of_classes), (dialect.has_macros, "macro generate")]
        .into_iter()
        .filter(|&(is_used, _)| is_used);
    [base].into_iter().chain(added.map(|(_, words)| words)).flat_map(str::split_whitespace)
}

fn words(words: impl IntoIterator<Item = &'static str>) -> Vec<Completion> {
    words.into_iter().map(|word| Completion::new(word, CompletionKind::Keyword, "")).collect()
}

/// Offers these symbols alone, and each name only once.
fn only(names: &Names, symbols: impl Iterator<Item = SymbolId>) -> Completions {
    let mut seen = FxHashSet::default();
    let is_offered =
        |id: &SymbolId| names.index[*id].kind != SymbolKind::Operator && seen.insert(&names.index[*id].name);
    Completions { chosen: Some(symbols.filter(is_offered).collect()), ..Completions::default() }
}

/// Offers the members of a class, or those of all classes if the type is not known.
fn members(db: &dyn Db, names: &Names, class: Option<&str>, is_static: bool) -> Completions {
    let mut symbols = Vec::from_iter(class.into_iter().flat_map(|class| names.members_of(db, class)));
    if class.is_none() {
        symbols.extend(names.all_members());
        symbols.sort();
    }
    // After `::` an instance method can be referred to as well.
    symbols.retain(|&id| {
        names.declaration(db, id).is_some_and(|it| if is_static { it.kind != SymbolKind::Field } else { !it.is_static })
    });
    let methods = Names::builtin_methods(class.unwrap_or_default()).filter(|it| it.is_static == is_static);
    let items = methods.filter_map(|method| {
        let builtin = builtins::named(method.builtin).first()?;
        let item = Completion::new(method.name, CompletionKind::Symbol(SymbolKind::Function), builtin.signature());
        Some(Completion { documentation: builtin.documentation.into(), ..item })
    });
    Completions { items: items.collect(), ..only(names, symbols.into_iter()) }
}
