//! EasyLogic, the dialect of Pawn 4.0 that Galileosky's trackers run.
//!
//! `compile` reads a program with all that it includes, `check` gives it a `model`, and the lints, the
//! editor features and `lower` work from those. A file that is no program is seen through one that includes it.

mod check;
mod claim;
mod codes;
mod compile;
mod doxygen;
mod format;
mod ide;
mod index;
mod lints;
mod lower;
pub mod manual;
mod model;
mod operators;
mod run;
mod settings;
mod shape;
mod sources;
mod syntax_errors;

use syntax::easylogic::{Parse, Problem, Span, SyntaxKind, Word};
use syntax::{AnyNode, Kind, TextEdit, TextRange, TextSize, TokenClass};
use vm::debug::Expression;
use vm::ir::{FunctionId, Site};

use self::compile::{View, program, root_of};
pub use self::run::run;
use self::sources::lexed;
use crate::debug::{DebugInfo, Script};
use crate::diagnostics::codes::INACTIVE_CODE;
use crate::diagnostics::{Code, Diagnostic, Finding, Severity};
use crate::graph::{self, Part};
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::language::{Language, SettingsChecker, Support};
use crate::{Database, Db, File, Location, paths};

const ID: &str = "easylogic";
const EXTENSIONS: &[&str] = &["p", "cpp", "h", "inc"];

#[salsa::tracked]
fn tree(db: &dyn Db, file: File) -> Parse {
    let view = View::of(db, file);
    syntax::easylogic::tree(file.text(db), lexed(db, file), view.unit, view.id)
}

/// Whether it defines functions as a program would, and yet has no `main`. A `.cpp` may always be a library.
fn lacks_main(view: View) -> bool {
    let View { db, file, unit, model, .. } = view;
    let own = || unit.functions.iter().filter(|function| function.span.file == view.id);
    let is_guard = |word: &Word| matches!(word.directive(file.text(db)), Some("if" | "ifndef"));
    let has_guard = || lexed(db, file).words.first().is_some_and(is_guard);
    model.main.is_none()
        && unit.problems.is_empty()
        && root_of(db, file) == file
        && paths::extension(file.path(db)) == "p"
        && own().next().is_some()
        && own().all(|function| !function.is_stock && function.body.is_some())
        && !has_guard()
}

pub const LANGUAGE: Language = Language(&EasyLogic);

struct EasyLogic;

impl Support for EasyLogic {
    fn id(&self) -> &'static str {
        ID
    }

    fn extensions(&self) -> &'static [&'static str] {
        EXTENSIONS
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn claims(&self, db: &dyn Db, file: File) -> bool {
        claim::is_easylogic(db, file)
    }

    fn parts(&self, db: &dyn Db, file: File) -> Vec<Part> {
        compile::parts(db, file)
    }

    fn reads_part(&self, db: &dyn Db, file: File, part: File) -> bool {
        View::of(db, file).origins.id_of(part).is_some()
    }

    fn settings_checker(&self) -> Option<SettingsChecker> {
        Some(settings::check)
    }

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode {
        tree(db, file).any_root()
    }

    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
        let (text, tokens) = (file.text(db), &lexed(db, file).tokens);
        let kind_at = |at: Option<usize>| at.and_then(|at| tokens.get(at)).map(|&(kind, _)| kind);
        let classify = |(at, &(kind, range)): (usize, &(SyntaxKind, TextRange))| match kind.class() {
            TokenClass::Keyword if kind_at(at.checked_sub(1)) == Some(SyntaxKind::Dot) => (TokenClass::Name, range),
            TokenClass::Name if kind_at(Some(at + 1)) == Some(SyntaxKind::Colon) && &text[range] == "bool" => {
                (TokenClass::Type, range)
            }
            class => (class, range),
        };
        tokens.iter().enumerate().map(classify).collect()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex {
        index::index(db, file)
    }

    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        // An included file with some other extension shows nothing itself, so its errors show at the `#include`.
        let is_ours = |part| part == file || Language::of(db, part) == Some(LANGUAGE);
        let root = |part| if is_ours(part) { root_of(db, part) } else { part };
        let findings = |root| if is_ours(root) { &program(db, root).findings[..] } else { &[] };
        let (view, mut found) =
            (View::of(db, file), graph::diagnostics_through_root(db, file, LANGUAGE, root, findings));
        if compile::is_switched_off(db, file) {
            for error in found.iter_mut().filter(|diagnostic| diagnostic.is_fatal()) {
                compile::make_latent(error, "only an inactive branch includes this file; taken alone, it has an error");
            }
        }
        let inactive = view.unit.inactive.iter().filter(|span| span.file == view.id);
        found.extend(
            inactive.map(|span| Diagnostic::new(&INACTIVE_CODE, span.range, "the preprocessor leaves this out")),
        );
        found.extend(lacks_main(view).then(run::no_main));
        found
    }

    fn reads_comments(&self) -> bool {
        true
    }

    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description {
        View::of(db, file).describe(symbol)
    }

    fn lenses(&self, db: &dyn Db, file: File) -> Vec<Lens> {
        View::of(db, file).lenses()
    }

    fn refuses_name(&self, db: &dyn Db, file: File, symbol: SymbolId, name: &str) -> Option<String> {
        View::of(db, file).refuses_name(symbol, name)
    }

    fn regions(&self, db: &dyn Db, file: File) -> Vec<TextRange> {
        View::of(db, file).regions()
    }

    fn hover(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
        View::of(db, file).hover(offset)
    }

    fn definitions(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
        Vec::from_iter(View::of(db, file).included_at(offset))
    }

    fn completions(&self, db: &dyn Db, file: File, offset: TextSize) -> Completions {
        View::of(db, file).completions(offset)
    }

    fn signature(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
        View::of(db, file).signature(offset)
    }

    fn inlay_hints(&self, db: &dyn Db, file: File) -> Vec<InlayHint> {
        View::of(db, file).inlay_hints()
    }

    fn debug_info(&self, db: &dyn Db, script: Script) -> Option<Result<DebugInfo, Vec<Finding>>> {
        Some(lower::debug::info(db, script.file))
    }

    fn compile_expression(
        &self,
        db: &Database,
        script: Script,
        text: &str,
        function: FunctionId,
        site: Site,
    ) -> Result<Expression, String> {
        lower::debug::expression(db, script.file, text, function, site)
    }

    fn format(&self, db: &dyn Db, file: File) -> Option<Vec<TextEdit>> {
        let View { unit, id, .. } = View::of(db, file);
        let stands_in_the_way = |(span, problem): &(Span, Problem)| {
            let is_error = syntax_errors::code(problem).severity == Severity::Error;
            problem.ends_reading() || (span.file == id && is_error && *problem != Problem::ErrorDirective)
        };
        (!unit.problems.iter().any(stands_in_the_way)).then(|| format::edits(tree(db, file), file.text(db)))
    }
}
