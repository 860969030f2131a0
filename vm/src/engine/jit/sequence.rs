//! A list of calls as one function.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::Module;

use super::{OwnedModule, Unsupported};

pub(crate) type Function<T> = unsafe extern "C" fn(*const (), &mut T) -> u32;

pub(crate) struct Call<T> {
    pub(crate) function: Function<T>,
    pub(crate) data: *const (),
}

/// Makes its calls until one gives something other than 0, and gives the last result.
pub(crate) struct Sequence<T> {
    function: Function<T>,
    _module: OwnedModule,
}

impl<T> Sequence<T> {
    pub(crate) fn compile<'a>(calls: impl ExactSizeIterator<Item = &'a Call<T>>) -> Result<Self, Unsupported>
    where
        T: 'a,
    {
        let mut module = OwnedModule::native("none", calls.len())?;
        let (mut context, mut scratch) = (module.0.make_context(), FunctionBuilderContext::new());
        context.func.signature.params = vec![AbiParam::new(I64); 2];
        context.func.signature.returns = vec![AbiParam::new(I32)];
        let signature = context.func.signature.clone();
        let id = module.0.declare_anonymous_function(&signature)?;

        let mut b = FunctionBuilder::new(&mut context.func, &mut scratch);
        let (entry, end, signature) = (b.create_block(), b.create_block(), b.import_signature(signature));
        b.append_block_params_for_function_params(entry);
        b.switch_to_block(entry);
        let (on, result) = (b.block_params(entry)[1], b.append_block_param(end, I32));
        for call in calls {
            let [function, data] =
                [call.function as usize, call.data as usize].map(|it| b.ins().iconst(I64, it as i64));
            let (made, next) = (b.ins().call_indirect(signature, function, &[data, on]), b.create_block());
            let status = b.inst_results(made)[0];
            b.ins().brif(status, end, &[status.into()], next, &[]);
            b.switch_to_block(next);
        }
        let done = b.ins().iconst(I32, 0);
        b.ins().return_(&[done]);
        b.set_cold_block(end);
        b.switch_to_block(end);
        b.ins().return_(&[result]);
        b.seal_all_blocks();
        b.finalize(module.0.target_config());

        module.0.define_function(id, &mut context)?;
        module.0.finalize_definitions()?;
        // SAFETY: the function was given exactly this signature.
        let function = unsafe { std::mem::transmute::<*const u8, Function<T>>(module.0.get_finalized_function(id)) };
        Ok(Self { function, _module: module })
    }

    /// It is safe to make while this lives, if all of its calls are.
    pub(crate) fn call(&self) -> Call<T> {
        Call { function: self.function, data: std::ptr::null() }
    }
}
