//! The rows of the reference page's tables.

use syntax::easylogic::{SyntaxKind, tokenize};
use vm::easylogic::variables::{FAMILIES, Family};

use super::doxygen::Docs;
use super::sources::{CORE, DEVICE, STRINGS};

/// One row for each built-in function, with what it is for and what it does in a run.
pub fn functions() -> impl Iterator<Item = String> {
    [DEVICE, CORE, STRINGS].into_iter().flat_map(|text| {
        let lexed = tokenize(text);
        let lines =
            lexed.words.chunk_by(|_, next| !next.starts_line).filter(|line| line[0].kind == SyntaxKind::NativeKw);
        Vec::from_iter(lines.map(|line| {
            let heading = line[1].range.cover(line[line.len() - 2].range);
            let Docs { summary, result, note, .. } = Docs::of(text, &lexed, heading.cover(line[0].range));
            let result = if result.is_empty() { result } else { format!(" Result: {result}") };
            format!("`{}` | {summary}{result} | {note}", &text[heading])
        }))
    })
}

/// One row for each family of variables, with its tags and its meaning.
pub fn variables() -> impl Iterator<Item = String> {
    FAMILIES.iter().map(|Family { stem, numbers, first_tag, meaning }| {
        let Some(last) = numbers.clone().last() else {
            return format!(
                "`{stem}` | {} | {meaning}",
                first_tag.map(|tag| format!("{tag:#04X}")).unwrap_or_default()
            );
        };
        let tags = first_tag.map(|tag| format!("{tag:#04X} to {:#04X}", tag + last - numbers.start));
        format!("`{stem}{}` to `{stem}{last}` | {} | {meaning}", numbers.start, tags.unwrap_or_default())
    })
}
