//! The five context types: global values with hidden state behind them.

mod column;
mod dictionary;
mod distance;
mod record;
mod table;

use std::sync::Arc;

pub use self::dictionary::{Dictionary, DictionaryError};
use crate::Cause;
use crate::engine::ir::ArrayId;
use crate::engine::memory::Memory;

/// A declaration. Its arrays are read anew at each feed, so later writes to them are seen.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Context {
    Distance { closes_only: bool, pairs: ArrayId },
    Column { limit: i32, largest_first: u8, newline: u8 },
    Table { marks: ArrayId, cells: ArrayId },
    Record,
    Dictionary { words: Arc<Dictionary>, buffer: ArrayId },
}

impl Context {
    /// Those that a feed may read or write.
    pub(super) fn arrays(&self) -> Vec<ArrayId> {
        match *self {
            Self::Distance { pairs, .. } => vec![pairs],
            Self::Table { marks, cells } => vec![marks, cells],
            Self::Dictionary { buffer, .. } => vec![buffer],
            Self::Column { .. } | Self::Record => Vec::new(),
        }
    }
}

/// A context's hidden state, for a debugger.
#[derive(Debug, Clone)]
pub enum ContextView {
    /// Each open bracket with its distance, the innermost last.
    Distance(Vec<(u8, i32)>),
    /// The current row comes first.
    Column([Vec<u8>; 4]),
    /// A row is the positions at which its cells start. The current one comes first.
    Table {
        is_active: bool,
        rows: [Vec<i32>; 4],
    },
    /// Each candidate is a length with its votes.
    Record {
        length: i32,
        candidates: [(i32, i32); 2],
    },
    Dictionary {
        words: i32,
    },
}

pub(super) enum ContextState {
    Distance(distance::Distance, ArrayId),
    Column(Box<column::Column>),
    Table(Box<table::Table>, ArrayId, ArrayId),
    Record(Box<record::Record>),
    Dictionary(Arc<Dictionary>, ArrayId),
}

impl ContextState {
    pub(super) fn new(context: &Context) -> Self {
        match *context {
            Context::Distance { closes_only, pairs } => Self::Distance(distance::Distance::new(closes_only), pairs),
            Context::Column { limit, largest_first, newline } => {
                Self::Column(Box::new(column::Column::new(limit, largest_first, newline)))
            }
            Context::Table { marks, cells } => Self::Table(Box::default(), marks, cells),
            Context::Record => Self::Record(Box::new(record::Record::new())),
            Context::Dictionary { ref words, buffer } => Self::Dictionary(words.clone(), buffer),
        }
    }

    /// `position` is the number of whole bytes coded in the current block.
    pub(super) fn feed(&mut self, value: i32, position: i32, memory: &mut Memory) -> Result<i32, Cause> {
        match self {
            Self::Distance(it, pairs) => Ok(it.feed(value, memory.array(*pairs))),
            Self::Column(it) => Ok(it.feed(value as u8)),
            Self::Table(it, marks, cells) => Ok(it.feed(value, position, memory.array(*marks), memory.array(*cells))),
            Self::Record(it) => match u8::try_from(value) {
                Ok(byte) => Ok(it.feed(byte)),
                Err(_) => Err(Cause::error(format!("a `record` takes a byte, but is fed {value}"))),
            },
            Self::Dictionary(it, buffer) => it.perform(value, memory.array_mut(*buffer)),
        }
    }

    pub(super) fn view(&self) -> ContextView {
        match self {
            Self::Distance(distance, _) => distance.view(),
            Self::Column(column) => column.view(),
            Self::Table(table, ..) => table.view(),
            Self::Record(record) => record.view(),
            Self::Dictionary(words, _) => ContextView::Dictionary { words: words.declared() },
        }
    }

    /// The array that a feed may write to.
    pub(super) fn buffer(&self) -> Option<ArrayId> {
        if let Self::Dictionary(_, buffer) = self { Some(*buffer) } else { None }
    }

    pub(super) fn reset(&mut self) {
        match self {
            Self::Distance(it, _) => it.reset(),
            Self::Table(it, ..) => **it = table::Table::default(),
            Self::Record(it) => it.reset(),
            Self::Column(_) | Self::Dictionary(..) => {}
        }
    }
}
