//! What each context and each component of a model is worth: the bytes that the result grows by without it, once
//! the mixers have learnt without it.

mod text;

use analysis::languages::fx::tuning::component_name;
use analysis::{Database, Location};
use vm::fx::spec::Meaning;
use vm::fx::{Change, Component, Variation};
use vm::ir::Site;

use crate::cluster::Cluster;
use crate::error::invalid;
use crate::run::{Kind, Settings, Target};
use crate::trial::{Data, Lab, Trial};
use crate::{Progress, Result, Samples, display};

#[derive(Clone, Default)]
pub struct Request {
    /// Whether each figure gets a run of its own, instead of a share in one pass.
    pub is_exact: bool,
    pub cluster: Option<Cluster>,
}

pub struct Worth {
    pub input_bytes: u64,
    pub compressed_bytes: u64,
    /// In source order, with one for each lane that a call feeds.
    pub contexts: Vec<ContextWorth>,
    /// The components that feed a set or predict from the data alone, in the order of creation.
    pub components: Vec<ComponentWorth>,
}

pub struct ContextWorth {
    /// The `vmx` call.
    pub location: Location,
    pub component: String,
    /// It counts from 0.
    pub lane: u32,
    /// How many lanes the component has.
    pub lanes: u32,
    pub figure: Figure,
}

pub struct ComponentWorth {
    /// The `vmi` call.
    pub location: Location,
    pub name: String,
    pub memory_bytes: u64,
    /// The share of its table that is in use at the end, for the kinds that can tell.
    pub fill: Option<f32>,
    pub figure: Figure,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Figure {
    /// It is negative for what does harm, and `None` if the model faults without it.
    pub bytes: Option<i64>,
    /// Whether the lane has still taken room in its table from the others, which a run without it would give them.
    pub is_estimate: bool,
}

impl Worth {
    pub fn measure(
        db: &Database,
        target: &Target,
        samples: &Samples,
        settings: &Settings,
        request: &Request,
        progress: &Progress,
    ) -> Result<Self> {
        if target.kind() != Kind::Model {
            let name = display::path(target.file.path(db));
            return Err(invalid!("`{name}` is not a model, and only a model has contexts"));
        }
        let data = Data::new(target.streams(db, samples, settings)?)?;
        let (input_bytes, cancel) = (data.length(), &settings.options.cancel);
        let mut lab = Lab::new(db, target, settings, progress);
        lab.connect(request.cluster.as_ref(), &data, cancel)?;
        let (program, components) = (lab.program(), lab.components());
        let changes = mutes(&components);
        progress.expect((changes.len() as u64 + 1) * input_bytes);
        let variations = changes.iter().map(|change| Variation(vec![change.clone()])).collect();
        let trial =
            Trial { source: lab.source().to_owned(), variations, surveys: true, shares_nothing: request.is_exact };
        let findings = lab.run_original(trial, &data, cancel)?;

        let figure = |mute: Change| {
            let cost = findings.costs[changes.iter().position(|change| *change == mute)?];
            let bytes = cost.map(|cost| cost.bytes as i64 - findings.base.bytes as i64);
            Some(Figure { bytes, is_estimate: cost.is_some_and(|cost| cost.is_estimate) })
        };
        let name = |component: &Component| component_name(component.kind, component.index);
        let mut contexts = Vec::from_iter(findings.lanes.iter().filter_map(|given| {
            let (component, location) = (&components[given.component], program.locate(Some(Site(given.site))));
            let figure = figure(mute_lane(given.component, component, given.lane))?;
            Some(ContextWorth {
                location,
                component: name(component),
                lane: given.lane,
                lanes: component.lanes(),
                figure,
            })
        }));
        contexts.sort_by_key(|context| context.location.range.start());
        let components = components.iter().enumerate().filter_map(|(position, component)| {
            Some(ComponentWorth {
                figure: figure(Change::Mute { component: position })?,
                location: program.locate(Some(component.site)),
                name: name(component),
                memory_bytes: component.memory,
                fill: findings.fills.get(position).copied().flatten(),
            })
        });
        Ok(Self { input_bytes, compressed_bytes: findings.base.bytes, contexts, components: components.collect() })
    }
}

/// Leaves out each component that can be, and each of its lanes.
fn mutes(components: &[Component]) -> Vec<Change> {
    let mut changes = Vec::new();
    for (position, component) in components.iter().enumerate().filter(|(_, component)| component.can_be_muted()) {
        changes.push(Change::Mute { component: position });
        let lanes = component.field_meaning(Meaning::Lanes).map_or(0, |_| component.lanes());
        changes.extend((0..lanes).map(|lane| mute_lane(position, component, lane)));
    }
    changes.dedup();
    changes
}

/// A component's only lane is measured with the component.
fn mute_lane(position: usize, component: &Component, lane: u32) -> Change {
    match component.lanes() {
        1 => Change::Mute { component: position },
        _ => Change::MuteLane { component: position, lane },
    }
}
