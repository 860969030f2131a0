//! Warns of expressions that do not mean what a reader would think.

use syntax::TextEdit;
use syntax::fxscript::SyntaxKind;
use vm::fxscript::Operator::{self, *};

use super::expressions::binary_operator;
use super::operations::{Form, Term, Type};
use super::{Loader, Span};
use crate::diagnostics::Code;
use crate::languages::fxscript::codes;

/// What is odd or not, depending on the rest of its statement.
#[derive(Default)]
pub(super) struct Suspects {
    stars_on_names: Vec<Span>,
    /// The position of an operator outside any brackets that looks as if it began the next argument.
    pub(super) lopsided: Option<usize>,
}

impl Suspects {
    /// `*p` is as it seems where it gives an address.
    pub(super) fn clear_star(&mut self, form: Form) {
        if let Form::StarOnName(span) = form {
            self.stars_on_names.retain(|&it| it != span);
        }
    }
}

fn rank_in_c(operator: Operator) -> u8 {
    match operator {
        Multiply | Divide | Remainder => 8,
        Add | Subtract => 7,
        ShiftLeft | ShiftRight => 6,
        Less | Greater | LessOrEqual | GreaterOrEqual => 5,
        Equal | NotEqual => 4,
        And => 3,
        Xor => 2,
        Or => 1,
    }
}

fn compares(operator: Operator) -> bool {
    matches!(rank_in_c(operator), 4 | 5)
}

/// Whether `a first b second c` is the same however it is grouped.
fn associates(first: Operator, second: Operator) -> bool {
    matches!((first, second), (Add, Add | Subtract) | (Multiply, Multiply) | (And, And) | (Or, Or) | (Xor, Xor))
}

impl Loader<'_> {
    /// The expression that has just been read starts at `start`, and has its operator at `at`.
    pub(super) fn check_binary(&mut self, operator: Operator, operands: [&Term; 2], start: usize, at: usize) -> Form {
        let [token, next] = [at, at + 1].map(|at| self.stream.tokens[at]);
        if operator == And && next.kind == SyntaxKind::Amp && !next.follows_space {
            let span = self.stream.span_of(&[token, next]);
            self.report(
                &codes::DOUBLE_AMPERSAND,
                span,
                "there is no `&&`: this is a bitwise `&`, and then a prefix `&`",
            );
        } else if token.follows_space
            && !next.follows_space
            && (token.kind.is_prefix_operator() || operator == Remainder)
        {
            self.suspects.lopsided = Some(at);
        }
        self.check_split(start.wrapping_sub(1), start, at, |_| false);
        self.check_split(self.stream.position, self.stream.position - 1, at, |next| associates(operator, next));

        let mut has_bare_bit_operand = false;
        for operand in operands {
            let Form::Binary { operator: inner, has_bare_bit_operand: is_chained } = operand.form else { continue };
            has_bare_bit_operand |= matches!(inner, And | Or | Xor);
            // `a & 1 == 0` groups as people mean it to. `a == 1 & b == 2` does not.
            if compares(operator) && compares(inner) && is_chained {
                let message = "the bit operator is worked out before both comparisons; put each in parentheses";
                self.report(&codes::OPERATOR_ORDER, self.stream.span_from(start), message);
            } else if !compares(operator) && rank_in_c(inner) < rank_in_c(operator) {
                let message = format!("this is worked out before the `{}`, which it would not be in C", token.text);
                self.offer_parentheses(&codes::OPERATOR_ORDER, operand.span, message);
            }
        }
        Form::Binary { operator, has_bare_bit_operand }
    }

    /// Whether the operator at `at` has taken the token at `edge` away from the operator at `beyond`,
    /// though the two were one argument of a macro.
    fn check_split(&mut self, beyond: usize, edge: usize, at: usize, is_harmless: impl Fn(Operator) -> bool) {
        let tokens = &self.stream.tokens;
        let slot = tokens[edge].slot;
        let other = tokens.get(beyond).filter(|it| it.slot == slot && tokens[at].slot != slot);
        if other.and_then(|it| binary_operator(it.kind)).is_some_and(|(other, _)| !is_harmless(other)) {
            let first = edge - tokens[..edge].iter().rev().take_while(|it| it.slot == slot).count();
            let length = tokens[first..].iter().take_while(|it| it.slot == slot).count();
            let message = format!("the macro's `{}` takes only a part of this argument", tokens[at].text);
            self.offer_parentheses(&codes::SPLIT_ARGUMENT, self.stream.span_of(&tokens[first..][..length]), message);
        }
    }

    fn offer_parentheses(&mut self, code: &'static Code, span: Span, message: String) {
        let range = span.location.range;
        let edits = [TextEdit::insert(range.start(), "("), TextEdit::insert(range.end(), ")")];
        self.report(code, span, message).offer("Put it in parentheses", edits);
    }

    pub(super) fn check_prefix(&mut self, operator: SyntaxKind, operand: &Term, start: usize) {
        let span = self.stream.span_from(start);
        self.check_split(self.stream.position, self.stream.position - 1, start, |next| {
            operator == SyntaxKind::Minus && matches!(next, Multiply | Divide)
        });
        match (operator, operand.form) {
            (SyntaxKind::Star, Form::Name(_)) => self.suspects.stars_on_names.push(span),
            (SyntaxKind::Star, form) => self.suspects.clear_star(form),
            (SyntaxKind::Bang, _) if !matches!(operand.ty, Type::Text(_)) => {
                let fixed = self.after('!', span).map(|operand| format!("({operand} == 0)"));
                self.warn(&codes::NOT_IS_ALWAYS_ONE, span, "`!` gives 1 for every number; compare with 0", fixed);
            }
            (SyntaxKind::Amp, Form::Element(_)) => {
                let parts = self.after('&', span).and_then(|element| element.strip_suffix(']')?.split_once('['));
                let fixed = parts.map(|(array, index)| match index.chars().all(char::is_alphanumeric) {
                    true => format!("(&{array} + {index})"),
                    false => format!("(&{array} + ({index}))"),
                });
                self.warn(&codes::ADDRESS_OF_ELEMENT, span, "this is the element's value, not its address", fixed);
            }
            _ => {}
        }
    }

    /// Reports what was noted within a statement, once the statement has ended.
    pub(super) fn report_suspects(&mut self) {
        for span in std::mem::take(&mut self.suspects).stars_on_names {
            let fixed = self.after('*', span).map(|name| format!("*({name} + 0)"));
            self.warn(
                &codes::STAR_ON_NAME,
                span,
                "`*` on a bare name gives that name's value, and follows no pointer",
                fixed,
            );
        }
    }

    /// The operand's text, unless the operator has come from a macro's argument or the host.
    fn after(&self, operator: char, span: Span) -> Option<&str> {
        self.text_of(span).strip_prefix(operator).map(str::trim_start)
    }

    fn warn(&mut self, code: &'static Code, span: Span, message: &str, fixed: Option<String>) {
        let warning = self.report(code, span, message);
        if let Some(text) = fixed {
            warning.offer_text(&text);
        }
    }
}
