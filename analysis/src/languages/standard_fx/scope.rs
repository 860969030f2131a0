//! The names that all files of a program share.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use vm::standard_fx::{BUILT_IN_OPERATORS, BUILT_INS, BuiltIn, BuiltInOperator, Module};

use super::items::{Def, MAIN, Name, Shape, imported_file, items};
use crate::languages::standard_fx::LANGUAGE;
use crate::{Db, File, diagnostics, graph};

pub(super) const VALIDATOR_PREFIX: &str = "is_";

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Scope {
    /// The program's files. Each comes after those that it imports, so that a clash is blamed on the importer.
    pub(super) files: Vec<File>,
    modules: Vec<Module>,
    /// The first definition of each name.
    pub(super) globals: BTreeMap<String, Def>,
    /// The first definition of each operator signature, by spelling and number of operands.
    pub(super) operators: BTreeMap<(String, usize), Vec<Def>>,
    /// Each definition that repeats another, with that other.
    pub(super) repeats: Vec<(Def, Def)>,
    /// Where each type is first named.
    pub(super) types: BTreeMap<String, Name>,
    /// For each member, the places where an object is given it.
    pub(super) members: BTreeMap<String, Vec<Name>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Global<'a> {
    Own(&'a Def),
    BuiltIn(&'static BuiltIn),
}

impl Global<'_> {
    /// The built-in that it is, or that a definition without a body stands for.
    pub(super) fn built_in(self) -> Option<&'static BuiltIn> {
        match self {
            Self::Own(def) => BuiltIn::named(&def.name.text).filter(|_| def.body.is_none()),
            Self::BuiltIn(built_in) => Some(built_in),
        }
    }

    /// The parameters, if the global is plainly a function.
    pub(super) fn parameters(self) -> Option<Vec<String>> {
        match (self.built_in(), self) {
            (None, Self::Own(def)) => def.parameters.clone(),
            (built_in, _) => Some(built_in?.parameters)
                .filter(|it| !it.is_empty())
                .map(|it| it.iter().map(|&name| name.into()).collect()),
        }
    }
}

impl Scope {
    pub(super) fn global(&self, name: &str) -> Option<Global<'_>> {
        let built_in = || BuiltIn::named(name).filter(|it| self.imports(it)).map(Global::BuiltIn);
        self.globals.get(name).map(Global::Own).or_else(built_in)
    }

    pub(super) fn validator(&self, type_name: &str) -> Option<Global<'_>> {
        self.global(&format!("{VALIDATOR_PREFIX}{type_name}"))
    }

    /// The type that a global validates, if the program has it.
    pub(super) fn validated_by<'a>(&self, global: &'a str) -> Option<&'a str> {
        global.strip_prefix(VALIDATOR_PREFIX).filter(|name| self.types.contains_key(*name))
    }

    /// The built-ins that are imported and not replaced.
    pub(super) fn built_ins(&self) -> impl Iterator<Item = &'static BuiltIn> {
        BUILT_INS.iter().filter(|it| self.imports(it) && !self.globals.contains_key(it.name))
    }

    fn imports(&self, built_in: &BuiltIn) -> bool {
        built_in.module.is_none_or(|module| self.modules.contains(&module))
    }

    pub(super) fn definitions_of(&self, operator: &str, operands: usize) -> &[Def] {
        self.operators.get(&(operator.to_owned(), operands)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn has_operator(&self, operator: &str, operands: usize) -> bool {
        !self.definitions_of(operator, operands).is_empty() || built_in_operators(operator, operands).next().is_some()
    }

    /// A library has no `main`, and cannot know what its users will add.
    pub(super) fn is_whole(&self) -> bool {
        self.globals.contains_key(MAIN)
    }

    pub(super) fn shapes<'db>(&self, db: &'db dyn Db) -> impl Iterator<Item = &'db Shape> {
        self.files.iter().flat_map(move |&file| &items(db, file).shapes)
    }
}

pub(super) fn built_in_operators(spelling: &str, operands: usize) -> impl Iterator<Item = &'static BuiltInOperator> {
    BUILT_IN_OPERATORS.iter().filter(move |it| it.spelling == spelling && it.operands.len() == operands)
}

#[salsa::tracked]
pub(super) fn scope(db: &dyn Db, root: File) -> Scope {
    let mut scope = Scope { files: files_of(db, root), ..Scope::default() };
    let mut signatures = BTreeMap::<_, &Def>::new();
    for items in scope.files.iter().map(|&file| items(db, file)) {
        scope.modules.extend(items.modules.iter().filter_map(|name| Module::named(&name.text)));
        for def in &items.defs {
            let (name, first) =
                (def.name.text.clone(), *signatures.entry((&def.name.text, &def.operands)).or_insert(def));
            match def.operands.len() {
                _ if !std::ptr::eq(first, def) => scope.repeats.push((def.clone(), first.clone())),
                0 => _ = scope.globals.insert(name, def.clone()),
                operands => scope.operators.entry((name, operands)).or_default().push(def.clone()),
            }
        }
        for name in &items.types {
            scope.types.entry(name.text.clone()).or_insert_with(|| name.clone());
        }
        for member in items.shapes.iter().flat_map(|shape| &shape.members) {
            scope.members.entry(member.text.clone()).or_default().push(member.clone());
        }
    }
    scope.modules.sort_by_key(|module| module.name());
    scope.modules.dedup();
    scope
}

fn files_of(db: &dyn Db, root: File) -> Vec<File> {
    let imports = |file| (file, items(db, file).imports.iter().map(|name| imported_file(db, name)));
    let (mut files, mut seen, mut open) = (Vec::new(), FxHashSet::from_iter([root]), vec![imports(root)]);
    while let Some((file, rest)) = open.last_mut() {
        match rest.find(|&part| part.exists(db) && diagnostics::refusal(db, part).is_none() && seen.insert(part)) {
            Some(part) => open.push(imports(part)),
            None => {
                files.push(*file);
                open.pop();
            }
        }
    }
    files
}

/// The program through which a file is checked, since a library may use its importer's names.
#[salsa::tracked(returns(copy))]
pub(super) fn root_of(db: &dyn Db, file: File) -> File {
    let has_main = |file: &&File| items(db, **file).defs.iter().any(|def| def.name.text == MAIN);
    if has_main(&&file) {
        return file;
    }
    let users = graph::users(db, file, LANGUAGE);
    users.all.iter().find(has_main).or(users.roots.first()).copied().unwrap_or(file)
}

pub(super) fn around(db: &dyn Db, file: File) -> &Scope {
    scope(db, root_of(db, file))
}
