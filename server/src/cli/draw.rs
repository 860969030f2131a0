//! Draws diagnostics and faults on their source, as rustc does.

use analysis::diagnostics::{Diagnostic, Related, Severity};
use analysis::{Db, File, TextRange};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use runner::SourceRange;
use runner::display::{self, escape_controls};
use runner::run::Problem;

/// More than a terminal shows of the rest of a line.
const MAX_BYTES_AFTER: usize = 1000;

pub(super) fn diagnostic(db: &dyn Db, file: File, diagnostic: &Diagnostic) -> String {
    let title = level(diagnostic.severity).primary_title(escape_controls(&diagnostic.message)).id(diagnostic.code.name);
    let (near, far): (Vec<_>, Vec<_>) = diagnostic.related.iter().partition(|it| it.file.is_none_or(|it| it == file));
    let far = far.into_iter().filter_map(|it| Some(snippet(db, it.file?, None, &[it])));
    let group = title.element(snippet(db, file, Some(diagnostic.range), &near)).elements(far);
    render(group.elements(diagnostic.fixes().map(|fix| Level::HELP.message(escape_controls(&fix.title)))))
}

pub(super) fn problem(db: &dyn Db, severity: Severity, problem: &Problem) -> String {
    let title = level(severity).primary_title(escape_controls(&problem.sentence()));
    let frames = problem
        .stack
        .iter()
        .map(|(function, location)| format!("in `{function}`, at {}", SourceRange::of(db, *location)));
    // A message of several lines carries its language's own trace, which the stack would only repeat.
    let stack =
        Some(Vec::from_iter(frames).join("\n")).filter(|_| problem.stack.len() > 1 && !problem.message.contains('\n'));
    let related = problem.related.as_ref().map(|(message, location)| {
        let note = Related { file: None, range: location.range, message: message.clone() };
        snippet(db, location.file, None, &[&note])
    });
    render(
        title
            .element(snippet(db, problem.location.file, Some(problem.location.range), &[]))
            .elements(related)
            .elements(stack.map(|it| Level::NOTE.message(escape_controls(&it)))),
    )
}

/// A unified diff from a file's text to `changed`.
pub(super) fn diff(db: &dyn Db, file: File, changed: &str) -> String {
    let name = display::path(file.path(db));
    let diff = similar::TextDiff::from_lines(file.text(db), changed);
    diff.unified_diff().context_radius(1).header(&name, &name).to_string()
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Hint => Level::HELP.with_name("hint"),
    }
}

fn render(group: Group) -> String {
    Renderer::styled().render(&[group]) + "\n\n"
}

/// It gets only the lines that matter, since the renderer's time grows with the text.
fn snippet(
    db: &dyn Db,
    file: File,
    primary: Option<TextRange>,
    related: &[&Related],
) -> Snippet<'static, Annotation<'static>> {
    let whole = related.iter().map(|it| it.range).chain(primary).reduce(TextRange::cover).unwrap_or_default();
    let text = file.text(db);
    let mark = text.len() - text.trim_start_matches('\u{feff}').len();
    let start = text[..whole.start().into()].rfind(['\n', '\r']).map_or(mark, |at| at + 1);
    let after = &text[whole.end().into()..text.floor_char_boundary(usize::from(whole.end()) + MAX_BYTES_AFTER)];
    let end = (usize::from(whole.end()) + after.find(['\n', '\r']).unwrap_or(after.len())).max(start);
    let span = |range: TextRange| {
        usize::from(range.start()).saturating_sub(start)..usize::from(range.end()).saturating_sub(start)
    };
    // The renderer shows the other control characters. The stand-in has as many bytes as these.
    let shown = text[start..end].replace(|it| ('\u{80}'..='\u{9f}').contains(&it), "·");
    Snippet::source(if file.source(db).is_utf16() { String::new() } else { shown })
        .path(escape_controls(&display::path(file.path(db))))
        .line_start(file.lines(db).line(whole.start()) as usize + 1)
        .annotations(primary.map(|range| AnnotationKind::Primary.span(span(range))))
        .annotations(
            related.iter().map(|it| AnnotationKind::Context.span(span(it.range)).label(escape_controls(&it.message))),
        )
}
