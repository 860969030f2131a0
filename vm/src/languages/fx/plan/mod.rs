//! The model plan: every component that `main` creates, and how they are wired.

mod effects;
mod recorder;
mod tail;
mod wiring;

use std::fmt;
use std::ops::Range;

pub(super) use self::recorder::Recorder;
pub use self::tail::Tail;
use super::spec::{Field, Kind, Meaning, Output};
use super::states::Bounds;
use crate::engine::ir::Site;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    /// In the order of creation.
    pub components: Vec<Component>,
    /// The number of inputs that feed each set.
    pub sets: Vec<u32>,
    pub slots: u32,
    /// A model with any of these cannot run.
    pub errors: Vec<WiringError>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WiringError {
    /// `None` for a fault of the model as a whole.
    pub site: Option<Site>,
    /// Which argument of `vmi` is to blame, counted from 0.
    pub argument: Option<usize>,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Component {
    pub kind: Kind,
    pub index: u32,
    /// The last four arguments of `vmi`.
    pub arguments: [i32; 4],
    pub site: Site,
    pub slots: Range<u32>,
    /// How many inputs it adds to `fed_set`.
    pub inputs: u32,
    pub fed_set: Option<u32>,
    pub read_set: Option<u32>,
    /// The bytes of its tables.
    pub memory: u64,
}

impl Plan {
    pub fn memory(&self) -> u64 {
        self.components.iter().map(|component| component.memory).sum()
    }

    pub fn find(&self, kind: Kind, index: i32) -> Option<&Component> {
        self.components.iter().find(|it| it.kind == kind && it.index as i32 == index)
    }

    pub(super) fn position(&self, kind: Kind, index: u32) -> Option<usize> {
        self.components.iter().position(|it| it.kind == kind && it.index == index)
    }

    /// Those of the state table that a component uses, unless that is the built-in one.
    pub(super) fn bounds_of(&self, component: &Component) -> Option<Bounds> {
        let table = component.value(component.field_meaning(Meaning::StateTable)?);
        self.find(Kind::Sta, table - 1).map(Component::bounds)
    }

    pub fn filler_of(&self, slot: i32) -> Option<&Component> {
        self.components.iter().find(|it| it.slots.contains(&(slot as u32)))
    }
}

impl Component {
    pub fn fields(&self) -> &'static [Field] {
        self.kind.spec().fields
    }

    pub fn value(&self, field: &Field) -> i32 {
        self.kind.spec().value(field, self.arguments)
    }

    /// # Panics
    ///
    /// If its kind has no such field.
    pub fn get(&self, name: &str) -> i32 {
        self.value(self.kind.spec().field(name).expect("the name of a field of this kind"))
    }

    pub fn lanes(&self) -> u32 {
        self.field_meaning(Meaning::Lanes).map_or(1, |field| self.value(field).max(0) as u32)
    }

    pub fn field_meaning(&self, meaning: Meaning) -> Option<&'static Field> {
        self.fields().iter().find(|field| field.meaning == meaning)
    }

    /// The slots that it reads, each with the field that names it.
    pub fn sources(&self) -> Vec<(&'static Field, i32)> {
        let named = self.fields().iter().filter(|field| field.meaning == Meaning::Slot);
        let named = named.map(|field| (field, self.value(field)));
        if self.kind == Kind::Avg && self.get("weight2") != 0 {
            named.take(1).flat_map(|(field, first)| (first..first + 4).map(move |slot| (field, slot))).collect()
        } else {
            named.collect()
        }
    }

    fn fills_slots(&self) -> bool {
        match self.kind.spec().output {
            Output::Slot => true,
            Output::SlotOrInput => self.get("set") == -1,
            Output::Nothing | Output::Inputs(_) => false,
        }
    }

    pub fn bounds(&self) -> Bounds {
        std::array::from_fn(|n| self.value(&self.fields()[n]))
    }
}

/// As a script would name it: `MX 3`.
impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind.name(), self.index)
    }
}
