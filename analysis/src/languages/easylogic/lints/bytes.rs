//! Cells where bytes are meant.

use rustc_hash::FxHashSet;
use syntax::TextEdit;
use syntax::easylogic::ast::{ExprId, ExprKind, Storage};
use syntax::easylogic::{Name, Span, SyntaxKind};

use super::Linter;
use crate::languages::easylogic::codes::{BUFFER_OVERRUN, CELLS_FOR_BYTES, UNKNOWN_SIZE};
use crate::languages::easylogic::model::Function;
use crate::text::{self, count};

impl Linter<'_> {
    /// The `sizeof` of `array` that `size` is, give or take a constant.
    fn size_of(&self, array: ExprId, size: ExprId) -> Option<ExprId> {
        let size = self.unit.bare(size);
        match (&self.unit[size].kind, &self.unit[self.unit.bare(array)].kind) {
            (&ExprKind::Binary(SyntaxKind::Plus | SyntaxKind::Minus, [left, _]), _) => self.size_of(array, left),
            (ExprKind::SizeOf(_, steps), kind) => {
                let field = if let ExprKind::Field(_, name) = kind { Some(name.name) } else { None };
                let length = self.model[array].ty.shape()?.length?;
                let is_same = self.model[size].def == self.model[array].def
                    && steps.last().copied().flatten().map(|it| it.name) == field
                    && self.model[size].constant == Some(length as i32);
                is_same.then_some(size)
            }
            _ => None,
        }
    }

    fn report_size_in_cells(&mut self, size: ExprId, counter: &str) {
        let (span, cells) = (self.span(size), self.model[size].constant.unwrap_or(0));
        let message = format!(
            "this is {}, but {counter} counts bytes, of which there are {}",
            count(cells, "cell"),
            4 * i64::from(cells)
        );
        self.reports
            .report(&CELLS_FOR_BYTES, span, message)
            .offer("Multiply by 4", [TextEdit::insert(span.range.end(), " * 4")]);
    }

    pub(super) fn buffer_sizes(&mut self, function: &Function, bound: &[Option<ExprId>]) {
        let name = |at: usize| &self.unit.names[self.model[function.parameters[at]].name.name];
        let given = Vec::from_iter(bound.iter().enumerate().filter_map(|(at, argument)| Some((at, (*argument)?))));
        let callee = format!("`{}`", &self.unit.names[self.unit[function.heading()].name.name]);
        for &(at, array) in &given {
            let (Some(shape), Some(parameter)) =
                (self.model[array].ty.shape(), self.model[function.parameters[at]].variable())
            else {
                continue;
            };
            // The device's declarations name each size after its buffer.
            let is_its_size = |size: usize| match function.native {
                Some(_) => {
                    matches!((name(at), name(size)), ("buf" | "out", "size"))
                        || name(size).strip_suffix("Size") == Some(name(at))
                }
                None => {
                    parameter.is_indexed_by_byte
                        && !parameter.is_indexed_by_cell
                        && !name(size).to_lowercase().contains("cell")
                }
            };
            for &(_, size) in Vec::from_iter(given.iter().filter(|&&(position, _)| is_its_size(position))) {
                let amounts = self.model[size].constant.zip(shape.length).filter(|_| function.native.is_some());
                let is_only_of_cells = self.model.variable_of(array).is_some_and(|it| !it.is_indexed_by_byte);
                match (self.size_of(array, size), amounts.map(|(bytes, cells)| (i64::from(bytes), i64::from(cells)))) {
                    (Some(size), _) => self.report_size_in_cells(size, &callee),
                    (_, Some((bytes, cells))) if bytes > 4 * cells => {
                        let message = format!("this is {bytes} bytes, but `{}` has {}", self.text(array), 4 * cells);
                        self.reports.report(&BUFFER_OVERRUN, self.span(size), message);
                    }
                    (_, Some((bytes, cells)))
                        if bytes == cells
                            && cells > 1
                            && !shape.is_packed
                            && is_only_of_cells
                            && self.is_filled_by_cell(array) =>
                    {
                        let message = format!(
                            "{callee} takes four bytes from each cell of this; declare it with `{{ }}` for one value a byte"
                        );
                        self.reports.report(&CELLS_FOR_BYTES, self.span(array), message);
                    }
                    _ => {}
                }
            }
        }
    }

    fn is_filled_by_cell(&self, array: ExprId) -> bool {
        self.model.variable_of(array).is_some_and(|variable| {
            let is_list_of_cells = |it: ExprId| matches!(self.unit[it].kind, ExprKind::List { is_packed: false, .. });
            variable.is_indexed_by_cell || self.unit[variable.id].value.is_some_and(is_list_of_cells)
        })
    }

    /// Looks at how a loop's counter is used as an index, within `span`.
    pub(super) fn counted_loop(&mut self, condition: ExprId, span: Span) {
        let ExprKind::Binary(SyntaxKind::Less, [counter, limit]) = self.unit[self.unit.bare(condition)].kind else {
            return;
        };
        let is_counter = |expr: ExprId| {
            matches!(self.unit[expr].kind, ExprKind::Name(_)) && self.model[expr].def == self.model[counter].def
        };
        let Some(turns) = self.model[limit].constant.filter(|_| is_counter(counter)).map(i64::from) else { return };
        let within =
            (condition.0..self.unit.exprs.len() as u32).map(ExprId).take_while(|&it| span.contains(self.span(it)));
        let indexed = Vec::from_iter(within.filter_map(|id| match self.unit[id].kind {
            ExprKind::Index { operands: [array, index], is_byte } if is_counter(index) => Some((id, array, is_byte)),
            _ => None,
        }));
        for (id, array, is_byte) in indexed {
            let cells = self.model[array].ty.shape().filter(|it| it.is_packed).and_then(|it| it.length).map(i64::from);
            match self.size_of(array, limit) {
                Some(size) if is_byte => self.report_size_in_cells(size, "the loop's `{ }`"),
                _ if !is_byte && cells.is_some_and(|cells| cells < turns && turns <= 4 * cells) => {
                    self.report_cell_index(id, format!("the loop counts {turns} bytes, but `[ ]` takes whole cells"));
                }
                _ => {}
            }
        }
    }

    /// Whether it is a `[ ]` cell of a packed array.
    pub(super) fn is_packed_cell(&self, expr: ExprId) -> bool {
        let ExprKind::Index { operands: [array, _], is_byte: false } = self.unit[expr].kind else { return false };
        self.model[array].ty.shape().is_some_and(|shape| shape.is_packed)
    }

    pub(super) fn character_in_cell(&mut self, [left, right]: [ExprId; 2]) {
        for (cell, other) in [(left, right), (right, left)] {
            if self.is_packed_cell(cell) && self.model[other].constant.is_some() && self.text(other).starts_with('\'') {
                self.report_character_in_cell(cell);
            }
        }
    }

    pub(super) fn report_character_in_cell(&mut self, cell: ExprId) {
        self.report_cell_index(cell, "this cell holds four characters; `{ }` takes one".into());
    }

    fn report_cell_index(&mut self, cell: ExprId, message: String) {
        let ExprKind::Index { operands: [array, index], .. } = self.unit[cell].kind else { return };
        let (span, opener) = (self.span(cell), self.operator_between(array, index, SyntaxKind::LBracket));
        let (opener, end) = (opener.filter(|_| self.text(cell).ends_with(']')), usize::from(span.range.end()));
        let diagnostic = self.reports.report(&CELLS_FOR_BYTES, span, message);
        if let Some(opener) = opener {
            diagnostic.offer(
                "Index by byte",
                [TextEdit::replace(opener, "{"), TextEdit::replace(text::range(end - 1, end), "}")],
            );
        }
    }

    pub(super) fn unknown_sizes(&mut self) {
        let is_parameter = |it: &&syntax::easylogic::ast::Variable| it.storage == Storage::Parameter;
        let defaults = FxHashSet::from_iter(self.unit.variables.iter().filter(is_parameter).filter_map(|it| it.value));
        for (id, expr) in (0..).map(ExprId).zip(&self.unit.exprs) {
            if let ExprKind::SizeOf(name, _) = expr.kind
                && self.model[id].constant == Some(0)
                && name.name != Name::MISSING
                && !defaults.contains(&id)
            {
                self.reports.report(&UNKNOWN_SIZE, expr.span, "this is 0, since the size is not known here");
            }
        }
    }
}
