//! The result of parsing, and the view of a tree that needs no knowledge of its language.

use std::fmt::{Debug, Write};
use std::marker::PhantomData;
use std::sync::Arc;

use rowan::{GreenNode, NodeCache, NodeOrToken, SyntaxNode, TextRange, TextSize, WalkEvent};

use crate::flat::{Element, Subtree};
use crate::green;

/// A language's kinds of token and node. The enum of kinds is its own rowan language.
pub trait Kind: rowan::Language<Kind = Self> {
    /// What the parser sees past the last token.
    const END: Self;
    /// The node that wraps tokens which fit nowhere.
    const ERROR: Self;

    fn is_trivia(self) -> bool;
    fn class(self) -> TokenClass;
}

/// What a token is, in terms that hold for every language.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenClass {
    Space,
    Comment,
    Keyword,
    Type,
    Name,
    Number,
    String,
    Operator,
    Opener,
    Closer,
    Other,
}

/// Declares a language's enum of kinds and makes it a rowan language.
macro_rules! syntax_kinds {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$attr:meta])* $kind:ident,)* }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $(#[$meta])*
        #[repr(u16)]
        pub enum $name { $($(#[$attr])* $kind,)* }

        impl rowan::Language for $name {
            type Kind = Self;

            fn kind_from_raw(raw: rowan::SyntaxKind) -> Self {
                const ALL: &[$name] = &[$($name::$kind,)*];
                ALL[usize::from(raw.0)]
            }

            fn kind_to_raw(kind: Self) -> rowan::SyntaxKind {
                rowan::SyntaxKind(kind as u16)
            }
        }
    };
}
pub(crate) use syntax_kinds;

/// The rowan language of a tree whose kinds are left as numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AnyLanguage {}

impl rowan::Language for AnyLanguage {
    type Kind = rowan::SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> Self::Kind {
        raw
    }

    fn kind_to_raw(kind: Self::Kind) -> rowan::SyntaxKind {
        kind
    }
}

pub type AnyNode = SyntaxNode<AnyLanguage>;
pub type AnyToken = rowan::SyntaxToken<AnyLanguage>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub text: String,
}

impl TextEdit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    pub fn insert(offset: TextSize, text: impl Into<String>) -> Self {
        Self::replace(TextRange::empty(offset), text)
    }

    pub fn delete(range: TextRange) -> Self {
        Self::replace(range, "")
    }

    /// Applies edits that do not overlap.
    pub fn apply(edits: &[TextEdit], text: &str) -> String {
        let mut sorted: Vec<_> = edits.iter().collect();
        sorted.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        let mut result = String::with_capacity(text.len());
        let mut copied = 0;
        for edit in sorted {
            result.push_str(&text[copied..edit.range.start().into()]);
            result.push_str(&edit.text);
            copied = edit.range.end().into();
        }
        result + &text[copied..]
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Child<K> {
    pub kind: K,
    pub range: TextRange,
    pub is_node: bool,
}

/// `P` is the language's own description of a problem; `analysis` puts it into words.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError<P> {
    pub range: TextRange,
    pub problem: P,
}

/// A tree of any language. Given to a later parse of much the same text, it makes that quicker.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree {
    text: Arc<str>,
    elements: Arc<[Element]>,
    green: GreenNode,
}

impl Tree {
    pub(crate) fn new(text: &str, elements: Vec<Element>, earlier: Option<&Tree>) -> Self {
        let root = Subtree::last_of(&elements, text).expect("the parser ends with the root");
        let cache = &mut NodeCache::default();
        let green = match earlier.and_then(|tree| Some((Subtree::last_of(&tree.elements, &tree.text)?, &tree.green))) {
            Some((old, old_green)) => green::rebuild(root, old, old_green, cache),
            None => green::build(root, cache),
        };
        Self { text: text.into(), elements: elements.into(), green }
    }

    /// Each element with its range. A node comes after all that it holds.
    fn elements(&self) -> impl Iterator<Item = (Element, TextRange)> {
        let mut end = TextSize::new(0);
        self.elements.iter().map(move |&element| {
            end += if element.is_node { 0.into() } else { element.length };
            (element, TextRange::new(end - element.length, end))
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parse<K, P> {
    tree: Tree,
    errors: Vec<SyntaxError<P>>,
    language: PhantomData<K>,
}

impl<K: Kind, P> Parse<K, P> {
    pub(crate) fn new(tree: Tree, mut errors: Vec<SyntaxError<P>>) -> Self {
        errors.sort_by_key(|error| error.range.start());
        Self { tree, errors, language: PhantomData }
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn root(&self) -> SyntaxNode<K> {
        SyntaxNode::new_root(self.tree.green.clone())
    }

    pub fn any_root(&self) -> AnyNode {
        SyntaxNode::new_root(self.tree.green.clone())
    }

    /// The syntax errors, in source order.
    pub fn errors(&self) -> &[SyntaxError<P>] {
        &self.errors
    }

    /// Every token with its range. Much faster than walking the nodes.
    pub fn tokens(&self) -> impl Iterator<Item = (K, TextRange)> {
        let tokens = self.tree.elements().filter(|(element, _)| !element.is_node);
        tokens.map(|(token, range)| (K::kind_from_raw(token.kind), range))
    }

    /// Calls `visit` with the kind, range and children of each node of a `wanted` kind, inner ones
    /// first. Much faster than walking the nodes.
    pub fn for_each_node(&self, wanted: &[K], mut visit: impl FnMut(K, TextRange, &[Child<K>])) {
        let mut children = Vec::new();
        for (index, (element, range)) in self.tree.elements().enumerate() {
            let kind = K::kind_from_raw(element.kind);
            if wanted.contains(&kind) && element.is_node {
                let node = Subtree::last_of(&self.tree.elements[..=index], &self.tree.text[range]);
                let mut start = range.end();
                children.clear();
                children.extend(node.into_iter().flat_map(Subtree::children_backwards).map(
                    |Subtree { top, .. }| {
                        start -= top.length;
                        let range = TextRange::at(start, top.length);
                        Child { kind: K::kind_from_raw(top.kind), range, is_node: top.is_node }
                    },
                ));
                children.reverse();
                visit(kind, range, &children);
            }
        }
    }

    /// The tree on few lines, for tests: `Kind(children)`, without trivia.
    pub fn outline(&self) -> String
    where
        P: Debug,
    {
        let root = self.root();
        let mut out = String::new();
        for item in root.children() {
            for event in item.preorder_with_tokens() {
                match event {
                    WalkEvent::Enter(NodeOrToken::Node(node)) => _ = write!(out, "{:?}‹", node.kind()),
                    WalkEvent::Leave(NodeOrToken::Node(_)) => out = out.trim_end().to_owned() + "› ",
                    WalkEvent::Enter(NodeOrToken::Token(token)) if !token.kind().is_trivia() => {
                        _ = write!(out, "{} ", token.text());
                    }
                    _ => {}
                }
            }
            out = out.trim_end().to_owned() + "\n";
        }
        for SyntaxError { range, problem } in &self.errors {
            _ = writeln!(out, "error at {:?}: {problem:?}", root.text().slice(*range).to_string());
        }
        out
    }
}
