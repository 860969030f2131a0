//! What a script defines, and what a name means.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::TextRange;
use syntax::fixscript::ast::PathParts;
use vm::fixscript::Original;
use vm::fixscript::ir::{Assignable, Constant, Expr, FunctionId};

use super::Lowerer;
use crate::diagnostics::codes::{MISUSED_NAME, UNDEFINED_NAME};
use crate::languages::fixscript::{builtins, codes};

/// How the error about an unknown function starts. A fix is added to it once the written text is at hand.
pub(crate) const NO_FUNCTION: &str = "there is no function";

/// A function's name and arity.
pub(crate) type Signature = (String, usize);

#[derive(Debug, Clone)]
pub(crate) enum Entity {
    Constant(Constant, Option<Original>),
    Variable(u32),
    Function(FunctionId, usize),
}

impl Entity {
    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other) && self.arity() == other.arity()
    }

    pub(super) fn arity(&self) -> Option<usize> {
        if let Self::Function(_, arity) = *self { Some(arity) } else { None }
    }
}

#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) name: String,
    pub(crate) is_private: bool,
    pub(super) range: TextRange,
    pub(crate) entity: Entity,
}

impl Item {
    /// `name`, or `name#2`.
    pub(crate) fn title(&self) -> String {
        self.entity.arity().map_or_else(|| self.name.clone(), |arity| format!("{}#{arity}", self.name))
    }

    /// `name`, or `@name`.
    pub(crate) fn marked_name(&self) -> String {
        format!("{}{}", if self.is_private { "@" } else { "" }, self.name)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Items {
    /// The items in source order.
    pub(crate) list: Vec<Item>,
    by_name: FxHashMap<String, Vec<usize>>,
    /// Those that a prototype declares, here or in an import however indirect, since there is one host for all.
    pub(crate) host_functions: FxHashSet<Signature>,
}

impl Items {
    pub(super) fn push(&mut self, item: Item) {
        self.by_name.entry(item.name.clone()).or_default().push(self.list.len());
        self.list.push(item);
    }

    pub(super) fn named(&self, name: &str) -> impl Iterator<Item = &Item> + use<'_> {
        self.by_name.get(name).into_iter().flatten().map(|&position| &self.list[position])
    }

    /// What makes a script a token processor.
    pub(crate) fn process_tokens(&self) -> Option<FunctionId> {
        self.function("process_tokens", 3)
    }

    pub(crate) fn function(&self, name: &str, arity: usize) -> Option<FunctionId> {
        self.named(name).find_map(|item| match item.entity {
            Entity::Function(id, its_arity) if its_arity == arity => Some(id),
            _ => None,
        })
    }
}

pub(crate) struct Imported {
    /// The imported script's name, with `.fix`.
    pub(crate) name: String,
    pub(crate) alias: Option<String>,
    /// `None` if it could not be compiled, so that any name might be its.
    pub(crate) items: Option<Arc<Items>>,
}

impl Lowerer<'_> {
    /// All that the name could mean, private or not, each with the name of its file. The file's own come first.
    fn candidates<'s>(&'s self, path: &'s PathParts) -> impl Iterator<Item = (&'s str, &'s Item)> {
        let own = path.alias.is_none().then_some((self.context.name, &self.items));
        let is_meant =
            |it: &&Imported| path.alias.as_ref().is_none_or(|alias| it.alias.as_deref() == Some(alias.text()));
        let imported =
            self.context.imports.iter().filter(is_meant).filter_map(|it| Some((&*it.name, &**it.items.as_ref()?)));
        own.into_iter().chain(imported).flat_map(|(file, items)| items.named(path.name()).map(move |item| (file, item)))
    }

    fn visible<'s>(&'s self, path: &'s PathParts) -> impl Iterator<Item = (&'s str, &'s Item)> {
        self.candidates(path).filter(|(file, item)| !item.is_private || *file == self.context.name)
    }

    /// `take` picks the kind of item that is wanted.
    pub(super) fn find<T>(&mut self, path: &PathParts, take: impl Fn(&str, &Item) -> Option<T>) -> Option<T> {
        let mut found = self.visible(path).filter_map(|(file, item)| Some((file, item, take(file, item)?)));
        let (first, item, taken) = found.next()?;
        let other = found.next().filter(|_| first != self.context.name);
        let complaint = other.map(|(second, ..)| format!("both `{first}` and `{second}` have `{}`", item.title()));
        drop(found);
        if let Some(complaint) = complaint {
            self.sink.report(&codes::AMBIGUOUS_IMPORT, path.range(), complaint + "; say which with an alias");
        }
        Some(taken)
    }

    pub(super) fn variable(&mut self, path: &PathParts) -> Option<Assignable> {
        let local = self.body.local(path.name()).filter(|_| path.alias.is_none());
        let global = |_: &str, item: &Item| {
            if let Entity::Variable(id) = item.entity { Some(Assignable::Global(id)) } else { None }
        };
        local.map(Assignable::Local).or_else(|| self.find(path, global))
    }

    /// The value of a constant, with the file and the name of its declaration.
    pub(super) fn named_constant(&mut self, path: &PathParts) -> Option<(Constant, Option<Original>)> {
        let declared = self.find(path, |file, item| match &item.entity {
            Entity::Constant(value, _) => Some((value.clone(), Some((file.to_owned(), item.marked_name())))),
            _ => None,
        });
        let predefined = builtins::CONSTANTS.iter().find(|&&(name, _)| name == path.name() && path.alias.is_none());
        declared.or(predefined.map(|&(_, value)| (Constant::Int(value), None)))
    }

    pub(super) fn script_function(&mut self, path: &PathParts, arity: usize) -> Option<FunctionId> {
        self.find(path, |_, item| match item.entity {
            Entity::Function(id, its_arity) if its_arity == arity => Some(id),
            _ => None,
        })
    }

    /// A variable or a constant.
    pub(super) fn value(&mut self, path: &PathParts) -> Option<Expr> {
        self.variable(path).map(Expr::Read).or_else(|| Some(Expr::Constant(self.named_constant(path)?.0)))
    }

    fn host_functions(&self) -> impl Iterator<Item = &Signature> {
        self.items.host_functions.iter().chain(self.context.host_functions)
    }

    /// The numbers of arguments that the functions of this name take.
    pub(super) fn arities(&self, path: &PathParts) -> Vec<usize> {
        let mut arities = Vec::from_iter(self.visible(path).filter_map(|(_, item)| item.entity.arity()));
        if path.alias.is_none() {
            arities.extend(self.host_functions().filter(|(name, _)| name == path.name()).map(|&(_, arity)| arity));
            arities.extend(builtins::named(path.name()).iter().map(|it| it.parameters.len()));
        }
        arities.sort_unstable();
        arities.dedup();
        arities
    }

    /// Says why nothing fits. `arity` is `None` where a value is wanted.
    pub(super) fn unresolved(&mut self, path: &PathParts, arity: Option<usize>) {
        let (name, range, arities) = (path.name(), path.range(), self.arities(path));
        let hidden = self.candidates(path).find(|(_, item)| item.is_private && item.entity.arity() == arity);
        if self.context.imports.iter().any(|it| it.items.is_none()) {
            // The import that failed has its error, and may be where the name is.
        } else if let Some(complaint) = hidden.map(|(file, item)| format!("`{}` is private to `{file}`", item.title()))
        {
            self.sink.report(&UNDEFINED_NAME, range, complaint);
        } else if let (None, Some(first)) = (arity, arities.first()) {
            let reference = format!("{name}#{first}");
            let error = self.sink.report(
                &MISUSED_NAME,
                range,
                format!("`{name}` is a function; a reference to it is `{reference}`"),
            );
            if arities.len() == 1 && builtins::named(name).is_empty() {
                error.offer_text(&reference);
            }
        } else if let Some(arity) = arity.filter(|_| !arities.is_empty()) {
            self.no_such_overload(path, arity, &arities);
        } else {
            let nearest = path.alias.is_none().then(|| self.nearest(name, arity)).flatten();
            let complaint = match (arity, &nearest) {
                (None, _) => format!("there is no variable or constant `{name}` here"),
                (Some(arity), Some(_)) => format!("{NO_FUNCTION} `{name}#{arity}`"),
                (Some(arity), None) => format!(
                    "{NO_FUNCTION} `{name}#{arity}`; if the host has it, declare it with a prototype, or under \
                    `fixscript.host-functions` in fxlab.toml"
                ),
            };
            self.sink.report(&UNDEFINED_NAME, range, complaint).suggest(nearest.as_deref());
        }
    }

    pub(super) fn no_such_overload(&mut self, path: &PathParts, arity: usize, arities: &[usize]) {
        let noun = if arities == [1] { "argument" } else { "arguments" };
        let choices = Vec::from_iter(arities.iter().map(usize::to_string)).join(" or ");
        self.sink.report(
            &codes::NO_SUCH_OVERLOAD,
            path.range(),
            format!("`{}` takes {choices} {noun}, not {arity}", path.name()),
        );
    }

    fn nearest(&self, name: &str, arity: Option<usize>) -> Option<String> {
        let imported = self.context.imports.iter().filter_map(|it| it.items.as_ref()).flat_map(|it| &it.list);
        let items = self.items.list.iter().chain(imported.filter(|it| !it.is_private));
        let locals = self.body.names().filter(|_| arity.is_none());
        let items = items.filter(|item| item.entity.arity() == arity).map(|item| item.name.as_str());
        let provided = builtins::all().iter().filter(|it| Some(it.parameters.len()) == arity).map(|it| it.name);
        let of_host = self.host_functions().filter(|(_, count)| Some(*count) == arity).map(|(name, _)| name.as_str());
        let constants = builtins::CONSTANTS.map(|(name, _)| name).into_iter().filter(|_| arity.is_none());
        self.sink.nearest(name, locals.chain(items).chain(provided).chain(of_host).chain(constants)).map(str::to_owned)
    }
}
