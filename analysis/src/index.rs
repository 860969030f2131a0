//! The symbol index: what a language tells the shared editor features about its names.

use syntax::{TextRange, TextSize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SymbolId(pub(crate) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Function,
    Variable,
    Array,
    Parameter,
    Constant,
    /// A variable with hidden state, or a section of a project.
    Object,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) kind: SymbolKind,
    /// `None` for a built-in.
    pub(crate) definition: Option<Definition>,
    /// Where its name means it, unless a later symbol of that name is in scope too.
    pub(crate) scope: TextRange,
    pub(crate) container: Option<SymbolId>,
    /// Whether the language depends on its name, as it does on an entry point's.
    pub(crate) has_fixed_name: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Definition {
    pub(crate) name: TextRange,
    pub(crate) whole: TextRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Define,
    Read,
    Write,
    Call,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reference {
    pub(crate) range: TextRange,
    pub(crate) symbol: SymbolId,
    pub(crate) access: Access,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct SymbolIndex {
    /// In the order of declaration.
    pub(crate) symbols: Vec<Symbol>,
    /// In source order, definitions included.
    pub(crate) references: Vec<Reference>,
}

impl std::ops::Index<SymbolId> for SymbolIndex {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }
}

impl SymbolIndex {
    pub(crate) fn add(&mut self, symbol: Symbol) -> SymbolId {
        let id = SymbolId(self.symbols.len() as u32);
        let definition = symbol.definition.map(|it| Reference { range: it.name, symbol: id, access: Access::Define });
        self.references.extend(definition);
        self.symbols.push(symbol);
        id
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter().enumerate().map(|(id, symbol)| (SymbolId(id as u32), symbol))
    }

    /// A cursor at either end of a name is on it.
    pub(crate) fn reference_at(&self, offset: TextSize) -> Option<Reference> {
        let after = self.references.partition_point(|reference| reference.range.start() <= offset);
        self.references[..after].last().copied().filter(|reference| offset <= reference.range.end())
    }

    pub(crate) fn references_to(&self, symbol: SymbolId) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(move |reference| reference.symbol == symbol)
    }

    /// Innermost first.
    pub(crate) fn visible_at(&self, offset: TextSize) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        let mut names = rustc_hash::FxHashSet::default();
        self.iter()
            .rev()
            .filter(move |(_, symbol)| symbol.scope.contains_inclusive(offset) && names.insert(&symbol.name))
    }

    pub(crate) fn function_at(&self, offset: TextSize) -> Option<SymbolId> {
        let holds = |symbol: &Symbol| symbol.definition.is_some_and(|it| it.whole.contains(offset));
        self.iter().rfind(|(_, symbol)| symbol.kind == SymbolKind::Function && holds(symbol)).map(|it| it.0)
    }
}
