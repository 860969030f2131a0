//! Where a check collects its diagnostics.

use std::hash::Hash;

use rustc_hash::FxHashSet;
use syntax::TextRange;

use super::{Code, Diagnostic};
use crate::suggest;

/// Seeking a near name reads every name of the program, so a file that is all mistakes must not do so for each.
const MAX_SUGGESTIONS: usize = 100;

fn nearest<'n>(reported: usize, word: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    if reported < MAX_SUGGESTIONS { suggest::nearest(word, names) } else { None }
}

/// Collects the diagnostics of one file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Sink(pub(crate) Vec<Diagnostic>);

impl Sink {
    pub(crate) fn report(
        &mut self,
        code: &'static Code,
        range: TextRange,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.0.push_mut(Diagnostic::new(code, range, message))
    }

    /// The name that was probably meant by `word`. After many diagnostics there is none, and `names` is not read.
    pub(crate) fn nearest<'n>(&self, word: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
        nearest(self.0.len(), word, names)
    }
}

/// A language's own kind of span, which tells the file too.
pub(crate) trait SourceSpan: Copy {
    fn range(self) -> TextRange;
}

/// Collects the diagnostics of a program whose files are read as one text, through includes and macros.
/// `K` is what [`Self::report_once`] knows a repeat by.
#[derive(Debug)]
pub(crate) struct ProgramSink<S, K = ()> {
    pub(crate) entries: Vec<(S, Diagnostic)>,
    seen: FxHashSet<K>,
    /// Takes whatever the caller adds to a repeat.
    discarded: Option<Diagnostic>,
}

impl<S, K> Default for ProgramSink<S, K> {
    fn default() -> Self {
        Self { entries: Vec::new(), seen: FxHashSet::default(), discarded: None }
    }
}

impl<S: SourceSpan, K: Hash + Eq> ProgramSink<S, K> {
    pub(crate) fn report(&mut self, code: &'static Code, span: S, message: impl Into<String>) -> &mut Diagnostic {
        let (_, diagnostic) = self.entries.push_mut((span, Diagnostic::new(code, span.range(), message)));
        diagnostic
    }

    /// Drops the diagnostic if one with the same `key` has been reported, as when a macro is expanded again.
    pub(crate) fn report_once(
        &mut self,
        key: K,
        code: &'static Code,
        span: S,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        if self.seen.insert(key) {
            self.report(code, span, message)
        } else {
            self.discarded.insert(Diagnostic::new(code, span.range(), message))
        }
    }

    /// Whether so little has been reported that costly advice is still worth working out.
    pub(crate) fn has_room_for_advice(&self) -> bool {
        self.entries.len() < MAX_SUGGESTIONS
    }

    /// Works as [`Sink::nearest`] does.
    pub(crate) fn nearest<'n>(&self, word: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
        nearest(self.entries.len(), word, names)
    }
}
