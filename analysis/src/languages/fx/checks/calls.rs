//! Calls of the built-in functions.

use vm::fx::{Builtin, Entry, MAX_PRINTED_VALUES};

use super::Context;
use crate::diagnostics::Sink;
use crate::languages::fx::flow::Reach;
use crate::languages::fx::hir::{Def, ExprId, ExprKind};
use crate::languages::fx::{Role, builtins, codes};
use crate::text::count;

pub(super) fn check(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    let main = module.entry(Entry::Main);
    let runs_in_main = module.reachable_from(main);
    for (id, expr) in module.all_exprs() {
        let ExprKind::Call(symbol, ref args) = expr.kind else { continue };
        let Def::Native(builtin) = module[symbol] else { continue };
        let (name, function) = (module.name(symbol), module.function_of(id));
        let is_in_main = runs_in_main[function.0 as usize];
        let is_live = cx.flow.reach_in_function(id) != Reach::Never;
        let wanted = builtins::FUNCTIONS.iter().find(|it| it.name == name).map_or(0, |it| it.parameters.len());
        let problem = match builtin {
            Builtin::Printf => {
                format(cx, id, args, sink);
                continue;
            }
            _ if !module.role.allows(builtin) => {
                let home = if Role::Model.allows(builtin) { "a model" } else { "an encoder or a decoder" };
                format!("`{name}` works only in {home}, and this is {}", module.role.noun())
            }
            _ if args.len() != wanted && !cx.has_syntax_error(expr.range) => {
                format!("`{name}` takes {wanted} arguments, but has {}", args.len())
            }
            Builtin::Vmi if cx.flow.reach(id) > if is_in_main { Reach::Guarded } else { Reach::Never } => {
                "`vmi` works only while `main` runs, but this is reached afterwards".into()
            }
            // Where a helper of `main` gets this far, running `main` shows it.
            Builtin::Vmx | Builtin::Read | Builtin::Write if Some(function) == main && is_live => {
                format!("`{name}` does not work while `main` runs")
            }
            Builtin::Read
                if module.role == Role::Decoder
                    && is_live
                    && args.get(1).is_some_and(|&it| module[it].constant == Some(-1)) =>
            {
                "in a decoder, a count of -1 seeks to a stray offset".into()
            }
            _ => continue,
        };
        sink.report(&codes::BAD_CALL, expr.range, problem);
    }
}

fn format(cx: &Context, call: ExprId, args: &[ExprId], sink: &mut Sink) {
    let module = cx.module;
    if cx.has_syntax_error(module[call].range) {
        return;
    }
    let Some((&format, values)) = args.split_first() else {
        sink.report(&codes::BAD_FORMAT, module[call].range, "`printf` needs a format");
        return;
    };
    let ExprKind::String(bytes) = &module[module.unparenthesized(format)].kind else { return };
    let problem = match vm::printf::values_taken(bytes) {
        Err(problem) => problem,
        Ok(taken) if taken > MAX_PRINTED_VALUES => {
            format!("this format takes {taken} values, but fxv passes on only {MAX_PRINTED_VALUES}")
        }
        Ok(taken) if taken > values.len() => {
            format!("this format takes {}, but gets {}", count(taken, "value"), values.len())
        }
        Ok(taken) if taken < values.len() => {
            let message = format!("this format takes {}, but gets {}", count(taken, "value"), values.len());
            sink.report(&codes::ARGUMENT_COUNT, module[format].range, message);
            return;
        }
        Ok(_) => return,
    };
    sink.report(&codes::BAD_FORMAT, module[format].range, problem);
}
