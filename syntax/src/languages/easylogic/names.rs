//! Words as numbers, so that macros and scopes are looked up without hashing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The compiler ignores what follows so many characters.
pub const MAX_NAME_LENGTH: usize = 31;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    /// Stands where a name has not been typed yet.
    pub const MISSING: Self = Self(0);
    pub const UNDERSCORE: Self = Self(1);
    pub const BOOL: Self = Self(2);
    pub const MAIN: Self = Self(3);

    /// Names are numbered without gaps.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Names {
    texts: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Name>,
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Self { texts: Vec::new(), numbers: FxHashMap::default() };
        ["", "_", "bool", "main"].into_iter().for_each(|text| _ = names.intern(text));
        names
    }
}

impl Names {
    pub fn find(&self, text: &str) -> Option<Name> {
        self.numbers.get(text).copied()
    }

    pub(super) fn intern(&mut self, text: &str) -> Name {
        self.find(text).unwrap_or_else(|| {
            let name = Name(self.texts.len() as u32);
            self.numbers.insert(self.texts.push_mut(text.into()).clone(), name);
            name
        })
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }
}
