//! The state and the rules that both engines share. Whatever can warn or fault is decided here.

use rustc_hash::FxHashSet;

use crate::engine::code::{CodeSite, CodeSiteId};
use crate::engine::debug::{Inspect, Probes};
use crate::engine::ir::{FunctionId, Native, Site, Width};
use crate::engine::memory::{self, Memory};
use crate::engine::ports::Ports;
use crate::meter::Meter;
use crate::{Cause, Fault, Frame, Limit, Limits, Warning};

const MAX_FRAMES: usize = 32;

/// What a language's runtime provides to scripts.
pub(crate) trait Host: Inspect + Sized {
    const DIVISION_BY_ZERO: &'static str = "division by zero";

    fn call(&mut self, native: Native, args: &[i32], site: Site, world: &mut World) -> Result<i32, Cause>;

    /// A faster way to make a call of three arguments whose first is the constant `first`.
    fn shortcut(&self, _: Native, _first: i32, _is_result_used: bool) -> Option<Shortcut<'_, Self>> {
        None
    }

    fn sample_offset(&self) -> Option<u64>;

    /// Gives [`Fault::related`] for the call that has just failed.
    fn take_related(&mut self) -> Option<(Site, String)> {
        None
    }
}

/// What to do with the other two arguments. Whatever it declines goes to [`Host::call`].
pub(crate) enum Shortcut<'a, H> {
    /// It either does all that [`Host::call`] would, or changes nothing and returns [`DECLINED`]. A
    /// result is zero-extended, so it is never negative.
    Call(extern "C" fn(&mut H, i32, i32) -> i64),
    /// [`Ports::put`], with 0 as the result. They must be a field of the host, and keep their bounds.
    Put(&'a Ports),
    /// The call does nothing, and gives 0.
    Ignore,
}

pub(crate) const DECLINED: i64 = -1;

/// What a script had to say.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Log {
    pub printed: Vec<u8>,
    pub warnings: Vec<Warning>,
}

/// What a host function may touch.
pub(crate) struct World {
    pub(crate) memory: Memory,
    pub(crate) limits: Limits,
    pub(crate) log: Log,
    warned: FxHashSet<Site>,
}

impl World {
    pub(crate) fn warn(&mut self, site: Site, offset: Option<u64>, message: impl FnOnce(&Memory) -> String) {
        if self.warned.insert(site) {
            self.log.warnings.push(Warning { site, message: message(&self.memory), sample_offset: offset });
        }
    }
}

/// Why functions are being left early.
pub(crate) enum Stop {
    Exit(i32),
    Fault(Box<Fault>),
}

/// The reason is in [`Runtime::stop`].
pub(crate) struct Stopped;

pub(crate) struct Runtime<H> {
    pub(crate) host: H,
    pub(crate) world: World,
    pub(crate) meter: Meter,
    /// Bytes left for recursive calls.
    pub(crate) stack: i64,
    pub(crate) stop: Option<Stop>,
    /// It is empty without a debugger.
    pub(crate) probes: Probes,
    places: Vec<CodeSite>,
    function_names: Vec<String>,
}

impl<H: Host> Runtime<H> {
    pub(crate) fn new(
        host: H,
        memory: Memory,
        places: Vec<CodeSite>,
        function_names: Vec<String>,
        options: &crate::Options,
    ) -> Self {
        let limits = options.limits;
        Self {
            host,
            world: World { memory, limits, log: Log::default(), warned: FxHashSet::default() },
            meter: Meter::new(Limit::CallSteps, options),
            stack: limits.bytes(Limit::StackKib).min(i64::MAX as u64) as i64,
            stop: None,
            probes: Probes::default(),
            places,
            function_names,
        }
    }

    /// Gives a site a place for code that inlines nothing.
    pub(crate) fn add_place(&mut self, site: Site, function: FunctionId) -> CodeSiteId {
        self.places.push(CodeSite { site, function, inlined_at: None });
        CodeSiteId(self.places.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn allow_steps(&mut self, limit: Limit, extra: u64) {
        self.meter.allow(limit, self.world.limits.get(limit), extra);
    }

    /// Pays for a step that has made the meter's fuel negative.
    #[cold]
    pub(crate) fn refuel(&mut self, place: CodeSiteId) -> Result<(), Stopped> {
        self.meter.refuel().map_err(|cause| self.fail(cause, place))
    }

    #[cold]
    pub(crate) fn overflow_stack(&mut self, place: CodeSiteId) -> Stopped {
        self.fail(Cause::past(Limit::StackKib, &self.world.limits), place)
    }

    #[cold]
    pub(crate) fn fail_division(&mut self, divisor: i32, place: CodeSiteId) -> Stopped {
        let message = if divisor == 0 { H::DIVISION_BY_ZERO } else { "-2147483648 divided by -1 overflows" };
        self.fail(Cause::error(message), place)
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn fail_guard(&mut self, complaint: Native, value: i32, limit: u32, place: CodeSiteId) -> Stopped {
        let stopped = self.native(complaint, &[value, limit as i32], place).err();
        stopped.unwrap_or_else(|| self.fail(Cause::error(format!("{value} is not below {limit}")), place))
    }

    pub(crate) fn exit(&mut self, value: i32) -> Stopped {
        self.stop = Some(Stop::Exit(value));
        Stopped
    }

    #[cold]
    pub(crate) fn fail(&mut self, cause: Cause, place: CodeSiteId) -> Stopped {
        let (sample_offset, related) = (self.host.sample_offset(), self.host.take_related());
        let fault = Fault { cause, stack: Vec::new(), sample_offset, related };
        self.stop = Some(Stop::Fault(Box::new(fault)));
        self.unwind_through(place);
        Stopped
    }

    /// Adds a place, and the calls that were inlined to reach it, to the stack of the fault.
    #[cold]
    pub(crate) fn unwind_through(&mut self, place: CodeSiteId) {
        let Some(Stop::Fault(fault)) = &mut self.stop else { return };
        let place_of = |id: CodeSiteId| &self.places[id.0 as usize];
        let chain = std::iter::successors(Some(place_of(place)), |place| place.inlined_at.map(place_of));
        let frames = chain.take(MAX_FRAMES - fault.stack.len()).map(|place| Frame {
            function: Some(self.function_names[place.function.0 as usize].clone()),
            site: place.site,
        });
        fault.stack.extend(frames);
    }

    #[inline]
    pub(crate) fn native(&mut self, native: Native, args: &[i32], place: CodeSiteId) -> Result<i32, Stopped> {
        let site = self.places[place.0 as usize].site;
        self.host.call(native, args, site, &mut self.world).map_err(|cause| self.fail(cause, place))
    }

    pub(crate) fn load(&mut self, pointer: i32, index: i32, width: Width, place: CodeSiteId) -> Result<i32, Stopped> {
        let cell = self.cell(pointer, index, width, place, "the read gives 0")?;
        Ok(cell.map_or(0, |at| memory::read(&self.world.memory.bytes, at, width)))
    }

    pub(crate) fn store(
        &mut self,
        pointer: i32,
        index: i32,
        width: Width,
        value: i32,
        place: CodeSiteId,
    ) -> Result<(), Stopped> {
        if let Some(at) = self.cell(pointer, index, width, place, "the write is dropped")? {
            memory::write(&mut self.world.memory.bytes, at, width, value);
        }
        Ok(())
    }

    /// Where a cell's bytes are, or `None` after a warning if it is outside its array.
    fn cell(
        &mut self,
        pointer: i32,
        index: i32,
        width: Width,
        place: CodeSiteId,
        outcome: &str,
    ) -> Result<Option<usize>, Stopped> {
        if let Some(at) = self.world.memory.cell(pointer, index, width) {
            return Ok(Some(at));
        }
        let (array, start) = self.world.memory.locate(pointer).map_err(|cause| self.fail(cause, place))?;
        let (extent, size) = (self.world.memory.extent(array), i64::from(width.bytes()));
        self.world.warn(self.places[place.0 as usize].site, self.host.sample_offset(), |memory| {
            let (index, cells) = (start.div_euclid(size) + i64::from(index), extent.length / width.bytes());
            format!("index {index} is outside `{}`, which has {cells} cells; {outcome}", memory.name(array))
        });
        Ok(None)
    }
}
