//! The functions that fxv calls.

use syntax::{TextEdit, TextSize};
use vm::fx::Entry;

use super::Context;
use crate::diagnostics::Sink;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, FunctionId};
use crate::languages::fx::role::EntryPoint;
use crate::text::{count, line_at, line_end};

pub(super) fn check(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    let name_range = |entry| Some(module.index[module.global(EntryPoint::of(entry).name)?].definition?.name);
    for entry_point in module.role.entry_points() {
        let Some((symbol, name)) = module.global(entry_point.name).zip(name_range(entry_point.entry)) else { continue };
        match module[symbol] {
            Def::Function(function) if module.entry(entry_point.entry).is_some() => {
                parameters(cx, entry_point, function, sink);
            }
            Def::Function(_) => {
                let reason = match entry_point.entry {
                    Entry::Update => "`bitupdate` takes its place",
                    _ => "there is no `bitupdate` below it",
                };
                sink.report(&codes::UNUSED_UPDATE, name, format!("fxv never calls `{}`: {reason}", entry_point.name));
            }
            Def::Broken => {}
            _ if entry_point.entry == Entry::Update && name_range(Entry::BitUpdate).is_some() => {}
            _ if entry_point.entry == Entry::ByteUpdate && name_range(Entry::BitUpdate).is_none() => {}
            _ => {
                _ = sink.report(
                    &codes::BAD_ENTRY_POINT,
                    name,
                    format!("fxv calls `{}`, so it must be a function", entry_point.name),
                )
            }
        }
    }
    if module.role == crate::languages::fx::Role::Model
        && let Some(bit) = name_range(Entry::BitUpdate)
        && name_range(Entry::ByteUpdate).is_none_or(|byte| byte.start() > bit.start())
    {
        sink.report(&codes::BAD_ENTRY_POINT, bit, "`bitupdate` needs a `byteupdate` above it");
    }
    // A syntax error may have swallowed one.
    if cx.parse.errors().is_empty() {
        module.missing_entry_points().for_each(|it| missing(cx, it, sink));
    }
}

fn parameters(cx: &Context, entry_point: &EntryPoint, function: FunctionId, sink: &mut Sink) {
    let function = &cx.module[function];
    let (has, gets) = (function.parameters, entry_point.parameters.len());
    let facts = format!("`{}` has {}, but fxv passes {gets}", entry_point.name, count(has, "parameter"));
    if has > gets {
        sink.report(
            &codes::BAD_ENTRY_POINT,
            function.name_range,
            format!("{facts}; write `{}`", entry_point.signature()),
        );
    } else if 0 < has && has < gets && !function.is_broken {
        let (first, taken) = (cx.module.name(function.locals[0]), entry_point.parameters[gets - has].0);
        let message = format!("{facts} and fills them from the last, so `{first}` gets `{taken}`");
        sink.report(&codes::ARGUMENT_COUNT, function.name_range, message);
    }
}

fn missing(cx: &Context, entry_point: &EntryPoint, sink: &mut Sink) {
    let (text, signature) = (cx.source.text(), entry_point.signature());
    let range = line_at(text, 0.into());
    let definition = format!("\n{signature} {{\n    return 0;\n}}\n").replace('\n', line_end(text));
    sink.report(&codes::BAD_ENTRY_POINT, range, format!("{} must define `{signature}`", cx.module.role.noun()))
        .offer(format!("Add `{}`", entry_point.name), [TextEdit::insert(TextSize::of(text), definition)]);
}
