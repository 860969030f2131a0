//! What the client can take, and what the server offers. A client gets nothing that it did not ask for.

use analysis::text::ColumnUnit;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{ClientCapabilities, ServerCapabilities};

use super::{commands, to_proto};

#[derive(Debug, Clone, Default)]
pub(super) struct Client(Value);

impl Client {
    pub(super) fn new(capabilities: &ClientCapabilities) -> Self {
        Self(json!(capabilities))
    }

    /// Whether the capability at a JSON pointer is there, and is not `false`.
    pub(super) fn has(&self, pointer: &str) -> bool {
        self.0.pointer(pointer).is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
    }

    pub(super) fn lists(&self, pointer: &str, item: impl Into<Value>) -> bool {
        self.0.pointer(pointer).and_then(Value::as_array).is_some_and(|list| list.contains(&item.into()))
    }

    pub(super) fn column_unit(&self) -> ColumnUnit {
        if self.lists("/general/positionEncodings", "utf-8") { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 }
    }

    /// A client that cannot be told to pull again would miss what a run or another file changes,
    /// so it is better served by pushes, if it takes them.
    pub(super) fn should_pull(&self) -> bool {
        self.has("/textDocument/diagnostic")
            && (self.has("/workspace/diagnostics/refreshSupport") || !self.takes_pushes())
    }

    fn takes_pushes(&self) -> bool {
        self.has("/textDocument/publishDiagnostics")
    }

    pub(super) fn offer(&self) -> ServerCapabilities {
        let pulled = json!({ "identifier": "fxlab", "interFileDependencies": true, "workspaceDiagnostics": !self.takes_pushes() });
        let legend = json!({ "tokenTypes": to_proto::TOKEN_TYPES, "tokenModifiers": to_proto::TOKEN_MODIFIERS });
        let renames = if self.has("/textDocument/rename/prepareSupport") {
            json!({ "prepareProvider": true })
        } else {
            json!(true)
        };
        let offer = json!({
            "positionEncoding": if self.column_unit() == ColumnUnit::Utf8 { "utf-8" } else { "utf-16" },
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
