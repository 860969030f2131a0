//! FixScript, a dynamic language whose syntax is extended by scripts.
//!
//! A file is seen in two ways. `load` runs its token processors and `lower` compiles what they
//! leave: that gives the errors, and the code to run. `index` reads what the user has written,
//! and all else in the editor goes by that, so none of it waits for a processor.

mod builtins;
mod check;
mod codes;
mod expand;
mod format;
mod ide;
mod index;
mod lints;
mod load;
mod lower;
mod roots;
mod run;
mod settings;
mod syntax_errors;

use syntax::fixscript::{Parse, SyntaxKind};
use syntax::{AnyNode, Kind, TextEdit, TextRange, TextSize, TokenClass};

pub use self::builtins::manual;
pub use self::expand::expand;
pub use self::run::run;
use crate::diagnostics::{Code, Diagnostic};
use crate::graph::Part;
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::language::{Language, SettingsChecker, Support};
use crate::{Db, File, Location, Rename};

const ID: &str = "fixscript";

#[salsa::tracked]
fn parse(db: &dyn Db, file: File) -> Parse {
    file.parse_with(db, syntax::fixscript::parse)
}

pub const LANGUAGE: Language = Language(&FixScript);

struct FixScript;

impl Support for FixScript {
    fn id(&self) -> &'static str {
        ID
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["fix"]
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    /// It goes by the first word. In the unrelated language Fix, that is `module`.
    fn claims(&self, db: &dyn Db, file: File) -> bool {
        let text = file.text(db).trim_start_matches('\u{feff}').as_bytes();
        let mut tokens = syntax::fixscript::lex(text).filter(|(kind, _)| !kind.is_trivia());
        let Some((_, first)) = tokens.next() else { return true };
        match &text[first] {
            b"use" | b"import" | b"optional" => {
                tokens.next().is_some_and(|(kind, _)| matches!(kind, SyntaxKind::StringLiteral | SyntaxKind::Bang))
            }
            word => matches!(word, b"const" | b"var" | b"function" | b"class" | b"struct" | b"macro" | b"generate"),
        }
    }

    fn parts(&self, db: &dyn Db, file: File) -> Vec<Part> {
        roots::parts(db, file)
    }

    fn settings_checker(&self) -> Option<SettingsChecker> {
        Some(settings::check)
    }

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode {
        parse(db, file).any_root()
    }

    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
        ide::tokens(db, file)
    }

    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex {
        &index::of(db, file).index
    }

    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        check::all(db, file)
    }

    fn early_diagnostics(&self, db: &dyn Db, file: File) -> Option<Vec<Diagnostic>> {
        roots::needs_processors(db, file).then(|| check::written(db, file))
    }

    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description {
        ide::describe(db, file, symbol)
    }

    fn lenses(&self, db: &dyn Db, file: File) -> Vec<Lens> {
        ide::lens(db, file).into_iter().collect()
    }

    fn refuses_name(&self, db: &dyn Db, file: File, symbol: SymbolId, name: &str) -> Option<String> {
        ide::refuses_name(db, file, symbol, name)
    }

    fn review_rename(&self, db: &dyn Db, file: File, symbol: SymbolId, name: &str, rename: &mut Rename) {
        ide::review_rename(db, file, symbol, name, rename);
    }

    fn hover(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
        ide::hover(db, file, offset)
    }

    fn definitions(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
        ide::definition(db, file, offset).into_iter().collect()
    }

    fn completions(&self, db: &dyn Db, file: File, offset: TextSize) -> Completions {
        ide::completions(db, file, offset)
    }

    fn signature(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
        ide::signature(db, file, offset)
    }

    fn inlay_hints(&self, db: &dyn Db, file: File) -> Vec<InlayHint> {
        ide::inlay_hints(db, file)
    }

    fn format(&self, db: &dyn Db, file: File) -> Option<Vec<TextEdit>> {
        format::edits(parse(db, file), file.text(db), roots::dialect(db, file))
    }
}
