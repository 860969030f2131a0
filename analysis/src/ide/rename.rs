//! Renaming, which refuses whatever could change what a name means.

use syntax::{TextEdit, TextRange, TextSize};

use super::Document;
use crate::index::Reference;

impl Document<'_> {
    pub fn prepare_rename(self, offset: TextSize) -> Result<TextRange, String> {
        self.renamable(offset).map(|reference| reference.range)
    }

    pub fn rename(self, offset: TextSize, name: &str) -> Result<Vec<TextEdit>, String> {
        let (index, id) = (self.index(), self.renamable(offset)?.symbol);
        if let Some(reason) = self.language.refuses_name(self.db, self.file, name) {
            return Err(reason);
        }
        let overlaps = |scope: TextRange| scope.intersect(index[id].scope).is_some();
        if let Some((_, other)) = index.iter().find(|(other, it)| *other != id && it.name == name && overlaps(it.scope))
        {
            return Err(match other.definition {
                Some(it) => {
                    format!("`{name}` is taken, on line {}", self.file.lines(self.db).line(it.name.start()) + 1)
                }
                None => format!("`{name}` is built in"),
            });
        }
        Ok(index.references_to(id).map(|reference| TextEdit::replace(reference.range, name)).collect())
    }

    fn renamable(self, offset: TextSize) -> Result<Reference, String> {
        let reference = self.index().reference_at(offset).ok_or("there is no name here to rename")?;
        let symbol = &self.index()[reference.symbol];
        match symbol.definition {
            None => Err(format!("`{}` is built in", symbol.name)),
            Some(_) if symbol.has_fixed_name => {
                Err(format!("`{}` is found by its name, so it must keep it", symbol.name))
            }
            Some(_) => Ok(reference),
        }
    }
}
