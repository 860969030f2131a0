//! Checks on chains, calls, functions and objects.

use rustc_hash::FxHashMap;
use syntax::standard_fx::SyntaxToken;
use syntax::standard_fx::ast::{Arguments, Chain, Expr, Function, Link, Named, Object};
use syntax::standard_fx::words::{spaced, squeeze};
use syntax::{AstNode, TextEdit, TextRange};

use super::Checker;
use crate::diagnostics::codes;
use crate::languages::standard_fx::codes::{LEFT_TO_RIGHT, UNDEFINED_OPERATOR};
use crate::languages::standard_fx::grouping::surprises;
use crate::languages::standard_fx::walk::Locals;
use crate::text::count;

/// Other languages' operators, and their spelling here.
const HABITS: [(&str, &str); 6] = [("==", "="), ("<>", "/="), ("&&", "&"), ("||", "|"), ("**", "^"), ("=<", "<=")];
const MAX_QUOTE_LENGTH: u32 = 60;

impl Checker<'_> {
    pub(super) fn chain(&mut self, chain: &Chain) {
        chain.links().for_each(|link| self.operator(&link));
        let surprises = surprises(chain);
        let Some((operator, left)) = surprises.first() else { return };
        let name = squeeze(operator.text());
        let message = match left.len() <= MAX_QUOTE_LENGTH.into() {
            true => {
                format!("operators have no priority, so `{name}` applies to all of `{}`", spaced(&self.text[*left]))
            }
            false => format!("operators have no priority, so `{name}` applies to all that is before it"),
        };
        let openers = TextEdit::insert(left.start(), "(".repeat(surprises.len()));
        let closers = surprises.iter().map(|(_, left)| TextEdit::insert(left.end(), ")"));
        self.report(&LEFT_TO_RIGHT, operator.text_range(), message)
            .offer("Write out the grouping", [openers].into_iter().chain(closers));
    }

    fn operator(&mut self, link: &Link) {
        let (scope, range, name) = (self.scope, link.operator.text_range(), squeeze(link.operator.text()));
        if scope.has_operator(&name, if link.is_prefix { 1 } else { 2 }) {
            return;
        }
        let form = if link.is_prefix { "prefix operator" } else { "operator" };
        let warning = self.report(&UNDEFINED_OPERATOR, range, format!("nothing defines the {form} `{name}`"));
        let before_sign = name.strip_suffix('-').filter(|it| scope.has_operator(it, 2));
        match (before_sign, &link.operand) {
            _ if link.is_prefix => {}
            (Some(binary), Some(operand)) => {
                warning.message += &format!("; a sign after `{binary}` needs parentheses");
                let opening =
                    TextEdit::replace(TextRange::new(range.start(), operand.range().start()), format!("{binary} (-"));
                warning.offer("Put the sign in parentheses", [opening, TextEdit::insert(operand.range().end(), ")")]);
            }
            _ => _ = warning.suggest(HABITS.iter().find(|&&(habit, _)| habit == name).map(|&(_, meant)| meant)),
        }
    }

    pub(super) fn call(&mut self, call: &Arguments, locals: &Locals) -> Option<()> {
        let callee = call.callee()?.name()?;
        let name = squeeze(callee.text());
        let global = self.scope.global(&name).filter(|_| locals.parameter(&name).is_none())?;
        let (taken, given) = (global.parameters()?.len(), call.values().count());
        if given != taken && !global.built_in().is_some_and(|it| it.is_variadic()) {
            let message = format!("`{}` takes {}, but gets {given}", spaced(callee.text()), count(taken, "argument"));
            self.report(&codes::ARGUMENT_COUNT, callee.text_range(), message);
        }
        Some(())
    }

    pub(super) fn function(&mut self, function: &Function) {
        self.repeats("parameter", function.parameters());
        let clauses = function.clauses();
        let always_holds =
            |guard: Expr| matches!(&guard, Expr::Literal(_)) && squeeze(&self.text[guard.range()]) == "_true";
        let Some(default) = clauses.iter().position(|clause| clause.guard().is_some_and(always_holds)) else { return };
        if let Some(rest) = clauses[default + 1..].iter().map(AstNode::range).reduce(TextRange::cover) {
            self.report(&codes::UNREACHABLE_CODE, rest, "this is never reached, as an earlier guard is `_true`")
                .relate(clauses[default].range(), "this clause always matches");
        }
    }

    pub(super) fn object(&mut self, object: &Object) {
        self.repeats("member", object.fields().filter_map(|field| field.name()));
    }

    fn repeats(&mut self, noun: &str, names: impl IntoIterator<Item = SyntaxToken>) {
        let mut seen = FxHashMap::default();
        for name in names {
            let first = *seen.entry(squeeze(name.text())).or_insert(name.text_range());
            if first != name.text_range() {
                let message = format!("the {noun} `{}` is there twice", spaced(name.text()));
                self.report(&codes::DUPLICATE_NAME, name.text_range(), message).relate(first, "the first one");
            }
        }
    }
}
