//! Expressions on arrays and records.

use std::sync::Arc;

use syntax::easylogic::Name;
use syntax::easylogic::ast::{ExprId, ExprKind, Ident};

use super::Checker;
use crate::diagnostics::codes::MISUSED_NAME;
use crate::languages::easylogic::codes::{ARRAY_MISMATCH, BAD_INDEX};
use crate::languages::easylogic::model::{DefKind, Facts, Ty};
use crate::languages::easylogic::shape::{Field, Shape};
use crate::text::count;
use crate::{Access, suggest};

impl Checker<'_> {
    /// A string or a list as an array of its own. A list takes the fields or rows of what it is `meant` for.
    pub(super) fn literal(&mut self, id: ExprId, meant: Option<&Shape>) -> Facts {
        let mut shape =
            meant.cloned().unwrap_or_else(|| Shape { is_packed: self.is_packed_literal(id), ..Shape::default() });
        let reserved = self.reserve(shape.cells().unwrap_or(0), self.unit[id].span);
        let Some(mut cells) = reserved.and_then(|()| self.initial_cells(&mut shape, id)) else {
            return Facts::default();
        };
        cells.resize(shape.cells().map_or(cells.len(), |it| it as usize), 0);
        self.state.model.literals.insert(id, cells);
        Facts { ty: Ty::Array(Arc::new(shape)), ..Facts::default() }
    }

    /// Checks a value that goes to an array of this shape, if it goes to one.
    pub(super) fn value_for(&mut self, shape: Option<&Shape>, value: ExprId) {
        match shape.filter(|it| it.is_record() || it.row().is_some()) {
            Some(shape) if matches!(self.unit[value].kind, ExprKind::List { .. }) => {
                let facts = self.literal(value, Some(shape));
                self.record_facts(value, facts);
            }
            _ => self.expression(value),
        }
    }

    /// The shape of what is being indexed.
    fn container(&mut self, id: ExprId, access: Access) -> Option<Arc<Shape>> {
        self.accessed(id, access);
        match &self.facts(id).ty {
            Ty::Unknown => return None,
            Ty::Array(shape) if self.facts(id).is_place => return Some(shape.clone()),
            _ => self.report_expr(&BAD_INDEX, id, "this is not an array variable, so it has no cells or fields"),
        };
        None
    }

    pub(super) fn index(&mut self, [array, index]: [ExprId; 2], is_byte: bool, access: Access) -> Option<Facts> {
        let shape = self.container(array, access);
        self.number(index);
        let (shape, def) = (shape?, self.facts(array).def);
        let refusal = match shape.row() {
            Some(_) if is_byte => Some("this is an array of rows, so it takes `[ ]`"),
            _ => (shape.is_record() && !is_byte).then_some("a record is indexed by its fields, and not by number"),
        };
        if let Some(message) = refusal {
            self.report_expr(&BAD_INDEX, index, message);
            return None;
        }
        let limit = shape.length.map(|length| i64::from(length) * if is_byte { 4 } else { 1 });
        if let Some((value, limit)) =
            self.facts(index).constant.zip(limit).filter(|&(value, limit)| !(0..limit).contains(&value.into()))
        {
            let unit = if is_byte {
                "bytes"
            } else if shape.row().is_some() {
                "rows"
            } else {
                "cells"
            };
            let advice = if shape.is_packed && !is_byte && i64::from(value) < 4 * limit {
                "; `{ }` indexes its bytes"
            } else {
                ""
            };
            let message = format!("index {value} is outside the array, which has {unit} 0 to {}{advice}", limit - 1);
            self.report_expr(&BAD_INDEX, index, message);
        }
        if let Some(variable) = self.state.model.variable_mut(def?).filter(|_| shape.row().is_none()) {
            variable.is_indexed_by_byte |= is_byte;
            variable.is_indexed_by_cell |= !is_byte;
        }
        let ty = shape.row().cloned().map_or(Ty::Cell, Ty::Array);
        Some(Facts { ty, ..self.facts(array).clone() })
    }

    pub(super) fn field(&mut self, record: ExprId, name: Ident, access: Access) -> Option<Facts> {
        let shape = self.container(record, access)?;
        let field = self.find_field(&shape, name, access)?;
        Some(Facts {
            ty: field.shape.clone().map_or(Ty::Cell, Ty::Array),
            tag: field.tag,
            ..self.facts(record).clone()
        })
    }

    fn find_field<'s>(&mut self, shape: &'s Arc<Shape>, name: Ident, access: Access) -> Option<&'s Field> {
        self.state.model.field_sites.push((name.site, shape.clone()));
        let (field, text, names) = (shape.field(name.name), self.name(name), &self.unit.names);
        match field {
            Some(field) => self.note_use(name, field.def, access),
            None if name.name == Name::MISSING => {}
            None if shape.is_record() => {
                let nearest = suggest::nearest(text, shape.fields().iter().map(|field| &names[field.name]));
                self.report_name(&BAD_INDEX, name, format!("the record has no field `{text}`"), nearest);
            }
            None => {
                self.report_name(&BAD_INDEX, name, format!("the array is no record, so it has no field `{text}`"), None)
            }
        }
        field
    }

    pub(super) fn size_of(&mut self, name: Ident, steps: &[Option<Ident>]) -> Option<Facts> {
        let def = self.resolve(name, Access::Read)?;
        let DefKind::Variable(variable) = &self.model()[def].kind else {
            self.report_name(
                &MISUSED_NAME,
                name,
                format!("`{}` is not a variable, so it has no size", self.name(name)),
                None,
            );
            return None;
        };
        let mut shape = match &variable.ty {
            Ty::Unknown => return None,
            ty => ty.shape().cloned(),
        };
        for &step in steps {
            let Some(outer) = shape else {
                self.report_name(
                    &BAD_INDEX,
                    name,
                    format!("`{}` has fewer dimensions than this", self.name(name)),
                    None,
                );
                return None;
            };
            shape = match step {
                Some(field) => self.find_field(&outer, field, Access::Read)?.shape.clone(),
                None => outer.row().cloned(),
            };
        }
        let cells = shape.map_or(1, |shape| shape.length.unwrap_or(0));
        Some(Facts { def: Some(def), ..Facts::number(Some(cells as i32), None) })
    }

    fn both_shapes(&self, pair: [ExprId; 2]) -> Option<[Arc<Shape>; 2]> {
        let [one, other] = pair.map(|expr| self.facts(expr).ty.shape().cloned());
        Some([one?, other?]).filter(|shapes| !shapes.iter().all(|it| it.is_also_cell))
    }

    pub(super) fn compares_arrays(&mut self, id: ExprId, operands: [ExprId; 2]) -> bool {
        let Some([left, right]) = self.both_shapes(operands) else { return false };
        if left.cells().is_none() || left.cells() != right.cells() {
            self.report_expr(&ARRAY_MISMATCH, id, "arrays can be compared only if they have the same, known size");
        }
        true
    }

    pub(super) fn choice_of_arrays(&mut self, arms: [ExprId; 2]) -> Option<Facts> {
        let [one, other] = self.both_shapes(arms)?;
        let is_flat = |shape: &Shape| shape.row().is_none() && !shape.is_record();
        if !(is_flat(&one) && is_flat(&other) || one.is_same_as(&other)) {
            self.report_expr(&ARRAY_MISMATCH, arms[1], "this array has another shape than the one before the `:`");
        }
        let length = one.length.zip(other.length).map(|(one, other)| one.max(other));
        let shape = Shape { length, is_also_cell: false, ..Shape::clone(&one) };
        Some(Facts { ty: Ty::Array(Arc::new(shape)), ..Facts::default() })
    }

    pub(super) fn check_copy(&mut self, target: &Shape, value: ExprId) {
        let message = match &self.facts(value).ty {
            Ty::Unknown => return,
            Ty::Cell => "this is a number, and cannot be assigned to a whole array".to_owned(),
            Ty::Array(source) => match (source.cells(), target.cells()) {
                (None, _) => "an array can be copied only if its size is known".to_owned(),
                _ if target.is_record() && !target.has_layout_of(source) => {
                    "this has other fields than the record".to_owned()
                }
                _ if target.row().or(source.row()).is_some() && !target.is_same_as(source) => {
                    "this has other rows than the array that it is assigned to".to_owned()
                }
                (Some(needed), Some(room)) if needed > room => {
                    format!("this takes {}, but there is room for {room}", count(needed, "cell"))
                }
                _ => return,
            },
        };
        self.report_expr(&ARRAY_MISMATCH, value, message);
    }
}
