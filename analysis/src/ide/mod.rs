//! Editor features, written once against the symbol index and the tokens.

mod calls;
mod completion;
mod hover;
mod navigation;
mod rename;
mod structure;

use syntax::{TextEdit, TextRange, TextSize, TokenClass};

pub use self::calls::Calls;
pub(crate) use self::completion::Completions;
pub use self::completion::{Completion, CompletionKind};
pub(crate) use self::hover::Description;
pub use self::hover::Hover;
pub use self::structure::{Fold, Highlight, HighlightKind, OutlineItem};
use crate::index::SymbolIndex;
use crate::language::{Language, Support};
use crate::{Db, File, diagnostics, graph};

/// A file in one of the languages, ready to be asked about.
#[derive(Clone, Copy)]
pub struct Document<'db> {
    db: &'db dyn Db,
    file: File,
    language: Language,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub name: String,
    /// The name of each parameter, and its documentation in Markdown.
    pub parameters: Vec<(String, String)>,
    pub active: usize,
    /// Whether a call puts its arguments in parentheses.
    pub has_parentheses: bool,
    pub documentation: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub kind: InlayHintKind,
}

/// Users turn each kind on and off by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InlayHintKind {
    /// The name of the argument that follows. The other kinds explain what came before them.
    Parameter,
    /// What the text leaves implicit, such as the value of a constant or the grouping of operators.
    Value,
    /// The slots that a component fills, or the components that fill those it reads.
    Slot,
    /// The component and the lane that a call reaches.
    Drive,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lens {
    pub range: TextRange,
    pub title: String,
    pub action: LensAction,
    /// The project to do it in, or `None` for the file alone.
    pub project: Option<File>,
}

impl Lens {
    pub(crate) fn new(range: TextRange, title: impl Into<String>, action: LensAction) -> Self {
        Self { range, title: title.into(), action, project: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LensAction {
    None,
    Run,
    Debug,
    Report,
    Worth,
    Tune,
}

#[salsa::tracked(returns(deref))]
fn tokens(db: &dyn Db, file: File, language: Language) -> Vec<(TokenClass, TextRange)> {
    language.support().tokens(db, file)
}

impl<'db> Document<'db> {
    pub fn new(db: &'db dyn Db, file: File) -> Option<Self> {
        let language = Language::of(db, file).filter(|_| diagnostics::refusal(db, file).is_none())?;
        Some(Self { db, file, language })
    }

    /// Another file of the same program.
    fn beside(self, file: File) -> Option<Self> {
        diagnostics::refusal(self.db, file).is_none().then_some(Self { file, ..self })
    }

    fn support(self) -> &'static dyn Support {
        self.language.support()
    }

    fn index(self) -> &'db SymbolIndex {
        self.support().index(self.db, self.file)
    }

    fn text(self) -> &'db str {
        self.file.text(self.db)
    }

    fn tokens(self) -> &'db [(TokenClass, TextRange)] {
        tokens(self.db, self.file, self.language)
    }

    /// The other source files that it is made of, which are checked along with it.
    pub fn parts(self) -> Vec<File> {
        graph::with_parts(self.db, [self.file], self.language).split_off(1)
    }

    pub fn signature(self, offset: TextSize) -> Option<Signature> {
        self.support().signature(self.db, self.file, offset)
    }

    pub fn inlay_hints(self, range: TextRange) -> Vec<InlayHint> {
        let mut hints = self.support().inlay_hints(self.db, self.file);
        hints.retain(|hint| range.contains_inclusive(hint.offset));
        hints.sort_by_key(|hint| hint.offset);
        hints
    }

    pub fn lenses(self) -> Vec<Lens> {
        self.support().lenses(self.db, self.file)
    }

    /// `None` if the file has a syntax error.
    pub fn format(self, range: Option<TextRange>) -> Option<Vec<TextEdit>> {
        let mut edits = self.support().format(self.db, self.file)?;
        if let Some(range) = range {
            let lines = crate::text::line_at(self.text(), range.start()).cover(range);
            edits.retain(|edit| lines.contains_range(edit.range));
        }
        Some(edits)
    }
}
