//! What each context is worth, as notes at the ends of lines. They follow their lines through edits.

use std::collections::BTreeMap;
use std::sync::Arc;

use analysis::languages::fx;
use analysis::text::{ColumnUnit, Position as LinePosition};
use analysis::{File, TextRange};
use runner::report::WorthSection;
use runner::worth::{Request, Worth};
use runner::{Error, Progress, Result};
use serde_json::Value;
use similar::{Algorithm, DiffTag};
use tower_lsp_server::ls_types::*;
use vm::Cancel;

use super::runs::Shown;
use super::session::Session;
use super::task::{Subject, Task};

pub(super) struct Weighed {
    task: Task,
    result: Result<Worth>,
}

/// The last figures for a script.
pub(super) struct Figures {
    /// What they are true of.
    pub(super) subject: Subject,
    /// Names the data, for a tooltip.
    origin: String,
    /// By line of the subject's text.
    notes: BTreeMap<u32, String>,
    pub(super) section: WorthSection,
}

impl Task {
    pub(super) fn weigh(self, is_exact: bool, cancel: Cancel, progress: &Progress) -> Result<Weighed> {
        let (samples, settings) = (self.open_samples()?, self.settings(cancel));
        let request = Request { is_exact, cluster: self.cluster.clone() };
        match self
            .compile()
            .and_then(|target| Worth::measure(&self.db, &target, &samples, &settings, &request, progress))
        {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => Ok(Weighed { task: self, result }),
        }
    }
}

impl Session {
    /// Gives the JSON of `fxlab worth`.
    pub(super) fn record_worth(&mut self, Weighed { task, result }: Weighed) -> Result<Value> {
        let worth = match result {
            Ok(worth) => worth,
            Err(error) => return self.record_failure(task, error),
        };
        let (db, script) = (&task.db, self.file(&task.uri));
        let (json, summary) = (worth.json(db), task.introduce(&worth.summary()));
        let (notes, section) = (worth.notes(db), WorthSection::of(db, &worth));
        let figures = Figures { subject: task.subject(), origin: task.title(), notes, section };
        self.history.of(script).figures = Some(Arc::new(figures));
        let details = worth.tables(db);
        self.conclude(task, Shown::text(true, summary, details));
        Ok(json)
    }

    pub(super) fn worth_hints(&self, file: File, range: Range) -> Vec<InlayHint> {
        let Some(figures) = self.history.figures(file) else { return Vec::new() };
        let (then, now) = (&figures.subject.text, file.text(&self.db));
        let is_stale = !then.split_whitespace().eq(now.split_whitespace());
        let tooltip = match is_stale {
            true => format!("The model has been edited since this was measured, for {}.", figures.origin),
            false => format!("How much larger the result is without it, for {}.", figures.origin),
        };
        let hint = |(old_line, line): (u32, u32)| {
            let note = figures.notes.get(&old_line).filter(|_| (range.start.line..=range.end.line).contains(&line))?;
            let end = file.lines(&self.db).offset(LinePosition { line, column: u32::MAX }, ColumnUnit::Character);
            Some(InlayHint {
                position: self.view(file).position(end),
                label: InlayHintLabel::String(if is_stale { format!("(stale: {note})") } else { note.clone() }),
                kind: None,
                text_edits: None,
                tooltip: Some(InlayHintTooltip::String(tooltip.clone())),
                padding_left: Some(true),
                padding_right: None,
                data: None,
            })
        };
        surviving_lines(then, now).into_iter().filter_map(hint).collect()
    }

    /// Offers to remove each context that is given within the range's first line.
    pub(super) fn context_removals(&self, params: &CodeActionParams) -> Vec<CodeAction> {
        let includes_kind =
            |kind: &CodeActionKind| CodeActionKind::REFACTOR_REWRITE.as_str().starts_with(kind.as_str());
        let is_asked = params.context.only.as_ref().is_none_or(|kinds| kinds.iter().any(includes_kind));
        let (db, file) = (&self.db, self.file(&params.text_document.uri));
        if !is_asked || !self.client.code_action_literals || runner::language_of(db, file).ok() != Some(fx::LANGUAGE) {
            return Vec::new();
        }
        let line = |offset| file.lines(db).line(offset);
        let is_here = |range: TextRange| (line(range.start())..=line(range.end())).contains(&params.range.start.line);
        let action = |context: &fx::LaneContext| {
            let name = fx::tuning::component_name(context.kind, context.index);
            Some(CodeAction {
                title: format!("Remove this context, lane {} of {name}", context.lane + 1),
                kind: Some(CodeActionKind::REFACTOR_REWRITE),
                edit: self.view(file).workspace_edit(&fx::remove_context(db, file, context)?),
                ..CodeAction::default()
            })
        };
        fx::contexts(db, file).iter().filter(|context| is_here(context.range)).filter_map(action).collect()
    }
}

/// Pairs each line of the old text with the one that it has become. A line that has only been edited counts,
/// unless lines beside it have come or gone too.
fn surviving_lines(old: &str, new: &str) -> Vec<(u32, u32)> {
    let without_spaces =
        |text: &str| Vec::from_iter(text.lines().map(|line| String::from_iter(line.split_whitespace())));
    let steps = similar::capture_diff_slices(Algorithm::Myers, &without_spaces(old), &without_spaces(new));
    let pairs = steps.iter().map(similar::DiffOp::as_tag_tuple).filter_map(|(tag, old, new)| {
        (matches!(tag, DiffTag::Equal | DiffTag::Replace) && old.len() == new.len()).then(|| old.zip(new))
    });
    pairs.flatten().map(|(old, new)| (old as u32, new as u32)).collect()
}
