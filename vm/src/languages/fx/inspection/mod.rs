//! What a debugger shows of an FX script beyond its variables: the sample, the model, the contexts and the detectors.

mod mixing;

use std::any::Any;
use std::sync::Arc;

pub use self::mixing::{CodedBit, Mixing, Push};
use self::mixing::{Drives, RawBit};
use super::contexts::ContextView;
use super::host::FxHost;
use super::network::Network;
use super::spec::Kind;
use super::{Builtin, Plan, UNITS_PER_BIT, prices};
use crate::engine::debug::{Effect, HostView, Inspect};
use crate::engine::ir::{Native, Site};

/// The bits of one whole byte can be looked at.
const KEPT_BITS: usize = 8;

/// An FX script's surroundings at one moment.
#[derive(Debug, Clone, Default)]
pub struct ScriptState {
    /// The sample's byte that is about to be worked on, or is being worked on. It is `None` while `main` runs.
    pub offset: Option<u64>,
    pub coding: Option<Coding>,
    /// The latest comes first. Those that were coded at full speed are missing.
    pub bits: Vec<CodedBit>,
    /// In the order of [`Script::contexts`](super::Script::contexts).
    pub contexts: Vec<ContextView>,
    pub tape: Option<TapePositions>,
    pub detectors: Vec<DetectorView>,
}

/// How far a model has got.
#[derive(Debug, Clone, Copy, Default)]
pub struct Coding {
    /// How many bits of the stream have been coded.
    pub bits: u64,
    /// The prediction that was made for the last of them.
    pub prediction: i32,
    /// What the last whole byte has cost, in hundredths of a bit.
    pub cost: i32,
    /// What the current byte has cost so far, in the units of [`prices`].
    price: u64,
}

#[derive(Debug, Clone, Copy)]
pub struct TapePositions {
    pub read: u64,
    pub write: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DetectorView {
    /// The position of its type in the project.
    pub data_type: usize,
    pub state: &'static str,
    pub start: i32,
    pub length: i32,
    pub info: i32,
}

/// What a host keeps only while it is being debugged.
#[derive(Default)]
pub(super) struct Inspection {
    is_followed: bool,
    coding: Coding,
    /// The model's wiring and drives are known once its first bit is coded, or its first `vmx` called.
    drives: Option<Drives>,
    bits: Arc<Vec<Arc<RawBit>>>,
    /// An entry is `None` if that context has changed since it was last looked at.
    contexts: Vec<Option<Arc<ContextView>>>,
    pub(super) detectors: Arc<[DetectorView]>,
}

struct View {
    offset: Option<u64>,
    position: Option<u64>,
    model: Option<(Coding, Arc<Plan>)>,
    bits: Arc<Vec<Arc<RawBit>>>,
    contexts: Vec<Arc<ContextView>>,
    tape: Option<TapePositions>,
    detectors: Arc<[DetectorView]>,
}

impl Inspection {
    #[inline(never)]
    fn keep_bit(&mut self, network: &Network, y: i32) {
        let drives = self.drives.get_or_insert_with(|| Drives::new(network));
        let latest = Arc::new(drives.record_bit(network, self.coding.bits - 1, y, self.coding.prediction));
        let earlier = self.bits.iter().take(KEPT_BITS - 1).cloned();
        self.bits = Arc::new([latest].into_iter().chain(earlier).collect());
    }
}

/// A breakpoint in a function can be hit from `main` too, where these are all 0.
#[inline]
fn value_of(name: &str, offset: Option<u64>, coding: Coding) -> Option<i32> {
    match name {
        "$offset" => Some(offset.unwrap_or(0) as i32),
        "$prediction" => Some(coding.prediction),
        "$cost" => Some(coding.cost),
        _ => None,
    }
}

impl FxHost {
    /// Notes a bit that has just been coded, before anything has learnt from it.
    #[inline]
    pub(super) fn inspect_bit(&mut self, y: i32, prediction: i32) {
        let inspection = self.inspection.get_or_insert_default();
        let Coding { bits, cost, price, .. } = &mut inspection.coding;
        (*bits, *price) = (*bits + 1, *price + prices().of(y, prediction));
        if bits.is_multiple_of(8) {
            *cost = ((100 * std::mem::take(price) + UNITS_PER_BIT / 2) / UNITS_PER_BIT) as i32;
        }
        inspection.coding.prediction = prediction;
        if inspection.is_followed {
            inspection.keep_bit(&self.network, y);
        }
    }

    fn is_model(&self) -> bool {
        self.network.plan.slots > 0
    }

    fn debugged_offset(&self) -> Option<u64> {
        // After a byte's last bit, the script is already setting up for the next.
        let has_ended_byte = self.is_model() && self.network.circuit.bit.bpos == 0 && self.block_bytes != 0;
        let offset = self.tape.as_ref().map_or(self.offset + u64::from(has_ended_byte), |tape| tape.next_offset());
        self.recorder.is_none().then_some(offset)
    }
}

impl Inspect for FxHost {
    fn set_followed(&mut self, is_followed: bool) {
        let inspection = self.inspection.get_or_insert_default();
        if std::mem::replace(&mut inspection.is_followed, is_followed) != is_followed {
            (inspection.drives, inspection.bits, inspection.contexts) = Default::default();
        }
    }

    #[inline]
    fn is_call_brief(&self) -> bool {
        self.tape.is_none()
    }

    /// A model counts in its stream, since a transform can make the sample's offsets overlap.
    #[inline]
    fn position(&self) -> Option<u64> {
        let coded = self.inspection.as_ref().map_or(0, |inspection| inspection.coding.bits / 8);
        if self.is_model() { Some(coded) } else { self.debugged_offset() }
    }

    #[inline]
    fn value(&self, name: &str) -> Option<i32> {
        let coding = self.inspection.as_ref().map(|inspection| inspection.coding).unwrap_or_default();
        value_of(name, self.debugged_offset(), coding)
    }

    fn before_native(&mut self, native: Native, args: &[i32], site: Site) -> Effect {
        let is_model = self.is_model();
        let inspection = self.inspection.get_or_insert_default();
        match (Builtin::of(native), args) {
            (Builtin::Vmx, &[selector, index, _]) => {
                if let Some((kind, _)) = Kind::driven_by(selector).filter(|_| is_model) {
                    let drives = inspection.drives.get_or_insert_with(|| Drives::new(&self.network));
                    drives.record_call(&mut self.network, kind, index, site);
                }
                Effect::Nothing
            }
            (Builtin::Feed | Builtin::Reset, &[context, ..]) => {
                if let Some(view) = inspection.contexts.get_mut(context as usize) {
                    *view = None;
                }
                self.contexts[context as usize].buffer().map_or(Effect::View, Effect::Array)
            }
            (Builtin::Read, _) => Effect::Unknown,
            (Builtin::Write, _) => Effect::View,
            _ => Effect::Nothing,
        }
    }

    fn view(&mut self) -> Arc<dyn HostView> {
        let (offset, position, is_model) = (self.debugged_offset(), self.position(), self.is_model());
        let inspection = self.inspection.get_or_insert_default();
        inspection.contexts.resize(self.contexts.len(), None);
        let contexts = inspection.contexts.iter_mut().zip(&self.contexts);
        let contexts =
            contexts.map(|(view, state)| view.get_or_insert_with(|| Arc::new(state.view())).clone()).collect();
        let plan = is_model.then(|| inspection.drives.get_or_insert_with(|| Drives::new(&self.network)).plan());
        Arc::new(View {
            offset,
            position,
            model: plan.map(|plan| (inspection.coding, plan)),
            bits: inspection.bits.clone(),
            contexts,
            tape: self.tape.as_ref().map(|tape| tape.positions()),
            detectors: inspection.detectors.clone(),
        })
    }
}

impl HostView for View {
    fn position(&self) -> Option<u64> {
        self.position
    }

    fn value(&self, name: &str) -> Option<i32> {
        value_of(name, self.offset, self.model.as_ref().map(|(coding, _)| *coding).unwrap_or_default())
    }

    fn export(&self) -> Box<dyn Any + Send> {
        let bits = self.model.iter().flat_map(|(_, plan)| self.bits.iter().map(|bit| bit.explain(plan)));
        Box::new(ScriptState {
            offset: self.offset,
            coding: self.model.as_ref().map(|(coding, _)| *coding),
            bits: bits.collect(),
            contexts: self.contexts.iter().map(|context| ContextView::clone(context)).collect(),
            tape: self.tape,
            detectors: self.detectors.to_vec(),
        })
    }
}
