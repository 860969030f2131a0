//! The interpreter's variables. Each write is logged, so that a branch costs only what it changes.

use super::value::Value;

/// The position of a variable, an array's cell or a count in the [`Store`].
pub(super) type Key = usize;

/// A point in the log, to which the store can go back.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

/// A state, as its differences from the state at some mark.
pub(super) type Changes = Vec<(Key, Value)>;

pub(super) struct Store {
    values: Vec<Value>,
    /// Each write, with the value that it replaced.
    log: Vec<(Key, Value)>,
    /// The keys from this one on hold counts of calls.
    first_count: Key,
    /// By key, the last sweep of the log that met it, and its value at that sweep's mark.
    visits: Vec<(u32, Value)>,
    sweep: u32,
}

impl Store {
    pub(super) fn new(values: Vec<Value>, first_count: Key) -> Self {
        Self { visits: vec![(0, Value::ZERO); values.len()], values, log: Vec::new(), first_count, sweep: 0 }
    }

    pub(super) fn get(&self, key: Key) -> Value {
        self.values[key]
    }

    pub(super) fn set(&mut self, key: Key, value: Value) {
        let old = std::mem::replace(&mut self.values[key], value);
        if old != value {
            self.log.push((key, old));
        }
    }

    /// Sets a value that no mark will want back.
    pub(super) fn reset(&mut self, key: Key, value: Value) {
        self.values[key] = value;
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.log.len())
    }

    pub(super) fn writes_since(&self, mark: Mark) -> usize {
        self.log.len() - mark.0
    }

    /// Drops the writes since `mark` to the keys that are of no further use.
    pub(super) fn discard(&mut self, mark: Mark, is_dead: impl Fn(Key) -> bool) {
        self.log.extract_if(mark.0.., |(key, _)| is_dead(*key)).for_each(drop);
    }

    pub(super) fn changes_since(&mut self, mark: Mark) -> Changes {
        self.sweep += 1;
        let mut changes = Vec::new();
        for &(key, _) in &self.log[mark.0..] {
            if std::mem::replace(&mut self.visits[key].0, self.sweep) != self.sweep {
                changes.push((key, self.values[key]));
            }
        }
        changes
    }

    /// Goes back to `mark`, and gives the state that it leaves.
    pub(super) fn rewind(&mut self, mark: Mark) -> Changes {
        let changes = self.changes_since(mark);
        for (key, old) in self.log.drain(mark.0..).rev() {
            self.values[key] = old;
        }
        changes
    }

    pub(super) fn apply(&mut self, changes: &Changes) {
        changes.iter().for_each(|&(key, value)| self.set(key, value));
    }

    /// Joins the current state with another that has also come from `mark`.
    pub(super) fn merge(&mut self, mark: Mark, other: &Changes) {
        self.sweep += 1;
        let mut ours = self.log.split_off(mark.0);
        ours.retain(|&(key, before)| {
            let is_first = self.visits[key].0 != self.sweep;
            if is_first {
                self.visits[key] = (self.sweep, before);
            }
            is_first
        });
        for &(key, theirs) in other {
            let (sweep, before) = self.visits[key];
            self.join(key, if sweep == self.sweep { before } else { self.values[key] }, theirs);
            self.visits[key].0 = 0;
        }
        for (key, before) in ours {
            if self.visits[key].0 == self.sweep {
                self.join(key, before, before);
            }
        }
    }

    fn join(&mut self, key: Key, before: Value, theirs: Value) {
        let join = if key < self.first_count { Value::after_branches } else { Value::count_after_branches };
        self.values[key] = join(before, self.values[key], theirs);
        if self.values[key] != before {
            self.log.push((key, before));
        }
    }
}
