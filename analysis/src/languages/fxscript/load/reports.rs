//! Where a finding goes when its cause lies in a macro. An error is shown at the call and points to
//! the body, since it may be that call's alone. A warning is shown in the body, once.

use std::collections::BTreeSet;

use syntax::TextRange;
use syntax::fxscript::SyntaxKind;

use super::{Loader, Script, Span};
use crate::Location;
use crate::diagnostics::codes::SYNTAX_ERROR;
use crate::diagnostics::{Code, Diagnostic, Finding, ProgramSink, Severity, SourceSpan};

/// A finding repeats another if it has the same code, location and outermost call of a macro.
pub(super) type Reports = ProgramSink<Span, (&'static str, Location, Option<Location>)>;

impl SourceSpan for Span {
    fn range(self) -> TextRange {
        self.location.range
    }
}

pub(super) fn findings(reports: Reports, script: &Script) -> Vec<Finding> {
    reports.entries.into_iter().map(|(span, diagnostic)| place(script, span, diagnostic)).collect()
}

fn place(script: &Script, span: Span, mut diagnostic: Diagnostic) -> Finding {
    if let Some(parameter) = span.pasted_at {
        diagnostic.relate_in(parameter, "the macro uses it here");
    }
    let Some(call) = script.calls_around(span).last().filter(|_| diagnostic.is_fatal()) else {
        return Finding { file: span.location.file, diagnostic };
    };
    diagnostic.message.insert_str(0, "in this macro: ");
    diagnostic.relate_in(span.location, "here in its body").range = call.range;
    if call.file != span.location.file {
        diagnostic.fix = None;
        diagnostic.alternatives.retain(|fix| fix.file.is_some());
    }
    Finding { file: call.file, diagnostic }
}

impl Loader<'_> {
    pub(super) fn report(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        let call = (code.severity == Severity::Error).then(|| self.script.calls_around(span).last()).flatten();
        self.reports.report_once((code.name, span.location, call), code, span, message)
    }

    /// The name that was probably meant. `names` come from hash maps, so they are sorted to settle ties.
    pub(super) fn nearest<'n>(&self, word: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
        // Nothing is collected or sorted unless the sink asks for a name.
        let sorted = [names].into_iter().flat_map(BTreeSet::from_iter);
        self.reports.nearest(word, sorted)
    }

    /// The text that a span covers, which a fix may rewrite.
    pub(super) fn text_of(&self, span: Span) -> &str {
        &span.location.file.text(self.db)[span.location.range]
    }

    /// Reports that the next token is not `wanted`. It gives `None`, for the caller to pass on.
    pub(super) fn expected<T>(&mut self, wanted: &str) -> Option<T> {
        let previous = self.stream.position.checked_sub(1).map(|at| self.stream.tokens[at]);
        // A fault in the host's answer is reported as a whole.
        self.stream.tokens.first().filter(|token| token.is_written)?;
        match self.stream.peek().filter(|token| !token.kind.ends_line()) {
            Some(token) if token.kind == SyntaxKind::Bad => self.bad_token(token.text, token.span),
            Some(token) => _ = self.report(&SYNTAX_ERROR, token.span, format!("expected {wanted} here")),
            None => _ = self.report(&SYNTAX_ERROR, previous?.span, format!("expected {wanted} after this")),
        }
        None
    }

    fn bad_token(&mut self, text: &str, span: Span) {
        let (message, replacement) = match text {
            "=" => ("`=` is no operator: `==` compares, and `set` stores".into(), Some("==")),
            "~" => ("`~` is no operator: a leading `^` flips the bits".into(), Some("^")),
            "=<" => ("`=<` is no operator".into(), Some("<=")),
            "=>" => ("`=>` is no operator".into(), Some(">=")),
            "<>" => ("`<>` is no operator".into(), Some("!=")),
            ";" => ("there is no `;`: a command ends with its line, and a comment starts with `#`".into(), None),
            "\\" => ("a `\\` joins two lines, so only a comment may follow it".into(), None),
            _ if text.starts_with('"') => ("this string is never closed".into(), None),
            _ if text.starts_with(|it: char| it.is_ascii_digit()) => (format!("`{text}` is not a number"), None),
            _ => (format!("`{}` means nothing in FXScript", text.escape_debug()), None),
        };
        let error = self.report(&SYNTAX_ERROR, span, message);
        if let Some(text) = replacement {
            error.offer_text(text);
        }
    }
}
