//! When a rename could miss a use, or change what a processor makes of the file.

use syntax::TextRange;
use syntax::fixscript::{SyntaxKind, is_name};

use crate::index::SymbolId;
use crate::languages::fixscript::LANGUAGE;
use crate::languages::fixscript::index::{self, Origin};
use crate::languages::fixscript::{parse, roots};
use crate::{Db, File, SymbolKind, graph, paths};

const WORDS_OF_PROCESSORS: &str = "as class constructor foreach generate in macro new operator optional or override static struct super this throw virtual";

pub(crate) fn refuses_name(db: &dyn Db, file: File, id: SymbolId, name: &str) -> Option<String> {
    let names = index::of(db, file);
    let (symbol, declaration) = (&names.index[id], names.declaration(db, id));
    let (old, home) = (&symbol.name, symbol.definition?.file);
    let title = declaration.and_then(|it| Some(format!("function_{old}_{}", it.arity()?)));
    if !is_name(name) {
        return Some(format!("`{name}` is not a name: that has letters, digits and `_`, and is no keyword"));
    } else if matches!(symbol.kind, SymbolKind::Type | SymbolKind::Macro)
        || declaration.is_some_and(|it| it.owner.is_some())
    {
        return Some(format!("a processor makes other names out of `{old}`, so fxlab cannot be sure of all its uses"));
    } else if let Some(title) = title.filter(|title| index::declarations(db, home).iter().any(|it| it.name == *title)) {
        return Some(format!("the constant `{title}` finds `{old}` by its name"));
    }
    let is_shared = matches!(names.origin(id), Origin::Declared(..)) && declaration.is_some_and(|it| !it.is_private);
    let users = is_shared.then(|| graph::users(db, home, LANGUAGE).all.iter().copied().chain([file]));
    let extent = symbol.container.and_then(|it| names.index[it].definition).map(|it| it.whole);
    [home].into_iter().chain(users.into_iter().flatten()).find_map(|user| {
        let reason = doubt(db, user, extent, old, name)?;
        Some(format!("fxlab cannot be sure of every use of `{old}`: `{}` {reason}", paths::file_name(user.path(db))))
    })
}

/// `extent` is the function of a local name.
fn doubt(db: &dyn Db, file: File, extent: Option<TextRange>, old: &str, new: &str) -> Option<String> {
    let (dialect, parse, names) = (roots::dialect(db, file), parse(db, file), index::of(db, file));
    let is_near = |range: TextRange| extent.is_none_or(|extent| extent.intersect(range).is_some());
    let has_macros = || {
        let uses_one = names
            .index
            .references
            .iter()
            .any(|it| names.index[it.symbol].kind == SymbolKind::Macro && is_near(it.range));
        uses_one || parse.root().descendants().any(|it| it.kind() == SyntaxKind::Generate && is_near(it.text_range()))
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
    if dialect.is_open {
        Some("has a processor that fxlab does not know".into())
    } else if parse.errors().iter().any(|error| is_near(error.range)) {
        Some("has a syntax error".into())
    } else if dialect.has_macros && has_macros() {
        Some("has macros, which can put names together".into())
    } else if dialect.is_extended && WORDS_OF_PROCESSORS.split(' ').any(|word| word == new) {
        Some(format!("has a processor that gives `{new}` a meaning"))
    } else if dialect.has_classes && names.all_members().any(|it| names.index[it].name == new) {
        Some(format!("knows a member `{new}`"))
    } else {
        let name = [new].into_iter().chain(extent.is_none().then_some(old)).find(|it| could_be_generated(it))?;
        Some(format!("knows a class from which `{name}` could be generated"))
    }
}
