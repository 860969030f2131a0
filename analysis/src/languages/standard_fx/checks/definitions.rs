//! Checks on imports, and on definitions as a whole.

use rustc_hash::FxHashSet;
use syntax::TextEdit;
use vm::standard_fx::Module;

use super::Checker;
use super::syntax_errors::NO_COMMENTS;
use crate::diagnostics::{self, codes};
use crate::languages::standard_fx::codes::MISSING_VALIDATOR;
use crate::languages::standard_fx::items::{Def, MAIN, Name, imported_file, items};
use crate::languages::standard_fx::scope::VALIDATOR_PREFIX;
use crate::languages::standard_fx::{importable_files, source_file};
use crate::text::{count, line_end};

impl Checker<'_> {
    pub(super) fn imports(&mut self) {
        let (db, items) = (self.db, items(self.db, self.file));
        for module in items.modules.iter().filter(|name| Module::named(&name.text).is_none()) {
            let message = format!("the standard library has no `{}`, only `math`, `list` and `text`", module.spaced);
            let nearest = self.sink.nearest(&module.text, Module::ALL.map(Module::name));
            self.report(&codes::MISSING_PART, module.location.range, message).suggest(nearest);
        }
        for import in &items.imports {
            let part = imported_file(db, import);
            let Some(reason) = part.content(db).clone().err().or_else(|| Some(diagnostics::refusal(db, part)?.message))
            else {
                continue;
            };
            let mut message = format!("`{}.fx` cannot be read: {reason}", import.text);
            if Module::named(&import.text).is_some() {
                message += &format!("; the standard module is `${}`", import.text);
            }
            let others = importable_files(db, self.file);
            let nearest =
                self.sink.nearest(&import.text, others.iter().map(String::as_str)).filter(|_| !part.exists(db));
            self.report(&codes::MISSING_PART, import.location.range, message).suggest(nearest);
        }
    }

    pub(super) fn definitions(&mut self, is_root: bool) {
        let (file, own) = (self.file, items(self.db, self.file));
        for (repeat, first) in self.scope.repeats.iter().filter(|(repeat, _)| repeat.file() == file) {
            let message = format!("`{}` is defined twice", repeat.head());
            self.report(&codes::DUPLICATE_NAME, repeat.name.location.range, message)
                .relate_in(first.name.location, "the first definition");
        }
        own.defs.iter().for_each(|def| self.parameter_count(def));
        self.validators(&own.types, &own.defs);
        // A library's globals may serve other programs.
        if is_root && self.scope.is_whole() {
            self.unused(&own.defs);
        }
    }

    /// The language itself calls operators and validators.
    fn parameter_count(&mut self, def: &Def) {
        let given = if self.scope.validated_by(&def.name.text).is_some() { 1 } else { def.operands.len() };
        if let Some(taken) = def.parameters.as_ref().map(Vec::len).filter(|&taken| given > 0 && taken != given) {
            let message = format!("`{}` is called with {}, but takes {taken}", def.head(), count(given, "argument"));
            self.report(&codes::ARGUMENT_COUNT, def.name.location.range, message);
        }
    }

    fn validators(&mut self, types: &[Name], defs: &[Def]) {
        let (scope, has_items) = (self.scope, source_file(self.db, self.file).expression().is_none());
        for name in types.iter().filter(|name| scope.validator(&name.text).is_none()) {
            let (range, validator) = (name.location.range, format!("{VALIDATOR_PREFIX}{}", name.spaced));
            let user = defs[..defs.partition_point(|def| def.whole.start() <= range.start())].last();
            // `// remark` and the name on the next line make the head of a prefix operator.
            if user.is_some_and(|def| def.name.text == "//" && def.operands == [name.text.as_str()]) {
                let message = format!("this defines the operator `//` for a type that cannot be made; {NO_COMMENTS}");
                self.report(&MISSING_VALIDATOR, range, message);
                continue;
            }
            let valid = scope.globals.keys().filter_map(|it| it.strip_prefix(VALIDATOR_PREFIX)).chain(["pair"]);
            let nearest = self.sink.nearest(&name.text, valid);
            let added = format!("{validator}(): ?(value){{ _true }};{}", line_end(self.text));
            let message = format!("no `{}` can be made, as there is no `{validator}`", name.spaced);
            let warning = self.report(&MISSING_VALIDATOR, range, message).suggest(nearest);
            if let Some(user) = user.filter(|_| nearest.is_none() && has_items) {
                warning.offer(format!("Define `{validator}`"), [TextEdit::insert(user.whole.start(), added)]);
            }
        }
    }

    fn unused(&mut self, defs: &[Def]) {
        let used = FxHashSet::from_iter(self.scope.files.iter().flat_map(|&file| &items(self.db, file).mentions));
        for Def { name, .. } in defs.iter().filter(|def| def.operands.is_empty() && def.name.text != MAIN) {
            if !used.contains(&name.text) && self.scope.validated_by(&name.text).is_none() {
                self.report(&codes::UNUSED_NAME, name.location.range, format!("`{}` is never used", name.spaced));
            }
        }
    }
}
