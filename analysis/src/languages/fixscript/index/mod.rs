//! The names in what the user has written. No processor is run for it, so it is never slow, and
//! what processors generate is not in it.

mod described;
mod macros;
mod members;
mod outline;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::fixscript::RequestKind;
use syntax::{TextRange, TextSize};

pub(super) use self::outline::{Declaration, Ty, declarations};
use super::builtins::{self, Provided};
use super::{roots, settings};
use crate::index::{Definition, Symbol, SymbolId, SymbolIndex};
use crate::{Db, File, SymbolKind};

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Provided(&'static Provided),
    Predefined(i32),
    /// A host function from the settings, with its parameters.
    Host(Vec<String>),
    /// A position among the [`declarations`] of a file.
    Declared(File, usize),
    /// A position among the classes and members that the constants of a file describe.
    Described(File, usize),
    Local(Box<Declaration>),
    /// An import's alias, with the scripts that it stands for.
    Alias(Vec<File>),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Names {
    pub(super) index: SymbolIndex,
    /// Where each symbol comes from, by its id.
    origins: Vec<Origin>,
    /// The symbols that can stand alone anywhere in the file, or after an alias.
    globals: FxHashMap<String, Vec<SymbolId>>,
    /// The classes by name. Those of indirect imports are here too, since their values can still turn up.
    classes: FxHashMap<String, SymbolId>,
    /// The members of each class, by the class's name.
    members: FxHashMap<String, Vec<SymbolId>>,
    /// For a member's name, the class that has it, or `None` if several do.
    owners: FxHashMap<String, Option<String>>,
    /// The type on the left of each `.`, where that is known.
    pub(super) receivers: FxHashMap<TextSize, Ty>,
}

#[salsa::tracked]
pub(super) fn of(db: &dyn Db, file: File) -> Names {
    let mut builder =
        Builder { db, file, names: Names::default(), everywhere: TextRange::up_to(TextSize::of(file.text(db))) };
    builder.provided();
    builder.imports();
    builder.declared_in(file, true);
    let mut names = walk::walk(db, file, builder.names);
    names.index.references.sort_by_key(|it| it.range.start());
    names
}

impl Names {
    pub(super) fn origin(&self, id: SymbolId) -> &Origin {
        &self.origins[id.0 as usize]
    }

    pub(super) fn declaration<'a>(&'a self, db: &'a dyn Db, id: SymbolId) -> Option<&'a Declaration> {
        match self.origin(id) {
            Origin::Declared(file, position) => declarations(db, *file).get(*position),
            Origin::Described(file, position) => described::classes(db, *file).get(*position),
            Origin::Local(declaration) => Some(declaration),
            _ => None,
        }
    }

    /// `None` for what is not called.
    pub(super) fn parameters(&self, db: &dyn Db, id: SymbolId) -> Option<Vec<String>> {
        match self.origin(id) {
            Origin::Provided(provided) => Some(provided.parameters.iter().map(|&it| it.into()).collect()),
            Origin::Host(parameters) => Some(parameters.clone()),
            _ => self.declaration(db, id)?.parameters.clone(),
        }
    }

    pub(super) fn arity(&self, db: &dyn Db, id: SymbolId) -> Option<usize> {
        match self.origin(id) {
            Origin::Provided(provided) => Some(provided.parameters.len()),
            Origin::Host(parameters) => Some(parameters.len()),
            _ => self.declaration(db, id)?.arity(),
        }
    }

    pub(super) fn globals_named(&self, name: &str) -> impl Iterator<Item = SymbolId> + use<'_> {
        self.globals.get(name).into_iter().flatten().copied()
    }

    /// It and the other functions of its name, with the fewest parameters first.
    pub(super) fn overloads(&self, db: &dyn Db, id: SymbolId) -> Vec<SymbolId> {
        let mut all = vec![id];
        match self.declaration(db, id).and_then(|it| it.owner.as_deref()) {
            Some(owner) => all.extend(self.members_of(db, owner)),
            None => all.extend(self.globals_named(&self.index[id].name)),
        }
        all.retain(|&it| self.index[it].name == self.index[id].name && self.arity(db, it).is_some());
        all.sort_by_key(|&it| self.arity(db, it));
        all.dedup_by_key(|it| self.arity(db, *it));
        all
    }

    /// What `alias:` can be followed by.
    pub(super) fn exports(&self, alias: &str) -> impl Iterator<Item = SymbolId> + use<'_> {
        let files = self
            .globals_named(alias)
            .find_map(|it| if let Origin::Alias(files) = self.origin(it) { Some(files) } else { None });
        let is_exported = move |symbol: &Symbol| {
            symbol.container.is_none()
                && symbol.definition.zip(files).is_some_and(|(it, files)| files.contains(&it.file))
        };
        self.index.iter().filter(move |(_, symbol)| is_exported(symbol)).map(|(id, _)| id)
    }

    fn add(&mut self, symbol: Symbol, origin: Origin, is_own: bool) -> SymbolId {
        self.origins.push(origin);
        if is_own {
            return self.index.add(symbol);
        }
        self.index.symbols.push(symbol);
        SymbolId(self.index.symbols.len() as u32 - 1)
    }
}

/// Whether importers see any of a file's functions or constants as the members of a class.
pub(super) fn describes_classes(db: &dyn Db, file: File) -> bool {
    !described::classes(db, file).is_empty()
}

fn symbol(declaration: &Declaration, file: File, scope: TextRange, container: Option<SymbolId>) -> Symbol {
    let definition = Some(Definition { file, name: declaration.name_range, whole: declaration.whole });
    let (name, kind, has_fixed_name) = (declaration.name.clone(), declaration.kind, declaration.has_fixed_name());
    Symbol { name, kind, definition, scope, container, has_fixed_name }
}

struct Builder<'a> {
    db: &'a dyn Db,
    file: File,
    names: Names,
    everywhere: TextRange,
}

impl Builder<'_> {
    fn global(&mut self, name: &str, kind: SymbolKind, definition: Option<Definition>, origin: Origin) {
        let (has_fixed_name, is_own) =
            (kind == SymbolKind::Function, definition.is_some_and(|it| it.file == self.file));
        let symbol =
            Symbol { name: name.into(), kind, definition, scope: self.everywhere, container: None, has_fixed_name };
        let id = self.names.add(symbol, origin, is_own);
        self.names.globals.entry(name.into()).or_default().push(id);
    }

    fn provided(&mut self) {
        // Backwards, since completion shows the last of a name.
        builtins::all()
            .iter()
            .rev()
            .for_each(|it| self.global(it.name, SymbolKind::Function, None, Origin::Provided(it)));
        builtins::CONSTANTS
            .iter()
            .for_each(|&(name, value)| self.global(name, SymbolKind::Constant, None, Origin::Predefined(value)));
        for host in &settings::of(self.db, self.file).host_functions {
            let definition = host.location.map(|setting| Definition {
                file: setting.file,
                name: setting.range,
                whole: setting.range,
            });
            self.global(&host.name, SymbolKind::Function, definition, Origin::Host(host.parameters.clone()));
        }
    }

    fn imports(&mut self) {
        let db = self.db;
        let imports_of = |file| roots::resolved(db, file).filter(|(request, _)| request.kind != RequestKind::Use);
        let mut seen = FxHashSet::from_iter([self.file]);
        let mut files = Vec::from_iter(imports_of(self.file).map(|(_, import)| import).filter(|&it| seen.insert(it)));
        let (direct, mut done) = (files.len(), 0);
        while let Some(&file) = files.get(done) {
            files.extend(imports_of(file).map(|(_, import)| import).filter(|&it| seen.insert(it)));
            done += 1;
        }
        let readable =
            files.into_iter().enumerate().rev().filter(|&(_, file)| crate::diagnostics::refusal(db, file).is_none());
        for (position, file) in readable {
            self.described_in(file, position < direct);
            self.declared_in(file, position < direct);
        }
        for (alias, range) in imports_of(self.file).filter_map(|(request, _)| request.alias.as_ref()) {
            let files = imports_of(self.file)
                .filter(|(request, _)| request.alias.as_ref().is_some_and(|(name, _)| name == alias));
            let definition = Definition { file: self.file, name: *range, whole: *range };
            self.global(
                alias,
                SymbolKind::Object,
                Some(definition),
                Origin::Alias(files.map(|(_, import)| import).collect()),
            );
        }
    }

    /// Adds the classes that an import describes with constants. Only `classes` gives those a meaning.
    fn described_in(&mut self, file: File, is_direct: bool) {
        if !roots::dialect(self.db, self.file).has_classes {
            return;
        }
        for (position, declaration) in described::classes(self.db, file).iter().enumerate() {
            let scope = if is_direct && declaration.owner.is_none() { self.everywhere } else { Symbol::NOWHERE };
            let class = declaration.owner.as_ref().and_then(|owner| self.names.class(owner));
            let id = self.names.add(symbol(declaration, file, scope, class), Origin::Described(file, position), false);
            match &declaration.owner {
                Some(owner) => self.names.add_member(owner, id),
                None => {
                    self.names.classes.insert(declaration.name.clone(), id);
                    self.names.globals.entry(declaration.name.clone()).or_default().extend(is_direct.then_some(id));
                }
            }
        }
    }

    /// Adds what a file declares. Of an indirect import, only the classes and the prototypes count.
    fn declared_in(&mut self, file: File, is_direct: bool) {
        let (is_own, mut class) = (file == self.file, None::<(SymbolId, TextRange)>);
        for (position, declaration) in declarations(self.db, file).iter().enumerate() {
            let is_global = declaration.owner.is_none() && (is_direct || declaration.is_prototype);
            let is_wanted = is_global || declaration.kind == SymbolKind::Type || declaration.owner.is_some();
            if !is_wanted || (declaration.is_private && !is_own) {
                continue;
            }
            let enclosing =
                class.filter(|(_, whole)| declaration.owner.is_some() && whole.contains_range(declaration.whole));
            let inner =
                enclosing.filter(|_| is_own && declaration.kind != SymbolKind::Operator).map(|(_, whole)| whole);
            let scope = if is_global { self.everywhere } else { inner.unwrap_or(Symbol::NOWHERE) };
            let symbol = symbol(declaration, file, scope, enclosing.map(|(id, _)| id));
            let id = self.names.add(symbol, Origin::Declared(file, position), is_own);
            match &declaration.owner {
                Some(owner) => self.names.add_member(owner, id),
                None if is_global => self.names.globals.entry(declaration.name.clone()).or_default().push(id),
                None => {}
            }
            if declaration.kind == SymbolKind::Type {
                class = Some((id, declaration.whole));
                self.names.classes.insert(declaration.name.clone(), id);
            }
        }
    }
}
