//! The components that have state of their own, built from a plan.

use super::components::*;
use super::spec::{Kind, Meaning};
use super::states::{BUILT_IN, StateTable};
use super::{Component, Plan};
use crate::{Cause, Fault};

/// Each kind in the order of its indexes.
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
    pub(super) err: Vec<ErrorClass>,
    pub(super) byt: Vec<i32>,
}

impl Parts {
    /// Builds some components of a plan without errors. `bytes` is the length of the stream.
    pub(super) fn new(plan: &Plan, components: &[&Component], bytes: u64) -> Result<Self, Box<Fault>> {
        let declared = plan.components.iter().filter(|it| it.kind == Kind::Sta);
        let tables: Vec<_> = declared.filter_map(|it| StateTable::new(it.bounds())).collect();
        let recipes = Vec::from_iter(components.iter().map(|component| {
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

    /// The share of a table of histories or runs that is in use. `position` counts within the kind.
    pub(super) fn fill(&mut self, kind: Kind, position: usize) -> Option<f32> {
        match kind {
            Kind::Cm => self.cm.as_mut().map(|maps| maps.fill(position)),
            Kind::Dhs => self.dhs.get_mut(position).map(Dhs::fill),
            Kind::Ds => self.ds.get(position).map(Ds::fill),
            Kind::Rcm => self.rcm.get(position).map(Rcm::fill),
            _ => None,
        }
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
