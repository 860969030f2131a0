//! fxv's project files: one `keyword value` a line.

pub mod ast;

use rowan::{TextRange, TextSize};

use crate::parser::Parser;
use crate::tree::syntax_kinds;
use crate::{Kind, TokenClass};

syntax_kinds! {
    pub enum SyntaxKind {
        Whitespace,
        /// A line that starts with `/`, or whatever follows a value.
        Comment,
        Keyword,
        Value,
        Eof,

        SourceFile,
        Line,
        Error,
    }
}

impl Kind for SyntaxKind {
    const END: Self = Self::Eof;
    const ERROR: Self = Self::Error;

    fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment)
    }

    fn class(self) -> TokenClass {
        match self {
            Self::Whitespace => TokenClass::Space,
            Self::Comment => TokenClass::Comment,
            Self::Keyword => TokenClass::Keyword,
            _ => TokenClass::Other,
        }
    }
}

/// Every line has a tree, so there are no syntax errors. `analysis` judges the words.
pub type Parse = crate::Parse<SyntaxKind, std::convert::Infallible>;

pub fn parse(text: &str) -> Parse {
    let mut p = Parser::new(text, tokenize(text));
    while !p.at(SyntaxKind::Eof) {
        let start = p.mark();
        p.bump();
        p.eat(SyntaxKind::Value);
        p.wrap(start, SyntaxKind::Line);
    }
    p.finish(SyntaxKind::SourceFile, None)
}

fn tokenize(text: &str) -> Vec<(SyntaxKind, TextRange)> {
    let is_space = |c: char| c.is_ascii_whitespace() || c == '\u{feff}';
    let mut tokens = Vec::new();
    let mut offset = TextSize::new(0);
    for mut rest in text.split_inclusive('\n') {
        let mut words = [SyntaxKind::Keyword, SyntaxKind::Value].into_iter();
        while !rest.is_empty() {
            let word = &rest[..rest.find(is_space).unwrap_or(rest.len())];
            let (kind, token) = if word.is_empty() {
                (SyntaxKind::Whitespace, &rest[..rest.len() - rest.trim_start_matches(is_space).len()])
            } else {
                match words.next() {
                    Some(SyntaxKind::Keyword) if !word.starts_with('/') => (SyntaxKind::Keyword, word),
                    Some(SyntaxKind::Value) if !word.starts_with("//") => {
                        (SyntaxKind::Value, word.split_once("//").map_or(word, |(value, _)| value))
                    }
                    _ => (SyntaxKind::Comment, rest.trim_end_matches(['\r', '\n'])),
                }
            };
            tokens.push((kind, TextRange::at(offset, TextSize::of(token))));
            offset += TextSize::of(token);
            rest = &rest[token.len()..];
        }
    }
    tokens
}
