//! From the resolved file to the IR.
//!
//! Everything is numbered in the order in which the chosen entry points come to need it. So the
//! program for `main` alone stays the same, sites included, whatever happens to other functions.

mod body;
pub(super) mod debug;

use rustc_hash::FxHashMap;
use syntax::TextRange;
use vm::fx::{self, Entry, Script};
use vm::ir::{self, ArrayId, Initial, Site};

use super::hir::{Array, Context, Def, ExprId, FunctionId, Module};
use super::role::EntryPoint;
use crate::index::SymbolId;

/// What a [`Site`] stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Origin {
    pub(super) range: TextRange,
    pub(super) expr: Option<ExprId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Lowered {
    pub(super) script: Script,
    pub(super) origins: Vec<Origin>,
    /// Whether something with an error was left out, so that a run of it proves nothing.
    pub(super) is_partial: bool,
    /// The globals and functions that it uses.
    pub(super) symbols: Vec<SymbolId>,
}

impl Lowered {
    pub(super) fn origin(&self, site: Site) -> Origin {
        self.origins[site.0 as usize]
    }
}

pub(super) fn whole(module: &Module) -> Lowered {
    Lowerer::whole(module).lowered
}

pub(super) fn main_only(module: &Module) -> Option<Lowered> {
    let mut lowerer = Lowerer::new(module);
    lowerer.add_entries(&[(Entry::Main, module.entry(Entry::Main)?)]);
    Some(lowerer.lowered)
}

struct Lowerer<'a> {
    module: &'a Module,
    lowered: Lowered,
    globals: FxHashMap<SymbolId, u32>,
    arrays: FxHashMap<SymbolId, ArrayId>,
    contexts: FxHashMap<SymbolId, i32>,
    /// The functions to lower, each with the number of arguments that it takes.
    functions: Vec<(FunctionId, usize)>,
}

impl<'a> Lowerer<'a> {
    fn new(module: &'a Module) -> Self {
        let (script, origins, symbols, globals, arrays, contexts, functions) = Default::default();
        Self {
            module,
            lowered: Lowered { script, origins, is_partial: false, symbols },
            globals,
            arrays,
            contexts,
            functions,
        }
    }

    fn whole(module: &'a Module) -> Self {
        let mut lowerer = Self::new(module);
        // Even an array that nothing uses takes memory in fxv.
        for (symbol, _) in module.index.iter() {
            lowerer.array(symbol);
        }
        lowerer.add_entries(&module.entries);
        lowerer
    }

    fn add_entries(&mut self, entries: &[(Entry, FunctionId)]) {
        for &(entry, function) in entries {
            let id = self.function(function, EntryPoint::of(entry).parameters.len());
            self.lowered.script.entries.push((entry, id));
        }
        self.lower_pending_functions();
    }

    fn lower_pending_functions(&mut self) {
        while let Some(&(function, arity)) = self.functions.get(self.lowered.script.program.functions.len()) {
            let lowered = body::function(self, function, arity);
            self.lowered.script.program.functions.push(lowered);
        }
    }

    fn site(&mut self, range: TextRange, expr: Option<ExprId>) -> Site {
        self.lowered.origins.push(Origin { range, expr });
        Site(self.lowered.origins.len() as u32 - 1)
    }

    /// An entry point with too few parameters gets a copy of its own that ignores the first arguments.
    fn function(&mut self, function: FunctionId, arity: usize) -> ir::FunctionId {
        let key = (function, arity.max(self.module[function].parameters));
        let id = self.functions.iter().position(|it| *it == key).unwrap_or_else(|| {
            self.lowered.symbols.push(self.module[function].symbol);
            self.functions.push(key);
            self.functions.len() - 1
        });
        ir::FunctionId(id as u32)
    }

    /// The variable of a scalar, of a context's value, or of an array's name if that is ever changed.
    fn global(&mut self, symbol: SymbolId) -> ir::Variable {
        if !self.globals.contains_key(&symbol) {
            let initial = match &self.module[symbol] {
                Def::Scalar { initial, .. } => Initial::Number(*initial),
                Def::Context(Context::Dictionary { words, .. }) => Initial::Number(words.declared()),
                _ => self.array(symbol).map_or(Initial::Number(0), Initial::Address),
            };
            let globals = &mut self.lowered.script.program.globals;
            self.globals.insert(symbol, globals.len() as u32);
            globals.push(ir::Global { name: self.module.name(symbol).into(), initial });
            self.lowered.symbols.push(symbol);
        }
        ir::Variable::Global(self.globals[&symbol])
    }

    fn array(&mut self, symbol: SymbolId) -> Option<ArrayId> {
        let Def::Array(array @ Array { cell, items, .. }) = &self.module[symbol] else { return None };
        if !self.arrays.contains_key(&symbol) {
            let data = items.iter().flat_map(|item| item.to_le_bytes().into_iter().take(cell.bytes() as usize));
            let range = self.module.index[symbol].definition?.name;
            let id = self.add_array(self.module.name(symbol).into(), range, array.bytes(), data.collect());
            self.arrays.insert(symbol, id);
            self.lowered.symbols.push(symbol);
        }
        Some(self.arrays[&symbol])
    }

    fn add_array(&mut self, name: String, range: TextRange, bytes: u64, data: Vec<u8>) -> ArrayId {
        let site = self.site(range, None);
        let arrays = &mut self.lowered.script.program.arrays;
        arrays.push(ir::Array { name, site, bytes, data });
        ArrayId(arrays.len() as u32 - 1)
    }

    fn context(&mut self, symbol: SymbolId) -> Option<i32> {
        let Def::Context(context) = &self.module[symbol] else { return None };
        if !self.contexts.contains_key(&symbol) {
            let lowered = match *context {
                Context::Distance { closes_only, pairs } => {
                    fx::Context::Distance { closes_only, pairs: self.array(pairs)? }
                }
                Context::Column { limit, largest_first, newline } => {
                    fx::Context::Column { limit, largest_first, newline }
                }
                Context::Table { marks, cells } => {
                    fx::Context::Table { marks: self.array(marks)?, cells: self.array(cells)? }
                }
                Context::Record => fx::Context::Record,
                Context::Dictionary { ref words, buffer } => {
                    fx::Context::Dictionary { words: words.clone(), buffer: self.array(buffer)? }
                }
            };
            self.contexts.insert(symbol, self.lowered.script.contexts.len() as i32);
            self.lowered.script.contexts.push(lowered);
        }
        Some(self.contexts[&symbol])
    }
}
