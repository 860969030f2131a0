//! The simulated tracker on which EasyLogic scripts run. It opens no port and no socket, and its
//! clock is virtual, so every run is repeatable.

mod card;
mod cells;
mod checksums;
mod device;
mod function;
mod properties;
mod pure;
mod serial;
mod strings;
pub mod variables;

use self::device::Device;
pub use self::function::Function;
pub use self::serial::Reply;
use crate::engine::debug::Inspect;
use crate::engine::ir::{ArrayId, FunctionId, Program};
use crate::engine::machine::Machine;
use crate::{Console, Fault, Limit, Options, Storage};

/// A script's one array, which holds all its cells. An address is an index into it.
pub const MEMORY: ArrayId = ArrayId(0);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Script {
    pub program: Program,
    pub entry: FunctionId,
    /// The entry's one argument.
    pub frame: i32,
    /// The algorithm's variables that it names, in the order of [`variables::algorithm_address`].
    pub variables: Vec<String>,
    pub declared: Vec<DeclaredFunction>,
}

/// A function of the device that fxlab knows only from a `native` line or from the settings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeclaredFunction {
    pub name: String,
    /// For each parameter, whether it is an array or a reference.
    pub is_by_address: Vec<bool>,
}

/// How the device is when the script starts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setup {
    /// The uptime at which a run ends.
    pub max_ms: u64,
    pub unix_time: u32,
    pub variables: Vec<(String, i32)>,
    pub tags: Vec<(u16, i32)>,
    /// What functions give, by their names, in place of what the simulation would.
    pub results: Vec<(String, i32)>,
    pub replies: Vec<Reply>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            max_ms: 60_000,
            unix_time: 1_700_000_000,
            variables: Vec::new(),
            tags: Vec::new(),
            results: Vec::new(),
            replies: Vec::new(),
        }
    }
}

/// What the device is connected to.
pub struct Peripherals<'a> {
    pub console: Console<'a>,
    /// The bytes that wait on the serial ports.
    pub serial: &'a [u8],
    pub card: Box<dyn Storage>,
}

impl Script {
    pub fn run(&self, setup: &Setup, peripherals: Peripherals, options: &Options) -> Result<(), Box<Fault>> {
        let device = Device::new(setup, self, peripherals, options.cancel.clone());
        let mut machine = Machine::new(&self.program, &[self.entry], device, options, 0)?;
        machine.compile(&[self.entry]);
        match machine.call(self.entry, [self.frame, 0, 0, 0], Limit::ProgramSteps, 0) {
            Err(fault) if !machine.runtime.host.has_ended_run() => Err(fault),
            _ => Ok(()),
        }
    }
}
