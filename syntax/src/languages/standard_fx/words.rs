//! What tokens are made of, and what they stand for.

pub const CONSTANTS: [&str; 6] = ["_true", "_false", "_possible", "_illegal", "_nan", "_inf"];
pub const STANDARD_TYPES: [&str; 6] = ["_num", "_str", "_err", "_bool", "_list", "_func"];

pub fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\r' | '\n')
}

pub fn is_letter(character: char) -> bool {
    character.is_ascii_alphabetic() || character == '_'
}

pub fn is_operator_character(character: char) -> bool {
    "+-*/^<=>&|".contains(character)
}

/// A token as the language reads it.
pub fn squeeze(token: &str) -> String {
    token.replace(is_blank, "")
}

/// A token as its author spaced it, on one line.
pub fn spaced(token: &str) -> String {
    Vec::from_iter(token.split_ascii_whitespace()).join(" ")
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|it: char| it.is_ascii_alphabetic()) && text.chars().all(|it| is_letter(it) || is_blank(it))
}

/// The text that a string or a message stands for, or `None` if it is not closed.
pub fn unquote(token: &str) -> Option<String> {
    let quote = token.get(..1)?;
    (quoted_length(token)? == token.len()).then(|| token[1..token.len() - 1].replace(&quote.repeat(2), quote))
}

/// The length of the string or message that `text` starts with.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    let (quote, mut end) = (text.chars().next()?, 1);
    loop {
        end += text[end..].find(quote)? + 1;
        if !text[end..].starts_with(quote) {
            return Some(end);
        }
        end += 1;
    }
}
