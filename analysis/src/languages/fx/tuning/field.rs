//! One field of one component, as users name it.

use std::fmt;
use std::ops::RangeInclusive;

use vm::fx::spec::{Field, Kind};

/// The pattern for the fields that set the size of a table.
const SIZES: &str = "sizes";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ComponentField {
    pub kind: Kind,
    pub index: u32,
    pub field: &'static Field,
    /// The component's position in the plan.
    pub component: usize,
}

/// `MX3.rate`.
impl fmt::Display for ComponentField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", component_name(self.kind, self.index), self.field.name)
    }
}

/// `MX3`, or `APM1_0` where the kind ends in a digit.
pub fn component_name(kind: Kind, index: u32) -> String {
    let kind = kind.name();
    format!("{kind}{}{index}", if kind.ends_with(char::is_numeric) { "_" } else { "" })
}

impl ComponentField {
    /// A pattern is a kind, a component or a field, or one of the first two with `.field`.
    pub fn matches(&self, pattern: &str) -> bool {
        match pattern.split_once('.') {
            Some((owner, field)) => self.belongs_to(owner) && self.is_called(field),
            None => self.is_called(pattern) || (self.belongs_to(pattern) && !self.is_on_request()),
        }
    }

    /// Whether it is searched only if a pattern names the field itself. A larger table or a smaller dead zone
    /// nearly always wins, but at a price in memory or time that the size of the result does not show.
    pub fn is_on_request(&self) -> bool {
        self.field.tuning.is_none()
    }

    /// The values to search, or `None` for a field that is never tuned.
    pub(super) fn range(&self) -> Option<RangeInclusive<i32>> {
        // Upstream's dead zones stay below 1,000, and from 4,096 on a mixer hardly trains.
        let dead_zone = (self.field.name == "dead-zone").then_some(0..=4095);
        self.field.tuning.clone().or(dead_zone).or_else(|| self.size_range())
    }

    /// The upper ends keep a table near 1 GiB at most, since fxv is a 32-bit program.
    fn size_range(&self) -> Option<RangeInclusive<i32>> {
        match (self.kind, self.field.name) {
            (Kind::Cm | Kind::Rcm, "memory") => Some(1..=1 << 18),
            (Kind::Dhs, "table-bits") | (Kind::Ds, "bits") => Some(1..=26),
            (Kind::Scm | Kind::Sm, "bits") => Some(0..=20),
            _ => None,
        }
    }

    fn belongs_to(&self, owner: &str) -> bool {
        self.kind.name().eq_ignore_ascii_case(owner)
            || component_name(self.kind, self.index).eq_ignore_ascii_case(owner)
    }

    fn is_called(&self, name: &str) -> bool {
        self.field.name.eq_ignore_ascii_case(name) || (SIZES.eq_ignore_ascii_case(name) && self.size_range().is_some())
    }
}
