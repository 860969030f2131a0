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
        let line = line_at(home.text(), definition.name.start());
        let is_neighbour = |other: &&Symbol| {
            other.kind == symbol.kind
                && other
                    .definition
                    .is_some_and(|it| it != definition && it.file == definition.file && line.contains_range(it.name))
        };
        let lines = comment_lines(home.text(), home.tokens(), symbol.kind, definition);
        let neighbours = Vec::from_iter(self.index().symbols.iter().filter(|_| !lines.is_empty()).filter(is_neighbour));
        // Where names share a line, a comment that names only the others is theirs.
        let is_about =
            |line: &str, name: &str| line.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == name);
        let is_own =
            |line: &&str| is_about(line, &symbol.name) || !neighbours.iter().any(|other| is_about(line, &other.name));
        Some(Vec::from_iter(lines.into_iter().filter(is_own)).join("\n")).filter(|comment| !comment.is_empty())
    }
}

/// The comment at the end of a definition's line, or else the lines of comment right above it.
fn comment_lines<'a>(
    text: &'a str,
    tokens: &[(TokenClass, TextRange)],
    kind: SymbolKind,
    definition: Definition,
) -> Vec<&'a str> {
    let comment_ending = |line: TextRange| {
        let (class, range) = *tokens.get(tokens.partition_point(|(_, range)| range.end() < line.end()))?;
        (class == TokenClass::Comment && line.contains_range(range)).then_some(range)
    };
    let words = |comment: TextRange| text[comment].trim_start_matches(['/', '#']).trim();
    let mut line = line_at(text, definition.name.start());
    if let Some(beside) = comment_ending(line) {
        // Within a list of constants, it is about the one that it follows.
        let between = text.get(definition.whole.end().into()..beside.start().into()).unwrap_or_default();
        let follows_another = between.contains(char::is_alphabetic) && !between.contains(['}', ';']);
        return Vec::from_iter((kind != SymbolKind::Constant || !follows_another).then(|| words(beside)));
    }
    let (mut above, mut column) = (Vec::new(), None);
    while line.start() > 0.into() {
        line = line_at(text, line.start() - TextSize::of('\n'));
        line = line_at(text, line.start());
        let Some(comment) = comment_ending(line) else { break };
        let is_aligned = column.replace(comment.start() - line.start()) == Some(comment.start() - line.start());
        if text[line].trim() != text[comment].trim() {
            // Lines that start in the column of a comment beside code go on with that comment.
            return if is_aligned { Vec::new() } else { above };
        }
        above.insert(0, words(comment));
    }
    above
}
