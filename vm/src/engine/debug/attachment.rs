//! The debugger's part of a loaded program, which sends each call the quickest way that can miss no stop.

use super::goal::{Call, Leeway, Way};
use super::stepper::{Follower, give_up};
use super::{Debugger, Probes};
use crate::engine::code::{self, Code};
use crate::engine::interpreter::Interpreter;
use crate::engine::ir::{FunctionId, Program};
use crate::engine::jit::Jit;
use crate::engine::machine::ENTRY_ARGUMENTS;
use crate::engine::runtime::{Host, Runtime, Stopped};

type Arguments = [i32; ENTRY_ARGUMENTS];

pub(crate) struct Attachment<H> {
    pub(crate) jit: Option<Jit<H>>,
    /// The same code with probes, and the revision of the breakpoints that those are for.
    probed: Option<(Jit<H>, u64)>,
    debugger: Debugger,
    debuggee: usize,
    load: usize,
    entries: Vec<FunctionId>,
    follower: Follower,
    /// The number of this program's next call, unless another program's calls come in between.
    next_call: u64,
    /// How the latest call has gone, and how long the next ones may go the same way without asking.
    way: Way,
    leeway: Leeway,
    /// How many warnings there may be before one counts as a stop.
    max_warnings: usize,
}

impl<H: Host> Attachment<H> {
    /// Gives `None` for a program that is not being debugged.
    pub(crate) fn new(
        debugger: &Debugger,
        program: &Program,
        entries: &[FunctionId],
        code: &Code,
    ) -> Option<Box<Self>> {
        let debuggee = debugger.0.debuggees.iter().position(|debuggee| debuggee.program == *program)?;
        let load = debugger.0.control().begin_load();
        Some(Box::new(Self {
            jit: None,
            probed: None,
            debugger: debugger.clone(),
            debuggee,
            load,
            entries: entries.to_vec(),
            follower: Follower::new(debugger, debuggee, load, code),
            next_call: 0,
            way: Way::Followed,
            leeway: Leeway::NONE,
            max_warnings: usize::MAX,
        }))
    }

    /// Calls an entry point.
    #[inline(always)]
    pub(crate) fn call(
        &mut self,
        function: FunctionId,
        args: Arguments,
        interpreter: &mut Interpreter,
        runtime: &mut Runtime<H>,
    ) -> Result<i32, Stopped> {
        let (shared, host) = (&*self.debugger.0, &runtime.host);
        let call = Call {
            number: shared.begin_call(),
            load: self.load,
            position: host.position(),
            is_brief: host.is_call_brief(),
        };
        let is_next = std::mem::replace(&mut self.next_call, call.number + 1) == call.number;
        if !(is_next && self.leeway.covers(&call) && !shared.has_commands()) {
            self.choose_way(&call, is_next, interpreter, runtime);
        }
        let jit = match self.way {
            Way::Followed => None,
            Way::Probed => self.probed.as_ref().map(|(jit, _)| jit),
            Way::Free => self.jit.as_ref(),
        };
        let compiled = jit.and_then(|jit| jit.call(function, args, runtime));
        let result = compiled.unwrap_or_else(|| self.call_uncompiled(function, args, interpreter, runtime));
        if runtime.probes.has_tripped || runtime.world.log.warnings.len() > self.max_warnings {
            self.debugger.0.control().come_back_to(call.number);
            return Err(give_up(runtime));
        }
        self.follower.flush(runtime);
        result
    }

    #[inline(never)]
    fn choose_way(&mut self, call: &Call, is_next: bool, interpreter: &mut Interpreter, runtime: &mut Runtime<H>) {
        let shared = self.debugger.0.clone();
        let mut control = shared.control();
        if shared.take_commands() {
            control.poll(call.number);
        }
        let (mut way, leeway) = control.choose_way(call);
        let breakpoints = &control.breakpoints;
        let is_stale = self.probed.as_ref().is_none_or(|(_, revision)| *revision != breakpoints.revision);
        if way == Way::Probed && is_stale && self.jit.is_some() {
            let program = &shared.debuggees[self.debuggee].program;
            let conditions = breakpoints.conditions(self.debuggee);
            runtime.probes = Probes { conditions, globals: program.globals.len(), has_tripped: false };
            self.probed = self.compile_probes(program, interpreter, runtime).map(|jit| (jit, breakpoints.revision));
        }
        if way == Way::Probed && self.probed.is_none() {
            way = Way::Followed;
        }
        let watches_warnings = way == Way::Probed && breakpoints.set.stops_on_warning;
        self.max_warnings = if watches_warnings { runtime.world.log.warnings.len() } else { usize::MAX };
        self.leeway = if way == Way::Followed { Leeway::NONE } else { leeway };
        self.set_way(way, runtime);
        control.is_following = way == Way::Followed;
        if !is_next {
            self.follower.forget();
        }
    }

    fn set_way(&mut self, way: Way, runtime: &mut Runtime<H>) {
        self.way = way;
        runtime.host.set_followed(way == Way::Followed);
        if way != Way::Followed {
            self.follower.forget();
        }
    }

    fn compile_probes(
        &mut self,
        program: &Program,
        interpreter: &mut Interpreter,
        runtime: &mut Runtime<H>,
    ) -> Option<Jit<H>> {
        let compiled = Vec::from_iter(self.jit.as_ref()?.entries());
        let sites = Vec::from_iter(runtime.probes.conditions.iter().map(|(site, _)| *site));
        // With the same entries, the code numbers its places as the runtime has them.
        let Code { routines, .. } = code::compile(program, &runtime.world.memory, &self.entries, &sites);
        let jit = Jit::compile(&routines, &compiled, &mut interpreter.cells, runtime);
        if let Err(reason) = &jit {
            tracing::info!("leaving the JIT, as it cannot take the breakpoints: {reason}");
            self.jit = None;
        }
        jit.ok()
    }

    #[inline(never)]
    fn call_uncompiled(
        &mut self,
        function: FunctionId,
        args: Arguments,
        interpreter: &mut Interpreter,
        runtime: &mut Runtime<H>,
    ) -> Result<i32, Stopped> {
        match self.way {
            Way::Free => return interpreter.call(function, &args, runtime),
            // This is one of the entry points that are called too seldom to be compiled.
            Way::Probed => {
                (self.leeway, self.max_warnings) = (Leeway::NONE, usize::MAX);
                self.set_way(Way::Followed, runtime);
            }
            Way::Followed => {}
        }
        self.follower.follow(self.next_call - 1, function, &args, &mut interpreter.cells, runtime)
    }
}
