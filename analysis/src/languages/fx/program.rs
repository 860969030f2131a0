//! A script that is ready to run, with the way back to its source.

use syntax::TextRange;
use vm::Fault;
use vm::fx::{Entry, Script};
use vm::ir::Site;

use super::{Role, Unit, codes, dictionary, lower, module};
use crate::diagnostics::{self, Diagnostic, Finding, Severity};
use crate::program::Stop;
use crate::site_map::SiteMap;
use crate::{Db, File, Location, call_stack, paths};

#[derive(Debug, Clone)]
pub struct Program {
    pub file: File,
    pub script: Script,
    sites: SiteMap<TextRange>,
    main: TextRange,
}

impl Program {
    /// Fails with all the errors that stop it from running.
    pub fn compile(db: &dyn Db, file: File) -> Result<Self, Vec<Finding>> {
        Self::of_unit(db, Unit::alone(db, file))
    }

    /// Compiles a model as a `project` would load it, which decides where its dictionaries are.
    pub fn compile_model(db: &dyn Db, file: File, project: Option<File>) -> Result<Self, Vec<Finding>> {
        Self::of_unit(db, Unit::of_model(db, file, project))
    }

    /// The file that each `dictionary` declaration of a model reads, with the strings that name it.
    pub fn dictionary_files(db: &dyn Db, file: File, project: Option<File>) -> Vec<(TextRange, File)> {
        dictionary::all(db, Unit::of_model(db, file, project))
    }

    pub(crate) fn of_unit(db: &dyn Db, unit: Unit) -> Result<Self, Vec<Finding>> {
        let (file, errors) = (unit.file(db), unit.errors(db));
        if !errors.is_empty() {
            // Text that fxv skips is only a warning, but it is the likely cause when something is missing.
            let found = if diagnostics::refusal(db, file).is_none() { super::diagnostics(db, unit) } else { &[] };
            let skipped = found.iter().find(|found| *found.code == codes::UNREAD_TEXT);
            let cause = skipped.map(|found| Diagnostic { severity: Severity::Error, ..found.clone() });
            return Err(cause.into_iter().chain(errors).map(|diagnostic| Finding { file, diagnostic }).collect());
        }
        let module = module(db, unit);
        let lowered = lower::whole(module);
        let main = module.entry(Entry::Main).map(|main| module[main].name_range).unwrap_or_default();
        Ok(Self {
            file,
            script: lowered.script,
            sites: lowered.origins.iter().map(|origin| origin.range).collect(),
            main,
        })
    }

    /// What has no site is put down to `main`.
    pub fn locate(&self, site: Option<Site>) -> Location {
        Location { file: self.file, range: site.and_then(|site| self.sites.get(site)).unwrap_or(self.main) }
    }

    /// Places a fault and its call stack in the source.
    pub fn stop_of(&self, fault: &Fault) -> Stop {
        call_stack::stop_of_fault(fault.clone(), |site| Some(self.locate(Some(site))), self.locate(None))
    }

    /// The other place that a fault points at, with its label.
    pub fn related_to(&self, fault: &Fault) -> Option<(String, Location)> {
        fault.related.as_ref().map(|(site, label)| (label.clone(), self.locate(Some(*site))))
    }

    /// The name of an entry point's function.
    pub fn locate_entry(&self, entry: Entry) -> Location {
        let function = self.script.entries.iter().find(|(listed, _)| *listed == entry).map(|(_, function)| function);
        self.locate(function.map(|function| self.script.program.functions[function.0 as usize].site))
    }

    /// The file of the same name as an encoder or decoder, with the other extension.
    pub fn other_half(db: &dyn Db, file: File) -> Option<File> {
        let role = if Role::of(db, file) == Role::Encoder { Role::Decoder } else { Role::Encoder };
        let name = paths::file_name(&file.path(db).with_extension(role.extension()));
        Some(db.file(&paths::resolve(db, file.folder(db)?, &name)))
    }
}

impl Unit<'_> {
    /// The errors that stop it from running, in source order.
    pub(crate) fn errors(self, db: &dyn Db) -> Vec<Diagnostic> {
        if let Some(refusal) = diagnostics::refusal(db, self.file(db)) {
            return vec![refusal];
        }
        let fatal = super::diagnostics(db, self).iter().filter(|it| it.is_fatal());
        diagnostics::arrange(db, self.file(db), fatal.cloned().collect())
    }
}

mod archived;
