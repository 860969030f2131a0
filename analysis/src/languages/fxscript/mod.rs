//! FXScript, a language of commands, labels and macros for scripting games.

mod claim;
mod codes;
mod declaring;
mod format;
mod host;
mod ide;
mod load;
mod run;
mod sections;
mod settings;
mod spelling;

use syntax::fxscript::{Parse, SyntaxKind};
use syntax::{AnyNode, Kind, TextEdit, TextRange, TextSize, TokenClass};

pub use self::run::run;
use crate::diagnostics::codes::SYNTAX_ERROR;
use crate::diagnostics::{Code, Diagnostic};
use crate::graph::{self, Part};
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, LensAction, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::language::{Language, SettingsChecker, Support};
use crate::{Db, File, Location, paths};

const ID: &str = "fxscript";
const EXTENSIONS: [&str; 2] = ["fx", "fxt"];

/// Whether it is in the form of the Go runtime's tests, with the expected values after the script.
fn is_test(db: &dyn Db, file: File) -> bool {
    paths::extension(file.path(db)) == "fxt"
}

#[salsa::tracked]
fn parse(db: &dyn Db, file: File) -> Parse {
    file.parse_with(db, |text, earlier| syntax::fxscript::reparse(text, is_test(db, file), earlier))
}

/// The script through which a file is checked.
#[salsa::tracked(returns(copy))]
fn root_of(db: &dyn Db, file: File) -> File {
    graph::users(db, file, LANGUAGE).roots.first().copied().unwrap_or(file)
}

pub const LANGUAGE: Language = Language(&FxScript);

struct FxScript;

impl Support for FxScript {
    fn id(&self) -> &'static str {
        ID
    }

    fn extensions(&self) -> &'static [&'static str] {
        &EXTENSIONS
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn claims(&self, db: &dyn Db, file: File) -> bool {
        let text = file.text(db);
        !text.contains('\0') && claim::looks_like_fxscript(text, &syntax::fxscript::tokenize(text, is_test(db, file)))
    }

    fn parses(&self, db: &dyn Db, file: File) -> bool {
        // The loader skips a line whose command it does not know, so only the tokens tell of foreign text there.
        let has_error = load::script(db, file).findings.iter().any(|finding| finding.diagnostic.code == &SYNTAX_ERROR);
        !has_error && parse(db, file).tokens().all(|(kind, _)| kind != SyntaxKind::Bad)
    }

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode {
        parse(db, file).any_root()
    }

    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
        parse(db, file).tokens().map(|(kind, range)| (kind.class(), range)).collect()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex {
        &ide::names(db, file).index
    }

    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        let findings = |root| &load::script(db, root).findings[..];
        let mut found = graph::diagnostics_through_root(db, file, LANGUAGE, |file| root_of(db, file), findings);
        found.extend(spelling::lint(db, file, root_of(db, file) == file));
        found
    }

    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description {
        ide::describe(&ide::names(db, file)[symbol])
    }

    fn lenses(&self, db: &dyn Db, file: File) -> Vec<Lens> {
        let run = Lens::new(TextRange::default(), "Run script", LensAction::Run);
        if root_of(db, file) == file { vec![run] } else { Vec::new() }
    }

    fn refuses_name(&self, db: &dyn Db, file: File, symbol: SymbolId, name: &str) -> Option<String> {
        ide::refuses_name(db, file, symbol, name)
    }

    fn parts(&self, db: &dyn Db, file: File) -> Vec<Part> {
        let text = file.text(db);
        if !text.contains("@include") {
            return Vec::new();
        }
        let code = Vec::from_iter(parse(db, file).tokens().filter(|(kind, _)| !kind.is_trivia()));
        let part = |pair: &[_]| match *pair {
            [(SyntaxKind::Directive, word), (SyntaxKind::DirectiveText, range)] if &text[word] == "@include" => {
                Some(Part { file: load::included_file(db, file, &text[range])?, range })
            }
            _ => None,
        };
        code.windows(2).filter_map(part).collect()
    }

    fn settings_checker(&self) -> Option<SettingsChecker> {
        Some(settings::check)
    }

    fn regions(&self, db: &dyn Db, file: File) -> Vec<TextRange> {
        sections::of(db, file).iter().map(|section| section.whole).collect()
    }

    fn hover(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
        ide::hover(db, file, offset)
    }

    fn definitions(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
        let parts =
            self.parts(db, file).into_iter().filter(|it| it.range.contains_inclusive(offset) && it.file.exists(db));
        parts.map(|part| Location { file: part.file, range: TextRange::default() }).collect()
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
        let findings = &load::script(db, root_of(db, file)).findings;
        let is_broken = findings.iter().any(|it| it.file == file && it.diagnostic.code == &SYNTAX_ERROR);
        (!is_broken).then(|| format::edits(parse(db, file), file.text(db)))
    }
}
