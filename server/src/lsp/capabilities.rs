//! What the client can take, and what the server offers. A client gets nothing that it did not ask for.

use analysis::text::ColumnUnit;
use serde_json::json;
use tower_lsp_server::ls_types::{
    ClientCapabilities, CompletionItemKind, DiagnosticTag, MarkupKind, PositionEncodingKind, ResourceOperationKind,
    ServerCapabilities,
};

use super::{commands, to_proto};

/// The client's capabilities, resolved once. Each flag is true if the client supports what it names.
#[derive(Debug, Clone, Default)]
pub(super) struct Client {
    utf8_positions: bool,

    push_diagnostics: bool,
    pull_diagnostics: bool,
    pub(super) related_information: bool,
    pub(super) unnecessary_tag: bool,

    pub(super) diagnostic_refresh: bool,
    pub(super) lens_refresh: bool,
    pub(super) inlay_hint_refresh: bool,

    pub(super) hover_markdown: bool,
    pub(super) completion_markdown: bool,
    pub(super) signature_markdown: bool,
    pub(super) snippets: bool,
    /// The kinds that the client lists. Every client knows those of the protocol's first version.
    pub(super) completion_kinds: Vec<CompletionItemKind>,
    pub(super) signature_label_offsets: bool,
    pub(super) nested_symbols: bool,

    pub(super) lenses: bool,
    pub(super) code_action_literals: bool,
    pub(super) preferred_code_actions: bool,
    prepare_rename: bool,
    pub(super) apply_edit: bool,
    pub(super) versioned_edits: bool,
    pub(super) creates_files: bool,
    /// Whether the client asks the user before it applies a rename that is marked as needing that.
    pub(super) confirms_renames: bool,

    pub(super) file_watchers: bool,
    pub(super) work_done_progress: bool,
    pub(super) show_document: bool,
    /// Whether the client takes the notification `fxlab/didRun`, and shows results itself.
    pub(super) did_run: bool,
    /// Whether the client can start `fxlab dap` with what the command `fxlab.debug` gives.
    pub(super) debug: bool,
}

/// Follows a chain of optional fields.
macro_rules! get {
    ($capabilities:ident $(.$field:ident)+) => {
        Some($capabilities)$(.and_then(|parent| parent.$field.as_ref()))+
    };
}

impl Client {
    pub(super) fn new(client: &ClientCapabilities) -> Self {
        let is_set = |flag: Option<&bool>| flag == Some(&true);
        let has_markdown = |formats| contains(formats, MarkupKind::Markdown);
        let tags = get!(client.text_document.publish_diagnostics.tag_support).map(|tags| &tags.value_set);
        let completion_kinds = get!(client.text_document.completion.completion_item_kind.value_set);
        Self {
            utf8_positions: contains(get!(client.general.position_encodings), PositionEncodingKind::UTF8),

            push_diagnostics: get!(client.text_document.publish_diagnostics).is_some(),
            pull_diagnostics: get!(client.text_document.diagnostic).is_some(),
            related_information: is_set(get!(client.text_document.publish_diagnostics.related_information)),
            unnecessary_tag: contains(tags, DiagnosticTag::UNNECESSARY),

            diagnostic_refresh: is_set(get!(client.workspace.diagnostics.refresh_support)),
            lens_refresh: is_set(get!(client.workspace.code_lens.refresh_support)),
            inlay_hint_refresh: is_set(get!(client.workspace.inlay_hint.refresh_support)),

            hover_markdown: has_markdown(get!(client.text_document.hover.content_format)),
            completion_markdown: has_markdown(get!(
                client.text_document.completion.completion_item.documentation_format
            )),
            signature_markdown: has_markdown(get!(
                client.text_document.signature_help.signature_information.documentation_format
            )),
            snippets: is_set(get!(client.text_document.completion.completion_item.snippet_support)),
            completion_kinds: completion_kinds.cloned().unwrap_or_default(),
            signature_label_offsets: is_set(get!(
                client.text_document.signature_help.signature_information.parameter_information.label_offset_support
            )),
            nested_symbols: is_set(get!(client.text_document.document_symbol.hierarchical_document_symbol_support)),

            lenses: get!(client.text_document.code_lens).is_some(),
            code_action_literals: get!(client.text_document.code_action.code_action_literal_support).is_some(),
            preferred_code_actions: is_set(get!(client.text_document.code_action.is_preferred_support)),
            prepare_rename: is_set(get!(client.text_document.rename.prepare_support)),
            apply_edit: is_set(get!(client.workspace.apply_edit)),
            creates_files: contains(
                get!(client.workspace.workspace_edit.resource_operations),
                ResourceOperationKind::Create,
            ),
            versioned_edits: is_set(get!(client.workspace.workspace_edit.document_changes)),
            confirms_renames: is_set(get!(client.workspace.workspace_edit.document_changes))
                && get!(client.workspace.workspace_edit.change_annotation_support).is_some()
                && is_set(get!(client.text_document.rename.honors_change_annotations)),

            file_watchers: is_set(get!(client.workspace.did_change_watched_files.dynamic_registration)),
            work_done_progress: is_set(get!(client.window.work_done_progress)),
            show_document: get!(client.window.show_document).is_some_and(|show| show.support),
            did_run: has_extension(client, "fxlabDidRun"),
            debug: has_extension(client, "fxlabDebug"),
        }
    }

    pub(super) fn column_unit(&self) -> ColumnUnit {
        if self.utf8_positions { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 }
    }

    /// A client that cannot be told to pull again would miss what a run or another file changes,
    /// so it is better served by pushes, if it takes them.
    pub(super) fn should_pull(&self) -> bool {
        self.pull_diagnostics && (self.diagnostic_refresh || !self.push_diagnostics)
    }

    pub(super) fn server_capabilities(&self) -> ServerCapabilities {
        let pulled = json!({ "identifier": "fxlab", "interFileDependencies": true, "workspaceDiagnostics": !self.push_diagnostics });
        let legend = json!({ "tokenTypes": to_proto::TOKEN_TYPES, "tokenModifiers": to_proto::TOKEN_MODIFIERS });
        let renames = if self.prepare_rename { json!({ "prepareProvider": true }) } else { json!(true) };
        let offer = json!({
            "positionEncoding": if self.utf8_positions { "utf-8" } else { "utf-16" },
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "diagnosticProvider": self.should_pull().then_some(pulled),
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": renames,
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "callHierarchyProvider": true,
            "foldingRangeProvider": true,
            "selectionRangeProvider": true,
            "semanticTokensProvider": { "legend": legend, "full": true, "range": true },
            "completionProvider": { "triggerCharacters": ["(", ",", "\\", ".", "$", "@", "%", ":", ">", "\"", "/"] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "inlayHintProvider": true,
            "codeLensProvider": {},
            "codeActionProvider": true,
            "documentFormattingProvider": true,
            "documentRangeFormattingProvider": true,
            "executeCommandProvider": { "commands": commands::NAMES, "workDoneProgress": true },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        });
        serde_json::from_value(offer).expect("these are the protocol's capabilities")
    }
}

fn contains<T: PartialEq>(list: Option<&Vec<T>>, item: T) -> bool {
    list.is_some_and(|list| list.contains(&item))
}

fn has_extension(client: &ClientCapabilities, name: &str) -> bool {
    let flag = client.experimental.as_ref().and_then(|all| all.get(name));
    flag.is_some_and(|flag| !flag.is_null() && flag != false)
}
