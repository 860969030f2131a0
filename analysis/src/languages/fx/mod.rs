//! FX: from the tree to a resolved module, its diagnostics, its plan and its IR.

mod builtins;
mod checks;
mod claim;
mod codes;
mod dictionary;
mod drives;
mod flow;
mod format;
mod habit_fixes;
mod hir;
mod ide;
mod lane_count;
mod lanes;
mod lenses;
mod line_edits;
mod lints;
mod lower;
pub mod manual;
mod plan;
mod program;
pub mod pxv;
mod queries;
mod resolve;
mod role;
mod syntax_errors;
pub mod tuning;
mod values;

use std::path::{Path, PathBuf};

use syntax::{AnyNode, Kind, TextEdit, TextRange, TextSize, TokenClass};
use vm::debug::Expression;
use vm::ir::{FunctionId, Site};

pub use self::drives::{CallClaim, Claims, CountClaim, claims};
use self::hir::Module;
pub use self::lanes::{LaneContext, contexts, remove_context};
pub use self::program::Program;
pub use self::role::Role;
use crate::debug::{DebugInfo, Script};
use crate::diagnostics::{Code, Diagnostic, Finding, Sink};
use crate::ide::{Completions, Description, Hover, InlayHint, Lens, Signature};
use crate::index::{SymbolId, SymbolIndex};
use crate::language::{Language, Support};
use crate::{Access, Database, Db, File, Location};

/// A file as fxv would load it. A project can give it another role or folder than it has alone.
#[salsa::interned(debug)]
pub(crate) struct Unit<'db> {
    #[returns(copy)]
    pub(crate) file: File,
    #[returns(copy)]
    role: Role,
    /// `None` for the folder that it has alone.
    project_folder: Option<PathBuf>,
}

impl<'db> Unit<'db> {
    pub(crate) fn alone(db: &'db dyn Db, file: File) -> Self {
        Self::new(db, file, Role::of(db, file), None)
    }

    pub(crate) fn in_project(db: &'db dyn Db, file: File, role: Role, folder: &Path) -> Self {
        let is_home = dictionary::home_folder(db, file).as_deref() == Some(folder);
        Self::new(db, file, role, (!is_home).then(|| folder.to_owned()))
    }

    fn of_model(db: &'db dyn Db, file: File, project: Option<File>) -> Self {
        match project.and_then(|project| project.folder(db)) {
            Some(folder) => Self::in_project(db, file, Role::Model, folder),
            None => Self::alone(db, file),
        }
    }

    /// Whether it defines any of the functions that set its role apart.
    pub(crate) fn fits_role(self, db: &'db dyn Db) -> bool {
        module(db, self).entries.iter().any(|(entry, _)| *entry != vm::fx::Entry::Main)
    }
}

#[salsa::tracked]
fn parse(db: &dyn Db, file: File) -> syntax::fx::Parse {
    file.parse_with(db, syntax::fx::reparse)
}

#[salsa::tracked]
fn module<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Module {
    resolve::resolve(db, unit)
}

#[salsa::tracked(returns(deref))]
fn diagnostics<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Vec<Diagnostic> {
    let (file, module) = (unit.file(db), module(db, unit));
    let context = checks::Context {
        file,
        source: file.source(db),
        parse: parse(db, file),
        module,
        drives: drives::drives(db, unit),
        flow: flow::Flow::new(module),
        wiring: plan::Wiring::of(db, unit).filter(|it| module.role == Role::Model && it.is_sound()),
    };
    let mut sink = Sink::default();
    syntax_errors::report(&context, &mut sink);
    sink.0.extend_from_slice(&module.diagnostics.0);
    checks::run(&context, &mut sink);
    plan::report_errors(db, unit, &mut sink);
    lints::run(&context, &mut sink);
    sink.0
}

/// For the name, the kind or a literal index of a `vmi` or a `vmx`: the calls that create and drive its component.
pub fn component_references(db: &dyn Db, file: File, offset: TextSize) -> Vec<(TextRange, Access)> {
    ide::Script::new(db, file).component_references(offset)
}

pub const LANGUAGE: Language = Language(&Fx);

struct Fx;

impl Support for Fx {
    fn id(&self) -> &'static str {
        "fx"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &Role::EXTENSIONS
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn claims(&self, db: &dyn Db, file: File) -> bool {
        claim::is_fx(db, file)
    }

    fn shares_names(&self) -> bool {
        false
    }

    fn tree(&self, db: &dyn Db, file: File) -> AnyNode {
        parse(db, file).any_root()
    }

    fn tokens(&self, db: &dyn Db, file: File) -> Vec<(TokenClass, TextRange)> {
        parse(db, file).tokens().map(|(kind, range)| (kind.class(), range)).collect()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: File) -> &'db SymbolIndex {
        &module(db, Unit::alone(db, file)).index
    }

    fn diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        diagnostics(db, Unit::alone(db, file)).to_vec()
    }

    fn describe(&self, db: &dyn Db, file: File, symbol: SymbolId) -> Description {
        ide::Script::new(db, file).describe(symbol)
    }

    fn lenses(&self, db: &dyn Db, file: File) -> Vec<Lens> {
        ide::Script::new(db, file).lenses()
    }

    fn refuses_name(&self, db: &dyn Db, file: File, _: SymbolId, name: &str) -> Option<String> {
        match syntax::fx::tokenize(name)[..] {
            [(kind, _)] if kind.is_keyword() => Some(format!("`{name}` is a keyword")),
            _ if !syntax::fx::is_name(name) => {
                Some(format!("`{name}` is not a name; use ASCII letters, digits and `_`"))
            }
            _ if builtins::FUNCTIONS.iter().any(|it| it.name == name) => Some(format!("`{name}` is built in")),
            _ if Role::of(db, file).entry_points().any(|it| it.name == name) => {
                Some(format!("`{name}` is the name of a function that fxv calls"))
            }
            _ => None,
        }
    }

    fn hover(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
        ide::Script::new(db, file).hover(offset)
    }

    fn definitions(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
        ide::Script::new(db, file).definitions(offset)
    }

    fn references(&self, db: &dyn Db, file: File, offset: TextSize) -> Vec<(TextRange, Access)> {
        component_references(db, file, offset)
    }

    fn completions(&self, db: &dyn Db, file: File, offset: TextSize) -> Completions {
        ide::Script::new(db, file).completions(offset)
    }

    fn signature(&self, db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
        ide::Script::new(db, file).signature(offset)
    }

    fn inlay_hints(&self, db: &dyn Db, file: File) -> Vec<InlayHint> {
        ide::Script::new(db, file).inlay_hints()
    }

    fn debug_info(&self, db: &dyn Db, script: Script) -> Option<Result<DebugInfo, Vec<Finding>>> {
        Some(lower::debug::info(db, script))
    }

    fn compile_expression(
        &self,
        db: &Database,
        script: Script,
        text: &str,
        function: FunctionId,
        _: Site,
    ) -> Result<Expression, String> {
        lower::debug::expression(db, script, text, function)
    }

    fn format(&self, db: &dyn Db, file: File) -> Option<Vec<TextEdit>> {
        let edits = format::edits(parse(db, file), file.text(db))?;
        let is_too_short = |text: &str| checks::is_too_short(Role::of(db, file), file.source(db), text);
        let would_break = is_too_short(&TextEdit::apply(&edits, file.text(db))) && !is_too_short(file.text(db));
        Some(if would_break { Vec::new() } else { edits })
    }
}
