//! A tree as one list, in which a node follows all that it holds. This is what the parser writes:
//! it takes no allocation for each node, and is quick to scan and to compare.

use rowan::{SyntaxKind, TextSize};

/// A token or a node. It holds no position, so it is equal to one that an edit has only moved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Element {
    pub(crate) kind: SyntaxKind,
    pub(crate) is_node: bool,
    pub(crate) length: TextSize,
    pub(crate) descendants: u32,
}

/// An element with its descendants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Subtree<'a> {
    pub(crate) top: Element,
    pub(crate) text: &'a str,
    pub(crate) descendants: &'a [Element],
}

impl<'a> Subtree<'a> {
    /// The one that ends where both `elements` and `text` do.
    pub(crate) fn last_of(elements: &'a [Element], text: &'a str) -> Option<Self> {
        let (&top, before) = elements.split_last()?;
        let text = &text[text.len() - usize::from(top.length)..];
        Some(Self { top, text, descendants: &before[before.len() - top.descendants as usize..] })
    }

    pub(crate) fn children_backwards(self) -> impl Iterator<Item = Self> {
        let (mut elements, mut text) = (self.descendants, self.text);
        std::iter::from_fn(move || {
            let child = Self::last_of(elements, text)?;
            elements = &elements[..elements.len() - child.descendants.len() - 1];
            text = &text[..text.len() - child.text.len()];
            Some(child)
        })
    }

    pub(crate) fn children(self) -> Vec<Self> {
        let mut children = Vec::from_iter(self.children_backwards());
        children.reverse();
        children
    }
}
