//! Hover: a symbol's description, and the comments that its author wrote beside it.

use syntax::{TextRange, TextSize, TokenClass};

use super::Document;
use crate::SymbolKind;
use crate::index::{Definition, Symbol, SymbolId};
use crate::text::{escape_markdown, line_at};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Description {
    /// One line of code.
    pub(crate) signature: String,
    /// The text is Markdown.
    pub(crate) documentation: String,
}

impl Description {
    pub(crate) fn markdown(&self, language: &str) -> String {
        // A backtick could close the fence.
        let signature = self.signature.replace(|it: char| it == '`' || it.is_control(), " ");
        format!("```{language}\n{signature}\n```\n\n{}", self.documentation).trim_end().to_owned()
    }
}

impl Document<'_> {
    pub fn hover(self, offset: TextSize) -> Option<Hover> {
        self.support().hover(self.db, self.file, offset).or_else(|| {
            let reference = self.index().reference_at(offset)?;
            let description = self.describe(reference.symbol);
            Some(Hover { range: reference.range, markdown: description.markdown(self.language.id()) })
        })
    }

    pub(crate) fn describe(self, symbol: SymbolId) -> Description {
        let mut description = self.support().describe(self.db, self.file, symbol);
        if let Some(comment) = self.comment_on(&self.index()[symbol]) {
            description.documentation = format!("{}\n\n{}", escape_markdown(&comment), description.documentation);
        }
        description
    }

    fn comment_on(self, symbol: &Symbol) -> Option<String> {
        let definition = symbol.definition.filter(|_| symbol.kind != SymbolKind::Parameter)?;
        let is_in_source =
            definition.file == self.file || self.language.has_extension_of(definition.file.path(self.db));
        let home = self.beside(definition.file).filter(|_| is_in_source && !self.support().reads_comments())?;
        comment_on(home.text(), home.tokens(), definition)
    }
}

/// The comment at the end of a definition's line, or else the lines of comment right above it.
fn comment_on(text: &str, tokens: &[(TokenClass, TextRange)], definition: Definition) -> Option<String> {
    let comment_ending = |line: TextRange| {
        let (class, range) = *tokens.get(tokens.partition_point(|(_, range)| range.end() < line.end()))?;
        (class == TokenClass::Comment && line.contains_range(range)).then_some(range)
    };
    let words = |comment: TextRange| text[comment].trim_start_matches(['/', '#']).trim();
    let mut line = line_at(text, definition.name.start());
    let beside = comment_ending(line).map(words);
    let mut above = Vec::new();
    while beside.is_none() && line.start() > 0.into() {
        line = line_at(text, line.start() - TextSize::of('\n'));
        line = line_at(text, line.start());
        let Some(comment) = comment_ending(line).filter(|&it| text[line].trim() == text[it].trim()) else { break };
        above.insert(0, words(comment));
    }
    Some(beside.map_or_else(|| above.join("\n"), str::to_owned)).filter(|comment| !comment.is_empty())
}
