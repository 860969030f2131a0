//! Completion: what the language offers for the place, and then the names in scope.

use std::path::Path;

use syntax::{TextRange, TextSize, TokenClass};

use super::Document;
use crate::index::SymbolId;
use crate::{Db, SymbolKind, paths};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// The text is Markdown.
    pub documentation: String,
    /// What to insert instead of the label, with `$0` where the cursor goes and `${1:name}` for a placeholder.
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
    /// A function with a snippet is not listed by itself. It gives the symbol of that name its snippet.
    pub(crate) items: Vec<Completion>,
    /// Whether the names in scope make sense here too.
    pub(crate) wants_symbols: bool,
    /// The symbols to offer in place of those in scope. Without `wants_symbols`, they are made for the place.
    pub(crate) chosen: Option<Vec<SymbolId>>,
    /// What an item replaces, if that is not the word before the cursor.
    pub(crate) replaces: Option<TextRange>,
}

impl Completions {
    /// The folders and the files with one of `extensions`, for a path that starts from `folder`, of which
    /// `typed` stands before `offset`.
    pub(crate) fn paths(db: &dyn Db, folder: &Path, typed: &str, offset: TextSize, extensions: &[&str]) -> Self {
        let (within, name) = typed.rsplit_once(['/', '\\']).unwrap_or(("", typed));
        let entries = db.entries(&paths::resolve(db, folder, within)).iter().filter(|it| !it.name.starts_with('.'));
        let items = entries.filter_map(|entry| match entry.is_folder {
            true => Some(Completion::new(format!("{}/", entry.name), CompletionKind::Folder, "")),
            false => (extensions.contains(&paths::extension(entry.name.as_ref()).as_str()))
                .then(|| Completion::new(&entry.name, CompletionKind::File, "")),
        });
        let replaces = Some(TextRange::new(offset - TextSize::of(name), offset));
        Self { items: items.collect(), replaces, ..Self::default() }
    }
}

impl Document<'_> {
    /// The range that an item replaces, and the items, best first. If the user has only typed a
    /// punctuation mark, `is_unasked` keeps the list to what is made for that place.
    pub fn completions(self, offset: TextSize, is_unasked: bool) -> (TextRange, Vec<Completion>) {
        let before = self.text()[..offset.into()].trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
        let word = TextRange::new(TextSize::of(before), offset);
        let prose = self.tokens().iter().find(|&&(class, range)| match class {
            TokenClass::Comment => range.start() < offset && offset <= range.end(),
            TokenClass::String => range.start() < offset && offset < range.end(),
            _ => false,
        });
        let Completions { mut items, wants_symbols, chosen, replaces } =
            self.support().completions(self.db, self.file, offset);
        // A string may be a path, for which the language says what to replace.
        if prose.is_some_and(|&(class, _)| class == TokenClass::Comment || replaces.is_none()) {
            return (word, Vec::new());
        }
        let is_call =
            |item: &mut Completion| item.kind == CompletionKind::Symbol(SymbolKind::Function) && item.snippet.is_some();
        let calls = Vec::from_iter(items.extract_if(.., |item| wants_symbols && is_call(item)));
        if is_unasked {
            items.retain(|item| item.kind != CompletionKind::Keyword);
        }
        let symbols = match chosen {
            _ if wants_symbols && is_unasked => Vec::new(),
            None if wants_symbols => self.index().visible_at(word.start()).map(|(id, _)| id).collect(),
            chosen => chosen.unwrap_or_default(),
        };
        let offered = items.len();
        for id in symbols {
            let symbol = &self.index()[id];
            if items[..offered].iter().all(|item| item.label != symbol.name) {
                let description = self.describe(id);
                let item = Completion::new(&symbol.name, CompletionKind::Symbol(symbol.kind), description.signature);
                let call = calls.iter().find(|call| call.label == item.label && call.kind == item.kind);
                let snippet = call.and_then(|call| call.snippet.clone());
                items.push(Completion { documentation: description.documentation, snippet, ..item });
            }
        }
        (replaces.unwrap_or(word), items)
    }
}
