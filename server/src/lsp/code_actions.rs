//! Code actions: the quick fixes, and the lenses' commands for a client that shows no lenses.

use analysis::{File, config, diagnostics, paths};
use runner::run::Kind;
use serde_json::json;
use tower_lsp_server::jsonrpc::{Error, ErrorCode};
use tower_lsp_server::ls_types::notification::ShowMessage;
use tower_lsp_server::ls_types::*;
use vm::Size;

use super::baseline::BaselineKind;
use super::commands;
use super::samples::{SamplesParams, Suggestion};
use super::session::Session;

/// With the other actions, more would not fit into Helix's menu.
const MAX_SAMPLES: usize = 4;

impl Session {
    pub(super) fn code_actions(&mut self, params: CodeActionParams) -> Option<CodeActionResponse> {
        let file = self.file(&params.text_document.uri);
        if self.document(file).is_none() && !config::is_config(file.path(&self.db)) {
            return None;
        }
        let fixes = self
            .quick_fixes(&params)
            .into_iter()
            .chain(self.context_removals(&params))
            .map(CodeActionOrCommand::CodeAction);
        Some(fixes.chain(self.lens_commands(&params).into_iter().map(CodeActionOrCommand::Command)).collect())
    }

    /// Helix only logs the failure of a code action's command, so its user would see nothing happen.
    pub(super) fn show_command_error(&self, error: &Error) {
        if !self.client.lenses && !self.client.did_run && error.code != ErrorCode::RequestCancelled {
            let message = error.message.to_string();
            self.outbox.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message });
        }
    }

    fn quick_fixes(&mut self, params: &CodeActionParams) -> Vec<CodeAction> {
        let includes_fixes = |kind: &CodeActionKind| CodeActionKind::QUICKFIX.as_str().starts_with(kind.as_str());
        let is_asked = params.context.only.as_ref().is_none_or(|kinds| kinds.iter().any(includes_fixes));
        if !is_asked || !self.client.code_action_literals {
            return Vec::new();
        }
        let file = self.file(&params.text_document.uri);
        let (findings, view) = (self.findings(file), self.view(file));
        let mut actions = Vec::new();
        for finding in findings.iter().filter(|finding| finding.fixes().next().is_some()) {
            let shown = view.diagnostic(finding);
            let fixes = finding.fixes().enumerate().filter(|_| share_a_line(shown.range, params.range));
            actions.extend(fixes.filter_map(|(rank, fix)| {
                Some(CodeAction {
                    title: fix.title.clone(),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![shown.clone()]),
                    edit: Some(self.edit_of(file, fix)?),
                    is_preferred: (self.client.preferred_code_actions && rank == 0).then_some(true),
                    ..CodeAction::default()
                })
            }));
        }
        actions
    }

    /// Gives `None` if the fix needs a new file, and the client cannot create one.
    fn edit_of(&self, own: File, fix: &diagnostics::Fix) -> Option<WorkspaceEdit> {
        let file = fix.file.unwrap_or(own);
        let mut edit = self.view(file).workspace_edit(&fix.edits)?;
        if file.content(&self.db).is_err() {
            let Some(DocumentChanges::Edits(edits)) = edit.document_changes.filter(|_| self.client.creates_files)
            else {
                return None;
            };
            let create = ResourceOp::Create(CreateFile { uri: self.uri(file)?, options: None, annotation_id: None });
            let steps = [DocumentChangeOperation::Op(create)]
                .into_iter()
                .chain(edits.into_iter().map(DocumentChangeOperation::Edit));
            edit.document_changes = Some(DocumentChanges::Operations(steps.collect()));
        }
        Some(edit)
    }

    /// A user who asks gets these on any line. An editor that asks by itself gets them only on the lenses' lines, or it
    /// would mark every line as having an action.
    fn lens_commands(&mut self, params: &CodeActionParams) -> Vec<Command> {
        if self.client.lenses || params.context.only.is_some() {
            return Vec::new();
        }
        let is_automatic = params.context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC);
        let lenses = self.lenses(CodeLensParams {
            text_document: params.text_document.clone(),
            work_done_progress_params: WorkDoneProgressParams::default(),
            partial_result_params: PartialResultParams::default(),
        });
        let wanted =
            lenses.into_iter().flatten().filter(|lens| !is_automatic || share_a_line(lens.range, params.range));
        let mut offered = Vec::from_iter(wanted.filter_map(|lens| lens.command).filter(|it| !it.command.is_empty()));
        if !is_automatic {
            offered.extend(self.choices(&params.text_document.uri, &offered));
        }
        offered
    }

    /// Stands in for the other editors' pickers: runs on other samples, and the baselines.
    fn choices(&self, uri: &Uri, offered: &[Command]) -> Vec<Command> {
        let find = |name| offered.iter().find(|command| command.command == name);
        let needs_sample = Kind::of(&self.db, self.file(uri)).is_ok_and(Kind::needs_sample);
        let Some(run) = find(commands::RUN).filter(|_| needs_sample) else { return Vec::new() };
        let run_on = |sample: Suggestion| {
            let mut command = run.clone();
            command.title = format!("Run on {} ({})", paths::file_name(&sample.path), Size(sample.bytes));
            command.arguments.as_mut()?.first_mut()?["sample"] = sample.path.to_str()?.into();
            Some(command)
        };
        let measure_against = |kind: BaselineKind| {
            let arguments = vec![json!({ "uri": uri, "baseline": kind })];
            let title = match kind {
                BaselineKind::Pinned => "Pin the latest run as the baseline".into(),
                kind => format!("Measure against {}", kind.name()),
            };
            Command::new(title, commands::BASELINE.into(), Some(arguments))
        };
        let samples = self.suggest_samples(&SamplesParams { uri: uri.clone() }).into_iter().take(MAX_SAMPLES);
        let mut choices = Vec::from_iter(samples.filter_map(run_on));
        // Only what can be reported on has a size to compare.
        if find(commands::REPORT).is_some() {
            use BaselineKind::*;
            choices.extend([Pinned, Saved, Head, Last].map(measure_against));
        }
        choices
    }
}

fn share_a_line(a: Range, b: Range) -> bool {
    a.start.line <= b.end.line && b.start.line <= a.end.line
}
