//! Hands each message to the session, before the first `await`, so that their order is kept.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer};

use super::commands::Commands;
use super::from_proto;
use super::outbox::Outbox;
use super::samples::{SamplesParams, Suggestion};
use super::session::Session;
use super::transport::Transport;
use super::worker::Worker;

pub(super) struct Backend {
    session: Worker<Session>,
    commands: Commands,
    is_shut_down: Arc<AtomicBool>,
}

impl Backend {
    pub(super) fn new(
        client: Client,
        transport: Transport,
        allowed: Vec<PathBuf>,
        is_shut_down: Arc<AtomicBool>,
    ) -> Self {
        let outbox = Outbox::new(client.clone(), transport);
        let session = Worker::start(|worker| Session::new(worker, outbox.clone(), allowed));
        Self { commands: Commands::new(client, outbox, session.clone()), session, is_shut_down }
    }

    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.commands.cancel(&params.token);
    }

    pub(super) async fn samples(&self, params: SamplesParams) -> Result<Vec<Suggestion>> {
        self.session.ask(move |session| session.suggest_samples(&params)).await
    }

    /// Asks again after each slow check, for as long as the answer has to wait for one.
    async fn pull<T: Send + 'static>(&self, ask: impl Fn(&mut Session) -> T + Clone + Send + 'static) -> Result<T> {
        loop {
            let ask = ask.clone();
            match self.session.ask(move |session| (ask(session), session.unfinished_check())).await? {
                (answer, None) => return Ok(answer),
                (_, Some(check)) => _ = check.await,
            }
        }
    }
}

/// Declares the handlers that pass their parameters to a method of the session, and return its answer.
macro_rules! answers {
    ($($name:ident($params:ty) -> $answer:ty = $method:ident;)*) => {$(
        async fn $name(&self, params: $params) -> Result<Option<$answer>> {
            self.session.ask(|session| session.$method(params)).await
        }
    )*};
}

impl LanguageServer for Backend {
    answers! {
        hover(HoverParams) -> Hover = hover;
        goto_definition(GotoDefinitionParams) -> GotoDefinitionResponse = definition;
        references(ReferenceParams) -> Vec<Location> = references;
        document_highlight(DocumentHighlightParams) -> Vec<DocumentHighlight> = highlights;
        document_symbol(DocumentSymbolParams) -> DocumentSymbolResponse = document_symbols;
        symbol(WorkspaceSymbolParams) -> WorkspaceSymbolResponse = workspace_symbols;
        prepare_call_hierarchy(CallHierarchyPrepareParams) -> Vec<CallHierarchyItem> = prepare_calls;
        incoming_calls(CallHierarchyIncomingCallsParams) -> Vec<CallHierarchyIncomingCall> = incoming_calls;
        outgoing_calls(CallHierarchyOutgoingCallsParams) -> Vec<CallHierarchyOutgoingCall> = outgoing_calls;
        folding_range(FoldingRangeParams) -> Vec<FoldingRange> = folds;
        selection_range(SelectionRangeParams) -> Vec<SelectionRange> = selections;
        completion(CompletionParams) -> CompletionResponse = completions;
        signature_help(SignatureHelpParams) -> SignatureHelp = signature;
        inlay_hint(InlayHintParams) -> Vec<InlayHint> = inlay_hints;
        code_lens(CodeLensParams) -> Vec<CodeLens> = lenses;
        code_action(CodeActionParams) -> CodeActionResponse = code_actions;
    }

    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.session.ask(move |session| session.initialize(&params)).await
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session.tell(Session::start);
    }

    async fn shutdown(&self) -> Result<()> {
        self.is_shut_down.store(true, Ordering::Relaxed);
        self.commands.cancel_all();
        super::pages::remove_all();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.tell(|session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.tell(|session| session.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session.tell(move |session| session.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.tell(move |session| session.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session.tell(move |session| session.note_paths(params.changes.iter().map(|it| from_proto::path(&it.uri))));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session.tell(move |session| session.configure(&params.settings));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.session.tell(move |session| session.change_roots(&params.event));
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        let full_document_diagnostic_report = self.pull(move |session| session.pull(&params.text_document.uri)).await?;
        let report = RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn workspace_diagnostic(&self, _: WorkspaceDiagnosticParams) -> Result<WorkspaceDiagnosticReportResult> {
        Ok(self.pull(Session::pull_all).await?.into())
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.session.ask(|session| session.prepare_rename(params)).await?
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.session.ask(|session| session.rename(params)).await?
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.session.ask(move |session| session.semantic_tokens(&params.text_document.uri, None).map(Into::into)).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.session
            .ask(move |it| it.semantic_tokens(&params.text_document.uri, Some(params.range)).map(Into::into))
            .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session.ask(move |session| session.format(&params.text_document.uri, None)).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session.ask(move |session| session.format(&params.text_document.uri, Some(params.range))).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
        let result = self.commands.execute(params).await;
        if let Err(error) = result.clone() {
            self.session.tell(move |session| session.show_command_error(&error));
        }
        result.map(Some)
    }
}
