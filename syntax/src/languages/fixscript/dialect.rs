//! The scripts that a file asks for, and what its `use` lines mean for its syntax.

use rowan::TextRange;

use super::SyntaxKind::{self, *};
use super::{literal, tokenize};
use crate::Kind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RequestKind {
    Use,
    Import,
    /// `optional "name";`, which imports the script if there is one.
    Optional,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub kind: RequestKind,
    /// The script's path from the root, without `.fix`.
    pub name: String,
    /// The range of the name with its quotes.
    pub range: TextRange,
    pub alias: Option<(String, TextRange)>,
}

/// It needs no tree, so it is cheap, and not put off by syntax that processors add.
pub fn requests(text: &str) -> Vec<Request> {
    requests_among(text, &tokenize(text))
}

pub(super) fn requests_among(text: &str, tokens: &[(SyntaxKind, TextRange)]) -> Vec<Request> {
    let tokens = Vec::from_iter(tokens.iter().copied().filter(|(kind, _)| !kind.is_trivia()));
    let request = |at: usize| {
        let (kind, range, alias) = match tokens[at..] {
            [(UseKw, _), (StringLiteral, range), ..] => (RequestKind::Use, range, None),
            [(ImportKw, _), (StringLiteral, range), (Colon, _), (Ident, alias), ..] => {
                (RequestKind::Import, range, Some((text[alias].to_owned(), alias)))
            }
            [(ImportKw, _), (StringLiteral, range), ..] => (RequestKind::Import, range, None),
            [(Ident, word), (StringLiteral, range), (Semicolon, _), ..] if &text[word] == "optional" => {
                (RequestKind::Optional, range, None)
            }
            _ => return None,
        };
        Some(Request { kind, name: literal::text(text[range].as_bytes())?, range, alias })
    };
    (0..tokens.len()).filter_map(request).collect()
}

/// The standard processors are known by their file names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Dialect {
    /// Whether there is any processor. The parser then takes what the standard ones add.
    pub is_extended: bool,
    pub has_classes: bool,
    pub has_macros: bool,
    /// Whether a processor is none of the standard ones, and so may add anything.
    pub is_open: bool,
}

impl Dialect {
    /// Whether a script's name is that of a processor that comes with FixScript, in any folder.
    pub fn is_standard_processor(name: &str) -> bool {
        matches!(name.rsplit('/').next(), Some("classes" | "macros" | "optional" | "unpack"))
    }

    pub fn of(requests: &[Request]) -> Self {
        let mut dialect = Self::default();
        for request in requests.iter().filter(|it| it.kind == RequestKind::Use) {
            dialect.is_extended = true;
            match request.name.rsplit('/').next() {
                Some("classes") => dialect.has_classes = true,
                Some("macros") => dialect.has_macros = true,
                _ => dialect.is_open |= !Self::is_standard_processor(&request.name),
            }
        }
        dialect
    }
}
