//! Splits source into tokens. A name, a number or an operator includes the blanks within it.

use rowan::{TextRange, TextSize};

use super::SyntaxKind::{self, *};
use super::words::{self, is_blank, is_letter, is_operator_character};

pub(super) type Tokens = Vec<(SyntaxKind, TextRange)>;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// `None` if the text is empty, or has something that only a list of items can have.
pub(super) fn expression(text: &str) -> Option<Tokens> {
    let (mut lexer, mut has_function) = (Lexer::new(text, Mode::Expression), false);
    while let Some(kind) = lexer.advance() {
        has_function |= kind == Question;
        if matches!(kind, Semicolon | Dollar | At) || (kind == Colon && lexer.depth == 0 && !has_function) {
            return None;
        }
    }
    lexer.tokens.iter().any(|(kind, _)| *kind != Whitespace).then_some(lexer.tokens)
}

pub(super) fn items(text: &str) -> Tokens {
    let mut lexer = Lexer { unpaired: unpaired_openers(text), ..Lexer::new(text, Mode::Head) };
    while lexer.advance().is_some() {}
    lexer.tokens
}

/// The length of the first token of an expression.
pub fn first_token(text: &str) -> TextSize {
    let mut lexer = Lexer::new(text, Mode::Expression);
    lexer.advance();
    TextSize::new(lexer.offset as u32)
}

/// Whether the text starts with a name or an operator's signature, a note and `:`.
pub fn starts_with_definition(text: &str) -> bool {
    let text = text.trim_start_matches(BYTE_ORDER_MARK).trim_start_matches(is_blank);
    let note = text.trim_start_matches(|it| is_head_character(it) || is_blank(it));
    note.len() < text.len() && is_note_and_colon(note, &[])
}

fn is_head_character(character: char) -> bool {
    is_letter(character) || is_operator_character(character) || character == '?'
}

fn is_note_and_colon(text: &str, forbidden: &[u8]) -> bool {
    note_length(text, forbidden).is_some_and(|end| text[end..].trim_start_matches(is_blank).starts_with(':'))
}

/// The length of the note that `text` starts with, parentheses included.
fn note_length(text: &str, forbidden: &[u8]) -> Option<usize> {
    let mut depth = 1;
    let mut bytes = text.strip_prefix('(')?.bytes().take_while(|byte| !forbidden.contains(byte));
    let closer = bytes.position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    });
    Some(closer? + 2)
}

/// Found in one pass, so that a file of unclosed notes is not read to its end for each.
fn unpaired_openers(text: &str) -> Vec<usize> {
    let mut open = Vec::new();
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => open.push(offset),
            b')' => _ = open.pop(),
            _ => {}
        }
    }
    open
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// The file is one expression.
    Expression,
    /// The lexer is in the head of an item, where a `(` would open the note.
    Head,
    Body,
}

struct Lexer<'t> {
    text: &'t str,
    offset: usize,
    mode: Mode,
    /// How many brackets are open.
    depth: u32,
    unpaired: Vec<usize>,
    tokens: Tokens,
}

impl<'t> Lexer<'t> {
    fn new(text: &'t str, mode: Mode) -> Self {
        Self { text, offset: 0, mode, depth: 0, unpaired: Vec::new(), tokens: Vec::new() }
    }

    fn advance(&mut self) -> Option<SyntaxKind> {
        let first = self.text[self.offset..].chars().next()?;
        if first == '(' && self.mode == Mode::Head {
            self.note();
            return Some(NoteOpen);
        }
        let (kind, end) = self.token(first);
        self.push(kind, end);
        match kind {
            Semicolon | MissingSemicolon => (self.mode, self.depth) = (Mode::Head, 0),
            Whitespace | Ident | Constant | StandardType | Reserved | Operator | Question => {}
            _ if self.mode == Mode::Head => self.mode = Mode::Body,
            LParen | LBrace => self.depth += 1,
            RParen | RBrace => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        Some(kind)
    }

    fn push(&mut self, kind: SyntaxKind, end: usize) {
        if end > self.offset {
            self.tokens.push((kind, TextRange::new(TextSize::new(self.offset as u32), TextSize::new(end as u32))));
        }
        self.offset = end;
    }

    /// Reads a token, and gives its kind and its end.
    fn token(&mut self, first: char) -> (SyntaxKind, usize) {
        let start = self.offset;
        let kind = match first {
            BYTE_ORDER_MARK if start == 0 => Whitespace,
            _ if is_blank(first) => {
                let kind = if self.is_item_after_blanks(start) { MissingSemicolon } else { Whitespace };
                return (kind, self.after_blanks(start));
            }
            _ if first.is_alphabetic() || first == '_' => return self.word(),
            _ if is_operator_character(first) => return (Operator, self.run(start, is_operator_character)),
            '0'..='9' => return (Number, self.number()),
            '"' => return (String, self.quoted()),
            '\'' => return (Message, self.quoted()),
            '(' => LParen,
            ')' => RParen,
            '{' => LBrace,
            '}' => RBrace,
            ',' => Comma,
            ':' => Colon,
            ';' => Semicolon,
            '.' => Dot,
            '?' => Question,
            '$' => Dollar,
            '@' => At,
            _ => Unknown,
        };
        (kind, start + first.len_utf8())
    }

    /// It takes digits and foreign letters too, for the grammar to refuse the name as a whole.
    fn word(&self) -> (SyntaxKind, usize) {
        let end = self.run(self.offset, |it| it.is_alphanumeric() || it == '_');
        let text = &self.text[self.offset..end];
        let kind = match text.starts_with('_').then(|| words::squeeze(text)).as_deref() {
            None => Ident,
            Some(word) if words::CONSTANTS.contains(&word) => Constant,
            Some(word) if words::STANDARD_TYPES.contains(&word) => StandardType,
            Some(_) => Reserved,
        };
        (kind, end)
    }

    fn number(&self) -> usize {
        let digits = |from| Some(self.run(from, |it| it.is_ascii_digit())).filter(|&end| end > from);
        let whole = digits(self.offset).unwrap_or(self.offset);
        let end = self.next(whole, |it| it == '.').and_then(digits).unwrap_or(whole);
        let exponent = self.next(end, |it| it == 'e').map(|at| self.next(at, |it| it == '-').unwrap_or(at));
        exponent.and_then(digits).unwrap_or(end)
    }

    /// Finds the end of a literal. One that never closes ends with its line, to spare the code below.
    fn quoted(&mut self) -> usize {
        let Some(length) = words::quoted_length(&self.text[self.offset..]) else {
            self.depth = 0;
            return self.line_end();
        };
        self.offset + length
    }

    fn note(&mut self) {
        let (start, is_paired) = (self.offset, self.unpaired.binary_search(&self.offset).is_err());
        let end = is_paired.then(|| note_length(&self.text[start..], &[])).flatten().map(|length| start + length);
        self.push(NoteOpen, start + 1);
        self.push(NoteText, end.map_or_else(|| self.line_end(), |end| end - 1));
        self.push(NoteClose, end.unwrap_or(self.offset));
        self.mode = Mode::Body;
    }

    fn line_end(&self) -> usize {
        self.text[self.offset..].find(['\r', '\n']).map_or(self.text.len(), |length| self.offset + length)
    }

    fn run(&self, mut end: usize, fits: impl Fn(char) -> bool) -> usize {
        while let Some(next) = self.next(end, &fits) {
            end = next;
        }
        end
    }

    /// The end of the next character that is not a blank, if it fits.
    fn next(&self, from: usize, fits: impl Fn(char) -> bool) -> Option<usize> {
        let at = self.after_blanks(from);
        let character = self.text[at..].chars().next().filter(|&it| fits(it))?;
        (!self.is_item_after_blanks(from)).then_some(at + character.len_utf8())
    }

    fn after_blanks(&self, from: usize) -> usize {
        self.text.len() - self.text[from..].trim_start_matches(is_blank).len()
    }

    /// Whether a new line starts an item although the last one has not ended. This never holds in
    /// valid code, where a second `:` outside brackets and quotes can only be that of `?(x): {`.
    fn is_item_after_blanks(&self, from: usize) -> bool {
        let (blanks, rest) = self.text[from..].split_at(self.after_blanks(from) - from);
        if self.mode != Mode::Body || self.depth > 0 || !blanks.contains('\n') {
            return false;
        }
        let note = rest.trim_start_matches(|it| is_head_character(it) || it == ' ');
        let is_head = rest[..rest.len() - note.len()].trim_end().ends_with(|it| it != '?');
        rest.starts_with(['$', '@']) || (is_head && is_note_and_colon(note, b"\"';"))
    }
}
