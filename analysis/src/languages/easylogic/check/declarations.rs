//! Variables, constants and parameters, with their shapes.

use std::sync::Arc;

use syntax::easylogic::Span;
use syntax::easylogic::ast::{self, Dimension, Ident, Length, Question, QuestionKind, Storage, VariableId};

use super::Checker;
use crate::Access;
use crate::diagnostics::codes::DUPLICATE_NAME;
use crate::languages::easylogic::codes::{BAD_INITIALIZER, ERROR_DIRECTIVE, REDEFINITION, SHADOWED_VARIABLE};
use crate::languages::easylogic::model::{DefId, DefKind, Ty, Variable};
use crate::languages::easylogic::shape::{Field, Items, Shape};

/// The limit for all arrays together, and for the stack. A real tracker has a thousandth of it.
pub(super) const MAX_CELLS: u32 = 1 << 24;
/// This is Pawn's limit.
const MAX_DIMENSIONS: usize = 3;

impl Checker<'_> {
    pub(super) fn declare_variable(&mut self, id: VariableId) -> DefId {
        let variable = &self.unit[id];
        let is_global = self.body.function.is_none();
        let kind = match variable.storage {
            Storage::Constant | Storage::Successor(_) => DefKind::Constant(id, self.value_of_constant(variable)),
            _ => DefKind::Variable(self.variable(id)),
        };
        self.check_redeclaration(variable.name, &kind);
        let def = self.define(variable.name, variable.tag, kind);
        self.state.model.declared.insert(id, def);
        self.bind(def, is_global && variable.storage == Storage::Static);
        // As in Pawn, a local is in scope in its own initial value.
        if let Some(value) = variable.value.filter(|_| self.is_set_at_run_time(variable)) {
            self.number(value);
        }
        if let Some(value) = variable.value.filter(|_| variable.dimensions.is_empty()) {
            let is_constant = matches!(self.model()[def].kind, DefKind::Constant(..));
            self.check_tag(self.model()[def].tag.filter(|_| !is_constant), value);
        }
        def
    }

    fn is_set_at_run_time(&self, variable: &ast::Variable) -> bool {
        self.body.function.is_some() && variable.storage == Storage::Plain && variable.dimensions.is_empty()
    }

    fn value_of_constant(&mut self, constant: &ast::Variable) -> Option<i32> {
        if !constant.dimensions.is_empty() {
            self.report(&BAD_INITIALIZER, constant.name.site, "a constant is one number; an array takes `new const`");
            return None;
        }
        match (constant.value, constant.storage) {
            (Some(value), _) => self.constant(value),
            (None, Storage::Successor(before)) => match self.model()[*self.model().declared.get(&before)?].kind {
                DefKind::Constant(_, value) => Some(value?.wrapping_add(1)),
                _ => None,
            },
            _ => None,
        }
    }

    fn variable(&mut self, id: VariableId) -> Variable {
        let variable = &self.unit[id];
        let is_parameter = matches!(variable.storage, Storage::Parameter | Storage::Reference);
        let (ty, initial, cells) = if variable.dimensions.is_empty() {
            let value = variable.value.filter(|_| !is_parameter && !self.is_set_at_run_time(variable));
            (Ty::Cell, Vec::from_iter(value.and_then(|value| self.constant(value))), 1)
        } else {
            let shape = self.shape(variable.name, &variable.dimensions);
            match shape {
                Some(shape) if is_parameter => (Ty::Array(Arc::new(shape)), Vec::new(), 1),
                _ => shape.and_then(|shape| self.array(variable, shape)).unwrap_or_default(),
            }
        };
        Variable { id, ty, initial, cells, is_addressed: false, is_indexed_by_byte: false, is_indexed_by_cell: false }
    }

    fn array(&mut self, variable: &ast::Variable, mut shape: Shape) -> Option<(Ty, Vec<i32>, u32)> {
        let (name, declared) = (variable.name, shape.cells());
        self.reserve(declared.unwrap_or(0), name.site)?;
        let initial = match (variable.value, declared) {
            // The shape is still of use to those who index it.
            (Some(value), _) => self.initial_cells(&mut shape, value).or_else(|| declared.map(|_| Vec::new()))?,
            (None, Some(_)) => super::initializers::blank(&shape),
            (None, None) => {
                self.report(
                    &BAD_INITIALIZER,
                    name.site,
                    format!("`{}` needs a size, or initial values", self.name(name)),
                );
                return None;
            }
        };
        let cells = shape.cells().unwrap_or(initial.len() as u32);
        Some((Ty::Array(Arc::new(shape)), initial, cells))
    }

    pub(super) fn reserve(&mut self, cells: u32, span: Span) -> Option<()> {
        let total = self.state.cells.checked_add(cells).filter(|&total| total <= MAX_CELLS);
        if total.is_none() {
            self.report(&BAD_INITIALIZER, span, format!("with this, the arrays take more than {MAX_CELLS} cells"));
        }
        total.map(|total| self.state.cells = total)
    }

    fn shape(&mut self, name: Ident, dimensions: &[Dimension]) -> Option<Shape> {
        if dimensions.len() > MAX_DIMENSIONS {
            self.report(&BAD_INITIALIZER, name.site, "an array has three dimensions at most");
            return None;
        }
        match dimensions {
            [] => None,
            [Dimension::Length(length)] => self.length(length),
            [Dimension::Fields(fields, _)] => self.record(fields),
            [Dimension::Length(Length { is_in_bytes: true, span, .. }) | Dimension::Fields(_, span), ..] => {
                self.report(&BAD_INITIALIZER, *span, "only the last dimension can be packed, or have fields");
                None
            }
            [Dimension::Length(length), rest @ ..] => {
                let (outer, row) = (self.length(length), self.shape(name, rest));
                Some(Shape { items: Items::Rows(Arc::new(row?)), ..outer? })
            }
        }
    }

    fn length(&mut self, &Length { value, is_in_bytes, .. }: &Length) -> Option<Shape> {
        let Some(value) = value else { return Some(Shape { is_packed: is_in_bytes, ..Shape::default() }) };
        let count = self.size(value)?;
        Some(Shape::of_cells(if is_in_bytes { count.div_ceil(4) } else { count }, is_in_bytes))
    }

    fn size(&mut self, expr: ast::ExprId) -> Option<u32> {
        let value = self.constant(expr)?;
        let size = u32::try_from(value).ok().filter(|it| (1..=MAX_CELLS).contains(it));
        if size.is_none() {
            self.report_expr(&BAD_INITIALIZER, expr, format!("a size is from 1 to {MAX_CELLS}, and this is {value}"));
        }
        size
    }

    fn record(&mut self, written: &[ast::Field]) -> Option<Shape> {
        let names = Vec::from_iter(written.iter().map(|field| field.name.name));
        let known = self.model().layouts.get(&names).cloned();
        let (mut fields, mut offset) = (Vec::<Field>::new(), 0u32);
        for (at, field) in written.iter().enumerate() {
            let shape = match &field.length {
                Some(length) => Some(self.length(length).map(|it| Shape { is_also_cell: it.length == Some(1), ..it })?),
                None => None,
            };
            let Some(cells) = shape.as_ref().map_or(Some(1), Shape::cells) else {
                self.report(&BAD_INITIALIZER, field.name.site, format!("`.{}` needs a size", self.name(field.name)));
                return None;
            };
            let shape = shape.map(Arc::new);
            let def = self.field_def(field, known.as_ref().map(|defs| defs[at]), &shape);
            fields.push(Field { name: field.name.name, def, tag: field.tag.map(|it| it.name), offset, shape });
            offset = offset.saturating_add(cells);
        }
        self.state.model.layouts.entry(names).or_insert_with(|| fields.iter().map(|field| field.def).collect());
        (!fields.is_empty()).then(|| Shape { items: Items::Fields(fields), ..Shape::of_cells(offset, false) })
    }

    /// A field is the same at each use of its macro, and the same as its `twin` in a record with the same names.
    fn field_def(&mut self, field: &ast::Field, twin: Option<DefId>, shape: &Option<Arc<Shape>>) -> DefId {
        if let Some(&def) = self.state.fields.get(&field.name.spelled) {
            return def;
        }
        twin.into_iter().for_each(|twin| self.note_use(field.name, twin, Access::Define));
        let def = twin.unwrap_or_else(|| self.define(field.name, field.tag, DefKind::Field(shape.clone())));
        self.state.model[def].owner = None;
        self.state.fields.insert(field.name.spelled, def);
        def
    }

    pub(super) fn check_redeclaration(&mut self, ident: Ident, kind: &DefKind) {
        let Some(earlier) = self.state.scopes.look_up(ident) else { return };
        let (name, other) = (self.name(ident), &self.model()[earlier]);
        let is_built_in = self.origins.of(other.name.site).file().is_none();
        let (code, message) = match (kind, &other.kind, self.state.scopes.is_in_this_block(ident)) {
            (DefKind::Function(_), DefKind::Function(_), true) if is_built_in => {
                (&DUPLICATE_NAME, format!("`{name}` is built in; if this is meant as a call, it belongs in `main()`"))
            }
            (_, _, true) if is_built_in => (&DUPLICATE_NAME, format!("`{name}` is built in")),
            (DefKind::Constant(_, new), DefKind::Constant(_, old), true) if new == old => return,
            (DefKind::Constant(..), DefKind::Constant(..), true) => {
                (&REDEFINITION, format!("`{name}` is defined again, with another value"))
            }
            (_, _, true) => (&DUPLICATE_NAME, format!("`{name}` is declared already")),
            (_, DefKind::Function(_), _) => return,
            _ if self.body.is_prototype => return,
            _ => (
                &SHADOWED_VARIABLE,
                format!("this hides the {} `{name}`", if other.owner.is_some() { "outer" } else { "global" }),
            ),
        };
        self.report(code, ident.site, message);
        self.relate(earlier, "the other one is here");
    }

    pub(super) fn question(&mut self, Question { kind, value }: Question) {
        match kind {
            QuestionKind::StackSize => self.state.model.stack_cells = self.size(value),
            QuestionKind::If => _ = self.constant(value),
            QuestionKind::Assert => {
                if self.constant(value) == Some(0) {
                    self.report_expr(&ERROR_DIRECTIVE, value, "this assertion does not hold");
                }
            }
        }
    }
}
