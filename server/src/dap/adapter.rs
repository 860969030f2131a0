//! Answers each request, and tells the client what the run does.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::SyncSender;

use dapts::{
    Capabilities, ExceptionBreakpointsFilter, ExitedEvent, InitializeRequestArguments, OutputEventCategory,
    StoppedEvent, StoppedEventReason, TerminatedEvent, Thread, ThreadsResponse, event,
};
use runner::debug::{Event, Motion, Session, StopReason};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Message;
use super::connection::Connection;
use super::inspection::Handles;

/// A run has one thread.
const THREAD_ID: u64 = 1;
pub(super) const FAULTS: &str = "faults";
pub(super) const WARNINGS: &str = "warnings";

/// The error is a message for the user.
pub(super) type Result<T> = std::result::Result<T, String>;

pub(super) struct Adapter {
    pub(super) connection: Connection,
    pub(super) allowed: Vec<PathBuf>,
    pub(super) sender: SyncSender<Message>,
    pub(super) session: Option<Session>,
    pub(super) state: State,
    pub(super) handles: Handles,
    /// Whether `launch` has asked for a plain run, in which nothing stops.
    pub(super) is_plain_run: bool,
    /// A motion that starts once its request has been answered, so that the answer comes before the next stop.
    pub(super) next_motion: Option<Motion>,
}

pub(super) enum State {
    /// The run has not started, and will start with this motion.
    Configuring(Motion),
    Running,
    Stopped(StopReason),
    Ended,
}

#[derive(Deserialize)]
struct GoToOffsetArguments {
    offset: u64,
    stream: Option<usize>,
}

impl Adapter {
    pub(super) fn new(allowed: Vec<PathBuf>, sender: SyncSender<Message>) -> Self {
        Self {
            connection: Connection::new(),
            allowed,
            sender,
            session: None,
            state: State::Configuring(Motion::Continue),
            handles: Handles::default(),
            is_plain_run: false,
            next_motion: None,
        }
    }

    /// Breaks once the client has said goodbye.
    pub(super) fn answer(&mut self, request: dapts::Request) -> ControlFlow<()> {
        tracing::debug!("received {}", request.command);
        let result = self.dispatch(&request);
        let has_launched = request.command == "launch" && result.is_ok();
        self.connection.respond(&request, result);
        // Breakpoints can be tied to statements only once the script is compiled, so they are asked for only now.
        if has_launched {
            self.connection.notify::<event::Initialized>(None);
        }
        if let (Some(motion), Some(session)) = (self.next_motion.take(), &self.session) {
            (self.state, self.handles) = (State::Running, Handles::default());
            session.resume(motion);
        }
        if request.command == "disconnect" { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn dispatch(&mut self, request: &dapts::Request) -> Result<Value> {
        match request.command.as_str() {
            "initialize" => self.call(request, Self::initialize),
            "launch" => self.call(request, Self::launch),
            "configurationDone" => self.start(),
            "setBreakpoints" => self.call(request, Self::set_breakpoints),
            "setExceptionBreakpoints" => self.call(request, Self::set_exception_breakpoints),
            "dataBreakpointInfo" => self.call(request, Self::data_breakpoint_info),
            "setDataBreakpoints" => self.call(request, Self::set_data_breakpoints),
            "threads" => Ok(json!(ThreadsResponse { threads: vec![Thread { id: THREAD_ID, name: "script".into() }] })),
            "stackTrace" => self.call(request, Self::stack_trace),
            "scopes" => self.call(request, Self::scopes),
            "variables" => self.call(request, Self::variables),
            "locations" => self.call(request, Self::locations),
            "evaluate" => self.call(request, Self::evaluate),
            "exceptionInfo" => self.exception_info(),
            "continue" => self.resume(Motion::Continue).map(|_| json!({ "allThreadsContinued": true })),
            "next" => self.resume(Motion::StepOver),
            "stepIn" => self.resume(Motion::StepIn),
            "stepOut" => self.resume(Motion::StepOut),
            "stepBack" => self.resume(Motion::StepBack),
            "reverseContinue" => self.resume(Motion::ReverseContinue),
            "fxlab/goToOffset" => {
                self.call(request, |this, GoToOffsetArguments { offset, stream }| this.go_to_offset(offset, stream))
            }
            "fxlab/nextByte" => self.jump(Session::motion_to_next_byte).map(|()| Value::Null),
            "pause" => self.session().map(|session| session.pause()).map(|()| Value::Null),
            "disconnect" => Ok(Value::Null),
            other => Err(format!("fxlab does not know the request `{other}`")),
        }
    }

    fn call<A: DeserializeOwned, R: Serialize>(
        &mut self,
        request: &dapts::Request,
        handler: impl FnOnce(&mut Self, A) -> Result<R>,
    ) -> Result<Value> {
        let arguments = A::deserialize(&request.arguments);
        let arguments =
            arguments.map_err(|error| format!("the arguments of `{}` are wrong: {error}", request.command))?;
        handler(self, arguments).map(|response| json!(response))
    }

    pub(super) fn session(&mut self) -> Result<&mut Session> {
        self.session.as_mut().ok_or_else(|| "no script has been launched".into())
    }

    pub(super) fn stopped_session(&mut self) -> Result<&mut Session> {
        match self.state {
            State::Stopped(_) => self.session(),
            State::Ended => Err("the run has ended".into()),
            State::Configuring(_) | State::Running => Err("the run is not stopped".into()),
        }
    }

    fn initialize(&mut self, arguments: InitializeRequestArguments) -> Result<Capabilities> {
        self.connection.first_line = arguments.lines_start_at1.unwrap_or(true).into();
        self.connection.first_column = arguments.columns_start_at1.unwrap_or(true).into();
        let filter = |filter: &str, label: &str, description: &str, is_on| ExceptionBreakpointsFilter {
            filter: filter.into(),
            label: label.into(),
            description: Some(description.into()),
            default: Some(is_on),
            supports_condition: None,
            condition_description: None,
        };
        Ok(Capabilities {
            exception_breakpoint_filters: Some(vec![
                filter(FAULTS, "Faults", "Stop at what ends the run, such as a division by zero", true),
                filter(WARNINGS, "Warnings", "Stop at a run's warning, such as an access outside an array", false),
            ]),
            supports_configuration_done_request: Some(true),
            supports_conditional_breakpoints: Some(true),
            supports_hit_conditional_breakpoints: Some(true),
            supports_log_points: Some(true),
            supports_data_breakpoints: Some(true),
            supports_evaluate_for_hovers: Some(true),
            supports_exception_info_request: Some(true),
            supports_step_back: Some(true),
            supports_value_formatting_options: Some(true),
            ..Capabilities::default()
        })
    }

    fn start(&mut self) -> Result<Value> {
        self.session()?;
        if let State::Configuring(motion) = self.state {
            // Helix 25.07 selects no thread at the first stop, unless it has heard of one.
            let started = dapts::ThreadEvent { reason: dapts::ThreadEventReason::Started, thread_id: THREAD_ID };
            self.connection.notify::<event::Thread>(started);
            self.next_motion = Some(motion);
        }
        Ok(Value::Null)
    }

    fn resume(&mut self, motion: Motion) -> Result<Value> {
        self.stopped_session()?;
        self.next_motion = Some(motion);
        Ok(Value::Null)
    }

    pub(super) fn go_to_offset(&mut self, offset: u64, stream: Option<usize>) -> Result<()> {
        self.jump(|session| session.motion_to(offset, stream))
    }

    fn jump(&mut self, motion: impl FnOnce(&Session) -> runner::Result<Motion>) -> Result<()> {
        let motion = motion(self.stopped_session()?).map_err(|error| error.to_string())?;
        // A client knows that a step resumes the run, but cannot know it of this.
        let continued = dapts::ContinuedEvent { thread_id: THREAD_ID, all_threads_continued: Some(true) };
        self.connection.notify::<event::Continued>(continued);
        self.resume(motion).map(drop)
    }

    fn exception_info(&mut self) -> Result<Value> {
        let (id, text) = match &self.state {
            State::Stopped(StopReason::Fault(text)) => ("fault", text),
            State::Stopped(StopReason::Warning(text) | StopReason::BadCondition(text)) => ("warning", text),
            _ => return Err("the run has not stopped at a fault or a warning".into()),
        };
        Ok(json!({ "exceptionId": id, "description": text, "breakMode": "always" }))
    }

    pub(super) fn announce(&mut self, event: Event) {
        match event {
            Event::Printed(text) => self.connection.output(OutputEventCategory::Stdout, &text),
            Event::Logged(message) => self.connection.output(OutputEventCategory::Console, &(message + "\n")),
            Event::Stopped(reason) => {
                if let StopReason::Change(text) = &reason {
                    self.connection.output(OutputEventCategory::Console, &format!("{text}\n"));
                }
                self.connection.notify::<event::Stopped>(stopped_event(&reason));
                self.state = State::Stopped(reason);
            }
            Event::Ended { text, is_success } => {
                self.state = State::Ended;
                self.connection
                    .output(if is_success { OutputEventCategory::Console } else { OutputEventCategory::Stderr }, &text);
                self.connection.notify::<event::Exited>(ExitedEvent { exit_code: (!is_success).into() });
                self.connection.notify::<event::Terminated>(TerminatedEvent { restart: None });
            }
        }
    }
}

fn stopped_event(reason: &StopReason) -> StoppedEvent {
    let (kind, text) = match reason {
        StopReason::Entry => (StoppedEventReason::Entry, None),
        StopReason::Step => (StoppedEventReason::Step, None),
        StopReason::Pause => (StoppedEventReason::Pause, None),
        StopReason::Offset => (StoppedEventReason::Goto, None),
        StopReason::Breakpoint(_) => (StoppedEventReason::Breakpoint, None),
        StopReason::Change(text) => (StoppedEventReason::DataBreakpoint, Some(text)),
        StopReason::Fault(text) | StopReason::Warning(text) | StopReason::BadCondition(text) => {
            (StoppedEventReason::Exception, Some(text))
        }
    };
    StoppedEvent {
        reason: kind,
        description: (*reason == StopReason::Offset).then(|| "Paused at the offset".to_owned()),
        text: text.cloned(),
        thread_id: Some(THREAD_ID),
        all_threads_stopped: Some(true),
        hit_breakpoint_ids: if let StopReason::Breakpoint(id) = reason { Some(vec![(*id).into()]) } else { None },
        ..StoppedEvent::default()
    }
}
