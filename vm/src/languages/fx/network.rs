//! A model's components, built from its plan, and what a script can do to them.

use std::ops::Range;

use super::components::*;
use super::parts::Parts;
use super::pipeline::{Playback, Recording};
use super::schedule::Schedule;
use super::spec::Kind;
use super::{Component, Plan};
use crate::engine::ports::{Ports, Refusal};
use crate::{Cause, Engine, Fault};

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
    /// Takes the place of the kinds that run ahead, if any do.
    pub(super) playback: Playback,
    /// Takes the place of all components, in a scout.
    pub(super) recording: Option<Recording>,
}

/// Where a network differs from what its plan says. By default it does not.
#[derive(Default)]
pub(super) struct Setup {
    pub(super) playback: Playback,
    pub(super) mutes: Vec<Mute>,
}

/// Lanes of a component that are to tell the rest of the model nothing.
#[derive(Clone)]
pub(super) struct Mute {
    pub(super) kind: Kind,
    pub(super) index: u32,
    pub(super) lanes: Range<u32>,
}

pub(super) struct Network {
    pub(super) circuit: Circuit,
    pub(super) plan: Plan,
    /// There, `vmx` on a CM counts its lanes instead of adding one.
    pub(super) is_in_bit_update: bool,
    pub(super) has_byte_update: bool,
    output: u8,
    schedule: Schedule,
}

impl Default for Network {
    fn default() -> Self {
        let (bit, sets, parts, ports, playback, schedule) = Default::default();
        Self {
            circuit: Circuit { bit, slots: [0; 256], sets, parts, ports, playback, recording: None },
            plan: Plan::default(),
            is_in_bit_update: false,
            has_byte_update: false,
            output: 0,
            schedule,
        }
    }
}

impl Network {
    /// The plan must have no errors. `bytes` is the length of the stream.
    pub(super) fn new(
        plan: &Plan,
        Setup { playback, mutes }: Setup,
        has_byte_update: bool,
        bytes: u64,
        engine: Engine,
    ) -> Result<Self, Box<Fault>> {
        let ahead = playback.kinds();
        let schedule = Schedule::new(plan, ahead, &mutes, has_byte_update, engine);
        let mut network =
            Self { plan: plan.clone(), has_byte_update, output: (plan.slots - 1) as u8, schedule, ..Self::default() };
        for (set, &counted) in (0..).zip(&plan.sets) {
            let feeders = plan.components.iter().filter(|it| it.fed_set == Some(set));
            let max = feeders.map(max_inputs).sum();
            network.circuit.sets.push(InputSet::new(counted, max).map_err(Fault::unplaced)?);
        }
        plan.components.iter().for_each(|component| network.circuit.ports.open(component));
        let own = Vec::from_iter(plan.components.iter().filter(|component| !ahead.contains(component.kind)));
        (network.circuit.parts, network.circuit.playback) = (Parts::new(plan, &own, bytes)?, playback);
        for mute in mutes.into_iter().filter(|mute| mute.kind == Kind::Cm) {
            let lanes = mute.lanes.fold(0, |lanes, lane| lanes | 1 << lane);
            match &mut network.circuit.parts.cm {
                Some(maps) => maps.mute(mute.index as usize, lanes),
                None => network.circuit.playback.mute(mute.index as usize, lanes),
            }
        }
        Ok(network)
    }

    /// One without components, for a scout.
    pub(super) fn recording(recording: Recording) -> Self {
        let mut network = Self { schedule: Schedule::recording(), ..Self::default() };
        network.circuit.recording = Some(recording);
        network
    }

    /// `vmx`, whatever stands in for the component.
    #[inline(always)]
    pub(super) fn vmx(&mut self, kind: Kind, is_second: bool, index: i32, value: i32) -> Result<i32, Cause> {
        if let Some(recording) = &mut self.circuit.recording {
            recording.make_room();
            self.record(kind, is_second, index, value).ok_or_else(out_of_step)
        } else if self.circuit.playback.kinds().contains(kind) {
            self.play_back(kind, is_second, index, value).ok_or_else(out_of_step)
        } else {
            self.drive(kind, is_second, index, value)
        }
    }

    /// `vmx` in a scout.
    #[inline(always)]
    pub(super) fn record(&mut self, kind: Kind, is_second: bool, index: i32, value: i32) -> Option<i32> {
        if kind == Kind::Cm && self.is_in_bit_update {
            return Some(0);
        }
        self.circuit.recording.as_mut()?.record(kind, is_second, index, value)
    }

    /// `vmx` on a kind that runs ahead.
    #[inline(always)]
    pub(super) fn play_back(&mut self, kind: Kind, is_second: bool, index: i32, value: i32) -> Option<i32> {
        if kind == Kind::Cm && self.is_in_bit_update {
            return self.circuit.playback.hits(index);
        }
        self.circuit.playback.check(kind, is_second, index, value)
    }

    /// The lane to which `vmx` would now give a context, for the kinds that have lanes.
    pub(super) fn next_lane(&mut self, kind: Kind, index: usize) -> Option<usize> {
        let Circuit { parts, playback, .. } = &mut self.circuit;
        match kind {
            Kind::Cm if self.is_in_bit_update => None,
            Kind::Cm | Kind::Dhs if playback.kinds().contains(kind) => playback.next_lane(kind, index),
            Kind::Cm => parts.cm.as_ref()?.next_lane(index),
            Kind::Dhs => Some(parts.dhs.get_mut(index)?.settled().cursor()),
            Kind::Ds => Some(parts.ds.get(index)?.lanes.cursor()),
            _ => None,
        }
    }

    /// How many lanes of a CM have a context for the current byte.
    pub(super) fn live_lanes(&self, index: usize) -> u32 {
        self.circuit.parts.cm.as_ref().and_then(|maps| maps.next_lane(index)).unwrap_or(0) as u32
    }

    /// `vmx` on a component of its own. On an error, nothing has changed.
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

/// It can give more than its set has counted: a CM may gain lanes in the second pass of `main`, and the count for
/// a DHS is capped.
fn max_inputs(feeder: &Component) -> u32 {
    match feeder.kind {
        Kind::Cm => LANE_INPUTS as u32 * feeder.lanes(),
        Kind::Dhs => feeder.lanes(),
        _ => feeder.inputs,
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

/// No user sees this, as the run starts again with less left to the scout.
#[cold]
pub(super) fn out_of_step() -> Cause {
    Cause::error("the script and its scout have gone different ways")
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
