"""Starts the server for each of several real clients. pytest-lsp holds every reply to that client's capabilities."""

import asyncio
import os
import shutil
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities, make_test_lsp_client
from session import Session

EXAMPLES = Path(__file__).parents[2] / "examples"
CLIENTS = ["emacs@v29.1", "neovim@v0.6.1", "neovim@v0.9.1", "neovim@v0.11.0", "visual-studio-code@v1.65.2"]
# Each request that the server may send, with the capability that allows it.
SERVER_REQUESTS = {
    types.CLIENT_REGISTER_CAPABILITY: "workspace.did_change_watched_files.dynamic_registration",
    types.WORKSPACE_APPLY_EDIT: "workspace.apply_edit",
    types.WORKSPACE_CODE_LENS_REFRESH: "workspace.code_lens.refresh_support",
    types.WORKSPACE_INLAY_HINT_REFRESH: "workspace.inlay_hint.refresh_support",
    types.WORKSPACE_SEMANTIC_TOKENS_REFRESH: "workspace.semantic_tokens.refresh_support",
}


def make_client():
    client = make_test_lsp_client()
    client.requests = []

    def answer(method):
        def handler(params):
            client.requests.append((method, params))
            return types.ApplyWorkspaceEditResult(applied=True) if method == types.WORKSPACE_APPLY_EDIT else None

        return handler

    for method in SERVER_REQUESTS:
        client.feature(method)(answer(method))
    return client


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLES, tmp_path / "my examples")


@pytest_lsp.fixture(
    params=CLIENTS,
    config=ClientServerConfig(server_command=[os.environ["FXLAB"], "lsp"], client_factory=make_client),
)
async def client(request, lsp_client: LanguageClient, folder):
    capabilities = client_capabilities(request.param)
    params = types.InitializeParams(capabilities=capabilities, root_uri=folder.as_uri())
    lsp_client.offer = (await lsp_client.initialize_session(params)).capabilities
    yield
    await asyncio.wait_for(lsp_client.shutdown_session(), Session.PATIENCE_SECONDS)


@pytest.fixture
def session(client, folder):
    session = Session(client, folder)
    yield session
    assert [method for method, _ in client.requests if not session.can(SERVER_REQUESTS[method])] == []
