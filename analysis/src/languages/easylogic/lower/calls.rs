//! Calls, whose arguments are evaluated from right to left.

use syntax::easylogic::ast::{ExprId, ExprKind, Storage};
use vm::easylogic::Function as Native;
use vm::ir::{Expr, Site, Width};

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
        for &extra in written.iter().skip(bound.len()).rev().filter(|&&it| !is_placeholder(self.unit, it)) {
            match function.is_variadic {
                true => self.variadic(extra, &mut arguments),
                false => arguments.steps.push(self.effect(extra)),
            }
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
            Some(native) => Expr::Native(native.native(), site, values),
            None => Expr::Call(self.functions[&def], site, values),
        });
        match result {
            Some((copy, cells)) => Expr::Native(Native::Copy.native(), site, vec![copy, Expr::Sequence(steps), cells]),
            None => Expr::Sequence(steps),
        }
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
        let facts = &self.model[argument];
        let is_byte = matches!(self.unit[self.unit.bare(argument)].kind, ExprKind::Index { is_byte: true, .. });
        let has_address = facts.ty.shape().is_some() || (facts.is_place && !is_byte);
        let (value, is_address) = match has_address.then(|| self.place(argument)) {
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
