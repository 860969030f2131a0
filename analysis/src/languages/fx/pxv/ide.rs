//! What an editor shows for a project.

use std::path::Path;

use syntax::{TextRange, TextSize};

use super::layout::{Keyword, Layout, Section, Value};
use super::layout_of;
use crate::ide::{Completion, CompletionKind, Completions, Description, Hover};
use crate::index::{Definition, Reference, Symbol, SymbolId, SymbolIndex};
use crate::languages::fx::Role;
use crate::text::{escape_markdown, line_at};
use crate::{Access, Db, File, Location, SymbolKind, paths};

/// A symbol for each stream, and then one for each type.
pub(super) fn index(db: &dyn Db, file: File) -> SymbolIndex {
    let (layout, mut index) = (layout_of(db, file), SymbolIndex::default());
    for Section { head, lines } in layout.streams.iter().chain(&layout.types) {
        index.add(Symbol {
            name: format!("{} {}", head.keyword.name(), &file.text(db)[head.value_range]),
            kind: SymbolKind::Object,
            definition: Some(Definition {
                file,
                name: head.range,
                whole: head.range.cover(lines.last().unwrap_or(head).range),
            }),
            scope: TextRange::default(),
            container: None,
            has_fixed_name: true,
        });
    }
    for line in layout.lines().filter(|line| line.keyword == Keyword::Compress && line.number().is_some()) {
        if let Some(stream) = layout.streams.iter().position(|stream| stream.head.number() == line.number()) {
            index.references.push(Reference {
                range: line.value_range,
                symbol: SymbolId(stream as u32),
                access: Access::Read,
            });
        }
    }
    index.references.sort_by_key(|reference| reference.range.start());
    index
}

pub(super) fn describe(db: &dyn Db, file: File, symbol: SymbolId) -> Description {
    let layout = layout_of(db, file);
    let Some(section) = layout.streams.iter().chain(&layout.types).nth(symbol.0 as usize) else {
        return Description::default();
    };
    let documentation = match (section.head.keyword, section.head.number()) {
        (Keyword::Stream, number) => {
            let feeders = layout.types.iter().filter(|it| it.stream() == number).filter_map(|it| it.head.number());
            match Vec::from_iter(feeders.map(|it| it.to_string())).join(", ") {
                none if none.is_empty() => "No type sends its blocks here.".into(),
                types => format!("Takes the blocks of type {types}."),
            }
        }
        (_, Some(0)) => "The default type: all that no detector claims, and all whose transform fails.".into(),
        (_, Some(..0)) => "A recursive type: what its encoder writes is split again.".into(),
        _ => "An ordinary type: its blocks, encoded if it has an encoder, join its stream.".into(),
    };
    Description { signature: summary(file.text(db), section), documentation }
}

fn summary(text: &str, section: &Section) -> String {
    let lines = section.lines.iter().filter(|line| line.value != Value::NoScript);
    Vec::from_iter(lines.map(|line| format!("{} {}", line.keyword.name(), &text[line.value_range]))).join(", ")
}

fn about(keyword: Keyword) -> (&'static str, &'static str) {
    match keyword {
        Keyword::Stream => ("stream N", "Starts a stream. They are numbered from 0 in order, 16 at most."),
        Keyword::Type => ("type N", "Starts a data type: 0 is the default, above 0 ordinary, and below 0 recursive."),
        Keyword::Compress => ("compress N", "The stream that takes this type's blocks."),
        Keyword::Script(Role::Model) => {
            ("model PATH", "The model of this stream. fxv opens it only if the stream gets data.")
        }
        Keyword::Script(Role::Detector) => ("detect PATH", "The script that finds this type's blocks, or -1."),
        Keyword::Script(Role::Encoder) => ("encode PATH", "The script that transforms this type's blocks, or -1."),
        Keyword::Script(Role::Decoder) => ("decode PATH", "The script that undoes the transform, or -1."),
    }
}

pub(super) fn hover(db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
    let line = layout_of(db, file).lines().find(|line| line.range.contains_inclusive(offset))?;
    if offset < line.value_range.start() || line.value == Value::NoScript {
        let (form, about) = about(line.keyword);
        let markdown = Description { signature: form.into(), documentation: about.into() }.markdown("pxv");
        return Some(Hover { range: line.range, markdown });
    }
    let (_, script) = line.script().filter(|(_, file)| file.exists(db))?;
    let opening = script.text(db).trim_start_matches('\u{feff}').lines().map_while(|it| it.strip_prefix("//"));
    let opening = Vec::from_iter(opening.take(8).map(str::trim)).join("\n");
    let (name, role) = (escape_markdown(&paths::file_name(script.path(db))), Role::of(db, script).noun());
    let markdown = format!("**{name}**, {role}\n\n{}", escape_markdown(&opening)).trim_end().to_owned();
    Some(Hover { range: line.value_range, markdown })
}

pub(super) fn definition(db: &dyn Db, file: File, offset: TextSize) -> Option<Location> {
    let line = layout_of(db, file).lines().find(|line| line.value_range.contains_inclusive(offset))?;
    line.script().filter(|(_, file)| file.exists(db)).map(|(_, file)| Location { file, range: TextRange::default() })
}

pub(super) fn completions(db: &dyn Db, file: File, offset: TextSize) -> Option<Completions> {
    let text = file.text(db);
    let typed = text[TextRange::new(line_at(text, offset).start(), offset)].trim_start();
    let Some((word, value)) = typed.split_once([' ', '\t']) else {
        let keyword = |(name, keyword)| {
            let (form, about) = about(keyword);
            Completion { documentation: about.into(), ..Completion::new(name, CompletionKind::Keyword, form) }
        };
        return Some(Completions { items: Keyword::ALL.map(keyword).into(), ..Completions::default() });
    };
    let value = Some(value.trim_start()).filter(|value| !value.contains([' ', '\t']))?;
    let (folder, name) = value.rsplit_once(['\\', '/']).unwrap_or(("", value));
    let items = match Keyword::named(word)? {
        Keyword::Script(role) => scripts(db, &paths::resolve(db, file.folder(db)?, folder), role, folder.is_empty()),
        Keyword::Compress => streams(text, layout_of(db, file)),
        Keyword::Stream | Keyword::Type => return None,
    };
    Some(Completions {
        items,
        wants_symbols: false,
        chosen: None,
        replaces: Some(TextRange::new(offset - TextSize::of(name), offset)),
    })
}

fn scripts(db: &dyn Db, folder: &Path, role: Role, is_start: bool) -> Vec<Completion> {
    let entries = db.entries(folder).iter().filter(|entry| !entry.name.starts_with('.'));
    let offered = entries.filter_map(|entry| match Role::of_path(Path::new(&entry.name)) {
        _ if entry.is_folder => Some(Completion::new(format!("{}\\", entry.name), CompletionKind::Folder, "")),
        found => (found == Some(role)).then(|| Completion::new(&entry.name, CompletionKind::File, role.noun())),
    });
    offered
        .chain((is_start && role != Role::Model).then(|| Completion::new("-1", CompletionKind::Value, "none")))
        .collect()
}

fn streams(text: &str, layout: &Layout) -> Vec<Completion> {
    let offer = |it: &Section| Completion::new(&text[it.head.value_range], CompletionKind::Value, summary(text, it));
    layout.streams.iter().filter(|stream| stream.head.number().is_some()).map(offer).collect()
}
