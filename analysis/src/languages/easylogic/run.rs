//! Runs a program on the simulated device.

use syntax::TextRange;
use vm::easylogic::Peripherals;
use vm::{Cause, Limit, MemoryStorage, Options, Storage};

use super::compile::{Program, program};
use super::model::DefId;
use super::settings::Settings;
use super::{codes, lower};
use crate::diagnostics::{Diagnostic, Finding};
use crate::program::{Failure, FolderOpener, RunContext, reject_errors};
use crate::{Db, File, Location, call_stack, config};

pub fn run(db: &dyn Db, file: File, context: RunContext) -> Result<(), Failure> {
    let Program { origins, unit, model, .. } = program(db, file);
    let main = runnable_main(db, file).map_err(Failure::Rejected)?;
    let (script, sites) = lower::script(unit, model, main);
    let start = origins.locate(model[main].name.site).unwrap_or(Location { file, range: TextRange::default() });

    let (settings, RunContext { options, console, sample, folders }) = (Settings::of(db, file), context);
    let stopped = |cause| Failure::Stopped(call_stack::stop(cause, [], start));
    let card = card(db, file, &settings, folders).map_err(stopped)?;
    let limits = settings.max_steps.map_or(options.limits, |steps| options.limits.with(Limit::ProgramSteps, steps));
    let peripherals = Peripherals { console, serial: sample, card };
    script.run(&settings.setup, peripherals, &Options { limits, ..options.clone() }).map_err(|mut fault| {
        if let Cause::Limit(Limit::ProgramSteps, steps) = fault.cause {
            let message =
                format!("this needs more than {steps} steps; `easylogic.max-steps` in fxlab.toml raises the limit");
            fault.cause = Cause::Error(message);
        }
        Failure::Stopped(call_stack::stop_of_fault(*fault, |site| origins.locate(sites.get(site)?), start))
    })
}

/// Fails with the errors that keep the program from running.
pub(super) fn runnable_main(db: &dyn Db, file: File) -> Result<DefId, Vec<Finding>> {
    let Program { model, findings, .. } = program(db, file);
    reject_errors(findings)?;
    model.main.ok_or_else(|| vec![Finding { file, diagnostic: no_main() }])
}

pub(super) fn no_main() -> Diagnostic {
    Diagnostic::new(&codes::NO_MAIN, TextRange::default(), "there is no `main()` for the program to start at")
}

fn card(
    db: &dyn Db,
    file: File,
    settings: &Settings,
    folders: Option<FolderOpener>,
) -> Result<Box<dyn Storage>, Cause> {
    let Some((folder, open)) = settings.card.as_ref().zip(folders) else {
        return Ok(Box::new(MemoryStorage::default()));
    };
    let path = db.real_path(config::of(db, file).folder()).join(folder);
    match db.real_path(&path) == path {
        true => Ok(open(&path)),
        false => Err(Cause::Error("`easylogic.sd-dir` leads through a link, which could go anywhere".into())),
    }
}
