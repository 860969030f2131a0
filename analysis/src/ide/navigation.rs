//! Definitions and references.

use syntax::{TextRange, TextSize};

use super::Document;
use crate::{Access, Location};

impl Document<'_> {
    pub fn definitions(self, offset: TextSize) -> Vec<Location> {
        let special = self.language.definitions(self.db, self.file, offset);
        if !special.is_empty() {
            return special;
        }
        let definition = self.index().reference_at(offset).and_then(|it| self.index()[it.symbol].definition);
        Vec::from_iter(definition.map(|it| Location { file: self.file, range: it.name }))
    }

    /// The definition is among them.
    pub fn references(self, offset: TextSize) -> Vec<(TextRange, Access)> {
        let Some(at) = self.index().reference_at(offset) else { return Vec::new() };
        self.index().references_to(at.symbol).map(|it| (it.range, it.access)).collect()
    }
}
