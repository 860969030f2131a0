//! The *drives* of a model: which component and lane each `vmx` reaches, how often, and with what values.
//!
//! They come from an abstract interpretation of `main`, and then of one byte, bit by bit. Bounds and
//! counts hold in every run. Where the interpreter cannot tell, they are wide and draw no finding.

mod claims;
mod effects;
mod interpreter;
mod store;
mod value;

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use vm::fx::spec::Kind;
use vm::fx::{Builtin, Component};

pub use self::claims::{CallClaim, Claims, CountClaim, claims};
pub(super) use self::value::Value;
use super::hir::{ExprId, Module};
use super::plan::Wiring;
use super::{Role, Unit, module};
use crate::Db;
use crate::index::SymbolId;

#[derive(Debug, Default)]
pub(super) struct Drives {
    /// Every `vmx` with three arguments, in the order of the expressions.
    pub(super) calls: Vec<Drive>,
    /// By position in the plan, for the kinds that must be driven at some rate: how many calls it gets
    /// at each `bpos`. A CM's count runs on through the byte. Empty if the interpreter gave up.
    pub(super) counts: Vec<Option<[Value; 8]>>,
    /// The cells whose index leaves the array in some run, with that index.
    pub(super) stray_cells: FxHashMap<ExprId, i32>,
    /// The values of the parts of `vmi`'s arguments that are not constant.
    pub(super) argument_values: FxHashMap<ExprId, Value>,
    /// By position in the plan, the calls of helpers that lead to its `vmi`, outermost first.
    pub(super) creators: FxHashMap<usize, Vec<ExprId>>,
    /// What `main` feeds to context variables, in order. `None` is a feed that could not be followed.
    pub(super) initial_feeds: Vec<Option<(SymbolId, i32)>>,
}

/// A `vmx` call.
#[derive(Debug)]
pub(super) struct Drive {
    pub(super) call: ExprId,
    /// The kind, the index and the value.
    pub(super) arguments: [ExprId; 3],
    /// Each time that the interpreter got here. If it never did, one visit holds what the text says.
    pub(super) visits: Vec<Visit>,
}

#[derive(Debug, Clone)]
pub(super) struct Visit {
    pub(super) selector: Value,
    pub(super) kind: Option<Kind>,
    pub(super) index: Value,
    pub(super) value: Value,
    /// The position in the plan of the one component that it reaches.
    pub(super) component: Option<usize>,
    /// The lane that it gives a context to, counted from 0, is one of these.
    pub(super) lanes: Option<RangeInclusive<u32>>,
    pub(super) time: Time,
    /// Whether every run that gets to this `time` makes the call.
    pub(super) is_certain: bool,
    /// Whether it only asks a CM how many of its contexts it knows.
    pub(super) is_query: bool,
    /// The call of the helper that it is in.
    pub(super) caller: Option<ExprId>,
    /// The counter of the innermost loop around it, and its value in this turn.
    pub(super) turn: Option<(SymbolId, i32)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Time {
    /// The interpreter did not get there.
    Unknown,
    Block,
    /// At this `bpos`. `byteupdate` counts as 0.
    Bit(u8),
}

#[salsa::tracked(no_eq)]
pub(super) fn drives<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Drives {
    let module = module(db, unit);
    let wiring = (module.role == Role::Model).then(|| Wiring::of(db, unit)).flatten();
    let components = wiring.map_or(&[][..], |wiring| &wiring.plan.components);
    let mut drives = interpreter::run(module, components);
    for drive in drives.calls.iter_mut().filter(|drive| drive.visits.is_empty()) {
        drive.visits.push(Visit::as_written(module, drive.arguments, components));
    }
    drives
}

impl Drives {
    /// The calls of a module, none of them visited yet.
    fn new(module: &Module) -> Self {
        let calls = module.all_exprs().filter_map(|(call, expr)| {
            let arguments = module.builtin_call(expr, Builtin::Vmx)?.try_into().ok()?;
            Some(Drive { call, arguments, visits: Vec::new() })
        });
        Self { calls: calls.collect(), ..Self::default() }
    }

    fn position(&self, call: ExprId) -> Option<usize> {
        self.calls.binary_search_by_key(&call, |drive| drive.call).ok()
    }

    pub(super) fn get(&self, call: ExprId) -> Option<&Drive> {
        Some(&self.calls[self.position(call)?])
    }

    pub(super) fn visits(&self) -> impl Iterator<Item = (&Drive, &Visit)> + Clone {
        self.calls.iter().flat_map(|drive| drive.visits.iter().map(move |visit| (drive, visit)))
    }
}

impl Drive {
    /// The kind that it drives, if that is always the same.
    pub(super) fn kind(&self) -> Option<Kind> {
        let kind = self.visits.first()?.kind;
        kind.filter(|_| self.visits.iter().all(|visit| visit.kind == kind))
    }

    pub(super) fn may_drive(&self, component: &Component) -> bool {
        self.visits.iter().any(|visit| visit.may_drive(component))
    }

    /// The positions in the plan of the components that it is known to reach, without repeats.
    pub(super) fn components(&self) -> Vec<usize> {
        let mut components = Vec::from_iter(self.visits.iter().filter_map(|visit| visit.component));
        components.sort_unstable();
        components.dedup();
        components
    }
}

impl Visit {
    fn as_written(module: &Module, arguments: [ExprId; 3], components: &[Component]) -> Self {
        let [selector, index, value] =
            arguments.map(|argument| module[argument].constant.map_or(Value::UNKNOWN, Value::constant));
        let kind = kind_of(selector);
        let is_named = |it: &Component| Some(it.kind) == kind && Some(it.index as i32) == index.as_constant();
        Self {
            selector,
            kind,
            index,
            value,
            component: components.iter().position(is_named),
            lanes: None,
            time: Time::Unknown,
            is_certain: false,
            is_query: false,
            caller: None,
            turn: None,
        }
    }

    pub(super) fn may_drive(&self, component: &Component) -> bool {
        let kind_fits = self.kind.map_or(self.selector.as_constant().is_none(), |kind| kind == component.kind);
        kind_fits && self.index.allows(component.index as i32)
    }

    /// Whether it surely asks for the operation that adding 256 to the kind selects.
    pub(super) fn is_second_operation(&self) -> bool {
        self.selector.as_constant().and_then(Kind::driven_by).is_some_and(|(_, is_second)| is_second)
    }

    /// The lane that it gives a context to, if that is always the same.
    pub(super) fn lane(&self) -> Option<u32> {
        self.lanes.as_ref().filter(|lanes| lanes.start() == lanes.end()).map(|lanes| *lanes.start())
    }
}

/// The low byte of `vmx`'s first argument names the kind.
fn kind_of(selector: Value) -> Option<Kind> {
    Kind::from_number(selector.truncated(vm::ir::Width::Byte).as_constant()?)
}
