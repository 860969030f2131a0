//! What stops a run that goes on freely.

use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Expression, Snapshot, StopReason};
use crate::engine::ir::Site;

#[derive(Debug, Clone, Default)]
pub struct Breakpoints {
    pub statements: Vec<Breakpoint>,
    pub data: Vec<DataBreakpoint>,
    pub stops_on_fault: bool,
    pub stops_on_warning: bool,
}

#[derive(Debug, Clone)]
pub struct Breakpoint {
    /// Its hits are counted under this number for as long as it is set.
    pub id: u32,
    /// The position of its program among the debuggees.
    pub debuggee: usize,
    pub site: Site,
    pub condition: Option<Arc<Expression>>,
    pub hit_condition: Option<HitCondition>,
    /// With a message, it logs that and does not stop.
    pub message: Option<Vec<LogPart>>,
}

#[derive(Debug, Clone)]
pub enum LogPart {
    Text(String),
    Value(Arc<Expression>),
}

#[derive(Debug, Clone)]
pub struct DataBreakpoint {
    pub name: String,
    pub debuggee: usize,
    /// It must not depend on a frame.
    pub value: Arc<Expression>,
}

/// Which of a breakpoint's hits count, the first being 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HitCondition {
    Exactly(u64),
    From(u64),
    Every(u64),
}

impl HitCondition {
    fn accepts(self, hit: u64) -> bool {
        match self {
            Self::Exactly(wanted) => hit == wanted,
            Self::From(first) => hit >= first,
            Self::Every(period) => hit.is_multiple_of(period),
        }
    }
}

impl FromStr for HitCondition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (operator, digits) = text.split_at(text.find(|character: char| character.is_ascii_digit()).unwrap_or(0));
        match (operator.trim(), digits.trim().parse::<u64>()) {
            ("" | "=" | "==", Ok(hit @ 1..)) => Ok(Self::Exactly(hit)),
            (">=", Ok(first)) => Ok(Self::From(first)),
            (">", Ok(last)) => Ok(Self::From(last.saturating_add(1))),
            ("%", Ok(period @ 1..)) => Ok(Self::Every(period)),
            _ => Err(format!("`{text}` is not a hit count; write 5 for the fifth hit, >= 5, or % 5 for every fifth")),
        }
    }
}

/// The breakpoints, with what they have seen so far.
#[derive(Default)]
pub(super) struct ActiveBreakpoints {
    pub(super) set: Breakpoints,
    /// It counts the changes of the set.
    pub(super) revision: u64,
    hits: FxHashMap<u32, u64>,
    /// Whether a condition has held since this was last cleared, with or without a stop.
    pub(super) has_been_hit: bool,
    /// Each data breakpoint's value at the moment before, where that is known.
    watched: Vec<Option<i32>>,
}

impl ActiveBreakpoints {
    pub(super) fn replace(&mut self, set: Breakpoints) {
        self.hits.retain(|id, _| set.statements.iter().any(|breakpoint| breakpoint.id == *id));
        (self.set, self.revision) = (set, self.revision + 1);
        self.forget_values();
    }

    pub(super) fn are_any(&self) -> bool {
        !self.set.statements.is_empty() || !self.set.data.is_empty() || self.set.stops_on_warning
    }

    /// The site and the condition of each breakpoint in one program.
    pub(super) fn conditions(&self, debuggee: usize) -> Vec<(Site, Option<Arc<Expression>>)> {
        let own = self.set.statements.iter().filter(|breakpoint| breakpoint.debuggee == debuggee);
        own.map(|breakpoint| (breakpoint.site, breakpoint.condition.clone())).collect()
    }

    /// For when the next moment does not follow from the last.
    pub(super) fn forget_values(&mut self) {
        self.watched = vec![None; self.set.data.len()];
    }

    /// Notes the watched values, and says if one differs from the last that was noted.
    #[inline]
    pub(super) fn change(&mut self, snapshot: &Snapshot, is_backward: bool) -> Option<StopReason> {
        let mut reason = None;
        for (breakpoint, last) in self.set.data.iter().zip(&mut self.watched) {
            if breakpoint.debuggee != snapshot.debuggee() {
                continue;
            }
            let Ok(now) = snapshot.evaluate(&breakpoint.value, 0) else { continue };
            let Some(other) = last.replace(now).filter(|&other| other != now) else { continue };
            let (before, after) = if is_backward { (now, other) } else { (other, now) };
            reason.get_or_insert(StopReason::Change(format!("`{}` changes from {before} to {after}", breakpoint.name)));
        }
        reason
    }

    /// For a run that goes forward, in which hits are counted and messages logged.
    #[inline]
    pub(super) fn hit(&mut self, snapshot: &Snapshot, log: &dyn Fn(String)) -> Option<StopReason> {
        let mut reason = None;
        for breakpoint in self.set.statements.iter().filter(|breakpoint| breakpoint.is_at(snapshot)) {
            match holds(breakpoint.condition.as_deref(), snapshot) {
                Ok(true) => {}
                Ok(false) => continue,
                Err(reason) => return Some(reason),
            }
            let hits = self.hits.entry(breakpoint.id).or_default();
            (*hits, self.has_been_hit) = (*hits + 1, true);
            match &breakpoint.message {
                _ if breakpoint.hit_condition.is_some_and(|condition| !condition.accepts(*hits)) => {}
                Some(parts) => log(parts.iter().map(|part| part.text(snapshot)).collect()),
                None => reason = reason.or(Some(StopReason::Breakpoint(breakpoint.id))),
            }
        }
        reason
    }

    /// For a run that goes back, in which only the conditions count.
    pub(super) fn hit_backward(&self, snapshot: &Snapshot) -> Option<StopReason> {
        let stops = |breakpoint: &&Breakpoint| {
            breakpoint.is_at(snapshot)
                && breakpoint.message.is_none()
                && holds(breakpoint.condition.as_deref(), snapshot) == Ok(true)
        };
        self.set.statements.iter().find(stops).map(|breakpoint| StopReason::Breakpoint(breakpoint.id))
    }
}

impl Breakpoint {
    #[inline]
    fn is_at(&self, snapshot: &Snapshot) -> bool {
        self.site == snapshot.moment.site && self.debuggee == snapshot.debuggee()
    }
}

impl LogPart {
    fn text(&self, snapshot: &Snapshot) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Value(value) => {
                snapshot.evaluate(value, 0).map_or_else(|why| format!("<{why}>"), |value| value.to_string())
            }
        }
    }
}

/// A condition that fails stops the run, since passing over it would hide the mistake.
fn holds(condition: Option<&Expression>, snapshot: &Snapshot) -> Result<bool, StopReason> {
    match condition.map_or(Ok(1), |condition| snapshot.evaluate(condition, 0)) {
        Ok(value) => Ok(value != 0),
        Err(why) => Err(StopReason::BadCondition(format!("the breakpoint's condition fails: {why}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::HitCondition;

    #[test]
    fn hit_conditions_pick_hits() {
        let picked = |text: &str| {
            let condition = text.parse::<HitCondition>().ok()?;
            Some(Vec::from_iter((1..=6).filter(|&hit| condition.accepts(hit))))
        };
        assert_eq!(
            ["3", "== 3", ">= 5", ">5", "% 3"].map(|text| picked(text).unwrap()),
            [&[3][..], &[3], &[5, 6], &[6], &[3, 6]]
        );
        assert_eq!(["", "0", "% 0", "< 3", "3x"].map(picked), [const { None }; 5]);
    }
}
