//! The errors that need the whole module: what fxv rejects late, crashes on, or takes from stray memory.

mod calls;
mod capacity;
mod driving;
mod entries;
mod faults;
mod lanes;

use syntax::TextRange;

pub(super) use self::capacity::is_too_short;
use super::drives::Drive;
use super::flow::Flow;
use super::hir::{ExprId, Module};
use super::plan::Wiring;
use crate::diagnostics::Sink;
use crate::text::Source;

/// All that a check or a lint can look at.
pub(super) struct Context<'a> {
    pub(super) file: crate::File,
    pub(super) source: &'a Source,
    pub(super) parse: &'a syntax::fx::Parse,
    pub(super) module: &'a Module,
    pub(super) flow: Flow<'a>,
    pub(super) drives: Vec<Drive>,
    /// Only for a model whose wiring is wholly known and valid.
    pub(super) wiring: Option<Wiring<'a>>,
}

impl<'a> Context<'a> {
    pub(super) fn text(&self, range: TextRange) -> &'a str {
        &self.source.text()[range]
    }

    pub(super) fn written(&self, expr: ExprId) -> &'a str {
        self.text(self.module[expr].range)
    }

    pub(super) fn has_syntax_error(&self, range: TextRange) -> bool {
        let errors = self.parse.errors();
        let first = errors.partition_point(|error| error.range.start() < range.start());
        errors.get(first).is_some_and(|error| error.range.start() <= range.end())
    }

    /// Whether every function means what it seems to, so that the absence of something proves it.
    pub(super) fn is_whole(&self) -> bool {
        self.parse.errors().is_empty() && self.module.functions.iter().all(|function| !function.is_broken)
    }
}

pub(super) fn run(cx: &Context, sink: &mut Sink) {
    entries::check(cx, sink);
    calls::check(cx, sink);
    faults::check(cx, sink);
    capacity::check(cx, sink);
    if let Some(wiring) = cx.wiring {
        driving::check(cx, wiring, sink);
        lanes::check(cx, wiring, sink);
    }
}
