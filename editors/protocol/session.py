"""Short ways to speak of documents and places."""

import asyncio

from lsprotocol import types
from pygls.capabilities import get_capability


class Document:
    def __init__(self, uri, text):
        self.uri = uri
        self.text = text
        self.id = types.TextDocumentIdentifier(uri)
        self.whole = types.Range(types.Position(0, 0), types.Position(text.count("\n"), 0))

    def position(self, needle):
        *lines, last = self.text[: self.text.index(needle)].split("\n")
        return types.Position(len(lines), len(last))

    def at(self, needle):
        return {"text_document": self.id, "position": self.position(needle)}

    def edited(self, edits):
        lines = self.text.splitlines(keepends=True)

        def offset(position):
            return sum(map(len, lines[: position.line])) + position.character

        text = self.text
        for edit in sorted(edits, key=lambda it: offset(it.range.start), reverse=True):
            text = text[: offset(edit.range.start)] + edit.new_text + text[offset(edit.range.end) :]
        return text


class Session:
    # Long, for the sake of loaded machines. A wait ends as soon as its condition holds.
    PATIENCE_SECONDS = 90

    def __init__(self, client, folder):
        self.client = client
        self.folder = folder

    def can(self, capability):
        return get_capability(self.client.capabilities, capability)

    def open(self, name, change=("", ""), language=None):
        path = self.folder / name
        document = Document(path.as_uri(), path.read_text().replace(*change))
        language = language or ("pxv" if path.suffix == ".pxv" else "fx")
        item = types.TextDocumentItem(document.uri, language, 1, document.text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return document

    async def ask(self, method, **fields):
        params = types.METHOD_TO_TYPES[method][2](**fields)
        return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), self.PATIENCE_SECONDS)

    async def until(self, probe):
        async with asyncio.timeout(self.PATIENCE_SECONDS):
            while not (found := probe()):
                await asyncio.sleep(0.01)
        return found

    async def diagnostics(self, document):
        return await self.until(lambda: self.client.diagnostics.get(document.uri))

    def edits_in(self, workspace_edit):
        if workspace_edit.document_changes is None:
            return [edit for edits in workspace_edit.changes.values() for edit in edits]
        assert self.can("workspace.workspace_edit.document_changes")
        return [edit for change in workspace_edit.document_changes for edit in change.edits]
