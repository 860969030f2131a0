//! Renaming, which refuses whatever could change what a name means.

use syntax::{TextEdit, TextRange, TextSize};

use super::Document;
use crate::index::{Reference, SymbolId};
use crate::{File, FileEdits, Location, Rename, paths};

impl Document<'_> {
    pub fn prepare_rename(self, offset: TextSize) -> Result<TextRange, String> {
        self.renamable(offset).map(|reference| reference.range)
    }

    /// Renames for a client that cannot ask the user to confirm, so a doubt is a refusal.
    pub fn rename(self, offset: TextSize, name: &str) -> Result<FileEdits, String> {
        let Rename { edits, doubt } = self.propose_rename(offset, name)?;
        doubt.map_or(Ok(edits), Err)
    }

    /// Fails if the rename is surely wrong. One that only may be wrong comes with its doubt.
    pub fn propose_rename(self, offset: TextSize, name: &str) -> Result<Rename, String> {
        let id = self.renamable(offset)?.symbol;
        if let Some(reason) = self.support().refuses_name(self.db, self.file, id, name) {
            return Err(reason);
        }
        let mut changes = Vec::new();
        for (document, id) in self.views_of(id) {
            document.allows_renaming(id, name, self.file)?;
            let edits = Vec::from_iter(document.index().references_to(id).map(|it| TextEdit::replace(it.range, name)));
            changes.extend((!edits.is_empty()).then_some((document.file, edits)));
        }
        let mut rename = Rename { edits: changes, doubt: None };
        self.support().review_rename(self.db, self.file, id, name, &mut rename);
        Ok(rename)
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

    /// `origin` is the file that the user is in.
    fn allows_renaming(self, id: SymbolId, name: &str, origin: File) -> Result<(), String> {
        let (index, old) = (self.index(), &self.index()[id].name);
        let line_of = |Location { file, range }| {
            let other_file = (file != origin).then(|| format!(" of `{}`", paths::file_name(file.path(self.db))));
            format!("line {}{}", file.lines(self.db).line(range.start()) + 1, other_file.unwrap_or_default())
        };
        if let Some((_, other)) =
            index.iter().find(|(other, it)| *other != id && reads_as(&it.name, name) && it.meets(&index[id]))
        {
            return Err(match other.definition {
                Some(it) => format!("`{name}` is taken, on {}", line_of(it.location())),
                None => format!("`{name}` is built in"),
            });
        }
        for range in index.references_to(id).map(|reference| reference.range) {
            let (written, line) = (&self.text()[range], || line_of(Location { file: self.file, range }));
            if !reads_as(written, old) {
                return Err(format!("`{old}` is written as `{written}` on {}, which a rename cannot follow", line()));
            }
            if index.references_at(range).any(|other| other.symbol != id) {
                return Err(format!("`{old}` on {} also stands for something else", line()));
            }
        }
        Ok(())
    }
}

/// Compares two names without their blanks, which some languages allow within a name.
fn reads_as(one: &str, other: &str) -> bool {
    one.split_whitespace().flat_map(str::chars).eq(other.split_whitespace().flat_map(str::chars))
}
