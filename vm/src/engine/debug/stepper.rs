//! Follows a call statement by statement. It counts steps and stack as the engines do, so it faults where they would.

use std::sync::Arc;

use super::control::{Control, Departure, Verdict};
use super::evaluate::{Environment, execute};
use super::history::{Change, Frame, History, Moment, Time};
use super::listing::Listing;
use super::{Debuggee, Debugger, Effect, Event, HostView, Snapshot, StopReason};
use crate::Cause;
use crate::engine::code::{CallCost, Code, CodeSiteId};
use crate::engine::ir::{ArrayId, Cell, FunctionId, Guard, Native, Site, Variable};
use crate::engine::memory;
use crate::engine::runtime::{Host, Runtime, Stop, Stopped};

/// A script's call takes more of this thread's stack than the script's limit allows for, so the stack grows as needed.
const MIN_FREE_STACK: usize = 1 << 20;
const STACK_GROWTH: usize = 16 << 20;

/// What lasts from one followed call of a loaded program to the next.
pub(super) struct Follower {
    program: Followed,
    history: History,
    /// How much of the program's log has gone to the debugger.
    printed: usize,
    /// For each site, its place in the runtime, which gets one only when that is needed.
    places: Vec<Option<CodeSiteId>>,
}

/// What does not change while a program runs.
struct Followed {
    debugger: Debugger,
    debuggee: usize,
    load: usize,
    listings: Vec<Listing>,
    call_costs: Vec<CallCost>,
}

impl Follower {
    pub(super) fn new(debugger: &Debugger, debuggee: usize, load: usize, code: &Code) -> Self {
        let Debuggee { program, lines } = &debugger.0.debuggees[debuggee];
        let followed = Followed {
            debugger: debugger.clone(),
            debuggee,
            load,
            listings: program.functions.iter().map(Listing::of).collect(),
            call_costs: code.call_costs(program),
        };
        Self { program: followed, history: History::default(), printed: 0, places: vec![None; lines.len()] }
    }

    /// Says that something has happened which has not been followed, and so cannot be undone.
    pub(super) fn forget(&mut self) {
        self.history.clear();
    }

    /// Makes the call of an entry point that has the number `call`.
    pub(super) fn follow<H: Host>(
        &mut self,
        call: u64,
        function: FunctionId,
        args: &[i32],
        cells: &mut [i32],
        runtime: &mut Runtime<H>,
    ) -> Result<i32, Stopped> {
        let Self { program, history, printed, places } = self;
        let shared = &*program.debugger.0;
        history.forget_old_calls(call);
        let (time, view) = (Time { call, step: 0 }, runtime.host.view());
        let parameters = shared.debuggees[program.debuggee].program.functions[function.0 as usize].parameters as usize;
        let frame = program.frame(function, &args[..parameters.min(args.len())], time, None);
        let globals = &mut cells[..shared.debuggees[program.debuggee].program.globals.len()];
        let is_in_recursive_routine = program.call_costs[function.0 as usize].stack_bytes > 0;
        let control = &mut *shared.control();
        let mut stepper = Stepper {
            program,
            control,
            history,
            printed,
            places,
            globals,
            runtime,
            time,
            frame,
            view,
            is_in_recursive_routine,
        };
        stepper.run_entry(function)
    }

    /// Hands on what the program has printed since this was last done.
    #[inline]
    pub(super) fn flush<H>(&mut self, runtime: &Runtime<H>) {
        self.program.flush(&runtime.world.log.printed, &mut self.printed);
    }
}

/// Ends this attempt at the run.
#[cold]
pub(super) fn give_up<H>(runtime: &mut Runtime<H>) -> Stopped {
    runtime.stop = Some(Stop::Fault(crate::Fault::unplaced(Cause::Cancelled)));
    Stopped
}

impl Followed {
    fn frame(
        &self,
        function: FunctionId,
        args: &[i32],
        entered: Time,
        caller: Option<(Arc<Frame>, Site)>,
    ) -> Arc<Frame> {
        let local = |position| args.get(position).copied().unwrap_or(0);
        Frame::new(function, (0..self.listings[function.0 as usize].locals).map(local), entered, caller)
    }

    #[inline]
    fn flush(&self, log: &[u8], printed: &mut usize) {
        if log.len() > *printed {
            self.debugger.print(&log[std::mem::replace(printed, log.len())..]);
        }
    }

    #[inline]
    fn line(&self, site: Site) -> u32 {
        self.debugger.0.debuggees[self.debuggee].lines[site.0 as usize]
    }
}

struct Stepper<'a, H> {
    program: &'a Followed,
    control: &'a mut Control,
    history: &'a mut History,
    printed: &'a mut usize,
    places: &'a mut [Option<CodeSiteId>],
    globals: &'a mut [i32],
    runtime: &'a mut Runtime<H>,
    /// The time of the next moment.
    time: Time,
    frame: Arc<Frame>,
    view: Arc<dyn HostView>,
    /// The engines inline nothing into a recursive function, so there every call is a step.
    is_in_recursive_routine: bool,
}

/// Makes a [`Snapshot`] of the history's current moment, and leaves the stepper's other fields free to be borrowed.
macro_rules! snapshot {
    ($stepper:ident) => {
        &Snapshot {
            debuggee: $stepper.program.debuggee,
            load: $stepper.program.load,
            moment: $stepper.history.current(),
            globals: $stepper.globals,
            memory: &$stepper.runtime.world.memory,
        }
    };
}

impl<H: Host> Stepper<'_, H> {
    fn run_entry(&mut self, function: FunctionId) -> Result<i32, Stopped> {
        let result = execute(self, &self.program.listings[function.0 as usize]);
        let has_returned = !matches!(self.runtime.stop, Some(Stop::Fault(_)));
        if let (Some(message), Some(site)) = (self.control.fault_after(self.time.call), self.frame.last_stop())
            && has_returned
            && self.control.stops_on_fault()
        {
            self.stop_within(site, StopReason::Fault(message))?;
        }
        result
    }

    fn place(&mut self, site: Site) -> CodeSiteId {
        *self.places[site.0 as usize].get_or_insert_with(|| self.runtime.add_place(site, self.frame.function))
    }

    #[inline]
    fn judge(&mut self) -> Verdict {
        let shared = &self.program.debugger.0;
        self.control.judge(snapshot!(self), &|message| shared.emit(Event::Logged(message)))
    }

    /// Stays at the current moment, and at each that the user goes to in the history, until the run has to go on.
    #[cold]
    fn stop(&mut self, first_reason: StopReason) -> Result<(), Stopped> {
        let mut reason = first_reason.clone();
        loop {
            self.program.debugger.0.emit(Event::Stopped(reason));
            let verdict = match self.control.depart(snapshot!(self)) {
                Departure::Forward => self.go_forward(&first_reason),
                Departure::Back(step) => loop {
                    if !self.history.go_back(self.globals, &mut self.runtime.world.memory) {
                        self.control.search_before(self.history.current().time, step);
                        break Verdict::GiveUp;
                    }
                    if let Some(reason) = self.control.judge_backward(step, snapshot!(self)) {
                        break Verdict::Stop(reason);
                    }
                },
                Departure::GiveUp => Verdict::GiveUp,
            };
            match verdict {
                Verdict::Stop(next) => reason = next,
                Verdict::GoOn => return Ok(()),
                Verdict::GiveUp => return Err(give_up(self.runtime)),
            }
        }
    }

    /// Goes through the history towards where the run really is, which it has stopped at for `last_reason`.
    fn go_forward(&mut self, last_reason: &StopReason) -> Verdict {
        let mut has_moved = false;
        while self.history.go_forward(self.globals, &mut self.runtime.world.memory) {
            has_moved = true;
            match self.judge() {
                Verdict::GoOn => {}
                verdict => return verdict,
            }
        }
        // Coming back to a fault shows it again, as going on from there ends the run.
        (has_moved && matches!(last_reason, StopReason::Fault(_))).then(|| last_reason.clone()).into()
    }

    /// Stops in the middle of a statement. That takes no time, since other attempts at the run may not stop there.
    fn stop_within(&mut self, site: Site, reason: StopReason) -> Result<(), Stopped> {
        let (frame, view) = (self.frame.clone(), self.view.clone());
        self.history.arrive(Moment { time: self.time, frame, site, starts_line: false, view });
        self.stop(reason)
    }

    /// Shows the fault that the runtime has just recorded, while the frames are still there.
    #[cold]
    fn show_fault(&mut self, site: Site, stopped: Stopped) -> Stopped {
        let message = match &self.runtime.stop {
            Some(Stop::Fault(fault)) if fault.cause != Cause::Cancelled => fault.cause.to_string(),
            _ => return stopped,
        };
        if !self.runtime.host.has_ended_run() && self.control.stops_on_fault() {
            _ = self.stop_within(site, StopReason::Fault(message));
        }
        stopped
    }

    /// Leaves something to the runtime that can warn or fault.
    #[inline]
    fn attempt<T>(
        &mut self,
        site: Site,
        work: impl FnOnce(&mut Runtime<H>, CodeSiteId) -> Result<T, Stopped>,
    ) -> Result<T, Stopped> {
        let (place, warnings) = (self.place(site), self.runtime.world.log.warnings.len());
        let result = work(self.runtime, place).map_err(|stopped| self.show_fault(site, stopped))?;
        if let Some(warning) = self.runtime.world.log.warnings.get(warnings).filter(|_| self.control.stops_on_warning())
        {
            self.stop_within(site, StopReason::Warning(warning.message.clone()))?;
        }
        Ok(result)
    }

    fn fail(&mut self, site: Site, fail: impl FnOnce(&mut Runtime<H>, CodeSiteId) -> Stopped) -> Stopped {
        let place = self.place(site);
        let stopped = fail(self.runtime, place);
        self.show_fault(site, stopped)
    }
}

impl<H: Host> Environment for Stepper<'_, H> {
    type Error = Stopped;

    fn address(&mut self, array: ArrayId) -> Result<i32, Stopped> {
        Ok(self.runtime.world.memory.extent(array).address)
    }

    #[inline]
    fn get(&mut self, variable: Variable) -> Result<i32, Stopped> {
        Ok(match variable {
            Variable::Global(global) => self.globals[global as usize],
            Variable::Local(local) => self.frame.locals[local as usize].get(),
        })
    }

    #[inline]
    fn set(&mut self, variable: Variable, value: i32) -> Result<(), Stopped> {
        self.history.record(match variable {
            Variable::Global(global) => {
                Change::Global(global, std::mem::replace(&mut self.globals[global as usize], value))
            }
            Variable::Local(local) => {
                Change::Local(self.frame.clone(), local, self.frame.locals[local as usize].replace(value))
            }
        });
        Ok(())
    }

    fn load(&mut self, cell: &Cell, pointer: i32, index: i32) -> Result<i32, Stopped> {
        let memory = &self.runtime.world.memory;
        match memory.cell(pointer, index, cell.width) {
            Some(at) => Ok(memory::read(&memory.bytes, at, cell.width)),
            None => self.attempt(cell.site, |runtime, place| runtime.load(pointer, index, cell.width, place)),
        }
    }

    fn store(&mut self, cell: &Cell, pointer: i32, index: i32, value: i32) -> Result<(), Stopped> {
        let memory = &mut self.runtime.world.memory;
        let Some(at) = memory.cell(pointer, index, cell.width) else {
            return self.attempt(cell.site, |runtime, place| runtime.store(pointer, index, cell.width, value, place));
        };
        self.history.record(Change::Cell(at, cell.width, memory::read(&memory.bytes, at, cell.width)));
        memory::write(&mut memory.bytes, at, cell.width, value);
        Ok(())
    }

    fn call(&mut self, function: FunctionId, site: Site, args: &[i32]) -> Result<i32, Stopped> {
        let (program, was_in_recursive_routine) = (self.program, self.is_in_recursive_routine);
        let CallCost { is_inlined, stack_bytes } = program.call_costs[function.0 as usize];
        if !is_inlined || was_in_recursive_routine {
            self.step(site)?;
            self.is_in_recursive_routine = stack_bytes > 0;
        }
        if self.runtime.stack < stack_bytes {
            return Err(self.fail(site, Runtime::overflow_stack));
        }
        let callee = program.frame(function, args, self.time, Some((self.frame.clone(), site)));
        let caller = std::mem::replace(&mut self.frame, callee);
        self.runtime.stack -= stack_bytes;
        let listing = &program.listings[function.0 as usize];
        let result = stacker::maybe_grow(MIN_FREE_STACK, STACK_GROWTH, || execute(self, listing));
        self.runtime.stack += stack_bytes;
        (self.frame, self.is_in_recursive_routine) = (caller, was_in_recursive_routine);
        result.inspect_err(|_| {
            let place = self.place(site);
            self.runtime.unwind_through(place);
        })
    }

    fn native(&mut self, native: Native, site: Site, args: &[i32]) -> Result<i32, Stopped> {
        let effect = self.runtime.host.before_native(native, args, site);
        match effect {
            Effect::Nothing | Effect::View => {}
            Effect::Array(array) => {
                self.history.record(Change::Array(array, self.runtime.world.memory.array(array).into()))
            }
            Effect::Unknown => self.history.clear(),
        }
        let result = self.attempt(site, |runtime, place| runtime.native(native, args, place))?;
        if !matches!(effect, Effect::Nothing) {
            self.view = self.runtime.host.view();
        }
        self.program.flush(&self.runtime.world.log.printed, self.printed);
        Ok(result)
    }

    #[inline]
    fn reach(&mut self, site: Site) -> Result<(), Stopped> {
        let last_stop = self.frame.stop_at(site);
        // One statement can lower to several, as the step and the test of a loop do.
        if last_stop == Some(site) {
            return Ok(());
        }
        let starts_line = last_stop.is_none_or(|last| self.program.line(last) != self.program.line(site));
        let (frame, view) = (self.frame.clone(), self.view.clone());
        self.history.arrive(Moment { time: self.time, frame, site, starts_line, view });
        self.time.step += 1;
        if self.program.debugger.0.take_commands() {
            self.control.poll(self.time.call + 1);
        }
        match self.judge() {
            Verdict::GoOn => Ok(()),
            Verdict::Stop(reason) => self.stop(reason),
            Verdict::GiveUp => Err(give_up(self.runtime)),
        }
    }

    fn step(&mut self, site: Site) -> Result<(), Stopped> {
        self.runtime.meter.step().map_err(|cause| self.fail(site, |runtime, place| runtime.fail(cause, place)))
    }

    fn exit(&mut self, value: i32) -> Stopped {
        self.runtime.exit(value)
    }

    fn fail_division(&mut self, divisor: i32, site: Site) -> Stopped {
        self.fail(site, |runtime, place| runtime.fail_division(divisor, place))
    }

    fn fail_guard(&mut self, guard: &Guard, value: i32) -> Stopped {
        self.fail(guard.site, |runtime, place| runtime.fail_guard(guard.complaint, value, guard.limit, place))
    }
}
