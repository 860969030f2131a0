from pathlib import Path

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

TYPO = ("if (bpos ==", "if (bbpos ==")


async def test_diagnostics_and_their_fixes(session):
    model = session.open("mixing.cfg", TYPO)
    [error] = await session.diagnostics(model)
    assert (error.code, error.range.start) == ("undefined-name", model.position("bbpos"))

    context = types.CodeActionContext([error])
    actions = await session.ask("textDocument/codeAction", text_document=model.id, range=error.range, context=context)
    if session.can("text_document.code_action.code_action_literal_support"):
        assert model.edited(session.edits_in(actions[0].edit)) == (session.folder / "mixing.cfg").read_text()
    else:
        assert not actions

    pulled = await session.ask("textDocument/diagnostic", text_document=model.id)
    assert [it.code for it in pulled.items] == ["undefined-name"]


async def test_diagnostics_of_the_workspace(session):
    session.open("project/project.pxv", ("pgm.det", "gone.det"))
    report = await session.ask("workspace/diagnostic", previous_result_ids=[])
    assert "missing-file" in [it.code for document in report.items for it in document.items]


async def test_hover_and_signature(session):
    model = session.open("mixing.cfg")
    hover = await session.ask("textDocument/hover", **model.at("vmi(CM"))
    assert "hashed context map" in hover.contents.value
    assert hover.contents.kind in session.can("text_document.hover.content_format")

    signature = await session.ask("textDocument/signatureHelp", **model.at("1024"))
    assert "memory" in signature.signatures[0].label


async def test_completion(session):
    model = session.open("mixing.cfg", ("int block(int info, int reserved) {\n    return 0;\n}", "blo"))
    for needle, expected in [("SMC, 0, c0", "SMC"), ("o\n\nint update", "block")]:
        found = await session.ask("textDocument/completion", **model.at(needle))
        assert expected in [it.label for it in getattr(found, "items", found)]


async def test_navigation(session):
    model = session.open("mixing.cfg")
    [definition] = await session.ask("textDocument/definition", **model.at("MIXED, 0"))
    assert (definition.uri, definition.range.start) == (model.uri, model.position("MIXED}"))
    context = types.ReferenceContext(include_declaration=True)
    assert len(await session.ask("textDocument/references", context=context, **model.at("INPUTS"))) == 4
    assert len(await session.ask("textDocument/documentHighlight", **model.at("INPUTS"))) == 4

    project = session.open("project/project.pxv")
    [script] = await session.ask("textDocument/definition", **project.at("pgm.det"))
    assert script.uri == (session.folder / "project/pgm.det").as_uri()


async def test_symbols(session):
    model = session.open("mixing.cfg")
    symbols = await session.ask("textDocument/documentSymbol", text_document=model.id)
    assert "update" in [it.name for it in symbols]
    is_nested = bool(session.can("text_document.document_symbol.hierarchical_document_symbol_support"))
    assert isinstance(symbols[0], types.DocumentSymbol) == is_nested
    assert "readHeader" in [it.name for it in await session.ask("workspace/symbol", query="readHea")]


async def test_call_hierarchy(session):
    detector = session.open("project/pgm.det")
    [callee] = await session.ask("textDocument/prepareCallHierarchy", **detector.at("readHeader"))
    [caller] = await session.ask("callHierarchy/incomingCalls", item=callee)
    assert caller.from_.name == "detect"
    assert [it.to.name for it in await session.ask("callHierarchy/outgoingCalls", item=caller.from_)] == ["readHeader"]


async def test_rename(session):
    model = session.open("mixing.cfg")
    prepared = await session.ask("textDocument/prepareRename", **model.at("INPUTS"))
    assert getattr(prepared, "range", prepared).start == model.position("INPUTS")
    edit = await session.ask("textDocument/rename", new_name="LAYER", **model.at("INPUTS"))
    assert model.edited(session.edits_in(edit)) == model.text.replace("INPUTS", "LAYER")


async def test_structure(session):
    model = session.open("mixing.cfg")
    folds = await session.ask("textDocument/foldingRange", text_document=model.id)
    assert model.position("int update").line in [it.start_line for it in folds]
    start = model.position("bpos == 0")
    [selection] = await session.ask("textDocument/selectionRange", text_document=model.id, positions=[start])
    assert selection.parent.range.end.character == start.character + len("bpos == 0")


async def test_tokens_and_hints(session):
    model = session.open("mixing.cfg")
    full = await session.ask("textDocument/semanticTokens/full", text_document=model.id)
    ranged = await session.ask("textDocument/semanticTokens/range", text_document=model.id, range=model.whole)
    assert full.data == ranged.data
    assert "function" in [
        session.client.offer.semantic_tokens_provider.legend.token_types[it] for it in full.data[3::5]
    ]
    hints = await session.ask("textDocument/inlayHint", text_document=model.id, range=model.whole)
    assert model.position("1024") in [it.position for it in hints]


async def test_formatting(session):
    model = session.open("order0.cfg", ("    return 0;", "return   0 ;"))
    asked = {"text_document": model.id, "options": types.FormattingOptions(tab_size=4, insert_spaces=True)}
    tidy = (session.folder / "order0.cfg").read_text()
    assert model.edited(await session.ask("textDocument/formatting", **asked)) == tidy
    assert model.edited(await session.ask("textDocument/rangeFormatting", range=model.whole, **asked)) == tidy


async def test_the_lens_runs_with_no_help_from_the_client(session):
    model = session.open("order0.cfg")
    run = (await session.ask("textDocument/codeLens", text_document=model.id))[0].command
    assert run.command in session.client.offer.execute_command_provider.commands
    result = await session.ask("workspace/executeCommand", command=run.command, arguments=run.arguments)
    size = f"{result['compressed_bytes']:,} bytes"
    assert result["compressed_bytes"] < result["input_bytes"] == (session.folder / "samples/ferry.txt").stat().st_size

    await session.until(lambda: any(size in it.message for it in session.client.messages))
    lenses = await session.ask("textDocument/codeLens", text_document=model.id)
    assert any(size in it.command.title for it in lenses)


async def test_a_run_without_a_sample_says_so(session):
    (session.folder / "fxlab.toml").unlink()
    model = session.open("order0.cfg")
    with pytest.raises(JsonRpcException, match="fxlab.toml") as refusal:
        await session.ask("workspace/executeCommand", command="fxlab.run", arguments=[{"uri": model.uri}])
    assert refusal.value.data == {"needsSample": True}


async def test_a_report_is_shown_as_the_client_can(session):
    model = session.open("order0.cfg")
    result = await session.ask("workspace/executeCommand", command="fxlab.report", arguments=[{"uri": model.uri}])
    page = Path(result["report"])
    assert "order0.cfg" in page.read_text()
    if session.can("window.show_document.support"):
        [shown] = await session.until(lambda: session.client.shown_documents)
        assert shown.uri == page.as_uri()
    else:
        await session.until(lambda: any(str(page) in it.message for it in session.client.messages))
        assert not session.client.shown_documents


async def test_tuning_asks_the_client_to_edit(session):
    model = session.open("order0.cfg", ("1023", "2"))
    argument = {"uri": model.uri, "runs": 12}
    result = await session.ask("workspace/executeCommand", command="fxlab.tune", arguments=[argument])
    assert result["after_bytes"] < result["before_bytes"]
    [asked] = await session.until(
        lambda: [it for method, it in session.client.requests if method == "workspace/applyEdit"]
    )
    assert "512, 2," not in model.edited(session.edits_in(asked.edit))


async def test_a_program_runs_without_a_sample(session):
    program = session.open("standard_fx/ledger.fx", language="standard-fx")
    [lens] = await session.ask("textDocument/codeLens", text_document=program.id)
    result = await session.ask("workspace/executeCommand", command="fxlab.run", arguments=lens.command.arguments)
    assert (result["kind"], result["printed"].splitlines()[0]) == ("program", "kettle: 24.99")
    await session.until(lambda: any(result["printed"] in it.message for it in session.client.log_messages))

    [definition] = await session.ask("textDocument/definition", **program.at("euros"))
    assert definition.uri == (session.folder / "standard_fx/money.fx").as_uri()
