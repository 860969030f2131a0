//! Between text and the tokens that processors work on.

use std::ops::Range;

use syntax::fixscript::{self, Parse, SyntaxKind};
use syntax::{Kind, TextRange, TextSize};
use vm::fixscript::{LineMap, Stream, Token};

use crate::text;

/// FixScript ends a line at LF alone.
pub(super) struct LineStarts {
    starts: Vec<usize>,
    length: usize,
}

impl LineStarts {
    pub(super) fn new(source: &[u8]) -> Self {
        let after_breaks = source.iter().enumerate().filter(|&(_, byte)| *byte == b'\n').map(|(at, _)| at + 1);
        Self { starts: [0].into_iter().chain(after_breaks).collect(), length: source.len() }
    }

    /// The number of the line that holds an offset, counted from 1.
    pub(super) fn number(&self, offset: usize) -> i32 {
        self.starts.partition_point(|&start| start <= offset) as i32
    }

    pub(super) fn span(&self, number: i32) -> Option<Range<usize>> {
        let index = usize::try_from(number).ok()?.checked_sub(1)?;
        Some(*self.starts.get(index)?..self.starts.get(index + 1).copied().unwrap_or(self.length))
    }
}

pub(super) fn tokenize(source: &[u8], mut line: i32) -> Vec<Token> {
    let mut tokens = Vec::new();
    for (kind, span) in fixscript::lex(source) {
        match kind.is_trivia() {
            true => line = line.wrapping_add(source[span].iter().filter(|&&byte| byte == b'\n').count() as i32),
            false => tokens.push(Token {
                kind: kind.token_type(),
                offset: span.start as i32,
                length: span.len() as i32,
                line,
            }),
        }
    }
    tokens
}

/// What processors have left, written out with a space after each token, and parsed.
pub(crate) struct Spelled {
    pub(crate) parse: Parse,
    pub(super) stream: Stream,
    /// Where each token of the stream starts in the tree.
    starts: Vec<TextSize>,
    pub(super) line_map: LineMap,
}

impl Spelled {
    /// Fails with a token whose text is not of its type, or with the one that goes past `max_bytes`.
    pub(super) fn new(stream: Stream, line_map: LineMap, max_bytes: usize) -> Result<Self, (Token, &'static str)> {
        let (mut text, mut tokens, mut starts) = (String::new(), Vec::new(), Vec::new());
        for &token in &stream.tokens {
            let bytes = token.text(&stream.source).ok_or((token, "a token lies outside the source"))?;
            let (kind, length) = fixscript::first_token(bytes);
            let is_unknown = token.kind == SyntaxKind::Unknown.token_type() && !bytes.is_empty();
            if !is_unknown && (length != bytes.len() || kind > SyntaxKind::CaretEq || kind.token_type() != token.kind) {
                return Err((token, "a token's type or length does not agree with its text"));
            } else if text.len() + bytes.len() > max_bytes {
                return Err((
                    token,
                    "the processed text is too long; `limits.source-kib` in fxlab.toml raises the limit",
                ));
            }
            let start = text.len();
            text.extend([&String::from_utf8_lossy(bytes), " "]);
            starts.push(TextSize::new(start as u32));
            tokens.push((if is_unknown { SyntaxKind::Unknown } else { kind }, text::range(start, text.len() - 1)));
            tokens.push((SyntaxKind::Whitespace, text::range(text.len() - 1, text.len())));
        }
        Ok(Self { parse: fixscript::parse_processed(&text, tokens), stream, starts, line_map })
    }

    /// The first and the last token of a range of the tree.
    pub(super) fn ends(&self, range: TextRange) -> Option<[Token; 2]> {
        let first = self.starts.partition_point(|&start| start <= range.start()).checked_sub(1)?;
        let last = self.starts.partition_point(|&start| start < range.end()).saturating_sub(1).max(first);
        Some([first, last].map(|position| self.stream.tokens[position]))
    }

    pub(super) fn line(&self, offset: TextSize) -> i32 {
        self.ends(TextRange::empty(offset)).map_or(0, |ends| ends[0].line)
    }
}
