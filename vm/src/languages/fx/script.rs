//! A lowered FX file.

use super::Context;
use super::host::FxHost;
use super::plan::{Plan, Recorder};
use crate::engine::ir::{FunctionId, Native, Program, Site};
use crate::engine::machine::Machine;
use crate::{Cause, Fault, Limit, Options};

/// What `main` yields to stop fxv.
pub(super) const FAILURE: i32 = -1;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Script {
    pub program: Program,
    pub contexts: Vec<Context>,
    /// Each has one parameter for each argument that fxv passes.
    pub entries: Vec<(Entry, FunctionId)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    Main,
    Block,
    Update,
    ByteUpdate,
    BitUpdate,
    Detect,
    Encode,
    Decode,
}

/// FX's host functions. `Feed` takes an index into [`Script::contexts`] and a value, and gives the
/// context's new value. `Reset` takes the index alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Vmi,
    Vmx,
    Read,
    Write,
    Printf,
    Feed,
    Reset,
}

impl Builtin {
    pub fn native(self) -> Native {
        Native(self as u32)
    }

    #[inline]
    pub(super) fn of(native: Native) -> Self {
        use Builtin::*;
        [Vmi, Vmx, Read, Write, Printf, Feed, Reset][native.0 as usize]
    }
}

impl Script {
    /// Runs `main` alone, and allocates no component.
    pub fn plan(&self, options: &Options) -> Result<Plan, Box<Fault>> {
        self.run_main(&mut self.machine(options, 0)?)
    }

    /// The bytes that its arrays take.
    pub fn array_memory(&self) -> u64 {
        self.program.arrays.iter().map(|array| array.bytes).sum()
    }

    pub(super) fn entry(&self, entry: Entry) -> Option<FunctionId> {
        self.entries.iter().find_map(|&(known, function)| (known == entry).then_some(function))
    }

    pub(super) fn required(&self, entry: Entry) -> Result<FunctionId, Box<Fault>> {
        self.entry(entry).ok_or_else(|| Fault::unplaced(Cause::error(format!("the script lacks {entry:?}"))))
    }

    pub(super) fn site_of(&self, function: FunctionId) -> Site {
        self.program.functions[function.0 as usize].site
    }

    /// `bytes` is how much input it will see.
    pub(super) fn machine(&self, options: &Options, bytes: u64) -> Result<Machine<FxHost>, Box<Fault>> {
        let entries = Vec::from_iter(self.entries.iter().map(|&(_, function)| function));
        Machine::new(&self.program, &entries, FxHost::new(&self.contexts), options, bytes)
    }

    pub(super) fn run_main(&self, machine: &mut Machine<FxHost>) -> Result<Plan, Box<Fault>> {
        self.record_main(machine).map(|[first, second]| Plan::from_passes(first, second))
    }

    /// fxv runs `main` twice, on the same globals.
    pub(super) fn record_main(&self, machine: &mut Machine<FxHost>) -> Result<[Recorder; 2], Box<Fault>> {
        let main = self.required(Entry::Main)?;
        let mut pass = || {
            machine.runtime.host.recorder = Some(Recorder::default());
            let result = machine.call(main, [0; 4], Limit::MainSteps, 0)?;
            Ok::<_, Box<Fault>>((result, machine.runtime.host.recorder.take().unwrap_or_default()))
        };
        let ((_, first), (result, second)) = (pass()?, pass()?);
        if result == FAILURE {
            return Err(Fault::at(self.site_of(main), Cause::MainFailed, None));
        }
        Ok([first, second])
    }
}
