//! Tests the conditions of breakpoints from within compiled code.
//!
//! Compiled code has no frames to show, so a probe cannot stop there. It only *trips*, which gives the run up, and the
//! replay follows that call step by step.

use std::sync::Arc;

use super::watch::{self, Values};
use super::{Expression, Inspect};
use crate::engine::ir::Site;
use crate::engine::memory::Memory;

#[derive(Default)]
pub(crate) struct Probes {
    /// The site and the condition of each breakpoint.
    pub(super) conditions: Vec<(Site, Option<Arc<Expression>>)>,
    /// How many globals the program has. The engines keep other cells after them.
    pub(super) globals: usize,
    pub(crate) has_tripped: bool,
}

impl Probes {
    /// A condition that fails counts as one that holds, since the user is to see the failure.
    #[inline]
    pub(crate) fn may_hold(
        &self,
        site: Site,
        locals: &[i32],
        cells: &[i32],
        memory: &Memory,
        host: &impl Inspect,
    ) -> bool {
        let values = Values { globals: &cells[..self.globals], memory, host: &|name| host.value(name) };
        let may_hold = |condition| watch::evaluate(condition, locals, &values) != Ok(0);
        self.conditions.iter().any(|(at, condition)| *at == site && condition.as_deref().is_none_or(may_hold))
    }
}
