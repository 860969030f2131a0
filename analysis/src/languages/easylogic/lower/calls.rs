//! Calls, whose arguments are evaluated from right to left.

use syntax::easylogic::ast::{ExprId, ExprKind, Storage};
use vm::easylogic::{DeclaredFunction, Function as Native};
use vm::ir::{Expr, Site, Variable, Width};

use super::places::Lvalue;
use super::{CALL_CELLS, FRAME, Lowerer, offset};
use crate::languages::easylogic::model::{DefId, Function, Ty, is_placeholder};

/// The arguments of one call, last first, and what must be done before it.
struct Arguments {
    values: Vec<Expr>,
    steps: Vec<Expr>,
    /// Whether one of them could change another.
    is_order_visible: bool,
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, id: ExprId) -> Expr {
        let (model, site) = (self.model, self.site_of(id));
        let (def, function) =
            model[id].def.and_then(|def| Some((def, model[def].function()?))).expect("the call is resolved");
        let (written, bound) = (self.unit[id].kind.operands(), model.bind(self.unit, function, id));
        // The callee leaves an array in its own frame, from where it is copied at once.
        let result = self.cells_of(id).map(|cells| (self.push(cells as u32, site), Expr::Number(cells)));

        let is_order_visible = written.len() > 1 && written.iter().any(|&it| model[it].has_effects);
        let mut arguments = Arguments { values: Vec::new(), steps: Vec::new(), is_order_visible };
        let extras =
            Vec::from_iter(written.iter().skip(bound.len()).copied().filter(|&it| !is_placeholder(self.unit, it)));
        match function.native {
            None if function.is_variadic => self.address_table(&extras, site, &mut arguments),
            Some(native) if function.is_variadic && native != Native::Declared => {
                extras.iter().rev().for_each(|&extra| self.variadic(extra, &mut arguments));
            }
            _ => arguments.steps.extend(extras.iter().rev().map(|&extra| self.effect(extra))),
        }
        for (&parameter, &argument) in function.parameters.iter().zip(&bound).rev() {
            let value = match argument {
                Some(argument) if self.is_by_address(parameter) => self.address(argument),
                Some(argument) => self.value(argument),
                None => self.default(parameter, function, &bound, site),
            };
            self.pass(value, &mut arguments);
        }

        let Arguments { mut values, mut steps, .. } = arguments;
        let taken = self.frame.depth.saturating_add(CALL_CELLS + bound.len() as u32).min(i32::MAX as u32);
        values.extend(function.native.is_none().then(|| offset(Expr::Get(FRAME), -(taken as i32))));
        values.reverse();
        steps.push(match function.native {
            Some(native) => self.native_call(def, native, values, site),
            None => Expr::Call(self.functions[&def], site, values),
        });
        match result {
            Some((copy, cells)) => Expr::Native(Native::Copy.native(), site, vec![copy, Expr::Sequence(steps), cells]),
            None => Expr::Sequence(steps),
        }
    }

    /// Some natives need more than their arguments, which is passed after those.
    fn native_call(&mut self, def: DefId, native: Native, mut values: Vec<Expr>, site: Site) -> Expr {
        match native {
            Native::Declared => values.push(Expr::Number(self.declared_function(def))),
            Native::HeapSpace => values.push(offset(Expr::Get(FRAME), -(self.frame.depth as i32))),
            Native::NumArgs | Native::GetArg | Native::SetArg => {
                let extras =
                    self.frame.extras.map_or([Expr::Number(0), Expr::Number(0)], |extras| extras.map(Expr::Get));
                values.extend(
                    extras.into_iter().chain((1..=self.frame.parameters).map(|at| Expr::Get(Variable::Local(at)))),
                );
            }
            _ => {}
        }
        Expr::Native(native.native(), site, values)
    }

    /// The number by which the device knows a function that only a `native` line declares.
    fn declared_function(&mut self, def: DefId) -> i32 {
        let name = self.name(def);
        let known = self.declared.iter().position(|function| function.name == name);
        known.unwrap_or_else(|| {
            let parameters = self.model[def].function().into_iter().flat_map(|function| &function.parameters);
            let is_by_address = parameters.map(|&parameter| self.is_by_address(parameter)).collect();
            self.declared.push(DeclaredFunction { name, is_by_address });
            self.declared.len() - 1
        }) as i32
    }

    /// A script's own variadic function gets a table on the stack with the address of each extra argument, and their count.
    fn address_table(&mut self, extras: &[ExprId], site: Site, arguments: &mut Arguments) {
        let table = self.push(extras.len() as u32, site);
        let (set, table) = self.keep(table);
        arguments.steps.push(set);
        for (at, &extra) in extras.iter().enumerate().rev() {
            let address = if self.has_address(extra) {
                self.address(extra)
            } else {
                let (cell, value) = (self.push(1, site), self.value(extra));
                let (set, cell) = self.keep(cell);
                Expr::Sequence(vec![set, self.write(&Lvalue::Memory(Width::Word, cell.clone()), value, site), cell])
            };
            arguments.steps.push(self.write(
                &Lvalue::Memory(Width::Word, offset(table.clone(), at as i32)),
                address,
                site,
            ));
        }
        arguments.values.extend([Expr::Number(extras.len() as i32), table]);
    }

    /// Whether Pawn passes this to `...` as it stands, rather than as a copy.
    fn has_address(&self, argument: ExprId) -> bool {
        let facts = &self.model[argument];
        let is_byte = matches!(self.unit[self.unit.bare(argument)].kind, ExprKind::Index { is_byte: true, .. });
        facts.ty.shape().is_some() || (facts.is_place && !is_byte)
    }

    fn is_by_address(&self, parameter: DefId) -> bool {
        let variable = self.model[parameter].variable();
        variable.is_some_and(|it| matches!(it.ty, Ty::Array(_)) || self.unit[it.id].storage == Storage::Reference)
    }

    fn pass(&mut self, value: Expr, arguments: &mut Arguments) {
        if !arguments.is_order_visible || matches!(value, Expr::Number(_)) {
            return arguments.values.push(value);
        }
        let (set, get) = self.keep(value);
        arguments.steps.push(set);
        arguments.values.push(get);
    }

    /// Pawn passes a variable or a cell by address, so it is read after all the other arguments.
    fn variadic(&mut self, argument: ExprId, arguments: &mut Arguments) {
        let (value, is_address) = match self.has_address(argument).then(|| self.place(argument)) {
            Some(Lvalue::Register(variable)) => return arguments.values.extend([Expr::Get(variable), Expr::Number(0)]),
            Some(Lvalue::Memory(_, address)) => (address, true),
            None => (self.value(argument), false),
        };
        self.pass(value, arguments);
        arguments.values.push(Expr::Number(is_address.into()));
    }

    /// A parameter without a default gets 0, or an empty array.
    fn default(&mut self, parameter: DefId, function: &Function, bound: &[Option<ExprId>], site: Site) -> Expr {
        let variable = self.model[parameter].variable();
        let default = variable.and_then(|it| self.unit[it.id].value);
        let value = match default {
            Some(default) if self.model[default].ty.shape().is_some() => return self.value(default),
            Some(default) => self.measured(default, function, bound).or(self.model[default].constant),
            None => None,
        };
        let value = Expr::Number(value.unwrap_or(0));
        if !self.is_by_address(parameter) {
            return value;
        }
        let cells = variable.and_then(|it| it.ty.shape()?.cells()).unwrap_or(1);
        let address = self.push(cells, site);
        let (set, address) = self.keep(address);
        let clear = Expr::Native(Native::Clear.native(), site, vec![set, Expr::Number(cells as i32)]);
        Expr::Sequence(vec![clear, self.write(&Lvalue::Memory(Width::Word, address.clone()), value, site), address])
    }

    /// The value of a default such as `sizeof values`, for the array that this call passes.
    fn measured(&self, default: ExprId, function: &Function, bound: &[Option<ExprId>]) -> Option<i32> {
        let ExprKind::SizeOf(_, steps) = &self.unit[default].kind else { return None };
        let position = function.parameters.iter().position(|&it| Some(it) == self.model[default].def)?;
        let array = bound[position].or_else(|| self.unit[self.model.variable_of(default)?.id].value)?;
        let Some(mut shape) = self.model[array].ty.shape() else { return Some(1) };
        for step in steps {
            shape = step.map_or(shape.row(), |field| shape.field(field.name)?.shape.as_ref())?;
        }
        Some(shape.length.unwrap_or(0) as i32)
    }
}
