//! Tells whether an edit leaves a program as it was, by processing and compiling it before and after.
//!
//! Compiled code refers to everything by number, so a rename that is right changes none of it.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use vm::fixscript::{Machine, ir};
use vm::{Limit, Options};

use super::{Loader, Script};
use crate::diagnostics::codes::{MISSING_PART, SYNTAX_ERROR};
use crate::languages::fixscript::lower::{Items, Signature};
use crate::languages::fixscript::roots;
use crate::{Db, File, FileEdits, config, paths};

/// All of a compiled script that is not a name of its own.
#[derive(PartialEq)]
pub(super) struct Code {
    bodies: Vec<Vec<ir::Stmt>>,
    /// The host finds these by their names.
    prototypes: FxHashSet<Signature>,
}

impl Code {
    pub(super) fn of(script: &ir::Script, items: &Items) -> Self {
        let bodies = script.functions.iter().map(|function| function.body.clone()).collect();
        Self { bodies, prototypes: items.host_functions.clone() }
    }
}

struct Compiled {
    script: Arc<Script>,
    /// `None` if its processors have failed.
    code: Option<Code>,
}

/// Some files as they compile now.
pub(crate) struct Baseline {
    paths: Vec<PathBuf>,
    compiled: Vec<Compiled>,
}

impl Baseline {
    /// Fails if a file is so broken that a mistake could hide in it. The error is a clause that says why.
    pub(crate) fn of(db: &dyn Db, files: &[File]) -> Result<Self, String> {
        let paths = Vec::from_iter(files.iter().map(|file| file.path(db).to_owned()));
        let compiled = compile(db, &paths);
        for Compiled { script, code } in &compiled {
            let hides_code = |code| code == &SYNTAX_ERROR || code == &MISSING_PART;
            if let Some(error) = script.errors.iter().find(|error| code.is_none() || hides_code(error.code)) {
                return Err(format!(
                    "`{}` does not compile as it is: {}",
                    paths::file_name(&script.path),
                    error.message
                ));
            }
        }
        Ok(Self { paths, compiled })
    }

    /// Fails if the edits change what any of the files compiles to. The error is a clause that says how.
    pub(crate) fn confirm(&self, db: &dyn Db, edits: &FileEdits) -> Result<(), String> {
        for (before, after) in self.compiled.iter().zip(compile(&db.with_edits(edits), &self.paths)) {
            let (name, errors) = (paths::file_name(&before.script.path), &after.script.errors);
            let known = FxHashSet::from_iter(before.script.errors.iter().map(|error| &error.message));
            if errors.len() > before.script.errors.len() || after.code.is_none() {
                let new = errors.iter().find(|error| !known.contains(&error.message)).or(errors.last());
                return Err(format!("`{name}` would get an error: {}", new.map_or("", |error| &error.message)));
            } else if after.code != before.code {
                return Err(format!("`{name}` would compile to other code"));
            }
        }
        Ok(())
    }
}

/// Each root gets a fresh machine, so that the same files get the same numbers every time.
fn compile(db: &dyn Db, paths: &[PathBuf]) -> Vec<Compiled> {
    let Some(first) = paths.first() else { return Vec::new() };
    let options =
        Options { limits: config::of(db, db.file(first)).limits, cancel: db.cancel().clone(), ..Options::default() };
    let mut programs = Vec::<(Loader, Machine)>::new();
    let mut compile_one = |path: &PathBuf| {
        let file = db.file(path);
        let at = programs.iter().position(|(loader, _)| loader.root == roots::of(db, file)).unwrap_or_else(|| {
            let loader = Loader { compiled: Some(FxHashMap::default()), ..Loader::new(db, file, &options, None) };
            programs.push((loader, Machine::default()));
            programs.len() - 1
        });
        let (loader, machine) = &mut programs[at];
        machine.allow(Limit::ProcessorSteps, Limit::ProcessorMib, &options);
        let script = loader.load(machine, file);
        Compiled { script, code: loader.compiled.as_mut().and_then(|compiled| compiled.remove(path)) }
    };
    paths.iter().map(&mut compile_one).collect()
}
