//! What the drives say about every run, in a form that can be checked against one.

use std::ops::RangeInclusive;

use syntax::TextRange;
use vm::fx::spec::Kind;

use super::{Time, drives};
use crate::languages::fx::plan::Wiring;
use crate::languages::fx::{Unit, module};
use crate::{Db, File};

#[derive(Debug, Clone, Default)]
pub struct Claims {
    /// Each `vmx` that a run makes fits one of these.
    pub calls: Vec<CallClaim>,
    pub counts: Vec<CountClaim>,
}

#[derive(Debug, Clone)]
pub struct CallClaim {
    pub range: TextRange,
    /// `None` in `block`.
    pub bpos: Option<u8>,
    pub kind: Option<Kind>,
    pub indexes: RangeInclusive<i32>,
    pub values: RangeInclusive<i32>,
    pub lanes: Option<RangeInclusive<u32>>,
}

/// How many calls a component gets at each `bpos`, once the first byte is over. A CM's count runs on
/// through the byte, and calls in `block` count towards `bpos` 1.
#[derive(Debug, Clone)]
pub struct CountClaim {
    pub kind: Kind,
    pub index: u32,
    pub calls: [RangeInclusive<i32>; 8],
}

/// `None` if the model has no plan, or is too intricate to follow.
pub fn claims(db: &dyn Db, model: File) -> Option<Claims> {
    let unit = Unit::alone(db, model);
    let (module, drives, plan) = (module(db, unit), drives(db, unit), Wiring::of(db, unit)?.plan);
    let calls = drives.visits().filter(|(_, visit)| visit.time != Time::Unknown).map(|(drive, visit)| CallClaim {
        range: module[drive.call].range,
        bpos: if let Time::Bit(bpos) = visit.time { Some(bpos) } else { None },
        kind: visit.kind,
        indexes: visit.index.range(),
        values: visit.value.range(),
        lanes: visit.lanes.clone(),
    });
    let counts = plan.components.iter().zip(&drives.counts).filter_map(|(component, counts)| {
        Some(CountClaim { kind: component.kind, index: component.index, calls: (*counts)?.map(|count| count.range()) })
    });
    (!drives.counts.is_empty()).then(|| Claims { calls: calls.collect(), counts: counts.collect() })
}
