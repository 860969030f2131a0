//! The call hierarchy.

use std::collections::BTreeMap;

use syntax::{TextRange, TextSize};

use super::{Document, OutlineItem};
use crate::index::{Reference, SymbolId};
use crate::{Access, SymbolKind};

/// The function at the other end, and the calls that link the two.
pub type Calls = Vec<(OutlineItem, Vec<TextRange>)>;

impl Document<'_> {
    pub fn function_named_at(self, offset: TextSize) -> Option<OutlineItem> {
        self.outline_item(self.index().reference_at(offset)?.symbol).filter(|it| it.kind == SymbolKind::Function)
    }

    pub fn incoming_calls(self, offset: TextSize) -> Calls {
        let callee = self.index().reference_at(offset).map(|it| it.symbol);
        self.calls(|call| self.index().function_at(call.range.start()).filter(|_| Some(call.symbol) == callee))
    }

    pub fn outgoing_calls(self, offset: TextSize) -> Calls {
        let caller = self.index().reference_at(offset).and_then(|it| self.index()[it.symbol].definition);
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
