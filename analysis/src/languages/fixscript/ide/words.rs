//! Hover on the words that are no symbols: the types of `classes`, `this`, and the parts of a name that a macro joins.

use syntax::TextSize;
use syntax::fixscript::SyntaxKind::{Hash, Ident, TokenTree};
use syntax::fixscript::SyntaxToken;

use super::completion::enclosing_class;
use crate::ide::{Description, Hover};
use crate::languages::fixscript::{ID, index, parse, roots};
use crate::{Db, File};

/// The types that `classes` has built in, each with its meaning.
pub(super) const TYPES: [(&str, &str); 8] = [
    ("Dynamic", "Any value. It goes with every other type, and is assumed where none is written."),
    ("Void", "The result of a function that gives nothing."),
    ("Byte", "Another name for `Integer`, for a value that is meant to fit 8 bits."),
    ("Short", "Another name for `Integer`, for a value that is meant to fit 16 bits."),
    ("Integer", "A 32-bit integer with a sign."),
    ("Float", "A 32-bit float. Its arithmetic needs no braces."),
    ("Boolean", "False for 0, and true for any other value."),
    ("String", "An array of code points. `+` joins two strings."),
];

/// These stand only before `::`, or in the head of a method that is added to one of the first two.
const GENERIC_TYPES: [(&str, &str); 4] = [
    ("Array", "Any array. An array's own type is written as in `Integer[]`."),
    ("Hash", "Any hash. A hash's own type is written as in `Integer[String]`, with the key's type in the brackets."),
    ("Key", "The type of the keys, in a method of `Hash`."),
    ("Value", "The type of the values, in a method of `Array` or `Hash`."),
];

pub(super) fn hover(db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
    let (dialect, names) = (roots::dialect(db, file), index::of(db, file));
    if !dialect.is_extended || names.index.reference_at(offset).is_some() {
        return None;
    }
    let token = parse(db, file).root().token_at_offset(offset).find(|token| token.kind() == Ident)?;
    let class = || enclosing_class(db, file, token.text_range().start());
    let (signature, documentation) = match (token.text(), joined_name(&token)) {
        (_, Some(whole)) => (whole, "`#` joins these parts into one name, wherever the macro is used."),
        _ if !dialect.has_classes => return None,
        ("this", _) => (format!("this: {}", class()?), "The object that the method is called on."),
        ("super", _) => (format!("super: {}", names.base_of(db, class()?)?), "The class that this one extends."),
        (word, _) => (word.to_owned(), TYPES.iter().chain(&GENERIC_TYPES).find(|(name, _)| *name == word)?.1),
    };
    let markdown = Description { signature, documentation: documentation.into() }.markdown(ID);
    Some(Hover { range: token.text_range(), markdown })
}

/// The whole of `a#b#c` within a macro, given one of its parts.
fn joined_name(part: &SyntaxToken) -> Option<String> {
    part.parent().filter(|parent| parent.kind() == TokenTree)?;
    let is_in_name = |token: &SyntaxToken| matches!(token.kind(), Ident | Hash);
    let first = std::iter::successors(Some(part.clone()), SyntaxToken::prev_token).take_while(is_in_name).last();
    let parts = std::iter::successors(first, SyntaxToken::next_token).take_while(is_in_name);
    let whole = String::from_iter(parts.map(|token| token.text().to_owned()));
    whole.trim_matches('#').contains('#').then_some(whole)
}
