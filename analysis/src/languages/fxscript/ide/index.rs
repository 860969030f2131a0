//! A file's view of the names of its script.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::fxscript::{SyntaxKind, SyntaxToken};
use syntax::{TextRange, TextSize};

use crate::index::{Reference, Symbol, SymbolId, SymbolIndex};
use crate::languages::fxscript::load::{self, Declaration, Meaning};
use crate::languages::fxscript::{parse, root_of, sections, settings};
use crate::{Access, Db, File, Location};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    pub(crate) index: SymbolIndex,
    /// The declaration of each symbol, by its id.
    declarations: Vec<Declaration>,
}

impl std::ops::Index<SymbolId> for Names {
    type Output = Declaration;

    fn index(&self, id: SymbolId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }
}

#[salsa::tracked]
pub(crate) fn names(db: &dyn Db, file: File) -> Names {
    let root = root_of(db, file);
    let script = load::script(db, root);
    let mentions = script.mentions.iter().filter(|it| it.location.file == file);
    let mentioned = FxHashSet::from_iter(mentions.clone().filter_map(|it| it.declaration));
    let entry = settings::host(db, root).entry.as_deref();
    let (names, by_name, by_place) = Default::default();
    let mut indexer = Indexer { db, file, entry, names, by_name, by_place };

    let is_of_use = |id, it: &Declaration| {
        !it.meaning.is_local() || mentioned.contains(&id) || it.definition.is_some_and(|it| it.file == file)
    };
    let declarations = script.declarations.iter().enumerate();
    let ids = Vec::from_iter(declarations.map(|(id, it)| is_of_use(id, it).then(|| indexer.add(it.clone()))));
    let reference = |mention: &load::Mention| {
        Some(Reference { range: mention.location.range, symbol: ids[mention.declaration?]?, access: mention.access })
    };
    indexer.names.index.references.extend(mentions.filter_map(reference));
    indexer.add_unread_names();

    let references = &mut indexer.names.index.references;
    references.sort_by_key(|reference| {
        (
            reference.range.start(),
            reference.symbol,
            reference.access != Access::Define,
            reference.access == Access::Read,
        )
    });
    references.dedup_by_key(|it| (it.range.start(), it.symbol));
    indexer.names
}

struct Indexer<'a> {
    db: &'a dyn Db,
    file: File,
    entry: Option<&'a str>,
    names: Names,
    /// The last symbol of each name, by the start of its scope and by what it can stand for.
    by_name: FxHashMap<(Option<TextSize>, Role, String), SymbolId>,
    /// The symbols that this file defines.
    by_place: FxHashMap<TextRange, SymbolId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Command,
    Value,
    LocalLabel,
    Parameter,
}

impl Indexer<'_> {
    fn add(&mut self, declaration: Declaration) -> SymbolId {
        let Declaration { name, definition, meaning, .. } = &declaration;
        let own = definition.filter(|it| it.file == self.file).map(|it| it.name);
        let section =
            own.filter(|_| meaning.is_local()).and_then(|it| sections::around(self.db, self.file, it.start()));
        let first_section = sections::of(self.db, self.file).first().map(|it| it.reach.start());
        let everywhere = TextRange::up_to(TextSize::of(self.file.text(self.db)));
        let scope = match section {
            Some(section) => section.reach,
            None if !meaning.is_local() => everywhere,
            None if own.is_some() => first_section.map_or(everywhere, TextRange::up_to),
            None => Symbol::NOWHERE,
        };
        let (role, has_fixed_name) = match *meaning {
            Meaning::Command(_) => (Role::Command, true),
            Meaning::Macro { .. } => (Role::Command, false),
            Meaning::Identifier { .. } | Meaning::Def { is_from_host: true, .. } => (Role::Value, true),
            Meaning::Variable { .. } | Meaning::Def { .. } => (Role::Value, false),
            Meaning::Label { is_local: true, .. } => (Role::LocalLabel, false),
            Meaning::Label { .. } => (Role::Value, self.entry == Some(name)),
            Meaning::Parameter => (Role::Parameter, false),
        };
        let container = section.and_then(|it| self.by_place.get(&it.name).copied());
        let symbol = Symbol {
            name: name.clone(),
            kind: meaning.kind(),
            definition: *definition,
            scope,
            container,
            has_fixed_name,
        };

        let id = SymbolId(self.names.declarations.len() as u32);
        self.by_name.insert((section.map(|it| it.reach.start()), role, name.clone()), id);
        self.by_place.extend(own.map(|range| (range, id)));
        self.names.index.references.extend(own.map(|range| Reference { range, symbol: id, access: Access::Define }));
        self.names.index.symbols.push(symbol);
        self.names.declarations.push(declaration);
        id
    }

    /// Parameters, and the names that the loader has not bound: those in a macro that is never used, or
    /// after an error on their line.
    fn add_unread_names(&mut self) {
        let read = FxHashSet::from_iter(self.names.index.references.iter().map(|it| it.range));
        let tokens = parse(self.db, self.file).root().descendants_with_tokens().filter_map(|it| it.into_token());
        let unread = tokens.filter(|it| it.kind() == SyntaxKind::Name && !read.contains(&it.text_range()));
        let mut uses = Vec::new();
        for token in unread {
            match declared_by(&token) {
                Some(meaning) => {
                    let definition =
                        Some(sections::definition(self.db, Location { file: self.file, range: token.text_range() }));
                    self.add(Declaration { name: token.text().into(), definition, meaning, is_template: true });
                }
                None => uses.push(token),
            }
        }
        let references = Vec::from_iter(uses.iter().filter_map(|token| self.guess(token)));
        self.names.index.references.extend(references);
    }

    fn guess(&self, token: &SyntaxToken) -> Option<Reference> {
        let range = token.text_range();
        let section = || sections::around(self.db, self.file, range.start()).map(|it| it.reach.start());
        let (scope, role) = match token.parent()?.kind() {
            SyntaxKind::Parameter => (section(), Role::Parameter),
            SyntaxKind::LocalName => (section(), Role::LocalLabel),
            SyntaxKind::Command => (None, Role::Command),
            SyntaxKind::Header => return None,
            _ => (None, Role::Value),
        };
        let symbol = *self.by_name.get(&(scope, role, token.text().into()))?;
        Some(Reference { range, symbol, access: if role == Role::Command { Access::Call } else { Access::Read } })
    }
}

fn declared_by(name: &SyntaxToken) -> Option<Meaning> {
    let mut around = name.parent_ancestors().map(|node| node.kind());
    Some(match (around.next()?, around.next()?) {
        (SyntaxKind::Parameter, SyntaxKind::Header) => Meaning::Parameter,
        (SyntaxKind::LocalName, SyntaxKind::Label) => Meaning::Label { index: 0, is_local: true, full_name: None },
        (SyntaxKind::Label, _) => Meaning::Label { index: 0, is_local: false, full_name: None },
        (SyntaxKind::Var, _) => Meaning::Variable { address: 0, length: None },
        (SyntaxKind::Def, _) => Meaning::Def { text: String::new(), value: None, is_from_host: false },
        _ => return None,
    })
}
