//! Numbers as text, in the ways of C's library.

/// `%.Ng`, without the `+` of an exponent, and with `.0` after what would look like an integer.
pub(super) fn format(number: f64, precision: usize) -> String {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    let scientific = format!("{:.*e}", precision - 1, number.abs());
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return format!("{sign}{}.0", scientific.to_lowercase());
    };
    let exponent = exponent.parse::<i32>().unwrap_or_default();
    if !(-4..precision as i32).contains(&exponent) {
        let (mantissa, minus) =
            (mantissa.trim_end_matches('0').trim_end_matches('.'), if exponent < 0 { "-" } else { "" });
        return format!("{sign}{mantissa}e{minus}{:02}", exponent.abs());
    }
    let plain = format!("{number:.*}", (precision as i32 - 1 - exponent) as usize);
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    format!("{whole}.{:0<1}", fraction.trim_end_matches('0'))
}

pub(super) fn format_float(number: f32) -> String {
    // Widening need not keep the sign of a NaN.
    format(f64::from(number).copysign(if number.is_sign_negative() { -1.0 } else { 1.0 }), 9)
}

fn without_blanks(text: &str) -> &str {
    text.trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r'])
}

/// Parses as `strtol` does in base 10, but must take all of the text.
pub(super) fn parse_integer(text: &str) -> Option<i64> {
    without_blanks(text).parse().ok()
}

/// Parses as `strtod` does, but must take all of the text.
pub(super) fn parse_float(text: &str) -> Option<f64> {
    let text = without_blanks(text).to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let payload = unsigned.strip_prefix("nan(").and_then(|it| it.strip_suffix(')'));
    let magnitude = match unsigned.strip_prefix("0x") {
        Some(digits) => parse_hexadecimal(digits)?,
        None if payload.is_some_and(|it| it.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')) => f64::NAN,
        None => return text.parse().ok(),
    };
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (mut mantissa, mut exponent) = (0_u64, exponent.parse::<i64>().ok()?.saturating_sub(4 * fraction.len() as i64));
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        match mantissa >> 60 {
            0 => mantissa = mantissa << 4 | digit,
            // A digit that does not fit still decides a tie in rounding.
            _ => (mantissa, exponent) = (mantissa | u64::from(digit != 0), exponent.saturating_add(4)),
        }
    }
    // In two steps, since the power alone may be out of range where the product is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    let value = mantissa as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2);
    (whole.len() + fraction.len() > 0).then_some(value)
}
