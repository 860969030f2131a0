//! Equality by content, and hash codes that agree with it.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use super::array::{Array, Cells};
use super::hash::Hash;
use super::{Object, spend};
use crate::languages::fixscript::value::{Outcome, Value};
use crate::meter::Meter;

/// What lies deeper counts as unequal.
const COMPARED_LEVELS: u32 = 50;
const HASHED_LEVELS: u32 = 4;

pub(super) struct Comparer<'a> {
    pub(super) objects: &'a [Object],
    pub(super) meter: &'a mut Meter,
}

impl Comparer<'_> {
    pub(super) fn equal(&mut self, a: Value, b: Value, depth: u32) -> Outcome<bool> {
        if a == b || a.is_int() || b.is_int() {
            return Ok(a == b);
        }
        match (self.objects.get(a.slot()), self.objects.get(b.slot())) {
            _ if a.is_float() => Ok(b.is_float() && a.float() == b.float()),
            _ if depth >= COMPARED_LEVELS => Ok(false),
            (Some(Object::Array(a)), Some(Object::Array(b))) if a.len() == b.len() => self.equal_arrays(a, b, depth),
            (Some(Object::Hash(a)), Some(Object::Hash(b))) if a.len() == b.len() => self.equal_hashes(a, b, depth),
            _ => Ok(false),
        }
    }

    fn equal_arrays(&mut self, a: &Array, b: &Array, depth: u32) -> Outcome<bool> {
        spend(self.meter, a.len())?;
        if let (Cells::Bytes(a), Cells::Bytes(b)) = (&a.cells, &b.cells) {
            return Ok(a == b);
        }
        for (a, b) in a.iter().zip(b.iter()) {
            if !self.equal(a, b, depth + 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn equal_hashes(&mut self, a: &Hash, b: &Hash, depth: u32) -> Outcome<bool> {
        spend(self.meter, a.len())?;
        for entry in a.iter() {
            match self.find(b, entry.key, entry.code, depth + 1)? {
                Some((_, value)) if self.equal(entry.value, value, depth + 1)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    pub(super) fn find(&mut self, hash: &Hash, key: Value, code: u64, depth: u32) -> Outcome<Option<(usize, Value)>> {
        for (position, entry) in hash.candidates(code) {
            if self.equal(entry.key, key, depth)? {
                return Ok(Some((position, entry.value)));
            }
        }
        Ok(None)
    }

    pub(super) fn code(&mut self, value: Value, depth: u32) -> Outcome<u64> {
        let mut hasher = FxHasher::default();
        match self.objects.get(value.slot()) {
            Some(Object::Array(_) | Object::Hash(_)) if depth == HASHED_LEVELS => {}
            Some(Object::Array(array)) => {
                spend(self.meter, array.len())?;
                hasher.write_usize(array.len());
                for element in array.iter() {
                    hasher.write_u64(if element.is_int() {
                        element.bits().into()
                    } else {
                        self.code(element, depth + 1)?
                    });
                }
            }
            Some(Object::Hash(hash)) => {
                spend(self.meter, hash.len())?;
                // A sum, since the order of the entries must not matter.
                let mut sum = 0_u64;
                for entry in hash.iter() {
                    sum = sum.wrapping_add(entry.code.rotate_left(17) ^ self.code(entry.value, depth + 1)?);
                }
                hasher.write_u64(sum);
            }
            Some(Object::Weak(_, code)) => hasher.write_u32(*code),
            _ => hasher.write_u32(value.bits()),
        }
        Ok(hasher.finish())
    }
}
