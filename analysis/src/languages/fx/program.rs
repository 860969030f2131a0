//! A script that is ready to run, with the way back to its source.

use syntax::TextRange;
use vm::fx::{Entry, Script};
use vm::ir::Site;

use super::{Role, Unit, lower, module};
use crate::diagnostics::{self, Diagnostic, Finding};
use crate::{Db, File, Location, paths};

#[derive(Debug, Clone)]
pub struct Program {
    pub file: File,
    pub script: Script,
    ranges: Vec<TextRange>,
    main: TextRange,
}

impl Program {
    /// Fails with all the errors that stop it from running.
    pub fn compile(db: &dyn Db, file: File) -> Result<Self, Vec<Finding>> {
        Self::of_unit(db, Unit::alone(db, file))
    }

    pub(crate) fn of_unit(db: &dyn Db, unit: Unit) -> Result<Self, Vec<Finding>> {
        let (file, errors) = (unit.file(db), unit.errors(db));
        if !errors.is_empty() {
            return Err(errors.into_iter().map(|diagnostic| Finding { file, diagnostic }).collect());
        }
        let module = module(db, unit);
        let lowered = lower::whole(module);
        let main = module.entry(Entry::Main).map(|main| module[main].name_range).unwrap_or_default();
        Ok(Self { file, script: lowered.script, ranges: lowered.origins.iter().map(|it| it.range).collect(), main })
    }

    /// What has no site is put down to `main`.
    pub fn locate(&self, site: Option<Site>) -> Location {
        Location { file: self.file, range: site.map_or(self.main, |site| self.ranges[site.0 as usize]) }
    }

    /// The file of the same name as an encoder or decoder, with the other extension.
    pub fn other_half(db: &dyn Db, file: File) -> Option<File> {
        let role = if Role::of(db, file) == Role::Encoder { Role::Decoder } else { Role::Encoder };
        let name = paths::file_name(&file.path(db).with_extension(role.extension()));
        Some(db.file(&paths::resolve(db, file.folder(db)?, &name)))
    }
}

impl Unit<'_> {
    /// Those that stop it from running, in source order.
    pub(crate) fn errors(self, db: &dyn Db) -> Vec<Diagnostic> {
        if let Some(refusal) = diagnostics::refusal(db, self.file(db)) {
            return vec![refusal];
        }
        let fatal = super::diagnostics(db, self).iter().filter(|it| it.is_fatal());
        diagnostics::arrange(db, self.file(db), fatal.cloned().collect())
    }
}
