//! The lossless tree of one file: its own tokens, under the nodes that the program's parse puts there.
//!
//! A directive, a call of a macro and an inactive branch are each one flat node. A node of the
//! program that starts or ends within one of those has no place in the file, and is left out.

use std::cmp::Reverse;

use rowan::{TextRange, TextSize};

use super::SyntaxKind::{self, *};
use super::ast::Unit;
use super::{FileId, Lexed, Parse, Span};
use crate::parser::Parser;

pub fn tree(text: &str, lexed: &Lexed, unit: &Unit, file: FileId) -> Parse {
    let mut nodes = nodes(lexed, unit, file).into_iter().peekable();
    let (mut p, mut open) = (Parser::new(text, lexed.tokens.clone()), Vec::<(_, SyntaxKind, TextSize)>::new());
    while !p.at(Eof) {
        let token = p.range();
        while let Some((kind, range)) = nodes.next_if(|(_, range)| range.start() <= token.start()) {
            let fits = open.last().is_none_or(|&(_, _, outer_end)| range.end() <= outer_end);
            if fits && range.start() == token.start() && !range.is_empty() {
                open.push((p.mark(), kind, range.end()));
            }
        }
        p.bump();
        while let Some((mark, kind, _)) = open.pop_if(|&mut (_, _, end)| end <= token.end()) {
            p.wrap(mark, kind);
        }
    }
    p.finish(SourceFile, None)
}

/// The nodes of one file, outer ones first.
fn nodes(lexed: &Lexed, unit: &Unit, file: FileId) -> Vec<(SyntaxKind, TextRange)> {
    let here = |kind| move |span: &Span| (span.file == file).then_some((kind, span.range));
    let mut flat = Vec::from_iter(unit.inactive.iter().filter_map(here(Inactive)));
    flat.extend(lexed.directives().map(|line| (DirectiveLine, line[0].range.cover(line[line.len() - 1].range))));
    flat.extend(unit.macro_calls.iter().filter_map(here(MacroCall)));
    flat.sort_by_key(|(_, range)| (range.start(), Reverse(range.end())));
    flat.dedup_by(|later, earlier| later.1.start() < earlier.1.end());

    let around = |offset: TextSize| flat[..flat.partition_point(|(_, range)| range.start() <= offset)].last();
    let splits = |offset| around(offset).is_some_and(|(_, range)| range.start() < offset && offset < range.end());
    let mut nodes = Vec::from_iter(unit.nodes.iter().rev().filter_map(|(kind, span)| here(*kind)(span)));
    nodes.retain(|(_, range)| !splits(range.start()) && !splits(range.end()));
    nodes.sort_by_key(|(_, range)| (range.start(), Reverse(range.end())));
    // Of all that one macro stands for, the outermost is enough.
    nodes.dedup_by(|later, earlier| {
        later.1 == earlier.1 && around(later.1.start()).is_some_and(|&(_, range)| range == later.1)
    });
    nodes.extend(flat);
    nodes.sort_by_key(|(_, range)| (range.start(), Reverse(range.end())));
    nodes
}
