//! What compiled code calls. Each takes the runtime and then 32-bit values, and returns as a
//! compiled function does.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::Cause;
use crate::engine::code::CodeSiteId;
use crate::engine::ir::{Native, Site, Width};
use crate::engine::runtime::{Host, Runtime, Stopped};

const STOPPING: i64 = -1;

/// A panic cannot unwind through compiled code, and would end the process.
#[inline(always)]
fn guard<H: Host>(
    runtime: &mut Runtime<H>,
    place: CodeSiteId,
    work: impl FnOnce(&mut Runtime<H>) -> Result<i32, Stopped>,
) -> i64 {
    let result = catch_unwind(AssertUnwindSafe(|| work(runtime)))
        .unwrap_or_else(|_| Err(runtime.fail(Cause::error("fxlab failed here; this is a bug in fxlab"), place)));
    result.map_or(STOPPING, |value| (value as u32).into())
}

pub(super) extern "C" fn refuel<H: Host>(runtime: &mut Runtime<H>, place: CodeSiteId) -> i64 {
    guard(runtime, place, |runtime| runtime.refuel(place).map(|()| 0))
}

pub(super) extern "C" fn overflow_stack<H: Host>(runtime: &mut Runtime<H>, place: CodeSiteId) -> i64 {
    guard(runtime, place, |runtime| Err(runtime.overflow_stack(place)))
}

pub(super) extern "C" fn fail_division<H: Host>(runtime: &mut Runtime<H>, divisor: i32, place: CodeSiteId) -> i64 {
    guard(runtime, place, |runtime| Err(runtime.fail_division(divisor, place)))
}

pub(super) extern "C" fn fail_guard<H: Host>(
    runtime: &mut Runtime<H>,
    complaint: u32,
    value: i32,
    limit: u32,
    place: CodeSiteId,
) -> i64 {
    guard(runtime, place, |runtime| Err(runtime.fail_guard(Native(complaint), value, limit, place)))
}

pub(super) extern "C" fn unwind_through<H: Host>(runtime: &mut Runtime<H>, place: CodeSiteId) -> i64 {
    runtime.unwind_through(place);
    STOPPING
}

pub(super) extern "C" fn exit<H: Host>(runtime: &mut Runtime<H>, value: i32) -> i64 {
    runtime.exit(value);
    STOPPING
}

pub(super) extern "C" fn load<H: Host>(
    runtime: &mut Runtime<H>,
    pointer: i32,
    index: i32,
    width: Width,
    place: CodeSiteId,
) -> i64 {
    guard(runtime, place, |runtime| runtime.load(pointer, index, width, place))
}

pub(super) extern "C" fn store<H: Host>(
    runtime: &mut Runtime<H>,
    pointer: i32,
    index: i32,
    width: Width,
    place: CodeSiteId,
    value: i32,
) -> i64 {
    guard(runtime, place, |runtime| runtime.store(pointer, index, width, value, place).map(|()| 0))
}

/// # Safety
///
/// `args` must point to `count` values.
pub(super) unsafe extern "C" fn native<H: Host>(
    runtime: &mut Runtime<H>,
    native: u32,
    args: *const i32,
    count: u32,
    place: CodeSiteId,
) -> i64 {
    // SAFETY: the caller's promise. Compiled code passes a stack slot that it has just filled.
    let args = unsafe { std::slice::from_raw_parts(args, count as usize) };
    guard(runtime, place, |runtime| runtime.native(Native(native), args, place))
}

/// # Safety
///
/// `locals` and `globals` must each point to as many values as their counts say.
pub(super) unsafe extern "C" fn probe<H: Host>(
    runtime: &mut Runtime<H>,
    site: u32,
    locals: *const i32,
    local_count: u32,
    globals: *const i32,
    global_count: u32,
) -> i64 {
    // SAFETY: the caller's promise. Nothing writes to either before this returns.
    let [locals, globals] = [(locals, local_count), (globals, global_count)]
        .map(|(values, count)| unsafe { std::slice::from_raw_parts(values, count as usize) });
    let Runtime { probes, host, world, .. } = runtime;
    let may_hold = || probes.may_hold(Site(site), locals, globals, &world.memory, host);
    probes.has_tripped = catch_unwind(AssertUnwindSafe(may_hold)).unwrap_or(true);
    if probes.has_tripped { STOPPING } else { 0 }
}
