//! Renaming where processors are at work. The symbol index knows only what the user has written, so a rename that a
//! processor or a syntax error could affect is tried out, and is in doubt unless the compiled code stays the same.

use rustc_hash::FxHashSet;
use syntax::fixscript::{SyntaxKind, is_name, literal};
use syntax::{TextEdit, TextRange, TextSize};

use crate::index::{Definition, SymbolId};
use crate::languages::fixscript::index::{self, Names, Origin};
use crate::languages::fixscript::load::Baseline;
use crate::languages::fixscript::{LANGUAGE, parse, roots};
use crate::{Db, File, FileEdits, Rename, SymbolKind, diagnostics, graph};

const WORDS_OF_PROCESSORS: &str = "as class constructor foreach generate in macro new operator optional or override static struct super this throw virtual";

pub(crate) fn refuses_name(db: &dyn Db, file: File, id: SymbolId, name: &str) -> Option<String> {
    let names = index::of(db, file);
    let (old, home) = (&names.index[id].name, names.index[id].definition?.file);
    let title = names.declaration(db, id).and_then(|it| Some(format!("function_{old}_{}", it.arity()?)));
    let is_extended = |user: &File| roots::dialect(db, *user).is_extended;
    if !is_name(name) {
        Some(format!("`{name}` is not a name: that has letters, digits and `_`, and is no keyword"))
    } else if names.index[id].kind == SymbolKind::Operator {
        Some("an operator cannot be renamed".into())
    } else if let Some(title) = title.filter(|title| index::declarations(db, home).iter().any(|it| it.name == *title)) {
        Some(format!("the constant `{title}` finds `{old}` by its name"))
    } else {
        let is_reserved =
            WORDS_OF_PROCESSORS.split(' ').any(|word| word == name) && users(db, file, id).iter().any(is_extended);
        is_reserved.then(|| format!("the standard processors give `{name}` a meaning"))
    }
}

pub(crate) fn review_rename(db: &dyn Db, file: File, id: SymbolId, name: &str, rename: &mut Rename) {
    let names = index::of(db, file);
    let (symbol, mut users) = (&names.index[id], users(db, file, id));
    let is_member = names.declaration(db, id).is_some_and(|declaration| declaration.owner.is_some());
    if let Some(original) = overridden(db, names, id) {
        for &user in &users {
            let names = index::of(db, user);
            let namesakes = names
                .index
                .iter()
                .filter(|&(other, it)| it.name == symbol.name && overridden(db, names, other) == Some(original));
            let references = namesakes.flat_map(|(other, _)| names.index.references_to(other));
            add_edits(&mut rename.edits, user, references.map(|reference| reference.range), name);
        }
    }
    let extent = symbol.container.and_then(|container| names.index[container].definition).map(|it| it.whole);
    let is_made_into_names = is_member || matches!(symbol.kind, SymbolKind::Type | SymbolKind::Macro);
    let is_described = |user: File| roots::dialect(db, user).has_classes && index::describes_classes(db, users[0]);
    if !is_made_into_names
        && !users.iter().any(|&user| is_described(user) || may_hide_a_use(db, user, extent, &symbol.name, name))
    {
        return;
    }
    users.retain(|&user| may_be_affected(db, user, &symbol.name, name));
    let outcome = Baseline::of(db, &users).and_then(|baseline| {
        let Err(reason) = baseline.confirm(db, &rename.edits) else { return Ok(()) };
        // The index does not know the type of every value, so the name may also stand where it found no meaning.
        let mut wider = rename.edits.clone();
        users.iter().for_each(|&user| add_edits(&mut wider, user, unresolved(db, user, &symbol.name, is_member), name));
        if wider == rename.edits || baseline.confirm(db, &wider).is_err() {
            return Err(reason);
        }
        rename.edits = wider;
        Ok(())
    });
    rename.doubt =
        outcome.err().map(|reason| format!("fxlab cannot confirm this rename of `{}`: {reason}", symbol.name));
}

/// The files that could use a symbol, starting with the one that defines it.
fn users(db: &dyn Db, file: File, id: SymbolId) -> Vec<File> {
    let names = index::of(db, file);
    let is_public = |id| {
        matches!(names.origin(id), Origin::Declared(..)) && names.declaration(db, id).is_some_and(|it| !it.is_private)
    };
    // A macro's variables turn up wherever the macro is used.
    let is_in_public_macro =
        names.index[id].container.is_some_and(|it| names.index[it].kind == SymbolKind::Macro && is_public(it));
    let homes =
        Vec::from_iter(names.index[id].definition.into_iter().chain(overridden(db, names, id)).map(|it| it.file));
    let importers = homes
        .iter()
        .filter(|_| is_public(id) || is_in_public_macro)
        .flat_map(|&home| &graph::users(db, home, LANGUAGE).all);
    let mut seen = FxHashSet::default();
    let all = homes.iter().chain([&file]).chain(importers).copied();
    all.filter(|&user| seen.insert(user) && diagnostics::refusal(db, user).is_none()).collect()
}

/// For a method, its first declaration among the class and its ancestors. All that override one must keep one name.
fn overridden(db: &dyn Db, names: &Names, id: SymbolId) -> Option<Definition> {
    let method = names.declaration(db, id).filter(|it| it.kind == SymbolKind::Function && !it.is_static)?;
    let is_same = |&other: &SymbolId| {
        names.declaration(db, other).is_some_and(|candidate| {
            candidate.name == method.name && candidate.arity() == method.arity() && !candidate.is_static
        })
    };
    names.index[names.members_of(db, method.owner.as_deref()?).filter(is_same).last()?].definition
}

fn add_edits(edits: &mut FileEdits, file: File, ranges: impl IntoIterator<Item = TextRange>, name: &str) {
    for edit in ranges.into_iter().map(|range| TextEdit::replace(range, name)) {
        match edits.iter_mut().find(|(edited, _)| *edited == file) {
            Some((_, known)) if known.contains(&edit) => {}
            Some((_, known)) => known.push(edit),
            None => edits.push((file, vec![edit])),
        }
    }
}

/// Where a file spells `name` without the index knowing what it means. After a `.`, only a member can be meant.
fn unresolved(db: &dyn Db, file: File, name: &str, is_member: bool) -> Vec<TextRange> {
    let (text, index) = (file.text(db), &index::of(db, file).index);
    let spelled = parse(db, file).tokens().filter(|&(kind, range)| {
        matches!(kind, SyntaxKind::Ident | SyntaxKind::FuncRef)
            && literal::function_reference(&text[range]).0 == name
            && (is_member || !text[..range.start().into()].ends_with('.'))
    });
    let ranges = spelled.map(|(_, range)| TextRange::at(range.start(), TextSize::of(name)));
    ranges.filter(|&range| index.references_at(range).next().is_none()).collect()
}

/// Whether a file could hold either name, or one that a processor makes of it, such as `big_box_grow` of `BigBox`.
fn may_be_affected(db: &dyn Db, file: File, old: &str, new: &str) -> bool {
    let letters = |text: &str| text.replace('_', "").to_ascii_lowercase();
    let (dialect, text) = (roots::dialect(db, file), letters(file.text(db)));
    dialect.has_macros || dialect.is_open || [old, new].into_iter().any(|name| text.contains(&letters(name)))
}

/// Whether the index may have missed a use in a file. `extent` is the function of a local name.
fn may_hide_a_use(db: &dyn Db, file: File, extent: Option<TextRange>, old: &str, new: &str) -> bool {
    let (dialect, parse, names) = (roots::dialect(db, file), parse(db, file), index::of(db, file));
    let is_near = |range: TextRange| extent.is_none_or(|extent| extent.intersect(range).is_some());
    let has_macros = || {
        let mut references = names.index.references.iter();
        references.any(|it| names.index[it.symbol].kind == SymbolKind::Macro && is_near(it.range))
            || parse.root().descendants().any(|it| it.kind() == SyntaxKind::Generate && is_near(it.text_range()))
    };
    // A method `run` of `MyClass` becomes the function `my_class_run`, and a field a constant.
    let could_be_generated = |name: &str| {
        let mut prefixes = name.match_indices('_').map(|(end, _)| name[..end].replace('_', ""));
        prefixes.any(|prefix| {
            names
                .index
                .iter()
                .any(|(_, symbol)| symbol.kind == SymbolKind::Type && symbol.name.eq_ignore_ascii_case(&prefix))
        })
    };
    dialect.is_open
        || parse.errors().iter().any(|error| is_near(error.range))
        || (dialect.has_macros && has_macros())
        || (dialect.has_classes && names.all_members().any(|member| names.index[member].name == new))
        || could_be_generated(new)
        || (extent.is_none() && could_be_generated(old))
}
