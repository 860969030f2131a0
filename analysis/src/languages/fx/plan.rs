//! The checker runs `main`, because only that tells which components a model has.

use syntax::TextRange;
use vm::fx::{Component, Plan, Script, Tail};
use vm::ir::Site;
use vm::{Cause, Engine, Fault, Limit, Limits, Options};

use super::hir::{ExprId, Module};
use super::lower::{self, Lowered};
use super::{Unit, codes, module};
use crate::diagnostics::Sink;
use crate::{Db, config};

/// Typing must stay quick even while `main` has an endless loop.
const MAX_STEPS: u64 = 2_000_000;

#[salsa::tracked]
fn setup<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Option<Lowered> {
    lower::main_only(module(db, unit))
}

/// The script of `main` without positions, so that it is unchanged by an edit elsewhere, and `run_main` is reused.
#[salsa::tracked]
fn setup_script<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Option<(Script, Limits)> {
    let limits = config::of(db, unit.file(db)).limits;
    let limits = limits.with(Limit::MainSteps, limits.get(Limit::MainSteps).min(MAX_STEPS));
    Some((setup(db, unit).as_ref()?.script.clone(), limits))
}

#[salsa::tracked]
fn tail<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Option<Tail> {
    let (script, limits) = setup_script(db, unit).as_ref()?;
    Tail::of(script, *limits)
}

/// A query of its own, so that an edit to the wiring does not fill the tables again.
#[salsa::tracked(returns(copy))]
fn run_tail<'db>(db: &'db dyn Db, unit: Unit<'db>) -> bool {
    tail(db, unit).as_ref().is_some_and(Tail::is_harmless)
}

#[salsa::tracked]
fn run_main<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Option<Result<Plan, Box<Fault>>> {
    let (script, limits) = setup_script(db, unit).as_ref()?;
    let options = Options { engine: Engine::Interpreter, limits: *limits, ..Options::default() };
    Some(match tail(db, unit) {
        Some(tail) if run_tail(db, unit) => script.plan_without(tail, &options),
        _ => script.plan(&options),
    })
}

/// A plan with the way back to the source.
#[derive(Clone, Copy)]
pub(super) struct Wiring<'db> {
    pub(super) plan: &'db Plan,
    pub(super) module: &'db Module,
    pub(super) lowered: &'db Lowered,
}

impl<'db> Wiring<'db> {
    /// In half-typed code, this is the plan of the statements that make sense.
    pub(super) fn of(db: &'db dyn Db, unit: Unit<'db>) -> Option<Self> {
        let plan = run_main(db, unit).as_ref()?.as_ref().ok()?;
        Some(Self { plan, module: module(db, unit), lowered: setup(db, unit).as_ref()? })
    }

    /// Whether the plan is the model's whole and valid wiring.
    pub(super) fn is_sound(self) -> bool {
        !self.lowered.is_partial && self.plan.errors.is_empty()
    }

    pub(super) fn made_by(self, call: ExprId) -> impl Iterator<Item = &'db Component> {
        self.plan.components.iter().filter(move |it| self.lowered.origin(it.site).expr == Some(call))
    }

    /// An argument of the `vmi` call at `site`.
    pub(super) fn argument(self, site: Site, position: usize) -> Option<ExprId> {
        self.module[self.lowered.origin(site).expr?].kind.operands().get(position).copied()
    }

    /// The `vmi` call at `site`, or one of its arguments.
    pub(super) fn range(self, site: Site, argument: Option<usize>) -> TextRange {
        let argument = argument.and_then(|position| self.argument(site, position));
        argument.map_or(self.lowered.origin(site).range, |it| self.module[it].range)
    }
}

pub(super) fn report_errors<'db>(db: &'db dyn Db, unit: Unit<'db>, sink: &mut Sink) {
    let Some(lowered) = setup(db, unit).as_ref().filter(|lowered| !lowered.is_partial) else { return };
    let module = module(db, unit);
    let Some(main) = module.entry(vm::fx::Entry::Main).map(|main| &module[main]) else { return };
    if let Some(Err(fault)) = run_main(db, unit) {
        let mut range = fault.stack.first().map_or(main.name_range, |frame| lowered.origin(frame.site).range);
        if fault.cause == Cause::MainFailed {
            main.body.walk(&mut |statement| {
                if matches!(statement.kind, super::hir::StmtKind::Return(Some(it)) if module[it].constant.is_none_or(|value| value == -1)) {
                    range = statement.range;
                }
            });
        }
        // A fault that is plain to see has been reported already.
        if sink.0.iter().any(|it| it.is_fatal() && it.range.intersect(range).is_some()) {
            return;
        }
        let problem = match fault.cause {
            Cause::Limit(Limit::MainSteps, MAX_STEPS) => {
                let message =
                    format!("`main` is still running after {MAX_STEPS} steps, so it is checked only when it is run");
                sink.report(&codes::SLOW_MAIN, main.name_range, message).relate(range, "it had got to here")
            }
            _ => sink.report(&codes::MAIN_FAILS, range, fault.cause.to_string()),
        };
        for frame in fault.stack.iter().skip(1).take(3) {
            problem.relate(lowered.origin(frame.site).range, "called from here");
        }
    }
    let Some(wiring) = Wiring::of(db, unit).filter(|_| module.role == super::Role::Model) else { return };
    for error in &wiring.plan.errors {
        let range = error.site.map_or(main.name_range, |site| wiring.range(site, error.argument));
        sink.report(&codes::BAD_WIRING, range, &error.message);
    }
}
