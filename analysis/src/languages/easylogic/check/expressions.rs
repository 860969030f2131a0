//! Expressions on numbers.

use syntax::easylogic::ast::{ExprId, ExprKind, Ident};
use syntax::easylogic::{Name, SyntaxKind};

use super::Checker;
use crate::Access;
use crate::languages::easylogic::codes::{ARRAY_MISMATCH, NOT_CONSTANT, READ_ONLY, TAG_MISMATCH, UNSUPPORTED_PAWN};
use crate::languages::easylogic::model::{DefKind, Facts, Ty};
use crate::languages::easylogic::operators::Operation;

impl Facts {
    pub(super) fn number(constant: Option<i32>, tag: Option<Name>) -> Self {
        Self { ty: Ty::Cell, constant, tag, ..Self::default() }
    }
}

impl Checker<'_> {
    pub(super) fn expression(&mut self, id: ExprId) {
        self.accessed(id, Access::Read);
    }

    pub(super) fn accessed(&mut self, id: ExprId, access: Access) {
        let (mut facts, kind) = (self.infer(id, access), &self.unit[id].kind);
        facts.has_effects |= kind.operands().iter().any(|&operand| self.facts(operand).has_effects);
        // A mistake in an operand has been reported, so the whole is not blamed for being no constant.
        let has_bad_operand = || kind.operands().iter().any(|&it| matches!(self.facts(it).ty, Ty::Unknown));
        if matches!(kind, ExprKind::Prefix(..) | ExprKind::Binary(..) | ExprKind::Conditional(_)) && has_bad_operand() {
            facts.ty = Ty::Unknown;
        }
        self.record_facts(id, facts);
    }

    pub(super) fn record_facts(&mut self, id: ExprId, facts: Facts) {
        self.state.model.facts[id.0 as usize] = facts;
    }

    /// Checks an expression that must not be an array.
    pub(super) fn number(&mut self, id: ExprId) {
        self.expression(id);
        self.require_number(id);
    }

    pub(super) fn require_number(&mut self, id: ExprId) {
        self.prefer_number(id);
        if let Ty::Array(shape) = &self.facts(id).ty {
            let what = match self.unit[id].kind {
                ExprKind::String(_) => "a string",
                _ if shape.is_record() => "a record",
                _ => "an array",
            };
            self.report_expr(&ARRAY_MISMATCH, id, format!("a number is needed here, and this is {what}"));
            self.state.model.facts[id.0 as usize].ty = Ty::Unknown;
        }
    }

    /// Settles what a field of one cell is.
    pub(super) fn prefer_number(&mut self, id: ExprId) {
        if self.facts(id).ty.shape().is_some_and(|shape| shape.is_also_cell) {
            self.state.model.facts[id.0 as usize].ty = Ty::Cell;
            if let ExprKind::Paren(inner) | ExprKind::Cast(_, inner) = self.unit[id].kind {
                self.prefer_number(inner);
            }
        }
    }

    pub(super) fn constant(&mut self, id: ExprId) -> Option<i32> {
        self.number(id);
        let facts = self.facts(id);
        let (constant, is_known) = (facts.constant, matches!(facts.ty, Ty::Cell));
        if constant.is_none() && is_known {
            let variable = self.model().variable_of(id).map(|it| &self.unit[it.id]);
            let is_read_only = variable.is_some_and(|it| it.is_read_only && it.dimensions.is_empty());
            let advice = if is_read_only { "; `new const` makes a variable, and `const` alone a constant" } else { "" };
            self.report_expr(&NOT_CONSTANT, id, format!("this must be a constant{advice}"));
        }
        constant
    }

    fn infer(&mut self, id: ExprId, access: Access) -> Facts {
        let truth = Some(Name::BOOL);
        match self.unit[id].kind {
            ExprKind::Missing => Facts::default(),
            ExprKind::Number(value) => Facts::number(Some(value), None),
            ExprKind::String(_) | ExprKind::List { .. } => self.literal(id, None),
            ExprKind::Name(name) => self.named(name, access),
            ExprKind::Defined(name) => {
                let def = self.state.scopes.look_up(name);
                def.into_iter().for_each(|def| self.note_use(name, def, Access::Read));
                let is_later = def.is_none() && self.state.later_functions.contains(self.name(name));
                self.state.early_mentions.extend(is_later.then_some(name));
                Facts::number(Some((def.is_some() || is_later).into()), truth)
            }
            ExprKind::SizeOf(name, ref steps) => self.size_of(name, steps).unwrap_or_default(),
            ExprKind::Paren(inner) => {
                self.accessed(inner, access);
                self.facts(inner).clone()
            }
            ExprKind::Cast(tag, inner) => {
                self.accessed(inner, access);
                Facts { tag: Some(tag.name).filter(|&it| it != Name::UNDERSCORE), ..self.facts(inner).clone() }
            }
            ExprKind::Prefix(operator, operand) => {
                self.number(operand);
                let Facts { constant, tag, .. } = *self.facts(operand);
                match operator {
                    SyntaxKind::Bang => Facts::number(constant.map(|it| (it == 0).into()), truth),
                    SyntaxKind::Tilde => Facts::number(constant.map(|it| !it), tag),
                    _ => Facts::number(constant.map(i32::wrapping_neg), tag),
                }
            }
            ExprKind::Step { target, .. } => {
                self.target(target);
                self.require_number(target);
                Facts { has_effects: true, ..Facts::number(None, self.facts(target).tag) }
            }
            ExprKind::Binary(operator, operands) => self.binary(id, operator, operands),
            ExprKind::Chain(ref operators, ref operands) => {
                operands.iter().for_each(|&operand| self.number(operand));
                let value = |at: usize| self.facts(operands[at]).constant;
                let link = |at: usize| Operation::of(operators[at]).apply(value(at)?, value(at + 1)?);
                Facts::number((0..operators.len()).try_fold(1, |all, at| Some(all & link(at)?)), truth)
            }
            ExprKind::Assign(operator, [target, value]) => {
                Facts { has_effects: true, ..self.assignment(operator, target, value) }
            }
            ExprKind::Conditional(parts) => self.conditional(parts),
            ExprKind::Comma(ref list) => {
                list.iter().for_each(|&expr| self.expression(expr));
                self.prefer_number(list[list.len() - 1]);
                let last = self.facts(list[list.len() - 1]);
                Facts { ty: last.ty.clone(), tag: last.tag, ..Facts::default() }
            }
            ExprKind::Index { operands, is_byte } => self.index(operands, is_byte, access).unwrap_or_default(),
            ExprKind::Field(record, name) => self.field(record, name, access).unwrap_or_default(),
            ExprKind::Call { callee, ref arguments, ref names } => self.call(id, callee, arguments, names),
        }
    }

    fn named(&mut self, name: Ident, access: Access) -> Facts {
        let Some(def) = self.resolve(name, access) else { return Facts::default() };
        let facts = Facts { def: Some(def), tag: self.model()[def].tag, ..Facts::default() };
        match &self.model()[def].kind {
            DefKind::Constant(_, None) => facts,
            DefKind::Constant(_, constant) => Facts { ty: Ty::Cell, constant: *constant, ..facts },
            DefKind::Variable(variable) => Facts { ty: variable.ty.clone(), is_place: true, ..facts },
            _ => {
                let message = "a call without parentheses is a part of Pawn that fxlab does not support";
                let fix = [syntax::TextEdit::insert(name.site.range.end(), "()")];
                self.report(&UNSUPPORTED_PAWN, name.site, message).offer("Add `()`", fix);
                Facts::default()
            }
        }
    }

    fn binary(&mut self, id: ExprId, operator: SyntaxKind, operands: [ExprId; 2]) -> Facts {
        operands.into_iter().for_each(|operand| self.expression(operand));
        let operation = Operation::of(operator);
        if matches!(operator, SyntaxKind::EqEq | SyntaxKind::NotEq) && self.compares_arrays(id, operands) {
            return Facts::number(None, Some(Name::BOOL));
        }
        operands.into_iter().for_each(|operand| self.require_number(operand));
        let [left, right] = operands.map(|operand| self.facts(operand));
        let is_truth = operator.is_comparison() || matches!(operation, Operation::And | Operation::Or);
        let tag = if is_truth { Some(Name::BOOL) } else { left.tag.or(right.tag) };
        match left.constant.zip(right.constant).map(|(left, right)| operation.apply(left, right)) {
            Some(None) => {
                self.report_expr(&NOT_CONSTANT, id, "this divides by zero");
                Facts::default()
            }
            constant => Facts::number(constant.flatten(), tag),
        }
    }

    fn conditional(&mut self, [condition, then, otherwise]: [ExprId; 3]) -> Facts {
        self.number(condition);
        [then, otherwise].into_iter().for_each(|arm| self.expression(arm));
        if let Some(facts) = self.choice_of_arrays([then, otherwise]) {
            return facts;
        }
        [then, otherwise].into_iter().for_each(|arm| self.require_number(arm));
        let [condition, then, otherwise] = [condition, then, otherwise].map(|part| self.facts(part));
        let constant = condition.constant.and_then(|holds| if holds != 0 { then.constant } else { otherwise.constant });
        Facts::number(constant, then.tag.or(otherwise.tag))
    }

    /// Checks what is about to be changed.
    pub(super) fn target(&mut self, id: ExprId) {
        self.accessed(id, Access::Write);
        let facts = self.facts(id);
        let message = match facts.def.map(|def| (self.name(self.model()[def].name), &self.model()[def].kind)) {
            _ if matches!(facts.ty, Ty::Unknown) => return,
            Some((name, DefKind::Constant(..))) => format!("`{name}` is a constant, and cannot be changed"),
            _ if !facts.is_place => "only a variable, a cell or a field can be changed".to_owned(),
            Some((name, _)) if self.is_read_only(id) => format!("`{name}` is `const`, and cannot be changed"),
            _ => return,
        };
        self.report_expr(&READ_ONLY, id, message);
    }

    pub(super) fn is_read_only(&self, id: ExprId) -> bool {
        self.model().variable_of(id).is_some_and(|variable| self.unit[variable.id].is_read_only)
    }

    fn assignment(&mut self, operator: Option<SyntaxKind>, target: ExprId, value: ExprId) -> Facts {
        self.target(target);
        let shape = self.facts(target).ty.shape().cloned().filter(|_| operator.is_none());
        self.value_for(shape.as_deref(), value);
        if self.facts(value).ty.shape().is_none_or(|it| it.is_also_cell) {
            self.prefer_number(target);
        }
        match (&self.facts(target).ty, shape) {
            (Ty::Unknown, _) => return Facts::default(),
            (Ty::Array(_), Some(shape)) => {
                self.check_copy(&shape, value);
                return Facts { ty: Ty::Array(shape), ..Facts::default() };
            }
            _ => [target, value].into_iter().for_each(|operand| self.require_number(operand)),
        }
        self.check_tag(self.facts(target).tag.filter(|_| operator.is_none()), value);
        Facts::number(None, self.facts(target).tag)
    }

    pub(super) fn check_tag(&mut self, wanted: Option<Name>, value: ExprId) {
        let facts = self.facts(value);
        let Some(wanted) = wanted.filter(|&it| facts.tag != Some(it) && matches!(facts.ty, Ty::Cell)) else { return };
        // The tags of the device's functions are not known.
        let is_native = facts.def.and_then(|def| self.model()[def].function()).is_some_and(|it| it.native.is_some());
        let message = match wanted {
            _ if is_native || facts.constant == Some(0) => return,
            // A variable or a function without a tag may well hold only truths.
            Name::BOOL if facts.constant.map_or(facts.def.is_some(), |it| it == 1) => return,
            Name::BOOL => "this goes into a `bool:`, but may be neither `true` nor `false`".to_owned(),
            _ => format!("this lacks the tag `{}:`", &self.unit.names[wanted]),
        };
        self.report_expr(&TAG_MISMATCH, value, message);
    }
}
