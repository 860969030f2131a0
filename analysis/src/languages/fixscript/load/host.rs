//! What a running script can ask of the compiler.

use std::path::PathBuf;

use syntax::fixscript::literal;
use vm::Cause;
use vm::fixscript::ir::FunctionId;
use vm::fixscript::{Host, Machine, Refusal, Stream, Summary, Token};

use super::processors::{DOES_NOT_COMPILE, Target};
use super::spelling::{self, LineStarts};
use super::{Loader, MAX_IMPORT_DEPTH, Refused, Script};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::{BROKEN_PART, UNDEFINED_NAME};
use crate::graph;
use crate::languages::fixscript::LANGUAGE;
use crate::languages::fixscript::codes::NO_SUCH_OVERLOAD;
use crate::languages::fixscript::lower::{Entity, Items};

const MAX_COMPILED_BYTES: u64 = 16 << 20;

/// A processor may pass on or test the message of a compile error, so the commonest keep the reference's words.
fn reference_wording(error: &Diagnostic) -> &str {
    match error.message.as_str() {
        message if error.code == &UNDEFINED_NAME && !message.contains('#') => "undefined variable name",
        _ if error.code == &UNDEFINED_NAME || error.code == &NO_SUCH_OVERLOAD => "undefined function",
        "expected a declaration" => "expected 'function' or 'import' keyword",
        "expected a script's name in quotes" => "expected script name",
        "expected a value" => "expected value",
        "a `;` is missing here" => "expected ';'",
        message => message,
    }
}

impl Host for Loader<'_, '_> {
    fn print(&mut self, text: &[u8]) -> Result<(), Cause> {
        self.console.as_mut().map_or(Ok(()), |console| console.print(text))
    }

    fn tokenize(&self, source: &[u8], line: i32) -> Vec<Token> {
        spelling::tokenize(source, line)
    }

    fn unquote(&self, literal: &[u8]) -> Option<String> {
        literal::text(literal)
    }

    /// An import with errors still tells what it has, so that one mistake does not spread to all its importers.
    fn query(&mut self, machine: &mut Machine, name: &str) -> Result<Summary, Refusal> {
        let summary = self.request(machine, name, 1).and_then(|script| {
            let items = script.items.as_ref().filter(|_| script.is_sound() || self.is_part(&script));
            items.map(|items| summarize(&script.name, items)).ok_or_else(|| self.broken(name, &script))
        });
        if self.options.cancel.is_cancelled() {
            return Err(Refusal::Stopped(Cause::Cancelled));
        }
        summary.map_err(|refused| {
            let message = refused.message.clone();
            self.loading.last_mut().into_iter().zip([*refused]).for_each(|(it, refused)| it.refusal = Some(refused));
            Refusal::Message(message)
        })
    }

    fn compile(&mut self, machine: &mut Machine, stream: Stream) -> Result<Vec<(String, FunctionId)>, Refusal> {
        if self.loading.len() >= MAX_IMPORT_DEPTH {
            return Err(Refusal::Message("maximum import recursion limit reached".into()));
        }
        let source = stream.source.clone();
        let (target, lines) = (Target::new(String::new(), &source), LineStarts::new(&source));
        let complain = |(file, line), error: &Diagnostic| {
            Refusal::Message(format!("{file}({line}): {}", reference_wording(error)))
        };
        self.within(PathBuf::new(), |loader| {
            let spelled = loader.process(machine, &target, stream, MAX_COMPILED_BYTES);
            let spelled =
                spelled.map_err(|error| complain((String::new(), lines.number(error.range.start().into())), &error))?;
            let script = loader.compile(machine, Script::default(), &spelled.parse, &|it| spelled.line(it), &|it| it);
            if let Some(error) = script.errors.iter().min_by_key(|it| it.range.start()) {
                let (file, line) = spelled.line_map.origin("", spelled.line(error.range.start()));
                return Err(complain((file.to_owned(), line), error));
            }
            let public = script.items.iter().flat_map(|it| &it.list).filter(|it| !it.is_private);
            let functions = public
                .filter_map(|it| if let Entity::Function(id, _) = it.entity { Some((it.title(), id)) } else { None });
            loader
                .first_error(&script, reference_wording)
                .map_or_else(|| Ok(functions.collect()), |error| Err(Refusal::Message(error)))
        })
    }
}

impl Loader<'_, '_> {
    /// Whether the file that is being processed imports it, however indirectly.
    fn is_part(&self, script: &Script) -> bool {
        let current = self.loading.last().map(|it| self.db.file(&it.path));
        graph::with_parts(self.db, current, LANGUAGE).contains(&self.db.file(&script.path))
    }

    fn broken(&self, name: &str, script: &Script) -> Box<Refused> {
        let reason = self.first_error(script, |it| &it.message).unwrap_or_default();
        let message = self.first_error(script, reference_wording).unwrap_or_default();
        let error =
            Diagnostic::new(&BROKEN_PART, Default::default(), format!("`{name}.fix`{DOES_NOT_COMPILE}{reason}"));
        Box::new(Refused { name: name.into(), error, message })
    }
}

fn summarize(file: &str, items: &Items) -> Summary {
    let mut summary = Summary { file: file.into(), ..Summary::default() };
    for item in &items.list {
        match &item.entity {
            Entity::Constant(value, origin) => {
                summary.constants.push((item.marked_name(), value.clone(), origin.clone()))
            }
            _ if item.is_private => {}
            Entity::Variable(_) => summary.variables.push(item.title()),
            Entity::Function(..) => summary.functions.push(item.title()),
        }
    }
    summary
}
