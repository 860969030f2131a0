//! The seam between the shared features and the languages.

use std::path::Path;

use syntax::{AnyNode, TextEdit, TextRange, TextSize, TokenClass};

use crate::diagnostics::{Code, Diagnostic};
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::{Db, File, Location, config, fx, paths, pxv};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Fx,
    Pxv,
}

impl Language {
    pub const ALL: [Language; 2] = [Self::Fx, Self::Pxv];

    pub(crate) fn support(self) -> &'static dyn Support {
        match self {
            Self::Fx => &fx::Fx,
            Self::Pxv => &pxv::Pxv,
        }
    }

    /// Its name on the command line, in `fxlab.toml` and in the protocol.
    pub fn id(self) -> &'static str {
        self.support().id()
    }

    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.id() == id)
    }

    pub fn extensions(self) -> &'static [&'static str] {
        self.support().extensions()
    }

    pub fn has_extension_of(self, path: &Path) -> bool {
        self.extensions().contains(&paths::extension(path).as_str())
    }

    /// The language of a file that the user has named, however broken it is.
    pub fn of(db: &dyn Db, file: File) -> Option<Self> {
        Self::chosen(db, file).flatten().or_else(|| Self::by_extension(db, file))
    }

    /// The language of a file that was merely come across, if it is surely not another tool's.
    pub fn claiming(db: &dyn Db, file: File) -> Option<Self> {
        let by_content = || Self::by_extension(db, file).filter(|language| language.support().claims(db, file));
        Self::chosen(db, file).unwrap_or_else(by_content)
    }

    /// The inner `None` is the user's word that the file is in none of the languages.
    fn chosen(db: &dyn Db, file: File) -> Option<Option<Self>> {
        file.stated_language(db).map(Some).or_else(|| config::of(db, file).language(file.path(db)))
    }

    fn by_extension(db: &dyn Db, file: File) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.has_extension_of(file.path(db)))
    }
}

/// What a language supplies. The methods with a body add to what the symbol index already gives.
pub(crate) trait Support: Sync {
    fn id(&self) -> &'static str;
    fn extensions(&self) -> &'static [&'static str];
    fn codes(&self) -> &'static [&'static Code];

    /// Whether a file with one of the extensions is really in this language.
    fn claims(&self, db: &dyn Db, file: File) -> bool;

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode;
    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)>;
    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex;
    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic>;
    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description;
    fn lenses(&self, db: &dyn Db, file: File) -> Vec<Lens>;

    /// Why a symbol cannot take this name, apart from a clash with another.
    fn refuses_name(&self, db: &dyn Db, file: File, name: &str) -> Option<String>;

    /// The other source files that it is made of.
    fn parts(&self, _: &dyn Db, _: File) -> Vec<File> {
        Vec::new()
    }

    /// Takes precedence over the description of the symbol there.
    fn hover(&self, _: &dyn Db, _: File, _: TextSize) -> Option<Hover> {
        None
    }

    /// Comes before the definition of the symbol there.
    fn definitions(&self, _: &dyn Db, _: File, _: TextSize) -> Vec<Location> {
        Vec::new()
    }

    fn completions(&self, _: &dyn Db, _: File, _: TextSize) -> Completions {
        Completions::default()
    }

    fn signature(&self, _: &dyn Db, _: File, _: TextSize) -> Option<Signature> {
        None
    }

    fn inlay_hints(&self, _: &dyn Db, _: File) -> Vec<InlayHint> {
        Vec::new()
    }

    /// Edits to white space alone, or `None` if a syntax error stands in the way.
    fn format(&self, _: &dyn Db, _: File) -> Option<Vec<TextEdit>> {
        Some(Vec::new())
    }
}
