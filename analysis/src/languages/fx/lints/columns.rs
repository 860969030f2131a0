//! fxv does not clear the cells of a `column`, so an archive that depends on them cannot be extracted.

use syntax::TextEdit;
use vm::fx::Entry;
use vm::ir::Operator;

use crate::diagnostics::Sink;
use crate::index::SymbolId;
use crate::languages::fx::checks::Context;
use crate::languages::fx::hir::{self, Def, ExprId, ExprKind, Function, Module, Ty};
use crate::languages::fx::{codes, line_edits};

const ROWS: usize = 4;
const ROW_CELLS: usize = 2048;
/// The bits of a column's value that hold the byte above.
const ABOVE: u32 = 0x00ff_0000;

#[derive(Clone, Copy)]
struct Column {
    symbol: SymbolId,
    /// How many cells of each row can be read.
    width: usize,
    newline: u8,
}

pub(super) fn lint(cx: &Context, sink: &mut Sink) {
    let module = cx.module;
    for (symbol, declared) in module.index.iter() {
        let (&Def::Context(hir::Context::Column { limit, newline, .. }), Some(definition)) =
            (&module[symbol], declared.definition)
        else {
            continue;
        };
        let column = Column { symbol, width: (limit.max(1) as usize).min(ROW_CELLS), newline };
        if let Some(read) = first_read_of_above(module, symbol).filter(|_| has_stray_cells(cx, column)) {
            let message = format!(
                "fxv does not clear the cells of `{}`, so it silently writes archives that it cannot extract; \
                 fill them in `main`",
                declared.name
            );
            let problem = sink.report(&codes::FXV_COLUMN_MEMORY, definition.whole, message);
            problem.relate(module[read].range, "this reads the byte above");
            if let Some(main) = module.entry(Entry::Main) {
                problem.offer(format!("Fill `{}` in `main`", declared.name), fill(cx, &module[main], column));
            }
        }
    }
}

fn first_read_of_above(module: &Module, column: SymbolId) -> Option<ExprId> {
    let mut reads = module.all_exprs().filter(|(id, expr)| {
        matches!(expr.kind, ExprKind::Name(it) | ExprKind::Feed(it, _) if it == column) && module.is_value_used(*id)
    });
    reads.find(|&(id, _)| bits_used(module, id) & ABOVE != 0).map(|(id, _)| id)
}

/// The bits of a value that get past the shifts, masks and narrow stores around it.
fn bits_used(module: &Module, id: ExprId) -> u32 {
    let Some(parent) = module[id].parent else { return u32::MAX };
    match module[parent].kind {
        ExprKind::Paren(_) | ExprKind::Cast(_) => bits_used(module, parent),
        ExprKind::Binary(Operator::ShiftRight, [left, right], _) if left == id => {
            module[right].constant.map_or(u32::MAX, |count| bits_used(module, parent).wrapping_shl(count as u32))
        }
        _ => module.kept_bits(id),
    }
}

/// Whether `main` surely leaves a cell that can be read unwritten.
fn has_stray_cells(cx: &Context, column: Column) -> bool {
    let (mut is_written, mut row, mut length) = (vec![[false; ROW_CELLS]; ROWS], 0, 0);
    for feed in &cx.drives.initial_feeds {
        let Some((context, value)) = *feed else { return false };
        if context == column.symbol {
            is_written[row][length] = true;
            length = (length + 1) % ROW_CELLS;
            if value as u8 == column.newline {
                (row, length) = ((row + 1) % ROWS, 0);
                is_written[row][0] = true;
            }
        }
    }
    is_written.iter().any(|row| row[..column.width].contains(&false))
}

/// Writes four full rows, before anything else in `main`.
fn fill(cx: &Context, main: &Function, column: Column) -> Vec<TextEdit> {
    let module = cx.module;
    let is_int = |&local: &SymbolId| matches!(module[local], Def::Local { ty: Ty::INT, .. });
    // A local holds nothing yet at the start of its function, so the usual counter can be borrowed.
    let borrowed = main.locals[main.parameters..].iter().any(|local| is_int(local) && module.name(*local) == "i");
    let is_taken = |name: &String| {
        let mut symbols = module.index.iter().map(|(_, symbol)| symbol);
        symbols.any(|symbol| symbol.name == *name && symbol.container.is_none_or(|it| it == main.symbol))
    };
    let names = std::iter::once("i".to_owned()).chain((1..).map(|number| format!("cell{number}")));
    let i = names.into_iter().find(|name| borrowed || !is_taken(name)).unwrap_or_default();
    let (name, row, newline) = (module.name(column.symbol), column.width + 1, column.newline);
    let filler = u8::from(newline == 0);
    let statement =
        format!("for ({i} = 1; {i} <= {ROWS} * {row}; {i}++) {name} = {name} + ({i} % {row} ? {filler} : {newline});");
    let lines = if borrowed { vec![statement] } else { vec![format!("int {i};"), statement] };
    line_edits::insert_below_locals(cx, main, &lines).into_iter().collect()
}
