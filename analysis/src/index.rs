//! The symbol index: what a language tells the shared editor features about its names.

use syntax::{TextRange, TextSize};

use crate::{File, Location};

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
    Label,
    Macro,
    /// A class or another type. The symbols that it contains are its members.
    Type,
    Field,
    Operator,
}

impl SymbolKind {
    pub fn is_callable(self) -> bool {
        matches!(self, Self::Function | Self::Label | Self::Macro | Self::Operator)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) kind: SymbolKind,
    /// `None` for a built-in.
    pub(crate) definition: Option<Definition>,
    /// Where in the indexed file its name means it, unless a later symbol of that name is in scope too.
    pub(crate) scope: TextRange,
    pub(crate) container: Option<SymbolId>,
    /// Whether the language depends on its name, as it does on an entry point's.
    pub(crate) has_fixed_name: bool,
}

impl Symbol {
    /// The scope of a name that cannot stand alone, such as a field's.
    pub(crate) const NOWHERE: TextRange = TextRange::empty(TextSize::new(u32::MAX));

    /// Whether the two could be mistaken for each other, if they had one name.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        let are_members = self.scope == Self::NOWHERE && other.scope == Self::NOWHERE;
        if are_members { self.container == other.container } else { self.scope.intersect(other.scope).is_some() }
    }
}

/// Two files know the same symbol if they agree on this and on its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Definition {
    pub(crate) file: File,
    pub(crate) name: TextRange,
    pub(crate) whole: TextRange,
}

impl Definition {
    pub(crate) fn location(self) -> Location {
        Location { file: self.file, range: self.name }
    }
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

/// What one file knows.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct SymbolIndex {
    /// The file's symbols and those that it gets from other files, in the order of declaration.
    pub(crate) symbols: Vec<Symbol>,
    /// The references and definitions in this file, in source order.
    pub(crate) references: Vec<Reference>,
    /// Names that are spelled within another token, such as a string. They are listed and renamed with
    /// the references, but a cursor there is on that token.
    pub(crate) echoes: Vec<Reference>,
}

impl std::ops::Index<SymbolId> for SymbolIndex {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }
}

impl SymbolIndex {
    /// Adds a symbol of this file, or a built-in one.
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

    /// A name in a macro can mean something else at each use of the macro.
    pub(crate) fn references_at(&self, range: TextRange) -> impl Iterator<Item = &Reference> {
        let first = self.references.partition_point(|reference| reference.range.start() < range.start());
        self.references[first..].iter().take_while(move |reference| reference.range.start() == range.start())
    }

    pub(crate) fn references_to(&self, symbol: SymbolId) -> impl Iterator<Item = &Reference> {
        self.references.iter().chain(&self.echoes).filter(move |reference| reference.symbol == symbol)
    }

    /// The symbols that a name could mean at an offset, innermost first.
    pub(crate) fn visible_at(&self, offset: TextSize) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        let mut names = rustc_hash::FxHashSet::default();
        self.iter()
            .rev()
            .filter(move |(_, symbol)| symbol.scope.contains_inclusive(offset) && names.insert(&symbol.name))
    }

    pub(crate) fn function_at(&self, file: File, offset: TextSize) -> Option<SymbolId> {
        let holds = |symbol: &Symbol| symbol.definition.is_some_and(|it| it.file == file && it.whole.contains(offset));
        self.iter().rfind(|(_, symbol)| symbol.kind.is_callable() && holds(symbol)).map(|(id, _)| id)
    }
}
