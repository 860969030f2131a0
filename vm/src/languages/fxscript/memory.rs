//! A map from every integer address to an integer, in which the usual addresses have fixed slots.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::FIRST_VARIABLE;
use crate::{Cause, Limit, Limits};

/// Hosts number their identifiers from 0.
const LOW_ADDRESSES: u64 = 1 << 12;
const MAX_FIXED_VARIABLES: u64 = 1 << 24;
/// This includes the room that a hash table keeps free.
const BYTES_FOR_SCATTERED_CELL: u64 = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot(u32);

pub(super) struct Memory {
    /// The low addresses, the variables, and then the compiler's constants and temporaries.
    slots: Vec<i64>,
    variables: u64,
    scattered: FxHashMap<i64, i64>,
    limits: Limits,
}

impl Memory {
    pub(super) fn new(variables: u64, limits: Limits) -> Self {
        let variables = variables.min(MAX_FIXED_VARIABLES).min(limits.bytes(Limit::MemoryMib) / 8);
        Self {
            slots: vec![0; (LOW_ADDRESSES + variables) as usize],
            variables,
            scattered: FxHashMap::default(),
            limits,
        }
    }

    /// A slot that no address reaches.
    pub(super) fn add_slot(&mut self, value: i64) -> Slot {
        self.slots.push(value);
        Slot(self.slots.len() as u32 - 1)
    }

    #[inline(always)]
    pub(super) fn slot_at(&self, address: i64) -> Option<Slot> {
        let variable = address.wrapping_sub(FIRST_VARIABLE) as u64;
        if variable < self.variables {
            return Some(Slot((LOW_ADDRESSES + variable) as u32));
        }
        ((address as u64) < LOW_ADDRESSES).then_some(Slot(address as u32))
    }

    #[inline(always)]
    pub(super) fn read(&self, address: i64) -> i64 {
        match self.slot_at(address) {
            Some(slot) => self[slot],
            None => self.scattered.get(&address).copied().unwrap_or(0),
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, address: i64, value: i64) -> Result<(), Cause> {
        let Some(slot) = self.slot_at(address) else { return self.write_scattered(address, value) };
        self[slot] = value;
        Ok(())
    }

    fn write_scattered(&mut self, address: i64, value: i64) -> Result<(), Cause> {
        self.scattered.insert(address, value);
        match self.scattered.len() as u64 * BYTES_FOR_SCATTERED_CELL > self.limits.bytes(Limit::MemoryMib) {
            true => Err(Cause::past(Limit::MemoryMib, &self.limits)),
            false => Ok(()),
        }
    }
}

impl Index<Slot> for Memory {
    type Output = i64;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &i64 {
        &self.slots[slot.0 as usize]
    }
}

impl IndexMut<Slot> for Memory {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut i64 {
        &mut self.slots[slot.0 as usize]
    }
}
