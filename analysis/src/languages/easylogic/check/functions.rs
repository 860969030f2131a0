//! Headings, prototypes and bodies of functions.

use rustc_hash::FxHashMap;
use syntax::easylogic::ast::{ExprId, ExprKind, FunctionId, Ident, Storage};
use syntax::easylogic::{Name, Span};
use vm::easylogic::Function as Native;

use super::Checker;
use crate::Access;
use crate::diagnostics::codes::UNDEFINED_NAME;
use crate::languages::easylogic::codes::{ARRAY_MISMATCH, NO_MAIN, NOT_CONSTANT, PROTOTYPE_MISMATCH};
use crate::languages::easylogic::model::{DefId, DefKind, Function, Ty};

/// What is known within one function.
#[derive(Default)]
pub(super) struct Body {
    pub(super) function: Option<DefId>,
    pub(super) is_prototype: bool,
    pub(super) loops: u32,
    pub(super) switches: u32,
    pub(super) labels: FxHashMap<Name, DefId>,
    pub(super) gotos: Vec<Ident>,
    /// What the first `return` with a value gives.
    result: Option<Ty>,
}

impl Checker<'_> {
    fn blank_function(&self, id: FunctionId) -> Function {
        let written = &self.unit[id];
        let external_name = self.name(written.external_name.unwrap_or(written.name));
        Function {
            prototypes: Vec::new(),
            definition: None,
            native: written.is_native.then(|| Native::named(external_name).unwrap_or(Native::Declared)),
            parameters: Vec::new(),
            is_variadic: written.ellipsis.is_some(),
            returns: self.state.returned_arrays.get(&written.name.name).cloned(),
            callees: Vec::new(),
            is_reachable: false,
        }
    }

    /// Enough for `defined`, and for `GetVarAddr`.
    pub(super) fn declare_name_of(&mut self, id: FunctionId) {
        let function = Function { prototypes: vec![id], ..self.blank_function(id) };
        let def = self.define(self.unit[id].name, None, DefKind::Function(function));
        self.bind(def, false);
    }

    /// Gives the function if this is its body.
    pub(super) fn declare_function(&mut self, id: FunctionId) -> Option<DefId> {
        let (written, has_body) = (&self.unit[id], self.unit[id].body.is_some());
        let is_repeatable = |it: &Function| it.native.is_none() && !(has_body && it.definition.is_some());
        let earlier = self.state.scopes.look_up(written.name);
        // A header of stubs may declare what fxlab has built in, and the built-in heading then stays.
        let is_native = |def: &DefId| self.model()[*def].function().is_some_and(|function| function.native.is_some());
        if let Some(def) = earlier.filter(|def| written.is_native && is_native(def)) {
            self.note_use(written.name, def, Access::Define);
            return None;
        }
        let earlier = earlier
            .filter(|_| !written.is_native)
            .filter(|&def| self.model()[def].function().is_some_and(is_repeatable));
        let def = earlier.unwrap_or_else(|| {
            let kind = DefKind::Function(self.blank_function(id));
            self.check_redeclaration(written.name, &kind);
            let def = self.define(written.name, written.tag, kind);
            self.bind(def, written.is_static);
            def
        });
        self.check_heading(def, id);
        let function = self.state.model.function_mut(def)?;
        let before = earlier.map(|_| function.heading());
        match has_body {
            true => function.definition = Some(id),
            false => function.prototypes.push(id),
        }
        let parameters = self.parameters(def, id);
        match before {
            None => self.state.model.function_mut(def)?.parameters = parameters,
            Some(before) => self.merge(def, [before, id], parameters),
        }
        has_body.then_some(def)
    }

    fn check_heading(&mut self, def: DefId, id: FunctionId) {
        let written = &self.unit[id];
        if self.origins.of(written.name.site).file().is_none() {
            return;
        }

        if written.name.name == Name::MAIN && written.body.is_some() {
            self.state.model.main.get_or_insert(def);
            if let Some(&first) = written.parameters.first() {
                self.report(&NO_MAIN, self.unit[first].span, "`main` takes no parameters");
            }
        }
    }

    fn parameters(&mut self, function: DefId, id: FunctionId) -> Vec<DefId> {
        let written = &self.unit[id];
        self.body = Body { function: Some(function), is_prototype: written.body.is_none(), ..Body::default() };
        let parameters = self.block(written.span, |this| {
            let parameters = Vec::from_iter(written.parameters.iter().map(|&it| this.declare_variable(it)));
            // `size = sizeof values` may come before `values`.
            parameters.iter().for_each(|&parameter| _ = this.default_value(parameter));
            parameters
        });
        self.body = Body::default();
        parameters
    }

    fn default_value(&mut self, parameter: DefId) -> Option<()> {
        let variable = self.model()[parameter].variable()?;
        let (written, shape) = (&self.unit[variable.id], variable.ty.shape().cloned());
        if shape.is_some() && written.storage == Storage::Reference {
            self.report(&ARRAY_MISMATCH, written.span, "an array is always passed by reference, and takes no `&`");
        }
        let value = written.value?;
        if shape.is_none() {
            return self.constant(value).map(drop);
        }
        self.array_argument(parameter, value);
        let is_literal = matches!(self.unit[value].kind, ExprKind::String(_) | ExprKind::List { .. });
        let is_global =
            matches!(self.unit[value].kind, ExprKind::Name(_)) && self.model()[self.facts(value).def?].owner.is_none();
        if !is_literal && !is_global {
            self.report_expr(&NOT_CONSTANT, value, "an array's default is a string, a list or a global array");
        }
        Some(())
    }

    /// Takes in a second heading of a function. The one with the body gives it its name and parameters.
    fn merge(&mut self, def: DefId, [before, id]: [FunctionId; 2], mut parameters: Vec<DefId>) {
        let (old, new) = (&self.unit[before], &self.unit[id]);
        let known = self.model()[def].function().map(|it| it.parameters.clone()).unwrap_or_default();
        let differing = known.iter().zip(&parameters).position(|(&a, &b)| !self.are_alike(a, b));
        let difference = match differing {
            Some(at) => Some((self.unit[new.parameters[at]].span, "this parameter")),
            None if known.len() != parameters.len() => Some((new.heading, "the number of parameters")),
            None => (old.tag.map(|it| it.name) != new.tag.map(|it| it.name)).then_some((new.name.site, "the tag")),
        };
        if let Some((span, what)) = difference {
            let message = format!("{what} differs from the other heading of `{}`", self.name(new.name));
            self.origins.relate(
                self.state.reports.report(&PROTOTYPE_MISMATCH, span, message),
                old.heading,
                "it is here",
            );
        }
        let (mut aliases, mut other_name) = (known, new.name);
        if new.body.is_some() {
            other_name = std::mem::replace(&mut self.state.model[def].name, new.name);
        } else {
            std::mem::swap(&mut aliases, &mut parameters);
        }
        self.note_use(other_name, def, Access::Define);
        for (&alias, &parameter) in aliases.iter().zip(&parameters).filter(|_| difference.is_none()) {
            self.state.model[alias].kind = DefKind::Alias(parameter);
        }
        self.state.model.function_mut(def).into_iter().for_each(|function| function.parameters.clone_from(&parameters));
    }

    fn are_alike(&self, one: DefId, other: DefId) -> bool {
        let model = self.model();
        let (Some(a), Some(b)) = (model[one].variable(), model[other].variable()) else { return false };
        let default = |value: ExprId| (model[value].constant, model.literals.get(&value));
        let outline = |def: DefId, written: &syntax::easylogic::ast::Variable| {
            (written.name.name, model[def].tag, written.storage, written.is_read_only, written.value.map(default))
        };
        let shapes_agree = match (&a.ty, &b.ty) {
            (Ty::Array(a), Ty::Array(b)) => a.is_same_as(b) && a.is_packed == b.is_packed,
            (Ty::Array(_), Ty::Cell) | (Ty::Cell, Ty::Array(_)) => false,
            _ => true,
        };
        shapes_agree && outline(one, &self.unit[a.id]) == outline(other, &self.unit[b.id])
    }

    pub(super) fn function_body(&mut self, def: DefId, id: FunctionId) {
        let written = &self.unit[id];
        self.body = Body { function: Some(def), ..Body::default() };
        self.block(written.span, |this| {
            written.parameters.iter().for_each(|parameter| this.bind(this.model().declared[parameter], false));
            written.body.iter().for_each(|body| this.statement(body));
        });
        for goto in std::mem::take(&mut self.body.gotos).into_iter().filter(|it| it.name != Name::MISSING) {
            match self.body.labels.get(&goto.name) {
                Some(&label) => self.note_use(goto, label, Access::Read),
                None => {
                    self.report_name(&UNDEFINED_NAME, goto, format!("there is no label `{}`", self.name(goto)), None)
                }
            }
        }
        if let Some(Ty::Array(shape)) = self.body.result.take() {
            self.state.returned_arrays.insert(written.name.name, shape);
        }
    }

    pub(super) fn returned(&mut self, value: ExprId) {
        self.expression(value);
        self.prefer_number(value);
        let ty = self.facts(value).ty.clone();
        self.check_tag(self.body.function.and_then(|it| self.model()[it].tag), value);
        let message = match (&ty, &self.body.result) {
            (Ty::Unknown, _) => return,
            (Ty::Array(shape), _) if shape.cells().is_none() => "an array can be returned only if its size is known",
            (Ty::Array(new), Some(Ty::Array(old))) if new.cells() == old.cells() => return,
            (Ty::Array(_), Some(Ty::Array(_))) => "an earlier `return` gives an array of another size",
            (Ty::Array(_), Some(_)) => "an earlier `return` gives a number, and this is an array",
            (Ty::Cell, Some(Ty::Array(_))) => "an earlier `return` gives an array, and this is a number",
            _ => return self.body.result = Some(ty),
        };
        self.report_expr(&ARRAY_MISMATCH, value, message);
    }

    /// Runs `check` in a scope of its own, which ends where `span` does.
    pub(super) fn block<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.state.scopes.mark();
        let outer = std::mem::replace(&mut self.state.scopes.block, mark);
        let result = check(self);
        let end = span.with(syntax::TextRange::empty(span.range.end()));
        for def in self.state.scopes.since(mark) {
            self.state.model[def].scope = self.state.model[def].scope.cover(end);
        }
        self.state.scopes.unwind(mark);
        self.state.scopes.block = outer;
        result
    }

    pub(super) fn mark_reachable(&mut self) {
        let mut pending = Vec::from_iter(self.model().main);
        while let Some(function) = pending.pop().and_then(|def| self.state.model.function_mut(def)) {
            if !std::mem::replace(&mut function.is_reachable, true) {
                pending.extend(&function.callees);
            }
        }
    }
}
