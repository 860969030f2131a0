//! What is found in a file, after the user's levels and `allow` comments are applied.

mod code;
pub(crate) mod codes;
pub(crate) mod other_language;
mod sink;
mod suppression;

use syntax::{TextEdit, TextRange};

pub(crate) use self::code::declare_codes;
pub use self::code::{Code, Severity};
pub(crate) use self::sink::{ProgramSink, Sink, SourceSpan};
use crate::config;
use crate::language::Language;
use crate::{Db, File, Location};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static Code,
    pub severity: Severity,
    pub range: TextRange,
    pub message: String,
    pub related: Vec<Related>,
    /// The fix that is most likely wanted. It always edits the diagnostic's own file.
    pub fix: Option<Fix>,
    /// Other ways to mend it.
    pub alternatives: Vec<Fix>,
}

/// Another place that helps to understand a diagnostic.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    /// `None` for the diagnostic's own file.
    pub file: Option<File>,
    pub range: TextRange,
    pub message: String,
}

/// A diagnostic among those of several files.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    pub file: File,
    pub diagnostic: Diagnostic,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// The file to edit, which may have to be created first. `None` for the diagnostic's own file.
    pub file: Option<File>,
    pub edits: Vec<TextEdit>,
}

impl Diagnostic {
    pub(crate) fn new(code: &'static Code, range: TextRange, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity,
            range,
            message: message.into(),
            related: Vec::new(),
            fix: None,
            alternatives: Vec::new(),
        }
    }

    pub(crate) fn relate(&mut self, range: TextRange, message: impl Into<String>) -> &mut Self {
        self.related.push(Related { file: None, range, message: message.into() });
        self
    }

    pub(crate) fn relate_in(&mut self, Location { file, range }: Location, message: impl Into<String>) -> &mut Self {
        self.related.push(Related { file: Some(file), range, message: message.into() });
        self
    }

    /// Asks whether `nearest` was meant, and offers to write it.
    pub(crate) fn suggest(&mut self, nearest: Option<&str>) -> &mut Self {
        let Some(nearest) = nearest else { return self };
        self.message += &format!("; did you mean `{nearest}`?");
        self.offer_text(nearest)
    }

    pub(crate) fn offer(&mut self, title: impl Into<String>, edits: impl IntoIterator<Item = TextEdit>) -> &mut Self {
        self.fix = Some(Fix { title: title.into(), file: None, edits: edits.into_iter().collect() });
        self
    }

    /// Adds a fix after those that have been offered. `file` is `None` for the diagnostic's own.
    pub(crate) fn offer_too(&mut self, title: impl Into<String>, file: Option<File>, edit: TextEdit) -> &mut Self {
        let fix = Fix { title: title.into(), file, edits: vec![edit] };
        match (&self.fix, file) {
            (None, None) => self.fix = Some(fix),
            _ => self.alternatives.push(fix),
        }
        self
    }

    /// All its fixes, the likeliest first.
    pub fn fixes(&self) -> impl Iterator<Item = &Fix> {
        self.fix.iter().chain(&self.alternatives)
    }

    /// Offers to put `text` in place of what the diagnostic covers.
    pub(crate) fn offer_text(&mut self, text: &str) -> &mut Self {
        self.offer(format!("Write `{text}`"), [TextEdit::replace(self.range, text)])
    }

    /// Whether the program cannot run. A lint that is raised to an error does not stop it.
    pub fn is_fatal(&self) -> bool {
        self.code.severity == Severity::Error
    }
}

/// The diagnostics of a file, in source order.
pub fn of(db: &dyn Db, file: File) -> &[Diagnostic] {
    diagnostics(db, file)
}

#[salsa::tracked]
fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if config::is_config(file.path(db)) {
        return config::diagnostics(db, file).to_vec();
    }
    let Some(language) = Language::of(db, file) else { return Vec::new() };
    match refusal(db, file) {
        Some(refusal) => vec![refusal],
        None => finish(db, file, language, language.support().diagnostics(db, file)),
    }
}

/// `None` if [`of`] is quick for this file. Else that may run scripts, and these are to be shown meanwhile.
pub fn early(db: &dyn Db, file: File) -> Option<&[Diagnostic]> {
    early_diagnostics(db, file).as_deref()
}

#[salsa::tracked]
fn early_diagnostics(db: &dyn Db, file: File) -> Option<Vec<Diagnostic>> {
    let language = Language::of(db, file).filter(|_| refusal(db, file).is_none())?;
    Some(finish(db, file, language, language.support().early_diagnostics(db, file)?))
}

/// The one error of a file that is not worth reading any further.
pub(crate) fn refusal(db: &dyn Db, file: File) -> Option<Diagnostic> {
    let (source, limit) = (file.source(db), config::of(db, file).source_kib);
    let (code, message) = if source.is_utf16() {
        (&codes::UTF16, "this file is UTF-16, which its language's own tools cannot read; save it as UTF-8".to_owned())
    } else if source.text().len() as u64 > limit.saturating_mul(1024) {
        let message =
            format!("this file is larger than {limit} KiB; `limits.source-kib` in fxlab.toml raises the limit");
        (&codes::FILE_TOO_LARGE, message)
    } else {
        return None;
    };
    Some(Diagnostic::new(code, TextRange::default(), message))
}

fn finish(db: &dyn Db, file: File, language: Language, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let config = config::of(db, file);
    suppression::apply(db, file, language, &mut found);
    found.retain_mut(|it| config.level(it.code).map(|level| it.severity = level).is_some());
    other_language::suggest(db, file, &mut found);
    arrange(db, file, found)
}

/// Puts them in source order, and keeps the most severe if there are too many.
pub(crate) fn arrange(db: &dyn Db, file: File, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    found.sort_by_key(|it| (it.severity, it.range.start()));
    let limit = usize::try_from(config::of(db, file).max_diagnostics).unwrap_or(usize::MAX).max(1);
    if let Some(first_dropped) = found.get(limit) {
        let more = found.len() - limit;
        let message = format!("{more} more are not shown; `limits.diagnostics` in fxlab.toml raises the limit");
        let note = Diagnostic::new(&codes::TOO_MANY_DIAGNOSTICS, first_dropped.range, message);
        found.truncate(limit);
        found.push(note);
    }
    found.sort_by_key(|it| (it.range.start(), it.severity));
    found
}
