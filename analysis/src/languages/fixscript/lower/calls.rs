//! Calls. A name means a value, or else an intrinsic, a script's function, a built-in or the host's.

use syntax::AstNode;
use syntax::fixscript::ast::{self, PathParts, View};
use vm::fixscript::Results;
use vm::fixscript::ir::{Call, Callee};

use super::Lowerer;
use crate::languages::fixscript::builtins::{self, Provided};
use crate::languages::fixscript::codes::NO_SECOND_RESULT;

impl Lowerer<'_> {
    pub(super) fn call_for_pair(&mut self, value: &ast::Expr) -> Option<Call> {
        if let ast::Expr::Call(call) = value.clone().without_parentheses() {
            return self.call(&call, true);
        }
        self.sink.report(&NO_SECOND_RESULT, value.range(), "only a call can give two results");
        None
    }

    pub(super) fn call(&mut self, call: &ast::CallExpr, is_for_pair: bool) -> Option<Call> {
        let (function, arguments) = (call.operand(0)?, call.arguments());
        let name =
            if let ast::Expr::Path(path) = &function { path.parts().filter(|it| it.arity().is_none()) } else { None };
        let callee = match name {
            // With a syntax error among the arguments, their number says nothing.
            Some(_) if !call.is_whole() => None,
            Some(path) => self.callee(&path, arguments.len(), is_for_pair),
            None => Some(Callee::Dynamic(self.expression(&function).into())),
        };
        let arguments = arguments.iter().map(|argument| self.expression(argument)).collect();
        Some(Call { callee: callee?, arguments, site: self.site_at_end(call) })
    }

    pub(super) fn is_host_function(&self, path: &PathParts, arity: usize) -> bool {
        let signature = (path.name().to_owned(), arity);
        self.items.host_functions.contains(&signature)
            || self.context.host_functions.contains(&signature)
            || self.context.host_patterns.iter().any(|pattern| pattern.matches(path.name()))
    }

    fn callee(&mut self, path: &PathParts, arity: usize, is_for_pair: bool) -> Option<Callee> {
        let provided = builtins::find(path.name(), arity).filter(|_| path.alias.is_none());
        let builtin = provided.filter(|it| it.intrinsic.is_none()).map(|it| Callee::Builtin(it.id));
        let of_host = || Callee::Host(format!("{}#{arity}", path.name()));
        if path.is_native {
            return Some(builtin.unwrap_or_else(of_host));
        } else if let Some(value) = self.value(path) {
            return Some(Callee::Dynamic(value.into()));
        }
        // One that always has two results leaves its name to scripts wherever it could not stand.
        let can_stand = |it: &&Provided| it.intrinsic.is_some_and(|results| is_for_pair || results != Results::Two);
        if path.alias.is_none() && builtins::named(path.name()).iter().any(can_stand) {
            return self.intrinsic(path, arity, is_for_pair);
        }
        let found = self.script_function(path, arity).map(Callee::Script).or(builtin);
        let found = found.or_else(|| (path.alias.is_none() && self.is_host_function(path, arity)).then(of_host));
        match (&found, provided) {
            (None, Some(_)) => return self.intrinsic(path, arity, is_for_pair),
            (None, None) => self.unresolved(path, Some(arity)),
            (Some(_), _) => {}
        }
        found
    }

    fn intrinsic(&mut self, path: &PathParts, arity: usize, is_for_pair: bool) -> Option<Callee> {
        let Some(intrinsic) = builtins::find(path.name(), arity) else {
            let arities = Vec::from_iter(builtins::named(path.name()).iter().map(|it| it.parameters.len()));
            self.no_such_overload(path, arity, &arities);
            return None;
        };
        let complaint = match (intrinsic.intrinsic, is_for_pair) {
            (Some(Results::One), true) => "is an intrinsic with one result",
            (Some(Results::Two), false) => "has two results, so it needs a pair assignment: `var (lo, hi) = …`",
            _ => return Some(Callee::Intrinsic(intrinsic.id)),
        };
        self.sink.report(&NO_SECOND_RESULT, path.range(), format!("`{}#{arity}` {complaint}", path.name()));
        None
    }
}
