//! The call hierarchy.

use std::collections::BTreeMap;

use syntax::{TextRange, TextSize};

use super::{Document, OutlineItem};
use crate::Access;
use crate::index::{Reference, SymbolId};

/// The function at the other end, and the calls that link the two.
pub type Calls = Vec<(OutlineItem, Vec<TextRange>)>;

impl Document<'_> {
    pub fn function_named_at(self, offset: TextSize) -> Option<OutlineItem> {
        self.outline_item(self.index().reference_at(offset)?.symbol).filter(|it| it.kind.is_callable())
    }

    pub fn incoming_calls(self, offset: TextSize) -> Calls {
        let views = self.index().reference_at(offset).map(|it| self.views_of(it.symbol)).unwrap_or_default();
        let in_one = |(document, callee): (Self, SymbolId)| {
            let caller = |call: &Reference| document.index().function_at(document.file, call.range.start());
            document.calls(|call| (call.symbol == callee).then(|| caller(call)).flatten())
        };
        views.into_iter().flat_map(in_one).collect()
    }

    pub fn outgoing_calls(self, offset: TextSize) -> Calls {
        let caller = self.index().reference_at(offset).and_then(|it| self.index()[it.symbol].definition);
        let caller = caller.filter(|it| it.file == self.file);
        self.calls(|call| caller?.whole.contains_range(call.range).then_some(call.symbol))
    }

    fn calls(self, other_end: impl Fn(&Reference) -> Option<SymbolId>) -> Calls {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for call in self.index().references.iter().filter(|it| it.access == Access::Call) {
            if let Some(function) = other_end(call) {
                groups.entry(function).or_default().push(call.range);
            }
        }
        groups.into_iter().filter_map(|(function, calls)| Some((self.outline_item(function)?, calls))).collect()
    }
}
