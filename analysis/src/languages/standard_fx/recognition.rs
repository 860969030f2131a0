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
        || text.chars().filter(|&it| !is_blank(it)).take(6).eq("print(".chars())
        || starts_with_definition(text)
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
