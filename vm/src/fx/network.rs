//! A model's components, built from its plan, and what a script can do to them.

use super::Plan;
use super::components::*;
use super::schedule::{self, Schedule};
use super::spec::{Kind, Meaning};
use super::states::{BUILT_IN, StateTable};
use crate::{Cause, Fault};

/// Each kind by its index.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) smc: Vec<Smc>,
    pub(super) apm1: Vec<Apm1>,
    pub(super) ds: Vec<Ds>,
    pub(super) avg: Vec<Avg>,
    pub(super) scm: Vec<Scm>,
    pub(super) rcm: Vec<Rcm>,
    pub(super) cm: Option<ContextMaps>,
    pub(super) mx: Vec<Mx>,
    pub(super) st: Vec<Constant>,
    pub(super) mm: Vec<Mm>,
    pub(super) dhs: Vec<Dhs>,
    pub(super) sm: Vec<Sm>,
    pub(super) sk: Vec<Constant>,
    pub(super) apm2: Vec<Apm2>,
    pub(super) uas: Vec<Uas>,
    pub(super) lmx: Vec<Lmx>,
    err: Vec<ErrorClass>,
    byt: Vec<i32>,
}

/// All that changes from bit to bit.
pub(super) struct Circuit {
    pub(super) bit: Bit,
    pub(super) slots: Slots,
    pub(super) sets: Vec<InputSet>,
    pub(super) parts: Parts,
}

pub(super) struct Network {
    pub(super) circuit: Circuit,
    /// There, `vmx` on a CM counts its lanes instead of adding one.
    pub(super) is_in_bit_update: bool,
    output: u8,
    schedule: Schedule,
}

impl Default for Network {
    fn default() -> Self {
        let (bit, sets, parts, schedule) = Default::default();
        Self { circuit: Circuit { bit, slots: [0; 256], sets, parts }, is_in_bit_update: false, output: 0, schedule }
    }
}

impl Network {
    /// The plan must have no errors. `bytes` is the length of the stream.
    pub(super) fn new(plan: &Plan, has_byte_update: bool, bytes: u64) -> Result<Self, Box<Fault>> {
        let schedule = Schedule::new(plan, has_byte_update);
        let mut network = Self { output: (plan.slots - 1) as u8, schedule, ..Self::default() };
        for (set, &counted) in (0..).zip(&plan.sets) {
            let feeders = plan.components.iter().filter(|it| it.fed_set == Some(set));
            let most = feeders.map(|it| if it.kind == Kind::Cm { 6 * it.lanes() } else { it.inputs }).sum();
            network.circuit.sets.push(InputSet::new(counted, most).map_err(Fault::unplaced)?);
        }
        network.circuit.parts = Parts::new(plan, bytes)?;
        Ok(network)
    }

    /// `vmx`. On an error, nothing has changed.
    #[inline(always)]
    pub(super) fn drive(&mut self, kind: Kind, is_second: bool, index: i32, value: i32) -> Result<i32, Cause> {
        let Circuit { parts, bit, slots, .. } = &mut self.circuit;
        let at = index as u32 as usize;
        macro_rules! find {
            ($list:ident) => {
                parts.$list.get_mut(at).ok_or_else(|| missing(kind, index))?
            };
        }
        match kind {
            Kind::Smc => find!(smc).drive(value, bit),
            Kind::Apm1 => find!(apm1).drive(value),
            Kind::Ds => find!(ds).drive(value, bit),
            Kind::Avg => find!(avg).drive(value),
            Kind::Scm => find!(scm).drive(value),
            Kind::Rcm => find!(rcm).drive(value, bit),
            Kind::Cm => {
                let maps = parts.cm.as_mut().filter(|maps| at < maps.len()).ok_or_else(|| missing(kind, index))?;
                if self.is_in_bit_update {
                    return Ok(maps.hits(at));
                }
                maps.enliven(at, (!is_second).then_some(value))?;
            }
            Kind::Mx => find!(mx).drive(value)?,
            Kind::St => find!(st).drive(value, bit),
            Kind::Dhs if is_second => return find!(dhs).advance(value, bit),
            Kind::Dhs => return Ok(find!(dhs).find(value, bit)),
            Kind::Sm => find!(sm).drive(value),
            Kind::Sk => find!(sk).drive(value, bit),
            Kind::Apm2 => find!(apm2).drive(value),
            Kind::Err => return Ok(find!(err).classify(slots[usize::from(self.output)], bit)),
            Kind::Uas => find!(uas).drive(value),
            Kind::Byt => return Ok(*find!(byt)),
            Kind::Mm | Kind::Lmx | Kind::Sta => return Err(undrivable(kind)),
        }
        Ok(0)
    }

    /// `vmx` on a DHS, where the script ignores the result. `None` if there is no such DHS.
    #[inline(always)]
    pub(super) fn search_later(&mut self, index: i32, context: i32) -> Option<()> {
        self.circuit.parts.dhs.get_mut(index as u32 as usize).map(|it| it.find_later(context, &self.circuit.bit))
    }

    /// What comes before the script sees the bit `y`. Gives where the coder then is.
    #[inline(always)]
    pub(super) fn learn(&mut self, y: i32) -> Bit {
        let bit = self.circuit.bit.after(y);
        self.circuit.bit = bit;
        let Circuit { parts, sets, .. } = &mut self.circuit;
        for mixer in &mut parts.mx {
            mixer.train(sets, y);
        }
        for set in sets {
            set.cursor = 0;
        }
        bit
    }

    #[inline(always)]
    pub(super) fn feed_early(&mut self) -> Result<(), NotAProbability> {
        schedule::run(&self.schedule.early, &mut self.circuit)
    }

    /// What comes after the script has seen a bit. Gives the prediction for the next.
    #[inline(always)]
    pub(super) fn predict(&mut self) -> Result<i32, NotAProbability> {
        schedule::run(&self.schedule.late, &mut self.circuit)?;
        probability(&self.circuit.slots, self.output)
    }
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
        let at = |recipe: &Recipe, cause| Fault::at(recipe.component.site, cause, None);
        let mut parts = Self::default();
        recipes.iter().try_for_each(|recipe| parts.add(recipe).map_err(|cause| at(recipe, cause)))?;
        let maps = Vec::from_iter(recipes.iter().filter(|it| it.component.kind == Kind::Cm));
        if let Some(last) = maps.last() {
            parts.cm = Some(ContextMaps::new(&maps).map_err(|cause| at(last, cause))?);
        }
        Ok(parts)
    }

    fn add(&mut self, recipe: &Recipe) -> Result<(), Cause> {
        match recipe.component.kind {
            Kind::Smc => self.smc.push(Smc::new(recipe)?),
            Kind::Apm1 => self.apm1.push(Apm1::new(recipe)?),
            Kind::Ds => self.ds.push(Ds::new(recipe)?),
            Kind::Avg => self.avg.push(Avg::new(recipe)),
            Kind::Scm => self.scm.push(Scm::new(recipe)?),
            Kind::Rcm => self.rcm.push(Rcm::new(recipe)?),
            Kind::Mx => self.mx.push(Mx::new(recipe)?),
            Kind::St => self.st.push(Constant::new(recipe)),
            Kind::Mm => self.mm.push(Mm::new(recipe)),
            Kind::Dhs => self.dhs.push(Dhs::new(recipe)?),
            Kind::Sm => self.sm.push(Sm::new(recipe)?),
            Kind::Sk => self.sk.push(Constant::new(recipe)),
            Kind::Apm2 => self.apm2.push(Apm2::new(recipe)?),
            Kind::Err => self.err.push(ErrorClass::new(recipe)),
            Kind::Uas => self.uas.push(Uas::new(recipe)?),
            Kind::Lmx => self.lmx.push(Lmx::new(recipe)),
            Kind::Byt => self.byt.push(recipe.component.get("value")),
            // These are built all at once.
            Kind::Cm | Kind::Sta => {}
        }
        Ok(())
    }
}
