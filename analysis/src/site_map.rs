//! The way back from running code to the source.
//!
//! The `vm` crate knows no files. Lowering gives it a [`Site`] for whatever can fail, and keeps the meaning here.

use vm::ir::Site;

use crate::Location;

/// The source of each site. `S` is a language's own kind of span, if that is not a plain location.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SiteMap<S = Location>(Vec<S>);

impl<S> Default for SiteMap<S> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The sources come in the order of their sites.
impl<S> FromIterator<S> for SiteMap<S> {
    fn from_iter<I: IntoIterator<Item = S>>(sources: I) -> Self {
        Self(sources.into_iter().collect())
    }
}

impl<S: Copy> SiteMap<S> {
    pub(crate) fn add(&mut self, source: S) -> Site {
        self.0.push(source);
        Site(self.0.len() as u32 - 1)
    }

    /// Gives `None` for a site that this map has not made.
    pub(crate) fn get(&self, Site(index): Site) -> Option<S> {
        self.0.get(index as usize).copied()
    }

    /// Leads each site one step further back, as from generated text to what the user has written.
    pub(crate) fn map<T>(self, locate: impl FnMut(S) -> T) -> SiteMap<T> {
        SiteMap(self.0.into_iter().map(locate).collect())
    }
}
