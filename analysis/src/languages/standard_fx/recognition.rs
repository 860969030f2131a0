//! Tells Standard Fx from FXScript and from HLSL, whose files end in `.fx` too.

use syntax::standard_fx::starts_with_definition;
use syntax::standard_fx::words::{is_blank, is_name};

use crate::{Db, File};

/// None of these openings is that of an ordinary FXScript file.
#[salsa::tracked(returns(copy))]
pub(super) fn opens_like_standard_fx(db: &dyn Db, file: File) -> bool {
    let text = file.text(db).trim_start_matches('\u{feff}').trim_start_matches(is_blank);
    let is_import = |rest: &str| match rest.split_once(';') {
        Some((name, _)) => is_name(name.trim_start_matches(is_blank)),
        // With a blank within, it could be `@include name`.
        None => is_name(rest.trim_matches(is_blank)) && !rest.trim_matches(is_blank).contains(is_blank),
    };
    text.starts_with('$')
        || text.strip_prefix('@').is_some_and(is_import)
        || ["print(", "?("]
            .iter()
            .any(|opening| text.chars().filter(|&it| !is_blank(it)).take(opening.len()).eq(opening.chars()))
        || opens_an_object(text)
        || starts_with_definition(text)
}

/// Whether the text starts with `type{member:`. Neither name may hold a blank, or HLSL's `struct V { float z : Z` would do.
fn opens_an_object(text: &str) -> bool {
    let is_word = |word: &str| is_name(word.trim_matches(is_blank)) && !word.trim_matches(is_blank).contains(is_blank);
    let names = text.split_once('{').and_then(|(name, rest)| Some([name, rest.split_once(':')?.0]));
    names.is_some_and(|names| names.into_iter().all(is_word))
}

/// Since blanks mean nothing, a command of FXScript such as `eval (a)` parses too. So there must also be a brace, or
/// a call as one would write it.
pub(super) fn parses_as_standard_fx(db: &dyn Db, file: File) -> bool {
    let text = file.text(db);
    let starts_with_call =
        text.split_once('(').is_some_and(|(name, _)| !name.trim_start_matches(is_blank).contains(is_blank));
    (text.contains('{') || starts_with_call) && super::parse(db, file).errors().is_empty()
}

/// An effect can open like a definition: `float depth(float4 p : POSITION) : SV_Depth { … }`.
pub(super) fn is_hlsl(db: &dyn Db, file: File) -> bool {
    const SIGNS: [&str; 6] = ["float2", "float3", "float4", "half4", "technique", "return"];
    let mut words = file.text(db).split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let has_a_semantic = || {
        let after_head = file.text(db).split_once('{').and_then(|(head, _)| head.rsplit_once(':'));
        after_head.is_some_and(|(_, word)| word.trim().starts_with(|it: char| it.is_ascii_uppercase()))
    };
    !super::parse(db, file).errors().is_empty() && has_a_semantic() && words.any(|word| SIGNS.contains(&word))
}
