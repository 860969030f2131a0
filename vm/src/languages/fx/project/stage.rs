//! A loaded detector, encoder or decoder: a script with one entry point besides `main`.

use crate::engine::ir::{FunctionId, Site};
use crate::engine::machine::Machine;
use crate::languages::fx::host::FxHost;
use crate::languages::fx::{Entry, Script};
use crate::{Cause, Fault, Limit, Log, Options};

/// Which script of a project something is about: a type's position in the list, and its entry point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub data_type: usize,
    pub entry: Entry,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PartFault {
    pub part: Part,
    pub fault: Box<Fault>,
}

pub(super) struct Stage {
    part: Part,
    machine: Machine<FxHost>,
    function: FunctionId,
    site: Site,
}

impl Stage {
    pub(super) fn load(script: &Script, part: Part, options: &Options) -> Result<Self, PartFault> {
        let load = || {
            let function = script.required(part.entry)?;
            let mut machine = script.machine(options, 0)?;
            script.run_main(&mut machine)?;
            machine.compile(&[function]);
            Ok(Self { part, machine, function, site: script.site_of(function) })
        };
        load().map_err(|fault| PartFault { part, fault })
    }

    pub(super) fn host(&mut self) -> &mut FxHost {
        &mut self.machine.runtime.host
    }

    #[inline]
    pub(super) fn call(&mut self, first: i32, second: i32, extra_steps: u64) -> Result<i32, PartFault> {
        let result = self.machine.call(self.function, [first, second, 0, 0], Limit::CallSteps, extra_steps);
        result.map_err(|fault| PartFault { part: self.part, fault })
    }

    /// Blames the entry point as a whole.
    pub(super) fn fault(&self, cause: Cause, sample_offset: u64) -> PartFault {
        PartFault { part: self.part, fault: Fault::at(self.site, cause, Some(sample_offset)) }
    }

    pub(super) fn take_log(&mut self) -> (Part, Log) {
        (self.part, std::mem::take(&mut self.machine.runtime.world.log))
    }
}
