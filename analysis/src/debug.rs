//! What a debugger must know of a program: where its sites are, and how to read its variables.
//!
//! A variable is described by expressions of the IR, so nothing that reads this needs to know a language.

use vm::debug::Expression;
use vm::ir::{self, Expr, FunctionId, Site, Width};

use crate::diagnostics::{Diagnostic, Finding};
use crate::language::Language;
use crate::site_map::SiteMap;
use crate::{Database, Db, File, Location};

/// A file to debug, alone or in a project.
#[derive(Debug, Clone, Copy)]
pub struct Script {
    pub file: File,
    pub project: Option<File>,
}

pub struct DebugInfo {
    /// It is equal to the program that a run loads.
    pub program: ir::Program,
    pub(crate) sites: SiteMap<Option<Location>>,
    pub globals: Vec<Variable>,
    /// By [`FunctionId`].
    pub functions: Vec<FunctionInfo>,
    /// The names of what the host keeps for the program, in the host's order.
    pub host_names: Vec<String>,
}

pub struct FunctionInfo {
    /// The function's name. It is `None` if the function is built in.
    pub header: Option<Location>,
    /// The parameters come first.
    pub locals: Vec<Variable>,
}

#[derive(Debug, Clone)]
pub struct Variable {
    pub name: String,
    pub type_name: String,
    pub value: Value,
    /// Where a local can be seen, if that is not its whole function.
    pub scope: Option<Location>,
}

#[derive(Debug, Clone)]
pub enum Value {
    Number(Expr, Width),
    Cells(Cells),
    /// The fields of a record or the rows of an array. Each name continues the whole's, as `.x` and `[2]` do.
    Parts(Vec<Variable>),
}

/// The cells from `pointer[first]` on.
#[derive(Debug, Clone)]
pub struct Cells {
    pub pointer: Expr,
    pub first: Expr,
    pub width: Width,
    /// If it is not known, they go on to the end of the memory that they lie in.
    pub length: Option<u32>,
    /// Whether each cell holds four characters, the first in its top byte.
    pub is_packed: bool,
}

impl Script {
    /// It is `None` if the language has no debugger. It fails with the errors that keep the script from running.
    pub fn debug_info(self, db: &dyn Db) -> Option<Result<DebugInfo, Vec<Finding>>> {
        Language::of(db, self.file)?.support().debug_info(db, self)
    }

    /// Compiles an expression in the script's language, for a function that is at `site`. The error is a whole message.
    pub fn compile_expression(
        self,
        db: &Database,
        text: &str,
        function: FunctionId,
        site: Site,
    ) -> Result<Expression, String> {
        let language = Language::of(db, self.file).ok_or("the script is in no language")?;
        language.support().compile_expression(db, self, text, function, site)
    }
}

impl DebugInfo {
    /// It is `None` within what is built in.
    pub fn locate(&self, site: Site) -> Option<Location> {
        self.sites.get(site).flatten()
    }

    /// The location of each site, in order.
    pub fn locations(&self) -> impl Iterator<Item = Option<Location>> {
        (0..).map_while(|site| self.sites.get(Site(site)))
    }
}

/// The name of the variable or function that holds a user's expression while it is compiled.
pub(crate) const WATCH: &str = "fxlab__watch";
pub(crate) const CHANGES_A_VARIABLE: &str = "this would change a variable, and the debugger changes nothing";
pub(crate) const NOT_AN_EXPRESSION: &str = "this is not one expression";

/// Fails with the first error. The script had none before the expression was put into it.
pub(crate) fn reject_errors<'a>(found: impl IntoIterator<Item = &'a Diagnostic>) -> Result<(), String> {
    let error = found.into_iter().filter(|found| found.is_fatal()).min_by_key(|error| error.range.start());
    error.map_or(Ok(()), |error| Err(error.message.clone()))
}

/// Refuses text that would close the brackets that it is put into.
pub(crate) fn check_balance(text: &str) -> Result<(), String> {
    let (mut depth, mut quote, mut characters) = (0_usize, None, text.chars());
    while let Some(character) = characters.next() {
        match (quote, character) {
            (Some(_), '\\') => _ = characters.next(),
            (Some(opener), _) if character == opener => quote = None,
            (Some(_), _) => {}
            (None, '"' | '\'') => quote = Some(character),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.checked_sub(1).ok_or("a `)` has no `(`")?,
            (None, ';' | '#') => return Err(NOT_AN_EXPRESSION.into()),
            _ => {}
        }
    }
    match (text.trim().is_empty(), depth) {
        (true, _) => Err("the expression is empty".into()),
        (_, 1..) => Err("a `(` is not closed".into()),
        _ => Ok(()),
    }
}
