//! A model's components, built from its plan, and the order in which they work on each bit.

use std::ops::Range;

use super::Plan;
use super::components::*;
use super::spec::{Kind, Meaning};
use super::states::{BUILT_IN, StateTable};
use crate::{Cause, Fault};

/// Components of one kind that work one after another, and where their results go.
struct Batch {
    kind: Kind,
    indexes: Range<usize>,
    /// The set that they feed, or the first slot that they fill.
    target: usize,
}

#[derive(Default)]
struct Schedule {
    /// In a model with `byteupdate`, each CM feeds its set before `bitupdate` runs.
    early_feeds: Vec<Batch>,
    feeds: Vec<Batch>,
    predictions: Vec<Batch>,
}

#[derive(Default)]
struct Parts {
    smc: Vec<Smc>,
    apm1: Vec<Apm1>,
    ds: Vec<Ds>,
    avg: Vec<Avg>,
    scm: Vec<Scm>,
    rcm: Vec<Rcm>,
    cm: Vec<Cm>,
    mx: Vec<Mx>,
    st: Vec<Constant>,
    mm: Vec<Mm>,
    dhs: Vec<Dhs>,
    sm: Vec<Sm>,
    sk: Vec<Constant>,
    apm2: Vec<Apm2>,
    err: Vec<ErrorClass>,
    uas: Vec<Uas>,
    lmx: Vec<Lmx>,
    sta: Vec<StateTable>,
    byt: Vec<i32>,
}

pub(super) struct Network {
    pub(super) bit: Bit,
    pub(super) slots: Slots,
    /// There, `vmx` on a CM counts its lanes instead of adding one.
    pub(super) is_in_bit_update: bool,
    output: u8,
    sets: Vec<InputSet>,
    parts: Parts,
    schedule: Schedule,
}

impl Default for Network {
    fn default() -> Self {
        let (bit, sets, parts, schedule) = Default::default();
        Self { bit, slots: [0; 256], is_in_bit_update: false, output: 0, sets, parts, schedule }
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
            network.sets.push(InputSet::new(counted, most).map_err(Fault::unplaced)?);
        }
        for component in &plan.components {
            let table = component.field_meaning(Meaning::StateTable).map_or(0, |field| component.value(field));
            let states = if table == 0 { &BUILT_IN } else { &network.parts.sta[table as usize - 1] }.clone();
            let recipe = Recipe { component, plan, states: &states, bytes };
            network.parts.add(&recipe).map_err(|cause| Fault::at(component.site, cause, None))?;
        }
        Ok(network)
    }

    /// `vmx`. On an error, nothing has changed.
    #[inline(always)]
    pub(super) fn drive(&mut self, kind: Kind, is_second: bool, index: i32, value: i32) -> Result<i32, Cause> {
        let (parts, bit) = (&mut self.parts, &self.bit);
        macro_rules! find {
            ($list:ident) => {
                parts.$list.get_mut(index as u32 as usize).ok_or_else(|| missing(kind, index))?
            };
        }
        match kind {
            Kind::Smc => find!(smc).drive(value, bit),
            Kind::Apm1 => find!(apm1).drive(value),
            Kind::Ds => find!(ds).drive(value, bit),
            Kind::Avg => find!(avg).drive(value),
            Kind::Scm => find!(scm).drive(value),
            Kind::Rcm => find!(rcm).drive(value, bit),
            Kind::Cm if self.is_in_bit_update => return Ok(find!(cm).hits),
            Kind::Cm => find!(cm).enliven((!is_second).then_some(value))?,
            Kind::Mx => find!(mx).drive(value)?,
            Kind::St => find!(st).drive(value, bit),
            Kind::Dhs if is_second => return find!(dhs).advance(value, bit),
            Kind::Dhs => return Ok(find!(dhs).find(value, bit)),
            Kind::Sm => find!(sm).drive(value),
            Kind::Sk => find!(sk).drive(value, bit),
            Kind::Apm2 => find!(apm2).drive(value),
            Kind::Err => return Ok(find!(err).classify(self.slots[usize::from(self.output)], bit)),
            Kind::Uas => find!(uas).drive(value),
            Kind::Byt => return Ok(*find!(byt)),
            Kind::Mm | Kind::Lmx | Kind::Sta => return Err(undrivable(kind)),
        }
        Ok(0)
    }

    /// What comes before the script sees the bit `y`.
    #[inline]
    pub(super) fn learn(&mut self, y: i32) {
        self.bit.advance(y);
        self.parts.mx.iter_mut().for_each(|mixer| mixer.train(&self.sets, &self.bit));
        self.sets.iter_mut().for_each(|set| set.cursor = 0);
    }

    #[inline]
    pub(super) fn feed_early(&mut self) {
        for batch in &self.schedule.early_feeds {
            self.parts.feed(batch, &mut self.sets[batch.target], &self.bit);
        }
    }

    /// What comes after the script has seen a bit. Gives the prediction for the next.
    #[inline]
    pub(super) fn predict(&mut self) -> Result<i32, NotAProbability> {
        for batch in &self.schedule.feeds {
            self.parts.feed(batch, &mut self.sets[batch.target], &self.bit);
        }
        for batch in &self.schedule.predictions {
            self.parts.predict(batch, &mut self.slots, &mut self.sets, &self.bit)?;
        }
        probability(&self.slots, self.output)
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

impl Schedule {
    fn new(plan: &Plan, has_byte_update: bool) -> Self {
        let mut schedule = Self::default();
        let mut feeders: Vec<_> = plan.components.iter().filter(|it| it.kind != Kind::Mm).collect();
        feeders.sort_by_key(|it| it.fed_set);
        for component in feeders {
            let is_early = has_byte_update && component.kind == Kind::Cm;
            let list = if is_early { &mut schedule.early_feeds } else { &mut schedule.feeds };
            if let Some(set) = component.fed_set {
                extend(list, component.kind, component.index, set, 0);
            }
        }
        for component in &plan.components {
            let (list, kind) = (&mut schedule.predictions, component.kind);
            match component.fed_set {
                Some(set) if kind == Kind::Mm => extend(list, kind, component.index, set, 0),
                // A component with several slots is a batch of its own.
                _ if matches!(kind, Kind::Ds | Kind::Dhs) && !component.slots.is_empty() => {
                    let index = component.index as usize;
                    list.push(Batch { kind, indexes: index..index + 1, target: component.slots.start as usize });
                }
                _ if !component.slots.is_empty() => extend(list, kind, component.index, component.slots.start, 1),
                _ => {}
            }
        }
        schedule
    }
}

/// Adds a component to the last batch if it follows on, each member moving the target by `stride`.
fn extend(list: &mut Vec<Batch>, kind: Kind, index: u32, target: u32, stride: usize) {
    let (index, target) = (index as usize, target as usize);
    match list.last_mut() {
        Some(last)
            if (last.kind, last.indexes.end, last.target + stride * last.indexes.len()) == (kind, index, target) =>
        {
            last.indexes.end += 1;
        }
        _ => list.push(Batch { kind, indexes: index..index + 1, target }),
    }
}

impl Parts {
    fn add(&mut self, recipe: &Recipe) -> Result<(), Cause> {
        match recipe.component.kind {
            Kind::Smc => self.smc.push(Smc::new(recipe)?),
            Kind::Apm1 => self.apm1.push(Apm1::new(recipe)?),
            Kind::Ds => self.ds.push(Ds::new(recipe)?),
            Kind::Avg => self.avg.push(Avg::new(recipe)),
            Kind::Scm => self.scm.push(Scm::new(recipe)?),
            Kind::Rcm => self.rcm.push(Rcm::new(recipe)?),
            Kind::Cm => self.cm.push(Cm::new(recipe)?),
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
            Kind::Sta => self.sta.extend(StateTable::new(recipe.component.bounds())),
            Kind::Byt => self.byt.push(recipe.component.get("value")),
        }
        Ok(())
    }

    #[inline(always)]
    fn feed(&mut self, batch: &Batch, set: &mut InputSet, bit: &Bit) {
        let (indexes, stretch) = (batch.indexes.clone(), |p| bit.curves.stretch(p));
        match batch.kind {
            Kind::Cm => Cm::feed_all(&mut self.cm[indexes], set, bit),
            Kind::Smc => self.smc[indexes].iter().for_each(|it| set.push(stretch(it.probability()))),
            Kind::Scm => self.scm[indexes].iter_mut().for_each(|it| set.append(2).copy_from_slice(&it.inputs(bit))),
            Kind::Sm => self.sm[indexes].iter_mut().for_each(|it| set.append(2).copy_from_slice(&it.inputs(bit))),
            Kind::Rcm => self.rcm[indexes].iter_mut().for_each(|it| set.push(it.input(bit))),
            Kind::St => self.st[indexes].iter().for_each(|it| set.push(it.value)),
            Kind::Sk => self.sk[indexes].iter().for_each(|it| set.push(it.value)),
            Kind::Dhs => {
                self.dhs[indexes].iter().flat_map(|it| it.lanes.probabilities()).for_each(|p| set.push(stretch(p)));
            }
            _ => unreachable!("only these kinds have a set to feed"),
        }
    }

    #[inline(always)]
    fn predict(
        &mut self,
        batch: &Batch,
        slots: &mut Slots,
        sets: &mut [InputSet],
        bit: &Bit,
    ) -> Result<(), NotAProbability> {
        let indexes = batch.indexes.clone();
        macro_rules! fill {
            ($it:ident in $list:ident => $prediction:expr) => {
                for (slot, $it) in (batch.target..).zip(&mut self.$list[indexes]) {
                    slots[slot & 255] = $prediction;
                }
            };
        }
        match batch.kind {
            Kind::Mx => fill!(it in mx => it.predict(sets, bit)),
            Kind::Smc => fill!(it in smc => it.probability()),
            Kind::Apm1 => fill!(it in apm1 => it.predict(slots, bit)?),
            Kind::Apm2 => fill!(it in apm2 => it.predict(slots, bit)?),
            Kind::Avg => fill!(it in avg => it.predict(slots)),
            Kind::Lmx => fill!(it in lmx => it.predict(slots)),
            Kind::Uas => fill!(it in uas => it.predict(bit)),
            Kind::St => fill!(it in st => it.value),
            Kind::Sk => fill!(it in sk => it.value),
            Kind::Ds => self.ds[indexes.start].0.fill(&mut slots[batch.target..]),
            Kind::Dhs => self.dhs[indexes.start].lanes.fill(&mut slots[batch.target..]),
            Kind::Mm => {
                for it in &self.mm[indexes] {
                    sets[batch.target].push(it.input(slots, bit)?);
                }
            }
            _ => unreachable!("only these kinds fill or read a slot"),
        }
        Ok(())
    }
}
