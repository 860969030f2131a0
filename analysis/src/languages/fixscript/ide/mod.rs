//! What the editor shows, beyond what the symbol index gives.

mod calls;
mod completion;
mod rename;
mod words;

use syntax::fixscript::SyntaxKind::*;
use syntax::{Kind, TextRange, TextSize, TokenClass};
use vm::fixscript::Results;

pub(super) use self::calls::{inlay_hints, signature};
pub(super) use self::completion::completions;
pub(super) use self::rename::{refuses_name, review_rename};
use super::index::{self, Names, Origin};
use super::roots;
use crate::ide::{Description, Hover, Lens, LensAction};
use crate::index::SymbolId;
use crate::text::escape_markdown;
use crate::{Db, File, Location};

/// The words that processors give a meaning are keywords only where the parser has taken them so.
pub(super) fn tokens(db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
    let (parse, text, dialect) = (super::parse(db, file), file.text(db), roots::dialect(db, file));
    let mut tokens = Vec::from_iter(parse.tokens().map(|(kind, range)| (kind.class(), range)));
    let homes =
        [Class, Function, Macro, Generate, Optional, ForeachStmt, ThrowStmt, CastExpr, NewExpr, Param, Type, Path];
    parse.for_each_node(if dialect.is_extended { &homes } else { &[] }, |home, _, children| {
        for word in children.iter().filter(|it| it.kind == Ident) {
            let class = match (home, &text[word.range]) {
                (Type, _) => TokenClass::Type,
                (Path, word) if !dialect.has_classes || !matches!(word, "this" | "super") => continue,
                _ => TokenClass::Keyword,
            };
            let position = tokens.partition_point(|(_, range)| range.start() < word.range.start());
            tokens[position].0 = class;
        }
    });
    tokens
}

fn signature_of(db: &dyn Db, names: &Names, id: SymbolId) -> String {
    let name = &names.index[id].name;
    match names.origin(id) {
        Origin::Provided(provided) => provided.signature(),
        Origin::Predefined(value) => format!("const {name} = {value}"),
        Origin::Host(parameters) => format!("function {name}({})", parameters.join(", ")),
        Origin::Alias(_) => format!("import … : {name}"),
        _ => names.declaration(db, id).map(|it| it.signature.clone()).unwrap_or_default(),
    }
}

pub(super) fn describe(db: &dyn Db, file: File, id: SymbolId) -> Description {
    const OF_HOST: &str = "The host provides it, so a call fails under `fxlab run`.";
    let (names, mut notes) = (index::of(db, file), Vec::new());
    let (declaration, script) =
        (names.declaration(db, id), |it: File| escape_markdown(&roots::of(db, file).name_of(it.path(db))));
    match names.origin(id) {
        Origin::Provided(provided) => {
            let usage =
                provided.intrinsic.filter(|it| *it == Results::Two).map(|_| " It stands only in a pair assignment.");
            notes.push(format!("{}{}", provided.documentation, usage.unwrap_or_default()));
        }
        Origin::Host(_) => notes.push(OF_HOST.into()),
        Origin::Alias(files) => notes.extend(files.iter().map(|&it| format!("Stands for {}.", script(it)))),
        Origin::Declared(home, _) | Origin::Described(home, _) if *home != file => {
            notes.push(format!("From {}.", script(*home)))
        }
        _ => {}
    }
    notes.extend(declaration.and_then(|it| it.note.clone()));
    match declaration.map(|it| (it, &it.owner)) {
        Some((_, Some(owner))) => notes.push(format!("A member of `{owner}`.")),
        Some((it, None)) if it.is_prototype => notes.push(OF_HOST.into()),
        Some((it, None))
            if roots::dialect(db, file).has_classes && it.parameters.is_none() && !it.signature.contains(':') =>
        {
            notes.extend(it.ty.as_ref().map(|ty| format!("Its type is `{}`.", ty.owner())));
        }
        _ => {}
    }
    let others = names
        .arity(db, id)
        .map(|arity| names.overloads(db, id).into_iter().filter(move |&it| names.arity(db, it) != Some(arity)));
    let others = Vec::from_iter(
        others.into_iter().flatten().map(|it| format!("`{}`", signature_of(db, names, it).replace('`', " "))),
    );
    notes.extend((!others.is_empty()).then(|| format!("Also {}.", others.join(", "))));
    Description { signature: signature_of(db, names, id), documentation: notes.join("\n\n") }
}

/// The script whose name is here.
fn script_at(db: &dyn Db, file: File, offset: TextSize) -> Option<(TextRange, File)> {
    roots::resolved(db, file)
        .find(|(request, _)| request.range.contains_inclusive(offset))
        .map(|(request, script)| (request.range, script))
}

pub(super) fn hover(db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
    let Some((range, script)) = script_at(db, file, offset) else { return words::hover(db, file, offset) };
    Some(Hover { range, markdown: escape_markdown(&script.path(db).to_string_lossy()) })
}

pub(super) fn definition(db: &dyn Db, file: File, offset: TextSize) -> Option<Location> {
    script_at(db, file, offset).map(|(_, script)| Location { file: script, range: TextRange::default() })
}

pub(super) fn lens(db: &dyn Db, file: File) -> Option<Lens> {
    let main = index::declarations(db, file).iter().find(|it| it.is_function("main", 0) && !it.is_prototype)?;
    Some(Lens::new(main.name_range, "Run", LensAction::Run))
}
