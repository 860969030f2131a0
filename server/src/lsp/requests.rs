//! The answers to requests about a document.

use analysis::ide::{Document, Lens, LensAction, OutlineItem};
use analysis::{Access, Db, Rename, TextRange, TextSize};
use serde_json::json;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::*;

use super::commands;
use super::session::Session;
use super::to_proto::{self, View};

const MAX_WORKSPACE_SYMBOLS: usize = 1000;
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

/// An error that the user should read.
pub(super) fn refusal(message: impl Into<String>) -> Error {
    Error { code: REQUEST_FAILED, message: message.into().into(), data: None }
}

impl Session {
    fn on(&self, uri: &Uri) -> Option<(View<'_>, Document<'_>)> {
        let file = self.file(uri);
        Some((self.view(file), self.document(file)?))
    }

    fn at(&self, place: &TextDocumentPositionParams) -> Option<(View<'_>, Document<'_>, TextSize)> {
        let (view, document) = self.on(&place.text_document.uri)?;
        Some((view, document, view.offset(place.position)))
    }

    pub(super) fn hover(&self, params: HoverParams) -> Option<Hover> {
        let (view, document, offset) = self.at(&params.text_document_position_params)?;
        let hover = document.hover(offset)?;
        let contents = HoverContents::Markup(to_proto::markup(hover.markdown, self.client.hover_markdown));
        Some(Hover { contents, range: Some(view.range(hover.range)) })
    }

    pub(super) fn definition(&self, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
        let (_, document, offset) = self.at(&params.text_document_position_params)?;
        let locations = document.definitions(offset).into_iter().filter_map(|it| self.view(it.file).location(it.range));
        Some(Vec::from_iter(locations)).filter(|found| !found.is_empty()).map(GotoDefinitionResponse::Array)
    }

    pub(super) fn references(&mut self, params: ReferenceParams) -> Option<Vec<Location>> {
        self.finish_search();
        let (_, document, offset) = self.at(&params.text_document_position)?;
        let wanted = document
            .references(offset)
            .into_iter()
            .filter(|(_, access)| params.context.include_declaration || *access != Access::Define);
        wanted.map(|(found, _)| self.view(found.file).location(found.range)).collect()
    }

    pub(super) fn highlights(&self, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
        let (view, document, offset) = self.at(&params.text_document_position_params)?;
        let highlight = |(range, access)| {
            let is_written = matches!(access, Access::Define | Access::Write);
            let kind = if is_written { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
            DocumentHighlight { range: view.range(range), kind: Some(kind) }
        };
        Some(document.occurrences(offset).into_iter().map(highlight).collect())
    }

    pub(super) fn prepare_rename(&self, place: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        let Some((view, document, offset)) = self.at(&place) else { return Ok(None) };
        Ok(Some(PrepareRenameResponse::Range(view.range(document.prepare_rename(offset).map_err(refusal)?))))
    }

    pub(super) fn rename(&mut self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.search_now();
        let Some((_, document, offset)) = self.at(&params.text_document_position) else { return Ok(None) };
        let Rename { edits, doubt } = document.propose_rename(offset, &params.new_name).map_err(refusal)?;
        match doubt {
            None => Ok(self.workspace_edit(&edits)),
            Some(doubt) if self.client.confirms_renames => {
                Ok(self.workspace_edit(&edits).map(|edit| to_proto::with_confirmation(edit, doubt)))
            }
            Some(doubt) => Err(refusal(doubt)),
        }
    }

    pub(super) fn document_symbols(&self, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
        let (view, document) = self.on(&params.text_document.uri)?;
        let items = document.outline().into_iter();
        Some(match self.client.nested_symbols {
            true => DocumentSymbolResponse::Nested(items.map(|it| view.document_symbol(it)).collect()),
            false => DocumentSymbolResponse::Flat(
                items.flat_map(with_members).filter_map(|it| view.symbol_information(it)).collect(),
            ),
        })
    }

    pub(super) fn workspace_symbols(&mut self, params: WorkspaceSymbolParams) -> Option<WorkspaceSymbolResponse> {
        self.finish_search();
        let mut files =
            Vec::from_iter(self.sources.iter().map(|path| self.db.file(path)).chain(self.open.keys().copied()));
        files.sort_by_key(|file| file.path(&self.db));
        files.dedup();
        let query = params.query.to_lowercase();
        let items = files.into_iter().filter_map(|file| self.document(file)).flat_map(Document::outline);
        let mut found = Vec::from_iter(
            items.flat_map(with_members).filter(|item| is_subsequence(&query, &item.name.to_lowercase())),
        );
        found.sort_by_cached_key(|item| (!item.name.to_lowercase().starts_with(&query), item.name.len()));
        let best = found.into_iter().take(MAX_WORKSPACE_SYMBOLS);
        Some(WorkspaceSymbolResponse::Flat(
            best.filter_map(|item| self.view(item.file).symbol_information(item)).collect(),
        ))
    }

    pub(super) fn prepare_calls(&self, params: CallHierarchyPrepareParams) -> Option<Vec<CallHierarchyItem>> {
        let (_, document, offset) = self.at(&params.text_document_position_params)?;
        Some(vec![self.call_item(document.function_named_at(offset)?)?])
    }

    pub(super) fn incoming_calls(
        &mut self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Option<Vec<CallHierarchyIncomingCall>> {
        self.finish_search();
        let (view, document) = self.on(&params.item.uri)?;
        let calls = document.incoming_calls(view.offset(params.item.selection_range.start)).into_iter();
        calls
            .map(|(caller, calls)| {
                Some(CallHierarchyIncomingCall {
                    from_ranges: ranges(self.view(caller.file), calls),
                    from: self.call_item(caller)?,
                })
            })
            .collect()
    }

    pub(super) fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Option<Vec<CallHierarchyOutgoingCall>> {
        let (view, document) = self.on(&params.item.uri)?;
        let calls = document.outgoing_calls(view.offset(params.item.selection_range.start)).into_iter();
        calls
            .map(|(callee, calls)| {
                Some(CallHierarchyOutgoingCall { to: self.call_item(callee)?, from_ranges: ranges(view, calls) })
            })
            .collect()
    }

    pub(super) fn folds(&self, params: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
        let fold = |fold: analysis::ide::Fold| FoldingRange {
            start_line: fold.first_line,
            end_line: fold.last_line,
            kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
            ..FoldingRange::default()
        };
        let (_, document) = self.on(&params.text_document.uri)?;
        Some(document.folds().into_iter().map(fold).collect())
    }

    pub(super) fn selections(&self, params: SelectionRangeParams) -> Option<Vec<SelectionRange>> {
        // Each level nests the JSON once more, and parsers have their limits.
        const MAX_LEVELS: usize = 50;
        let (view, document) = self.on(&params.text_document.uri)?;
        let nest = |parent: Option<SelectionRange>, range| {
            Some(SelectionRange { range: view.range(range), parent: parent.map(Box::new) })
        };
        let at =
            |position| document.selections(view.offset(position)).into_iter().take(MAX_LEVELS).rev().fold(None, nest);
        params.positions.into_iter().map(at).collect()
    }

    pub(super) fn semantic_tokens(&self, uri: &Uri, range: Option<Range>) -> Option<SemanticTokens> {
        let (view, document) = self.on(uri)?;
        let wanted = range.map(|range| view.text_range(range));
        let highlights = document.highlights().into_iter();
        Some(
            view.semantic_tokens(
                highlights.filter(|it| wanted.is_none_or(|wanted| wanted.intersect(it.range).is_some())),
            ),
        )
    }

    pub(super) fn completions(&self, params: CompletionParams) -> Option<CompletionResponse> {
        let (view, document, offset) = self.at(&params.text_document_position)?;
        let is_automatic = params.context.is_some_and(|it| it.trigger_kind == CompletionTriggerKind::TRIGGER_CHARACTER);
        let (replaced, items) = document.completions(offset, is_automatic);
        Some(CompletionResponse::Array(
            items.into_iter().enumerate().map(|(rank, it)| view.completion(rank, replaced, it)).collect(),
        ))
    }

    pub(super) fn signature(&self, params: SignatureHelpParams) -> Option<SignatureHelp> {
        let (view, document, offset) = self.at(&params.text_document_position_params)?;
        Some(view.signature(document.signature(offset)?))
    }

    pub(super) fn inlay_hints(&self, params: InlayHintParams) -> Option<Vec<InlayHint>> {
        let (view, document) = self.on(&params.text_document.uri)?;
        let hints = document.inlay_hints(view.text_range(params.range)).into_iter();
        let hints = hints.filter(|hint| self.settings.shows(hint.kind)).map(|hint| view.inlay_hint(hint));
        Some(hints.chain(self.worth_hints(view.file, params.range)).collect())
    }

    pub(super) fn lenses(&self, params: CodeLensParams) -> Option<Vec<CodeLens>> {
        let (view, document) = self.on(&params.text_document.uri)?;
        let lens = |range, title, command: &str, project: Option<analysis::File>| {
            let mut argument = json!({ "uri": params.text_document.uri });
            if let Some(project) = project.and_then(|project| self.uri(project)) {
                argument["project"] = json!(project);
            }
            if command == commands::TUNE {
                argument["holdOut"] = super::tuning::LENS_HOLD_OUT.into();
            }
            let arguments = (!command.is_empty()).then(|| vec![argument]);
            CodeLens {
                range: view.range(range),
                command: Some(Command { title, command: command.into(), arguments }),
                data: None,
            }
        };
        let is_usable = |lens: &Lens| self.client.debug || lens.action != LensAction::Debug;
        let lenses = document.lenses().into_iter().filter(is_usable).map(|it| {
            let command = match it.action {
                LensAction::None => "",
                LensAction::Run => commands::RUN,
                LensAction::Debug => commands::DEBUG,
                LensAction::Report => commands::REPORT,
                LensAction::Worth => commands::WORTH,
                LensAction::Tune => commands::TUNE,
            };
            lens(it.range, it.title, command, it.project)
        });
        let last_run =
            self.history.summary(view.file).map(|summary| lens(TextRange::default(), summary.into(), "", None));
        Some(lenses.chain(last_run).collect())
    }

    pub(super) fn format(&self, uri: &Uri, range: Option<Range>) -> Option<Vec<TextEdit>> {
        let (view, document) = self.on(uri)?;
        Some(view.edits(&document.format(range.map(|range| view.text_range(range)))?))
    }
}

fn with_members(mut item: OutlineItem) -> impl Iterator<Item = OutlineItem> {
    let members = std::mem::take(&mut item.members);
    [item].into_iter().chain(members)
}

fn ranges(view: View, ranges: Vec<TextRange>) -> Vec<Range> {
    ranges.into_iter().map(|range| view.range(range)).collect()
}

fn is_subsequence(query: &str, name: &str) -> bool {
    let mut rest = name.chars();
    query.chars().all(|wanted| rest.any(|it| it == wanted))
}
