//! `// fxlab: tune LOW..HIGH` makes the enum members and globals on its line parameters.

use std::ops::RangeInclusive;

use syntax::{TextEdit, TextRange, TextSize, TokenClass};

use super::{Parameter, Storage, TuningError};
use crate::index::{Definition, SymbolId};
use crate::languages::fx::LANGUAGE;
use crate::languages::fx::hir::{Def, Module};
use crate::text::line_at;
use crate::{Db, File};

const MARKER: &str = "fxlab: tune";

pub(super) fn parameters(db: &dyn Db, file: File, module: &Module) -> Result<Vec<Parameter>, TuningError> {
    let (text, mut parameters) = (file.text(db), Vec::new());
    let tokens = LANGUAGE.support().tokens(db, file);
    for (_, comment) in tokens.into_iter().filter(|&(class, _)| class == TokenClass::Comment) {
        // The marker must come first, so that a line that is commented out has no mark.
        let Some(rest) = text[comment].trim_start_matches(['/', '*', ' ', '\t']).strip_prefix(MARKER) else { continue };
        let marked =
            marked_by(module, text, comment, rest).map_err(|message| TuningError::BadMark(comment, message))?;
        parameters.extend(marked);
    }
    Ok(parameters)
}

/// Gives a constant its value, and an initialiser if it has none.
pub(super) fn edit(initializer: TextRange, value: i32, is_hex: bool) -> TextEdit {
    let number = if is_hex { format!("{value:#x}") } else { value.to_string() };
    TextEdit::replace(initializer, if initializer.is_empty() { format!(" = {number}") } else { number })
}

/// `rest` is the comment after the marker. The error is a whole message.
fn marked_by(module: &Module, text: &str, comment: TextRange, rest: &str) -> Result<Vec<Parameter>, String> {
    let range = parse_range(rest).ok_or("write the mark as `fxlab: tune LOW..HIGH`, with LOW below HIGH")?;
    let line = line_at(text, comment.start());
    let definitions = module.index.iter().filter_map(|(id, symbol)| Some((id, symbol.definition?)));
    let on_line = definitions.filter(|(_, definition)| line.contains_range(definition.name));
    let marked = Vec::from_iter(on_line.filter_map(|(id, definition)| parameter(module, text, id, definition, &range)));
    if marked.is_empty() {
        return Err("this line has no enum member or global number to tune".into());
    }
    marked.into_iter().collect()
}

/// `None` for a symbol that is not a number.
fn parameter(
    module: &Module,
    text: &str,
    symbol: SymbolId,
    definition: Definition,
    range: &RangeInclusive<i32>,
) -> Option<Result<Parameter, String>> {
    let (value, literal, allowed) = match module[symbol] {
        // An enum's value cannot have a sign.
        Def::Constant { value, literal } => (value, literal, 0..=i32::MAX),
        Def::Scalar { initial, literal, width } if width.bytes() < 4 => (initial, literal, 0..=width.mask() as i32),
        Def::Scalar { initial, literal, .. } => (initial, literal, i32::MIN..=i32::MAX),
        _ => return None,
    };
    let name = module.name(symbol).to_owned();
    if !allowed.contains(range.start()) || !allowed.contains(range.end()) {
        return Some(Err(format!("`{name}` can only be from {} to {}", allowed.start(), allowed.end())));
    }
    let initializer = literal.map_or(TextRange::empty(definition.name.end()), |literal| with_sign(text, literal));
    Some(Ok(Parameter {
        name,
        fields: Vec::new(),
        value,
        range: range.clone(),
        source: definition.name.cover(initializer),
        useless_because: None,
        storage: Storage::Constant { initializer, is_hex: *range.start() >= 0 && text[initializer].starts_with("0x") },
        raw: value,
    }))
}

fn with_sign(text: &str, literal: TextRange) -> TextRange {
    let before_sign = text[..literal.start().into()].trim_end().strip_suffix('-');
    before_sign.map_or(literal, |before| TextRange::new(TextSize::of(before), literal.end()))
}

/// Both ends belong to the range. Any words may follow it.
fn parse_range(text: &str) -> Option<RangeInclusive<i32>> {
    let number = |word: &str| match word.strip_prefix("0x") {
        Some(digits) => i32::from_str_radix(digits, 16).ok(),
        None => word.parse().ok(),
    };
    let (low, rest) = text.split_once("..")?;
    let high = rest.trim_start().split(|it: char| !it.is_ascii_alphanumeric() && it != '-').next()?;
    let (low, high) = (number(low.trim())?, number(high)?);
    (low < high).then_some(low..=high)
}
