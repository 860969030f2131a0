//! Whether a rename is safe. Macros paste names, and a local label's name depends on the label above it,
//! so the sure way is to load each script with the new name, and see that it is the same program.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::fxscript::is_name;

use super::names;
use crate::ide::Document;
use crate::index::SymbolId;
use crate::languages::fxscript::LANGUAGE;
use crate::languages::fxscript::load::{self, Script};
use crate::languages::fxscript::root_of;
use crate::{Db, File, graph, paths};

pub(crate) fn refuses_name(db: &dyn Db, file: File, symbol: SymbolId, name: &str) -> Option<String> {
    if !is_name(name) {
        return Some(format!("`{name}` is no name: one has letters, digits, `_` and `-`, and is not a keyword"));
    }
    let index = &names(db, file).index;
    if index.iter().any(|(other, it)| other != symbol && it.name == name && it.meets(&index[symbol])) {
        // The shared check words a plain clash.
        return None;
    }
    let places = Document::new(db, file)?.references(index.references_to(symbol).next()?.range.start());
    let respelled = FxHashMap::from_iter(places.iter().map(|(place, _)| (*place, name)));
    let files = FxHashSet::from_iter(respelled.keys().map(|place| place.file));
    let roots =
        files.iter().flat_map(|&it| graph::users(db, it, LANGUAGE).roots.iter().copied().chain([root_of(db, it)]));
    let errors = |script: &Script| script.findings.iter().filter(|it| it.diagnostic.is_fatal()).count();
    let changes = |&root: &File| {
        let (before, after) = (load::script(db, root), Script::load(db, root, &respelled));
        before.program != after.program || errors(before) < errors(&after)
    };
    let changed =
        FxHashSet::from_iter(roots).into_iter().filter(changes).map(|it| paths::file_name(it.path(db))).min()?;
    Some(format!(
        "with that name, `{changed}` would not do the same: a name there would mean something else, or nothing"
    ))
}
