//! Tells EasyLogic from C++, whose extensions it has, by what C++ would refuse.

use rustc_hash::FxHashSet;
use syntax::easylogic::SyntaxKind::*;
use syntax::easylogic::{Word, tokenize};

use super::LANGUAGE;
use crate::db::Workspace;
use crate::{Db, File, graph};

/// The first part of a file is enough to tell, and spares a huge file of another kind.
const SNIFFED_BYTES: usize = 1 << 18;
const WORDS_OF_C: [&str; 11] =
    ["auto", "void", "int", "char", "unsigned", "class", "struct", "namespace", "template", "typedef", "extern"];

/// What a file's own text says of its language.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Evidence {
    EasyLogic,
    Cpp,
    /// Both languages could have it, as they could a header of plain macros.
    Neither,
}

pub(super) fn is_easylogic(db: &dyn Db, file: File) -> bool {
    match evidence(db, file) {
        Evidence::EasyLogic => true,
        Evidence::Cpp => false,
        Evidence::Neither => {
            included_in_workspace(db, Workspace::get(db)).contains(&file)
                || included_by(db, graph::nearby(db, file, LANGUAGE)).contains(&file)
        }
    }
}

/// This is worked out once, since a large C project has thousands of headers that ask.
#[salsa::tracked]
fn included_in_workspace(db: &dyn Db, _: Workspace) -> FxHashSet<File> {
    included_by(db, graph::in_workspace(db, LANGUAGE))
}

/// All that is included, however indirectly, by those of `files` that are evidently EasyLogic.
fn included_by(db: &dyn Db, files: impl Iterator<Item = File>) -> FxHashSet<File> {
    let is_evident =
        |&file: &File| file.stated_language(db) == Some(LANGUAGE) || evidence(db, file) == Evidence::EasyLogic;
    graph::with_named_parts(db, files.filter(is_evident), LANGUAGE).into_iter().collect()
}

#[salsa::tracked(returns(copy))]
fn evidence(db: &dyn Db, file: File) -> Evidence {
    let text = file.text(db);
    let text = &text[..text.floor_char_boundary(SNIFFED_BYTES)];
    let words = tokenize(text).words;
    let lines = || words.chunk_by(|_, next| !next.starts_line);
    // Some styles put the type of `main` on the line above it.
    let has_typed_main =
        words.windows(2).any(|pair| &text[pair[1].range] == "main" && WORDS_OF_C.contains(&&text[pair[0].range]));
    if has_typed_main || lines().any(|line| is_foreign(text, line)) {
        Evidence::Cpp
    } else if lines().any(|line| is_sign(text, line)) {
        Evidence::EasyLogic
    } else {
        Evidence::Neither
    }
}

fn is_sign(text: &str, line: &[Word]) -> bool {
    let spelled = |at: usize| line.get(at).map_or("", |word| &text[word.range]);
    let kinds = Vec::from_iter(line.iter().map(|word| word.kind).take(8));
    let modifiers = kinds.iter().take_while(|kind| matches!(kind, NewKw | StockKw | ConstKw)).count();
    match (line[0].directive(text), &kinds[..]) {
        (Some("endinput"), _) | (Some("define"), [_, Ident, LParen, Percent, Number, ..]) => true,
        (_, [ForwardKw, StockKw, ..]) => true,
        (_, [ForwardKw | StockKw | NewKw, Ident, Colon, ..]) => spelled(1) == "bool",
        (_, [Ident, Colon, Ident, LParen, ..]) => spelled(0) == "bool",
        // In C++, a parameter would have a type between `const` and its name.
        (_, [Ident, LParen, ConstKw, Ident, LBrace, ..] | [Ident, LParen, ConstKw, Ident, LBracket, Ident, ..]) => true,
        (_, [Ident, LParen, RParen, ..]) => spelled(0) == "main",
        // A class could be named `stock`.
        (_, [StockKw, Ident, ..]) => false,
        _ => {
            modifiers > 0
                && matches!(
                    kinds[modifiers..],
                    [Ident, Eq, ..]
                        | [Ident, LBrace | LBracket, RBrace | RBracket, Eq, ..]
                        | [Ident, LBrace | LBracket, _, RBrace | RBracket, Eq, ..]
                )
        }
    }
}

fn is_foreign(text: &str, line: &[Word]) -> bool {
    line.windows(2).any(|pair| {
        let (first, second) = (&text[pair[0].range], &text[pair[1].range]);
        match (pair[0].kind, pair[1].kind) {
            (Colon, Colon) => true,

            (Directive, Ident) => second == "once",
            // A raw string can hold any language.
            (Ident, String) => first.ends_with('R') && pair[0].range.end() == pair[1].range.start(),
            (Ident, Ident | Star | Amp | Less) => WORDS_OF_C.contains(&first),
            _ => false,
        }
    })
}
