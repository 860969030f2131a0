//! The scopes that only FX has: the sample, the model, the contexts and the detectors.

use analysis::debug::DebugInfo;
use analysis::paths;
use vm::debug::Offset;
use vm::fx::inspection::{CodedBit, DetectorView, Mixing, Push, ScriptState};
use vm::fx::{ContextView, UNITS_PER_BIT, prices};
use vm::ir::Width;

use super::variables::{number, quoted};
use super::{Contents, Item, Scope, Session};
use crate::{Result, SourceRange};

/// So many bytes are shown on each side of the offset.
const TEXT_REACH: u64 = 32;
/// The rest of a mixer's inputs are summed up in one row.
const MAX_PUSHES: usize = 12;
/// A longer call would push the figure out of a side panel.
const MAX_CALL_CHARACTERS: usize = 60;

impl Session {
    /// A script in another language has none.
    pub(super) fn fx_scopes(&self, debuggee: usize) -> Result<Vec<Scope>> {
        let (host, position) = self.inspect(|snapshot| (snapshot.host(), snapshot.offset()))?;
        let (Some(state), (_, info)) = (host.downcast_ref::<ScriptState>(), &self.scripts[debuggee]) else {
            return Ok(Vec::new());
        };
        let contexts = info.host_names.iter().zip(&state.contexts).map(|(name, view)| context(name, view));
        let scopes = [
            ("Sample", self.sample(state, position)),
            ("Model", self.model(info, state)),
            ("Contexts", contexts.collect()),
            ("Detectors", state.detectors.iter().map(|detector| self.detector(detector)).collect()),
        ];
        let filled = scopes.into_iter().filter(|(_, items)| !items.is_empty());
        Ok(filled.map(|(name, items)| Scope { name, contents: Contents::of(items) }).collect())
    }

    fn sample(&self, state: &ScriptState, position: Option<Offset>) -> Vec<Item> {
        let named = |name: &str, value: String| Item { expression: Some(format!("${name}")), ..Item::new(name, value) };
        let mut items = Vec::from_iter(state.offset.map(|offset| named("offset", offset.to_string())));
        items.extend(state.coding.map(|coding| Item::new("bit", (coding.bits % 8).to_string())));
        if let Some([before, after]) = position.and_then(|position| self.input.around(position, TEXT_REACH)) {
            items.extend(after.first().map(|&byte| Item::new("byte", number(byte.into(), Width::Byte, false))));
            items.extend([Item::new("before", quoted(&before)), Item::new("from here", quoted(&after))]);
        }
        if let Some(coding) = state.coding.filter(|coding| coding.bits > 0) {
            items.push(named("prediction", probability(coding.prediction)));
            let cost = format!("{} ({:.2} bits for the last whole byte)", coding.cost, f64::from(coding.cost) / 100.0);
            items.extend((coding.bits >= 8).then(|| named("cost", cost)));
        }
        if let Some(tape) = state.tape {
            items.push(Item::new("read position", tape.read.to_string()));
            items.push(Item::new("write position", tape.write.to_string()));
        }
        items
    }

    /// The last bit is open, and the bits before it lie one level down.
    fn model(&self, info: &DebugInfo, state: &ScriptState) -> Vec<Item> {
        let Some(last) = state.bits.first() else { return Vec::new() };
        let bits =
            state.bits.iter().rev().map(|bit| {
                Item::new(format!("bit {}", bit.number % 8), verdict(bit)).with_children(self.bit(info, bit))
            });
        let costs = Vec::from_iter(state.bits.iter().rev().map(|bit| format!("{:.1}", cost(bit))));
        let recent = Item::new("recent bits", format!("{} bits each", costs.join(", "))).with_children(bits);
        [Item::new("last bit", verdict(last)), recent].into_iter().chain(self.bit(info, last)).collect()
    }

    fn bit(&self, info: &DebugInfo, bit: &CodedBit) -> Vec<Item> {
        let slots =
            bit.slots.iter().enumerate().map(|(slot, (filler, prediction))| {
                Item::new(format!("slot {slot}: {filler}"), probability(*prediction))
            });
        let slots =
            (!bit.slots.is_empty()).then(|| Item::new("slots", bit.slots.len().to_string()).with_children(slots));
        slots.into_iter().chain(bit.mixers.iter().map(|mixer| self.mixer(info, mixer, bit.y))).collect()
    }

    fn mixer(&self, info: &DebugInfo, mixer: &Mixing, y: i32) -> Item {
        let (hardest, others) = mixer.pushes.split_at(mixer.pushes.len().min(MAX_PUSHES));
        let rest = Item::new(format!("{} more", others.len()), leaning(others.iter().map(|push| push.amount).sum(), y));
        let pushes = hardest.iter().map(|push| self.push(info, push, y)).chain((!others.is_empty()).then_some(rest));
        Item::new(&mixer.name, format!("{} in context {}", probability(mixer.prediction), mixer.context))
            .with_children(pushes)
    }

    fn push(&self, info: &DebugInfo, push: &Push, y: i32) -> Item {
        let Some(location) = info.locate(push.site) else { return Item::new(&push.name, leaning(push.amount, y)) };
        let words = Vec::from_iter(location.file.text(&self.db)[location.range].split_whitespace());
        let call: String = words.join(" ").chars().take(MAX_CALL_CHARACTERS).collect();
        let name = format!("line {}: {}", SourceRange::of(&self.db, location).line, push.name);
        Item { location: Some(location), ..Item::new(name, format!("{}  {call}", leaning(push.amount, y))) }
    }

    fn detector(&self, detector: &DetectorView) -> Item {
        let file = self.detectors.get(detector.data_type).copied().flatten();
        let fields = [("start", detector.start), ("length", detector.length), ("info", detector.info)];
        let name = file.map(|file| paths::file_name(file.path(&self.db))).unwrap_or_default();
        Item::new(name, detector.state).with_children(fields.map(|(name, value)| Item::new(name, value.to_string())))
    }
}

fn probability(prediction: i32) -> String {
    format!("{prediction} ({:.1}% for a 1)", f64::from(prediction) * 100.0 / 4096.0)
}

fn cost(bit: &CodedBit) -> f64 {
    prices().of(bit.y, bit.prediction) as f64 / UNITS_PER_BIT as f64
}

fn verdict(bit: &CodedBit) -> String {
    format!("{}, cost {:.2} bits, predicted {}", bit.y, cost(bit), probability(bit.prediction))
}

/// Says whether a push was towards the bit `y` that came.
fn leaning(amount: i32, y: i32) -> String {
    match amount {
        0 => "0".to_owned(),
        _ if (amount > 0) == (y == 1) => format!("{amount} (right)"),
        _ => format!("{amount} (wrong)"),
    }
}

fn context(name: &str, view: &ContextView) -> Item {
    const ROWS: [&str; 4] = ["this row", "1 above", "2 above", "3 above"];
    let (value, children): (String, Vec<Item>) = match view {
        ContextView::Distance(open) => {
            let bracket = |(depth, &(opener, distance)): (usize, &(u8, i32))| {
                Item::new(
                    format!("[{depth}]"),
                    format!("{}, distance {distance}", number(opener.into(), Width::Byte, false)),
                )
            };
            (format!("distance, {} open", open.len()), open.iter().enumerate().rev().map(bracket).collect())
        }
        ContextView::Column(rows) => {
            let children = ROWS.iter().zip(rows).map(|(name, row)| Item::new(*name, quoted(row)));
            (format!("column, {} in this row", crate::display::bytes(rows[0].len() as u64)), children.collect())
        }
        ContextView::Table { is_active, rows } => {
            let children = ROWS.iter().zip(rows).map(|(name, starts)| Item::new(*name, format!("cells at {starts:?}")));
            (format!("table, {}", if *is_active { "inside one" } else { "outside any" }), children.collect())
        }
        ContextView::Record { length, candidates } => {
            let candidate = |(nth, (length, votes)): (usize, &(i32, i32))| {
                Item::new(
                    format!("candidate {nth}"),
                    format!("{length}, with {}", analysis::text::count(votes, "vote")),
                )
            };
            (format!("record, of length {length}"), candidates.iter().enumerate().map(candidate).collect())
        }
        ContextView::Dictionary { words } => return Item::new(name, format!("dictionary, of {words} words")),
    };
    Item::new(name, value).with_children(children)
}
