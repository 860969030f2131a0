//! What reads one way in C, and another here.

use syntax::TextEdit;
use syntax::easylogic::ast::{Case, Continuation, ExprId, ExprKind, Stmt, StmtKind};
use syntax::easylogic::{Name, Span, SyntaxKind};

use super::Linter;
use crate::diagnostics::Diagnostic;
use crate::languages::easylogic::codes::{
    BITS_BEFORE_COMPARISON, BITS_BETWEEN_COMPARISONS, BREAK_IN_CASE, CONTINUED_LINE,
};
use crate::languages::easylogic::format::indentation_at;

fn parentheses(span: Span) -> [TextEdit; 2] {
    [TextEdit::insert(span.range.start(), "("), TextEdit::insert(span.range.end(), ")")]
}

impl Linter<'_> {
    /// The operands of a `&`, `|` or `^` that the author has written without parentheses.
    fn bit_operands(&self, expr: ExprId) -> Option<[ExprId; 2]> {
        let ExprKind::Binary(operator @ (SyntaxKind::Amp | SyntaxKind::Pipe | SyntaxKind::Caret), [left, right]) =
            self.unit[expr].kind
        else {
            return None;
        };
        self.operator_between(left, right, operator).map(|_| [left, right])
    }

    pub(super) fn bit_operators(&mut self, comparison: ExprId, operands: &[ExprId]) {
        // `a == 1 | b == 2` is `(a == (1 | b)) == 2`.
        let inner = match &self.unit[operands[0]].kind {
            ExprKind::Binary(operator, inner) if operator.is_comparison() => &inner[1..],
            ExprKind::Chain(_, inner) => &inner[inner.len() - 1..],
            _ => &[],
        };
        let in_the_middle = inner.iter().chain(&operands[1..operands.len() - 1]).copied();
        // `ready & count > 3` is `(ready & count) > 3`.
        let is_truth = |expr: ExprId| self.model[expr].tag == Some(Name::BOOL);
        let ends = [(operands[0], 0), (operands[operands.len() - 1], 1)].into_iter();
        let beside_truth = ends.filter(|&(end, side)| {
            self.bit_operands(end).is_some_and(|it| is_truth(it[side]) && !is_truth(it[1 - side]))
        });
        let suspect =
            in_the_middle.chain(beside_truth.map(|(end, _)| end)).find_map(|it| Some((it, self.bit_operands(it)?)));

        if let Some((bits, [left, right])) = suspect {
            let (whole, message) = (
                self.span(comparison),
                format!("`{}` is worked out before the comparison, unlike in C", self.text(bits)),
            );
            let sides =
                [whole.range.start(), self.span(left).range.end(), self.span(right).range.start(), whole.range.end()];
            let edits = sides.into_iter().zip(["(", ")", "(", ")"]).map(|(at, text)| TextEdit::insert(at, text));
            // The inner comparison has just been looked at alone.
            let is_superseded = |(span, earlier): &mut (Span, Diagnostic)| {
                earlier.code == &BITS_BEFORE_COMPARISON && whole.contains(*span)
            };
            while self.reports.entries.pop_if(is_superseded).is_some() {}
            self.reports.report(&BITS_BETWEEN_COMPARISONS, whole, message).offer("Compare first, as C does", edits);
            return;
        }
        for &bits in Vec::from_iter(operands.iter().filter(|&&it| self.bit_operands(it).is_some())) {
            let (span, message) =
                (self.span(bits), format!("`{}` is worked out before the comparison, unlike in C", self.text(bits)));
            self.reports.report(&BITS_BEFORE_COMPARISON, span, message).offer("Add parentheses", parentheses(span));
        }
    }

    /// One `break` among the cases is probably meant. One at the end of each is a habit.
    pub(super) fn breaks_in_cases(&mut self, cases: &[Case]) {
        fn last_of(case: &Case) -> &Stmt {
            if let StmtKind::Block(list) = &case.body.kind { list.last().unwrap_or(&case.body) } else { &case.body }
        }
        let leaves = |case: &Case| matches!(last_of(case).kind, StmtKind::Break | StmtKind::Return(_));
        let breaks =
            Vec::from_iter(cases.iter().map(last_of).filter(|it| it.kind == StmtKind::Break).map(|it| it.span));
        if breaks.len() > 1 && cases.iter().all(|case| case.labels.is_empty() || leaves(case)) {
            let message = "this leaves the loop, and not just the `switch`; a case ends by itself";
            breaks.into_iter().for_each(|span| _ = self.reports.report(&BREAK_IN_CASE, span, message));
        }
    }

    pub(super) fn continued_lines(&mut self) {
        for &Continuation { statement, last_above, first_below } in &self.unit.continuations {
            let text = self.origins.of(first_below).text(self.db);
            let indentation = |span: Span| indentation_at(text, span.range.start());
            let is_in_one_file = [statement, last_above].iter().all(|it| it.file == first_below.file);
            if is_in_one_file && indentation(first_below) <= indentation(statement) {
                let message = "this line continues the one above, which has no `;`";
                let fix = [TextEdit::insert(last_above.range.end(), ";")];
                self.reports.report(&CONTINUED_LINE, first_below, message).offer("End the line above with `;`", fix);
            }
        }
    }
}
