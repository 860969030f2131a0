//! The sizes that fxv's own tables allow.

use rustc_hash::FxHashSet;
use syntax::fx::SyntaxKind;
use vm::Size;
use vm::fx::spec::Kind;

use super::Context;
use crate::diagnostics::Sink;
use crate::languages::fx::hir::Def;
use crate::languages::fx::role::ENTRY_POINTS;
use crate::languages::fx::{Role, builtins, codes};
use crate::text::{Source, line_at};

/// fxv refuses a shorter detector or transform.
const MIN_FILE_BYTES: usize = 97;
/// What fxv's symbol table holds besides the built-in names.
const MAX_NAMES: usize = 966;
/// About the room that fxv has for arrays with items.
const MAX_FILLED_BYTES: u64 = 2 << 20;
const MAX_ARRAY_BYTES: u64 = i32::MAX as u64;

pub(in crate::languages::fx) fn is_too_short(role: Role, source: &Source, text: &str) -> bool {
    role != Role::Model && text.chars().nth(MIN_FILE_BYTES).is_none() && source.encode(text).len() < MIN_FILE_BYTES
}

pub(super) fn check(cx: &Context, sink: &mut Sink) {
    let (role, text) = (cx.module.role, cx.source.text());
    if is_too_short(role, cx.source, text) {
        let message =
            format!("fxv refuses {} of fewer than {MIN_FILE_BYTES} bytes; pad it with a comment", role.noun());
        sink.report(&codes::FILE_TOO_SHORT, line_at(text, 0.into()), message);
    }
    names(cx, sink);
    arrays(cx, sink);
}

fn names(cx: &Context, sink: &mut Sink) {
    // Only an enum's tag is a name without a symbol, so a small module need not be counted.
    if cx.module.defs.len() < MAX_NAMES / 2 {
        return;
    }
    let mut seen: FxHashSet<&str> = builtins::FUNCTIONS.iter().map(|it| it.name).collect();
    seen.extend(builtins::CONSTANTS.iter().map(|&(name, ..)| name));
    seen.extend(Kind::ALL.iter().map(|kind| kind.name()));
    seen.extend(ENTRY_POINTS.iter().map(|it| it.name));
    let names = cx.parse.tokens().filter(|&(kind, _)| kind == SyntaxKind::Ident);
    if let Some((_, range)) = names.filter(|&(_, range)| seen.insert(cx.text(range))).nth(MAX_NAMES) {
        let message =
            format!("fxv has room for {MAX_NAMES} distinct names, and this is one more; reuse names for locals");
        sink.report(&codes::TOO_BIG_FOR_FXV, range, message);
    }
}

fn arrays(cx: &Context, sink: &mut Sink) {
    let (mut filled, mut all) = (0, 0);
    for (id, symbol) in cx.module.index.iter() {
        let (Def::Array(array), Some(definition)) = (&cx.module[id], symbol.definition) else { continue };
        all += array.bytes();
        filled += if array.items.is_empty() { 0 } else { array.bytes() };
        let message = if filled > MAX_FILLED_BYTES {
            let sizes = format!("{}, and fxv has room for {}", Size(filled), Size(MAX_FILLED_BYTES));
            format!("the arrays with items now take {sizes}; write `= {{}}` and fill it in `main`")
        } else if all > MAX_ARRAY_BYTES {
            format!("the arrays now take {}, more than a 32-bit program can allocate", Size(all))
        } else {
            continue;
        };
        sink.report(&codes::TOO_BIG_FOR_FXV, definition.name, message);
        return;
    }
}
