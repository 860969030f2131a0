//! The built-in functions, as scripts reach them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rustc_hash::FxHashSet;

use super::contexts::{Context, ContextState};
use super::inspection::Inspection;
use super::network::Network;
use super::plan::Recorder;
use super::project::tape::Tape;
use super::script::Builtin;
use super::spec::Kind;
use crate::engine::ir::{Native, Site};
use crate::engine::printf;
use crate::engine::runtime::{DECLINED, Host, Shortcut, World};
use crate::{Cause, Limit};

/// fxv hands no more than these to C's `printf`.
pub const MAX_PRINTED_VALUES: usize = 5;

pub(super) struct FxHost {
    /// Empty until `main` has run.
    pub(super) network: Network,
    /// Present while `main` runs.
    pub(super) recorder: Option<Recorder>,
    /// Present while a transform runs.
    pub(super) tape: Option<Tape>,
    /// The offset of the byte that a model or a detector is at.
    pub(super) offset: u64,
    /// How many whole bytes of the current block a model has coded.
    pub(super) block_bytes: i32,
    pub(super) contexts: Vec<ContextState>,
    /// Present under a debugger.
    pub(super) inspection: Option<Box<Inspection>>,
    /// Where the component was created that has just refused a `vmx`.
    related: Option<(Site, String)>,
    /// Present if a trial wants to know which `vmx` gives which lane its context: the kind, index, lane and site.
    pub(super) lane_sites: Option<FxHashSet<(Kind, u32, u32, Site)>>,
}

impl FxHost {
    pub(super) fn new(contexts: &[Context]) -> Self {
        let contexts = contexts.iter().map(ContextState::new).collect();
        Self {
            network: Network::default(),
            recorder: None,
            tape: None,
            offset: 0,
            block_bytes: 0,
            contexts,
            inspection: None,
            related: None,
            lane_sites: None,
        }
    }

    #[inline]
    fn vmx(&mut self, selector: i32, index: i32, value: i32, site: Site) -> Result<i32, Cause> {
        if self.recorder.is_some() {
            return Err(Cause::error("`vmx` is called while `main` runs, before any component exists"));
        }
        let Some((kind, is_second)) = Kind::driven_by(selector) else {
            return Err(Cause::error(format!("{selector} is not a kind of component")));
        };
        if self.lane_sites.is_some() && !is_second {
            self.note_site(kind, index, site);
        }
        self.network.vmx(kind, is_second, index, value).inspect_err(|_| self.blame(kind, index))
    }

    #[inline(never)]
    fn note_site(&mut self, kind: Kind, index: i32, site: Site) {
        if let (Some(sites), Some(lane)) = (&mut self.lane_sites, self.network.next_lane(kind, index as usize)) {
            sites.insert((kind, index as u32, lane as u32, site));
        }
    }

    #[cold]
    fn blame(&mut self, kind: Kind, index: i32) {
        let component = self.network.plan.find(kind, index);
        self.related = component.map(|component| (component.site, format!("{component} is created here")));
    }

    #[inline(never)]
    fn call_seldom(&mut self, builtin: Builtin, args: &[i32], site: Site, world: &mut World) -> Result<i32, Cause> {
        let no_input = || Cause::error("`read` and `write` work only within `encode` or `decode`, not in `main`");
        match (builtin, args) {
            (Builtin::Vmi, &[kind, index, a, b, c, d]) => {
                let too_late = || Cause::error("`vmi` works only while `main` runs");
                self.recorder.as_mut().ok_or_else(too_late)?.record([kind, index, a, b, c, d], site);
                Ok(0)
            }
            (Builtin::Read, &[array, count]) => {
                self.tape.as_mut().ok_or_else(no_input)?.read(array, count, site, world)
            }
            (Builtin::Write, &[array, count]) => {
                self.tape.as_mut().ok_or_else(no_input)?.write(array, count, site, world)
            }
            (Builtin::Printf, &[format, ref values @ ..]) => print(format, values, world),
            (Builtin::Feed, &[context, value]) => {
                self.contexts[context as usize].feed(value, self.block_bytes, &mut world.memory)
            }
            (Builtin::Reset, &[context]) => {
                self.contexts[context as usize].reset();
                Ok(0)
            }
            _ => Err(Cause::error("a built-in function gets the wrong number of arguments")),
        }
    }
}

impl Host for FxHost {
    #[inline]
    fn call(&mut self, native: Native, args: &[i32], site: Site, world: &mut World) -> Result<i32, Cause> {
        match (Builtin::of(native), args) {
            (Builtin::Vmx, &[selector, index, value]) => self.vmx(selector, index, value, site),
            (builtin, _) => self.call_seldom(builtin, args, site, world),
        }
    }

    fn shortcut(&self, native: Native, selector: i32, is_result_used: bool) -> Option<Shortcut<'_, Self>> {
        let (kind, is_second) = Kind::driven_by(selector).filter(|_| Builtin::of(native) == Builtin::Vmx)?;
        macro_rules! specialised {
            ($function:ident) => { specialised!($function: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18) };
            ($function:ident: $($number:literal)*) => {{
                type Function = extern "C" fn(&mut FxHost, i32, i32) -> i64;
                let all: [[Function; 2]; Kind::ALL.len()] = [$([$function::<$number, false>, $function::<$number, true>]),*];
                Shortcut::Call(all[kind as usize][usize::from(is_second)])
            }};
        }
        let circuit = &self.network.circuit;
        // Only the general way knows the site of the call.
        if self.lane_sites.is_some() && matches!(kind, Kind::Cm | Kind::Ds | Kind::Dhs) && !is_second {
            return None;
        }
        Some(match (&circuit.recording, circuit.ports.of(kind)) {
            (Some(recording), _) if recording.ignores(kind) => Shortcut::Ignore,
            (Some(_), _) => specialised!(record),
            _ if circuit.playback.kinds().contains(kind) => specialised!(play_back),
            (_, Some(ports)) => Shortcut::Put(ports),
            _ if kind == Kind::Dhs && !is_second && !is_result_used => Shortcut::Call(search_later),
            _ => specialised!(drive),
        })
    }

    fn sample_offset(&self) -> Option<u64> {
        self.recorder.is_none().then(|| self.tape.as_ref().map_or(self.offset, Tape::sample_offset))
    }

    fn take_related(&mut self) -> Option<(Site, String)> {
        self.related.take()
    }
}

/// `vmx` for one kind, with the choice of kind compiled away.
extern "C" fn drive<const KIND: usize, const IS_SECOND: bool>(host: &mut FxHost, index: i32, value: i32) -> i64 {
    or_decline(|| host.network.drive(Kind::ALL[KIND], IS_SECOND, index, value).ok())
}

extern "C" fn record<const KIND: usize, const IS_SECOND: bool>(host: &mut FxHost, index: i32, value: i32) -> i64 {
    or_decline(|| host.network.record(Kind::ALL[KIND], IS_SECOND, index, value))
}

extern "C" fn play_back<const KIND: usize, const IS_SECOND: bool>(host: &mut FxHost, index: i32, value: i32) -> i64 {
    or_decline(|| host.network.play_back(Kind::ALL[KIND], IS_SECOND, index, value))
}

extern "C" fn search_later(host: &mut FxHost, index: i32, context: i32) -> i64 {
    or_decline(|| host.network.search_later(index, context).map(|()| 0))
}

#[inline(always)]
fn or_decline(work: impl FnOnce() -> Option<i32>) -> i64 {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten().map_or(DECLINED, |result| (result as u32).into())
}

fn print(format: i32, values: &[i32], world: &mut World) -> Result<i32, Cause> {
    let format = world.memory.string(format)?;
    let taken = printf::values_taken(format).map_err(Cause::Error)?;
    if taken > values.len().min(MAX_PRINTED_VALUES) {
        return Err(Cause::error(format!(
            "the format takes {taken} values, but gets {}, and fxv passes on {MAX_PRINTED_VALUES} at most",
            values.len()
        )));
    }
    let printed = &mut world.log.printed;
    let before = printed.len();
    printf::format(format, values, &world.memory, printed)?;
    if printed.len() as u64 > world.limits.bytes(Limit::PrintedKib) {
        printed.truncate(before);
        return Err(Cause::past(Limit::PrintedKib, &world.limits));
    }
    Ok((printed.len() - before) as i32)
}
