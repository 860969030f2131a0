//! Which definition a name means.

use syntax::easylogic::ast::Ident;
use syntax::easylogic::{FileId, MAX_NAME_LENGTH, Name};

use super::Checker;
use crate::Access;
use crate::diagnostics::codes::UNDEFINED_NAME;
use crate::languages::easylogic::codes::LONG_NAME;
use crate::languages::easylogic::model::{Def, DefId, DefKind};
use crate::languages::easylogic::sources::header_of;

/// Only a flood of mistakes hides so many bindings of one name, and walking past them all would take long.
const MAX_SHADOWED_BINDINGS: usize = 256;

struct Binding {
    name: Name,
    def: DefId,
    is_function: bool,
    /// The one file that sees it, if it is a `static` global.
    file: Option<FileId>,
    /// The binding of the same name that it hides.
    outer: Option<usize>,
}

#[derive(Default)]
pub(super) struct Scopes {
    bindings: Vec<Binding>,
    /// The innermost binding of each name, by the name's index.
    innermost: Vec<Option<usize>>,
    /// The globals that stand below the function that is being checked.
    hidden: std::ops::Range<usize>,
    /// Where the innermost block's bindings start.
    pub(super) block: usize,
}

impl Scopes {
    pub(super) fn mark(&self) -> usize {
        self.bindings.len()
    }

    pub(super) fn unwind(&mut self, mark: usize) {
        for binding in self.bindings.drain(mark..).rev() {
            self.innermost[binding.name.index()] = binding.outer;
        }
    }

    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = DefId> {
        self.bindings[mark..].iter().map(|binding| binding.def)
    }

    pub(super) fn hide_globals_from(&mut self, mark: usize) {
        self.hidden = mark..self.bindings.len();
    }

    /// The bindings of a name, innermost first, whether they are visible or not.
    fn all(&self, name: Name) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost.get(name.index()).copied().flatten(), |&at| self.bindings[at].outer)
            .take(MAX_SHADOWED_BINDINGS)
    }

    fn find(&self, ident: Ident) -> Option<usize> {
        let mut visible = self.all(ident.name).filter(|at| {
            let binding = &self.bindings[*at];
            (binding.is_function || !self.hidden.contains(at)) && binding.file.is_none_or(|it| it == ident.site.file)
        });
        let first = visible.next()?;
        // A file's own `static` wins over a global that comes later.
        let is_global = first < self.hidden.end;
        visible.next().filter(|&at| is_global && self.bindings[at].file.is_some()).or(Some(first))
    }

    pub(super) fn look_up(&self, ident: Ident) -> Option<DefId> {
        self.find(ident).map(|at| self.bindings[at].def)
    }

    pub(super) fn is_in_this_block(&self, ident: Ident) -> bool {
        self.find(ident).is_some_and(|at| at >= self.block)
    }
}

impl Checker<'_> {
    pub(super) fn define(&mut self, name: Ident, tag: Option<Ident>, kind: DefKind) -> DefId {
        let is_whole = name.name != Name::MISSING && self.name(name).len() == MAX_NAME_LENGTH;
        if is_whole && self.origins.text(self.db, name.spelled).len() > MAX_NAME_LENGTH {
            self.report(&LONG_NAME, name.site, format!("this name is cut to `{}`", self.name(name)));
        }
        let (tag, owner) = (tag.map(|it| it.name).filter(|&it| it != Name::UNDERSCORE), self.body.function);
        self.state.model.defs.push(Def { name, tag, kind, owner, scope: name.site, is_used: false });
        DefId(self.model().defs.len() as u32 - 1)
    }

    pub(super) fn bind(&mut self, def: DefId, is_private: bool) {
        let (Def { name, kind, .. }, scopes) = (&self.state.model[def], &mut self.state.scopes);
        if name.name == Name::MISSING {
            return;
        }
        scopes.innermost.resize(scopes.innermost.len().max(name.name.index() + 1), None);
        let outer = scopes.innermost[name.name.index()].replace(scopes.bindings.len());
        let (is_function, file) = (matches!(kind, DefKind::Function(_)), is_private.then_some(name.site.file));
        scopes.bindings.push(Binding { name: name.name, def, is_function, file, outer });
    }

    pub(super) fn note_use(&mut self, ident: Ident, def: DefId, access: Access) {
        self.state.model[def].is_used |= access != Access::Define;
        self.state.model.uses.push((ident.spelled, def, access));
    }

    /// Reports a name that means nothing here.
    pub(super) fn resolve(&mut self, ident: Ident, access: Access) -> Option<DefId> {
        let found = self.state.scopes.look_up(ident);
        match found {
            Some(def) => self.note_use(ident, def, access),
            None if ident.name == Name::MISSING => {}
            None => self.report_undefined(ident, access),
        }
        found
    }

    fn report_undefined(&mut self, ident: Ident, access: Access) {
        let (name, scopes, unit) = (self.name(ident), &self.state.scopes, self.unit);
        let hidden = scopes.all(ident.name).next();
        if let Some(binding) = hidden.map(|at| &scopes.bindings[at]) {
            let why = if binding.file.is_some_and(|it| it != ident.site.file) {
                "`static` in another file"
            } else {
                "declared below its use"
            };
            let def = binding.def;
            self.report_name(&UNDEFINED_NAME, ident, format!("`{name}` is {why}"), None);
            self.note_use(ident, def, access);
            return self.relate(def, "it is declared here");
        }
        let advice = if vm::easylogic::variables::system_named(name).is_some() {
            Some("; read it with `GetVar`".to_owned())
        } else if let Some(header) = header_of(self.db, name).filter(|_| access == Access::Call) {
            Some(format!("; it needs `#include {header}`"))
        } else {
            let is_macro = unit.macros.iter().any(|it| it.name.name == ident.name);
            is_macro.then(|| " here, though a macro has that name elsewhere".to_owned())
        };
        let alike = scopes.bindings.iter().rev().filter(|it| it.is_function == (access == Access::Call));
        let candidates = alike.map(|it| it.name).chain(unit.macros.iter().map(|it| it.name.name));
        let is_upper_case = |it: &str| !it.contains(char::is_lowercase);
        let is_plausible = |it: &&str| is_upper_case(it) == is_upper_case(name) || it.eq_ignore_ascii_case(name);
        let candidates = candidates.map(|it| &unit.names[it]).filter(is_plausible);
        let nearest = advice.is_none().then(|| self.state.reports.nearest(name, candidates)).flatten();
        let of_device = (access == Access::Call && nearest.is_none()).then_some(
            "; if the device has it, declare it with `native`, or under `[easylogic.functions]` in fxlab.toml",
        );
        let advice = advice.as_deref().or(of_device).unwrap_or_default();
        self.report_name(&UNDEFINED_NAME, ident, format!("`{name}` is not defined{advice}"), nearest);
    }
}
