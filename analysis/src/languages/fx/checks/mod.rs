//! The errors that need the whole module: what fxv rejects late, crashes on, or takes from stray memory.

mod calls;
mod capacity;
mod driving;
mod entries;
mod faults;
mod lanes;

use syntax::{TextRange, TextSize};

pub(super) use self::capacity::is_too_short;
use super::drives::Drives;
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
    pub(super) drives: &'a Drives,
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

    /// Where `operator` stands between two operands.
    pub(super) fn operator_between(&self, [left, right]: [ExprId; 2], operator: &str) -> Option<TextRange> {
        let (start, end) = (self.module[left].range.end(), self.module[right].range.start());
        let gap = self.source.text().get(start.into()..end.into())?;
        let at = start + TextSize::of(gap) - TextSize::of(gap.trim_start());
        gap.trim_start().starts_with(operator).then(|| TextRange::at(at, TextSize::of(operator)))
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

    /// Whether the counts of the drives are those of the model as it is meant.
    pub(super) fn has_all_drives(&self) -> bool {
        self.is_whole() && self.module.missing_entry_points().next().is_none()
    }
}

pub(super) fn run(cx: &Context, sink: &mut Sink) {
    entries::check(cx, sink);
    calls::check(cx, sink);
    faults::check(cx, sink);
    capacity::check(cx, sink);
    if let Some(wiring) = cx.wiring {
        driving::check(cx, wiring, sink);
        if cx.has_all_drives() {
            lanes::check(cx, wiring, sink);
        }
    }
}
