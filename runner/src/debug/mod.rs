//! A debugging session: a run on a thread of its own, and what can be asked of it in terms of the source.

mod breakpoints;
mod expressions;
mod fx_scopes;
mod input;
mod run_thread;
mod variables;

use std::sync::Arc;

use analysis::debug::{DebugInfo, Script};
use analysis::{Database, File, Location};
use rustc_hash::FxHashMap;
use vm::Cancel;
use vm::debug::{Breakpoints, Debuggee, Debugger, Offset, Remote, Snapshot};
pub use vm::debug::{Motion, StopReason};
use vm::ir::{FunctionId, Site};

pub use self::breakpoints::{BoundBreakpoint, SourceBreakpoint};
use self::expressions::ExpressionCache;
use self::input::Input;
use self::run_thread::RunThread;
pub use self::variables::{Contents, Item, Scope};
use crate::error::invalid;
use crate::run::{Kind, Settings, Target};
use crate::{Error, Result, Samples, display, threads};

/// Runaway recursion has a hundred thousand frames, and nobody scrolls through those.
const MAX_FRAMES: usize = 1000;

pub struct Launch {
    pub script: Script,
    /// Only the first is used.
    pub samples: Samples,
    pub settings: Settings,
}

#[derive(Debug)]
pub enum Event {
    Stopped(StopReason),
    Printed(String),
    /// A breakpoint's message.
    Logged(String),
    /// The text is the run's result, with its warnings and its fault.
    Ended {
        text: String,
        is_success: bool,
    },
}

pub struct Frame {
    pub function: String,
    /// It is `None` within what is built in.
    pub location: Option<Location>,
}

/// The run waits for the first [`Self::resume`], and is cancelled when this is dropped.
pub struct Session {
    db: Database,
    /// In the order of the debuggees.
    scripts: Vec<(Script, DebugInfo)>,
    detectors: Vec<Option<File>>,
    input: Input,
    remote: Remote,
    cancel: Cancel,
    breakpoints: Breakpoints,
    last_breakpoint_id: u32,
    expressions: ExpressionCache,
}

/// Where a frame of the stopped run is.
#[derive(Clone, Copy)]
struct FramePosition {
    debuggee: usize,
    function: FunctionId,
    site: Site,
}

impl Session {
    pub fn launch(db: Database, launch: Launch, on_event: impl Fn(Event) + Send + Sync + 'static) -> Result<Self> {
        let Launch { script, mut samples, mut settings } = launch;
        let name = display::path(script.file.path(&db));
        if Kind::of(&db, script.file)? == Kind::Project {
            return Err(invalid!("`{name}` is a project; debug one of its scripts, with this as the `project`"));
        }
        let target = Target::compile(&db, script.file, script.project)?;
        let describe = |file| {
            let script = Script { file, ..script };
            match script.debug_info(&db) {
                Some(info) => Ok((script, info.map_err(|findings| target.kind().rejected(findings))?)),
                None => Err(invalid!("`{name}` is in a language that has no debugger")),
            }
        };
        let scripts = target.scripts().into_iter().map(describe).collect::<Result<Vec<_>>>()?;
        samples.list.truncate(1);
        (samples.is_table, settings.options.threads) = (false, 1);
        let input = Input::new(&db, &target, &samples, &settings)?;

        let on_event = Arc::new(on_event);
        let debuggees = scripts.iter().map(|(_, info)| debuggee(&db, info)).collect();
        let (debugger, remote) = Debugger::new(debuggees, run_thread::forwarder(on_event.clone()));
        settings.options.debugger = Some(debugger.clone());
        let (detectors, cancel) = (target.detectors(), settings.options.cancel.clone());
        let thread = RunThread { db: db.clone(), target, samples, streams: input.model_streams(), settings, debugger };
        threads::spawn(move || thread.run(&*on_event));
        Ok(Self {
            db,
            scripts,
            detectors,
            input,
            remote,
            cancel,
            breakpoints: Breakpoints::default(),
            last_breakpoint_id: 0,
            expressions: ExpressionCache::default(),
        })
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    pub fn resume(&self, motion: Motion) {
        self.remote.resume(motion);
    }

    pub fn pause(&self) {
        self.remote.pause();
    }

    /// The motion to a byte of the sample, or of a model's `stream`.
    pub fn motion_to(&self, offset: u64, stream: Option<usize>) -> Result<Motion> {
        self.input.locate(offset, stream).map(Motion::GoTo)
    }

    /// The motion to the byte after the one at which the run is stopped.
    pub fn motion_to_next_byte(&self) -> Result<Motion> {
        let here = self.inspect(|snapshot| snapshot.offset())?;
        let here = here.ok_or_else(|| invalid!("the script is not at any byte of a sample"))?;
        Ok(Motion::GoTo(Offset { position: here.position + 1, ..here }))
    }

    /// The innermost frame comes first.
    pub fn stack(&self) -> Result<Vec<Frame>> {
        let describe = |FramePosition { debuggee, function, site }| {
            let (_, info) = &self.scripts[debuggee];
            Frame { function: info.program.functions[function.0 as usize].name.clone(), location: info.locate(site) }
        };
        Ok(self.frames()?.into_iter().map(describe).collect())
    }

    fn frames(&self) -> Result<Vec<FramePosition>> {
        self.inspect(|snapshot| {
            let position = |(function, site)| FramePosition { debuggee: snapshot.debuggee(), function, site };
            snapshot.stack().take(MAX_FRAMES).map(position).collect()
        })
    }

    fn frame(&self, frame: usize) -> Result<FramePosition> {
        self.frames()?.get(frame).copied().ok_or_else(|| invalid!("there is no such frame"))
    }

    fn inspect<T: Send + 'static>(&self, look: impl FnOnce(&Snapshot) -> T + Send + 'static) -> Result<T> {
        self.remote.inspect(look).ok_or_else(|| Error::Invalid("the run is not stopped".into()))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

fn debuggee(db: &Database, info: &DebugInfo) -> Debuggee {
    let mut numbers = FxHashMap::default();
    let mut number = |location: Option<Location>| {
        let next = numbers.len() as u32;
        *numbers
            .entry(location.map(|Location { file, range }| (file, file.lines(db).line(range.start()))))
            .or_insert(next)
    };
    Debuggee { program: info.program.clone(), lines: info.locations().map(&mut number).collect() }
}
