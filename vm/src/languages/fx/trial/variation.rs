//! The ways in which a trial can differ from a model. They are plain data, so they can go to another machine.

use serde::{Deserialize, Serialize};

use crate::languages::fx::network::Mute;
use crate::languages::fx::plan::Recorder;
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Component, Plan};
use crate::{Cause, Fault};

/// Changes that are tried together.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variation(pub Vec<Change>);

/// Each names its component by the position in [`Plan::components`].
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// A CM's lane is skipped, as by `vmx(CM + 256, …)`. Any other gives inputs of 0, or a prediction of 2048.
    MuteLane { component: usize, lane: u32 },
    /// Mutes all the lanes. See [`Component::can_be_muted`].
    Mute { component: usize },
    /// Writes the value into the field's bits of the `vmi` call, so 0 stands for the field's default.
    Set { component: usize, field: String, value: i32 },
}

impl Component {
    /// Whether it feeds a set, or fills slots from the data alone.
    pub fn can_be_muted(&self) -> bool {
        self.fed_set.is_some() || !self.slots.is_empty() && self.read_set.is_none() && self.sources().is_empty()
    }
}

/// A variation, applied.
pub(super) struct Varied {
    pub(super) plan: Plan,
    pub(super) mutes: Vec<Mute>,
}

impl Varied {
    /// `passes` are the two passes of `main` that have given the `base` plan.
    pub(super) fn new(Variation(changes): &Variation, base: &Plan, passes: &[Recorder; 2]) -> Result<Self, Box<Fault>> {
        let mut passes = passes.clone();
        for change in changes {
            if let &Change::Set { component, field: ref name, value } = change {
                let component = component_at(base, component)?;
                let field = component.kind.spec().field(name);
                let field = field.ok_or_else(|| refusal(component, format!("has no field `{name}`")))?;
                if field.raw([value << field.shift; 4]) != value {
                    return Err(refusal(component, format!("has no room for {value} in `{name}`")));
                }
                passes.iter_mut().for_each(|pass| pass.set_field(component.kind, component.index, field, value));
            }
        }
        let [first, second] = passes;
        let plan = Plan::from_passes(first, second);
        let mutes = changes.iter().filter_map(|change| match *change {
            Change::MuteLane { component, lane } => Some(mute(&plan, component, Some(lane))),
            Change::Mute { component } => Some(mute(&plan, component, None)),
            Change::Set { .. } => None,
        });
        Ok(Self { mutes: mutes.collect::<Result<_, _>>()?, plan })
    }

    /// Whether it mutes some lanes of a CM, but not all. The others then have more of the table to themselves.
    pub(super) fn thins_out_a_map(&self) -> bool {
        let is_partial = |mute: &Mute| {
            self.plan.find(mute.kind, mute.index as i32).is_some_and(|map| map.lanes() as usize > mute.lanes.len())
        };
        self.mutes.iter().any(|mute| mute.kind == Kind::Cm && is_partial(mute))
    }
}

fn mute(plan: &Plan, position: usize, lane: Option<u32>) -> Result<Mute, Box<Fault>> {
    let component = component_at(plan, position)?;
    let lanes = match lane {
        _ if !component.can_be_muted() => return Err(refusal(component, "cannot be muted".into())),
        Some(lane) if lane >= component.lanes() => return Err(refusal(component, format!("has no lane {lane}"))),
        Some(lane) => lane..lane + 1,
        None => 0..component.lanes(),
    };
    Ok(Mute { kind: component.kind, index: component.index, lanes })
}

fn component_at(plan: &Plan, position: usize) -> Result<&Component, Box<Fault>> {
    let missing = || Cause::error(format!("a variation names component {position}, of {}", plan.components.len()));
    plan.components.get(position).ok_or_else(|| Fault::unplaced(missing()))
}

fn refusal(component: &Component, predicate: String) -> Box<Fault> {
    Fault::at(component.site, Cause::Error(format!("{component} {predicate}")), None)
}
