//! Gives variables their addresses. The Go runtime counts distinct names to find the next address, and
//! knows element `k` of `a` by the hidden name `__a_k`. Both show once a name is declared twice.

use rustc_hash::FxHashMap;
use vm::fxscript::{Array, FIRST_VARIABLE};

use super::DeclarationId;

/// No sum of lengths overflows below this.
pub(super) const MAX_ARRAY_LENGTH: i64 = 1 << 32;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) declaration: DeclarationId,
    pub(super) address: i64,
    /// The greatest of its declarations.
    pub(super) length: i64,
}

#[derive(Default)]
pub(super) struct Variables<'a> {
    /// Each declaration of each name, with its own length.
    declared: FxHashMap<&'a str, Vec<(Variable, i64)>>,
    /// The name that was last given each address.
    owners: FxHashMap<i64, &'a str>,
    cells: i64,
    /// The addresses that are indexed, with their numbers as arrays.
    indexed: FxHashMap<i64, u32>,
}

impl<'a> Variables<'a> {
    pub(super) fn next_address(&self) -> i64 {
        FIRST_VARIABLE + self.cells
    }

    pub(super) fn declare(&mut self, name: &'a str, length: i64, declaration: DeclarationId) {
        let (address, counted) = (self.next_address(), self.find(name).map_or(0, |earlier| earlier.length));
        let variable = Variable { declaration, address, length: length.max(counted) };
        self.cells += variable.length - counted;
        self.declared.entry(name).or_default().push((variable, length));
        self.owners.insert(address, name);
    }

    pub(super) fn find(&self, name: &str) -> Option<Variable> {
        self.declared
            .get(name)
            .and_then(|all| all.last())
            .map(|&(variable, _)| variable)
            .or_else(|| self.find_hidden(name))
    }

    fn find_hidden(&self, name: &str) -> Option<Variable> {
        let (array, digits) = name.strip_prefix("__")?.rsplit_once('_')?;
        let index = digits.parse::<i64>().ok().filter(|_| !digits.starts_with(['0', '-']))?;
        let (whole, _) = self.declared.get(array)?.iter().rfind(|&&(_, length)| index < length)?;
        Some(Variable { address: whole.address + index, length: 1, ..*whole })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.declared.keys().copied()
    }

    pub(super) fn cells(&self) -> u64 {
        self.cells as u64
    }

    /// The index in [`Self::arrays`] of the array at an address.
    pub(super) fn array_at(&mut self, address: i64) -> u32 {
        let next = self.indexed.len() as u32;
        *self.indexed.entry(address).or_insert(next)
    }

    pub(super) fn arrays(&self) -> Vec<Array> {
        let mut indexed = Vec::from_iter(&self.indexed);
        indexed.sort_by_key(|&(_, number)| number);
        let array = |&address: &i64| {
            let declarations = self.owners.get(&address).map_or(&[][..], |owner| &self.declared[owner]);
            // One that is no longer than a later one has no element left.
            let mut extents =
                Vec::from_iter(declarations.iter().rev().map(|(variable, length)| (variable.address, *length)));
            extents.dedup_by(|earlier, later| earlier.1 <= later.1);
            Array { address, extents }
        };
        indexed.into_iter().map(|(address, _)| array(address)).collect()
    }
}
