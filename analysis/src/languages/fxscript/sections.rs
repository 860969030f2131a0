//! A file's macros, and the stretch of code under each of its plain labels.

use syntax::fxscript::{SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{TextRange, TextSize};

use super::parse;
use crate::index::Definition;
use crate::{Db, File, Location};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Section {
    pub(super) name: TextRange,
    /// The section up to the end of its last statement.
    pub(super) whole: TextRange,
    /// The section up to where the next one starts, or to its `endmacro`.
    pub(super) reach: TextRange,
    pub(super) is_macro: bool,
}

/// The name that a node has as a token of its own, which `%name` and `$name` are not.
pub(super) fn own_name(node: &SyntaxNode) -> Option<SyntaxToken> {
    node.children_with_tokens().filter_map(|it| it.into_token()).find(|it| it.kind() == SyntaxKind::Name)
}

#[salsa::tracked(returns(deref))]
pub(super) fn of(db: &dyn Db, file: File) -> Vec<Section> {
    let (root, mut sections) = (parse(db, file).root(), Vec::<Section>::new());
    for node in root.children() {
        let (whole, is_macro) = (node.text_range(), node.kind() == SyntaxKind::Macro);
        let name = match node.kind() {
            SyntaxKind::Macro => node.first_child().and_then(|header| own_name(&header)),
            SyntaxKind::Label => own_name(&node),
            _ => None,
        };
        let open_label = sections.last_mut().filter(|it| !it.is_macro);
        let Some(name) = name else {
            open_label.into_iter().for_each(|label| label.whole = label.whole.cover(whole));
            continue;
        };
        open_label.into_iter().for_each(|label| label.reach = TextRange::new(label.reach.start(), whole.start()));
        let reach = if is_macro { whole } else { whole.cover_offset(root.text_range().end()) };
        sections.push(Section { name: name.text_range(), whole, reach, is_macro });
    }
    sections
}

pub(super) fn around(db: &dyn Db, file: File, offset: TextSize) -> Option<Section> {
    let sections = of(db, file);
    let before = &sections[..sections.partition_point(|it| it.reach.start() <= offset)];
    before.last().copied().filter(|it| offset <= it.reach.end())
}

/// The definition of the name that is declared at a location.
pub(super) fn definition(db: &dyn Db, Location { file, range: name }: Location) -> Definition {
    let section = around(db, file, name.start()).filter(|it| it.name == name);
    Definition { file, name, whole: section.map_or(name, |it| it.whole) }
}
