//! A file's shape: its outline, folds, nested selections and highlighting.

use syntax::{TextRange, TextSize, TokenClass};

use super::Document;
use crate::index::{Reference, SymbolId};
use crate::{Access, File, SymbolKind};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutlineItem {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    pub file: File,
    pub name_range: TextRange,
    pub range: TextRange,
    pub members: Vec<OutlineItem>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fold {
    pub first_line: u32,
    pub last_line: u32,
    pub is_comment: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    pub kind: HighlightKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HighlightKind {
    Comment,
    Keyword,
    Type,
    Number,
    String,
    Name { kind: SymbolKind, access: Access, is_built_in: bool, is_global: bool },
}

/// A file's own symbols, by their container.
type Contents = rustc_hash::FxHashMap<Option<SymbolId>, Vec<SymbolId>>;

impl Document<'_> {
    /// The symbols that it defines for the whole file to see, and the members of its types.
    pub fn outline(self) -> Vec<OutlineItem> {
        let mut contents = Contents::default();
        for (id, symbol) in self.index().iter().filter(|(_, it)| it.definition.is_some_and(|it| it.file == self.file)) {
            contents.entry(symbol.container).or_default().push(id);
        }
        self.outline_within(None, &contents)
    }

    fn outline_within(self, container: Option<SymbolId>, contents: &Contents) -> Vec<OutlineItem> {
        let item = |&id: &SymbolId| {
            let is_type = self.index()[id].kind == SymbolKind::Type;
            let members = if is_type { self.outline_within(Some(id), contents) } else { Vec::new() };
            Some(OutlineItem { members, ..self.outline_item(id)? })
        };
        contents.get(&container).into_iter().flatten().filter_map(item).collect()
    }

    pub(super) fn outline_item(self, id: SymbolId) -> Option<OutlineItem> {
        let symbol = &self.index()[id];
        let definition = symbol.definition?;
        let detail = self.support().describe(self.db, self.file, id).signature;
        let (file, name_range, range) = (definition.file, definition.name, definition.whole);
        Some(OutlineItem {
            name: symbol.name.clone(),
            kind: symbol.kind,
            detail,
            file,
            name_range,
            range,
            members: Vec::new(),
        })
    }

    pub fn folds(self) -> Vec<Fold> {
        let lines = self.file.lines(self.db);
        let (mut folds, mut open) = (Vec::<Fold>::new(), Vec::new());
        let (mut comments, mut last_code_line) = (None::<Fold>, None);
        for &(class, range) in self.tokens().iter().filter(|(kind, _)| *kind != TokenClass::Space) {
            let (line, end_line) = (lines.line(range.start()), lines.line(range.end()));
            match (class, &mut comments) {
                (TokenClass::Comment, _) if last_code_line == Some(line) => continue,
                (TokenClass::Comment, Some(run)) if run.last_line + 1 == line => run.last_line = end_line,
                (TokenClass::Comment, _) => {
                    folds.extend(comments.replace(Fold { first_line: line, last_line: end_line, is_comment: true }));
                }
                (TokenClass::Opener, _) => open.push(line),
                (TokenClass::Closer, _) => {
                    // A closer that starts its line stays in view, for the `else` that may follow.
                    let last_line = line.saturating_sub(u32::from(last_code_line != Some(line)));
                    folds.extend(open.pop().map(|first_line| Fold { first_line, last_line, is_comment: false }));
                }
                _ => {}
            }
            last_code_line = if class == TokenClass::Comment { last_code_line } else { Some(line) };
        }
        folds.extend(self.support().regions(self.db, self.file).into_iter().map(|region| Fold {
            first_line: lines.line(region.start()),
            last_line: lines.line(region.end()),
            is_comment: false,
        }));
        folds.extend(comments);
        folds.retain(|fold| fold.first_line < fold.last_line);
        folds.sort_by_key(|fold| (fold.first_line, std::cmp::Reverse(fold.last_line)));
        folds.dedup_by_key(|fold| fold.first_line);
        folds
    }

    /// The ranges around an offset, from the innermost outwards.
    pub fn selections(self, offset: TextSize) -> Vec<TextRange> {
        let tree = self.support().tree(self.db, self.file);
        let is_word = |token: &syntax::AnyToken| token.text().starts_with(|it: char| it.is_alphanumeric() || it == '_');
        let Some(token) = tree.token_at_offset(offset).max_by_key(is_word) else { return vec![tree.text_range()] };
        let mut ranges = vec![token.text_range()];
        ranges.extend(token.parent_ancestors().map(|node| node.text_range()));
        ranges.dedup();
        ranges
    }

    /// What to colour, in source order and without overlaps.
    pub fn highlights(self) -> Vec<Highlight> {
        let by_class = |&(class, range): &(TokenClass, TextRange)| {
            let kind = match class {
                TokenClass::Comment => HighlightKind::Comment,
                TokenClass::Keyword => HighlightKind::Keyword,
                TokenClass::Type => HighlightKind::Type,
                TokenClass::Number => HighlightKind::Number,
                TokenClass::String => HighlightKind::String,
                _ => return None,
            };
            Some(Highlight { range, kind })
        };
        let by_symbol = |&Reference { range, symbol, access }: &Reference| {
            let symbol = &self.index()[symbol];
            let (is_built_in, is_global) = (symbol.definition.is_none(), symbol.container.is_none());
            Highlight { range, kind: HighlightKind::Name { kind: symbol.kind, access, is_built_in, is_global } }
        };
        let mut all = Vec::from_iter(self.tokens().iter().filter_map(by_class));
        all.extend(self.index().references.iter().map(by_symbol));
        all.sort_by_key(|it| it.range.start());
        all.dedup_by(|later, earlier| later.range.start() < earlier.range.end());
        all
    }
}
