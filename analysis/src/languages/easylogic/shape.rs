//! The shapes of arrays.
//!
//! An array of rows starts with a cell for each row, which holds the distance from that cell to the
//! row. So rows can differ in length, and a function can index an array whose size it does not know.

use std::sync::Arc;

use syntax::easylogic::Name;

use super::model::DefId;

#[derive(Debug, Clone, Default)]
pub(super) struct Shape {
    /// In cells, or in rows. Unknown for a parameter without a size, and for rows that differ.
    pub(super) length: Option<u32>,
    pub(super) is_packed: bool,
    pub(super) items: Items,
    /// Pawn takes a field of one cell for a number, even if it is declared as an array.
    pub(super) is_also_cell: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) enum Items {
    #[default]
    Cells,
    Rows(Arc<Shape>),
    Fields(Vec<Field>),
}

#[derive(Debug, Clone)]
pub(super) struct Field {
    pub(super) name: Name,
    pub(super) def: DefId,
    pub(super) tag: Option<Name>,
    pub(super) offset: u32,
    pub(super) shape: Option<Arc<Shape>>,
}

impl Shape {
    pub(super) fn of_cells(length: u32, is_packed: bool) -> Self {
        Self { length: Some(length), is_packed, ..Self::default() }
    }

    pub(super) fn row(&self) -> Option<&Arc<Shape>> {
        if let Items::Rows(row) = &self.items { Some(row) } else { None }
    }

    pub(super) fn fields(&self) -> &[Field] {
        if let Items::Fields(fields) = &self.items { fields } else { &[] }
    }

    pub(super) fn is_record(&self) -> bool {
        matches!(self.items, Items::Fields(_))
    }

    pub(super) fn field(&self, name: Name) -> Option<&Field> {
        self.fields().iter().find(|field| field.name == name)
    }

    /// How many cells the array takes, if that is known. The count saturates.
    pub(super) fn cells(&self) -> Option<u32> {
        let each = self.row().map_or(Some(0), |row| row.cells())?;
        Some(self.length?.saturating_mul(each.saturating_add(1)))
    }

    pub(super) fn dimensions(&self) -> usize {
        1 + self.row().map_or(0, |row| row.dimensions())
    }

    pub(super) fn has_layout_of(&self, other: &Self) -> bool {
        let layout = |field: &Field| (field.name, field.offset);
        self.length == other.length && self.fields().iter().map(layout).eq(other.fields().iter().map(layout))
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        let rows_agree = match (self.row(), other.row()) {
            (Some(one), Some(other)) => one.is_same_as(other),
            (one, other) => one.is_none() && other.is_none(),
        };
        rows_agree && self.has_layout_of(other)
    }
}
