//! Enums that give the name of a kind of component another number.

use vm::fx::Builtin;
use vm::fx::spec::Kind;

use crate::diagnostics::Sink;
use crate::languages::fx::checks::Context;
use crate::languages::fx::codes;
use crate::languages::fx::hir::Def;

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    for (symbol, declared) in module.index.iter() {
        let (&Def::Constant { value, literal }, Some(definition)) = (&module[symbol], declared.definition) else {
            continue;
        };
        let Some(kind) = Kind::ALL.iter().find(|kind| kind.name() == declared.name && kind.number() != value) else {
            continue;
        };
        // The name may be meant for something else altogether.
        let creations = module.exprs.iter().filter_map(|expr| module.builtin_call(expr, Builtin::Vmi)?.first());
        let Some(&used) = creations.into_iter().find(|&&first| module.named(first) == Some(symbol)) else { continue };
        let taken_for = Kind::from_number(value).map_or("no kind at all", Kind::name);
        let message = format!("fxv numbers {} {}, and takes {value} for {taken_for}", kind.name(), kind.number());
        let problem = sink.report(&codes::RENUMBERED_KIND, definition.whole, message);
        problem.relate(module[used].range, "it is used as a kind here");
        // A following member without a value of its own would be renumbered too.
        let is_last = cx.source.text()[definition.whole.end().into()..].trim_start().starts_with('}');
        if let Some(literal) = literal.filter(|_| is_last) {
            problem.offer(
                format!("Write {}", kind.number()),
                [syntax::TextEdit::replace(literal, kind.number().to_string())],
            );
        }
    }
}
