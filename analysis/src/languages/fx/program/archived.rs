//! Scripts that come from an archive, or go into one.

use std::path::Path;

use syntax::TextRange;
use syntax::fx::SyntaxKind;
use vm::fx::Entry;
use vm::ir;

use super::Program;
use crate::diagnostics::{self, Finding};
use crate::languages::fx::hir::{Module, Stmt, StmtKind};
use crate::languages::fx::role::EntryPoint;
use crate::languages::fx::{Role, Unit, lower, module, parse};
use crate::{Db, File, Location};

impl Program {
    /// Compiles a script that has already run in fxv, so an error within a function matters only if it is reached.
    ///
    /// The checks that predict a fault are left to the run. A statement that has no meaning here becomes a fault, and
    /// the findings that come back with the program are those of such statements. Dictionaries are sought in `folder`.
    pub fn compile_archived(
        db: &dyn Db,
        file: File,
        role: Role,
        folder: &Path,
    ) -> Result<(Self, Vec<Finding>), Vec<Finding>> {
        let unit = Unit::in_project(db, file, role, folder);
        let finding = |diagnostic| Finding { file, diagnostic };
        let is_readable = diagnostics::refusal(db, file).is_none() && parse(db, file).errors().is_empty();
        let Some(program) = is_readable.then(|| with_traps(file, module(db, unit))).flatten() else {
            return Err(unit.errors(db).into_iter().map(finding).collect());
        };
        let trapped = module(db, unit).diagnostics.0.iter().filter(|it| it.is_fatal());
        Ok((program, trapped.cloned().map(finding).collect()))
    }

    /// Where the script names a dictionary's file, in quotes.
    pub fn dictionaries(&self, db: &dyn Db) -> Vec<Location> {
        let mut tokens = parse(db, self.file).tokens();
        let mut next = || {
            tokens.find(|&(kind, _)| kind == SyntaxKind::DictionaryKw)?;
            tokens.find(|&(kind, _)| kind == SyntaxKind::String).map(|(_, range)| Location { file: self.file, range })
        };
        std::iter::from_fn(&mut next).collect()
    }
}

/// It is `None` if an error lies outside every function, or in how fxv calls one.
fn with_traps(file: File, original: &Module) -> Option<Program> {
    let (mut module, mut traps) = (original.clone(), Vec::new());
    for error in original.diagnostics.0.iter().filter(|it| it.is_fatal()) {
        let function = module.functions.iter_mut().find(|function| function.range.contains_range(error.range))?;
        function.is_broken = false;
        // The resolved module has no statement that faults, so a `return` holds the place until it is lowered.
        let statement = innermost(&mut function.body, error.range);
        statement.kind = StmtKind::Return(None);
        traps.push(statement.range);
    }
    if module
        .entries
        .iter()
        .any(|&(entry, function)| module[function].parameters > EntryPoint::of(entry).parameters.len())
    {
        return None;
    }
    let mut lowered = Some(lower::whole(&module)).filter(|lowered| !lowered.is_partial)?;
    let ranges = Vec::from_iter(lowered.origins.iter().map(|origin| origin.range));
    let is_trap = |site: ir::Site| traps.contains(&ranges[site.0 as usize]);
    lowered.script.program.functions.iter_mut().for_each(|function| set_traps(&mut function.body, &is_trap));
    let main = module.entry(Entry::Main).map(|main| module[main].name_range)?;
    Some(Program { file, script: lowered.script, sites: ranges.into_iter().collect(), main })
}

/// The smallest statement that holds `range`, or else `statement` itself.
fn innermost(statement: &mut Stmt, range: TextRange) -> &mut Stmt {
    let holds = |child: &&mut Stmt| child.range.contains_range(range);
    if !children(statement).iter().any(holds) {
        return statement;
    }
    innermost(children(statement).into_iter().find(holds).expect("it has just been found"), range)
}

fn children(statement: &mut Stmt) -> Vec<&mut Stmt> {
    match &mut statement.kind {
        StmtKind::Block(list) => list.iter_mut().collect(),
        StmtKind::If { then, otherwise, .. } => [&mut **then].into_iter().chain(otherwise.as_deref_mut()).collect(),
        StmtKind::Loop { body, .. } => vec![body],
        StmtKind::Expr(_) | StmtKind::Return(_) => Vec::new(),
    }
}

fn set_traps(statements: &mut [ir::Stmt], is_trap: &dyn Fn(ir::Site) -> bool) {
    for ir::Stmt { site, kind } in statements {
        match kind {
            ir::StmtKind::Return(_) if is_trap(*site) => {
                let by_zero = Box::new([ir::Expr::Number(1), ir::Expr::Number(0)]);
                *kind = ir::StmtKind::Eval(ir::Expr::Divide(ir::Division::Quotient, *site, by_zero));
            }
            ir::StmtKind::If { then, otherwise, .. } => {
                set_traps(then, is_trap);
                set_traps(otherwise, is_trap);
            }
            ir::StmtKind::While { body, .. } => set_traps(body, is_trap),
            _ => {}
        }
    }
}
