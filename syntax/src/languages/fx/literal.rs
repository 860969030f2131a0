//! The values of number, character and string tokens.

use super::lexer::closing_quote;

/// Wraps to 32 bits. There is no octal.
pub fn number(text: &str) -> i32 {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
    digits.fold(0u32, |value, digit| value.wrapping_mul(radix).wrapping_add(digit)) as i32
}

/// The text between the quotes, or `None` if the literal is not closed.
pub fn body(text: &str) -> Option<&str> {
    let (quote, rest) = text.split_at_checked(1)?;
    Some(&rest[..closing_quote(rest, quote.as_bytes()[0])?])
}

/// `\n` is LF, and a backslash before any other byte yields that byte.
pub fn unescape(body: &[u8]) -> Vec<u8> {
    let mut bytes = body.iter().copied();
    std::iter::from_fn(|| match bytes.next()? {
        b'\\' => bytes.next().map(|byte| if byte == b'n' { b'\n' } else { byte }),
        byte => Some(byte),
    })
    .collect()
}
