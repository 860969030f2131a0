//! From the types of `analysis` to the protocol's, in the forms that the client can take.

use analysis::diagnostics::{self, Severity};
use analysis::ide::{self, CompletionKind, Highlight, HighlightKind, OutlineItem};
use analysis::text::{ColumnUnit, LineIndex};
use analysis::{Access, File, TextRange, TextSize};
use tower_lsp_server::ls_types::*;

use super::session::Session;
use super::{from_proto, snippet};

pub(super) const TOKEN_TYPES: [&str; 12] = [
    "comment",
    "keyword",
    "type",
    "number",
    "string",
    "function",
    "variable",
    "parameter",
    "enumMember",
    "macro",
    "property",
    "operator",
];
pub(super) const TOKEN_MODIFIERS: [&str; 5] = ["declaration", "modification", "defaultLibrary", "static", "readonly"];

/// A file, with what is needed to convert its offsets to the client's positions.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) session: &'a Session,
    pub(super) file: File,
    lines: &'a LineIndex,
    unit: ColumnUnit,
}

impl Session {
    pub(super) fn view(&self, file: File) -> View<'_> {
        View { session: self, file, lines: file.lines(&self.db), unit: self.client.column_unit() }
    }

    /// Names each document's version if possible, so that the client refuses the edit once the text has changed.
    pub(super) fn workspace_edit(&self, changes: &[(File, Vec<analysis::TextEdit>)]) -> Option<WorkspaceEdit> {
        let converted =
            changes.iter().map(|(file, edits)| Some((*file, self.uri(*file)?, self.view(*file).edits(edits))));
        let converted = converted.collect::<Option<Vec<_>>>()?.into_iter();
        if !self.client.versioned_edits {
            return Some(WorkspaceEdit::new(converted.map(|(_, uri, edits)| (uri, edits)).collect()));
        }
        let versioned = converted.map(|(file, uri, edits)| {
            let version = self.open.get(&file).map(|open| open.version);
            let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
            TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() }
        });
        Some(WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(versioned.collect())),
            ..WorkspaceEdit::default()
        })
    }

    pub(super) fn call_item(&self, item: OutlineItem) -> Option<CallHierarchyItem> {
        let uri = self.uri(item.file)?;
        let DocumentSymbol { name, detail, kind, range, selection_range, .. } =
            self.view(item.file).document_symbol(item);
        Some(CallHierarchyItem { name, kind, detail, uri, range, selection_range, tags: None, data: None })
    }
}

impl View<'_> {
    pub(super) fn offset(self, position: Position) -> TextSize {
        from_proto::offset(self.lines, position, self.unit)
    }

    pub(super) fn text_range(self, range: Range) -> TextRange {
        from_proto::range(self.lines, range, self.unit)
    }

    pub(super) fn position(self, offset: TextSize) -> Position {
        let position = self.lines.position(offset, self.unit);
        Position::new(position.line, position.column)
    }

    pub(super) fn range(self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(super) fn location(self, range: TextRange) -> Option<Location> {
        Some(Location::new(self.session.uri(self.file)?, self.range(range)))
    }

    pub(super) fn edits(self, edits: &[analysis::TextEdit]) -> Vec<TextEdit> {
        edits.iter().map(|edit| TextEdit::new(self.range(edit.range), edit.text.clone())).collect()
    }

    pub(super) fn workspace_edit(self, edits: &[analysis::TextEdit]) -> Option<WorkspaceEdit> {
        self.session.workspace_edit(&[(self.file, edits.to_vec())])
    }

    pub(super) fn diagnostic(self, finding: &diagnostics::Diagnostic) -> Diagnostic {
        let related = finding
            .related
            .iter()
            .map(|note| (self.session.view(note.file.unwrap_or(self.file)).location(note.range), note.message.clone()));
        let is_faded = finding.code.marks_unneeded_code() && self.session.client.unnecessary_tag;
        let tags = is_faded.then(|| vec![DiagnosticTag::UNNECESSARY]);
        Diagnostic {
            tags,
            ..self.bare_diagnostic(finding.range, finding.severity, finding.code.name, finding.message.clone(), related)
        }
    }

    pub(super) fn bare_diagnostic(
        self,
        range: TextRange,
        severity: Severity,
        code: &str,
        message: String,
        related: impl Iterator<Item = (Option<Location>, String)>,
    ) -> Diagnostic {
        let severity = match severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Hint => DiagnosticSeverity::HINT,
        };
        let related = related
            .filter_map(|(location, message)| Some(DiagnosticRelatedInformation { location: location?, message }));
        let is_wanted = self.session.client.related_information;
        let related = Some(Vec::from_iter(related)).filter(|list| is_wanted && !list.is_empty());
        let code = Some(NumberOrString::String(code.into()));
        Diagnostic::new(self.range(range), Some(severity), code, Some("fxlab".into()), message, related, None)
    }

    pub(super) fn completion(self, rank: usize, replaced: TextRange, item: ide::Completion) -> CompletionItem {
        let (client, kind) = (&self.session.client, completion_kind(item.kind));
        let takes_snippets = client.snippets;
        let text = match &item.snippet {
            Some(snippet) if takes_snippets => snippet.clone(),
            Some(snippet) => snippet::to_plain_text(snippet),
            None => item.label.clone(),
        };
        let text = text.replace('\n', analysis::text::line_end(self.file.text(&self.session.db)));
        let is_from_first_version = ![CompletionItemKind::CONSTANT, CompletionItemKind::FOLDER].contains(&kind);
        let is_known = is_from_first_version || client.completion_kinds.contains(&kind);
        CompletionItem {
            kind: Some(if is_known { kind } else { CompletionItemKind::VALUE }),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            documentation: documentation(item.documentation, client.completion_markdown),
            sort_text: Some(format!("{rank:05}")),
            insert_text_format: (takes_snippets && item.snippet.is_some()).then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(self.range(replaced), text))),
            label: item.label,
            ..CompletionItem::default()
        }
    }

    pub(super) fn signature(self, signature: ide::Signature) -> SignatureHelp {
        let client = &self.session.client;
        let (opener, closer) = if signature.has_parentheses { ("(", ")") } else { (" ", "") };
        let (mut label, mut parameters) = (signature.name + opener, Vec::new());
        for (name, about) in signature.parameters {
            label += if parameters.is_empty() { "" } else { ", " };
            let [before, length] = [&label, &name].map(|text| text.encode_utf16().count() as u32);
            let offsets = [before, before + length];
            label += &name;
            let label = if client.signature_label_offsets {
                ParameterLabel::LabelOffsets(offsets)
            } else {
                ParameterLabel::Simple(name)
            };
            parameters
                .push(ParameterInformation { label, documentation: documentation(about, client.signature_markdown) });
        }
        let documentation = documentation(signature.documentation, client.signature_markdown);
        let information = SignatureInformation {
            label: label + closer,
            documentation,
            parameters: Some(parameters),
            active_parameter: None,
        };
        SignatureHelp {
            signatures: vec![information],
            active_signature: Some(0),
            active_parameter: Some(signature.active as u32),
        }
    }

    pub(super) fn inlay_hint(self, hint: ide::InlayHint) -> InlayHint {
        let is_parameter = hint.kind == ide::InlayHintKind::Parameter;
        InlayHint {
            position: self.position(hint.offset),
            label: InlayHintLabel::String(hint.label),
            kind: Some(if is_parameter { InlayHintKind::PARAMETER } else { InlayHintKind::TYPE }),
            padding_left: Some(!is_parameter),
            padding_right: Some(is_parameter),
            text_edits: None,
            tooltip: None,
            data: None,
        }
    }

    #[expect(deprecated, reason = "the struct has the field, and no default")]
    pub(super) fn document_symbol(self, item: OutlineItem) -> DocumentSymbol {
        let (range, selection_range) = (self.range(item.range.cover(item.name_range)), self.range(item.name_range));
        let (kind, detail) = (symbol_kind(item.kind), Some(item.detail));
        DocumentSymbol {
            name: item.name,
            detail,
            kind,
            range,
            selection_range,
            tags: None,
            deprecated: None,
            children: Some(Vec::from_iter(item.members.into_iter().map(|it| self.document_symbol(it))))
                .filter(|it| !it.is_empty()),
        }
    }

    #[expect(deprecated, reason = "the struct has the field, and no default")]
    pub(super) fn symbol_information(self, item: OutlineItem) -> Option<SymbolInformation> {
        let (kind, location) = (symbol_kind(item.kind), self.location(item.name_range)?);
        Some(SymbolInformation { name: item.name, kind, location, tags: None, deprecated: None, container_name: None })
    }

    pub(super) fn semantic_tokens(self, highlights: impl Iterator<Item = Highlight>) -> SemanticTokens {
        let (text, mut last, mut data) = (self.file.text(&self.session.db), Position::default(), Vec::new());
        for Highlight { range, kind } in highlights {
            let (token_type, token_modifiers_bitset) = token_kind(kind);
            let mut offset = range.start();
            // Few clients take a token that spans lines.
            for line in text[range].split(['\r', '\n']) {
                let Range { start, end } = self.range(TextRange::at(offset, TextSize::of(line)));
                offset += TextSize::of(line) + TextSize::of('\n');
                if start.character < end.character {
                    let (delta_line, length) = (start.line - last.line, end.character - start.character);
                    let delta_start = start.character - if delta_line == 0 { last.character } else { 0 };
                    data.push(SemanticToken { delta_line, delta_start, length, token_type, token_modifiers_bitset });
                    last = start;
                }
            }
        }
        SemanticTokens { result_id: None, data }
    }
}

/// Marks all of a versioned edit as one that the user has to confirm, for this reason.
pub(super) fn with_confirmation(mut edit: WorkspaceEdit, reason: String) -> WorkspaceEdit {
    const ID: &str = "unconfirmed";
    if let Some(DocumentChanges::Edits(documents)) = &mut edit.document_changes {
        for change in documents.iter_mut().flat_map(|document| &mut document.edits) {
            if let OneOf::Left(text_edit) = change {
                *change = OneOf::Right(AnnotatedTextEdit { text_edit: text_edit.clone(), annotation_id: ID.into() });
            }
        }
    }
    let annotation = ChangeAnnotation { label: reason, needs_confirmation: Some(true), description: None };
    WorkspaceEdit { change_annotations: Some([(ID.into(), annotation)].into()), ..edit }
}

pub(super) fn markup(markdown: String, takes_markdown: bool) -> MarkupContent {
    if takes_markdown {
        return MarkupContent { kind: MarkupKind::Markdown, value: markdown };
    }
    let lines = markdown.lines().filter(|line| !line.starts_with("```") && !line.starts_with("| ---"));
    MarkupContent { kind: MarkupKind::PlainText, value: Vec::from_iter(lines).join("\n").replace("**", "") }
}

fn documentation(markdown: String, takes_markdown: bool) -> Option<Documentation> {
    let content = Some(markup(markdown, takes_markdown)).filter(|content| !content.value.is_empty())?;
    Some(if takes_markdown { Documentation::MarkupContent(content) } else { Documentation::String(content.value) })
}

/// Positions in [`TOKEN_TYPES`] and bits for [`TOKEN_MODIFIERS`].
fn token_kind(kind: HighlightKind) -> (u32, u32) {
    use analysis::SymbolKind::*;
    let position = |name| TOKEN_TYPES.iter().position(|it| *it == name).unwrap_or(0) as u32;
    let (name, modifiers) = match kind {
        HighlightKind::Comment => ("comment", [false; 5]),
        HighlightKind::Keyword => ("keyword", [false; 5]),
        HighlightKind::Type => ("type", [false; 5]),
        HighlightKind::Number => ("number", [false; 5]),
        HighlightKind::String => ("string", [false; 5]),
        HighlightKind::Name { kind, access, is_built_in, is_global } => {
            let name = match kind {
                Function | Label => "function",
                Macro => "macro",
                Type => "type",
                Field => "property",
                Operator => "operator",
                Variable | Array | Object => "variable",
                Parameter => "parameter",
                Constant => "enumMember",
            };
            (
                name,
                [
                    access == Access::Define,
                    access == Access::Write,
                    is_built_in,
                    is_global && name == "variable",
                    kind == Constant,
                ],
            )
        }
    };
    (position(name), modifiers.iter().rev().fold(0, |bits, &is_set| bits << 1 | u32::from(is_set)))
}

/// Uses only kinds from the protocol's first version, which every client knows.
fn symbol_kind(kind: analysis::SymbolKind) -> SymbolKind {
    match kind {
        kind if kind.is_callable() => SymbolKind::FUNCTION,
        analysis::SymbolKind::Field => SymbolKind::FIELD,
        analysis::SymbolKind::Array => SymbolKind::ARRAY,
        analysis::SymbolKind::Constant => SymbolKind::CONSTANT,
        analysis::SymbolKind::Object | analysis::SymbolKind::Type => SymbolKind::CLASS,
        _ => SymbolKind::VARIABLE,
    }
}

fn completion_kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Symbol(kind) if kind.is_callable() => CompletionItemKind::FUNCTION,
        CompletionKind::Symbol(analysis::SymbolKind::Field) => CompletionItemKind::FIELD,
        CompletionKind::Symbol(analysis::SymbolKind::Type) => CompletionItemKind::CLASS,
        CompletionKind::Symbol(analysis::SymbolKind::Constant) => CompletionItemKind::CONSTANT,
        CompletionKind::Symbol(_) => CompletionItemKind::VARIABLE,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Snippet => CompletionItemKind::SNIPPET,
        CompletionKind::Value => CompletionItemKind::VALUE,
        CompletionKind::File => CompletionItemKind::FILE,
        CompletionKind::Folder => CompletionItemKind::FOLDER,
    }
}
