//! The reasons against a new name that the symbol index cannot show.

use syntax::standard_fx::words::{is_name, is_operator_character, squeeze};

use super::View;
use crate::index::SymbolId;
use crate::languages::standard_fx::LANGUAGE;
use crate::languages::standard_fx::items::spells;
use crate::languages::standard_fx::scope::{self, Global, Scope, VALIDATOR_PREFIX};
use crate::{Location, SymbolKind, graph, paths};

impl View<'_> {
    pub(in crate::languages::standard_fx) fn refuses_name(self, id: SymbolId, name: &str) -> Option<String> {
        let (kind, old, new) = (self.index()[id].kind, squeeze(&self.index()[id].name), squeeze(name));
        match kind {
            SymbolKind::Operator if new.is_empty() || !name.chars().all(is_operator_character) => {
                Some(format!("`{name}` is not an operator; use the characters `+ - * / ^ < = > & |`"))
            }
            SymbolKind::Operator => self.clash(kind, &old, &new),
            _ if !is_name(name) => {
                Some(format!("`{name}` is not a name; use ASCII letters and `_`, and start with a letter"))
            }
            SymbolKind::Type if new != name => {
                Some("`type` gives a type's name without blanks, so write it that way".into())
            }
            SymbolKind::Parameter => None,
            _ => self.clash(kind, &old, &new),
        }
    }

    /// Looks at every program that shares a file with this one, if that file has the old name.
    fn clash(self, kind: SymbolKind, old: &str, new: &str) -> Option<String> {
        let (db, scope) = (self.db, self.scope);
        let validator = format!("{VALIDATOR_PREFIX}{old}");
        let is_touched = |file| spells(db, file, old) || (kind == SymbolKind::Type && spells(db, file, &validator));
        let touched = scope.files.iter().copied().filter(|&file| is_touched(file));
        let users = touched.flat_map(|file| graph::users(db, file, LANGUAGE).all.iter().copied());
        let programs = Vec::from_iter(users.filter(|&user| scope::root_of(db, user) == user));
        if old != new && is_taken(scope, kind, new) {
            return Some(format!("`{new}` already has a meaning in this program"));
        }
        programs.into_iter().find_map(|root| {
            let (other, file) = (scope::scope(db, root), paths::file_name(root.path(db)));
            if home(other, kind, old) != home(scope, kind, old) {
                return Some(format!("`{file}` shares a file that has `{old}`, and defines that name in its own way"));
            }
            (old != new && is_taken(other, kind, new)).then(|| format!("`{new}` already has a meaning in `{file}`"))
        })
    }
}

fn is_taken(scope: &Scope, kind: SymbolKind, name: &str) -> bool {
    match kind {
        SymbolKind::Operator => scope.has_operator(name, 1) || scope.has_operator(name, 2),
        SymbolKind::Field => scope.members.contains_key(name),
        SymbolKind::Type => scope.types.contains_key(name) || scope.validator(name).is_some(),
        _ => scope.global(name).is_some() || scope.validated_by(name).is_some(),
    }
}

/// The places by which the index knows a name. Two programs agree on it only if they agree on these.
fn home(scope: &Scope, kind: SymbolKind, name: &str) -> Vec<Location> {
    let own = |global| if let Some(Global::Own(def)) = global { Some(def.name.location) } else { None };
    match kind {
        SymbolKind::Operator => {
            [1, 2].iter().filter_map(|&it| Some(scope.definitions_of(name, it).first()?.name.location)).collect()
        }
        SymbolKind::Field => Vec::from_iter(scope.members.get(name).map(|places| places[0].location)),
        SymbolKind::Type => Vec::from_iter(own(scope.validator(name)).or(scope.types.get(name).map(|it| it.location))),
        _ => Vec::from_iter(own(scope.global(name))),
    }
}
