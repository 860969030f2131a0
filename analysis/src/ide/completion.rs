//! Completion: what the language offers for the place, and then the names in scope.

use syntax::{TextRange, TextSize, TokenClass};

use super::Document;
use crate::SymbolKind;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// In Markdown.
    pub documentation: String,
    /// What to insert instead of the label, with `$0` where the cursor goes.
    pub snippet: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    Symbol(SymbolKind),
    Keyword,
    Snippet,
    Value,
    File,
    Folder,
}

impl Completion {
    pub(crate) fn new(label: impl Into<String>, kind: CompletionKind, detail: impl Into<String>) -> Self {
        Self { label: label.into(), kind, detail: detail.into(), documentation: String::new(), snippet: None }
    }
}

#[derive(Default)]
pub(crate) struct Completions {
    pub(crate) items: Vec<Completion>,
    /// Whether the names in scope make sense here too.
    pub(crate) wants_symbols: bool,
    /// What an item replaces, if that is not the word before the cursor.
    pub(crate) replaces: Option<TextRange>,
}

impl Document<'_> {
    /// The range that an item replaces, and the items, best first. If the user has only typed a
    /// punctuation mark, `is_unasked` keeps the list to what is made for that place.
    pub fn completions(self, offset: TextSize, is_unasked: bool) -> (TextRange, Vec<Completion>) {
        let before = self.text()[..offset.into()].trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
        let word = TextRange::new(TextSize::of(before), offset);
        let tokens = self.tokens();
        let is_in_prose = tokens.iter().any(|&(class, range)| match class {
            TokenClass::Comment => range.start() < offset && offset <= range.end(),
            TokenClass::String => range.start() < offset && offset < range.end(),
            _ => false,
        });
        if is_in_prose {
            return (word, Vec::new());
        }
        let Completions { mut items, wants_symbols, replaces } = self.language.completions(self.db, self.file, offset);
        if is_unasked {
            items.retain(|item| item.kind != CompletionKind::Keyword);
        }
        let (offered, wants_symbols) = (items.len(), wants_symbols && !is_unasked);
        for (id, symbol) in self.index().visible_at(word.start()).filter(|_| wants_symbols) {
            if items[..offered].iter().all(|item| item.label != symbol.name) {
                let description = self.describe(id, &tokens);
                let item = Completion::new(&symbol.name, CompletionKind::Symbol(symbol.kind), description.signature);
                items.push(Completion { documentation: description.documentation, ..item });
            }
        }
        (replaces.unwrap_or(word), items)
    }
}
