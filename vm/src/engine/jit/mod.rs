//! Compiles flat code to machine code with Cranelift.
//!
//! Compiled code does only the common case itself. Whatever can warn or fault calls back into
//! [`Runtime`], through `callbacks`. A compiled function returns its value zero-extended to 64
//! bits, or a negative number if the run is stopping.

#![allow(unsafe_code)]

mod callbacks;
mod sequence;
mod translate;

use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

pub(crate) use self::sequence::{Call, Function, Sequence};
use self::translate::Target;
use crate::engine::code::Routine;
use crate::engine::ir::FunctionId;
use crate::engine::machine::ENTRY_ARGUMENTS;
use crate::engine::runtime::{Host, Runtime, Stopped};
use crate::{Limit, Limits};

/// Cranelift cannot be cancelled, and takes seconds on a function much longer than this.
const LONGEST_ROUTINE: usize = 50_000;
/// Beyond this, recursion is left to the interpreter, whose stack is on the heap.
const LARGEST_NATIVE_STACK: u64 = 1 << 30;
/// For the callbacks, and all that they call.
const CALLBACK_STACK: u64 = 256 << 10;

type Entry<H> = unsafe extern "C" fn(*mut Runtime<H>, i32, i32, i32, i32) -> i64;

pub(crate) struct Jit<H> {
    /// By [`FunctionId`].
    entries: Vec<Option<Entry<H>>>,
    /// The most that a call can take of the native stack, unless that is too little to matter.
    native_stack: Option<usize>,
    _module: OwnedModule,
    host: PhantomData<fn(H)>,
}

struct OwnedModule(ManuallyDrop<JITModule>);

impl OwnedModule {
    fn native(opt_level: &str) -> Option<Self> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let choices = [
            ("opt_level", opt_level),
            ("enable_verifier", verifies),
            ("is_pic", "false"),
            ("use_colocated_libcalls", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ];
        for (name, value) in choices {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let is_supported = isa.pointer_bits() == 64 && cfg!(target_endian = "little");
        is_supported
            .then(|| Self(ManuallyDrop::new(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))))
    }
}

impl Drop for OwnedModule {
    fn drop(&mut self) {
        // SAFETY: the only pointers into the code are in its owner, which is being dropped.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

impl<H: Host> Jit<H> {
    /// `None` where this machine or this program is beyond the JIT. The code keeps the addresses of
    /// `globals`, `runtime` and its memory, so all must outlive it without moving.
    pub(crate) fn compile(
        routines: &[Option<Routine>],
        entries: &[FunctionId],
        globals: &mut [i32],
        runtime: &mut Runtime<H>,
    ) -> Option<Self> {
        let mut module = OwnedModule::native("speed")?;
        let start = std::ptr::from_mut(runtime).expose_provenance();
        let distance_to = |address: usize| address.wrapping_sub(start) as i64;
        let mut target = Target {
            routines,
            host: &runtime.host,
            functions: vec![None; routines.len()],
            runtime: start,
            globals: distance_to(globals.as_mut_ptr().expose_provenance()),
            arrays: distance_to(runtime.world.memory.bytes.as_mut_ptr().expose_provenance()),
        };
        declare(&mut module.0, &mut target, entries)?;
        let native_stack = define(&mut module.0, &target, &runtime.world.limits)?;
        module.0.finalize_definitions().ok()?;

        let mut pointers = vec![None; routines.len()];
        for entry in entries.iter().map(|entry| entry.0 as usize) {
            let (id, arity) = target.functions[entry]?;
            let address = module.0.get_finalized_function(id);
            // SAFETY: `declare` gave a function of this arity exactly the signature of `Entry`.
            let function = || unsafe { std::mem::transmute::<*const u8, Entry<H>>(address) };
            pointers[entry] = (arity == ENTRY_ARGUMENTS).then(function);
        }
        let native_stack = (native_stack > 2 * CALLBACK_STACK).then_some(native_stack as usize);
        Some(Self { entries: pointers, native_stack, _module: module, host: PhantomData })
    }

    /// `None` if the function was not compiled as an entry.
    #[inline(always)]
    pub(crate) fn call(
        &self,
        function: FunctionId,
        [a, b, c, d]: [i32; ENTRY_ARGUMENTS],
        runtime: &mut Runtime<H>,
    ) -> Option<Result<i32, Stopped>> {
        let entry = self.entries[function.0 as usize]?;
        // SAFETY: the code touches only `runtime`, its globals, and array cells at checked indexes,
        // all of which the `Machine` that owns this keeps alive. Its recursion is bounded by
        // `Runtime::stack`, and `native_stack` is what that bound comes to.
        let run = move |runtime: &mut Runtime<H>| unsafe { entry(runtime, a, b, c, d) };
        let result = match self.native_stack {
            Some(needed) => with_stack(needed, move || run(runtime)),
            None => run(runtime),
        };
        Some(if result < 0 { Err(Stopped) } else { Ok(result as i32) })
    }
}

#[inline(never)]
fn with_stack(bytes: usize, run: impl FnOnce() -> i64) -> i64 {
    stacker::maybe_grow(bytes, bytes, run)
}

/// Declares the entries and all that they call.
fn declare<H>(module: &mut JITModule, target: &mut Target<H>, entries: &[FunctionId]) -> Option<()> {
    let mut wanted = entries.to_vec();
    while let Some(function) = wanted.pop() {
        let routine = target.routines[function.0 as usize].as_ref()?;
        if routine.insts.len() > LONGEST_ROUTINE {
            return None;
        }
        if target.functions[function.0 as usize].is_none() {
            let least = if entries.contains(&function) { ENTRY_ARGUMENTS } else { 0 };
            let arity = least.max(routine.parameters as usize);
            let id: FuncId = module.declare_anonymous_function(&translate::signature(module, arity)).ok()?;
            target.functions[function.0 as usize] = Some((id, arity));
            wanted.extend(routine.callees());
        }
    }
    Some(())
}

/// Compiles what was declared, and gives the native stack that it can need.
fn define<H: Host>(module: &mut JITModule, target: &Target<H>, limits: &Limits) -> Option<u64> {
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    let (mut plain_frames, mut recursive_frames) = (CALLBACK_STACK, 0);
    for (routine, function) in target.routines.iter().zip(&target.functions) {
        let (Some(routine), Some((id, arity))) = (routine, *function) else { continue };
        context.func.signature = translate::signature(module, arity);
        translate::routine(routine, target, module, &mut context.func, &mut scratch);
        let defined = module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;

        // Arguments on the stack, the return address and the frame pointer lie outside the layout.
        let layout = context.compiled_code()?.buffer.frame_layout()?;
        let frame = u64::from(layout.frame_to_fp_offset) + 8 * arity as u64 + 16;
        plain_frames += frame;
        if routine.is_recursive {
            let calls = limits.bytes(Limit::StackKib) / routine.frame_bytes() as u64;
            recursive_frames = calls.saturating_mul(frame).max(recursive_frames);
        }
        module.clear_context(&mut context);
    }
    Some(plain_frames.saturating_add(recursive_frames)).filter(|&total| total <= LARGEST_NATIVE_STACK)
}
