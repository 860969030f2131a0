//! Definitions and references, across files.

use syntax::{TextRange, TextSize};

use super::Document;
use crate::index::SymbolId;
use crate::{Access, Location, graph};

impl<'db> Document<'db> {
    pub fn definitions(self, offset: TextSize) -> Vec<Location> {
        let special = self.support().definitions(self.db, self.file, offset);
        if !special.is_empty() {
            return special;
        }
        let definition = self.index().reference_at(offset).and_then(|it| self.index()[it.symbol].definition);
        Vec::from_iter(definition.map(|it| it.location()))
    }

    /// The references in this file alone. The definition is among them, if it is here.
    pub fn occurrences(self, offset: TextSize) -> Vec<(TextRange, Access)> {
        let Some(at) = self.index().reference_at(offset) else { return Vec::new() };
        self.index().references_to(at.symbol).map(|it| (it.range, it.access)).collect()
    }

    /// The definition is among them.
    pub fn references(self, offset: TextSize) -> Vec<(Location, Access)> {
        let special = self.support().references(self.db, self.file, offset);
        if !special.is_empty() {
            return special.into_iter().map(|(range, access)| (Location { file: self.file, range }, access)).collect();
        }
        let views = self.index().reference_at(offset).map(|at| self.views_of(at.symbol)).unwrap_or_default();
        let in_one = |(document, symbol): (Self, SymbolId)| {
            let references = document.index().references_to(symbol);
            references.map(move |it| (Location { file: document.file, range: it.range }, it.access))
        };
        views.into_iter().flat_map(in_one).collect()
    }

    /// Finds the files that know a symbol, this one first, and the symbol's id in each.
    pub(super) fn views_of(self, symbol: SymbolId) -> Vec<(Self, SymbolId)> {
        let mut views = vec![(self, symbol)];
        let wanted = &self.index()[symbol];
        let Some(definition) = wanted.definition.filter(|_| self.support().shares_names()) else { return views };
        let homes = if wanted.has_fixed_name { vec![self.file] } else { vec![self.file, definition.file] };
        for other in
            graph::relatives(self.db, &homes, self.language).into_iter().skip(1).filter_map(|it| self.beside(it))
        {
            let same =
                other.index().iter().filter(|(_, it)| it.definition == wanted.definition && it.name == wanted.name);
            views.extend(same.map(|(id, _)| (other, id)));
        }
        views
    }
}
