//! Calls and their arguments.

use syntax::easylogic::Name;
use syntax::easylogic::ast::{ExprId, ExprKind, Ident, Storage};
use vm::easylogic::{Function as Native, variables};

use super::Checker;
use crate::diagnostics::codes::{ARGUMENT_COUNT, MISUSED_NAME};
use crate::languages::easylogic::codes::{ARRAY_MISMATCH, BAD_ARGUMENT, PROTOTYPE_MISMATCH, READ_ONLY};
use crate::languages::easylogic::model::{DefId, DefKind, Facts, Ty, is_placeholder};
use crate::languages::easylogic::shape::Shape;
use crate::text::count;
use crate::{Access, suggest};

impl Checker<'_> {
    pub(super) fn call(&mut self, id: ExprId, callee: Ident, arguments: &[ExprId], names: &[Ident]) -> Facts {
        let def = self.resolve(callee, Access::Call);
        let Some((def, function)) = def.and_then(|def| Some((def, self.model()[def].function()?))) else {
            if def.is_some() {
                self.report_name(&MISUSED_NAME, callee, format!("`{}` is not a function", self.name(callee)), None);
            }
            arguments.iter().for_each(|&argument| self.unmatched(argument));
            return Facts { has_effects: true, ..Facts::default() };
        };
        let (parameters, bound) = (function.parameters.clone(), self.model().bind(self.unit, function, id));
        let (native, is_variadic, returns) = (function.native, function.is_variadic, function.returns.clone());
        let first =
            arguments.first().copied().filter(|_| function.takes_device_variable() && names.len() < arguments.len());
        // A library alone has only the prototypes of those that it needs.
        if function.definition.is_none() && native.is_none() && self.model().main.is_some() {
            self.report_name(
                &PROTOTYPE_MISMATCH,
                callee,
                format!("`{}` has a prototype, but no body", self.name(callee)),
                None,
            );
            self.relate(def, "include the file that defines this");
        }
        if let Some(caller) = self.body.function.and_then(|caller| self.state.model.function_mut(caller)) {
            caller.callees.push(def);
        }

        let device_variable = first.filter(|&first| self.device_variable(first, native));
        for (&parameter, argument) in parameters.iter().zip(&bound) {
            argument.filter(|&it| Some(it) != device_variable).into_iter().for_each(|it| self.argument(parameter, it));
        }
        let unbound = arguments.iter().filter(|&&it| !bound.contains(&Some(it)) && Some(it) != device_variable);
        unbound.for_each(|&argument| self.unmatched(argument));
        let positional = &arguments[..arguments.len() - names.len()];
        // `setarg` can change what a script's own function gets for its `...`, so that has to be in memory.
        for &extra in positional.iter().skip(parameters.len()).filter(|_| is_variadic && native.is_none()) {
            let variable = self.facts(extra).def.filter(|_| self.facts(extra).is_place);
            variable
                .and_then(|def| self.state.model.variable_mut(def))
                .into_iter()
                .for_each(|it| it.is_addressed = true);
        }
        if self.check_names(callee, &parameters, positional.len(), names) {
            self.check_count(id, def, positional, &bound, is_variadic);
        }

        let constant = first.filter(|_| native == Some(Native::GetVarAddr)).and_then(|it| self.facts(it).constant);
        let (ty, tag) = (returns.map_or(Ty::Cell, Ty::Array), self.model()[def].tag);
        Facts { ty, constant, tag, def: Some(def), is_place: false, has_effects: constant.is_none() }
    }

    fn unmatched(&mut self, argument: ExprId) {
        if !is_placeholder(self.unit, argument) {
            self.expression(argument);
        }
    }

    /// Takes a lone name that the script does not declare for one of the device's, and says whether it has.
    fn device_variable(&mut self, argument: ExprId, native: Option<Native>) -> bool {
        let ExprKind::Name(name) = self.unit[self.unit.bare(argument)].kind else { return false };
        if self.state.scopes.look_up(name).is_some() || name.name == Name::UNDERSCORE {
            return false;
        }
        let def = self.state.device_variables.get(&name.name).copied().unwrap_or_else(|| {
            let system = variables::system_named(self.name(name)).map(|it| it.address);
            let address = system.unwrap_or_else(|| variables::algorithm_address(self.model().device_variables.len()));
            let def = self.define(name, None, DefKind::Device(address));
            self.state.model[def].owner = None;
            self.state.model.device_variables.extend(system.is_none().then_some(def));
            self.state.device_variables.insert(name.name, def);
            def
        });
        self.note_use(name, def, if native == Some(Native::SetVar) { Access::Write } else { Access::Read });
        let address = if let DefKind::Device(address) = self.model()[def].kind { Some(address) } else { None };
        self.record_facts(argument, Facts { def: Some(def), ..Facts::number(address, None) });
        true
    }

    /// Says whether all is well.
    fn check_names(&mut self, callee: Ident, parameters: &[DefId], positional: usize, names: &[Ident]) -> bool {
        let before = self.state.reports.entries.len();
        for (at, &name) in names.iter().enumerate().filter(|(_, argument)| argument.name != Name::MISSING) {
            let text = self.name(name);
            let Some(position) = parameters.iter().position(|&it| self.model()[it].name.name == name.name) else {
                let nearest = suggest::nearest(text, parameters.iter().map(|&it| self.name(self.model()[it].name)));
                self.report_name(
                    &BAD_ARGUMENT,
                    name,
                    format!("`{}` has no parameter `{text}`", self.name(callee)),
                    nearest,
                );
                continue;
            };
            self.state.model.uses.push((name.spelled, parameters[position], Access::Read));
            if position < positional || names[..at].iter().any(|it| it.name == name.name) {
                self.report_name(&BAD_ARGUMENT, name, format!("`{text}` has an argument already"), None);
            }
        }
        self.state.reports.entries.len() == before
    }

    fn check_count(
        &mut self,
        call: ExprId,
        def: DefId,
        positional: &[ExprId],
        bound: &[Option<ExprId>],
        is_variadic: bool,
    ) {
        let (unit, name) = (self.unit, self.name(self.model()[def].name));
        let Some(heading) = self.model()[def].function().map(|function| &unit[function.heading()]) else { return };
        let parameters = heading.parameters.iter().map(|&id| &unit[id]).zip(bound).enumerate();
        let missing = parameters.filter(|(_, (parameter, argument))| argument.is_none() && parameter.value.is_none());
        let mut values = Vec::new();
        for (at, (parameter, _)) in missing {
            let what = self.name(parameter.name);
            if let Some(&placeholder) = positional.get(at) {
                self.report_expr(&BAD_ARGUMENT, placeholder, format!("`{what}` has no default for `_` to take"));
            } else {
                values.push(format!("`{what}`"));
            }
        }
        if !values.is_empty() {
            self.report_expr(&ARGUMENT_COUNT, call, format!("this call of `{name}` lacks {}", values.join(", ")));
            self.relate(def, "it is declared here");
        }
        if let Some(&extra) = positional.get(bound.len()).filter(|_| !is_variadic) {
            let message = format!("`{name}` takes {}, but gets {}", count(bound.len(), "argument"), positional.len());
            self.report(&ARGUMENT_COUNT, unit[extra].span.cover(unit[positional[positional.len() - 1]].span), message);
            self.relate(def, "it is declared here");
        }
    }

    fn argument(&mut self, parameter: DefId, argument: ExprId) {
        let Some(variable) = self.model()[parameter].variable() else { return self.expression(argument) };
        match (&variable.ty, &self.unit[variable.id]) {
            (Ty::Unknown, _) => return self.expression(argument),
            (Ty::Array(_), _) => return self.array_argument(parameter, argument),
            (_, written) if written.storage == Storage::Reference => {
                self.reference_argument(written.is_read_only, argument)
            }
            _ => self.number(argument),
        }
        self.check_tag(self.model()[parameter].tag, argument);
    }

    fn reference_argument(&mut self, is_read_only: bool, argument: ExprId) {
        self.accessed(argument, if is_read_only { Access::Read } else { Access::Write });
        self.require_number(argument);
        let (facts, bare) = (self.facts(argument), &self.unit[self.unit.bare(argument)].kind);
        let message = match bare {
            _ if matches!(facts.ty, Ty::Unknown) => return,
            ExprKind::Index { is_byte: true, .. } => "a `&` parameter needs a whole cell, and this is a byte",
            _ if !facts.is_place => "a `&` parameter needs a variable, a cell or a field",
            _ if self.is_read_only(argument) && !is_read_only => "this is `const`, and a `&` parameter may change it",
            _ => {
                let variable = facts.def.and_then(|def| self.state.model.variable_mut(def));
                return variable.into_iter().for_each(|variable| variable.is_addressed = true);
            }
        };
        self.report_expr(&READ_ONLY, argument, message);
    }

    pub(super) fn array_argument(&mut self, parameter: DefId, argument: ExprId) {
        let Some(variable) = self.model()[parameter].variable() else { return };
        let (Some(wanted), written) = (variable.ty.shape().cloned(), &self.unit[variable.id]) else { return };
        if matches!(self.unit[argument].kind, ExprKind::String(_)) && wanted.row().is_none() && !wanted.is_record() {
            let facts = self.literal(argument, Some(&wanted).filter(|it| it.length.is_some()).map(|it| &**it));
            return self.record_facts(argument, facts);
        }
        self.value_for(Some(&wanted), argument);
        let name = self.name(written.name);
        let mismatch = match (&self.facts(argument).ty, &self.unit[self.unit.bare(argument)].kind) {
            (Ty::Unknown, _) => return,
            (Ty::Array(given), _) => mismatch(&wanted, given),
            // A cell stands for the rest of its array.
            (_, ExprKind::Index { is_byte: false, .. } | ExprKind::Field(..)) => mismatch(&wanted, &Shape::default()),
            (_, ExprKind::Index { .. }) => {
                Some("an array, which can start at a `[ ]` cell but not at a `{ }` byte".into())
            }
            _ => Some("an array, and this is a number".into()),
        };
        if let Some(mismatch) = mismatch {
            self.report_expr(&ARRAY_MISMATCH, argument, format!("`{name}` takes {mismatch}"));
        } else if self.is_read_only(argument) && !written.is_read_only {
            self.report_expr(&READ_ONLY, argument, format!("this is `const`, but the parameter `{name}` is not"));
        } else {
            return;
        }
        self.relate(parameter, "it is declared here");
    }
}

/// What a parameter takes, if that is not what it is given.
fn mismatch(wanted: &Shape, given: &Shape) -> Option<String> {
    let unit = if wanted.row().is_some() { "row" } else { "cell" };
    Some(match (wanted.length, given.length) {
        _ if wanted.dimensions() != given.dimensions() => {
            format!("an array of {}, and this has {}", count(wanted.dimensions(), "dimension"), given.dimensions())
        }
        _ if given.is_record() && !wanted.is_record() => "a plain array, and this is a record".into(),
        _ if wanted.is_record() && !given.is_record() => "a record, and this has no fields".into(),
        _ if wanted.is_record() && !wanted.has_layout_of(given) => "a record with other fields".into(),
        (Some(wanted), None) => format!("{}, and the size of this is not known", count(wanted, unit)),
        (Some(wanted), Some(given)) if wanted != given => format!("{}, and this has {given}", count(wanted, unit)),
        _ => return mismatch(wanted.row()?, given.row()?),
    })
}
