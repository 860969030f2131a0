//! The members of classes, and the methods that `classes` gives to arrays, strings and hashes.

use super::{Names, Origin};
use crate::Db;
use crate::index::SymbolId;

/// It ends a circle of classes that extend each other.
const MAX_ANCESTORS: usize = 64;

/// For each type, the built-ins that are its methods. One that is called on the type rather than on
/// a value comes after `::`, and one with another name than the end of the built-in's comes before `=`.
const METHODS: [(&str, &str); 3] = [
    (
        "Array",
        "length=length ::array_create ::array_create_shared ::array_copy array_get_shared_count array_get_element_size \
        array_set_length array_fill array_extract array_insert array_insert_array array_append array_replace_range \
        array_remove array_clear",
    ),
    (
        "String",
        "length=length ::string_parse_int ::string_parse_float ::string_from_utf8 string_to_utf8 as_const=string_const \
        array_get_element_size array_set_length array_fill array_extract insert=array_insert_array \
        insert_char=array_insert array_append array_replace_range array_remove array_clear",
    ),
    (
        "Hash",
        "length=length hash_get hash_entry hash_contains hash_remove get_keys=hash_keys get_values=hash_values \
        get_pairs=hash_pairs hash_clear",
    ),
];

/// A built-in as a method.
pub(crate) struct Method {
    pub(crate) name: &'static str,
    pub(crate) builtin: &'static str,
    pub(crate) is_static: bool,
}

impl Names {
    pub(crate) fn class(&self, name: &str) -> Option<SymbolId> {
        self.classes.get(name).copied()
    }

    pub(crate) fn base_of<'a>(&'a self, db: &'a dyn Db, class: &str) -> Option<&'a str> {
        Some(self.declaration(db, self.class(class)?)?.ty.as_ref()?.owner())
    }

    /// The members of a class: its own first, and then those that it inherits.
    pub(crate) fn members_of<'a>(&'a self, db: &'a dyn Db, class: &'a str) -> impl Iterator<Item = SymbolId> {
        let lineage = std::iter::successors(Some(class), move |class| self.base_of(db, class)).take(MAX_ANCESTORS);
        lineage.filter_map(|class| self.members.get(class)).flatten().copied()
    }

    pub(crate) fn all_members(&self) -> impl Iterator<Item = SymbolId> {
        self.members.values().flatten().copied()
    }

    pub(crate) fn builtin_methods(class: &str) -> impl Iterator<Item = Method> {
        let entries = METHODS
            .iter()
            .filter(move |&&(owner, _)| owner == class)
            .flat_map(|(_, methods)| methods.split_whitespace());
        entries.filter_map(|entry| {
            let spelled = entry.trim_start_matches(':');
            let (name, builtin) = spelled.split_once('=').or_else(|| Some((spelled.split_once('_')?.1, spelled)))?;
            Some(Method { name, builtin, is_static: entry.starts_with(':') })
        })
    }

    /// `arity` counts the arguments in parentheses. If no member takes so many, any of the name will do.
    pub(super) fn member(&self, db: &dyn Db, class: &str, name: &str, arity: Option<usize>) -> Option<SymbolId> {
        let declared = self.members_of(db, class).filter(|&it| self.index[it].name == name);
        let builtin = Self::builtin_methods(class).find(|it| it.name == name).and_then(|method| {
            let overloads =
                self.globals_named(method.builtin).filter(|&it| matches!(self.origin(it), Origin::Provided(_)));
            overloads.max_by_key(|&id| self.arity(db, id) == arity.map(|count| count + usize::from(!method.is_static)))
        });
        declared.min_by_key(|&it| self.arity(db, it) != arity).or(builtin)
    }

    /// For a value of unknown type: the member of that name, if only one class has such.
    pub(super) fn only_member(&self, db: &dyn Db, name: &str, arity: Option<usize>) -> Option<SymbolId> {
        self.member(db, self.owners.get(name)?.as_ref()?, name, arity)
    }

    pub(super) fn add_member(&mut self, class: &str, id: SymbolId) {
        self.members.entry(class.into()).or_default().push(id);
        let owner = self.owners.entry(self.index[id].name.clone()).or_insert_with(|| Some(class.into()));
        owner.take_if(|it| it != class);
    }
}
