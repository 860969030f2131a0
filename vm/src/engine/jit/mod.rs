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
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

pub(crate) use self::sequence::{Call, Function, Sequence};
use self::translate::Target;
use crate::engine::code::Routine;
use crate::engine::ir::FunctionId;
use crate::engine::machine::ENTRY_ARGUMENTS;
use crate::engine::runtime::{Host, Runtime, Stopped};
use crate::{Limit, Limits, Size};

/// Cranelift cannot be cancelled, and takes seconds on a function much longer than this.
const MAX_ROUTINE_LENGTH: usize = 50_000;
/// Beyond this, recursion is left to the interpreter, whose stack is on the heap.
const MAX_NATIVE_STACK: u64 = 1 << 30;
/// For the callbacks, and all that they call.
const CALLBACK_STACK: u64 = 256 << 10;

/// The room for the machine code of one instruction. A host call with its slow path takes about 200 bytes.
const CODE_BYTES_PER_INSTRUCTION: usize = 512;
const MIN_CODE_BYTES: usize = 64 << 10;

/// Why the JIT cannot take a program. It only ever goes to the log.
pub(crate) type Unsupported = Box<dyn std::error::Error>;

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
    /// Reserves room for the code of so many instructions in one piece, since a call reaches only 2 GiB far.
    fn native(opt_level: &str, instructions: usize) -> Result<Self, Unsupported> {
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
            flags.set(name, value)?;
        }
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags))?;
        if isa.pointer_bits() != 64 || cfg!(target_endian = "big") {
            return Err("the processor is not a little-endian one with 64-bit addresses".into());
        }
        let arena = ArenaMemoryProvider::new_with_size(MIN_CODE_BYTES + instructions * CODE_BYTES_PER_INSTRUCTION)?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(arena));
        Ok(Self(ManuallyDrop::new(JITModule::new(builder))))
    }
}

impl Drop for OwnedModule {
    fn drop(&mut self) {
        // SAFETY: the only pointers into the code are in its owner, which is being dropped.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

impl<H: Host> Jit<H> {
    /// Fails where this machine or this program is beyond the JIT. The code keeps the addresses of
    /// `globals`, `runtime` and its memory, so all must outlive it without moving.
    pub(crate) fn compile(
        routines: &[Option<Routine>],
        entries: &[FunctionId],
        globals: &mut [i32],
        runtime: &mut Runtime<H>,
    ) -> Result<Self, Unsupported> {
        let instructions = routines.iter().flatten().map(|routine| routine.insts.len()).sum();
        let mut module = OwnedModule::native("speed", instructions)?;
        let start = std::ptr::from_mut(runtime).expose_provenance();
        let distance_to = |address: usize| address.wrapping_sub(start) as i64;
        let mut target = Target {
            routines,
            host: &runtime.host,
            functions: vec![None; routines.len()],
            runtime: start,
            globals: distance_to(globals.as_mut_ptr().expose_provenance()),
            arrays: distance_to(runtime.world.memory.bytes.as_mut_ptr().expose_provenance()),
            global_count: globals.len() as u32,
        };
        declare(&mut module.0, &mut target, entries)?;
        let native_stack = define(&mut module.0, &target, &runtime.world.limits)?;
        module.0.finalize_definitions()?;

        let mut pointers = vec![None; routines.len()];
        for entry in entries.iter().map(|entry| entry.0 as usize) {
            let (id, arity) = target.functions[entry].ok_or("an entry point was not declared")?;
            let address = module.0.get_finalized_function(id);
            // SAFETY: `declare` gave a function of this arity exactly the signature of `Entry`.
            let function = || unsafe { std::mem::transmute::<*const u8, Entry<H>>(address) };
            pointers[entry] = (arity == ENTRY_ARGUMENTS).then(function);
        }
        let native_stack = (native_stack > 2 * CALLBACK_STACK).then_some(native_stack as usize);
        Ok(Self { entries: pointers, native_stack, _module: module, host: PhantomData })
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = FunctionId> {
        (0..).map(FunctionId).zip(&self.entries).filter_map(|(function, entry)| entry.and(Some(function)))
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
fn declare<H>(module: &mut JITModule, target: &mut Target<H>, entries: &[FunctionId]) -> Result<(), Unsupported> {
    let mut wanted = entries.to_vec();
    while let Some(function) = wanted.pop() {
        let routine = target.routines[function.0 as usize].as_ref().ok_or("a function has no flat code")?;
        if routine.insts.len() > MAX_ROUTINE_LENGTH {
            return Err(format!("a function has more than {MAX_ROUTINE_LENGTH} instructions").into());
        }
        if target.functions[function.0 as usize].is_none() {
            let min = if entries.contains(&function) { ENTRY_ARGUMENTS } else { 0 };
            let arity = min.max(routine.parameters as usize);
            let id: FuncId = module.declare_anonymous_function(&translate::signature(module, arity))?;
            target.functions[function.0 as usize] = Some((id, arity));
            wanted.extend(routine.callees());
        }
    }
    Ok(())
}

/// Compiles what was declared, and gives the native stack that it can need.
fn define<H: Host>(module: &mut JITModule, target: &Target<H>, limits: &Limits) -> Result<u64, Unsupported> {
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    let (mut plain_frames, mut recursive_frames) = (CALLBACK_STACK, 0);
    for (routine, function) in target.routines.iter().zip(&target.functions) {
        let (Some(routine), Some((id, arity))) = (routine, *function) else { continue };
        context.func.signature = translate::signature(module, arity);
        translate::routine(routine, target, module, &mut context.func, &mut scratch);
        let defined = module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined?;

        // Arguments on the stack, the return address and the frame pointer lie outside the layout.
        let layout = context.compiled_code().and_then(|code| code.buffer.frame_layout());
        let layout = layout.ok_or("a function has no frame layout")?;
        let frame = u64::from(layout.frame_to_fp_offset) + 8 * arity as u64 + 16;
        plain_frames += frame;
        if routine.is_recursive {
            let calls = limits.bytes(Limit::StackKib) / routine.frame_bytes() as u64;
            recursive_frames = calls.saturating_mul(frame).max(recursive_frames);
        }
        module.clear_context(&mut context);
    }
    let total = plain_frames.saturating_add(recursive_frames);
    if total > MAX_NATIVE_STACK {
        return Err(format!("recursion may take {} of the native stack", Size(total)).into());
    }
    Ok(total)
}
