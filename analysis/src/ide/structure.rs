//! A file's shape: its outline, folds, nested selections and highlighting.

use syntax::{TextRange, TextSize, TokenClass};

use super::Document;
use crate::index::SymbolId;
use crate::{Access, SymbolKind};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutlineItem {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    pub name_range: TextRange,
    pub range: TextRange,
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

impl Document<'_> {
    /// The symbols that the whole file can see.
    pub fn outline(self) -> Vec<OutlineItem> {
        let top_level = self.index().iter().filter(|(_, symbol)| symbol.container.is_none());
        top_level.filter_map(|(id, _)| self.outline_item(id)).collect()
    }

    pub(super) fn outline_item(self, id: SymbolId) -> Option<OutlineItem> {
        let symbol = &self.index()[id];
        let definition = symbol.definition?;
        let detail = self.language.describe(self.db, self.file, id).signature;
        let (name_range, range) = (definition.name, definition.whole);
        Some(OutlineItem { name: symbol.name.clone(), kind: symbol.kind, detail, name_range, range })
    }

    pub fn folds(self) -> Vec<Fold> {
        let lines = self.file.lines(self.db);
        let (mut folds, mut open) = (Vec::<Fold>::new(), Vec::new());
        let (mut comments, mut last_code_line) = (None::<Fold>, None);
        for (class, range) in self.tokens().into_iter().filter(|token| token.0 != TokenClass::Space) {
            let line = lines.line(range.start());
            match (class, &mut comments) {
                (TokenClass::Comment, _) if last_code_line == Some(line) => continue,
                (TokenClass::Comment, Some(run)) if run.last_line + 1 == line => run.last_line = line,
                (TokenClass::Comment, _) => {
                    folds.extend(comments.replace(Fold { first_line: line, last_line: line, is_comment: true }));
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
        let sections = self.index().symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Object);
        folds.extend(sections.filter_map(|symbol| symbol.definition).map(|it| Fold {
            first_line: lines.line(it.whole.start()),
            last_line: lines.line(it.whole.end()),
            is_comment: false,
        }));
        folds.extend(comments);
        folds.retain(|fold| fold.first_line < fold.last_line);
        folds.sort_by_key(|fold| (fold.first_line, std::cmp::Reverse(fold.last_line)));
        folds.dedup_by_key(|fold| fold.first_line);
        folds
    }

    /// From the innermost outwards.
    pub fn selections(self, offset: TextSize) -> Vec<TextRange> {
        let tree = self.language.tree(self.db, self.file);
        let is_word = |token: &syntax::AnyToken| token.text().starts_with(|it: char| it.is_alphanumeric() || it == '_');
        let Some(token) = tree.token_at_offset(offset).max_by_key(is_word) else { return vec![tree.text_range()] };
        let mut ranges = vec![token.text_range()];
        ranges.extend(token.parent_ancestors().map(|node| node.text_range()));
        ranges.dedup();
        ranges
    }

    pub fn highlights(self) -> Vec<Highlight> {
        let index = self.index();
        let highlight = |(class, range): (TokenClass, TextRange)| {
            let kind = match class {
                TokenClass::Comment => HighlightKind::Comment,
                TokenClass::Keyword => HighlightKind::Keyword,
                TokenClass::Type => HighlightKind::Type,
                TokenClass::Number => HighlightKind::Number,
                TokenClass::String => HighlightKind::String,
                _ => {
                    let reference = index.reference_at(range.start()).filter(|it| it.range == range)?;
                    let symbol = &index[reference.symbol];
                    let (is_built_in, is_global) = (symbol.definition.is_none(), symbol.container.is_none());
                    HighlightKind::Name { kind: symbol.kind, access: reference.access, is_built_in, is_global }
                }
            };
            Some(Highlight { range, kind })
        };
        self.tokens().into_iter().filter_map(highlight).collect()
    }
}
