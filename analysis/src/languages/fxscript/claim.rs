//! Tells FXScript from the HLSL effects that share its extension.

use syntax::Kind;
use syntax::TextRange;
use syntax::fxscript::SyntaxKind::{self, *};

use super::host::Command;

/// True unless it has C's punctuation and few lines that only FXScript would start so, or is
/// nothing but C's preprocessor lines.
pub(super) fn looks_like_fxscript(text: &str, tokens: &[(SyntaxKind, TextRange)]) -> bool {
    let code =
        Vec::from_iter(tokens.iter().filter(|(kind, _)| !kind.is_trivia()).map(|&(kind, range)| (kind, &text[range])));
    let lines = Vec::from_iter(code.split(|(kind, _)| *kind == Newline).filter(|line| !line.is_empty()));
    if lines.is_empty() {
        return !text.lines().any(|line| ["#include ", "#define ", "#pragma "].iter().any(|it| line.starts_with(it)));
    }
    let is_telling = |line: &&&[(SyntaxKind, &str)]| match line {
        [(VarKw | DefKw | MacroKw | EndmacroKw | Directive | Percent, _), ..] | [(Name, _), (Colon, _)] => true,
        [(Name, word), ..] => *word == "eval" || Command::is_of_the_language(word),
        _ => false,
    };
    !code.iter().any(|&(_, word)| matches!(word, ";" | "{" | "}"))
        || 2 * lines.iter().filter(is_telling).count() >= lines.len()
}
