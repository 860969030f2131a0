//! Project files, which tie FX scripts together.

mod checks;
mod codes;
mod ide;
mod layout;
mod project;

use syntax::{AnyNode, Kind, TextRange, TextSize, TokenClass};

use self::layout::{Keyword, Layout};
pub use self::project::{DataType, Project};
use crate::diagnostics::{self, Code, Diagnostic, Sink};
use crate::graph::Part;
use crate::ide::{Completions, Description, Hover, Lens, LensAction};
use crate::index::{SymbolId, SymbolIndex};
use crate::language::{Language, Support};
use crate::{Db, File, Location, paths};

#[salsa::tracked]
fn parse(db: &dyn Db, file: File) -> syntax::fx::pxv::Parse {
    syntax::fx::pxv::parse(file.text(db))
}

#[salsa::tracked]
fn layout_of(db: &dyn Db, file: File) -> Layout {
    Layout::read(db, file)
}

#[salsa::tracked]
fn index(db: &dyn Db, file: File) -> SymbolIndex {
    ide::index(db, file)
}

/// The scripts that a project names, whether or not they exist.
fn scripts(db: &dyn Db, project: File) -> impl Iterator<Item = File> {
    let layout = diagnostics::refusal(db, project).is_none().then(|| layout_of(db, project));
    layout.into_iter().flat_map(Layout::lines).filter_map(|line| Some(line.script()?.1))
}

/// The projects in the script's folder and above it that name it, the nearest first.
pub fn projects_naming(db: &dyn Db, script: File) -> Vec<File> {
    let folders = script.folder(db).into_iter().flat_map(|folder| folder.ancestors());
    let projects = folders.flat_map(|folder| paths::files_in(db, folder, "pxv"));
    projects.filter(|&project| scripts(db, project).any(|named| named == script)).collect()
}

pub const LANGUAGE: Language = Language(&Pxv);

struct Pxv;

impl Support for Pxv {
    fn id(&self) -> &'static str {
        "pxv"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["pxv"]
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn claims(&self, db: &dyn Db, file: File) -> bool {
        // fxv's archives can have this extension too.
        !file.text(db).contains('\0') || file.source(db).is_utf16()
    }

    fn parts(&self, db: &dyn Db, file: File) -> Vec<Part> {
        layout_of(db, file)
            .lines()
            .filter_map(|line| Some(Part { file: line.script()?.1, range: line.value_range }))
            .collect()
    }

    fn regions(&self, db: &dyn Db, file: File) -> Vec<TextRange> {
        index(db, file).symbols.iter().filter_map(|section| Some(section.definition?.whole)).collect()
    }

    fn shares_names(&self) -> bool {
        false
    }

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode {
        parse(db, file).any_root()
    }

    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
        let classify =
            |(kind, range): (syntax::fx::pxv::SyntaxKind, TextRange)| match (kind.class(), &file.text(db)[range]) {
                (TokenClass::Keyword, word) if Keyword::named(word).is_none() => (TokenClass::Other, range),
                (TokenClass::Other, value) if value.parse::<i32>().is_ok() => (TokenClass::Number, range),
                (class, _) => (class, range),
            };
        parse(db, file).tokens().map(classify).collect()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex {
        index(db, file)
    }

    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        let mut sink = Sink::default();
        checks::structure(layout_of(db, file), &mut sink);
        checks::scripts(db, file, layout_of(db, file), &mut sink);
        sink.0
    }

    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description {
        ide::describe(db, file, symbol)
    }

    fn lenses(&self, _: &dyn Db, _: File) -> Vec<Lens> {
        let lenses = [("Run project on sample", LensAction::Run), ("Report", LensAction::Report)];
        lenses.map(|(title, action)| Lens::new(TextRange::default(), title, action)).into()
    }

    fn refuses_name(&self, _: &dyn Db, _: File, _: SymbolId, _: &str) -> Option<String> {
        Some("a project has no names".into())
    }

    fn hover(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
        ide::hover(db, file, offset)
    }

    fn definitions(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
        ide::definition(db, file, offset).into_iter().collect()
    }

    fn completions(&self, db: &dyn Db, file: File, offset: TextSize) -> Completions {
        ide::completions(db, file, offset).unwrap_or_default()
    }
}
