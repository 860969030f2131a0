//! The contents of arrays, and the indexes that leave them.

use std::borrow::Cow;

use super::{Interpreter, Key, Value, key};
use crate::index::SymbolId;
use crate::languages::fx::hir::{Array, Def, ExprId};

/// A table with an entry for each byte is followed cell by cell, and a longer one only as a whole.
const MAX_FOLLOWED_CELLS: u32 = 256;

/// An array that is only ever indexed by its name, so that every write to it can be seen.
pub(super) struct Table<'a> {
    array: &'a Array,
    cells: Cells<'a>,
    /// The bounds of every cell.
    pub(super) bounds: Value,
}

enum Cells<'a> {
    /// Nothing changes them. Those after the last are 0.
    Fixed(Cow<'a, [i32]>),
    /// While `main` fills them, they are in the store from this key on.
    Stored(Key),
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    table: Option<SymbolId>,
    index: Value,
    /// The bounds that its type gives.
    bounds: Value,
}

impl<'a> Table<'a> {
    /// The cells of a short array that `main` fills are added to `store`.
    pub(super) fn new(array: &'a Array, is_filled_by_main: bool, store: &mut Vec<Value>) -> Self {
        if !is_filled_by_main {
            return Self::fixed(array, Cow::Borrowed(&array.items));
        }
        let mut cells = Cells::Unknown;
        if array.length <= MAX_FOLLOWED_CELLS {
            cells = Cells::Stored(store.len());
            store.extend((0..array.length as i32).map(|index| Value::constant(item(&array.items, index))));
        }
        Self { array, cells, bounds: Value::of_width(array.cell) }
    }

    fn fixed(array: &'a Array, items: Cow<'a, [i32]>) -> Self {
        Self { array, bounds: bounds(&items, array.length), cells: Cells::Fixed(items) }
    }

    /// For an array that changes while the data is coded.
    pub(super) fn set_bounds(&mut self, bounds: Value) {
        (self.cells, self.bounds) = (Cells::Unknown, bounds.bounds_only().meet(Value::of_width(self.array.cell)));
    }

    fn keys(&self) -> std::ops::Range<Key> {
        if let Cells::Stored(first) = self.cells { first..first + self.array.length as usize } else { 0..0 }
    }
}

fn item(items: &[i32], index: i32) -> i32 {
    items.get(index as usize).copied().unwrap_or(0)
}

fn bounds(items: &[i32], length: u32) -> Value {
    let all = items.iter().copied().chain((items.len() < length as usize).then_some(0));
    Value::within(all.clone().min().unwrap_or(0), all.max().unwrap_or(0))
}

impl Interpreter<'_> {
    /// Evaluates `base[index]` as far as finding the cell.
    pub(super) fn cell(&mut self, id: ExprId, [base, index_expr]: [ExprId; 2]) -> Cell {
        let (module, named) = (self.module, self.module.named(base));
        if named.is_none() {
            self.evaluate(base);
        }
        let index = self.evaluate(index_expr);
        if let Some(Def::Array(array)) = named.map(|symbol| &module[symbol])
            && let Some(excess) = index.excess(array.length as i32).filter(|_| !array.is_moved)
        {
            self.result.stray_cells.entry(id).or_insert(excess);
        }
        let table = named.filter(|&symbol| self.tables[key(symbol)].is_some());
        Cell { table, index, bounds: Value::of_width(module[id].ty.width()) }
    }

    pub(super) fn load(&mut self, Cell { table, index, bounds }: Cell) -> Value {
        let Some(table) = table.and_then(|symbol| self.tables[key(symbol)].as_ref()) else { return bounds };
        if index.min < 0 || index.max >= table.array.length as i32 {
            // A read outside the array gives 0.
            return table.bounds.join(Value::ZERO).bounds_only();
        }
        match (&table.cells, index.as_constant()) {
            (Cells::Fixed(items), Some(index)) => Value::constant(item(items, index)),
            (Cells::Stored(first), Some(index)) => self.store.get(first + index as usize).bounds_only().meet(bounds),
            (Cells::Fixed(items), None) if index.max - index.min < MAX_FOLLOWED_CELLS as i32 => {
                let picked = index.range().filter(|&at| index.allows(at)).map(|at| item(items, at));
                let (min, max) = picked.fold((i32::MAX, i32::MIN), |(min, max), it| (min.min(it), max.max(it)));
                self.steps += (index.max - index.min) as u32 / 16;
                match min <= max {
                    true if index.is_free() => Value::spanning(min, max),
                    true => Value::within(min, max),
                    false => table.bounds,
                }
            }
            _ => table.bounds,
        }
    }

    pub(super) fn store_cell(&mut self, cell: Cell, value: Value) {
        let Some(symbol) = cell.table else { return };
        self.note_write(symbol, value);
        match cell.index.as_constant() {
            Some(index) => {
                if let Some(cell) = self.cell_keys(symbol).nth(index as usize) {
                    self.store.set(cell, value);
                }
            }
            None => self.forget_cells(symbol),
        }
    }

    pub(super) fn forget_cells(&mut self, array: SymbolId) {
        let keys = self.cell_keys(array);
        self.spend(keys.len() / 4);
        keys.for_each(|cell| self.store.set(cell, Value::UNKNOWN));
    }

    fn cell_keys(&self, array: SymbolId) -> std::ops::Range<Key> {
        self.tables[key(array)].as_ref().map_or(0..0, Table::keys)
    }

    /// Fixes what `main` has left in an array that it writes to.
    pub(super) fn settle(&mut self, array: SymbolId) {
        let Some(table) = &mut self.tables[key(array)] else { return };
        let items: Option<Vec<_>> = table.keys().map(|cell| self.store.get(cell).as_constant()).collect();
        match items.filter(|items| !items.is_empty()) {
            Some(items) => *table = Table::fixed(table.array, Cow::Owned(items)),
            None => {
                let initial = bounds(&table.array.items, table.array.length);
                table.set_bounds(self.written[key(array)].map_or(initial, |written| written.join(initial)));
            }
        }
    }
}
