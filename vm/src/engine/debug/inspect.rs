//! What a host tells the debugger. None of it is called in a run without one.

use std::any::Any;
use std::sync::Arc;

use crate::engine::ir::{ArrayId, Native, Site};

pub(crate) trait Inspect {
    /// Says whether the debugger follows the calls from now on step by step.
    fn set_followed(&mut self, _is_followed: bool) {}

    /// Whether the call that begins works on one small piece of the input. Any other is always followed, since a
    /// call at full speed cannot be paused.
    fn is_call_brief(&self) -> bool {
        false
    }

    /// How far the program has got in its input.
    fn position(&self) -> Option<u64> {
        None
    }

    /// As [`HostView::value`], for a call that is not followed.
    fn value(&self, _name: &str) -> Option<i32> {
        None
    }

    /// Says that a followed call is about to call the host.
    fn before_native(&mut self, _: Native, _args: &[i32], _: Site) -> Effect {
        Effect::Unknown
    }

    /// What the debugger shows of the host, as it is now.
    fn view(&mut self) -> Arc<dyn HostView> {
        Arc::new(())
    }

    /// Whether the fault that has just happened is only how the host ends a run.
    fn has_ended_run(&self) -> bool {
        false
    }
}

/// What a call of the host changes, of all that the debugger shows.
#[derive(Clone, Copy)]
pub(crate) enum Effect {
    Nothing,
    View,
    /// It changes the view, and may write to this array, which is small.
    Array(ArrayId),
    /// It may write anywhere, so going back across it takes a replay.
    Unknown,
}

/// A host's state at some moment. Many are made and few are looked at, so making one must be cheap.
pub(crate) trait HostView: Send + Sync {
    /// As [`Inspect::position`].
    fn position(&self) -> Option<u64> {
        None
    }

    /// The value of a name such as `$offset`.
    fn value(&self, _name: &str) -> Option<i32> {
        None
    }

    /// All of it, as a type of the host's own.
    fn export(&self) -> Box<dyn Any + Send> {
        Box::new(())
    }
}

impl HostView for () {}
