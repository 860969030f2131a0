//! How a bit's prediction came about: each slot, and how hard each input pushed each mixer.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::engine::ir::Site;
use crate::languages::fx::components::Mx;
use crate::languages::fx::network::Network;
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Component, Plan};

/// A mixer divides each product of an input and a weight by 2^8, and their scaled sum by 2^11.
const PUSH_SHIFT: u32 = 19;

#[derive(Debug, Clone)]
pub struct CodedBit {
    /// It counts the stream's bits from 0.
    pub number: u64,
    pub y: i32,
    pub prediction: i32,
    /// Each slot's prediction, with the name of the component that fills it.
    pub slots: Vec<(String, i32)>,
    pub mixers: Vec<Mixing>,
}

#[derive(Debug, Clone)]
pub struct Mixing {
    pub name: String,
    pub context: u32,
    pub prediction: i32,
    /// The hardest comes first.
    pub pushes: Vec<Push>,
}

/// What the inputs of one lane, or of one component, have added to a mixer's sum.
#[derive(Debug, Clone)]
pub struct Push {
    pub name: String,
    /// The `vmx` that gave its context, or else the `vmi` that created it.
    pub site: Site,
    /// It is positive towards a 1 bit. 256 multiplies the odds by e.
    pub amount: i32,
}

/// Which `vmx` has last driven each lane of each component.
pub(super) struct Drives {
    plan: Arc<Plan>,
    /// For each kind and index, the component's position in the plan.
    positions: Vec<Vec<usize>>,
    /// For each component, where its lanes start in `Lanes::sites`.
    first_lanes: Arc<[usize]>,
    lanes: Lanes,
    /// In a model with `bitupdate`, the CMs come first in their sets.
    are_cms_first: bool,
}

#[derive(Clone)]
struct Lanes {
    sites: Vec<Option<Site>>,
    /// For each component, how many lanes add inputs. A CM's do only once they have a context.
    live: Vec<u32>,
}

/// A copy of all that has gone into a prediction. It is explained only if someone looks.
pub(super) struct RawBit {
    number: u64,
    y: i32,
    prediction: i32,
    slots: Vec<i32>,
    sets: Vec<Vec<i16>>,
    /// Each mixer's context, with the weights that it selects.
    mixers: Vec<(u32, Vec<i16>)>,
    lanes: Lanes,
    first_lanes: Arc<[usize]>,
    are_cms_first: bool,
}

impl Drives {
    pub(super) fn new(network: &Network) -> Self {
        let plan = &network.plan;
        let (mut positions, mut first_lanes, mut lanes) = (vec![Vec::new(); Kind::ALL.len()], Vec::new(), 0);
        for (position, component) in plan.components.iter().enumerate() {
            positions[component.kind as usize].push(position);
            first_lanes.push(lanes);
            lanes += component.lanes() as usize;
        }
        let live = |component: &Component| match component.kind {
            Kind::Cm => network.live_lanes(component.index as usize),
            _ => component.lanes(),
        };
        Self {
            plan: Arc::new(plan.clone()),
            positions,
            first_lanes: first_lanes.into(),
            lanes: Lanes { sites: vec![None; lanes], live: plan.components.iter().map(live).collect() },
            are_cms_first: network.has_byte_update,
        }
    }

    pub(super) fn plan(&self) -> Arc<Plan> {
        self.plan.clone()
    }

    /// Notes a `vmx` that is about to be called.
    pub(super) fn record_call(&mut self, network: &mut Network, kind: Kind, index: i32, site: Site) {
        let Some(&position) = self.positions[kind as usize].get(index as usize) else { return };
        let has_lanes = matches!(kind, Kind::Cm | Kind::Ds | Kind::Dhs);
        let Some(lane) = (if has_lanes { network.next_lane(kind, index as usize) } else { Some(0) }) else { return };
        let end = self.first_lanes.get(position + 1).copied().unwrap_or(self.lanes.sites.len());
        if let Some(known) = self.lanes.sites[self.first_lanes[position]..end].get_mut(lane) {
            *known = Some(site);
            if kind == Kind::Cm {
                self.lanes.live[position] = lane as u32 + 1;
            }
        }
    }

    pub(super) fn record_bit(&mut self, network: &Network, number: u64, y: i32, prediction: i32) -> RawBit {
        let circuit = &network.circuit;
        let weights = |&position: &usize| {
            let component = &self.plan.components[position];
            let (context, weights) =
                circuit.parts.mx[component.index as usize].selected(Mx::blocks(component, &self.plan));
            (context, weights.as_flattened().to_vec())
        };
        let bit = RawBit {
            number,
            y,
            prediction,
            // Nothing has been predicted before the first bit.
            slots: circuit.slots[..if number == 0 { 0 } else { self.plan.slots as usize }].to_vec(),
            sets: circuit.sets.iter().map(|set| set.cells().to_vec()).collect(),
            mixers: self.positions[Kind::Mx as usize].iter().filter(|_| number > 0).map(weights).collect(),
            lanes: self.lanes.clone(),
            first_lanes: self.first_lanes.clone(),
            are_cms_first: self.are_cms_first,
        };
        if number % 8 == 7 {
            self.positions[Kind::Cm as usize].iter().for_each(|&position| self.lanes.live[position] = 0);
        }
        bit
    }
}

impl RawBit {
    pub(super) fn explain(&self, plan: &Plan) -> CodedBit {
        let slot =
            |(slot, &value): (i32, &i32)| (plan.filler_of(slot).map(Component::to_string).unwrap_or_default(), value);
        let mixers = plan.components.iter().filter(|component| component.kind == Kind::Mx).zip(&self.mixers);
        let mixing = |(mixer, (context, weights)): (&Component, &(u32, Vec<i16>))| Mixing {
            name: mixer.to_string(),
            context: *context,
            prediction: self.slots[mixer.slots.start as usize],
            pushes: self.pushes(plan, mixer, weights),
        };
        let slots = (0..).zip(&self.slots).map(slot).collect();
        CodedBit {
            number: self.number,
            y: self.y,
            prediction: self.prediction,
            slots,
            mixers: mixers.map(mixing).collect(),
        }
    }

    fn pushes(&self, plan: &Plan, mixer: &Component, weights: &[i16]) -> Vec<Push> {
        let Some(set) = mixer.read_set else { return Vec::new() };
        let mut products =
            self.sets[set as usize].iter().zip(weights).map(|(&input, &weight)| i64::from(input) * i64::from(weight));
        let mut feeders =
            Vec::from_iter(plan.components.iter().enumerate().filter(|(_, feeder)| feeder.fed_set == Some(set)));
        // This is the order in which they append to the set.
        feeders.sort_by_key(|(_, feeder)| (feeder.kind == Kind::Mm, !(self.are_cms_first && feeder.kind == Kind::Cm)));
        let mut pushes = Vec::new();
        for (position, feeder) in feeders {
            let inputs = if feeder.kind == Kind::Cm { 6 } else { feeder.inputs / feeder.lanes().max(1) };
            for lane in 0..self.lanes.live[position] {
                let sum: i64 = products.by_ref().take(inputs as usize).sum();
                let (name, site) = self.source(plan, position, lane);
                pushes.push(Push { name, site, amount: ((sum * i64::from(mixer.get("scale"))) >> PUSH_SHIFT) as i32 });
            }
        }
        pushes.sort_by_key(|push| Reverse(push.amount.abs()));
        pushes
    }

    /// Names a lane of the component at `position`. An MM only passes a slot on, so that slot's filler stands for it.
    fn source(&self, plan: &Plan, position: usize, lane: u32) -> (String, Site) {
        let component = &plan.components[position];
        if component.kind == Kind::Mm {
            let slot = component.get("source") as u32;
            if let Some(filler) = plan.components.iter().position(|filler| filler.slots.contains(&slot)) {
                return self.source(plan, filler, slot - plan.components[filler].slots.start);
            }
        }
        let site = self.lanes.sites[self.first_lanes[position] + lane as usize].unwrap_or(component.site);
        match component.lanes() {
            1 => (component.to_string(), site),
            lanes => (format!("{component} · {}/{lanes}", lane + 1), site),
        }
    }
}
