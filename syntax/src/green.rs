//! Makes rowan's nodes from a flat tree. Building and freeing them costs more than parsing does, so
//! those of an earlier tree are shared wherever they are equal.

use std::iter::zip;

use rowan::{GreenNode, GreenNodeBuilder, GreenNodeData, GreenToken, NodeCache, NodeOrToken};

use crate::flat::Subtree;

pub(crate) fn build(node: Subtree, cache: &mut NodeCache) -> GreenNode {
    let mut builder = GreenNodeBuilder::with_cache(cache);
    // Where each element starts. That is known at its first descendant, long before a node is met.
    let mut starts = Vec::with_capacity(node.descendants.len() + 1);
    let mut rest = node.text;
    for element in node.descendants.iter().chain([&node.top]) {
        starts.push(builder.checkpoint());
        if element.is_node {
            builder.start_node_at(starts[starts.len() - 1 - element.descendants as usize], element.kind);
            builder.finish_node();
        } else {
            let (text, after) = rest.split_at(element.length.into());
            builder.token(element.kind, text);
            rest = after;
        }
    }
    builder.finish()
}

/// Equal to what [`build`] gives, whatever `old` is. `old_green` must have been made from `old`.
pub(crate) fn rebuild(node: Subtree, old: Subtree, old_green: &GreenNodeData, cache: &mut NodeCache) -> GreenNode {
    let (new, old) = (node.children(), old.children());
    let leading = zip(&new, &old).take_while(|(new, old)| new == old).count();
    let (new, old) = (&new[leading..], &old[leading..]);
    let trailing = zip(new.iter().rev(), old.iter().rev()).take_while(|(new, old)| new == old).count();
    let (new, old) = (&new[..new.len() - trailing], &old[..old.len() - trailing]);

    let changed = match (new, old, old_green.children().nth(leading)) {
        (&[new], &[old], Some(NodeOrToken::Node(green))) if new.top.is_node => {
            vec![rebuild(new, old, green, cache).into()]
        }
        _ => Vec::from_iter(new.iter().map(|&child| match child.top.is_node {
            true => NodeOrToken::Node(build(child, cache)),
            false => NodeOrToken::Token(GreenToken::new(child.top.kind, child.text)),
        })),
    };
    let mut children = Vec::from_iter(old_green.children().map(|child| child.to_owned()));
    children.splice(leading..leading + old.len(), changed);
    GreenNode::new(node.top.kind, children)
}
