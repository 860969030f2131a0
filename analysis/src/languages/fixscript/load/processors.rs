//! Runs a file's `use` lines, and leads from their results and errors back to what the user has written.

use std::ops::Range;

use syntax::TextRange;
use syntax::fixscript::{self, SyntaxKind, literal};
use vm::Limit;
use vm::fixscript::ir::FunctionId;
use vm::fixscript::{Ending, Failure, LineMap, Machine, Stream, Token};

use super::spelling::{self, LineStarts, Spelled};
use super::{Loader, Script};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::BROKEN_PART;
use crate::languages::fixscript::codes::PROCESSOR_ERROR;
use crate::languages::fixscript::roots;
use crate::{File, config, text};

/// Processors may make a file so many times as long as `limits.source-kib` allows one to be.
const MAX_GROWTH: u64 = 4;
pub(super) const DOES_NOT_COMPILE: &str = " does not compile: ";
const MAX_FRAMES_SHOWN: usize = 3;
/// How far along its line a copied token is sought.
const MAX_TOKENS_SEARCHED: usize = 200;

/// The text that is being processed.
pub(super) struct Target<'t> {
    name: String,
    source: &'t [u8],
    lines: LineStarts,
}

impl<'t> Target<'t> {
    pub(super) fn new(name: String, source: &'t [u8]) -> Self {
        Self { name, source, lines: LineStarts::new(source) }
    }

    /// The range of a line, without the white space around it.
    fn line(&self, number: i32) -> Option<TextRange> {
        let span = self.lines.span(number)?;
        let line = &self.source[span.clone()];
        let start = span.start + line.len() - line.trim_ascii_start().len();
        Some(text::range(start, start + line.trim_ascii().len()))
    }

    /// Where a token is on the line that it is blamed on, if it is there.
    fn find(&self, token: Token, stream: &Stream, line: TextRange) -> Option<TextRange> {
        let (wanted, start) = (token.text(&stream.source)?, usize::from(line.start()));
        let own = usize::try_from(token.offset).ok().map(|offset| text::range(offset, offset + wanted.len()));
        let is_it = |range: &TextRange| {
            line.contains_range(*range) && self.source[Range::from(*range)] == *wanted && str::from_utf8(wanted).is_ok()
        };
        // A processor may have copied it, so one of the same spelling will do.
        let neighbours = fixscript::lex(&self.source[Range::from(line)]).take(MAX_TOKENS_SEARCHED);
        own.into_iter().chain(neighbours.map(|(_, span)| text::range(start + span.start, start + span.end))).find(is_it)
    }

    fn origin(&self, token: Token, map: &LineMap) -> Option<TextRange> {
        let (file, line) = map.origin(&self.name, token.line);
        self.line(line).filter(|_| file == self.name)
    }

    /// The user's own tokens where they can be found, or else their line, or else the first line.
    pub(super) fn locate(&self, spelled: &Spelled, range: TextRange) -> TextRange {
        let located = spelled.ends(range).and_then(|ends| {
            let lines = ends.map(|token| self.origin(token, &spelled.line_map));
            let [first, last] = [0, 1].map(|end| self.find(ends[end], &spelled.stream, lines[end]?));
            first
                .zip(last)
                .filter(|(first, last)| first.start() <= last.start())
                .map(|(first, last)| first.cover(last))
                .or(lines[0])
        });
        located.or_else(|| self.line(1)).unwrap_or_default()
    }
}

/// A `use` line.
struct Use {
    name: String,
    range: TextRange,
}

impl Use {
    fn error(&self, message: impl std::fmt::Display) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(&PROCESSOR_ERROR, self.range, format!("{message} [{}]", self.name)))
    }
}

impl Loader<'_, '_> {
    /// Each file has its own steps, whichever file's processor has asked for it.
    pub(super) fn process_file(&mut self, machine: &mut Machine, file: File) -> Result<Spelled, Box<Diagnostic>> {
        let source = file.text(self.db).as_bytes();
        let target = Target::new(self.root.name_of(file.path(self.db)), source);
        let stream = Stream { tokens: spelling::tokenize(source, 1), source: source.into() };
        let max_bytes = config::of(self.db, file).source_kib.saturating_mul(1024 * MAX_GROWTH);
        machine.allow(Limit::ProcessorSteps, Limit::ProcessorMib, self.options);
        let spelled = self.process(machine, &target, stream, max_bytes);
        machine.allow(Limit::ProcessorSteps, Limit::ProcessorMib, self.options);
        spelled.map_err(|error| self.attribute_to_import(file, error))
    }

    /// A processor that fails for want of a script has only passed on what is wrong with the import.
    fn attribute_to_import(&mut self, file: File, error: Box<Diagnostic>) -> Box<Diagnostic> {
        let refusal = self.loading.last_mut().and_then(|it| it.refusal.take());
        let Some(refusal) = refusal.filter(|it| error.message.contains(&it.message)) else { return error };
        let request = roots::requests(self.db, file).iter().find(|it| it.name == refusal.name);
        Diagnostic { range: request.map_or(error.range, |it| it.range), ..refusal.error }.into()
    }

    pub(super) fn process(
        &mut self,
        machine: &mut Machine,
        target: &Target,
        mut stream: Stream,
        max_bytes: u64,
    ) -> Result<Spelled, Box<Diagnostic>> {
        machine.begin_file(&target.name);
        let last = self.run_processors(machine, target, &mut stream);
        machine.end_file();
        let (last, map) = (last?, stream.line_map(self));
        Spelled::new(stream, map.clone(), max_bytes.min(i32::MAX as u64) as usize).map_err(|(token, complaint)| {
            Use { range: target.origin(token, &map).unwrap_or(last.range), ..last }.error(complaint)
        })
    }

    /// Gives the last `use` line.
    fn run_processors(
        &mut self,
        machine: &mut Machine,
        target: &Target,
        stream: &mut Stream,
    ) -> Result<Use, Box<Diagnostic>> {
        let is = |token: &Token, kind: SyntaxKind| token.kind == kind.token_type();
        let (mut last, mut count) = (Use { name: "script_compile".into(), range: TextRange::default() }, 0);
        while let [keyword, name, ..] = stream.tokens[..]
            && is(&keyword, SyntaxKind::UseKw)
            && let Some(text) =
                name.text(&stream.source).filter(|_| is(&name, SyntaxKind::StringLiteral)).and_then(literal::text)
        {
            let line = target.line(name.line).unwrap_or(last.range);
            (last, count) = (Use { name: text, range: target.find(name, stream, line).unwrap_or(line) }, count + 1);
            if count > super::MAX_IMPORT_DEPTH {
                return Err(last.error(format_args!("a file can have {} `use` lines at most", super::MAX_IMPORT_DEPTH)));
            }
            stream.tokens.drain(..2);
            let script =
                self.request(machine, &last.name, 0).map_err(|it| Diagnostic { range: last.range, ..it.error })?;
            let entry = self.entry_point(&script).map_err(|complaint| last.error(complaint))?;
            machine.process(entry, stream, self).map_err(|failure| explain(failure, &last, target))?;
            if !stream.tokens.first().is_some_and(|token| is(token, SyntaxKind::Semicolon)) {
                return Err(last.error("expected `;` after the name of the processor, or after what it takes"));
            }
            stream.tokens.remove(0);
        }
        machine.postprocess(stream, self).map_err(|failure| explain(failure, &last, target))?;
        Ok(last)
    }

    fn entry_point(&self, processor: &Script) -> Result<FunctionId, String> {
        if let Some(error) = self.first_error(processor, |it| &it.message) {
            return Err(format!("the processor{DOES_NOT_COMPILE}{error}"));
        }
        let entry = processor.items.as_ref().and_then(|items| items.process_tokens());
        entry.ok_or_else(|| "this is no processor: it has no `process_tokens(fname, tokens, src)`".into())
    }

    /// The first error of a script or of its imports, in the form `script.fix(12): message`.
    pub(super) fn first_error(&self, script: &Script, wording: fn(&Diagnostic) -> &str) -> Option<String> {
        let faulty = *script.scripts_with_errors().first()?;
        let error = faulty.errors.iter().min_by_key(|it| it.range.start())?;
        // One that only passes on the error of its own import has it in this form already.
        if let Some((_, cause)) = error.message.split_once(DOES_NOT_COMPILE).filter(|_| error.code == &BROKEN_PART) {
            return Some(cause.into());
        }
        let line = self.db.file(&faulty.path).lines(self.db).line(error.range.start()) + 1;
        let (file, line) = faulty.line_map.origin(&faulty.name, line as i32);
        Some(format!("{file}({line}): {}", wording(error)))
    }
}

/// A message of the form `script.fix(12): text` goes to its line, and any other to the `use` line.
fn explain(failure: Failure, processor: &Use, target: &Target) -> Box<Diagnostic> {
    let (message, trace) = match failure.ending {
        Ending::Stopped(cause) => return processor.error(cause),
        Ending::Uncaught { message, trace } => (message, trace),
    };
    let placed = message.split_once("): ").and_then(|(place, text)| {
        let (file, line) = place.rsplit_once('(')?;
        Some((file, line.parse::<i32>().ok()?, text))
    });
    match placed.map(|(file, line, text)| (target.line(line).filter(|_| file == target.name), text)) {
        Some((Some(range), text)) => Use { name: processor.name.clone(), range }.error(text),
        Some((None, _)) => processor.error(message),
        None => {
            let frames = trace.iter().take(MAX_FRAMES_SHOWN).map(|frame| format!(", in {frame}"));
            processor.error(format_args!("the processor has failed: {message}{}", String::from_iter(frames)))
        }
    }
}
