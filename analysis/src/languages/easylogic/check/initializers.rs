//! Turns strings and lists into cells. `None` is the result of a mistake that has been reported.

use std::sync::Arc;

use syntax::TextEdit;
use syntax::easylogic::ast::{ExprId, ExprKind};
use syntax::easylogic::{Span, literal};

use super::Checker;
use crate::languages::easylogic::codes::{BAD_INITIALIZER, BRACED_ROWS};
use crate::languages::easylogic::shape::{Items, Shape};
use crate::text::{self, count};

/// The first cells of an array without initial values, which has only to say where its rows are.
pub(super) fn blank(shape: &Shape) -> Vec<i32> {
    let Some(row) = shape.row() else { return Vec::new() };
    with_rows(vec![blank(row); shape.length.unwrap_or(0) as usize], row.cells())
}

fn with_rows(rows: Vec<Vec<i32>>, row_cells: Option<u32>) -> Vec<i32> {
    let mut cells = vec![0; rows.len()];
    for (at, mut row) in rows.into_iter().enumerate() {
        cells[at] = (cells.len() - at) as i32;
        row.resize(row_cells.map_or(row.len(), |it| it as usize), 0);
        cells.append(&mut row);
    }
    cells
}

fn pack(bytes: &[i32]) -> Vec<i32> {
    let cell =
        |four: &[i32]| four.iter().zip([24, 16, 8, 0]).fold(0, |cell, (byte, shift)| cell | (byte & 0xff) << shift);
    bytes.chunks(4).map(cell).collect()
}

impl Checker<'_> {
    /// The first cells of an array of this shape. It fills in the sizes that the shape leaves open.
    pub(super) fn initial_cells(&mut self, shape: &mut Shape, value: ExprId) -> Option<Vec<i32>> {
        self.fill(shape, value, false)
    }

    /// `ignores_braces` reads a list in braces as cells.
    fn fill(&mut self, shape: &mut Shape, value: ExprId, ignores_braces: bool) -> Option<Vec<i32>> {
        let cells = match (&self.unit[value].kind, &shape.items) {
            (ExprKind::Missing, _) => return None,
            (&ExprKind::List { ref items, is_packed, continues: false }, Items::Rows(_)) => {
                if is_packed && !ignores_braces {
                    self.report_braced_rows(value);
                }
                return self.rows(shape, value, items, is_packed);
            }
            (_, Items::Rows(_)) => {
                return self.refuse(value, "expected a list of rows, as in `[[1, 2], [3, 4]]`".into());
            }
            (ExprKind::List { items, is_packed: false, continues: false }, Items::Fields(_)) => {
                self.fields(shape, items)?
            }
            (ExprKind::String(pieces), _) => self.string(pieces),
            (&ExprKind::List { ref items, is_packed, continues }, _) => {
                self.list(items, is_packed && !ignores_braces, shape.length.filter(|_| continues))?
            }
            _ => vec![self.constant(value)?],
        };
        let (needed, length) = (cells.len() as u32, *shape.length.get_or_insert(cells.len() as u32));
        if length == 0 {
            return self.refuse(value, "an array without a size needs at least one value".into());
        }
        if needed > length {
            let what =
                if matches!(self.unit[value].kind, ExprKind::String(_)) { "with its terminator, this" } else { "this" };
            let message = format!("{what} takes {}, but there is room for {length}", count(needed, "cell"));
            return self.refuse(value, message);
        }
        Some(cells)
    }

    fn refuse<T>(&mut self, value: ExprId, message: String) -> Option<T> {
        self.report_expr(&BAD_INITIALIZER, value, message);
        None
    }

    fn string(&self, pieces: &[Span]) -> Vec<i32> {
        let pieces = Vec::from_iter(pieces.iter().map(|&piece| self.origins.bytes(self.db, piece)));
        let codes =
            Vec::from_iter(pieces.iter().flat_map(|piece| literal::string(piece)).chain([0]).map(|it| it as i32));
        if literal::is_packed(&pieces[0]) { pack(&codes) } else { codes }
    }

    /// Evaluates a list. If `cells` is given, the last step is repeated until it has that many cells.
    fn list(&mut self, items: &[ExprId], is_packed: bool, cells: Option<u32>) -> Option<Vec<i32>> {
        let mut item = |&item: &ExprId| match self.constant(item)? {
            value if is_packed && !(-128..256).contains(&value) => {
                self.refuse(item, format!("{value} does not fit a byte"))
            }
            value => Some(value),
        };
        // Every item is looked at, even after a mistake.
        let mut values: Vec<i32> = Vec::from_iter(items.iter().map(&mut item)).into_iter().collect::<Option<_>>()?;
        let step = if let [.., before, last] = values[..] { last.wrapping_sub(before) } else { 0 };
        let wanted = cells.unwrap_or(0) as usize * if is_packed { 4 } else { 1 };
        while let Some(&last) = values.last().filter(|_| values.len() < wanted) {
            values.push(last.wrapping_add(step));
        }
        Some(if is_packed { pack(&values) } else { values })
    }

    fn fields(&mut self, shape: &Shape, items: &[ExprId]) -> Option<Vec<i32>> {
        if let Some(&extra) = items.get(shape.fields().len()) {
            return self.refuse(extra, format!("the record has only {}", count(shape.fields().len(), "field")));
        }
        let mut cells = Vec::new();
        for (field, &item) in shape.fields().iter().zip(items) {
            cells.resize(field.offset as usize, 0);
            match field.shape.as_deref() {
                Some(shape) => cells.extend(self.fill(&mut shape.clone(), item, false)?),
                None => cells.push(self.constant(item)?),
            }
        }
        Some(cells)
    }

    fn rows(&mut self, shape: &mut Shape, list: ExprId, items: &[ExprId], has_braces: bool) -> Option<Vec<i32>> {
        let (declared, given) = (Shape::clone(shape.row()?), items.len() as u32);
        if shape.length.is_none() {
            self.reserve(declared.cells().unwrap_or(0).saturating_mul(given), self.unit[list].span)?;
        }
        let length = *shape.length.get_or_insert(given.max(1));
        if length != given {
            return self.refuse(list, format!("the array has {}, but this gives {given}", count(length, "row")));
        }
        let mut row = |&item: &ExprId| {
            let mut shape = declared.clone();
            let is_of_cells = has_braces && !shape.is_packed;
            shape.is_packed |= self.is_packed_literal(item) && !matches!(self.unit[item].kind, ExprKind::List { .. });
            self.fill(&mut shape, item, is_of_cells).map(|cells| (shape, cells))
        };
        let (shapes, mut rows): (Vec<_>, Vec<_>) =
            Vec::from_iter(items.iter().map(&mut row)).into_iter().collect::<Option<_>>()?;
        for (shape, row) in shapes.iter().zip(&mut rows) {
            row.resize(shape.cells().map_or(row.len(), |it| it as usize), 0);
        }
        shape.items = Items::Rows(Arc::new(shapes.into_iter().reduce(common)?));
        Some(with_rows(rows, None))
    }

    pub(super) fn is_packed_literal(&self, value: ExprId) -> bool {
        match &self.unit[value].kind {
            ExprKind::String(pieces) => literal::is_packed(self.origins.text(self.db, pieces[0]).as_bytes()),
            kind => matches!(kind, ExprKind::List { is_packed: true, .. }),
        }
    }

    fn report_braced_rows(&mut self, list: ExprId) {
        let (unit, mut lists, mut edits) = (self.unit, vec![list], Vec::new());
        while let Some(list) = lists.pop() {
            let (text, start) =
                (self.origins.text(self.db, unit[list].span), usize::from(unit[list].span.range.start()));
            if text.starts_with('{') && text.ends_with('}') {
                let ends = [(start, "["), (start + text.len() - 1, "]")];
                edits.extend(ends.map(|(at, bracket)| TextEdit::replace(text::range(at, at + 1), bracket)));
                lists.extend(unit[list].kind.operands());
            }
        }
        let diagnostic = self.report_expr(&BRACED_ROWS, list, "Pawn 4.0 takes rows in `[ ]` only; braces pack bytes");
        if !edits.is_empty() {
            diagnostic.offer("Write brackets", edits);
        }
    }
}

/// What holds for both of two rows.
fn common(one: Shape, other: Shape) -> Shape {
    let items = match one.row().zip(other.row()) {
        Some((a, b)) => Items::Rows(Arc::new(common(Shape::clone(a), Shape::clone(b)))),
        None => one.items,
    };
    Shape { length: one.length.filter(|_| one.length == other.length), items, ..one }
}
