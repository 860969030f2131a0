//! Standard Fx: the names that a program's files share, their checks, and the way to the interpreter.

mod checks;
mod codes;
mod format;
mod grouping;
mod ide;
mod items;
mod lower;
pub mod manual;
mod recognition;
mod scope;
mod walk;

use syntax::standard_fx::Parse;
use syntax::standard_fx::ast::{Item, SourceFile};
use syntax::standard_fx::words::is_name;
use syntax::{AnyNode, AstNode, Kind, TextEdit, TextRange, TextSize, TokenClass};

use self::ide::View;
use self::items::imported_file;
pub use self::lower::run;
use crate::diagnostics::{Code, Diagnostic};
use crate::graph::{self, Part};
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, LensAction, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::language::{Language, Support};
use crate::text::line_end;
use crate::{Db, File, Location};

#[salsa::tracked]
fn parse(db: &dyn Db, file: File) -> Parse {
    file.parse_with(db, syntax::standard_fx::reparse)
}

fn source_file(db: &dyn Db, file: File) -> SourceFile {
    SourceFile::cast(parse(db, file).root()).expect("every tree has this root")
}

/// What `@` can be followed by.
fn importable_files(db: &dyn Db, importer: File) -> Vec<String> {
    let entries = importer.folder(db).into_iter().flat_map(|folder| db.entries(folder));
    let others = entries.filter(|entry| !entry.is_folder && !importer.path(db).ends_with(&entry.name));
    let stems = others.filter_map(|entry| entry.name.strip_suffix(".fx"));
    stems.filter(|stem| is_name(stem) && !stem.contains(' ')).map(str::to_owned).collect()
}

/// A file of one expression has to become a list of items for this.
fn import_edit(root: &SourceFile, text: &str, module: &str) -> TextEdit {
    let start = root.syntax().first_child().map_or(0.into(), |first| first.text_range().start());
    let head = if root.expression().is_some() { "main(): " } else { "" };
    TextEdit::insert(start, format!("${module};{}{head}", line_end(text)))
}

pub const LANGUAGE: Language = Language(&StandardFx);

struct StandardFx;

impl Support for StandardFx {
    fn id(&self) -> &'static str {
        "standard-fx"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["fx"]
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn recognises(&self, db: &dyn Db, file: File) -> bool {
        recognition::opens_like_standard_fx(db, file)
    }

    fn parses(&self, db: &dyn Db, file: File) -> bool {
        recognition::parses_as_standard_fx(db, file)
    }

    fn claims(&self, db: &dyn Db, file: File) -> bool {
        !recognition::is_hlsl(db, file)
    }

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode {
        parse(db, file).any_root()
    }

    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
        parse(db, file).tokens().map(|(kind, range)| (kind.class(), range)).collect()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex {
        ide::index(db, file)
    }

    fn parts(&self, db: &dyn Db, file: File) -> Vec<Part> {
        let imports = items::items(db, file).imports.iter();
        imports.map(|name| Part { file: imported_file(db, name), range: name.location.range }).collect()
    }

    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        let (root_of, findings) = (|file| scope::root_of(db, file), |root| checks::findings(db, root));
        graph::diagnostics_through_root(db, file, LANGUAGE, root_of, findings)
    }

    fn lenses(&self, db: &dyn Db, file: File) -> Vec<Lens> {
        let run = Lens::new(TextRange::default(), "Run", LensAction::Run);
        Vec::from_iter(scope::scope(db, file).is_whole().then_some(run))
    }

    fn reads_comments(&self) -> bool {
        true
    }

    fn subject_of_comment(&self, db: &dyn Db, file: File, comment: TextRange) -> Option<TextRange> {
        Some(parse(db, file).root().covering_element(comment).ancestors().find_map(Item::cast)?.range())
    }

    fn regions(&self, db: &dyn Db, file: File) -> Vec<TextRange> {
        items::items(db, file).defs.iter().map(|def| def.whole).collect()
    }

    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description {
        View::new(db, file).describe(symbol)
    }

    fn refuses_name(&self, db: &dyn Db, file: File, symbol: SymbolId, name: &str) -> Option<String> {
        View::new(db, file).refuses_name(symbol, name)
    }

    fn hover(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
        View::new(db, file).hover(offset)
    }

    fn definitions(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
        View::new(db, file).definitions(offset).unwrap_or_default()
    }

    fn completions(&self, db: &dyn Db, file: File, offset: TextSize) -> Completions {
        View::new(db, file).completions(offset).unwrap_or_default()
    }

    fn signature(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
        View::new(db, file).signature(offset)
    }

    fn inlay_hints(&self, db: &dyn Db, file: File) -> Vec<InlayHint> {
        View::new(db, file).inlay_hints()
    }

    fn format(&self, db: &dyn Db, file: File) -> Option<Vec<TextEdit>> {
        format::edits(parse(db, file), file.text(db))
    }
}
