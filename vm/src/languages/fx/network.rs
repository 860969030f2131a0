//! A model's components, built from its plan, and what a script can do to them.

use super::components::*;
use super::schedule::Schedule;
use super::spec::{Kind, Meaning};
use super::states::{BUILT_IN, StateTable};
use super::{Component, Plan};
use crate::engine::ports::{Ports, Refusal};
use crate::{Cause, Engine, Fault};

/// Each kind by its index.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) smc: Vec<Smc>,
    pub(super) apm1: Vec<Apm1>,
    pub(super) ds: Vec<Ds>,
    pub(super) avg: Vec<Avg>,
    pub(super) scm: Vec<Trees<u16>>,
    pub(super) rcm: Vec<Rcm>,
    pub(super) cm: Option<ContextMaps>,
    pub(super) mx: Vec<Mx>,
    pub(super) mm: Vec<Mm>,
    pub(super) dhs: Vec<Dhs>,
    pub(super) sm: Vec<Trees<u32>>,
    pub(super) apm2: Vec<Apm2>,
    pub(super) uas: Vec<Uas>,
    pub(super) lmx: Vec<Lmx>,
    err: Vec<ErrorClass>,
    byt: Vec<i32>,
}

/// For the kinds whose `vmx` only hands over a value.
#[derive(Default)]
pub(super) struct AllPorts {
    pub(super) apm1: Ports,
    pub(super) avg: Ports,
    pub(super) scm: Ports,
    pub(super) mx: Ports,
    pub(super) st: Ports,
    pub(super) sm: Ports,
    pub(super) sk: Ports,
    pub(super) apm2: Ports,
}

macro_rules! ports_of {
    ($all:ident, $kind:ident, $($borrow:tt)+) => {
        Some(match $kind {
            Kind::Apm1 => $($borrow)+ $all.apm1,
            Kind::Avg => $($borrow)+ $all.avg,
            Kind::Scm => $($borrow)+ $all.scm,
            Kind::Mx => $($borrow)+ $all.mx,
            Kind::St => $($borrow)+ $all.st,
            Kind::Sm => $($borrow)+ $all.sm,
            Kind::Sk => $($borrow)+ $all.sk,
            Kind::Apm2 => $($borrow)+ $all.apm2,
            _ => return None,
        })
    };
}

impl AllPorts {
    fn open(&mut self, component: &Component) {
        let (first_value, max) = match (component.kind, component.fed_set) {
            (Kind::Mx, _) => (0, component.get("contexts") as u32 - 1),
            (Kind::St, Some(_)) => (16 * (component.get("value") - 128), u32::MAX),
            (Kind::St, None) => (16 * component.get("value"), u32::MAX),
            _ => (0, u32::MAX),
        };
        self.of_mut(component.kind).into_iter().for_each(|ports| ports.open(first_value, max));
    }

    pub(super) fn of(&self, kind: Kind) -> Option<&Ports> {
        ports_of!(self, kind, &)
    }

    #[inline(always)]
    fn of_mut(&mut self, kind: Kind) -> Option<&mut Ports> {
        ports_of!(self, kind, &mut)
    }
}

/// All that changes from bit to bit.
pub(super) struct Circuit {
    pub(super) bit: Bit,
    pub(super) slots: Slots,
    pub(super) sets: Vec<InputSet>,
    pub(super) parts: Parts,
    pub(super) ports: AllPorts,
}

pub(super) struct Network {
    pub(super) circuit: Circuit,
    pub(super) plan: Plan,
    /// There, `vmx` on a CM counts its lanes instead of adding one.
    pub(super) is_in_bit_update: bool,
    output: u8,
    schedule: Schedule,
}

impl Default for Network {
    fn default() -> Self {
        let (bit, sets, parts, ports, schedule) = Default::default();
        Self {
            circuit: Circuit { bit, slots: [0; 256], sets, parts, ports },
            plan: Plan::default(),
            is_in_bit_update: false,
            output: 0,
            schedule,
        }
    }
}

impl Network {
    /// The plan must have no errors. `bytes` is the length of the stream.
    pub(super) fn new(plan: &Plan, has_byte_update: bool, bytes: u64, engine: Engine) -> Result<Self, Box<Fault>> {
        let schedule = Schedule::new(plan, has_byte_update, engine);
        let mut network = Self { plan: plan.clone(), output: (plan.slots - 1) as u8, schedule, ..Self::default() };
        for (set, &counted) in (0..).zip(&plan.sets) {
            let feeders = plan.components.iter().filter(|it| it.fed_set == Some(set));
            let max = feeders.map(|it| if it.kind == Kind::Cm { 6 * it.lanes() } else { it.inputs }).sum();
            network.circuit.sets.push(InputSet::new(counted, max).map_err(Fault::unplaced)?);
        }
        plan.components.iter().for_each(|component| network.circuit.ports.open(component));
        network.circuit.parts = Parts::new(plan, bytes)?;
        Ok(network)
    }

    /// `vmx`. On an error, nothing has changed.
    #[inline(always)]
    pub(super) fn drive(&mut self, kind: Kind, is_second: bool, index: i32, value: i32) -> Result<i32, Cause> {
        let Circuit { parts, bit, slots, ports, .. } = &mut self.circuit;
        let at = index as u32 as usize;
        macro_rules! find {
            ($list:ident) => {
                parts.$list.get_mut(at).ok_or_else(|| missing(kind, index))?
            };
        }
        match kind {
            Kind::Smc => find!(smc).drive(value, bit),
            Kind::Ds => find!(ds).drive(value, bit),
            Kind::Rcm => find!(rcm).drive(value, bit),
            Kind::Cm => {
                let maps = parts.cm.as_mut().filter(|maps| at < maps.len()).ok_or_else(|| missing(kind, index))?;
                if self.is_in_bit_update {
                    return Ok(maps.hits(at));
                }
                maps.set_context(at, (!is_second).then_some(value))?;
            }
            Kind::Dhs if is_second => return find!(dhs).advance(value, bit).ok_or_else(|| strayed(index, value)),
            Kind::Dhs => return Ok(find!(dhs).find(value, bit)),
            Kind::Err => return Ok(find!(err).classify(slots[usize::from(self.output)], bit)),
            Kind::Uas => find!(uas).drive(value),
            Kind::Byt => return Ok(*find!(byt)),
            _ => {
                let ports = ports.of_mut(kind).ok_or_else(|| undrivable(kind))?;
                ports.put(at, value).map_err(|refusal| refused(kind, index, value, refusal))?;
            }
        }
        Ok(0)
    }

    /// `vmx` on a DHS, where the script ignores the result. `None` if there is no such DHS.
    #[inline(always)]
    pub(super) fn search_later(&mut self, index: i32, context: i32) -> Option<()> {
        self.circuit.parts.dhs.get_mut(index as u32 as usize).map(|it| it.find_later(context, &self.circuit.bit))
    }

    #[inline(always)]
    pub(super) fn feed_early(&mut self) -> Result<(), NotAProbability> {
        self.schedule.early.run(&mut self.circuit).map_err(NotAProbability)
    }

    /// What comes after the script has seen a bit. Gives the prediction for the next.
    #[inline(always)]
    pub(super) fn predict(&mut self) -> Result<i32, NotAProbability> {
        self.schedule.late.run(&mut self.circuit).map_err(NotAProbability)?;
        probability(&self.circuit.slots, self.output)
    }
}

#[cold]
fn refused(kind: Kind, index: i32, context: i32, refusal: Refusal) -> Cause {
    match refusal {
        Refusal::NoSuchPort => missing(kind, index),
        Refusal::Above(last) => {
            Cause::error(format!("context {context} is outside {} {index}, which has 0 to {last}", kind.name()))
        }
    }
}

#[cold]
fn strayed(index: i32, distance: i32) -> Cause {
    Cause::error(format!("a step of {distance} takes a lane of DHS {index} outside its table"))
}

#[cold]
fn missing(kind: Kind, index: i32) -> Cause {
    Cause::error(format!("{} {index} was never created", kind.name()))
}

#[cold]
fn undrivable(kind: Kind) -> Cause {
    Cause::error(format!("{} cannot be driven with `vmx`", kind.name()))
}

impl Parts {
    fn new(plan: &Plan, bytes: u64) -> Result<Self, Box<Fault>> {
        let declared = plan.components.iter().filter(|it| it.kind == Kind::Sta);
        let tables: Vec<_> = declared.filter_map(|it| StateTable::new(it.bounds())).collect();
        let recipes = Vec::from_iter(plan.components.iter().map(|component| {
            let table = component.field_meaning(Meaning::StateTable).map_or(0, |field| component.value(field));
            Recipe { component, plan, states: if table == 0 { &BUILT_IN } else { &tables[table as usize - 1] }, bytes }
        }));
        let mut parts = Self::default();
        recipes
            .iter()
            .try_for_each(|recipe| parts.add(recipe).map_err(|cause| Fault::at(recipe.component.site, cause, None)))?;
        parts.cm = together(&recipes, Kind::Cm, ContextMaps::new)?;
        parts.scm = together(&recipes, Kind::Scm, Trees::all)?.unwrap_or_default();
        parts.sm = together(&recipes, Kind::Sm, Trees::all)?.unwrap_or_default();
        Ok(parts)
    }

    fn add(&mut self, recipe: &Recipe) -> Result<(), Cause> {
        match recipe.component.kind {
            Kind::Smc => self.smc.push(Smc::new(recipe)?),
            Kind::Apm1 => self.apm1.push(Apm1::new(recipe)?),
            Kind::Ds => self.ds.push(Ds::new(recipe)?),
            Kind::Avg => self.avg.push(Avg::new(recipe)),
            Kind::Rcm => self.rcm.push(Rcm::new(recipe)?),
            Kind::Mx => self.mx.push(Mx::new(recipe)?),
            Kind::Mm => self.mm.push(Mm::new(recipe)),
            Kind::Dhs => self.dhs.push(Dhs::new(recipe)?),
            Kind::Apm2 => self.apm2.push(Apm2::new(recipe)?),
            Kind::Err => self.err.push(ErrorClass::new(recipe)),
            Kind::Uas => self.uas.push(Uas::new(recipe)?),
            Kind::Lmx => self.lmx.push(Lmx::new(recipe)),
            Kind::Byt => self.byt.push(recipe.component.get("value")),
            // These are built all at once.
            Kind::Cm | Kind::Scm | Kind::Sm | Kind::Sta => {}
            // These are no more than their ports.
            Kind::St | Kind::Sk => {}
        }
        Ok(())
    }
}

/// Builds all components of one kind as one, if there are any.
fn together<T>(
    recipes: &[Recipe],
    kind: Kind,
    build: fn(&[&Recipe]) -> Result<T, Cause>,
) -> Result<Option<T>, Box<Fault>> {
    let recipes = Vec::from_iter(recipes.iter().filter(|it| it.component.kind == kind));
    recipes.last().map(|last| build(&recipes).map_err(|cause| Fault::at(last.component.site, cause, None))).transpose()
}
