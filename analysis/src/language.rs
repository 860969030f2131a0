//! The seam between the shared features and the languages.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::RefUnwindSafe;
use std::path::Path;

use syntax::{AnyNode, TextEdit, TextRange, TextSize, TokenClass};
use vm::debug::Expression;
use vm::ir::{FunctionId, Site};

use crate::config::{Reading, Setting};
use crate::debug::{DebugInfo, Script};
use crate::diagnostics::{Code, Diagnostic, Finding};
use crate::graph::Part;
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::{Access, Database, Db, File, Location, Rename, config, paths, suggest};

/// The languages that a database knows.
#[derive(Clone, Copy)]
pub struct Languages(pub(crate) &'static [Language]);

impl Languages {
    pub fn iter(self) -> impl Iterator<Item = Language> {
        self.0.iter().copied()
    }

    pub fn by_id(self, id: &str) -> Option<Language> {
        self.iter().find(|language| language.id() == id)
    }

    /// The extensions of all the languages, without repeats.
    pub fn extensions(self) -> Vec<&'static str> {
        let mut extensions = Vec::from_iter(self.iter().flat_map(Language::extensions).copied());
        extensions.dedup();
        extensions
    }

    /// The shared diagnostic codes, and then each language's own.
    pub fn codes(self) -> impl Iterator<Item = &'static Code> {
        Code::shared().iter().chain(self.iter().flat_map(Language::codes)).copied()
    }

    /// The error says that there is no such code, and which one may be meant.
    pub fn code(self, name: &str) -> Result<&'static Code, String> {
        self.codes().find(|code| code.name == name).ok_or_else(|| {
            let nearest = suggest::nearest(name, self.codes().map(|code| code.name));
            let hint = nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default();
            format!("there is no diagnostic code `{name}`{hint}")
        })
    }
}

/// A handle to a language. Two handles are equal if their ids are.
#[derive(Clone, Copy)]
pub struct Language(pub(crate) &'static dyn Support);

impl Language {
    pub(crate) fn support(self) -> &'static dyn Support {
        self.0
    }

    /// The codes that it alone has.
    pub fn codes(self) -> &'static [&'static Code] {
        self.support().codes()
    }

    /// Its name on the command line, in `fxlab.toml` and in the protocol.
    pub fn id(self) -> &'static str {
        self.support().id()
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

    /// The language of a file for which neither the user nor the editor has named one.
    pub(crate) fn guessed(db: &dyn Db, file: File) -> Option<Self> {
        Self::chosen(db, file).is_none().then(|| Self::by_extension(db, file))?
    }

    /// The inner `None` is the user's word that the file is in none of the languages.
    fn chosen(db: &dyn Db, file: File) -> Option<Option<Self>> {
        file.stated_language(db).map(Some).or_else(|| config::of(db, file).language(file.path(db)))
    }

    fn by_extension(db: &dyn Db, file: File) -> Option<Self> {
        db.languages()
            .iter()
            .find(|language| language.has_extension_of(file.path(db)) && language.support().recognises(db, file))
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Language {}

impl Hash for Language {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

/// Adds to the list what is wrong with a language's table of `fxlab.toml`.
pub(crate) type SettingsChecker = fn(&Setting, &mut Vec<Diagnostic>) -> Reading;

/// What a language supplies. The methods with a body add to what the symbol index already gives.
pub(crate) trait Support: Sync + RefUnwindSafe {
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
    fn refuses_name(&self, db: &dyn Db, file: File, symbol: SymbolId, name: &str) -> Option<String>;

    /// Adds the edits that the symbol index cannot know of, and says what is doubtful about a rename.
    fn review_rename(&self, _: &dyn Db, _: File, _: SymbolId, _name: &str, _: &mut Rename) {}

    /// `None` if [`Self::diagnostics`] is quick for this file. Else what can be told without waiting for that.
    fn early_diagnostics(&self, _: &dyn Db, _: File) -> Option<Vec<Diagnostic>> {
        None
    }

    /// Whether a file is in this language, rather than in a later one with the same extension.
    fn recognises(&self, _: &dyn Db, _: File) -> bool {
        true
    }

    /// Whether a file that was taken for another language with the same extension has no syntax error in this one.
    fn parses(&self, _: &dyn Db, _: File) -> bool {
        false
    }

    /// The files that it includes or imports itself. This is asked of a whole workspace, so it must
    /// be cheap, and must not ask what uses the file.
    fn parts(&self, _: &dyn Db, _: File) -> Vec<Part> {
        Vec::new()
    }

    /// Whether `part`, which `file` names however indirectly, is really read along with it.
    fn reads_part(&self, _: &dyn Db, _file: File, _part: File) -> bool {
        true
    }

    /// Whether a file can use the names of another.
    fn shares_names(&self) -> bool {
        true
    }

    /// `None` if it has no table in `fxlab.toml`.
    fn settings_checker(&self) -> Option<SettingsChecker> {
        None
    }

    /// Whether [`Self::describe`] gives the author's words too, so that no comment is added to it.
    fn reads_comments(&self) -> bool {
        false
    }

    /// The code that a comment is about, if that is not told by its line.
    fn subject_of_comment(&self, _: &dyn Db, _: File, _comment: TextRange) -> Option<TextRange> {
        None
    }

    /// What can be folded, besides brackets and comments.
    fn regions(&self, _: &dyn Db, _: File) -> Vec<TextRange> {
        Vec::new()
    }

    /// Takes precedence over the description of the symbol there.
    fn hover(&self, _: &dyn Db, _: File, _: TextSize) -> Option<Hover> {
        None
    }

    /// Takes precedence over the references of the symbol there.
    fn references(&self, _: &dyn Db, _: File, _: TextSize) -> Vec<(TextRange, Access)> {
        Vec::new()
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

    /// `None` if the language has no debugger.
    fn debug_info(&self, _: &dyn Db, _: Script) -> Option<Result<DebugInfo, Vec<Finding>>> {
        None
    }

    /// Serves [`Script::compile_expression`], for a language that has a debugger.
    fn compile_expression(
        &self,
        _: &Database,
        _: Script,
        _: &str,
        _: FunctionId,
        _: Site,
    ) -> Result<Expression, String> {
        Err("this language has no debugger".into())
    }

    /// Edits to white space alone, or `None` if a syntax error stands in the way.
    fn format(&self, _: &dyn Db, _: File) -> Option<Vec<TextEdit>> {
        Some(Vec::new())
    }
}
