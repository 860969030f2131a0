//! Splits EasyLogic source into tokens. Every character belongs to exactly one.

use logos::{Lexer, Logos};
use rowan::{TextRange, TextSize};

use super::SyntaxKind::{
    self, Comment, Continuation, Directive, Ident, LBracket, Message, Path, RBracket, Unknown, Whitespace,
};

/// A token that the preprocessor sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Word {
    pub kind: SyntaxKind,
    pub range: TextRange,
    /// Lines that a backslash joins count as one.
    pub starts_line: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Lexed {
    pub tokens: Vec<(SyntaxKind, TextRange)>,
    pub words: Vec<Word>,
}

impl Lexed {
    /// The words of each directive's line.
    pub fn directives(&self) -> impl Iterator<Item = &[Word]> {
        self.words.chunk_by(|_, next| !next.starts_line).filter(|line| line[0].kind == Directive)
    }
}

pub fn tokenize(text: &str) -> Lexed {
    let (mut lexer, mut lexed) = (SyntaxKind::lexer(text), Lexed::default());
    let (mut starts_line, mut is_continued) = (true, false);
    while let Some(kind) = lexer.next() {
        let (kind, slice) = (kind.unwrap_or(Unknown), lexer.slice());
        let range = TextRange::at(TextSize::new(lexer.span().start as u32), TextSize::of(slice));
        lexed.tokens.push((kind, range));
        match kind {
            Continuation => is_continued = true,
            Comment if slice.starts_with("//") => {}
            // A comment that is never closed is left for the parser to stumble over.
            Comment if slice.len() < 4 || !slice.ends_with("*/") => {
                lexed.words.push(Word { kind, range: TextRange::at(range.start(), 2.into()), starts_line: true });
            }
            Whitespace | Comment => {
                if let Some((_, rest)) = slice.split_once('\n') {
                    starts_line |= !std::mem::take(&mut is_continued) || rest.contains('\n');
                }
            }
            _ => {
                lexed.words.push(Word { kind, range, starts_line });
                if std::mem::take(&mut starts_line) && kind == Directive {
                    verbatim(&mut lexer, range.end(), &mut lexed);
                }
            }
        }
    }
    join_layouts(text, &mut lexed.words);
    lexed
}

/// A `#define` whose body opens with `[` goes on to the matching `]`, so a record's layout needs no backslashes.
fn join_layouts(text: &str, words: &mut [Word]) {
    for at in 0..words.len() {
        if words[at].directive(text) == Some("define")
            && let Some(length) = layout_length(&words[at + 1..])
        {
            words[at + 1..][..length].iter_mut().for_each(|word| word.starts_line = false);
        }
    }
}

/// How many of the words after a `#define` reach to the `]` of its body. `None` if that is no whole layout.
fn layout_length(words: &[Word]) -> Option<usize> {
    let is_in_pattern = |pair: &[Word]| pair[0].range.end() == pair[1].range.start() && pair[1].kind != LBracket;
    let body = 1 + words.windows(2).take_while(|pair| is_in_pattern(pair)).count();
    if words.get(body)?.kind != LBracket || words[..=body].iter().any(|word| word.starts_line) {
        return None;
    }
    let mut depth = 0_u32;
    for (at, word) in words.iter().enumerate().skip(body) {
        match word.kind {
            Directive | Comment => return None,
            LBracket => depth += 1,
            RBracket if depth == 1 => return Some(at + 1),
            RBracket => depth -= 1,
            _ => {}
        }
    }
    None
}

/// What follows some directives is not made of tokens: a path has no escapes, and a message no rules.
fn verbatim(lexer: &mut Lexer<SyntaxKind>, start: TextSize, lexed: &mut Lexed) {
    let kind = match directive_name(lexer.slice()) {
        "include" | "tryinclude" => Path,
        "error" | "warning" | "file" => Message,
        _ => return,
    };
    let line = first_line(lexer.remainder());
    let rest = line.trim_start_matches([' ', '\t']);
    let closer = [('"', '"'), ('<', '>')].into_iter().find(|&(opener, _)| kind == Path && rest.starts_with(opener));
    let closed = closer.and_then(|(_, closer)| rest[1..].find(closer)).map(|at| at + 2);
    let comment = || ["//", "/*"].into_iter().filter_map(|it| rest.find(it)).min();
    let text = rest[..closed.or_else(comment).unwrap_or(rest.len())].trim_end();
    if !text.is_empty() {
        let gap = TextRange::at(start, TextSize::of(line) - TextSize::of(rest));
        let range = TextRange::at(gap.end(), TextSize::of(text));
        lexed.tokens.extend([(Whitespace, gap), (kind, range)].into_iter().filter(|(_, range)| !range.is_empty()));
        lexed.words.push(Word { kind, range, starts_line: false });
        lexer.bump((range.end() - start).into());
    }
}

impl Word {
    /// The name of a directive without the `#`, or `None` for any other word.
    pub fn directive(self, text: &str) -> Option<&str> {
        (self.kind == Directive && self.starts_line).then(|| directive_name(&text[self.range]))
    }
}

fn directive_name(token: &str) -> &str {
    token[1..].trim_start()
}

/// Whether `text` can name a variable or function.
pub fn is_name(text: &str) -> bool {
    matches!(tokenize(text).tokens[..], [(Ident, _)]) && text != "_"
}

fn first_line(text: &str) -> &str {
    text[..text.find('\n').unwrap_or(text.len())].trim_end_matches('\r')
}

pub(super) fn line_comment(lexer: &mut Lexer<SyntaxKind>) {
    lexer.bump(first_line(lexer.remainder()).len());
}

pub(super) fn block_comment(lexer: &mut Lexer<SyntaxKind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

/// The vendor's headers put comments after the backslash.
pub(super) fn ends_line(lexer: &mut Lexer<SyntaxKind>) -> bool {
    let rest = lexer.remainder().trim_start_matches([' ', '\t', '\r']);
    rest.is_empty() || rest.starts_with('\n') || rest.starts_with("//")
}

pub(super) fn directive(lexer: &mut Lexer<SyntaxKind>) {
    let word = lexer.remainder().trim_start_matches([' ', '\t']);
    let rest = word.trim_start_matches(|it: char| it.is_ascii_alphabetic());
    lexer.bump(if rest.len() == word.len() { 0 } else { lexer.remainder().len() - rest.len() });
}

/// Takes in whatever clings to the digits, so that a bad number is one mistake.
pub(super) fn number(lexer: &mut Lexer<SyntaxKind>) {
    let rest = lexer.remainder().as_bytes();
    let belongs = |&at: &usize| match rest[at] {
        b'.' => rest.get(at + 1).is_some_and(u8::is_ascii_digit) && rest[..at].last() != Some(&b'.'),
        b'\'' => rest.get(at + 1).is_some_and(u8::is_ascii_hexdigit),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    lexer.bump((0..rest.len()).take_while(belongs).count());
}

/// Takes the rest of a quoted literal. One that never closes ends with its line.
pub(super) fn quoted(lexer: &mut Lexer<SyntaxKind>) {
    let (Ok(length) | Err(length)) = quoted_length(lexer.slice(), lexer.remainder());
    lexer.bump(length);
}

/// A literal that opens with back quotes closes with apostrophes.
pub(super) fn closer_of(opener: &str) -> &str {
    match opener.trim_start_matches('\\') {
        "`" => "'",
        "``" => "''",
        same => same,
    }
}

/// How much of `rest` belongs to the literal that `opener` starts. `Err` if it is not closed.
pub(super) fn quoted_length(opener: &str, rest: &str) -> Result<usize, usize> {
    let (closer, bytes) = (closer_of(opener).as_bytes(), rest.as_bytes());
    let (has_escapes, mut at) = (!opener.starts_with('\\'), 0);
    loop {
        at += match bytes[at..] {
            [] | [b'\n', ..] | [b'\r', b'\n', ..] => return Err(at),
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', next, ..] if has_escapes || next == b'\n' => 2,
            _ if bytes[at..].starts_with(closer) => return Ok(at + closer.len()),
            _ => 1,
        };
    }
}
